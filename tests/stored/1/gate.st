TYPE Position : (Shut, Moving, Open); END_TYPE
FUNCTION_BLOCK Latch VAR_INPUT s, r : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR
  q := (q OR s) AND NOT r;
END_FUNCTION_BLOCK
PROGRAM Gate
  VAR_INPUT go, stop : BOOL; load : REAL; END_VAR
  VAR_OUTPUT position : Position; END_VAR
  VAR wanted : Latch; travel : TON; END_VAR
  wanted(s := go, r := stop OR load > 90.0);
  travel(IN := wanted.q, PT := T#30ms);
  position := SEL(wanted.q, Shut, SEL(travel.Q, Moving, Open));
END_PROGRAM
