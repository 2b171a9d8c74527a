(* Two-point control: fill below 30, stop above 80, and sound the horn
   if the valve has been open for longer than a refill should take. *)
PROGRAM LevelControl
  VAR_INPUT level : INT; enable : BOOL; END_VAR
  VAR_OUTPUT valve, horn : BOOL; END_VAR
  VAR overdue : TON; END_VAR
  LD level
  LT 30
  S valve
  LD level
  GT 80
  ORN enable
  R valve
  CAL overdue(IN := valve, PT := T#500ms)
  LD overdue.Q
  ST horn
END_PROGRAM
