FUNCTION_BLOCK Station
  VAR_INPUT
    start : BOOL;
    level : INT;
  END_VAR
  VAR_OUTPUT
    result : INT;
  END_VAR
  VAR
    phase, i, sum : INT;
    samples : ARRAY[1..8] OF INT;
    mean : REAL;
    delay : TON;
  END_VAR
  sum := 0;
  FOR i := 8 TO 2 BY -1 DO
    samples[i] := samples[i - 1];
    sum := sum + samples[i];
  END_FOR;
  samples[1] := LIMIT(0, level, 1000);
  mean := 0.9 * mean + 0.1 * INT_TO_REAL(sum) / 7.0;
  delay(IN := phase = 1, PT := T#2s);
  CASE phase OF
    0:
      IF start AND level > 10 THEN
        phase := 1;
      END_IF;
    1:
      IF delay.Q OR mean > 900.0 THEN
        phase := 2;
      ELSIF NOT start THEN
        phase := 0;
      END_IF;
    ELSE
      phase := 0;
  END_CASE;
  result := (sum + 3 * phase) MOD 1000;
END_FUNCTION_BLOCK
