(** Expressions and statements as gates. The gates follow every execution that is not void. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From PlcBip Require Import Table Language Safety Gates Bits Numbers.
Import ListNotations.
Local Open Scope Z_scope.

Definition memory := table number.
Definition nothing := constant 0.

Fixpoint evaluate (before now : memory) (e : expr) : builder number :=
  match e with
  | Const z => ret (constant z)
  | Var x => ret (get nothing (number_of x) now)
  | Old e => evaluate before before e
  | Apply op a b => x <- evaluate before now a ;; y <- evaluate before now b ;; operate op x y
  | Wrap t e => n <- evaluate before now e ;; wrap_number t n
  | ShiftRight e places => n <- evaluate before now e ;; shift_number places n
  | Select c a b =>
      n <- evaluate before now c ;; l <- truth n ;;
      match l with
      | Known true => evaluate before now a
      | Known false => evaluate before now b
      | _ => x <- evaluate before now a ;; y <- evaluate before now b ;; choose l x y
      end
  end.

Definition test (before now : memory) (e : expr) := n <- evaluate before now e ;; truth n.

Fixpoint merge_empty (c : literal) (b : memory) : builder memory :=
  match b with
  | Empty => ret Empty
  | Node l n r => l <- merge_empty c l ;; n <- choose c nothing n ;; r <- merge_empty c r ;; ret (Node l n r)
  end.

Fixpoint merge (c : literal) (a b : memory) : builder memory :=
  match a with
  | Empty => merge_empty c b
  | Node l n r => l <- merge c l (evens b) ;; n <- choose c n (root nothing b) ;; r <- merge c r (odds b) ;; ret (Node l n r)
  end.

Record progress := Progress {
  contents : memory;
  alive : literal; (* neither void nor stopped *)
  raised : literal (* a forbidden event has been reported *)
}.

(** With the condition that the statement has stopped after a forbidden event. *)
Definition result := (progress * literal)%type.

Definition is_dead (p : progress) := same_literal (alive p) (Known false).

Definition join (c : literal) (a b : result) : builder result :=
  let '((p, p_fails), (q, q_fails)) := (a, b) in
  fails <- mux c p_fails q_fails ;;
  lives <- mux c (alive p) (alive q) ;;
  if is_dead p then ret (Progress (contents q) lives (raised q), fails)
  else if is_dead q then ret (Progress (contents p) lives (raised p), fails)
  else m <- merge c (contents p) (contents q) ;; r <- mux c (raised p) (raised q) ;; ret (Progress m lives r, fails).

Section Encoding.
  Variables (forbidden : list event) (from : source) (before : memory).

  Fixpoint perform (place : positive) (c : stmt) (p : progress) : builder result :=
    let now := contents p in
    let go_on m l := ret (Progress m l (raised p), Known false) in
    match c with
    | Skip => ret (p, Known false)
    | Assign x e => n <- evaluate before now e ;; go_on (set nothing (number_of x) n now) (alive p)
    | Choose x a b =>
        a <- evaluate before now a ;; b <- evaluate before now b ;;
        free <- unknown from place 1 (low a) (high b) ;;
        inside <- within (fst free) a b ;;
        allowed <- and (snd free) inside ;;
        l <- and (alive p) allowed ;;
        go_on (set nothing (number_of x) (fst free) now) l
    | Assume e => holds <- test before now e ;; l <- and (alive p) holds ;; go_on now l
    | Report e => ret (if is_forbidden forbidden e then Progress now (alive p) (Known true) else p, Known false)
    | Stop => fails <- and (alive p) (raised p) ;; ret (Progress now (Known false) (raised p), fails)
    | Seq a b =>
        first <- perform place~0 a p ;;
        if is_dead (fst first) then ret first else
        second <- perform place~1 b (fst first) ;; fails <- or (snd first) (snd second) ;; ret (fst second, fails)
    | If e a b =>
        l <- test before now e ;;
        match l with
        | Known true => perform place~0 a p
        | Known false => perform place~1 b p
        | _ => x <- perform place~0 a p ;; y <- perform place~1 b p ;; join l x y
        end
    | Either a b => l <- input from place 0 ;; x <- perform place~0 a p ;; y <- perform place~1 b p ;; join l x y
    end.
End Encoding.

Section Soundness.
  Context {w : world}.

  Definition describes (m : memory) (s : store) := forall key, denotes (get nothing key m) (get 0 key s).

  Lemma describes_set m s x n z : describes m s -> denotes n z -> describes (set nothing (number_of x) n m) (write s x z).
  Proof. intros old new key. unfold write. rewrite !get_set. now destruct (Pos.eqb _ _). Qed.

  Lemma evaluate_spec e : forall before now,
    yields (evaluate before now e) (fun n => forall b s, describes before b -> describes now s -> denotes n (eval b s e)).
  Proof.
    induction e as [|x| | | | |c IHc x IHx y IHy]; intros before now; cbn [evaluate eval]; follow; auto using denotes_constant.
    { intros b s _ known. apply known. }
    all: intros r; intros; match goal with truth : forall z, denotes _ z -> value _ = _ |- _ =>
      specialize (truth (eval b s c) ltac:(eauto)) || specialize (truth (eval b0 s c) ltac:(eauto)) end.
    1-2: destruct (_ =? 0); (discriminate || auto).
    match goal with chosen : forall z, denotes (if value _ then _ else _) z -> _, truth : value _ = _ |- _ =>
      apply chosen; rewrite truth end. destruct (_ =? 0); cbn [negb]; auto.
  Qed.
  Hint Resolve evaluate_spec : gates.

  Lemma test_spec before now e : yields (test before now e)
    (fun l => forall b s, describes before b -> describes now s -> value l = negb (eval b s e =? 0)).
  Proof. unfold test. follow. auto. Qed.

  Definition merges c (a b m : memory) :=
    forall key z, denotes (get nothing key (if value c then a else b)) z -> denotes (get nothing key m) z.

  Lemma merges_node c a b l n r :
    merges c (evens a) (evens b) l -> merges c (odds a) (odds b) r ->
    (forall z, denotes (if value c then root nothing a else root nothing b) z -> denotes n z) -> merges c a b (Node l n r).
  Proof. unfold merges. intros ? ? ? key z. rewrite get_step. destruct key, (value c); cbn [get]; auto. Qed.

  Lemma merge_empty_spec c b : yields (merge_empty c b) (merges c Empty b).
  Proof.
    induction b; cbn [merge_empty]; follow; [unfold merges; now destruct (value c) | intros; now apply merges_node].
  Qed.

  Lemma merge_spec c a : forall b, yields (merge c a b) (merges c a b).
  Proof. induction a; intros b; cbn [merge]; [apply merge_empty_spec | follow; intros; now apply merges_node]. Qed.
  Hint Resolve test_spec merge_spec : gates.

  Variable forbidden : list event.

  Definition tracks (p : progress) (s : store) (events : list event) :=
    describes (contents p) s /\ value (alive p) = true
    /\ (existsb (is_forbidden forbidden) events = true -> value (raised p) = true).

  Definition follows (r : result) (o : outcome) : Prop :=
    match o with
    | Void => True
    | Going s events => tracks (fst r) s events
    | Stopped events => existsb (is_forbidden forbidden) events = true -> value (snd r) = true
    end.

  Lemma dead_tracks_nothing p s events : is_dead p = true -> ~ tracks p s events.
  Proof. intros dead%same_literal_equal (_ & lives & _). now rewrite dead in lives. Qed.

  Lemma join_spec c a b : yields (join c a b) (fun r => forall o, follows (if value c then a else b) o -> follows r o).
  Proof.
    destruct a as [p p_fails], b as [q q_fails]. unfold join.
    pose proof (dead_tracks_nothing p) as p_dead. pose proof (dead_tracks_nothing q) as q_dead.
    follow; unfold merges; intros; destruct o as [|s events|]; try exact I;
      try specialize (p_dead s events); try specialize (q_dead s events);
      destruct (value c); unfold follows, tracks, describes in *; cbn [fst snd contents alive raised] in *;
      intuition (congruence || auto).
  Qed.
  Hint Resolve join_spec : gates.

  Lemma perform_spec from before c : forall place p, yields (perform forbidden from before place c p)
    (fun r => forall b s events, describes before b -> tracks p s events -> follows r (exec (oracles from) b place c s events)).
  Proof.
    induction c as [|x e|x l h|e|e| |x IHx y IHy|e x IHx y IHy|x IHx y IHy]; intros place p; cbn [perform exec].
    - now follow.
    - follow. intros evaluated b s events ? (? & ? & ?). split; cbn; auto using describes_set.
    - follow. intros lives allowed inside free upper lower b s events known_b (known & was_alive & ?).
      specialize (upper b s known_b known). specialize (lower b s known_b known).
      destruct ((_ <=? _) && _) eqn:between; [|exact I].
      destruct (free (oracles from place)) as [chosen fits]; [destruct upper as [_ ?], lower as [_ ?]; lia..|].
      repeat apply conj; cbn [fst contents alive raised]; auto using describes_set.
      rewrite lives, allowed, was_alive, fits. eapply inside; eauto. lia.
    - follow. intros lives tested b s events ? (? & was_alive & ?). rewrite (tested b s), was_alive in lives by assumption.
      now destruct (_ =? 0).
    - follow. intros b s events _ (? & ? & ?). unfold follows, tracks. cbn [existsb]. now destruct (is_forbidden forbidden e).
    - follow. intros fails b s events _ (_ & was_alive & was_raised) bad. cbn [snd]. now rewrite fails, was_alive, was_raised.
    - follow.
      + intros first b s events known tracked. specialize (first b s events known tracked).
        destruct (exec _ _ _ x _ _); auto. now apply dead_tracks_nothing in first.
      + intros fails second first b s events known tracked. specialize (first b s events known tracked).
        destruct (exec _ _ _ x _ _) as [|t later|]; cbn [follows snd] in *; [exact I | | rewrite fails; intuition].
        specialize (second b t later known first).
        destruct (exec _ _ _ y _ _); cbn [follows fst snd] in *; auto. rewrite fails. intuition.
    - eapply yields_bind; [apply test_spec|]. intros [[]|q n]; follow.
      1-2: intros r taken tested b s events known tracked; specialize (tested b s known (proj1 tracked));
        destruct (_ =? 0); (discriminate || auto).
      intros r joined second first tested b s events known tracked. apply joined.
      rewrite (tested b s known (proj1 tracked)). destruct (_ =? 0); cbn [negb]; auto.
    - follow. intros r joined second first picked b s events known tracked. apply joined.
      rewrite picked. change (Nat.iter 0 _ ?z) with z. destruct (Z.odd _); auto.
  Qed.
End Soundness.

#[global] Hint Resolve test_spec join_spec perform_spec : gates.
