(* block.st with a fault: the large element heats although a thermostat is broken. *)

(*@PREDICATE Plausible(t1, t2, t3 : BOOL) := (t3 ==> t2) AND (t2 ==> t1);
   LOGIC Warmth(t1, t2, t3 : BOOL) : INT := BOOL_TO_INT(t1) + BOOL_TO_INT(t2) + BOOL_TO_INT(t3); *)

FUNCTION_BLOCK Heater
(*@ENSURES: fault <==> NOT Plausible(mild, warm, hot);
   ENSURES: fault ==> NOT small AND NOT large;
   ENSURES: NOT fault ==> BOOL_TO_INT(small) + 2 * BOOL_TO_INT(large) = 3 - Warmth(mild, warm, hot); *)
  VAR_INPUT mild, warm, hot : BOOL; END_VAR
  VAR_OUTPUT small, large, fault : BOOL; END_VAR
  fault := (hot AND NOT warm) OR (warm AND NOT mild);
  large := NOT warm;
  small := NOT fault AND (NOT mild OR (warm AND NOT hot));
END_FUNCTION_BLOCK
