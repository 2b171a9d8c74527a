(* An on-delay timer that keeps the time at which its input was last off. *)

FUNCTION_BLOCK TON
(*@REQUIRES: PT > T#0ms AND ET >= T#0ms AND ET <= PT;
   REQUIRES: since >= T#0ms AND since <= CUR_TIME();
   ENSURES: NOT IN ==> ET = T#0ms AND NOT Q;
   ENSURES: IN AND NOT \old(Q) ==> (Q <==> ET = PT);
   ENSURES: IN AND NOT \old(Q) ==> ET = MIN(CUR_TIME() - since, PT);
   ENSURES: IN AND \old(Q) ==> Q AND ET = \old(ET);
   ENSURES: ET >= T#0ms AND ET <= PT AND since >= T#0ms AND since <= CUR_TIME();
   ASSIGNS: Q, ET, since; *)
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
  VAR since, waited : TIME; END_VAR
  IF NOT IN THEN
    since := CUR_TIME();
    ET := T#0ms;
    Q := FALSE;
  ELSIF NOT Q THEN
    waited := CUR_TIME() - since;
    Q := waited >= PT;
    ET := SEL(Q, waited, PT);
  END_IF;
END_FUNCTION_BLOCK
