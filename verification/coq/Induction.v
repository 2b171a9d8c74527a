(** Proof by an invariant that is inductive over a round of steps, such as one scan.

    A round is a list of stages, and a stage is a set of moves. In a stage one of its moves is taken,
    or none if some other move is possible. So each behaviour is a sequence of rounds, as long as
    every move is in some stage. The invariant has to hold only between rounds. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From PlcBip Require Import Syntax Safety Gates Bits Numbers Encoding Refutation.
Import ListNotations.
Local Open Scope Z_scope.

(** The multiples of [unit] from [smallest] to [largest]. *)
Record shape := Shape { unit : positive; smallest : Z; largest : Z }.
Definition only_zero := Shape 1 0 0.

Record evidence := Evidence {
  shapes : table shape;
  invariant : expr;
  round : list (list N); (* the moves of each stage, by their positions *)
  lemmas : list (clause * list positive)
}.

(** * What has to be shown *)

Definition has_shape (h : shape) (z : Z) := smallest h <= z <= largest h /\ (Zpos (unit h) | z).
Definition in_shape (all : table shape) (s : store) := forall key, has_shape (get only_zero key all) (get 0 key s).
Definition meets (e : evidence) (s : store) := in_shape (shapes e) s /\ holds (invariant e) s.

Fixpoint with_positions {A} (position : N) (items : list A) : list (N * A) :=
  match items with [] => [] | item :: rest => (position, item) :: with_positions (N.succ position) rest end.

Definition is_in (stage : list N) (move : N * (expr * stmt)) := existsb (N.eqb (fst move)) stage.

(** The moves of a stage, and doing nothing if another move is possible. *)
Definition menu (m : machine) (stage : list N) : list (expr * stmt) :=
  let all := with_positions 0 (moves m) in
  (any_of (map (fun move => fst (snd move)) (filter (fun move => negb (is_in stage move)) all)), Skip)
  :: map snd (filter (is_in stage) all).

Definition covers (m : machine) (stages : list (list N)) :=
  forallb (fun move => existsb (fun stage => is_in stage move) stages) (with_positions 0 (moves m)).

Section Rounds.
  Variables (forbidden : list event) (goal : store -> Prop).

  Fixpoint survives (menus : list (list (expr * stmt))) (s : store) : Prop :=
    match menus with
    | [] => goal s
    | offers :: later =>
        forall guard action o, In (guard, action) offers -> holds guard s -> ends_in forbidden (survives later) (run o action s)
    end.

  Lemma any_holds guard guards s : In guard guards -> holds guard s -> holds (any_of guards) s.
  Proof.
    unfold holds, any_of. induction guards as [|other rest IH]; [easy|]. cbn.
    destruct (Z.eqb_spec (eval s s other) 0); [intros [->|]; auto | easy].
  Qed.

  Lemma has_position {A} (item : A) items : In item items -> forall first, exists n, In (n, item) (with_positions first items).
  Proof. induction items as [|other rest IH]; [easy|]. intros [->|later] first; [|destruct (IH later (N.succ first))]; cbn; eauto. Qed.

  Theorem rounds_are_safe m stages : covers m stages = true ->
    (forall o, ends_in forbidden goal (run o (prologue m) (declared m))) ->
    (forall s, goal s -> survives (map (menu m) stages) s) -> safe forbidden m.
  Proof.
    intros covered starts keeps. set (in_round s := exists rest, survives (map (menu m) rest) s).
    apply closed_is_safe with (set := in_round).
    { intros o. apply (ends_in_more _ _ _ _ (starts o)). now exists []. }
    intros s guard action o [rest survived] listed allowed. destruct (has_position _ _ listed 0%N) as [n numbered].
    assert (step : forall rest, survives (map (menu m) rest) s ->
      ends_in forbidden in_round (run o action s)
      \/ goal s /\ existsb (fun stage => is_in stage (n, (guard, action))) rest = false).
    { clear rest survived. induction rest as [|stage later IH]; cbn [map survives existsb]; [auto|]. intros survived.
      destruct (is_in stage _) eqn:member.
      - left. eapply ends_in_more; [apply (survived guard); [right|assumption] | now exists later].
        apply in_map_iff. exists (n, (guard, action)). now rewrite filter_In.
      - apply IH. refine (proj2 (survived _ Skip o (or_introl eq_refl) _)). apply (any_holds guard); [|assumption].
        apply in_map_iff. exists (n, (guard, action)). now rewrite filter_In, member. }
    destruct (step rest survived) as [|[between _]]; [assumption|]. destruct (step stages (keeps s between)) as [|[_ missing]]; [assumption|].
    unfold covers in covered. rewrite forallb_forall in covered. now rewrite covered in missing.
  Qed.

  (** The same for one choice of oracles, which is what a world follows. *)
  Definition selects (picks : oracle) (position : nat) := forall other, Z.odd (picks (Pos.of_succ_nat other)) = Nat.eqb other position.

  Fixpoint survives_along (picks values : nat -> oracle) (menus : list (list (expr * stmt))) (s : store) : Prop :=
    match menus with
    | [] => goal s
    | offers :: later =>
        forall position guard action, nth_error offers position = Some (guard, action) ->
          selects (picks (length later)) position -> holds guard s ->
          ends_in forbidden (survives_along picks values later) (run (values (length later)) action s)
    end.

  Lemma along_same picks values picks' values' menus :
    (forall n, (n < length menus)%nat -> picks n = picks' n /\ values n = values' n) ->
    forall s, survives_along picks values menus s -> survives_along picks' values' menus s.
  Proof.
    induction menus as [|offers later IH]; cbn; [auto|]. intros same s survived position guard action.
    destruct (same (length later)) as [<- <-]; [lia|]. intros. eapply ends_in_more; eauto.
  Qed.

  Lemma along_all menus : forall s, (forall picks values, survives_along picks values menus s) -> survives menus s.
  Proof.
    induction menus as [|offers later IH]; intros s along; [exact (along (fun _ _ => 0) (fun _ _ => 0))|].
    intros guard action o [position listed]%In_nth_error allowed.
    set (pick place := Z.b2z (Nat.eqb (Nat.pred (Pos.to_nat place)) position)).
    assert (each : forall picks values, ends_in forbidden (survives_along picks values later) (run o action s)).
    { intros picks values. set (first (new : oracle) old n := if Nat.eqb n (length later) then new else old n).
      specialize (along (first pick picks) (first o values) position guard action listed).
      unfold first at 1 4 in along. rewrite Nat.eqb_refl in along. eapply ends_in_more; [apply along; [|assumption]|].
      - intros other. unfold pick. rewrite SuccNat2Pos.pred_id. now destruct (Nat.eqb _ _).
      - apply along_same. intros n ?. unfold first. destruct (Nat.eqb_spec n (length later)); [lia | auto]. }
    split; [apply (each (fun _ _ => 0) (fun _ _ => 0))|]. destruct (run o action s); auto. apply IH. intros. apply each.
  Qed.
End Rounds.

(** * The same as gates *)

(** Any store of these shapes. [place] gives the full key of an entry. *)
Fixpoint any_store (place : positive -> positive) (all : table shape) : builder (memory * literal) :=
  match all with
  | Empty => ret (Empty, Known true)
  | Node l h r =>
      l <- any_store (fun key => place key~0%positive) l ;;
      n <- unknown State (place 1%positive) (Zpos (unit h)) (smallest h) (largest h) ;;
      r <- any_store (fun key => place key~1%positive) r ;;
      sides <- and (snd l) (snd r) ;; inside <- and (snd n) sides ;; ret (Node (fst l) (fst n) (fst r), inside)
  end.

Fixpoint keeps_shape (all : table shape) (m : memory) : builder literal :=
  match m with
  | Empty => ret (Known (if all then true else false))
  | Node l n r =>
      let h := root only_zero all in
      l <- keeps_shape (evens all) l ;;
      inside <- within n (constant (smallest h)) (constant (largest h)) ;;
      excess <- operate Modulo n (constant (Zpos (unit h))) ;; is_off <- truth excess ;;
      r <- keeps_shape (odds all) r ;;
      own <- and inside (neg is_off) ;; sides <- and l r ;; and own sides
  end.

Section Gates.
  Variables (forbidden : list event) (e : evidence).

  Fixpoint offer (stage : nat) (p : progress) (position : nat) (offers : list (expr * stmt)) : builder result :=
    match offers with
    | [] => ret (Progress (contents p) (Known false) (Known false), Known false)
    | (guard, action) :: others =>
        allowed <- test (contents p) (contents p) guard ;;
        if same_literal allowed (Known false) then offer stage p (S position) others else
        lives <- and (alive p) allowed ;;
        is_picked <- input (Picks stage) (Pos.of_succ_nat position) 0 ;;
        taken <- perform forbidden (Values stage) (contents p) 1 action (Progress (contents p) lives (Known false)) ;;
        passed <- offer stage p (S position) others ;;
        join is_picked taken passed
    end.

  (** That a forbidden event comes, or that the invariant fails at the end. *)
  Fixpoint goes_wrong (menus : list (list (expr * stmt))) (p : progress) : builder literal :=
    match menus with
    | [] =>
        shaped <- keeps_shape (shapes e) (contents p) ;; kept <- test (contents p) (contents p) (invariant e) ;;
        both <- and shaped kept ;; and (alive p) (neg both)
    | offers :: later =>
        r <- offer (length later) p 0 offers ;;
        reports <- and (alive (fst r)) (raised (fst r)) ;; now <- or (snd r) reports ;;
        afterwards <- goes_wrong later (fst r) ;; or now afterwards
    end.

  Definition doubt (m : machine) : builder literal :=
    at_first <- goes_wrong [[(TRUE, prologue m)]] (Progress (map_table constant (declared m)) (Known true) (Known false)) ;;
    state <- any_store (fun key => key) (shapes e) ;;
    assumed <- test (fst state) (fst state) (invariant e) ;;
    lives <- and (snd state) assumed ;;
    later <- goes_wrong (map (menu m) (round e)) (Progress (fst state) lives (Known false)) ;;
    or at_first later.

  Section Soundness.
    Context {w : world}.

    Lemma any_store_spec all : forall place, yields (any_store place all) (fun r => forall value_at : positive -> Z,
      (forall key, smallest (get only_zero key all) <= value_at key <= largest (get only_zero key all)
                   /\ value_at key = Zpos (unit (get only_zero key all)) * oracles State (place key)) ->
      value (snd r) = true /\ forall key, denotes (get nothing key (fst r)) (value_at key)).
    Proof.
      induction all as [|l IHl h r IHr]; intros place; cbn [any_store]; follow; cbn [fst snd].
      - intros value_at given. split; [reflexivity|]. intros key. specialize (given key). rewrite !get_empty in *.
        replace (value_at key) with 0 by (destruct given as [? _]; cbn in *; lia). apply denotes_constant.
      - intros -> -> right own left value_at given.
        destruct (left (fun key => value_at key~0%positive) (fun key => given _)) as [-> ?].
        destruct (right (fun key => value_at key~1%positive) (fun key => given _)) as [-> ?].
        destruct (given 1%positive), (own (value_at 1%positive)) as [? ->]; auto with zarith. split; [reflexivity|]. intros []; cbn [get]; auto.
    Qed.

    Lemma keeps_shape_spec m : forall all, yields (keeps_shape all m)
      (fun l => value l = true -> forall key z, denotes (get nothing key m) z -> has_shape (get only_zero key all) z).
    Proof.
      induction m as [|l IHl n r IHr]; intros all; cbn [keeps_shape]; follow.
      - destruct all; [|easy]. intros _ key z. rewrite !get_empty. intros [_ ?]. split; [assumption | apply Z.divide_1_l].
      - rewrite value_neg. intros whole -> -> -> right is_off excess inside left. rewrite !andb_true_iff, negb_true_iff.
        intros ((is_inside & is_on) & ? & ?) key z. rewrite (get_step only_zero). destruct key; cbn [get]; auto.
        intros known. split; [eapply inside; eauto using denotes_constant|].
        rewrite (is_off _ (excess _ _ known (denotes_constant _))) in is_on. cbn [apply Z.eqb] in is_on.
        apply Z.rem_divide; lia.
    Qed.

    Lemma offer_spec stage p offers : forall first, yields (offer stage p first offers)
      (fun r => forall s position guard action, describes (contents p) s -> value (alive p) = true ->
         nth_error offers position = Some (guard, action) -> selects (oracles (Picks stage)) (first + position) ->
         holds guard s -> follows forbidden r (run (oracles (Values stage)) action s)).
    Proof.
      unfold holds. induction offers as [|[own_guard own_action] others IH]; intros first; cbn [offer]; follow.
      - now intros s [].
      - apply same_literal_equal in Heqb as ->. intros r passed tested s [|position] guard action known lives listed selected allowed.
        + injection listed as -> ->. specialize (tested s s known known). cbn [value] in tested. lia.
        + rewrite <- Nat.add_succ_comm in selected. eauto.
      - intros r joined passed taken picked goes_on tested s position guard action known lives listed selected allowed.
        apply joined. rewrite picked. change (Nat.iter 0 _ ?z) with z. rewrite selected. destruct position.
        + injection listed as -> ->. rewrite Nat.add_0_r, Nat.eqb_refl. apply taken; [assumption|].
          repeat apply conj; auto. cbn [alive]. rewrite goes_on, lives, (tested s s) by assumption. lia.
        + destruct (Nat.eqb_spec first (first + S position)); [lia|]. rewrite <- Nat.add_succ_comm in selected. eauto.
    Qed.
    Hint Resolve any_store_spec keeps_shape_spec offer_spec : gates.

    Notation along := (survives_along forbidden (meets e) (fun n => oracles (Picks n)) (fun n => oracles (Values n))).

    Lemma goes_wrong_spec menus : forall p, yields (goes_wrong menus p)
      (fun l => value l = false -> forall s, describes (contents p) s -> value (alive p) = true -> along menus s).
    Proof.
      induction menus as [|offers later IH]; intros p; cbn [goes_wrong survives_along]; follow.
      - rewrite value_neg. intros l -> -> kept shaped is_right s known lives. rewrite lives, (kept s s) in is_right by assumption.
        split; [intros key; apply shaped; auto | unfold holds]; lia.
      - intros l -> afterwards -> -> offered is_right s known lives position guard action listed selected allowed.
        specialize (offered s position guard action known lives listed selected allowed). unfold ends_in.
        destruct (run _ action s); cbn [follows events_of] in *; [easy | | split; [lia | exact I]].
        destruct offered as (? & ? & ?). split; [|apply afterwards; auto]; lia.
    Qed.
    Hint Resolve goes_wrong_spec : gates.

    Lemma doubt_spec m : yields (doubt m) (fun l => value l = false ->
      along [[(TRUE, prologue m)]] (declared m)
      /\ forall s, (forall key, oracles State key = get 0 key s / Zpos (unit (get only_zero key (shapes e)))) ->
                   meets e s -> along (map (menu m) (round e)) s).
    Proof.
      unfold doubt. follow. cbn [contents alive]. intros l -> later lives assumed state at_first [? ?]%orb_false_iff. split.
      - apply at_first; auto. intros key. unfold nothing. rewrite get_map. apply denotes_constant.
      - intros s asked [shaped kept]. destruct (state (fun key => get 0 key s)) as [inside known].
        + intros key. rewrite asked. destruct (shaped key) as [? [k multiple]]. split; [assumption|]. rewrite multiple, Z.div_mul; lia.
        + apply later; auto. rewrite lives, inside, (assumed s s) by assumption. unfold holds in kept. lia.
    Qed.
  End Soundness.
End Gates.

Definition is_inductive (forbidden : list event) (m : machine) (e : evidence) : bool :=
  covers m (round e) && is_impossible (doubt forbidden e m) (lemmas e).

Theorem by_induction forbidden m e : is_inductive forbidden m e = true -> safe forbidden m.
Proof.
  intros [covered refuted]%andb_true_iff.
  assert (both : forall (state : oracle) picks values,
    survives_along forbidden (meets e) picks values [[(TRUE, prologue m)]] (declared m)
    /\ forall s, (forall key, state key = get 0 key s / Zpos (unit (get only_zero key (shapes e)))) ->
                 meets e s -> survives_along forbidden (meets e) picks values (map (menu m) (round e)) s).
  { intros state picks values. set (o from := match from with State => state | Picks n => picks n | Values n => values n end).
    apply (by_refutation _ _ o _ refuted). intros wires. exact (@doubt_spec forbidden e (World o wires) m). }
  apply (rounds_are_safe forbidden (meets e) m (round e) covered).
  - intros o. apply (along_all forbidden (meets e) [[(TRUE, prologue m)]] (declared m)) with (guard := TRUE); [|now left | easy].
    intros. apply (both (fun _ => 0)).
  - intros s between. apply along_all. intros. eapply both; [reflexivity | assumption].
Qed.
