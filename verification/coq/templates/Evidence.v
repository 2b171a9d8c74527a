(** The data of the proof. Nothing here is trusted, and nobody needs to read it. *)

From Coq Require Import ZArith String List.
From PlcBip Require Import Bip.
From PlcBip Require Safety {{method}}.
Require Import {{folder}}Model {{folder}}Properties.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope Z_scope.
Local Open Scope plc_scope.

Definition forbidden := {{forbidden}}.

{{data}}
Lemma is_safe : Safety.safe forbidden system.
Proof. apply ({{theorem}} _ _ {{argument}}). vm_cast_no_check (eq_refl true). Qed.
