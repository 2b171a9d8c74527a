(* Names that C has taken, text that could end a comment, and orders of evaluation. *)
TYPE
  tm : STRUCT errno, NULL, INT16_MAX : INT := 4; END_STRUCT;
  Row : ARRAY[-1..1] OF INT;
END_TYPE
VAR_GLOBAL linux : INT; END_VAR

FUNCTION read : INT
  VAR_INPUT double : INT := 9; self, result, tmp1 : INT; END_VAR
  VAR memcmp, int16_t, unused : INT := 1; END_VAR
  linux := linux + 1;
  read := double + self + result + tmp1 + memcmp + int16_t + linux;
END_FUNCTION

FUNCTION Reversed : Row
  VAR_INPUT given : Row; END_VAR
  Reversed[-1] := given[1]; Reversed[0] := given[0] + 1; Reversed[1] := given[-1];
  given[0] := 99;
END_FUNCTION

FUNCTION Both : BOOL
  VAR_IN_OUT one, two : INT; END_VAR
  VAR_OUTPUT seen : INT := 5; END_VAR
  one := one + 1;
  IF two > 20 THEN ENO := FALSE; RETURN; END_IF;
  seen := two;
  two := two + 2;
END_FUNCTION

FUNCTION_BLOCK Empty END_FUNCTION_BLOCK

FUNCTION_BLOCK Shares
  VAR_INPUT up : BOOL R_EDGE; END_VAR
  VAR_IN_OUT total : INT; END_VAR
  VAR_TEMP step_size : INT := 2; fresh : TON; END_VAR
  fresh(IN := TRUE, PT := T#5ms);
  IF up OR fresh.Q THEN step_size := 3; END_IF;
  Add();
  total := total + step_size;
  ACTION Add: total := total + step_size; step_size := step_size * 2; END_ACTION
END_FUNCTION_BLOCK

PROGRAM Main
  VAR_INPUT a : BOOL; k : INT; END_VAR
  VAR_IN_OUT own : INT; END_VAR
  VAR
    switch, plc, plc_now, größe, x, y, seen : INT;
    static : tm;
    line : Row := [1, 2, 3];
    grid : ARRAY[0..1, 0..1] OF INT;
    ok, same, other : BOOL;
    text : STRING := 'a*/??/"\';
    short : STRING[3];
    nothing : Empty;
    block : Shares;
    day : DATE; moment : DT := DT#1969-12-31-23:59:59.9; hour : TOD;
    count : CTUD; pulse : TP; off : TOF; turn : REAL;
  END_VAR
  switch := linux + read(self := linux, result := read(tmp1 := k)) * linux;
  grid[linux MOD 2, read() MOD 2] := linux;
  line := Reversed(line);
  Both(EN := a, one := x, two := x, seen => seen, ENO => ok);
  nothing();
  block(up := a, total := y);
  block.Add(total := own);
  größe := größe + static.errno + static.NULL; (* */ /* ??/ \*)
  text := CONCAT(RIGHT(text, 9), INT_TO_STRING(k), 'x*/');
  short := MID(text, 5, k + 1);
  same := short = 'x*/'; other := short <> text AND short < text;
  plc := FIND(text, '*/') + LEN(short);
  moment := moment + T#7h; day := DT_TO_DATE(moment); hour := DT_TO_TOD(moment);
  count(CU := a, CD := k > 6, PV := 3); pulse(IN := a, PT := T#30ms); off(IN := a, PT := T#20ms);
  turn := SIN(turn + k) + EXPT(turn / 9.0, 2);
END_PROGRAM
