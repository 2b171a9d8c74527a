TYPE Mode : (Off, Slow, Fast); END_TYPE
PROGRAM Main
  VAR_INPUT a : BOOL; n : INT; r : REAL; t : TIME; s : STRING[8]; m : Mode; w : WORD; END_VAR
  VAR_OUTPUT q : BOOL; END_VAR
  VAR delay : TON; slots : ARRAY[1..3] OF INT; END_VAR
  delay(IN := a AND n > 3, PT := t);
  q := delay.Q;
END_PROGRAM
