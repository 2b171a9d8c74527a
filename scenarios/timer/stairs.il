(* A stair light: on at a press, and off two seconds after the release.
   The fan joins in once the light has been on for a second. *)
PROGRAM Stairs
  VAR_INPUT button : BOOL; END_VAR
  VAR_OUTPUT light, fan : BOOL; END_VAR
  VAR run_on : TOF; warm_up : TON; END_VAR
  CAL run_on(IN := button, PT := T#2s)
  LD run_on.Q
  ST light
  CAL warm_up(IN := light, PT := T#1s)
  LD warm_up.Q
  ST fan
END_PROGRAM
