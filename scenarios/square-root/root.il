(* The integer square root, by adding up odd numbers: 1 + 3 + 5 = 3 * 3. *)
FUNCTION IntegerRoot : INT
  VAR_INPUT x : INT; END_VAR
  VAR rest : INT; odd : INT := 1; END_VAR
  LD x
  ST rest
again:
  LD rest
  LT odd
  RETC
  LD rest
  SUB odd
  ST rest
  LD odd
  ADD 2
  ST odd
  LD IntegerRoot
  ADD 1
  ST IntegerRoot
  JMP again
END_FUNCTION

PROGRAM Main
  VAR_INPUT x : INT; END_VAR
  VAR_OUTPUT root : INT; END_VAR
  LD x
  IntegerRoot
  ST root
END_PROGRAM
