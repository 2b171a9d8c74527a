FUNCTION_BLOCK Wave
  VAR_INPUT enable : BOOL; T : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  VAR timer : TON; latch : Latch; END_VAR
  timer(IN := Q, PT := T);
  latch(S := enable, R := timer.Q);
  Q := latch.Q;
END_FUNCTION_BLOCK
