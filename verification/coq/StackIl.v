(** What the stack dialect of Instruction List means: one scan, as a function on the memory.

    It covers BOOL, the integers, the bit strings and TIME, and has no calls but [TON]. *)

From Coq Require Import ZArith Bool List.
From PlcBip Require Import Table Language.
Import ListNotations.
Local Open Scope Z_scope.

(** * Memory. Variables have numbers, and no two of them share storage. *)

Definition bit := positive.
Record word := Word { type_of : integer; address : positive }.
Record memory := Memory { bits : table bool; words : table Z }.

Definition cleared : memory := Memory Empty Empty.

Definition read_bit (m : memory) (x : bit) : bool := get false x (bits m).
Definition read_word (m : memory) (x : word) : Z := get 0 (address x) (words m).

Definition write_bit (m : memory) (x : bit) (b : bool) : memory :=
  Memory (set false x b (bits m)) (words m).

Definition write_word (m : memory) (x : word) (z : Z) : memory :=
  Memory (bits m) (set 0 (address x) (wrap (type_of x) z) (words m)).

(** * Values. An operation gives [None] on a type error and on a division by zero. *)

Inductive value :=
| Boolean (b : bool)
| Number (t : integer) (z : Z)
| Bare (z : Z). (* a literal, which takes the type of what it meets *)

Inductive operation := AND | OR | XOR | ADD | SUB | MUL | DIV | MOD | GT | GE | EQ | NE | LE | LT.

Definition on_booleans (op : operation) (a b : bool) : option value :=
  match op with
  | AND => Some (Boolean (a && b))
  | OR => Some (Boolean (a || b))
  | XOR | NE => Some (Boolean (xorb a b))
  | EQ => Some (Boolean (eqb a b))
  | GT => Some (Boolean (a && negb b))
  | GE => Some (Boolean (a || negb b))
  | LE => Some (Boolean (negb a || b))
  | LT => Some (Boolean (negb a && b))
  | ADD | SUB | MUL | DIV | MOD => None
  end.

Definition on_numbers (result : Z -> value) (op : operation) (a b : Z) : option value :=
  match op with
  | AND => Some (result (Z.land a b))
  | OR => Some (result (Z.lor a b))
  | XOR => Some (result (Z.lxor a b))
  | ADD => Some (result (a + b))
  | SUB => Some (result (a - b))
  | MUL => Some (result (a * b))
  | DIV => if b =? 0 then None else Some (result (Z.quot a b))
  | MOD => Some (result (if b =? 0 then 0 else Z.rem a b))
  | GT => Some (Boolean (b <? a))
  | GE => Some (Boolean (b <=? a))
  | EQ => Some (Boolean (a =? b))
  | NE => Some (Boolean (negb (a =? b)))
  | LE => Some (Boolean (a <=? b))
  | LT => Some (Boolean (a <? b))
  end.

Definition wrapped (t : integer) (z : Z) : value := Number t (wrap t z).
Definition fits (t : integer) (z : Z) : bool := (least t <=? z) && (z <? bound t).
Definition includes (t u : integer) : bool := fits t (least u) && fits t (bound u - 1).

(** Each result wraps, at that operand's type which holds all values of the other. *)
Definition operate (op : operation) (lower top : value) : option value :=
  match lower, top with
  | Boolean a, Boolean b => on_booleans op a b
  | Number t a, Number u b =>
      if includes t u then on_numbers (wrapped t) op a b
      else if includes u t then on_numbers (wrapped u) op a b
      else None
  | Number t a, Bare b => if fits t b then on_numbers (wrapped t) op a b else None
  | Bare a, Number t b => if fits t a then on_numbers (wrapped t) op a b else None
  | Bare a, Bare b => on_numbers Bare op a b
  | _, _ => None
  end.

Definition complement (v : value) : option value :=
  match v with
  | Boolean b => Some (Boolean (negb b))
  | Number t z => Some (wrapped t (Z.lnot z))
  | Bare _ => None
  end.

(** * Instructions *)

Inductive operand := AtBit (x : bit) | AtWord (x : word) | Literal (v : value).

Definition label := positive.
Record timer := Timer { Q : bit; ET : word }.

Inductive instruction :=
| LD (x : operand)
| LDN (x : operand)
| LPS
| NOT
| With (op : operation) (x : operand) (* AND x, ADD x, GT x, ... *)
| WithNot (op : operation) (x : operand) (* ANDN x, ORN x, XORN x *)
| Merge (op : operation) (* ANDs, ADDs, GTs, ... *)
| ST (x : operand)
| STN (x : operand)
| SR (x : bit) (* also written S *)
| RS (x : bit) (* also written R *)
| TON (t : timer) (preset : operand)
| Label (l : label)
| JMP (l : label)
| JMPC (l : label)
| JMPCN (l : label)
| RET
| RETC
| RETCN.

Definition code := list instruction.

Definition load (m : memory) (x : operand) : value :=
  match x with
  | AtBit x => Boolean (read_bit m x)
  | AtWord x => Number (type_of x) (read_word m x)
  | Literal v => v
  end.

Definition store_in (m : memory) (x : operand) (v : value) : option memory :=
  match x, v with
  | AtBit x, Boolean b => Some (write_bit m x b)
  | AtWord x, (Number _ z | Bare z) => Some (write_word m x z)
  | _, _ => None
  end.

Definition count (cycle : Z) (t : timer) (is_on : bool) (preset : Z) (m : memory) : memory :=
  let elapsed := read_word m (ET t) in
  if negb is_on then write_bit (write_word m (ET t) 0) (Q t) false
  else if elapsed <? preset then write_bit (write_word m (ET t) (elapsed + cycle)) (Q t) false
  else write_bit m (Q t) true.

(** Where control goes. The head of a stack is its top. *)
Inductive control :=
| Onward (stack : list value) (m : memory)
| Jumped (l : label) (stack : list value) (m : memory)
| Returned (m : memory)
| Fault.

Local Notation "'try' x := e 'in' rest" := (match e with Some x => rest | None => Fault end)
  (at level 200, x name).

Definition execute (cycle : Z) (i : instruction) (stack : list value) (m : memory) : control :=
  match i, stack with
  | LD x, _ => Onward (load m x :: stack) m
  | LDN x, _ => try v := complement (load m x) in Onward (v :: stack) m
  | LPS, top :: _ => Onward (top :: stack) m
  | NOT, top :: rest => try v := complement top in Onward (v :: rest) m
  | With op x, top :: rest => try v := operate op top (load m x) in Onward (v :: rest) m
  | WithNot op x, top :: rest =>
      try right_side := complement (load m x) in
      try v := operate op top right_side in Onward (v :: rest) m
  | Merge op, top :: lower :: rest => try v := operate op lower top in Onward (v :: rest) m
  | ST x, top :: rest => try m := store_in m x top in Onward rest m
  | STN x, top :: rest => try v := complement top in try m := store_in m x v in Onward rest m
  | SR x, Boolean b :: rest => Onward rest (if b then write_bit m x true else m)
  | RS x, Boolean b :: rest => Onward rest (if b then write_bit m x false else m)
  | TON t preset, Boolean b :: rest =>
      match load m preset with Number _ z => Onward rest (count cycle t b z m) | _ => Fault end
  | Label _, _ => Onward stack m
  | JMP l, _ => Jumped l stack m
  | JMPC l, Boolean b :: rest => if b then Jumped l rest m else Onward rest m
  | JMPCN l, Boolean b :: rest => if b then Onward rest m else Jumped l rest m
  | RET, _ => Returned m
  | RETC, Boolean b :: rest => if b then Returned m else Onward rest m
  | RETCN, Boolean b :: rest => if b then Onward rest m else Returned m
  | _, _ => Fault
  end.

(** * A scan *)

(** Runs up to the end of [c], or the first jump or return that is taken. *)
Fixpoint run_straight (cycle : Z) (c : code) (stack : list value) (m : memory) : control :=
  match c with
  | [] => Onward stack m
  | i :: rest =>
      match execute cycle i stack m with
      | Onward stack m => run_straight cycle rest stack m
      | left_off => left_off
      end
  end.

Fixpoint code_after (l : label) (c : code) : option code :=
  match c with
  | [] => None
  | Label here :: rest => if Pos.eqb here l then Some rest else code_after l rest
  | _ :: rest => code_after l rest
  end.

Fixpoint run_code (cycle : Z) (jumps : nat) (whole c : code) (stack : list value) (m : memory) :=
  match run_straight cycle c stack m with
  | Onward _ m | Returned m => Some m
  | Jumped l stack m =>
      match jumps, code_after l whole with
      | S fewer, Some c => run_code cycle fewer whole c stack m
      | _, _ => None
      end
  | Fault => None
  end.

(** The memory after one scan. There is none after a fault, or if the scan takes more than
    [jumps] jumps. *)
Definition il_scan (cycle : Z) (jumps : nat) (c : code) (m : memory) : option memory :=
  run_code cycle jumps c c [] m.
