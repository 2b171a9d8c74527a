(** What a ladder diagram means: power flows from the left rail through closed contacts to coils.

    Of StackIl.v, this takes only the memory and the labels. *)

From Coq Require Import PArith Bool List.
From PlcBip Require Import StackIl.
Import ListNotations.

(** Contacts between two points. *)
Inductive front :=
| Contact (x : bit) (* -| |- *)
| NegatedContact (x : bit) (* -|/|- *)
| Series (first second : front)
| Parallel (upper lower : front).

Inductive coil_kind := Plain | Negated | Setting | Resetting.
Record coil := Coil { kind : coil_kind; target : bit }.

(** What hangs on a point: a tree whose leaves are coils. *)
Inductive rear :=
| Output (c : coil)
| Guarded (f : front) (r : rear)
| Fork (upper lower : rear).

Inductive rung :=
| Rung (f : front) (r : rear)
| JumpIf (f : front) (l : label)
| Mark (l : label)
| Return.

Definition ladder := list rung.

(** Under [Iec], a rung's contacts are read before any of its coils is written. Under [OpenPlc],
    they are read again for each coil. *)
Inductive profile := Iec | OpenPlc.

(** * One rung *)

Fixpoint conducts (m : memory) (f : front) : bool :=
  match f with
  | Contact x => read_bit m x
  | NegatedContact x => negb (read_bit m x)
  | Series a b => conducts m a && conducts m b
  | Parallel a b => conducts m a || conducts m b
  end.

Definition drive (c : coil) (has_power : bool) (m : memory) : memory :=
  match kind c with
  | Plain => write_bit m (target c) has_power
  | Negated => write_bit m (target c) (negb has_power)
  | Setting => if has_power then write_bit m (target c) true else m
  | Resetting => if has_power then write_bit m (target c) false else m
  end.

(** The coils from top to bottom, each with all the contacts between the rail and it. *)
Fixpoint circuits (path : front) (r : rear) : list (front * coil) :=
  match r with
  | Output c => [(path, c)]
  | Guarded f r => circuits (Series path f) r
  | Fork a b => circuits path a ++ circuits path b
  end.

Definition energize (p : profile) (before now : memory) (circuit : front * coil) : memory :=
  let (path, c) := circuit in
  drive c (conducts (match p with Iec => before | OpenPlc => now end) path) now.

Definition after_rung (p : profile) (f : front) (r : rear) (m : memory) : memory :=
  fold_left (energize p m) (circuits f r) m.

(** * A scan *)

(** Goes down to the last rung, a return, or a jump that has power, whose label it gives. *)
Fixpoint descend (p : profile) (rungs : ladder) (m : memory) : memory * option label :=
  match rungs with
  | [] | Return :: _ => (m, None)
  | Rung f r :: below => descend p below (after_rung p f r m)
  | JumpIf f l :: below => if conducts m f then (m, Some l) else descend p below m
  | Mark _ :: below => descend p below m
  end.

Fixpoint rungs_below (l : label) (rungs : ladder) : option ladder :=
  match rungs with
  | [] => None
  | Mark here :: below => if Pos.eqb here l then Some below else rungs_below l below
  | _ :: below => rungs_below l below
  end.

Fixpoint run_rungs (p : profile) (jumps : nat) (whole rungs : ladder) (m : memory) :=
  match descend p rungs m with
  | (m, None) => Some m
  | (m, Some l) =>
      match jumps, rungs_below l whole with
      | S fewer, Some below => run_rungs p fewer whole below m
      | _, _ => None
      end
  end.

(** The memory after one scan. There is none if a label is missing, or if the scan takes more than
    [jumps] jumps. *)
Definition ladder_scan (p : profile) (jumps : nat) (rungs : ladder) (m : memory) : option memory :=
  run_rungs p jumps rungs rungs m.
