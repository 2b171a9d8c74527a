(** Tables with positive numbers as keys, as binary tries. A missing key has a default value. *)

From Coq Require Import PArith List.

Inductive table (A : Type) := Empty | Node (evens : table A) (value : A) (odds : table A).
Arguments Empty {A}.
Arguments Node {A}.

Section Access.
  Context {A : Type} (default : A).

  Definition evens (t : table A) := match t with Empty => Empty | Node l _ _ => l end.
  Definition root (t : table A) := match t with Empty => default | Node _ v _ => v end.
  Definition odds (t : table A) := match t with Empty => Empty | Node _ _ r => r end.

  Fixpoint get (key : positive) (t : table A) : A :=
    match t with
    | Empty => default
    | Node l v r => match key with xH => v | xO rest => get rest l | xI rest => get rest r end
    end.

  Fixpoint set (key : positive) (v : A) (t : table A) : table A :=
    match key with
    | xH => Node (evens t) v (odds t)
    | xO rest => Node (set rest v (evens t)) (root t) (odds t)
    | xI rest => Node (evens t) (root t) (set rest v (odds t))
    end.

  Definition table_of (entries : list (positive * A)) : table A :=
    fold_right (fun '(key, v) => set key v) Empty entries.

  Lemma get_empty key : get key Empty = default.
  Proof. now destruct key. Qed.

  Lemma get_step key t :
    get key t = match key with
                | xH => root t | xO rest => get rest (evens t) | xI rest => get rest (odds t)
                end.
  Proof. destruct key, t; cbn; now rewrite ?get_empty. Qed.

  Lemma get_set key other v t : get other (set key v t) = if Pos.eqb other key then v else get other t.
  Proof.
    revert other t.
    induction key as [key IH|key IH|]; intros other t; rewrite (get_step other t);
      destruct other; cbn; now rewrite ?IH.
  Qed.
End Access.

Fixpoint map_table {A B} (f : A -> B) (t : table A) : table B :=
  match t with Empty => Empty | Node l v r => Node (map_table f l) (f v) (map_table f r) end.

Lemma get_map {A B} (f : A -> B) default key t :
  get (f default) key (map_table f t) = f (get default key t).
Proof. revert t. induction key; intros []; cbn; auto. Qed.
