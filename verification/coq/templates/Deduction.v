(** The data of a proof about records. Nothing here is trusted, and nobody needs to read it. *)

From Coq Require Import ZArith List.
From PlcBip Require Import Syntax Refutation Reflection.
From PlcBip Require Safety Induction Streams.
Require Specs.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope plc_scope.

{{data}}
Definition ranges : list (Z * Z) := {{ranges}}.

Definition known := {{known}}.

Definition assumed := {{assumed}}.

Definition claims := {{claims}}.

Lemma is_safe : Safety.safe [refuted] (guesser ranges known assumed claims).
Proof. apply (Induction.by_induction _ _ {{evidence}}). vm_cast_no_check (eq_refl true). Qed.

Import Streams.
Local Close Scope plc_scope.
Local Open Scope stream_scope.

Definition streams (c : Specs.cycle) (s : {{module}}.signals) (key : positive) := match key with{{streams}}
  | _ => unused
  end.

Lemma follow c s (given : {{premise}} c s){{arguments}} position :
  ensures (meaning (cut {{limit}} (streams c s)) assumed)
          (meaning (cut {{limit}} (streams c s)) (nth position claims (Truth true))).
Proof.
  apply (by_guessing _ ranges known assumed claims is_safe).
  - exact_no_check {{in_ranges}}.
  - exact_no_check {{are_true}}.
Qed.
