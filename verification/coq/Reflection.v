(** Theorems about streams, from the safety of a machine that guesses their values at each instant. *)

From Coq Require Import ZArith String List Bool Lia.
From PlcBip Require Import Syntax Safety.
From PlcBip Require Streams.
Import ListNotations.
Import (notations) Streams.
Local Open Scope Z_scope.
Local Notation stream := Streams.stream.

(** * Formulas, which look back by one instant at most *)

Inductive sort := Flags | Numbers.
Definition carrier (t : sort) := match t with Flags => bool | Numbers => Z end.

Inductive arithmetic := Plus | Minus | Times | Quotient | Remainder | Least | Greatest.
Inductive instant := Now | Before.

Inductive formula : sort -> Type :=
| Truth (b : bool) : formula Flags
| Numeral (z : Z) : formula Numbers
| Flag (i : instant) (key : positive) : formula Flags
| Number (i : instant) (key : positive) : formula Numbers
| Negation (a : formula Flags) : formula Flags
| Conjunction (a b : formula Flags) : formula Flags
| Disjunction (a b : formula Flags) : formula Flags
| Equivalent (a b : formula Flags) : formula Flags
| Same (a b : formula Numbers) : formula Flags
| Below (a b : formula Numbers) : formula Flags
| AtMost (a b : formula Numbers) : formula Flags
| Compute (op : arithmetic) (a b : formula Numbers) : formula Numbers
| Count (a : formula Flags) : formula Numbers
| Pick {t} (g : formula Flags) (if_not if_so : formula t) : formula t.

Inductive facts :=
| Forever (a : formula Flags)
| Initially (a : formula Flags)
| Always (a : formula Flags)
| Ensures (assumption guarantee : formula Flags)
| Together (a b : facts).

Inductive signal := OfFlags (a : stream bool) | OfNumbers (a : stream Z).
Definition unused := OfNumbers (Streams.const 0).
Definition cut (limit : positive) (signals : positive -> signal) key :=
  if (key <? limit)%positive then signals key else unused.

Definition as_number (x : signal) := match x with OfFlags a => Streams.count a | OfNumbers a => a end.
Definition as_flag (x : signal) : stream bool :=
  match x with OfFlags a => a | OfNumbers a => fun n => negb (a n =? 0) end.
Definition seen {A} (i : instant) (a : stream A) := match i with Now => a | Before => Streams.prev a end.

Definition function_of (op : arithmetic) :=
  match op with
  | Plus => Z.add | Minus => Z.sub | Times => Z.mul | Quotient => Z.quot | Remainder => Streams.remainder
  | Least => Z.min | Greatest => Z.max
  end.

(** * The machine *)

Definition operator_of (op : arithmetic) :=
  match op with
  | Plus => Add | Minus => Subtract | Times => Multiply | Quotient => Divide | Remainder => Modulo
  | Least => Min | Greatest => Max
  end.

Definition load (is_first : bool) (i : instant) (key : positive) : expr :=
  match i, is_first with Before, false => Old (Slot key) | _, _ => Slot key end.

Fixpoint compile (is_first : bool) {t} (f : formula t) : expr :=
  match f with
  | Truth b => Const (Z.b2z b)
  | Numeral z => Const z
  | Flag i key => Not (Not (load is_first i key))
  | Number i key => load is_first i key
  | Negation a => Not (compile is_first a)
  | Conjunction a b => And (compile is_first a) (compile is_first b)
  | Disjunction a b => Or (compile is_first a) (compile is_first b)
  | Equivalent a b | Same a b => Apply Equal (compile is_first a) (compile is_first b)
  | Below a b => Apply Less (compile is_first a) (compile is_first b)
  | AtMost a b => Not (Apply Less (compile is_first b) (compile is_first a))
  | Compute op a b => Apply (operator_of op) (compile is_first a) (compile is_first b)
  | Count a => compile is_first a
  | Pick g a b => Select (compile is_first g) (compile is_first b) (compile is_first a)
  end.

Fixpoint gather (one : facts -> formula Flags) (all : facts) :=
  match all with Together a b => Conjunction (gather one a) (gather one b) | _ => one all end.

Definition at_first := gather (fun f => match f with Forever a | Initially a => a | _ => Truth true end).
Definition in_scans := gather (fun f =>
  match f with Forever a | Always a => a | Ensures a g => Disjunction (Negation a) g | _ => Truth true end).
Definition demanded := gather (fun f => match f with Ensures a _ => a | _ => Truth true end).

Fixpoint guess (key : positive) (ranges : list (Z * Z)) : stmt :=
  match ranges with
  | [] => Skip
  | (low, high) :: rest => Seq (Choose (Slot key) low high) (guess (Pos.succ key) rest)
  end.

Definition refuted := Violation "".

Definition guesser (ranges : list (Z * Z)) (known : facts) (assumed : formula Flags) (claims : list (formula Flags)) :=
  let goal := fold_right Conjunction (demanded known) claims in
  Machine Empty (Seq (guess 1 ranges) (Assume (compile true (at_first known))))
    [(TRUE, Seq (guess 1 ranges) (Seq (Assume (compile false (Conjunction assumed (in_scans known))))
                                      (If (compile false goal) Skip (Report refuted))))].

(** * Its behaviours include those of the streams *)

Section Meaning.
  Variable signals : positive -> signal.

  Fixpoint meaning {t} (f : formula t) : stream (carrier t) :=
    match f in formula t return stream (carrier t) with
    | Truth b => Streams.const b
    | Numeral z => Streams.const z
    | Flag i key => seen i (as_flag (signals key))
    | Number i key => seen i (as_number (signals key))
    | Negation a => Streams.negation (meaning a)
    | Conjunction a b => Streams.lift andb (meaning a) (meaning b)
    | Disjunction a b => Streams.lift orb (meaning a) (meaning b)
    | Equivalent a b => Streams.lift Bool.eqb (meaning a) (meaning b)
    | Same a b => Streams.lift Z.eqb (meaning a) (meaning b)
    | Below a b => Streams.lift Z.ltb (meaning a) (meaning b)
    | AtMost a b => Streams.lift Z.leb (meaning a) (meaning b)
    | Compute op a b => Streams.lift (function_of op) (meaning a) (meaning b)
    | Count a => Streams.count (meaning a)
    | Pick g a b => Streams.SEL (meaning g) (meaning a) (meaning b)
    end.

  Fixpoint are_true (known : facts) : Prop :=
    match known with
    | Forever a => Streams.forever (meaning a)
    | Initially a => Streams.initially (meaning a)
    | Always a => Streams.always (meaning a)
    | Ensures a g => Streams.ensures (meaning a) (meaning g)
    | Together a b => are_true a /\ are_true b
    end.

  Fixpoint in_ranges (key : positive) (ranges : list (Z * Z)) : Prop :=
    match ranges with
    | [] => forall later, (key <= later)%positive -> signals later = unused
    | (low, high) :: rest => Streams.between low high (as_number (signals key)) /\ in_ranges (Pos.succ key) rest
    end.

  Definition shows (s : store) (n : nat) := forall key, read s (Slot key) = as_number (signals key) n.
  Definition is_tidy (s : store) := forall key, signals key = unused -> read s (Slot key) = 0.
  Definition encoded {t} : carrier t -> Z := match t with Flags => Z.b2z | Numbers => fun z => z end.

  Lemma compile_right (is_first : bool) before now n :
    shows now n -> (if is_first then n = O else shows before (Nat.pred n)) ->
    forall t (f : formula t), eval before now (compile is_first f) = encoded (meaning f n).
  Proof.
    intros present past.
    assert (loads : forall i key, eval before now (load is_first i key) = seen i (as_number (signals key)) n).
    { intros [] key; [apply present|]. destruct is_first; [subst; apply present | apply past]. }
    induction f; cbn [compile meaning eval Not And Or TRUE FALSE encoded apply] in *;
      unfold Streams.lift, Streams.negation, Streams.SEL, Streams.count; rewrite ?IHf, ?IHf1, ?IHf2, ?IHf3, ?loads; auto.
    - destruct i, (signals key); cbn; unfold Streams.prev, Streams.count; now (destruct (a _ =? 0) || destruct (a _)).
    - now destruct (meaning f n).
    - now destruct (meaning f1 n).
    - now destruct (meaning f1 n).
    - now destruct (meaning f1 n), (meaning f2 n).
    - rewrite Z.leb_antisym. now destruct (_ <? _).
    - generalize (meaning f1 n : Z) (meaning f2 n : Z). intros a b. destruct op; cbn; auto.
      + destruct (Z.eqb_spec b 0) as [->|]; [now destruct a | reflexivity].
      + destruct (Z.ltb_spec b a); lia.
      + destruct (Z.ltb_spec a b); lia.
    - now destruct (meaning f1 n).
  Qed.

  (** The place of a choice tells its key. *)
  Definition oracle_at (n : nat) : oracle := fun place => as_number (signals (Pos.pred (Pos.pred (Pos.size place)))) n.

  Lemma guess_right n before events ranges : forall key place s,
    in_ranges key ranges -> Pos.size place = Pos.succ key -> is_tidy s ->
    (forall other, (other < key)%positive -> read s (Slot other) = as_number (signals other) n) ->
    exists after, exec (oracle_at n) before place (guess key ranges) s events = Going after events /\ shows after n.
  Proof.
    induction ranges as [|[low high] rest IH]; intros key place s ranged placed tidy settled.
    - exists s. split; [reflexivity|]. intros other. destruct (Pos.ltb_spec other key); auto.
      now rewrite tidy, ranged by auto.
    - destruct ranged as [inside ranged]. cbn [guess exec eval].
      replace (oracle_at n place~0%positive) with (as_number (signals key) n)
        by (unfold oracle_at; cbn [Pos.size]; now rewrite placed, !Pos.pred_succ).
      destruct (inside n) as [->%Z.leb_le ->%Z.leb_le]. apply IH; [assumption | cbn; congruence | |];
        intros other known; unfold read, write; cbn [number_of]; rewrite get_set;
        destruct (Pos.eqb_spec other key) as [->|]; auto.
      + now rewrite known.
      + now apply tidy.
      + apply settled. lia.
  Qed.

  Lemma at_first_right known : are_true known -> meaning (at_first known) O = true.
  Proof. induction known; cbn; auto. intros []. apply andb_true_iff. auto. Qed.

  Lemma in_scans_right known n : are_true known ->
    (forall k, (k < n)%nat -> meaning (demanded known) (S k) = true) -> meaning (in_scans known) (S n) = true.
  Proof.
    induction known as [| | |a g|a IHa b IHb]; cbn; auto; unfold Streams.lift, Streams.negation.
    - intros kept earlier. destruct (meaning a (S n)) eqn:met; [|reflexivity].
      apply kept. intros k [less | ->]%Nat.le_lteq; auto.
    - intros [] earlier. apply andb_true_iff. split; [apply IHa | apply IHb]; auto;
        now intros k []%earlier%andb_true_iff.
  Qed.

  Lemma all_claims last claims n : meaning (fold_right Conjunction last claims) n = true ->
    meaning last n = true /\ forall at_, meaning (nth at_ claims (Truth true)) n = true.
  Proof.
    induction claims as [|claim rest IH]; [now split; [|intros []]|].
    intros [? []%IH]%andb_true_iff. split; [|intros []]; cbn [nth]; auto.
  Qed.

  Theorem by_guessing ranges known assumed claims :
    safe [refuted] (guesser ranges known assumed claims) -> in_ranges 1 ranges -> are_true known ->
    forall position, Streams.ensures (meaning assumed) (meaning (nth position claims (Truth true))).
  Proof.
    set (m := guesser _ _ _ _). set (goal := fold_right Conjunction (demanded known) claims). intros is_safe ranged given.
    assert (guesses : forall n s, is_tidy s ->
      exists after, exec (oracle_at n) s 2 (guess 1 ranges) s [] = Going after [] /\ shows after n).
    { intros. apply guess_right; auto. lia. }
    enough (reaches : forall n, (forall k, (k < n)%nat -> meaning assumed (S k) = true) ->
      (forall k, (k < n)%nat -> meaning goal (S k) = true) /\ exists s, happens m (Going s []) /\ shows s n).
    { intros position n so_far. eapply all_claims, (reaches (S n)); auto with arith. }
    induction n as [|n IH]; intros so_far.
    - split; [lia|]. destruct (guesses O Empty) as (s & guessed & shown); [intros key _; apply get_empty|].
      exists s. split; [|assumption]. generalize (Language.at_first m (oracle_at O)).
      unfold run. cbn [m guesser prologue declared exec].
      now rewrite guessed, (compile_right true _ _ O shown eq_refl), at_first_right.
    - destruct IH as (earlier & s & happened & shown); [auto|].
      destruct (guesses (S n) s) as (next & guessed & shown_next); [intros key spare; now rewrite shown, spare|].
      assert (step := next_step m _ _ _ _ (oracle_at (S n)) happened (or_introl eq_refl) ltac:(easy)).
      unfold run in step. cbn [exec] in step. fold goal in step.
      rewrite guessed, (compile_right false _ _ (S n) shown_next shown) in step.
      replace (meaning (Conjunction _ _) (S n)) with true in step.
      + cbn [encoded Z.b2z Z.eqb] in step. rewrite (compile_right false _ _ (S n) shown_next shown) in step.
        destruct (meaning goal (S n)) eqn:met; [|destruct (is_safe refuted eq_refl _ step); now left].
        split; [|now exists next]. intros k less. assert (k < n \/ k = n)%nat as [| ->] by lia; auto.
      + symmetry. apply andb_true_iff. split; [auto|]. apply in_scans_right; [assumption|].
        intros k less. now eapply all_claims, earlier.
  Qed.
End Meaning.

(** * What is known of the streams that stand for the past *)

Import Streams.
Local Open Scope stream_scope.

Lemma beyond limit signals later : (limit <= later)%positive -> cut limit signals later = unused.
Proof. unfold cut. now intros ->%Pos.ltb_ge. Qed.

Lemma flag_range a : between 0 1 (count a).
Proof. intros n. unfold count. now destruct (a n). Qed.

Lemma prev_range {low high a} : between low high a -> between low high (prev a).
Proof. intros inside n. apply inside. Qed.

Lemma flag_law a : forever (a <==> a).
Proof. intros n. apply eqb_reflx. Qed.

Lemma number_law a : forever (a == a).
Proof. intros n. apply Z.eqb_refl. Qed.

Lemma given_flag {a b : bool} : a = b -> forever (const a <==> const b).
Proof. intros ->. apply flag_law. Qed.

Lemma given_number {a b : Z} : a = b -> forever (const a == const b).
Proof. intros ->. apply number_law. Qed.

Lemma not_yet : initially (NOT scanning).
Proof. reflexivity. Qed.

Lemma from_then_on : always scanning.
Proof. easy. Qed.

Lemma pending_law a b : forever (pending a b <==> scanning AND (NOT b AND (a OR prev (pending a b)))).
Proof. intros [|n]; [reflexivity | apply eqb_reflx]. Qed.

Section Time.
  Context {shortest longest : Z} (c : clock shortest longest) (a : stream bool) (cap : N).

  (** An age that stops at [cap], so that some number of bits holds it. *)
  Definition capped : stream Z := fun n => Z.min (Z.of_N cap) (age c a n).

  Lemma capped_range : between 0 (Z.of_N cap) capped.
  Proof.
    intros n. unfold capped. enough (0 <= age c a n)%Z by lia.
    induction n; cbn [age]; [lia|]. pose proof (is_forward _ _ c). pose proof (is_paced _ _ c (S n)).
    destruct (_ && _); lia.
  Qed.

  Lemma capped_law :
    forever (capped == SEL (prev (scanning AND a) AND a) (const 0) (MIN (const (Z.of_N cap)) (prev capped + dt c))).
  Proof.
    intros n. apply Z.eqb_eq. pose proof (is_forward _ _ c). pose proof (is_paced _ _ c n).
    unfold capped. pointwise. destruct n; cbn [age Nat.pred]; [cbn; lia|].
    destruct (scanning n), (a n), (a (S n)); cbn [andb]; lia.
  Qed.

  Lemma held_law d : forever ((d <= const (Z.of_N cap)) ==> (held c a d <==> a AND d <= capped)).
  Proof.
    intros n. unfold held, capped. pointwise. destruct (a n); [|apply orb_true_r].
    repeat destruct (Z.leb_spec (d n) _); auto; lia.
  Qed.
End Time.

(** So that Coq compares a formula with a clause by unfolding the formula. *)
Strategy expand [meaning are_true in_ranges seen as_flag as_number cut function_of carrier].
Strategy 1 [held capped].
Strategy 2 [const lift negation SEL count prev between initially forever always ensures].
Strategy 3 [andb orb negb Bool.eqb Z.add Z.sub Z.mul Z.quot remainder Z.min Z.max Z.eqb Z.ltb Z.leb Z.b2z].
