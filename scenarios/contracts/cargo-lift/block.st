(* A lift between two floors. It starts only once its door has been shut for two seconds, and stops
   at once if the door opens. Dwell is known by its contract, and the standard TON is inlined. *)

TYPE Motion : (Resting, Rising, Sinking); END_TYPE

FUNCTION_BLOCK Dwell
(*@REQUIRES: since >= T#0ms AND since <= CUR_TIME();
   ENSURES: since = SEL(shut, CUR_TIME(), \old(since));
   ENSURES: over <==> shut AND CUR_TIME() - since >= T#2s;
   ASSIGNS: over, since; *)
  VAR_INPUT shut : BOOL; END_VAR
  VAR_OUTPUT over : BOOL; since : TIME; END_VAR
  IF NOT shut THEN
    since := CUR_TIME();
  END_IF;
  over := CUR_TIME() - since >= T#2s;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CargoLift
(*@REQUIRES: door.since >= T#0ms AND door.since <= CUR_TIME();
   ENSURES: door.since >= T#0ms AND door.since <= CUR_TIME();
   ENSURES: NOT (up AND down);
   ENSURES: up OR down ==> shut AND NOT jammed;
   ENSURES: (up ==> NOT at_top) AND (down ==> NOT at_bottom);
   ENSURES: \old(motion) = Resting AND (up OR down) ==> CUR_TIME() - door.since >= T#2s;
   ENSURES: NOT (\old(motion) = Rising AND down) AND NOT (\old(motion) = Sinking AND up); *)
  VAR_INPUT call_up, call_down, at_top, at_bottom, shut : BOOL; END_VAR
  VAR_OUTPUT up, down, jammed : BOOL; END_VAR
  VAR motion : Motion; door : Dwell; journey : TON; END_VAR
  door(shut := shut);
  journey(IN := motion <> Resting, PT := T#30s);
  jammed := jammed OR journey.Q;
  CASE motion OF
    Resting:
      IF door.over AND call_up AND NOT at_top THEN
        motion := Rising;
      ELSIF door.over AND call_down AND NOT at_bottom THEN
        motion := Sinking;
      END_IF;
    Rising:
      IF at_top THEN motion := Resting; END_IF;
    Sinking:
      IF at_bottom THEN motion := Resting; END_IF;
  END_CASE;
  IF jammed OR NOT shut THEN
    motion := Resting;
  END_IF;
  up := motion = Rising;
  down := motion = Sinking;
END_FUNCTION_BLOCK
