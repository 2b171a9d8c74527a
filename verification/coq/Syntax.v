(** The words that models are written in. Each stands for expressions and statements of [Language].

    This file is trusted. *)

From Coq Require Import ZArith List.
From PlcBip Require Export Table Language.
Import ListNotations.
Local Open Scope Z_scope.

Coercion Const : Z >-> expr.
Coercion Var : variable >-> expr.

(** * Types, as the functions that wrap a result into them *)

Definition SINT := Wrap (Integer true 7).
Definition INT := Wrap (Integer true 15).
Definition DINT := Wrap (Integer true 31).
Definition LINT := Wrap (Integer true 63).
Definition USINT := Wrap (Integer false 8).
Definition UINT := Wrap (Integer false 16).
Definition UDINT := Wrap (Integer false 32).
Definition ULINT := Wrap (Integer false 64).

(** * Expressions *)

Definition TRUE := Const 1.
Definition FALSE := Const 0.
Definition MS (count : Z) := Const (count * 1000000).
Definition MIN := Apply Min.
Definition MAX := Apply Max.
Definition Not (e : expr) := Apply Equal e FALSE.
Definition And (a b : expr) := Select a b FALSE.
Definition Or (a b : expr) := Select a TRUE b.
Definition all_of := fold_right And TRUE.
Definition any_of := fold_right Or FALSE.

(** The first item for [index = first], and so on. Any other index gives the last. *)
Fixpoint numbered {A} (choose : expr -> A -> A -> A) (none : A) (index : expr) (first : Z)
    (items : list A) : A :=
  match items with
  | [] => none
  | [last] => last
  | item :: rest => choose (Apply Equal index first) item (numbered choose none index (first + 1) rest)
  end.

Definition ELEMENT (index : expr) := numbered Select FALSE index 0.

(** * Statements *)

Definition DO := fold_right Seq Skip.
Definition CASE (index : expr) := numbered If Skip index 0.
Definition FAIL := Seq (Report RuntimeError) Stop.

Fixpoint ONE_OF (alternatives : list stmt) : stmt :=
  match alternatives with
  | [] => Assume FALSE
  | [last] => last
  | first :: rest => Either first (ONE_OF rest)
  end.

(** Runs [body], and then again while [again] holds. Each certificate proves that [passes] is enough. *)
Definition LOOP (passes : N) (body : stmt) (again : expr) : stmt :=
  N.iter passes (fun rest => Seq body (If again rest Skip)) (Seq (Report LongLoop) Stop).

(** A hundred years. A behaviour counts for as long as no clock is older. *)
Definition horizon : Z := 36600 * 86400 * 1000000000.

(** A clock holds its age. *)
Definition ELAPSE (time : expr) (clocks : list variable) : stmt :=
  let age (clock : variable) :=
    Seq (Assign clock (Apply Add clock time)) (Assume (Not (Apply Less horizon clock))) in
  DO (map age clocks).

Declare Scope plc_scope.
Delimit Scope plc_scope with plc.

(** A list of expressions, in which a variable or a number may stand. *)
Notation "<[ a ; .. ; b ]>" := (@cons expr a .. (@cons expr b nil) ..) : plc_scope.
Notation "a + b" := (Apply Add a b) : plc_scope.
Notation "a - b" := (Apply Subtract a b) : plc_scope.
Notation "a * b" := (Apply Multiply a b) : plc_scope.
Notation "a / b" := (Apply Divide a b) : plc_scope.
Notation "a 'MOD' b" := (Apply Modulo a b) (at level 40, left associativity) : plc_scope.
Notation "a == b" := (Apply Equal a b) (at level 70) : plc_scope.
Notation "a <> b" := (Not (Apply Equal a b)) : plc_scope.
Notation "a < b" := (Apply Less a b) : plc_scope.
Notation "a >= b" := (Not (Apply Less a b)) : plc_scope.
Notation "a > b" := (Apply Less b a) (only parsing) : plc_scope.
Notation "a <= b" := (Not (Apply Less b a)) (only parsing) : plc_scope.
Notation "'NOT' e" := (Not e) (at level 35, right associativity) : plc_scope.
Notation "a 'AND' b" := (And a b) (at level 76, left associativity) : plc_scope.
Notation "a 'OR' b" := (Or a b) (at level 78, left associativity) : plc_scope.
Notation "x ::= e" := (Assign x e) (at level 90) : plc_scope.
Notation "'IF' e 'THEN' a 'ELSE' b" := (If e (DO a) (DO b))
  (at level 91, e at level 89, a at level 0, b at level 0) : plc_scope.
Notation "'WHEN' e 'THEN' a" := (If e (DO a) Skip) (at level 91, e at level 89, a at level 0) : plc_scope.

Definition store_of (entries : list (variable * Z)) : store :=
  table_of 0 (map (fun '(x, z) => (number_of x, z)) entries).
