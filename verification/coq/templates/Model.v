(** The program, its platform and its plant. Hold this file against the sources. *)

From Coq Require Import ZArith String List.
From PlcBip Require Import Bip.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope Z_scope.
Local Open Scope plc_scope.

(** * Variables. FALSE is 0, TRUE is 1, and a time is in nanoseconds. *)

{{variables}}

Module State.
  Local Set Primitive Projections.
  Record state := {
    {{fields}}
  }.
End State.

Definition initial_state := {|
  {{initial}}
|}.

Definition stored (state : State.state) : store := store_of [
  {{stored}}
].

Definition state_of (state : store) := {|
  {{read}}
|}.

(** * Code. A call is expanded in place, so a POU has a definition for each of its calls. *)

{{code}}
(** * Atoms and connectors *)

{{architecture}}
