(** What a model means: expressions, statements, and the states that a machine can reach.

    This file is trusted. Arithmetic is exact, and wraps only where a model says [Wrap]. *)

From Coq Require Import ZArith List String.
From PlcBip Require Import Table.
Import ListNotations.
Local Open Scope Z_scope.

(** * Machine integers *)

(** The numbers below [2 ^ magnitude], from 0 or, if signed, from [- 2 ^ magnitude]. *)
Record integer := Integer { signed : bool; magnitude : nat }.

Definition bound (t : integer) : Z := 2 ^ Z.of_nat (magnitude t).
Definition least (t : integer) : Z := if signed t then - bound t else 0.
Definition wrap (t : integer) (z : Z) : Z := least t + (z - least t) mod (bound t - least t).

(** * Expressions. FALSE is 0, TRUE is 1, and a time is in nanoseconds. *)

Record variable := Slot { number_of : positive }.
Definition store := table Z.
Definition read (s : store) (x : variable) : Z := get 0 (number_of x) s.
Definition write (s : store) (x : variable) (z : Z) : store := set 0 (number_of x) z s.

Inductive operator :=
  Add | Subtract | Multiply | Divide | Modulo | Min | Max | BitAnd | BitOr | BitXor | Less | Equal.

Definition apply (op : operator) (a b : Z) : Z :=
  match op with
  | Add => a + b
  | Subtract => a - b
  | Multiply => a * b
  | Divide => if b =? 0 then 0 else Z.quot a b
  | Modulo => if b =? 0 then 0 else Z.rem a b
  | Min => if b <? a then b else a
  | Max => if a <? b then b else a
  | BitAnd => Z.land a b
  | BitOr => Z.lor a b
  | BitXor => Z.lxor a b
  | Less => Z.b2z (a <? b)
  | Equal => Z.b2z (a =? b)
  end.

Inductive expr :=
| Const (z : Z)
| Var (x : variable)
| Old (e : expr) (* as it was before the step *)
| Apply (op : operator) (a b : expr)
| Wrap (t : integer) (e : expr)
| ShiftRight (e : expr) (places : nat)
| Select (condition if_so if_not : expr).

Fixpoint eval (before now : store) (e : expr) : Z :=
  match e with
  | Const z => z
  | Var x => read now x
  | Old e => eval before before e
  | Apply op a b => apply op (eval before now a) (eval before now b)
  | Wrap t e => wrap t (eval before now e)
  | ShiftRight e places => eval before now e / 2 ^ Z.of_nat places
  | Select c a b => if eval before now c =? 0 then eval before now b else eval before now a
  end.

Definition holds (e : expr) (s : store) : Prop := eval s s e <> 0.

(** * Statements *)

Inductive event :=
| Violation (property : string)
| RuntimeError
| Deadlock
| LongLoop. (* A loop has made more passes than the model provides for. *)

Inductive stmt :=
| Skip
| Assign (x : variable) (e : expr)
| Choose (x : variable) (low high : expr)
| Assume (e : expr)
| Report (e : event)
| Stop
| Seq (a b : stmt)
| If (condition : expr) (a b : stmt)
| Either (a b : stmt).

Inductive outcome :=
| Void (* An assumption has failed, so this is no behaviour. *)
| Going (s : store) (events : list event)
| Stopped (events : list event).

(** An oracle makes the free choices. Each place in a statement asks it with another number. *)
Definition oracle := positive -> Z.

Fixpoint exec (o : oracle) (before : store) (place : positive) (c : stmt) (s : store)
    (events : list event) : outcome :=
  match c with
  | Skip => Going s events
  | Assign x e => Going (write s x (eval before s e)) events
  | Choose x low high =>
      if andb (eval before s low <=? o place) (o place <=? eval before s high)
      then Going (write s x (o place)) events
      else Void
  | Assume e => if eval before s e =? 0 then Void else Going s events
  | Report e => Going s (e :: events)
  | Stop => Stopped events
  | Seq a b =>
      match exec o before place~0 a s events with
      | Going s events => exec o before place~1 b s events
      | ended => ended
      end
  | If e a b =>
      if eval before s e =? 0 then exec o before place~1 b s events else exec o before place~0 a s events
  | Either a b =>
      if Z.odd (o place) then exec o before place~0 a s events else exec o before place~1 b s events
  end.

Definition run (o : oracle) (c : stmt) (s : store) : outcome := exec o s 1 c s [].

(** * Machines *)

(** After [prologue], any move whose guard holds can be the next step. *)
Record machine := Machine { declared : store; prologue : stmt; moves : list (expr * stmt) }.

(** The outcomes of all steps of all behaviours. *)
Inductive happens (m : machine) : outcome -> Prop :=
| at_first o : happens m (run o (prologue m) (declared m))
| next_step s events guard action o :
    happens m (Going s events) -> In (guard, action) (moves m) -> holds guard s ->
    happens m (run o action s).

Definition reachable (m : machine) (s : store) : Prop := exists events, happens m (Going s events).

Definition events_of (result : outcome) : list event :=
  match result with Void => [] | Going _ events | Stopped events => events end.

(** The form of all theorems about a model. *)
Definition never (m : machine) (e : event) : Prop :=
  forall result, happens m result -> ~ In e (events_of result).
