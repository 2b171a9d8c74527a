(** The properties, each as a monitor that reports its violation. Hold this file against the scenario. *)

From Coq Require Import ZArith String List.
From PlcBip Require Import Bip.
Require Import {{folder}}Model.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope Z_scope.
Local Open Scope plc_scope.

{{monitors}}
Definition system := Observed model {{observation}}.
