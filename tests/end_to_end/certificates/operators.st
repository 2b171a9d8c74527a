FUNCTION FirstSet : INT
  VAR_INPUT bits : BYTE; END_VAR
  VAR mask : BYTE := 1; END_VAR
  WHILE FirstSet < 3 DO
    IF (bits AND mask) <> 0 THEN RETURN; END_IF;
    mask := SHL(mask, 1);
    FirstSet := FirstSet + 1;
  END_WHILE;
END_FUNCTION

PROGRAM Main
  VAR_INPUT a, b : INT; bits : BYTE; enable : BOOL; END_VAR
  VAR
    sum, product, quotient, rest, least, picked, found, kind, i : INT;
    shifted, turned, mixed : BYTE;
    wide : LINT;
    late : BOOL;
    n : DINT;
    cells : ARRAY[0..3] OF INT;
    delay : TON;
  END_VAR
  sum := a + b - ABS(b);
  product := a * INT_TO_SINT(b);
  IF b <> 0 THEN quotient := INT_TO_SINT(a) / b; END_IF;
  rest := a MOD INT_TO_SINT(b);
  least := MAX(MIN(a, b), -a);
  shifted := SHL(bits, 3) OR SHR(bits, BYTE_TO_USINT(bits AND 15));
  turned := ROL(bits, 3) XOR ROR(bits, BYTE_TO_USINT(bits));
  mixed := NOT bits AND 16#5A;
  mixed.0 := a > b;
  wide := INT_TO_LINT(a) - UINT_TO_LINT(INT_TO_UINT(b));
  cells[BYTE_TO_INT(bits AND 3)] := a;
  picked := 0;
  FOR i := 0 TO 3 DO
    IF cells[i] < 0 THEN EXIT; END_IF;
    picked := picked + cells[i];
  END_FOR;
  found := FirstSet(bits);
  CASE b OF
    -3..-1: kind := 1;
    0, 2: kind := 2;
  ELSE
    kind := 3;
  END_CASE;
  delay(IN := enable, PT := T#30ms);
  late := delay.Q;
  IF late AND n < 100000 THEN n := n + 1; END_IF;
END_PROGRAM
