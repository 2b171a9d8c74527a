(** What every method of proof comes down to: a set of states that no step leaves or does harm in. *)

From Coq Require Import String List Bool.
From PlcBip Require Import Language.

Definition same_event (a b : event) : bool :=
  match a, b with
  | Violation p, Violation q => String.eqb p q
  | RuntimeError, RuntimeError | Deadlock, Deadlock | LongLoop, LongLoop => true
  | _, _ => false
  end.

Section Safety.
  Variable forbidden : list event.

  Definition is_forbidden (e : event) := existsb (same_event e) forbidden.

  Definition ends_in (set : store -> Prop) (result : outcome) : Prop :=
    existsb is_forbidden (events_of result) = false /\ match result with Going s _ => set s | _ => True end.

  Definition safe (m : machine) := forall e, is_forbidden e = true -> never m e.

  Lemma ends_in_more (small large : store -> Prop) result :
    ends_in small result -> (forall s, small s -> large s) -> ends_in large result.
  Proof. intros [harmless inside] more. split; [assumption | destruct result; auto]. Qed.

  Theorem closed_is_safe m (set : store -> Prop) :
    (forall o, ends_in set (run o (prologue m) (declared m))) ->
    (forall s guard action o, set s -> In (guard, action) (moves m) -> holds guard s -> ends_in set (run o action s)) ->
    safe m.
  Proof.
    intros starts keeps e is_bad result happened occurs.
    assert (ends_in set result) as [harmless _].
    { clear occurs. induction happened as [|? ? ? ? ? ? [_ inside]]; eauto. }
    rewrite (proj2 (existsb_exists _ _)) in harmless by eauto. discriminate.
  Qed.
End Safety.
