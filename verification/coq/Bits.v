(** Whole numbers of any size as literals in two's complement, and exact arithmetic on them. *)

From Coq Require Import ZArith List Bool Lia.
From PlcBip Require Import Language Gates.
Local Open Scope Z_scope.

(** The lowest bit comes first. The sign stands for all further bits. *)
Inductive bits := Sign (l : literal) | Bit (l : literal) (higher : bits).

Definition lowest (b : bits) := match b with Sign l | Bit l _ => l end.
Definition halved (b : bits) := match b with Sign _ => b | Bit _ higher => higher end.
Fixpoint size (b : bits) : nat := match b with Sign _ => O | Bit _ higher => S (size higher) end.
Definition longer (a b : bits) := Nat.max (size a) (size b).
Definition zero := Sign (Known false).

Definition bit (l : literal) (higher : bits) : bits :=
  match higher with Sign s => if same_literal l s then higher else Bit l higher | _ => Bit l higher end.

Fixpoint flipped (b : bits) := match b with Sign l => Sign (neg l) | Bit l r => Bit (neg l) (flipped r) end.

Fixpoint of_positive (p : positive) : bits :=
  match p with
  | xH => Bit (Known true) zero
  | xO r => Bit (Known false) (of_positive r)
  | xI r => Bit (Known true) (of_positive r)
  end.

Definition of_natural (z : Z) := match z with Zpos p => of_positive p | _ => zero end.
Definition of_Z (z : Z) := if z <? 0 then flipped (of_natural (- z - 1)) else of_natural z.

Fixpoint take (is_signed : bool) (count : nat) (b : bits) : bits :=
  match count with
  | O => if is_signed then Sign (lowest b) else zero
  | S fewer => bit (lowest b) (take is_signed fewer (halved b))
  end.

Definition wrapped (t : integer) := take (signed t) (magnitude t).

(** The least and the greatest value that the known bits allow. *)
Fixpoint range (b : bits) : Z * Z :=
  let ends l := match l with Known b => (Z.b2z b, Z.b2z b) | _ => (0, 1) end in
  match b with
  | Sign l => (- snd (ends l), - fst (ends l))
  | Bit l r => let (low, high) := range r in (fst (ends l) + 2 * low, snd (ends l) + 2 * high)
  end.

(** In the functions below, [count] is at least the size of both operands. *)

Fixpoint zip (f : literal -> literal -> builder literal) (count : nat) (a b : bits) : builder bits :=
  l <- f (lowest a) (lowest b) ;;
  match count with O => ret (Sign l) | S fewer => r <- zip f fewer (halved a) (halved b) ;; ret (bit l r) end.

Fixpoint ripple (count : nat) (a b : bits) (carry : literal) : builder bits :=
  half <- xor (lowest a) (lowest b) ;;
  l <- xor half carry ;;
  match count with
  | O => s <- majority (lowest a) (lowest b) (neg carry) ;; ret (bit l (Sign s))
  | S fewer => c <- majority (lowest a) (lowest b) carry ;; r <- ripple fewer (halved a) (halved b) c ;; ret (bit l r)
  end.

Fixpoint below (count : nat) (a b : bits) (if_equal : literal) : builder literal :=
  match count with
  | O => majority (lowest a) (neg (lowest b)) if_equal
  | S fewer => c <- majority (neg (lowest a)) (lowest b) if_equal ;; below fewer (halved a) (halved b) c
  end.

Fixpoint nonzero (b : bits) : builder literal :=
  match b with Sign l => ret l | Bit l r => n <- nonzero r ;; or l n end.

Definition pairwise f a b := zip f (longer a b) a b.
Definition sum a b := ripple (longer a b) a b (Known false).
Definition difference a b := ripple (longer a (flipped b)) a (flipped b) (Known true).
Definition is_below a b := below (longer a b) a b (Known false).
Definition masked (l : literal) := pairwise and (Sign l).

Fixpoint product (a b : bits) : builder bits :=
  row <- masked (lowest a) b ;;
  match a with Sign _ => difference zero row | Bit _ r => rest <- product r b ;; sum row (bit (Known false) rest) end.

(** The quotient and the remainder of a natural number by a positive one of type [t]. *)
Fixpoint long_division (t : integer) (a d : bits) : builder (bits * bits) :=
  match a with
  | Sign _ => ret (zero, zero)
  | Bit l r =>
      upper <- long_division t r d ;;
      let part := bit l (snd upper) in
      is_short <- is_below part d ;;
      less <- difference part d ;;
      rest <- pairwise (mux is_short) (wrapped t part) (wrapped t less) ;;
      ret (bit (neg is_short) (fst upper), rest)
  end.

Fixpoint inputs from place (is_signed : bool) (count digit : nat) : builder bits :=
  match count with
  | O => if is_signed then l <- input from place digit ;; ret (Sign l) else ret zero
  | S fewer => l <- input from place digit ;; r <- inputs from place is_signed fewer (S digit) ;; ret (Bit l r)
  end.

Lemma bound_positive t : 0 < bound t.
Proof. apply Z.pow_pos_nonneg; lia. Qed.

Lemma bound_next s count : bound (Integer s (S count)) = 2 * bound (Integer s count).
Proof. unfold bound. cbn [magnitude]. rewrite Nat2Z.inj_succ. apply Z.pow_succ_r. lia. Qed.

Lemma wrap_inside t z : least t <= z < bound t -> wrap t z = z.
Proof. intros. unfold wrap. rewrite Z.mod_small; lia. Qed.

Lemma wrap_range t z : least t <= wrap t z < bound t.
Proof.
  pose proof (bound_positive t). pose proof (Z.mod_pos_bound (z - least t) (bound t - least t)).
  unfold wrap, least in *. destruct (signed t); lia.
Qed.

Section Soundness.
  Context {w : world}.

  Fixpoint val (b : bits) : Z :=
    match b with Sign l => - Z.b2z (value l) | Bit l r => Z.b2z (value l) + 2 * val r end.

  Lemma val_split b : val b = Z.b2z (value (lowest b)) + 2 * val (halved b).
  Proof. destruct b; cbn [val lowest halved]; lia. Qed.

  Lemma val_bit l r : val (bit l r) = Z.b2z (value l) + 2 * val r.
  Proof.
    destruct r as [s|]; cbn [bit]; [|reflexivity]. destruct (same_literal l s) eqn:same; [|reflexivity].
    apply same_literal_equal in same as ->. cbn [val]. lia.
  Qed.

  Lemma val_short b : (size b <= 0)%nat -> val b = - Z.b2z (value (lowest b)).
  Proof. destruct b; cbn [size]; [reflexivity | lia]. Qed.

  Lemma size_halved b count : (size b <= S count -> size (halved b) <= count)%nat.
  Proof. destruct b; cbn; lia. Qed.

  Lemma val_flipped b : val (flipped b) = - val b - 1.
  Proof. induction b as [l|l r]; cbn [flipped val]; rewrite value_neg; destruct (value l); cbn [negb Z.b2z]; lia. Qed.

  Lemma val_of_natural z : 0 <= z -> val (of_natural z) = z.
  Proof.
    destruct z as [|p|]; [easy | intros _ | lia]. cbn [of_natural].
    induction p; cbn [of_positive val value Z.b2z zero]; lia.
  Qed.

  Lemma val_of_Z z : val (of_Z z) = z.
  Proof. unfold of_Z. destruct (Z.ltb_spec z 0); rewrite ?val_flipped, val_of_natural; lia. Qed.

  Lemma val_range b : fst (range b) <= val b <= snd (range b).
  Proof.
    induction b as [l|l r]; cbn [range val]; [|destruct (range r)]; destruct l as [|p n];
      try destruct (value (Wire p n)); cbn [fst snd value Z.b2z] in *; lia.
  Qed.

  Lemma val_shifted places b : val (Nat.iter places halved b) = val b / 2 ^ Z.of_nat places.
  Proof.
    induction places as [|places IH]; [now rewrite Z.div_1_r|].
    rewrite Nat2Z.inj_succ, Z.pow_succ_r, Z.mul_comm, <- Z.div_div, <- IH by lia.
    change (Nat.iter (S places) halved b) with (halved (Nat.iter places halved b)).
    rewrite (val_split (Nat.iter places halved b)). symmetry. apply Z.add_b2z_double_div2.
  Qed.

  Lemma val_wrapped t b : val (wrapped t b) = wrap t (val b).
  Proof.
    assert (least t <= val (wrapped t b) < bound t /\ exists k, val b = val (wrapped t b) + k * (bound t - least t))
      as (inside & k & rest).
    { destruct t as [s count]. unfold wrapped, least. cbn [signed magnitude]. revert b.
      induction count as [|count IH]; intros b; cbn [take]; rewrite (val_split b).
      - change (bound _) with 1. destruct s; cbn [val zero value]; (split; [destruct (value (lowest b)); cbn; lia|]).
        + exists (Z.b2z (value (lowest b)) + val (halved b)). lia.
        + exists (Z.b2z (value (lowest b)) + 2 * val (halved b)). cbn [Z.b2z]. lia.
      - destruct (IH (halved b)) as (inside & k & rest). rewrite val_bit, bound_next.
        split; [|exists k]; destruct s, (value (lowest b)); cbn [Z.b2z]; lia. }
    unfold wrap. rewrite <- (Z.mod_unique_pos _ _ k (val (wrapped t b) - least t)); lia.
  Qed.

  Lemma zip_spec f op (F : Z -> Z -> Z) :
    (forall x y, yields (f x y) (fun l => value l = op (value x) (value y))) ->
    (forall x y, F (- Z.b2z x) (- Z.b2z y) = - Z.b2z (op x y)) ->
    (forall x y a b, F (Z.b2z x + 2 * a) (Z.b2z y + 2 * b) = Z.b2z (op x y) + 2 * F a b) ->
    forall a b, yields (pairwise f a b) (fun r => val r = F (val a) (val b)).
  Proof.
    intros gate base step.
    assert (any : forall count a b,
      yields (zip f count a b) (fun r => (size a <= count)%nat -> (size b <= count)%nat -> val r = F (val a) (val b))).
    { induction count as [|count IH]; intros a b; cbn [zip]; follow.
      - intros is_op short_a short_b. rewrite (val_short a), (val_short b), base, <- is_op; auto.
      - intros rest is_op ? ?. rewrite val_bit, (val_split a), (val_split b), step, is_op, rest; auto using size_halved. }
    intros a b. unfold pairwise, longer. follow. intros r result. apply result; lia.
  Qed.

  Lemma bitwise_step (F : Z -> Z -> Z) op :
    (forall a b n, Z.testbit (F a b) n = op (Z.testbit a n) (Z.testbit b n)) ->
    forall x y a b, F (Z.b2z x + 2 * a) (Z.b2z y + 2 * b) = Z.b2z (op x y) + 2 * F a b.
  Proof.
    intros spec x y a b. apply Z.bits_inj'. intros n natural. rewrite spec, !(Z.add_comm (Z.b2z _)).
    destruct (Z.eq_dec n 0) as [->|]; [now rewrite !Z.testbit_0_r|].
    replace n with (Z.succ (Z.pred n)) by lia. now rewrite !Z.testbit_succ_r, spec by lia.
  Qed.

  Lemma land_spec a b : yields (pairwise and a b) (fun r => val r = Z.land (val a) (val b)).
  Proof. apply (zip_spec _ andb); [exact and_spec | now intros [] [] | apply bitwise_step, Z.land_spec]. Qed.

  Lemma lor_spec a b : yields (pairwise or a b) (fun r => val r = Z.lor (val a) (val b)).
  Proof. apply (zip_spec _ orb); [exact or_spec | now intros [] [] | apply bitwise_step, Z.lor_spec]. Qed.

  Lemma lxor_spec a b : yields (pairwise xor a b) (fun r => val r = Z.lxor (val a) (val b)).
  Proof. apply (zip_spec _ xorb); [exact xor_spec | now intros [] [] | apply bitwise_step, Z.lxor_spec]. Qed.

  Lemma choice_spec c a b : yields (pairwise (mux c) a b) (fun r => val r = if value c then val a else val b).
  Proof.
    apply (zip_spec _ (fun x y => if value c then x else y) (fun x y => if value c then x else y));
      [exact (mux_spec c) | |]; now destruct (value c).
  Qed.
  Hint Resolve land_spec choice_spec : gates.

  Lemma masked_spec l b : yields (masked l b) (fun r => val r = Z.b2z (value l) * val b).
  Proof.
    unfold masked. follow. intros r ->. cbn [val].
    destruct (value l); [rewrite Z.mul_1_l; apply Z.land_m1_l | reflexivity].
  Qed.

  Lemma ripple_spec count : forall a b c, yields (ripple count a b c)
    (fun r => (size a <= count)%nat -> (size b <= count)%nat -> val r = val a + val b + Z.b2z (value c)).
  Proof.
    induction count as [|count IH]; intros a b c; cbn [ripple]; follow; rewrite val_bit.
    - cbn [val]. rewrite value_neg. intros -> -> -> ->%val_short ->%val_short.
      now destruct (value (lowest a)), (value (lowest b)), (value c).
    - intros rest carry -> -> ? ?. rewrite rest, carry, (val_split a), (val_split b) by auto using size_halved.
      destruct (value (lowest a)), (value (lowest b)), (value c); cbn [Z.b2z xorb andb orb]; lia.
  Qed.

  Lemma below_spec count : forall a b c, yields (below count a b c)
    (fun l => (size a <= count)%nat -> (size b <= count)%nat -> value l = (val a <? val b + Z.b2z (value c))).
  Proof.
    induction count as [|count IH]; intros a b c; cbn [below]; follow; rewrite value_neg.
    - intros l -> ->%val_short ->%val_short. now destruct (value (lowest a)), (value (lowest b)), (value c).
    - intros l rest carry ? ?. rewrite rest, carry, (val_split a), (val_split b) by auto using size_halved.
      apply eq_true_iff_eq. rewrite !Z.ltb_lt.
      destruct (value (lowest a)), (value (lowest b)), (value c); cbn [Z.b2z negb andb orb]; lia.
  Qed.
  Hint Resolve masked_spec ripple_spec below_spec : gates.

  Lemma nonzero_spec b : yields (nonzero b) (fun l => value l = negb (val b =? 0)).
  Proof.
    induction b as [l|l r IH]; cbn [nonzero val]; follow; [now destruct (value l)|].
    intros any -> ->. now destruct (value l), (val r) as [| |[]].
  Qed.

  Lemma sum_spec a b : yields (sum a b) (fun r => val r = val a + val b).
  Proof. unfold sum, longer. follow. intros r ->; cbn [value Z.b2z]; lia. Qed.

  Lemma difference_spec a b : yields (difference a b) (fun r => val r = val a - val b).
  Proof. unfold difference, longer. follow. rewrite val_flipped. intros r ->; cbn [value Z.b2z]; lia. Qed.

  Lemma is_below_spec a b : yields (is_below a b) (fun l => value l = (val a <? val b)).
  Proof. unfold is_below, longer. follow. intros l ->; [now rewrite Z.add_0_r | lia..]. Qed.
  Hint Resolve sum_spec difference_spec is_below_spec : gates.

  Lemma product_spec a b : yields (product a b) (fun r => val r = val a * val b).
  Proof.
    induction a as [l|l r IH]; cbn [product lowest]; follow; rewrite ?val_bit; cbn [val zero value Z.b2z]; intros; nia.
  Qed.

  Lemma long_division_spec t a d : yields (long_division t a d)
    (fun r => 0 <= val a -> 0 < val d <= bound t -> val a = val d * val (fst r) + val (snd r) /\ 0 <= val (snd r) < val d).
  Proof.
    induction a as [l|l r IH]; cbn [long_division]; follow; cbn [fst snd val zero value Z.b2z].
    - destruct (value l); cbn [Z.b2z]; lia.
    - rewrite !val_wrapped, !val_bit, value_neg. intros -> -> -> upper natural positive.
      assert (0 <= Z.b2z (value l) <= 1) by (destruct (value l); cbn; lia).
      assert (least t <= 0) by (unfold least; destruct (signed t); lia).
      destruct upper; [lia | assumption |].
      destruct (Z.ltb_spec (Z.b2z (value l) + 2 * val (snd a)) (val d)); cbn [negb Z.b2z]; rewrite wrap_inside; lia.
  Qed.

  Lemma inputs_spec from place s count : forall digit, yields (inputs from place s count digit)
    (fun r => let z := Nat.iter digit Z.div2 (oracles from place) in
              least (Integer s count) <= z < bound (Integer s count) -> val r = z).
  Proof.
    unfold least. cbn [signed]. induction count as [|count IH]; intros digit; cbn [inputs];
      pose proof (Z.div2_odd (Nat.iter digit Z.div2 (oracles from place))) as split.
    - change (bound _) with 1. follow; cbn [val zero value]; [intros ->; destruct (Z.odd _)|]; cbn [Z.b2z] in *; lia.
    - follow. rewrite bound_next. cbn [val]. intros rest -> inside.
      change (Nat.iter (S digit) Z.div2 ?z) with (Z.div2 (Nat.iter digit Z.div2 z)) in rest.
      destruct s, (Z.odd _); cbn [Z.b2z] in *; lia.
  Qed.
End Soundness.

#[global] Hint Resolve land_spec lor_spec lxor_spec choice_spec nonzero_spec sum_spec difference_spec is_below_spec
  product_spec long_division_spec inputs_spec : gates.
