(** A BIP system as a machine: atoms, connectors, priorities, the end of a scan, and monitors.

    This file is trusted. *)

From Coq Require Import ZArith String List.
From PlcBip Require Export Syntax.
Import ListNotations.

(** * Atoms *)

Record transition := Transition { source : Z; port : string; target : Z; guard : expr; action : stmt }.
Record atom := Atom { location : variable; transitions : list transition }.

Definition on_port (a : atom) (name : string) := filter (fun t => String.eqb (port t) name) (transitions a).
Definition can_take (a : atom) (t : transition) := And (Apply Equal (location a) (source t)) (guard t).

(** * Connectors *)

(** A rendezvous needs all its members. A broadcast needs one trigger, and takes along all that are ready. *)
Inductive role := Required | Trigger | Receiver.
Inductive member (P : Type) := Member (r : role) (p : P) (condition : expr) (transfer : stmt).
Arguments Member {P}.

Inductive part :=
| Port (a : atom) (name : string)
| Connector (members : list (member part)) (condition : expr) (transfer : stmt).

Definition Needs (p : part) := Member Required p TRUE Skip.

Fixpoint enabled (p : part) : expr :=
  match p with
  | Port a name => any_of (map (can_take a) (on_port a name))
  | Connector members condition _ =>
      let required :=
        flat_map (fun '(Member r p c _) => match r with Required => [And (enabled p) c] | _ => [] end) members in
      let triggers :=
        flat_map (fun '(Member r p c _) => match r with Trigger => [And (enabled p) c] | _ => [] end) members in
      And (all_of required) (And (if triggers then TRUE else any_of triggers) condition)
  end.

(** All guards are read in the state before the step. *)
Definition if_ready (r : role) (p : part) (condition : expr) (c : stmt) : stmt :=
  match r with Required => c | _ => If (Old (And (enabled p) condition)) c Skip end.

Fixpoint transfers (p : part) : stmt :=
  match p with
  | Port _ _ => Skip
  | Connector members _ transfer =>
      DO (transfer :: map (fun '(Member r p c own) => if_ready r p c (Seq own (transfers p))) members)
  end.

Fixpoint atoms_move (p : part) : stmt :=
  match p with
  | Port a name =>
      let take t := DO [Assume (Old (can_take a t)); action t; Assign (location a) (target t)] in
      ONE_OF (map take (on_port a name))
  | Connector members _ _ => DO (map (fun '(Member r p c _) => if_ready r p c (atoms_move p)) members)
  end.

(** * Priorities *)

(** While [applies] holds, each interaction of [lower] is below each of [higher]. *)
Record rule := Rule { lower : list string; higher : list string; applies : expr }.

Definition meet (these those : list string) := existsb (fun one => existsb (String.eqb one) those) these.

(** Each item, with all the others. *)
Fixpoint singled_out {A} (items : list A) : list (A * list A) :=
  match items with
  | [] => []
  | item :: rest => (item, rest) :: map (fun '(one, others) => (one, item :: others)) (singled_out rest)
  end.

(** That a chain of rules leads up from one of [names] to interactions that meet [goal]. *)
Fixpoint leads_up (length : nat) (rules : list rule) (goal : list string -> expr) (names : list string) :=
  match length with
  | O => FALSE
  | S shorter =>
      any_of (map (fun '(r, others) => And (applies r) (Or (goal (higher r)) (leads_up shorter others goal (higher r))))
                  (filter (fun '(r, _) => meet names (lower r)) (singled_out rules)))
  end.

Definition form_a_cycle (rules : list rule) : expr :=
  let closes r names := if meet names (lower r) then TRUE else FALSE in
  any_of (map (fun '(r, others) =>
                 And (applies r) (Or (closes r (higher r)) (leads_up (length others) others (closes r) (higher r))))
              (singled_out rules)).

(** * Systems *)

Record interaction := Interaction { name : string; connector : part }.

(** A monitor runs after each scan, or initially and after each step. *)
Inductive monitor := EachScan (body : stmt) | EachStep (body : stmt).

Record bip := Bip {
  initial_store : store;
  interactions : list interaction;
  ends_scan : list string;
  priorities : list rule;
  guard_fails : expr (* That a guard divides by zero or misses an array. *)
}.

Section System.
  Variables (s : bip) (start : stmt) (monitors : list monitor).

  Definition observe (is_scan_end : bool) : stmt :=
    DO (map (fun m => match m with EachScan body => if is_scan_end then body else Skip | EachStep body => body end)
            monitors).

  Definition any_enabled (chosen : list interaction) := any_of (map (fun i => enabled (connector i)) chosen).

  Definition blocked (i : interaction) : expr :=
    let one_is_enabled names := any_enabled (filter (fun j => meet [name j] names) (interactions s)) in
    leads_up (length (priorities s)) (priorities s) one_is_enabled [name i].

  Definition fire (i : interaction) : stmt :=
    DO [transfers (connector i); atoms_move (connector i); observe (meet [name i] (ends_scan s))].

  Definition is_faulty := Or (guard_fails s) (form_a_cycle (priorities s)).

  Definition Observed : machine :=
    Machine (initial_store s) (Seq start (observe false))
      ((is_faulty, FAIL)
       :: (And (Not (any_enabled (interactions s))) (Not is_faulty), Seq (Report Deadlock) Stop)
       :: map (fun i => (And (enabled (connector i)) (Not (Or (blocked i) is_faulty)), fire i)) (interactions s)).
End System.
