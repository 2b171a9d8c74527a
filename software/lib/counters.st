(* The counters. This text is read once for each integer type: `_Typed` becomes the suffix of the
   name, `Count` the type, and `LEAST` and `GREATEST` the ends of its range. *)

FUNCTION_BLOCK CTU_Typed
  VAR_INPUT CU, R : BOOL; PV : Count; END_VAR
  VAR_OUTPUT Q : BOOL; CV : Count; END_VAR
  VAR __was_up : BOOL; END_VAR
  IF R THEN
    CV := 0;
  ELSIF CU AND NOT __was_up AND CV < SEL(__COUNTERS_STOP_AT_PRESET, GREATEST, PV) THEN
    CV := CV + 1;
  END_IF;
  __was_up := CU;
  Q := CV >= PV;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD_Typed
  VAR_INPUT CD, LD : BOOL; PV : Count; END_VAR
  VAR_OUTPUT Q : BOOL; CV : Count; END_VAR
  VAR __was_down : BOOL; END_VAR
  IF LD THEN
    CV := PV;
  ELSIF CD AND NOT __was_down AND CV > SEL(__COUNTERS_STOP_AT_PRESET, LEAST, 0) THEN
    CV := CV - 1;
  END_IF;
  __was_down := CD;
  Q := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD_Typed
  VAR_INPUT CU, CD, R, LD : BOOL; PV : Count; END_VAR
  VAR_OUTPUT QU, QD : BOOL; CV : Count; END_VAR
  VAR __was_up, __was_down : BOOL; END_VAR
  VAR_TEMP up, down : BOOL; END_VAR
  up := CU AND NOT __was_up;
  down := CD AND NOT __was_down;
  IF R THEN
    CV := 0;
  ELSIF LD THEN
    CV := PV;
  ELSIF up AND NOT down AND CV < SEL(__COUNTERS_STOP_AT_PRESET, GREATEST, PV) THEN
    CV := CV + 1;
  ELSIF down AND NOT up AND CV > SEL(__COUNTERS_STOP_AT_PRESET, LEAST, 0) THEN
    CV := CV - 1;
  END_IF;
  __was_up := CU;
  __was_down := CD;
  QU := CV >= PV;
  QD := CV <= 0;
END_FUNCTION_BLOCK
