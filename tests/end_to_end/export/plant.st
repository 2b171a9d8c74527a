(* One of each thing that an export has to carry over. *)
TYPE
  Mode : (Off, Slow := 5, Fast);
  Part : STRUCT weight : INT := 7; tags : ARRAY[1..3] OF BOOL := [FALSE, TRUE]; END_STRUCT;
END_TYPE

FUNCTION Bump : INT
  VAR_INPUT by : INT := 2; END_VAR
  VAR_IN_OUT counter : INT; END_VAR
  VAR_OUTPUT is_odd : BOOL; END_VAR
  counter := counter + by;
  is_odd := counter.0;
  Bump := counter;
END_FUNCTION

FUNCTION_BLOCK Tally
  VAR_INPUT amount : INT; END_VAR
  VAR_OUTPUT sum : INT := 100; END_VAR
  sum := sum + amount;
  ACTION Clear: IF sum < 110 THEN RETURN; END_IF; sum := 0; END_ACTION
END_FUNCTION_BLOCK

FUNCTION_BLOCK Blinker
  VAR_OUTPUT lamp : BOOL; END_VAR
  INITIAL_STEP Dark: END_STEP
  STEP Lit: lamp(SL, T#20ms); END_STEP
  TRANSITION FROM Dark TO Lit := Dark.T >= T#50ms; END_TRANSITION
  TRANSITION FROM Lit TO Dark := Lit.T >= T#30ms; END_TRANSITION
END_FUNCTION_BLOCK

PROGRAM Main
  VAR_INPUT a : BOOL; k : INT; END_VAR
  VAR_OUTPUT
    n, tmp_1, picked : INT;
    mode : Mode := Slow;
    side : (Left, Right);
    parts : ARRAY[0..1, 1..2] OF Part := [(weight := 1), 2(), (tags := [TRUE])];
    flags : WORD;
    level : REAL := -0.1;
    odd, lamp, late : BOOL;
    label : STRING[4] := 'it$'s';
    percent : INT (0..100);
  END_VAR
  VAR CONSTANT TABLE : ARRAY[0..3] OF INT := [4, 4, -9, 2]; END_VAR
  VAR tallies : ARRAY[0..1] OF Tally := [(sum := 0)]; blinker : Blinker; delay : TON; i : INT; END_VAR
  tmp_1 := n + Bump(counter := n, is_odd => odd) * Bump(1, n);
  tallies[n MOD 2](amount := k, sum => picked);
  IF a THEN tallies[1].Clear(); ELSIF Bump(k, n) > 40 THEN n := 0; END_IF;
  FOR i := 3 TO 0 BY -1 DO
    IF TABLE[i] < 0 THEN CONTINUE; END_IF;
    parts[i MOD 2, 2].weight := parts[i MOD 2, 2].weight + TABLE[i];
  END_FOR;
  CASE mode OF Off: mode := Slow; Slow: mode := Fast; side := Right; ELSE mode := Off; END_CASE;
  flags.3 := a;
  flags := ROL(flags, 1);
  level := -level * 1.5 + k;
  percent := LIMIT(0, TRUNC(level), 100);
  picked := picked + MUX(k MOD 2, mode, 9) + total;
  label := SEL(a, 'no', 'yes please');
  IF n > 4 THEN blinker(lamp => lamp); END_IF;
  delay(IN := a, PT := T#10ms * k, Q => late);
  %QX0.1 := late;
  total := total + 1;
END_PROGRAM

CONFIGURATION Plant
  VAR_GLOBAL total : INT := 3; END_VAR
  RESOURCE Cpu ON PLC
    TASK fast(INTERVAL := T#20ms, PRIORITY := 1);
    PROGRAM one WITH fast : Main;
  END_RESOURCE
END_CONFIGURATION
