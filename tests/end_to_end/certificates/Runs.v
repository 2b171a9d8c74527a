(** Evaluating the model of a certificate. *)

From Coq Require Import ZArith List.
From PlcBip Require Import Table Language Enumeration.
Require Import Model Properties.
Import ListNotations.

Definition only (results : list outcome) : store := match results with [Going s _] => s | _ => Empty end.
Definition next (s : store) := only (successors system s).

(** A scan starts, runs and finishes, and then time passes. *)
Fixpoint scans_from (s : store) (count : nat) : list State.state :=
  match count with
  | O => []
  | S fewer => let finished := next (next (next s)) in state_of finished :: scans_from (next finished) fewer
  end.

Definition scans (count : nat) := scans_from (only (beginnings system)) count.
Definition state_count := Z.of_nat (length (explore system 1000)).
