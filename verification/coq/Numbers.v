(** The operators of [Language] on symbolic numbers.

    A number counts in a unit of its own and lies in an interval. So a clock needs bits for its
    ticks and not for its nanoseconds, and most results need no wrapping. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From PlcBip Require Import Language Gates Bits.
Local Open Scope Z_scope.

Record number := Number { scale : Z; digits : bits; low : Z; high : Z }.

Definition constant (z : Z) := Number (Z.abs z) (of_Z (Z.sgn z)) z z.
Definition is_point (n : number) := low n =? high n.

Definition width (z : Z) : nat := Z.to_nat (Z.log2_up (z + 1)).
Definition type_for (low high : Z) := Integer (low <? 0) (width (Z.max high (- low - 1))).

Definition make (unit : Z) (b : bits) (low high : Z) : number :=
  if low =? high then constant low
  else Number unit (if 0 <? unit then wrapped (type_for (low / unit) (high / unit)) b else b) low high.

Definition of_bits (unit : Z) (b : bits) := let (low, high) := range b in make unit b (unit * low) (unit * high).
Definition of_literal (l : literal) := match l with Known b => constant (Z.b2z b) | _ => Number 1 (Bit l zero) 0 1 end.
Definition narrowed (n : number) := make (scale n) (digits n).

Fixpoint same_bits (a b : bits) : bool :=
  match a, b with
  | Sign x, Sign y => same_literal x y
  | Bit x r, Bit y s => if same_literal x y then same_bits r s else false
  | _, _ => false
  end.

Definition same_number (a b : number) : bool :=
  if same_bits (digits a) (digits b) then (scale a =? scale b) && (low a =? low b) && (high a =? high b) else false.

Definition common_unit (a b : number) := Z.max 1 (Z.gcd (scale a) (scale b)).

Definition in_units (unit : Z) (n : number) : builder bits :=
  if is_point n then ret (of_Z (low n / unit))
  else if scale n =? unit then ret (digits n)
  else product (of_Z (scale n / unit)) (digits n).

Definition aligned (a b : number) : builder (Z * bits * bits) :=
  let unit := common_unit a b in x <- in_units unit a ;; y <- in_units unit b ;; ret (unit, x, y).

Notation "' ( u , x , y ) <- m ;; k" := (bind m (fun all => let '(u, x, y) := all in k))
  (at level 61, m at next level, right associativity).

Definition plus (a b : number) :=
  '(unit, x, y) <- aligned a b ;; r <- sum x y ;; ret (make unit r (low a + low b) (high a + high b)).

Definition minus (a b : number) :=
  '(unit, x, y) <- aligned a b ;; r <- difference x y ;; ret (make unit r (low a - high b) (high a - low b)).

Definition times (a b : number) :=
  r <- product (digits a) (digits b) ;;
  let least_with z := Z.min (z * low b) (z * high b) in
  let greatest_with z := Z.max (z * low b) (z * high b) in
  ret (make (scale a * scale b) r (Z.min (least_with (low a)) (least_with (high a)))
                                  (Z.max (greatest_with (low a)) (greatest_with (high a)))).

Definition less (a b : number) : builder literal :=
  if high a <? low b then ret (Known true)
  else if high b <=? low a then ret (Known false)
  else '(_, x, y) <- aligned a b ;; is_below x y.

Definition unequal (a b : number) : builder literal :=
  if (high a <? low b) || (high b <? low a) then ret (Known true)
  else '(_, x, y) <- aligned a b ;; r <- pairwise xor x y ;; nonzero r.

Definition truth (n : number) := unequal n (constant 0).

Definition choose (c : literal) (a b : number) : builder number :=
  match c with
  | Known is_first => ret (if is_first then a else b)
  | _ =>
      if same_number a b then ret a else
      '(unit, x, y) <- aligned a b ;;
      r <- pairwise (mux c) x y ;;
      ret (make unit r (Z.min (low a) (low b)) (Z.max (high a) (high b)))
  end.

Definition negated_if (c : literal) (n : number) : builder number :=
  if same_literal c (Known false) then ret n else m <- minus (constant 0) n ;; choose c m n.

Definition reach (n : number) := Z.max (high n) (- low n).

(** Whether it is negative, and its magnitude. *)
Definition apart (n : number) : builder (literal * bits) :=
  sign <- less n (constant 0) ;; m <- negated_if sign n ;; b <- in_units 1 (narrowed m 0 (reach n)) ;; ret (sign, b).

Definition divided (a b : number) : builder (number * number) :=
  if is_point b && (0 <? low b) && (scale a mod low b =? 0)
  then ret (make (scale a / low b) (digits a) (low a / low b) (high a / low b), constant 0)
  else
    x <- apart a ;; y <- apart b ;;
    both <- long_division (Integer false (width (reach b))) (snd x) (snd y) ;;
    differ <- xor (fst x) (fst y) ;;
    quotient <- negated_if differ (make 1 (fst both) 0 (reach a)) ;;
    remainder <- negated_if (fst x) (make 1 (snd both) 0 (reach b - 1)) ;;
    is_defined <- truth b ;;
    q <- choose is_defined quotient (constant 0) ;;
    r <- choose is_defined remainder (constant 0) ;;
    ret (q, r).

Definition operate (op : operator) (a b : number) : builder number :=
  let bitwise f := x <- in_units 1 a ;; y <- in_units 1 b ;; r <- pairwise f x y ;; ret (of_bits 1 r) in
  if is_point a && is_point b then ret (constant (apply op (low a) (low b))) else
  match op with
  | Add => plus a b
  | Subtract => minus a b
  | Multiply => times a b
  | Divide => both <- divided a b ;; ret (fst both)
  | Modulo => both <- divided a b ;; ret (snd both)
  | Min => c <- less b a ;; n <- choose c b a ;; ret (narrowed n (Z.min (low a) (low b)) (Z.min (high a) (high b)))
  | Max => c <- less a b ;; n <- choose c b a ;; ret (narrowed n (Z.max (low a) (low b)) (Z.max (high a) (high b)))
  | BitAnd => bitwise and
  | BitOr => bitwise or
  | BitXor => bitwise xor
  | Less => l <- less a b ;; ret (of_literal l)
  | Equal => l <- unequal a b ;; ret (of_literal (neg l))
  end.

Definition wrap_number (t : integer) (n : number) : builder number :=
  if (least t <=? low n) && (high n <? bound t) then ret n else b <- in_units 1 n ;; ret (of_bits 1 (wrapped t b)).

Definition shift_number (places : nat) (n : number) : builder number :=
  b <- in_units 1 n ;; ret (of_bits 1 (Nat.iter places halved b)).

Definition within (n : number) (low high : number) : builder literal :=
  under <- less n low ;; over <- less high n ;; and (neg under) (neg over).

(** What an oracle says, times [unit], and that this lies between two constants. *)
Definition unknown from place (unit low high : Z) : builder (number * literal) :=
  if low =? high then ret (constant low, Known true) else
  let t := type_for (low / unit) (high / unit) in
  b <- inputs from place (signed t) (magnitude t) 0 ;;
  inside <- within (of_bits unit b) (constant low) (constant high) ;;
  ret (Number unit b low high, inside).

Lemma below_width z s : z < bound (Integer s (width z)).
Proof.
  unfold bound, width. cbn [magnitude]. rewrite Z2Nat.id by apply Z.log2_up_nonneg.
  destruct (Z.lt_ge_cases 0 (z + 1)) as [positive|].
  - apply (Z.log2_up_le_pow2 _ (Z.log2_up (z + 1))) in positive. lia.
  - rewrite Z.log2_up_nonpos; lia.
Qed.

Lemma type_fits unit low high z : 0 < unit -> low <= unit * z <= high ->
  least (type_for (low / unit) (high / unit)) <= z < bound (type_for (low / unit) (high / unit)).
Proof.
  intros positive inside.
  assert (low / unit <= z <= high / unit) by (split; [apply Z.div_le_upper_bound | apply Z.div_le_lower_bound]; lia).
  unfold least, type_for. cbn [signed]. pose proof (below_width (Z.max (high / unit) (- (low / unit) - 1)) (low / unit <? 0)).
  destruct (Z.ltb_spec (low / unit) 0); lia.
Qed.

Lemma same_number_equal a b : same_number a b = true -> a = b.
Proof.
  assert (bits : forall x y, same_bits x y = true -> x = y).
  { induction x as [l|l r IH]; intros [m|m s]; cbn; try easy; [now intros ->%same_literal_equal|].
    destruct (same_literal l m) eqn:same; [|easy]. apply same_literal_equal in same as ->. now intros ->%IH. }
  unfold same_number. destruct (same_bits _ _) eqn:same; [|easy]. apply bits in same.
  destruct a, b. cbn in *. intros. f_equal; auto; lia.
Qed.

Section Soundness.
  Context {w : world}.

  Definition denotes (n : number) (z : Z) := z = scale n * val (digits n) /\ low n <= z <= high n.

  (** [m] gives a result that is [right] for the values of [a] and [b]. *)
  Notation computes m a b right := (yields m (fun r => forall x y, denotes a x -> denotes b y -> right r x y)).

  Lemma denotes_constant z : denotes (constant z) z.
  Proof. unfold denotes. cbn [constant scale digits low high]. rewrite val_of_Z, Z.abs_sgn. lia. Qed.

  Lemma denotes_make unit b l h z : z = unit * val b -> l <= z <= h -> denotes (make unit b l h) z.
  Proof.
    intros -> inside. unfold make. destruct (Z.eqb_spec l h).
    - replace (unit * val b) with l by lia. apply denotes_constant.
    - split; [cbn [scale digits] | assumption]. destruct (Z.ltb_spec 0 unit); [|reflexivity].
      rewrite val_wrapped, wrap_inside; auto using type_fits.
  Qed.

  Lemma denotes_of_bits unit b z : 0 < unit -> z = unit * val b -> denotes (of_bits unit b) z.
  Proof. pose proof (val_range b). unfold of_bits. destruct (range b). cbn in *. intros. apply denotes_make; nia. Qed.

  Lemma denotes_literal l : denotes (of_literal l) (Z.b2z (value l)).
  Proof. destruct l as [|p n]; [apply denotes_constant|]. unfold denotes. cbn [of_literal scale digits low high val]. now destruct (value (Wire p n)). Qed.

  Lemma denotes_narrowed n l h z : denotes n z -> l <= z <= h -> denotes (narrowed n l h) z.
  Proof. intros []. now apply denotes_make. Qed.

  Hint Resolve denotes_constant : core.

  Lemma in_units_spec unit n :
    yields (in_units unit n) (fun b => forall z, denotes n z -> 0 < unit -> (unit | scale n) -> z = unit * val b).
  Proof.
    unfold in_units, is_point. follow.
    - intros z [scaled inside] positive [k multiple]. rewrite val_of_Z.
      replace (low n) with (k * val (digits n) * unit) by nia. rewrite Z.div_mul; nia.
    - intros z []. nia.
    - intros r -> z [-> _] positive [k ->]. rewrite val_of_Z, Z.div_mul; lia.
  Qed.

  Lemma plain_spec n : yields (in_units 1 n) (fun b => forall z, denotes n z -> val b = z).
  Proof. eapply yields_weaker; [apply in_units_spec|]. intros b spec z ->%spec; auto using Z.divide_1_l; lia. Qed.

  Lemma aligned_spec a b : yields (aligned a b) (fun '(unit, p, q) =>
    0 < unit /\ (forall x, denotes a x -> x = unit * val p) /\ (forall y, denotes b y -> y = unit * val q)).
  Proof.
    assert (0 < common_unit a b /\ (common_unit a b | scale a) /\ (common_unit a b | scale b)).
    { unfold common_unit. destruct (Z.max_spec 1 (Z.gcd (scale a) (scale b))) as [[? ->]|[? ->]];
        auto using Z.gcd_divide_l, Z.gcd_divide_r, Z.divide_1_l with zarith. }
    pose proof in_units_spec. unfold aligned. follow. intuition.
  Qed.
  Hint Resolve plain_spec aligned_spec : gates.

  Ltac align :=
    match goal with
    | both : 0 < _ /\ (forall x, denotes ?a x -> _) /\ (forall y, denotes ?b y -> _), A : denotes ?a _, B : denotes ?b _ |- _ =>
        let first := fresh in let second := fresh in
        destruct both as (? & first & second); specialize (first _ A); specialize (second _ B); destruct A as [_ ?], B as [_ ?]
    end.

  Lemma plus_spec a b : computes (plus a b) a b (fun r x y => denotes r (x + y)).
  Proof. unfold plus. follow. intros. align. apply denotes_make; nia. Qed.

  Lemma minus_spec a b : computes (minus a b) a b (fun r x y => denotes r (x - y)).
  Proof. unfold minus. follow. intros. align. apply denotes_make; nia. Qed.

  Lemma times_spec a b : computes (times a b) a b (fun r x y => denotes r (x * y)).
  Proof.
    unfold times. follow. intros product x y [scaled_x inside_x] [scaled_y inside_y].
    apply denotes_make; [rewrite product, scaled_x, scaled_y; ring | clear - inside_x inside_y].
    assert (ends : forall k l z h, l <= z <= h -> Z.min (k * l) (k * h) <= k * z <= Z.max (k * l) (k * h)).
    { clear. intros. destruct (Z.le_gt_cases 0 k); [rewrite Z.min_l, Z.max_r | rewrite Z.min_r, Z.max_l]; nia. }
    pose proof (ends y _ _ _ inside_x). pose proof (ends (low a) _ _ _ inside_y). pose proof (ends (high a) _ _ _ inside_y).
    clear ends. lia.
  Qed.

  Lemma less_spec a b : computes (less a b) a b (fun l x y => value l = (x <? y)).
  Proof.
    unfold less. follow; [intros x y [_ ?] [_ ?]; cbn [value]; lia..|].
    intros l -> **. align. apply eq_true_iff_eq. rewrite !Z.ltb_lt. nia.
  Qed.

  Lemma unequal_spec a b : computes (unequal a b) a b (fun l x y => value l = negb (x =? y)).
  Proof.
    unfold unequal. follow; [intros x y [_ ?] [_ ?]; cbn [value]; lia|].
    intros l -> -> **. align. f_equal. apply eq_true_iff_eq. rewrite !Z.eqb_eq, Z.lxor_eq_0_iff. nia.
  Qed.
  Hint Resolve plus_spec minus_spec times_spec less_spec unequal_spec : gates.

  Lemma truth_spec n : yields (truth n) (fun l => forall z, denotes n z -> value l = negb (z =? 0)).
  Proof. unfold truth. follow. auto. Qed.

  Lemma choose_spec c a b :
    yields (choose c a b) (fun r => forall z, denotes (if value c then a else b) z -> denotes r z).
  Proof.
    destruct c as [|p n]; cbn [choose]; [now follow|]. generalize (Wire p n). intros c.
    destruct (same_number a b) eqn:same; [apply same_number_equal in same as ->; follow; now destruct (value c)|].
    follow. intros picked (_ & first & second) number taken.
    apply denotes_make; [rewrite picked | unfold denotes in taken]; destruct (value c); auto; lia.
  Qed.
  Hint Resolve truth_spec choose_spec : gates.

  Lemma negated_if_spec c n :
    yields (negated_if c n) (fun r => forall z, denotes n z -> denotes r (if value c then - z else z)).
  Proof.
    unfold negated_if. follow; [now apply same_literal_equal in Heqb as ->|].
    intros r chosen negative z known. apply chosen. destruct (value c); [now apply (negative 0) | assumption].
  Qed.
  Hint Resolve negated_if_spec : gates.

  Lemma apart_spec n :
    yields (apart n) (fun r => forall z, denotes n z -> value (fst r) = (z <? 0) /\ val (snd r) = Z.abs z).
  Proof.
    unfold apart, reach. follow. cbn [fst snd]. intros plain negated sign z known.
    specialize (negated z known). rewrite (sign z 0) in * by auto. split; [reflexivity|].
    apply plain, denotes_narrowed; [|destruct known; lia].
    now replace (Z.abs z) with (if z <? 0 then - z else z) by (destruct (Z.ltb_spec z 0); lia).
  Qed.
  Hint Resolve apart_spec : gates.

  Lemma signed_division x y q r : Z.abs x = Z.abs y * q + r -> 0 <= r < Z.abs y ->
    Z.quot x y = (if xorb (x <? 0) (y <? 0) then - q else q) /\ Z.rem x y = if x <? 0 then - r else r.
  Proof.
    intros split small.
    assert (Z.quot (Z.abs x) (Z.abs y) = q) as quotient by (symmetry; apply Z.quot_unique with r; lia).
    assert (Z.rem (Z.abs x) (Z.abs y) = r) as remainder by (symmetry; apply Z.rem_unique with q; lia).
    rewrite <- quotient, <- remainder.
    destruct (Z.abs_spec x) as [[? ->]|[? ->]], (Z.abs_spec y) as [[? ->]|[? ->]], (Z.ltb_spec x 0), (Z.ltb_spec y 0); try lia;
      cbn [xorb]; rewrite ?Z.quot_opp_l, ?Z.quot_opp_r, ?Z.rem_opp_l, ?Z.rem_opp_r, ?Z.opp_involutive by lia; auto.
  Qed.

  Lemma divided_spec a b :
    computes (divided a b) a b (fun r x y => denotes (fst r) (apply Divide x y) /\ denotes (snd r) (apply Modulo x y)).
  Proof.
    unfold divided, is_point. follow; cbn [fst snd apply].
    - intros x y [scaled inside] [_ ?]. assert (0 < y /\ low b = y /\ scale a mod y = 0) as (? & -> & exact)
        by (replace y with (low b); lia).
      apply Z.div_exact in exact; [|lia]. destruct (Z.eqb_spec y 0); [lia|].
      assert (multiple : x = scale a / y * val (digits a) * y) by (rewrite scaled; rewrite exact at 1; ring).
      rewrite multiple, Z.quot_mul, Z.rem_mul by lia. split; [|auto]. apply denotes_make; [reflexivity|].
      split; [apply Z.div_le_upper_bound | apply Z.div_le_lower_bound]; lia.
    - intros pick_r pick_q defined remainder quotient differ division parts_b parts_a x y is_x is_y.
      destruct (parts_a x is_x) as [sign_x size_x], (parts_b y is_y) as [sign_y size_y], is_x as [_ inside_x].
      rewrite (defined y is_y), differ, sign_x, sign_y, size_x, size_y in *. destruct is_y as [_ inside_y].
      destruct (Z.eqb_spec y 0); [split; [apply pick_q | apply pick_r]; apply denotes_constant|]. pose proof (below_width (reach b) false). unfold reach in *.
      destruct division as [split small]; [lia..|]. destruct (signed_division _ _ _ _ split small) as [-> ->].
      split; [apply pick_q, quotient | apply pick_r, remainder]; apply denotes_make; try lia.
      assert (0 <= val (fst a2) <= Z.abs x) by (clear - split small; nia). lia.
  Qed.
  Hint Resolve divided_spec : gates.

  Lemma operate_spec op a b : computes (operate op a b) a b (fun r x y => denotes r (apply op x y)).
  Proof.
    unfold operate, is_point. destruct (_ && _) eqn:points.
    { follow. intros x y [_ ?] [_ ?]. replace x with (low a) by lia. now replace y with (low b) by lia. }
    clear points. destruct op; follow; auto.
    1-2: intros both x y is_x is_y; now apply both.
    1-2: intros chosen compared x y is_x is_y; cbn [apply]; erewrite compared in chosen by eauto; apply denotes_narrowed;
      [apply chosen | destruct is_x as [_ ?], is_y as [_ ?]]; destruct (_ <? _) eqn:?; auto; lia.
    1-3: intros result plain_b plain_a x y <-%plain_a <-%plain_b; apply denotes_of_bits; cbn [apply]; lia.
    - intros compared x y is_x is_y. cbn [apply]. rewrite <- (compared x y); auto using denotes_literal.
    - intros compared x y is_x is_y. cbn [apply].
      rewrite <- (negb_involutive (x =? y)), <- compared, <- value_neg; auto using denotes_literal.
  Qed.

  Lemma wrap_number_spec t n : yields (wrap_number t n) (fun r => forall z, denotes n z -> denotes r (wrap t z)).
  Proof.
    unfold wrap_number. follow.
    - intros z known. rewrite wrap_inside; [assumption | destruct known as [_ ?]; lia].
    - intros plain z <-%plain. apply denotes_of_bits; rewrite ?val_wrapped; lia.
  Qed.

  Lemma shift_number_spec places n :
    yields (shift_number places n) (fun r => forall z, denotes n z -> denotes r (z / 2 ^ Z.of_nat places)).
  Proof. unfold shift_number. follow. intros plain z <-%plain. apply denotes_of_bits; rewrite ?val_shifted; lia. Qed.

  Lemma within_spec n a b : yields (within n a b)
    (fun l => forall z x y, denotes n z -> denotes a x -> denotes b y -> value l = true <-> x <= z <= y).
  Proof.
    unfold within. follow. rewrite !value_neg. intros l -> over under z x y ? ? ?.
    rewrite (over y z), (under z x) by assumption. lia.
  Qed.
  Hint Resolve within_spec : gates.

  Lemma unknown_spec from place unit l h : yields (unknown from place unit l h)
    (fun r => forall z, 0 < unit -> z = unit * oracles from place -> l <= z <= h -> denotes (fst r) z /\ value (snd r) = true).
  Proof.
    unfold unknown. follow; cbn [fst snd].
    - intros z _ _ ?. replace z with l by lia. auto.
    - intros tested read z positive scaled inside. subst z. specialize (read (type_fits _ _ _ _ positive inside)).
      change (Nat.iter 0 _ ?z) with z in read. rewrite <- read in *.
      split; [easy|]. eapply tested; eauto using denotes_of_bits.
  Qed.
End Soundness.

#[global] Hint Resolve truth_spec choose_spec operate_spec wrap_number_spec shift_number_spec within_spec unknown_spec : gates.
