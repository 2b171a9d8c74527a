FUNCTION_BLOCK TwoStates
  VAR_INPUT open, opened, close, closed, timeout : BOOL; END_VAR
  VAR_OUTPUT q1, q2, q3, q4, q5 : BOOL; END_VAR
  VAR next : (shut, opening, wide, closing, failed); END_VAR
  q1 := next = shut;
  q2 := next = opening;
  q3 := next = wide;
  q4 := next = closing;
  q5 := next = failed;
  CASE next OF
    shut: IF open THEN next := opening; END_IF;
    opening: IF opened THEN next := wide; ELSIF timeout THEN next := failed; END_IF;
    wide: IF close THEN next := closing; END_IF;
    closing: IF closed THEN next := shut; ELSIF timeout THEN next := failed; END_IF;
  END_CASE;
END_FUNCTION_BLOCK
