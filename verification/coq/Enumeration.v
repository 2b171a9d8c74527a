(** Proof by reflection over the reachable states. The search is not verified: its result is checked. *)

From Coq Require Import ZArith List Bool Lia.
From PlcBip Require Import Table Language Safety.
Import ListNotations.
Local Open Scope Z_scope.

Definition between (low high : Z) : list Z := map (fun n => low + Z.of_nat n) (seq 0 (Z.to_nat (high - low + 1))).

(** What [exec] gives for all oracles, without the void outcomes. *)
Fixpoint outcomes (before : store) (c : stmt) (s : store) (events : list event) : list outcome :=
  match c with
  | Skip => [Going s events]
  | Assign x e => [Going (write s x (eval before s e)) events]
  | Choose x low high => map (fun z => Going (write s x z) events) (between (eval before s low) (eval before s high))
  | Assume e => if eval before s e =? 0 then [] else [Going s events]
  | Report e => [Going s (e :: events)]
  | Stop => [Stopped events]
  | Seq a b =>
      flat_map (fun first => match first with Going s events => outcomes before b s events | _ => [first] end)
               (outcomes before a s events)
  | If e a b => if eval before s e =? 0 then outcomes before b s events else outcomes before a s events
  | Either a b => outcomes before a s events ++ outcomes before b s events
  end.

Lemma outcomes_complete o before c : forall place s events,
  exec o before place c s events = Void \/ In (exec o before place c s events) (outcomes before c s events).
Proof.
  induction c as [| |x low high|e| | |a IHa b IHb|e a IHa b IHb|a IHa b IHb]; intros place s events; cbn; auto.
  - destruct (_ && _) eqn:inside; [right | now left].
    apply in_map_iff. eexists. split; [reflexivity|]. apply in_map_iff.
    exists (Z.to_nat (o place - eval before s low)). rewrite in_seq. lia.
  - destruct (_ =? _); cbn; auto.
  - destruct (IHa (xO place) s events) as [-> | first]; [now left|]. rewrite in_flat_map.
    destruct (exec o before place~0 a s events) as [|t later|later]; [now left | | right; eexists; split; cbn; eauto; now left].
    destruct (IHb (xI place) t later); eauto.
  - destruct (_ =? _); auto.
  - rewrite in_app_iff. destruct (Z.odd _); [edestruct IHa | edestruct IHb]; eauto.
Qed.

Definition successors (m : machine) (s : store) : list outcome :=
  flat_map (fun '(guard, action) => if eval s s guard =? 0 then [] else outcomes s action s []) (moves m).

Definition beginnings (m : machine) : list outcome := outcomes (declared m) (prologue m) (declared m) [].

(** * Sets of states *)

Fixpoint same_store (s t : store) : bool :=
  match s, t with
  | Empty, Empty => true
  | Node l v r, Node l' v' r' => if v =? v' then if same_store l l' then same_store r r' else false else false
  | _, _ => false
  end.

Lemma same_store_equal s : forall t, same_store s t = true -> s = t.
Proof.
  induction s as [|l IHl v r IHr]; intros [|l' v' r']; cbn; try easy.
  destruct (Z.eqb_spec v v'), (same_store l l') eqn:?; try easy. intros. f_equal; auto.
Qed.

Fixpoint mix (s : store) (hash : Z) : Z :=
  match s with Empty => hash | Node l v r => mix r (Z.land (5 * mix l hash + v + Z.shiftr hash 17) 1048575) end.

Definition bucket (s : store) : positive := Z.to_pos (1 + mix s 0).
Definition index := table (list store).
Definition has (known : index) (s : store) : bool := existsb (same_store s) (get [] (bucket s) known).
Definition add (s : store) (known : index) : index := let key := bucket s in set [] key (s :: get [] key known) known.

Lemma has_sound states s : has (fold_right add Empty states) s = true -> In s states.
Proof.
  unfold has. rewrite existsb_exists. intros (t & listed & <-%same_store_equal). revert listed.
  generalize (bucket s). induction states as [|first rest IH]; intros key; cbn [fold_right].
  - now rewrite get_empty.
  - unfold add at 1. cbv zeta. rewrite get_set. destruct (Pos.eqb _ _); cbn; intuition eauto.
Qed.

(** * The search, and the check *)

Definition visit (so_far : list store * index) (result : outcome) :=
  match result with
  | Going s _ => if has (snd so_far) s then so_far else (s :: fst so_far, add s (snd so_far))
  | _ => so_far
  end.

Definition explore (m : machine) (depth : N) : list store :=
  let widen '(frontier, known, behind) :=
    (fold_left (fun so_far s => fold_left visit (successors m s) so_far) frontier ([], known), frontier ++ behind) in
  snd (N.iter depth widen (fold_left visit (beginnings m) ([], Empty), [])).

Definition enumerates (forbidden : list event) (m : machine) (depth : N) : bool :=
  let states := explore m depth in
  let known := fold_right add Empty states in
  let is_fine result :=
    negb (existsb (is_forbidden forbidden) (events_of result))
    && match result with Going s _ => has known s | _ => true end in
  forallb is_fine (beginnings m) && forallb (fun s => forallb is_fine (successors m s)) states.

Theorem by_enumeration forbidden m depth : enumerates forbidden m depth = true -> safe forbidden m.
Proof.
  unfold enumerates. generalize (explore m depth). intros states. cbv zeta.
  set (is_fine := fun result : outcome => _ && _). rewrite andb_true_iff, !forallb_forall. intros [starts keeps].
  assert (sound : forall o c s, (forall result, In result (outcomes s c s []) -> is_fine result = true) ->
                                ends_in forbidden (fun t => In t states) (run o c s)).
  { intros o c s fine. unfold run. destruct (outcomes_complete o s c 1%positive s []) as [-> | listed]; [easy|].
    apply fine, andb_true_iff in listed as [harmless%negb_true_iff inside].
    split; [assumption|]. destruct (exec _ _ _ _ _ _); auto using has_sound. }
  apply closed_is_safe with (set := fun s => In s states); [auto|].
  intros s guard action o inside listed allowed. apply sound. intros result follows.
  eapply forallb_forall; [exact (keeps s inside)|]. apply in_flat_map. exists (guard, action).
  now destruct (Z.eqb_spec (eval s s guard) 0).
Qed.
