(** The words that specs are written in.

    This file is trusted. A stream has a value for each instant. Instant 0 comes before the first
    scan and holds the initial values, and instant [n] is the [n]th scan. Arithmetic is exact. *)

From Coq Require Import ZArith List Bool.
Local Open Scope Z_scope.

Definition stream (A : Type) := nat -> A.

(** * Within one instant *)

Definition const {A} (a : A) : stream A := fun _ => a.
Definition lift {A B} (f : A -> A -> B) (a b : stream A) : stream B := fun n => f (a n) (b n).
Definition negation (a : stream bool) : stream bool := fun n => negb (a n).
Definition SEL {A} (g : stream bool) (if_not if_so : stream A) : stream A :=
  fun n => if g n then if_so n else if_not n.
Definition count (a : stream bool) : stream Z := fun n => Z.b2z (a n).
Definition remainder (a b : Z) := if b =? 0 then 0 else Z.rem a b.

Declare Scope stream_scope.
Delimit Scope stream_scope with stream.
Bind Scope stream_scope with stream.
Arguments const {A} a%Z.

Notation "a + b" := (lift Z.add a b) : stream_scope.
Notation "a - b" := (lift Z.sub a b) : stream_scope.
Notation "a * b" := (lift Z.mul a b) : stream_scope.
Notation "a / b" := (lift Z.quot a b) : stream_scope.
Notation "a 'MOD' b" := (lift remainder a b) (at level 40, left associativity) : stream_scope.
Notation MIN := (lift Z.min).
Notation MAX := (lift Z.max).
Notation "a == b" := (lift Z.eqb a b) (at level 70) : stream_scope.
Notation "a < b" := (lift Z.ltb a b) : stream_scope.
Notation "a <= b" := (lift Z.leb a b) : stream_scope.
Notation "a > b" := (lift Z.ltb b a) (only parsing) : stream_scope.
Notation "a >= b" := (lift Z.leb b a) (only parsing) : stream_scope.
Notation "'NOT' a" := (negation a) (at level 35, right associativity) : stream_scope.
Notation "a 'AND' b" := (lift andb a b) (at level 76, left associativity) : stream_scope.
Notation "a 'OR' b" := (lift orb a b) (at level 78, left associativity) : stream_scope.
Notation "a ==> b" := (lift orb (negation a) b) (at level 81, right associativity) : stream_scope.
Notation "a <==> b" := (lift Bool.eqb a b) (at level 79) : stream_scope.
Local Open Scope stream_scope.

Definition all (conditions : list (stream bool)) : stream bool := fold_right (lift andb) (const true) conditions.

(** * Looking back *)

Definition scanning : stream bool := fun n => match n with O => false | S _ => true end.
Definition prev {A} (a : stream A) : stream A := fun n => a (Nat.pred n).
Definition rose (a : stream bool) := a AND NOT prev a.
Definition fell (a : stream bool) := NOT a AND prev a.

(** What a connection [[=1]] carries. *)
Definition delayed {A} (initial a : stream A) := SEL (prev scanning) initial (prev a).

(** [dt c n] is the time from the scan before to scan [n]. *)
Record clock (shortest longest : Z) := {
  dt : stream Z;
  is_forward : (0 <= shortest)%Z;
  is_paced : forall n, (shortest <= dt n <= longest)%Z
}.
Arguments dt {shortest longest}.

(** That [premise] has been true in a scan, and [response] neither then nor since. *)
Fixpoint pending (premise response : stream bool) (n : nat) : bool :=
  match n with O => false | S before => negb (response n) && (premise n || pending premise response before) end.

Section Time.
  Context {shortest longest : Z} (c : clock shortest longest).

  (** The time since the first of the scans in which [a] has been true without a break. *)
  Fixpoint age (a : stream bool) (n : nat) : Z :=
    match n with
    | O => 0
    | S before => if scanning before && a before && a n then (age a before + dt c n)%Z else 0
    end.

  Definition held (a : stream bool) (duration : stream Z) := a AND duration <= age a.

  (** False in a scan with no response, after which the next may come too late. *)
  Definition whenever (premise response : stream bool) (within : stream Z) :=
    NOT held (pending premise response) (within - const longest + const 1).
End Time.

(** * Statements *)

Definition between (low high : Z) (a : stream Z) := forall n, (low <= a n <= high)%Z.
Definition initially (a : stream bool) := a O = true.
Definition forever (a : stream bool) := forall n, a n = true.
Definition always (a : stream bool) := forall n, a (S n) = true.

(** In each scan, [guarantee] holds if [assumption] has held in all scans so far, this one included. *)
Definition ensures (assumption guarantee : stream bool) :=
  forall n, (forall k, (k <= n)%nat -> assumption (S k) = true) -> guarantee (S n) = true.

(** Something of each member of a family. *)
Definition each (size : Z) (fact : Z -> Prop) := forall i, (0 <=? i) && (i <? size) = true -> fact i.

(** For proofs by hand: spells out the operators at one instant. *)
Ltac pointwise :=
  cbv beta delta [rose fell delayed all] in *; cbn [fold_right] in *;
  cbv beta delta [const lift negation SEL count prev] in *; cbn [Nat.pred scanning] in *.
