(** What this certificate proves. *)

From Coq Require Import String.
From PlcBip Require Import Language.
{{theorems}}