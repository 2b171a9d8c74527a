(** Holds a semantics against a recorded trace. *)

From Coq Require Import ZArith Bool List.
From PlcBip Require Import StackIl.
Import ListNotations.

Definition feed (m : memory) (cell : operand * Z) : memory :=
  match cell with
  | (AtBit x, z) => write_bit m x (Z.odd z)
  | (AtWord x, z) => write_word m x z
  | (Literal _, _) => m
  end.

Definition shows (m : memory) (cell : operand * Z) : bool :=
  Z.eqb (snd cell) match load m (fst cell) with Boolean b => Z.b2z b | Number _ z | Bare z => z end.

(** A row has the values of [signals] after a scan. The first [inputs] of them are fed to it. *)
Fixpoint follows (scan : memory -> option memory) (inputs : nat) (signals : list operand)
    (m : memory) (rows : list (list Z)) : bool :=
  match rows with
  | [] => true
  | row :: later =>
      let cells := combine signals row in
      match scan (fold_left feed (firstn inputs cells) m) with
      | Some m => forallb (shows m) cells && follows scan inputs signals m later
      | None => false
      end
  end.
