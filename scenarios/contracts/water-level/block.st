(* Two pumps take turns to fill a tank from its low mark to its high one. The ghost counts how far
   the first is ahead in starts, to show that they wear evenly. *)

(*@PREDICATE Even(lead : INT, second_is_next : BOOL) := lead = BOOL_TO_INT(second_is_next); *)

FUNCTION_BLOCK WaterLevel
(*@GHOST lead : INT;
   REQUIRES: above_high ==> above_low;
   REQUIRES: NOT (pump1 AND pump2) AND Even(lead, second_is_next);
   ENSURES: NOT (pump1 AND pump2) AND Even(lead, second_is_next);
   ENSURES: above_high ==> NOT pump1 AND NOT pump2;
   ENSURES: NOT above_low ==> pump1 OR pump2;
   ENSURES: above_low AND NOT above_high ==> pump1 = \old(pump1) AND pump2 = \old(pump2); *)
  VAR_INPUT above_low, above_high : BOOL; END_VAR
  VAR_OUTPUT pump1, pump2 : BOOL; END_VAR
  VAR second_is_next : BOOL; END_VAR
  IF above_high THEN
    pump1 := FALSE;
    pump2 := FALSE;
  ELSIF NOT above_low AND NOT (pump1 OR pump2) THEN
    pump1 := NOT second_is_next;
    pump2 := second_is_next;
    (*@SET lead := lead + BOOL_TO_INT(pump1) - BOOL_TO_INT(pump2); *)
    second_is_next := pump1;
  END_IF;
END_FUNCTION_BLOCK
