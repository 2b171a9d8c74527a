(** And-inverter graphs under construction, and a logic for the programs that build them.

    The logic speaks of one [world], which gives every wire a value. A program [yields] a fact if
    that holds in the world whenever the finished graph does. *)

From Coq Require Import ZArith List Bool.
From PlcBip Require Import Table Language.
Import ListNotations.

Inductive literal := Known (b : bool) | Wire (polarity : bool) (node : positive).

(** Which oracle an input reads: the one that holds the state, or one of a stage of a round. *)
Inductive source := State | Picks (stage : nat) | Values (stage : nat).

Inductive gate := Both (a b : literal) | Input (from : source) (place : positive) (digit : nat).

Record graph := Graph {
  unused : positive;
  gates : list (positive * gate); (* the newest first *)
  shared : table (table (option positive))
}.

Definition builder (A : Type) := graph -> A * graph.
Definition ret {A} (a : A) : builder A := fun g => (a, g).
Definition bind {A B} (m : builder A) (k : A -> builder B) : builder B := fun g => let (a, g) := m g in k a g.
Notation "x <- m ;; k" := (bind m (fun x => k)) (at level 61, m at next level, right associativity).

Definition neg (l : literal) := match l with Known b => Known (negb b) | Wire p n => Wire (negb p) n end.
Definition code (p : bool) (n : positive) := if p then xO n else xI n.

Definition same_literal (a b : literal) : bool :=
  match a, b with
  | Known x, Known y => eqb x y
  | Wire p n, Wire q m => if eqb p q then Pos.eqb n m else false
  | _, _ => false
  end.

Lemma same_literal_equal a b : same_literal a b = true -> a = b.
Proof. destruct a as [[]|[] n], b as [[]|[] m]; cbn; try easy; now intros ->%Pos.eqb_eq. Qed.

Definition input from place digit : builder literal := fun g =>
  (Wire true (unused g), Graph (Pos.succ (unused g)) ((unused g, Input from place digit) :: gates g) (shared g)).

Definition and_gate p n q m : builder literal := fun g =>
  let row := get Empty (code p n) (shared g) in
  match get None (code q m) row with
  | Some node => (Wire true node, g)
  | None =>
      (Wire true (unused g),
       Graph (Pos.succ (unused g)) ((unused g, Both (Wire p n) (Wire q m)) :: gates g)
             (set Empty (code p n) (set None (code q m) (Some (unused g)) row) (shared g)))
  end.

Definition and (a b : literal) : builder literal :=
  match a, b with
  | Known x, _ => ret (if x then b else a)
  | _, Known y => ret (if y then a else b)
  | Wire p n, Wire q m =>
      match Pos.compare n m with
      | Eq => ret (if eqb p q then a else Known false)
      | Lt => and_gate q m p n
      | Gt => and_gate p n q m
      end
  end.

Definition or (a b : literal) := neither <- and (neg a) (neg b) ;; ret (neg neither).

Definition mux (c a b : literal) : builder literal :=
  if same_literal a b then ret a else
  match a, b with
  | Known true, _ => or c b
  | _, Known true => or (neg c) a
  | _, _ => x <- and c a ;; y <- and (neg c) b ;; or x y
  end.

Definition xor (a b : literal) := mux a (neg b) b.
Definition majority (a b c : literal) := x <- and a b ;; y <- or a b ;; z <- and c y ;; or x z.

(** * The logic *)

Class world := World { oracles : source -> oracle; wires : positive -> bool }.

Section Logic.
  Context {w : world}.

  Definition value (l : literal) : bool :=
    match l with Known b => b | Wire p n => if p then wires n else negb (wires n) end.

  Definition meaning (g : gate) : bool :=
    match g with
    | Both a b => value a && value b
    | Input from place digit => Z.odd (Nat.iter digit Z.div2 (oracles from place))
    end.

  Definition obeys (all : list (positive * gate)) := Forall (fun '(node, g) => wires node = meaning g) all.

  Definition shares_rightly (g : graph) := forall p n q m node,
    get None (code q m) (get Empty (code p n) (shared g)) = Some node ->
    wires node = value (Wire p n) && value (Wire q m).

  Definition yields {A} (m : builder A) (fact : A -> Prop) := forall g,
    obeys (gates (snd (m g))) ->
    obeys (gates g) /\ (shares_rightly g -> shares_rightly (snd (m g)) /\ fact (fst (m g))).

  Lemma yields_ret {A} (a : A) (fact : A -> Prop) : fact a -> yields (ret a) fact.
  Proof. now split. Qed.

  Lemma yields_weaker {A} (m : builder A) (strong weak : A -> Prop) :
    yields m strong -> (forall a, strong a -> weak a) -> yields m weak.
  Proof. intros known weaker g obeyed. destruct (known g obeyed). intuition. Qed.

  (** What the first program yields is only known if the second leaves the graph in place. *)
  Lemma yields_bind {A B} (m : builder A) (k : A -> builder B) (first : A -> Prop) (fact : B -> Prop) :
    yields m first -> (forall a, yields (k a) (fun b => first a -> fact b)) -> yields (bind m k) fact.
  Proof.
    intros one two g. unfold bind. specialize (one g). destruct (m g) as [a between].
    intros obeyed. destruct (two a between obeyed). cbn in one. intuition.
  Qed.

  Lemma value_neg l : value (neg l) = negb (value l).
  Proof. destruct l as [|[] n]; cbn; now rewrite ?negb_involutive. Qed.

  Lemma input_spec from place digit :
    yields (input from place digit) (fun l => value l = Z.odd (Nat.iter digit Z.div2 (oracles from place))).
  Proof. intros g obeyed. now inversion obeyed. Qed.

  Lemma same_code p n q m : Pos.eqb (code p n) (code q m) = true -> p = q /\ n = m.
  Proof. destruct p, q; cbn; try easy; now intros ->%Pos.eqb_eq. Qed.

  Lemma and_gate_spec p n q m : yields (and_gate p n q m) (fun l => value l = value (Wire p n) && value (Wire q m)).
  Proof.
    intros g. unfold and_gate. cbv zeta. destruct (get None _ _) eqn:found; cbn [fst snd gates]; intros obeyed.
    - split; [assumption|]. intros sharing. split; [assumption | exact (sharing _ _ _ _ _ found)].
    - inversion_clear obeyed as [|? ? new older]. split; [assumption|]. intros sharing. split; [|exact new].
      intros p' n' q' m' node. cbn [shared]. rewrite get_set.
      destruct (Pos.eqb (code p' n') _) eqn:row; [apply same_code in row as [-> ->] | apply sharing].
      rewrite get_set. destruct (Pos.eqb (code q' m') _) eqn:column; [apply same_code in column as [-> ->] | apply sharing].
      now intros [= <-].
  Qed.
End Logic.

Create HintDb gates.
#[global] Hint Resolve input_spec and_gate_spec : gates.

(** Goes through a program by the lemmas in [gates] and in the context, and leaves what follows from them. *)
Ltac follow :=
  cbv beta zeta;
  lazymatch goal with
  | |- yields (ret _) _ => apply yields_ret
  | |- yields (bind _ _) _ => eapply yields_bind; [solve [eauto 1 with gates nocore] | intro; follow]
  | |- yields (match ?x with _ => _ end) _ => destruct x eqn:?; follow
  | |- yields _ _ => eapply yields_weaker; [solve [eauto 1 with gates nocore] | cbv beta]
  end.

Section Connectives.
  Context {w : world}.

  Lemma and_spec a b : yields (and a b) (fun l => value l = value a && value b).
  Proof.
    unfold and. destruct a as [[]|p n], b as [[]|q m]; follow; rewrite ?andb_true_r, ?andb_false_r; auto.
    - apply Pos.compare_eq in Heqc as ->. destruct p, q; cbn; now destruct (wires m).
    - intros l ->. apply andb_comm.
  Qed.
  Hint Resolve and_spec : gates.

  Lemma or_spec a b : yields (or a b) (fun l => value l = value a || value b).
  Proof. unfold or. follow. rewrite !value_neg. intros ->. now destruct (value a), (value b). Qed.
  Hint Resolve or_spec : gates.

  Lemma mux_spec c a b : yields (mux c a b) (fun l => value l = if value c then value a else value b).
  Proof.
    unfold mux. destruct (same_literal a b) eqn:same.
    - apply same_literal_equal in same as ->. follow. now destruct (value c).
    - clear same. follow; rewrite ?value_neg; intros l; repeat intros ->; destruct (value c);
        cbn [andb orb negb]; now rewrite ?orb_false_r.
  Qed.
  Hint Resolve mux_spec : gates.

  Lemma xor_spec a b : yields (xor a b) (fun l => value l = xorb (value a) (value b)).
  Proof. unfold xor. follow. rewrite value_neg. intros l ->. now destruct (value a), (value b). Qed.

  Lemma majority_spec a b c :
    yields (majority a b c) (fun l => value l = value a && value b || value c && (value a || value b)).
  Proof. unfold majority. follow. now intros l -> -> -> ->. Qed.
End Connectives.

#[global] Hint Resolve and_spec or_spec mux_spec xor_spec majority_spec : gates.
