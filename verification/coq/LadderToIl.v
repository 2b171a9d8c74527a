(** The translation of ladders to stack IL that [plcbip export --to il] makes, and the proof that
    it keeps their meaning. The file ends in this theorem:

      translate p rungs = Some c -> il_scan cycle jumps c m = ladder_scan p jumps rungs m

    It holds for each bound on the jumps, so the code also runs forever just where the ladder does. *)

From Coq Require Import ZArith Bool List.
From PlcBip Require Import Table StackIl Ladder.
Import ListNotations.

(** * The translation *)

(** Joins the top of the stack with [f], which the code [pushed] pushes. One contact needs no
    stack operator. *)
Definition join (op : operation) (f : front) (pushed : code) : code :=
  match f with
  | Contact x => [With op (AtBit x)]
  | NegatedContact x => [WithNot op (AtBit x)]
  | _ => pushed ++ [Merge op]
  end.

(** Pushes whether [f] conducts. *)
Fixpoint push (f : front) : code :=
  match f with
  | Contact x => [LD (AtBit x)]
  | NegatedContact x => [LDN (AtBit x)]
  | Series a b => push a ++ join AND b (push b)
  | Parallel a b => push a ++ join OR b (push b)
  end.

Definition output (c : coil) : instruction :=
  match kind c with
  | Plain => ST (AtBit (target c))
  | Negated => STN (AtBit (target c))
  | Setting => SR (target c)
  | Resetting => RS (target c)
  end.

(** Pops the power that flows into [r]. *)
Fixpoint consume (r : rear) : code :=
  match r with
  | Output c => [output c]
  | Guarded f r => join AND f (push f) ++ consume r
  | Fork a b => LPS :: consume a ++ consume b
  end.

Definition rung_code (r : rung) : code :=
  match r with
  | Rung f r => push f ++ consume r
  | JumpIf f l => push f ++ [JMPC l]
  | Mark l => [Label l]
  | Return => [RET]
  end.

Definition ladder_code : ladder -> code := flat_map rung_code.

(** The code reads each contact once, after the coils above it. That agrees with a profile only
    where those coils leave the contact alone, so other rungs are refused. *)

Fixpoint reads (f : front) : list bit :=
  match f with
  | Contact x | NegatedContact x => [x]
  | Series a b | Parallel a b => reads a ++ reads b
  end.

Fixpoint writes (r : rear) : list bit :=
  match r with
  | Output c => [target c]
  | Guarded _ r => writes r
  | Fork a b => writes a ++ writes b
  end.

Definition avoids (f : front) (written : list bit) : bool :=
  forallb (fun x => negb (existsb (Pos.eqb x) written)) (reads f).

Fixpoint is_stable (p : profile) (path : front) (written : list bit) (r : rear) : bool :=
  match r with
  | Output _ => match p with Iec => true | OpenPlc => avoids path written end
  | Guarded f r => avoids f written && is_stable p (Series path f) written r
  | Fork a b => is_stable p path written a && is_stable p path (writes a ++ written) b
  end.

Definition is_covered (p : profile) (r : rung) : bool :=
  match r with Rung f r => is_stable p f [] r | _ => true end.

Definition translate (p : profile) (rungs : ladder) : option code :=
  if forallb (is_covered p) rungs then Some (ladder_code rungs) else None.

(** * What a rung leaves alone *)

Definition differs_only_in (written : list bit) (before now : memory) : Prop :=
  forall x, existsb (Pos.eqb x) written = false -> read_bit now x = read_bit before x.

Lemma conducts_as_before f written before now :
  differs_only_in written before now -> avoids f written = true -> conducts now f = conducts before f.
Proof.
  intros same. unfold avoids.
  induction f as [x|x|a IHa b IHb|a IHa b IHb]; cbn; rewrite ?forallb_app, andb_true_iff;
    intros [first second].
  1, 2: now rewrite same by now apply negb_true_iff.
  all: now rewrite IHa, IHb.
Qed.

Lemma drive_changes_its_target c power written before now :
  differs_only_in written before now ->
  differs_only_in (target c :: written) before (drive c power now).
Proof.
  intros same x. cbn. rewrite orb_false_iff. intros [other unwritten].
  rewrite <- (same x unwritten). unfold drive, read_bit.
  destruct (kind c), power; cbn; now rewrite ?get_set, ?other.
Qed.

Lemma rear_changes_its_targets p before r : forall path written now,
  differs_only_in written before now ->
  differs_only_in (writes r ++ written) before (fold_left (energize p before) (circuits path r) now).
Proof.
  induction r as [c|f r IH|a IHa b IHb]; intros path written now same; cbn.
  - now apply drive_changes_its_target.
  - now apply IH.
  - intros x unwritten. rewrite fold_left_app. apply (IHb _ _ _ (IHa path _ _ same)).
    rewrite !existsb_app in *. now rewrite orb_assoc, (orb_comm (existsb _ (writes b))).
Qed.

(** * Labels *)

Definition has_no_label (c : code) : Prop := forall l rest, code_after l (c ++ rest) = code_after l rest.

Lemma no_label_app a b : has_no_label a -> has_no_label b -> has_no_label (a ++ b).
Proof. intros in_a in_b l rest. now rewrite <- app_assoc, in_a, in_b. Qed.

Lemma no_label_in_join op f pushed : has_no_label pushed -> has_no_label (join op f pushed).
Proof. intros none. destruct f; try easy; now apply no_label_app. Qed.

Lemma no_label_in_push f : has_no_label (push f).
Proof. induction f; try easy; cbn; auto using no_label_app, no_label_in_join. Qed.

Lemma no_label_in_consume r : has_no_label (consume r).
Proof.
  induction r as [[[] x]|f r IH|a IHa b IHb]; try easy.
  - cbn. auto using no_label_app, no_label_in_join, no_label_in_push.
  - exact (no_label_app _ _ IHa IHb).
Qed.

Lemma labels_agree l rungs :
  code_after l (ladder_code rungs) = option_map ladder_code (rungs_below l rungs).
Proof.
  induction rungs as [|[f r|f to|here|] below IH]; cbn; auto.
  - now rewrite <- app_assoc, no_label_in_push, no_label_in_consume.
  - now rewrite <- app_assoc, no_label_in_push.
  - now destruct (Pos.eqb here l).
Qed.

Lemma covered_below p l rungs below :
  forallb (is_covered p) rungs = true -> rungs_below l rungs = Some below ->
  forallb (is_covered p) below = true.
Proof.
  induction rungs as [|r rungs IH]; cbn; [easy|].
  rewrite andb_true_iff. intros [_ covered]. destruct r as [| |here|]; auto.
  destruct (Pos.eqb here l); [congruence|auto].
Qed.

(** * The code does what the rungs do *)

Section Simulation.
  Context (cycle : Z) (p : profile).
  Let run := run_straight cycle.

  Definition pushes (c : code) (f : front) : Prop :=
    forall rest stack m, run (c ++ rest) stack m = run rest (Boolean (conducts m f) :: stack) m.

  Lemma join_joins op (meaning : bool -> bool -> bool) f pushed :
    (forall a b, on_booleans op a b = Some (Boolean (meaning a b))) -> pushes pushed f ->
    forall rest top stack m,
      run (join op f pushed ++ rest) (Boolean top :: stack) m
      = run rest (Boolean (meaning top (conducts m f)) :: stack) m.
  Proof.
    intros means does_push rest top stack m.
    destruct f; cbn [join]; rewrite <- ?app_assoc, ?does_push; cbn; now rewrite means.
  Qed.

  Lemma push_pushes f : pushes (push f) f.
  Proof.
    induction f as [x|x|a IHa b IHb|a IHa b IHb]; intros rest stack m; try reflexivity;
      cbn [push]; rewrite <- app_assoc, IHa.
    - now apply (join_joins AND andb).
    - now apply (join_joins OR orb).
  Qed.

  Lemma output_drives c power rest stack m :
    run (output c :: rest) (Boolean power :: stack) m = run rest stack (drive c power m).
  Proof. now destruct c as [[] x]. Qed.

  Lemma consume_energizes before r : forall path written now rest stack,
    is_stable p path written r = true -> differs_only_in written before now ->
    run (consume r ++ rest) (Boolean (conducts before path) :: stack) now
    = run rest stack (fold_left (energize p before) (circuits path r) now).
  Proof.
    induction r as [c|f r IH|a IHa b IHb]; intros path written now rest stack stable same;
      cbn [consume circuits is_stable app] in *.
    - rewrite output_drives. destruct p; cbn; [easy|].
      now rewrite (conducts_as_before _ _ _ _ same stable).
    - apply andb_true_iff in stable as [avoided stable].
      rewrite <- app_assoc, (join_joins AND andb) by auto using push_pushes.
      rewrite (conducts_as_before _ _ _ _ same avoided).
      exact (IH (Series path f) _ _ _ _ stable same).
    - apply andb_true_iff in stable as [upper lower].
      unfold run at 1. cbn [run_straight execute]. fold run.
      rewrite <- app_assoc, (IHa _ _ _ _ _ upper same), fold_left_app.
      apply (IHb _ _ _ _ _ lower). now apply rear_changes_its_targets.
  Qed.

  Definition agrees (c : control) (descent : memory * option label) : Prop :=
    match descent with
    | (m, Some l) => c = Jumped l [] m
    | (m, None) => c = Onward [] m \/ c = Returned m
    end.

  Lemma code_descends rungs : forall m,
    forallb (is_covered p) rungs = true -> agrees (run (ladder_code rungs) [] m) (descend p rungs m).
  Proof.
    induction rungs as [|r below IH]; intros m covered; [now left|].
    apply andb_true_iff in covered as [stable covered].
    destruct r as [f r|f l|l|]; cbn [ladder_code flat_map rung_code descend].
    - rewrite <- app_assoc, push_pushes, (consume_energizes m r f []) by easy. now apply IH.
    - rewrite <- app_assoc, push_pushes. destruct (conducts m f); [reflexivity|now apply IH].
    - now apply IH.
    - now right.
  Qed.

  Lemma code_runs_the_rungs whole : forallb (is_covered p) whole = true ->
    forall jumps rungs m, forallb (is_covered p) rungs = true ->
    run_code cycle jumps (ladder_code whole) (ladder_code rungs) [] m = run_rungs p jumps whole rungs m.
  Proof.
    intros all_covered.
    induction jumps as [|jumps IH]; intros rungs m covered; cbn [run_code run_rungs];
      generalize (code_descends rungs m covered); unfold run;
      destruct (descend p rungs m) as [next [l|]].
    2, 4: now intros [-> | ->].
    all: intros ->; try reflexivity.
    rewrite labels_agree. destruct (rungs_below l whole) eqn:found; [|reflexivity].
    exact (IH _ _ (covered_below _ _ _ _ all_covered found)).
  Qed.
End Simulation.

Theorem translation_keeps_meaning p rungs c :
  translate p rungs = Some c ->
  forall cycle jumps m, il_scan cycle jumps c m = ladder_scan p jumps rungs m.
Proof.
  unfold translate. destruct (forallb (is_covered p) rungs) eqn:covered; [|easy].
  intros [= <-] cycle jumps m. now apply code_runs_the_rungs.
Qed.
