(* A motor with start and stop buttons, and a lamp that lights once it has run for a second. *)
PROGRAM Starter
  VAR_INPUT start, stop : BOOL; END_VAR
  VAR_OUTPUT motor, ready : BOOL; END_VAR
  VAR run_up : TON; END_VAR
  motor := (start OR motor) AND NOT stop;
  run_up(IN := motor, PT := T#1s, Q => ready);
END_PROGRAM
