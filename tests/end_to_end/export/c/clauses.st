(* One of each kind of clause. All hold. *)
VAR_GLOBAL ceiling, calls : INT; END_VAR
(*@AXIOM low_ceiling : ceiling <= 100 *)
(*@PREDICATE between(x : INT, low : INT, high : INT) := low <= x AND x <= high *)

FUNCTION Successor : INT
  VAR_INPUT n : INT; END_VAR
  Successor := n + 1;
END_FUNCTION

FUNCTION Capped : INT
(*@REQUIRES between(n, 0, 1000);
   ENSURES \result <= 100 AND \result <= n + 1 AND (was_cut <==> n >= ceiling); *)
  VAR_INPUT n : INT; END_VAR
  VAR_OUTPUT was_cut : BOOL; END_VAR
  was_cut := n >= ceiling;
  Capped := MIN(Successor(n), ceiling);
END_FUNCTION

FUNCTION Least : INT
(*@ENSURES \result <= list[1] AND \result <= list[3] *)
  VAR_INPUT list : ARRAY[1..3] OF INT; END_VAR
  VAR i : INT; END_VAR
  Least := list[1];
  FOR i := 2 TO 3 DO Least := MIN(Least, list[i]); END_FOR;
END_FUNCTION

FUNCTION_BLOCK Peak
(*@GHOST rounds : LINT;
   REQUIRES rounds < 1000 AND level <= 1.5;
   ENSURES \forall k : INT; between(k, 1, 4) ==> \old(samples[k]) = samples[k];
   ENSURES rounds = \old(rounds) + 1 AND shown <= 100 AND level <= 1.5;
   ENSURES \at(highest, start) <= highest;
   ASSIGNS highest, shown, calls; *)
  VAR_INPUT samples : ARRAY[1..4] OF INT; level : REAL; END_VAR
  VAR_OUTPUT highest : INT; END_VAR
  VAR_IN_OUT shown : INT; END_VAR
  VAR i : INT; END_VAR
  highest := samples[1];
  (*@LABEL start *)
  (*@INVARIANT \at(highest, start) <= highest;
     VARIANT 5 - i; *)
  FOR i := 2 TO 4 DO
    highest := MAX(highest, samples[i]);
  END_FOR;
  (*@ASSERT i = 5 *)
  (*@SET rounds := rounds + 1 *)
  shown := Capped(n := LIMIT(0, highest, 1000));
  calls := calls + 1;
END_FUNCTION_BLOCK
