(* block.st with a fault: the second place of the queue never takes the first one's log. *)

(*@PREDICATE AllValid(queue : ARRAY[1..8] OF INT) :=
     \forall k : INT; k >= 1 AND k <= 8 ==> queue[k] >= 0; *)

FUNCTION_BLOCK WoodSorter
(*@REQUIRES: length >= 0 AND limit > 0 AND AllValid(queue);
   ENSURES: AllValid(queue);
   ENSURES: stepped.Q ==> queue[1] = length AND
     \forall k : INT; k >= 2 AND k <= 8 ==> queue[k] = \old(queue[k - 1]);
   ENSURES: NOT stepped.Q ==> \forall k : INT; k >= 1 AND k <= 8 ==> queue[k] = \old(queue[k]);
   ENSURES: gate <==> queue[8] >= limit;
   ASSIGNS: queue, gate, stepped; *)
  VAR_INPUT pulse : BOOL; length, limit : INT; END_VAR
  VAR_OUTPUT gate : BOOL; END_VAR
  VAR stepped : R_TRIG; queue : ARRAY[1..8] OF INT; i : INT; END_VAR
  stepped(CLK := pulse);
  IF stepped.Q THEN
    (*@INVARIANT \forall k : INT; k > i AND k <= 8 ==> queue[k] = \old(queue[k - 1]);
       INVARIANT \forall k : INT; k >= 1 AND k <= i ==> queue[k] = \old(queue[k]);
       VARIANT i; *)
    FOR i := 8 TO 3 BY -1 DO
      queue[i] := queue[i - 1];
    END_FOR;
    queue[1] := length;
  END_IF;
  gate := queue[8] >= limit;
END_FUNCTION_BLOCK
