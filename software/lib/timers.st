(* The timers. A clock that measures nothing is restarted in every call, so that its age does not
   tell states apart. *)

FUNCTION_BLOCK TON
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
  VAR __running : BOOL; __since : __CLOCK; END_VAR
  IF NOT (IN AND __running) THEN
    __RESTART(__since);
    Q := IN AND __ZERO_PRESET_ACTS_AT_ONCE AND PT <= T#0ms;
    ET := T#0ms;
  ELSIF NOT Q THEN
    Q := __AGE(__since) >= PT;
    ET := MIN(__AGE(__since), PT);
  ELSE
    __RESTART(__since);
  END_IF;
  __running := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TOF
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
  VAR __was_on : BOOL; __since : __CLOCK; END_VAR
  IF IN OR __was_on THEN
    __RESTART(__since);
    Q := IN OR NOT (__ZERO_PRESET_ACTS_AT_ONCE AND PT <= T#0ms);
    ET := T#0ms;
  ELSIF Q THEN
    Q := __AGE(__since) < PT;
    ET := MIN(__AGE(__since), PT);
  ELSE
    __RESTART(__since);
  END_IF;
  __was_on := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TP
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
  VAR __was_on : BOOL; __since : __CLOCK; END_VAR
  IF Q THEN
    Q := __AGE(__since) < PT;
    ET := MIN(__AGE(__since), PT);
  ELSE
    __RESTART(__since);
    Q := IN AND NOT __was_on AND NOT (__ZERO_PRESET_ACTS_AT_ONCE AND PT <= T#0ms);
  END_IF;
  IF NOT (Q OR IN) THEN
    ET := T#0ms;
  END_IF;
  __was_on := IN;
END_FUNCTION_BLOCK

(* Adds up the time between calls in both of which IN is true. *)
FUNCTION_BLOCK TONR
  VAR_INPUT IN, R : BOOL; PT : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
  VAR __running : BOOL; __since : __CLOCK; END_VAR
  IF R THEN
    Q := FALSE;
    ET := T#0ms;
  ELSIF IN AND __running AND NOT Q THEN
    ET := MIN(ET + MIN(__AGE(__since), PT), PT);
    Q := ET >= PT;
  ELSIF IN AND __ZERO_PRESET_ACTS_AT_ONCE AND PT <= T#0ms THEN
    Q := TRUE;
  END_IF;
  __RESTART(__since);
  __running := IN AND NOT R;
END_FUNCTION_BLOCK

(* matiec starts it with IN, and CODESYS with EN. A model's calendar begins in 1970. *)
FUNCTION_BLOCK RTC
  VAR_INPUT IN : BOOL; PDT : DT; EN : BOOL; END_VAR
  VAR_OUTPUT Q : BOOL; CDT : DT; END_VAR
  VAR __origin : DT; END_VAR
  VAR_TEMP runs : BOOL; END_VAR
  runs := IN OR EN AND NOT __DECLARED_EN_GATES;
  IF NOT runs THEN
    __origin := DT#1970-01-01-00:00:00;
  ELSIF NOT Q THEN
    __origin := PDT - TIME();
  END_IF;
  Q := runs;
  CDT := __origin + SEL(runs OR __STOPPED_RTC_TELLS_TIME, T#0ms, TIME());
END_FUNCTION_BLOCK
