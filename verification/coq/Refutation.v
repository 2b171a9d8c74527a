(** A checker of proofs by unit propagation with hints, as in LRAT (Cruz-Filipe, Heule, Hunt, Kaufmann
    and Schneider-Kamp, 2017). It shows that a literal of a graph is false for all oracles. *)

From Coq Require Import ZArith List Bool Lia Hexadecimal.
From PlcBip Require Import Table Language Gates.
Import ListNotations.
Local Open Scope positive_scope.

Definition clause := list literal.
Definition assignment := table (option bool).
Definition tautology : clause := [Known true].

(** The clauses of gate [n] have the keys [4n] to [4n + 2], and lemma [n] has [4n + 3]. *)
Definition add_gate (clauses : table clause) '(node, g) : table clause :=
  match g with
  | Both a b =>
      set tautology node~0~0 [Wire false node; a]
        (set tautology node~0~1 [Wire false node; b] (set tautology node~1~0 [Wire true node; neg a; neg b] clauses))
  | Input _ _ _ => clauses
  end.

Definition is_open (known : assignment) (l : literal) : bool :=
  match l with
  | Known b => b
  | Wire p n => match get None n known with Some b => eqb p b | None => true end
  end.

Definition assume (l : literal) (known : assignment) : assignment :=
  match l with Known _ => known | Wire p n => set None n (Some p) known end.

Fixpoint conflicts (clauses : table clause) (known : assignment) (hints : list positive) : bool :=
  match hints with
  | [] => false
  | hint :: rest =>
      match filter (is_open known) (get tautology hint clauses) with
      | [] => true
      | [l] => conflicts clauses (assume l known) rest
      | _ => false
      end
  end.

Fixpoint refutes (clauses : table clause) (known : assignment) (count : positive)
    (lemmas : list (clause * list positive)) : bool :=
  match lemmas with
  | [] => false
  | (lemma, hints) :: rest =>
      if conflicts clauses (fold_right (fun l => assume (neg l)) known lemma) hints then
        match lemma with
        | [] => true
        | [l] => refutes clauses (assume l known) (Pos.succ count) rest
        | _ => refutes (set tautology count~1~1 lemma clauses) known (Pos.succ count) rest
        end
      else false
  end.

Section Soundness.
  Context {w : world}.

  Definition all_hold (clauses : table clause) := forall key, existsb value (get tautology key clauses) = true.
  Definition agrees_with_wires (known : assignment) := forall n b, get None n known = Some b -> wires n = b.

  Lemma all_hold_set key c clauses : existsb value c = true -> all_hold clauses -> all_hold (set tautology key c clauses).
  Proof. intros new old other. rewrite get_set. destruct (Pos.eqb _ _); auto. Qed.

  Lemma gates_hold all : obeys all -> forall clauses, all_hold clauses -> all_hold (fold_left add_gate all clauses).
  Proof.
    induction 1 as [|[node [a b|]] rest obeyed _ IH]; cbn [fold_left add_gate]; auto.
    intros clauses old. apply IH. repeat apply all_hold_set; auto; cbn [existsb];
      rewrite ?value_neg; cbn [value]; rewrite obeyed; cbn; now destruct (value a), (value b).
  Qed.

  Lemma assume_sound l known : value l = true -> agrees_with_wires known -> agrees_with_wires (assume l known).
  Proof.
    destruct l as [|p n]; cbn; auto. intros is_true old m b. rewrite get_set.
    destruct (Pos.eqb_spec m n) as [->|]; auto. intros [= <-]. now destruct p, (wires n).
  Qed.

  Lemma open_part_holds known c :
    agrees_with_wires known -> existsb value c = true -> existsb value (filter (is_open known) c) = true.
  Proof.
    rewrite !existsb_exists. intros agreed (l & listed & is_true). exists l. rewrite filter_In. repeat split; auto.
    destruct l as [|p n]; cbn in *; auto. destruct (get None n known) as [b|] eqn:found; auto.
    rewrite (agreed _ _ found) in is_true. now destruct p, b.
  Qed.

  Lemma no_conflict clauses hints : all_hold clauses ->
    forall known, agrees_with_wires known -> conflicts clauses known hints = false.
  Proof.
    intros hold. induction hints as [|hint rest IH]; intros known agreed; cbn; auto.
    pose proof (open_part_holds known _ agreed (hold hint)) as open.
    destruct (filter _ _) as [|l []]; auto. cbn in open. rewrite orb_false_r in open. auto using assume_sound.
  Qed.

  Lemma no_refutation lemmas : forall clauses known count,
    all_hold clauses -> agrees_with_wires known -> refutes clauses known count lemmas = false.
  Proof.
    induction lemmas as [|[lemma hints] rest IH]; intros clauses known count hold agreed; cbn [refutes]; auto.
    destruct (existsb value lemma) eqn:holds.
    - destruct (conflicts _ _ _), lemma as [|l []]; auto using all_hold_set.
      cbn in holds. rewrite orb_false_r in holds. auto using assume_sound.
    - rewrite no_conflict; auto. induction lemma as [|l others shorter]; cbn in *; auto.
      apply orb_false_iff in holds as [is_false ?]. apply assume_sound; auto. now rewrite value_neg, is_false.
  Qed.
End Soundness.

(** * For any oracles there is a world that obeys the graph *)

Definition precedes (limit : positive) (l : literal) := match l with Known _ => true | Wire _ n => n <? limit end.

Fixpoint is_ordered (limit : positive) (all : list (positive * gate)) : bool :=
  match all with
  | [] => true
  | (node, g) :: older =>
      if (node <? limit) && match g with Both a b => precedes node a && precedes node b | _ => true end
      then is_ordered node older
      else false
  end.

Lemma world_exists o all : forall limit, is_ordered limit all = true ->
  exists base, forall other, (forall n, n < limit -> other n = base n) -> @obeys (World o other) all.
Proof.
  induction all as [|[node g] older IH]; intros limit; cbn [is_ordered].
  - exists (fun _ => false). constructor.
  - destruct (_ && _) eqn:local; [|easy]. apply andb_true_iff in local as [below%Pos.ltb_lt operands].
    intros [base obeyed]%IH. exists (fun n => if n =? node then @meaning (World o base) g else base n).
    intros other same.
    assert (earlier : forall n, n < node -> other n = base n).
    { intros n less. rewrite same by lia. destruct (Pos.eqb_spec n node); [lia | reflexivity]. }
    assert (values : forall l, precedes node l = true -> @value (World o other) l = @value (World o base) l).
    { intros [|p n]; cbn; auto. now intros ->%Pos.ltb_lt%earlier. }
    constructor; [|now apply obeyed]. cbn [wires]. rewrite same, Pos.eqb_refl by assumption.
    destruct g; [|reflexivity]. apply andb_true_iff in operands as []. cbn [meaning]. now rewrite !values.
Qed.

Definition is_impossible (m : builder literal) (lemmas : list (clause * list positive)) : bool :=
  let (l, g) := m (Graph 1 [] Empty) in
  is_ordered (unused g) (gates g)
  && (same_literal l (Known false) || refutes (fold_left add_gate (gates g) Empty) (assume l Empty) 1 lemmas).

Theorem by_refutation m lemmas o (fact : Prop) : is_impossible m lemmas = true ->
  (forall wires, @yields (World o wires) _ m (fun l => @value (World o wires) l = false -> fact)) -> fact.
Proof.
  unfold is_impossible. intros checked spec. specialize (fun wires => spec wires (Graph 1 [] Empty)).
  destruct (m _) as [l g]. apply andb_true_iff in checked as [[base obeyed]%(world_exists o) refuted].
  specialize (obeyed base (fun _ _ => eq_refl)). apply (spec base obeyed).
  - intros p n q k node. cbn [shared]. now rewrite !get_empty.
  - cbn [fst]. apply orb_true_iff in refuted as [->%same_literal_equal | refuted]; [reflexivity|].
    destruct (value l) eqn:is_true; [|reflexivity]. rewrite (@no_refutation (World o base)) in refuted; [easy | |].
    + apply gates_hold; [assumption|]. intros key. now rewrite get_empty.
    + apply assume_sound; [assumption|]. intros n b. now rewrite get_empty.
Qed.

(** * Proofs as text

    Coq reads one long hexadecimal numeral much faster than a list of numbers. Each number has the
    same count of digits. A lemma is its literals, 0, its hints, and 0. *)

Inductive text := Text (digits : Number.uint).
Definition digits_of (t : text) := let (digits) := t in digits.
Declare Scope text_scope.
#[global] Number Notation text Text digits_of : text_scope.
Delimit Scope text_scope with text.

Fixpoint nibbles (digits : Hexadecimal.uint) : list N :=
  match digits with
  | Nil => []
  | D0 r => 0 :: nibbles r | D1 r => 1 :: nibbles r | D2 r => 2 :: nibbles r | D3 r => 3 :: nibbles r
  | D4 r => 4 :: nibbles r | D5 r => 5 :: nibbles r | D6 r => 6 :: nibbles r | D7 r => 7 :: nibbles r
  | D8 r => 8 :: nibbles r | D9 r => 9 :: nibbles r | Da r => 10 :: nibbles r | Db r => 11 :: nibbles r
  | Dc r => 12 :: nibbles r | Dd r => 13 :: nibbles r | De r => 14 :: nibbles r | Df r => 15 :: nibbles r
  end%N.

Fixpoint numbers (width left : nat) (so_far : N) (digits : list N) : list N :=
  match digits with
  | [] => []
  | digit :: rest =>
      let so_far := (16 * so_far + digit)%N in
      match left with S (S _ as fewer) => numbers width fewer so_far rest | _ => so_far :: numbers width width 0 rest end
  end.

Definition literal_of (code : positive) := match code with n~0 => Wire true n | n~1 => Wire false n | 1 => Known false end.

Fixpoint lemmas_in (lemma : option clause) (so_far : list positive) (stream : list N) : list (clause * list positive) :=
  match stream, lemma with
  | [], _ => []
  | Npos n :: rest, _ => lemmas_in lemma (n :: so_far) rest
  | N0 :: rest, None => lemmas_in (Some (map literal_of so_far)) [] rest
  | N0 :: rest, Some lemma => (lemma, rev' so_far) :: lemmas_in None [] rest
  end.

Definition decode (width : nat) (pages : list (list text)) : list (clause * list positive) :=
  let read line := match line with Text (Number.UIntHexadecimal digits) => numbers width width 0 (nibbles digits) | _ => [] end in
  lemmas_in None [] (flat_map (flat_map read) pages).
