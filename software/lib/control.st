(* The blocks for closed loops, after the examples in Annex F of the standard's second edition.
   Times count in seconds under every profile. The order of operations decides the last bit of a
   REAL, and so is the standard's. *)

FUNCTION __SECONDS : REAL
  VAR_INPUT IN : LTIME; END_VAR
  __SECONDS := TO_LREAL(IN) / 1.0E9;
END_FUNCTION

(* The slope over the last four samples, which it then shifts. *)
FUNCTION __SLOPE : REAL
  VAR_IN_OUT past : ARRAY[1..3] OF REAL; END_VAR
  VAR_INPUT runs : BOOL; sample : REAL; cycle : TIME; END_VAR
  IF runs THEN
    __SLOPE := (3.0 * (sample - past[3]) + past[1] - past[2]) / (10.0 * __SECONDS(cycle));
  END_IF;
  past[3] := SEL(runs, sample, past[2]);
  past[2] := SEL(runs, sample, past[1]);
  past[1] := sample;
END_FUNCTION

FUNCTION_BLOCK DERIVATIVE
  VAR_INPUT RUN : BOOL; XIN : REAL; CYCLE : TIME; END_VAR
  VAR_OUTPUT XOUT : REAL; END_VAR
  VAR __past : ARRAY[1..3] OF REAL; END_VAR
  XOUT := __SLOPE(__past, RUN, XIN, CYCLE);
END_FUNCTION_BLOCK

FUNCTION_BLOCK INTEGRAL
  VAR_INPUT RUN, R1 : BOOL; XIN, X0 : REAL; CYCLE : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; XOUT : REAL; END_VAR
  XOUT := SEL(R1, SEL(RUN, XOUT, XOUT + XIN * __SECONDS(CYCLE)), X0);
  Q := NOT R1;
END_FUNCTION_BLOCK

(* It holds no INTEGRAL or DERIVATIVE, since the sources may have their own of those names. *)
FUNCTION_BLOCK PID
  VAR_INPUT AUTO : BOOL; PV, SP, X0, KP, TR, TD : REAL; CYCLE : TIME; END_VAR
  VAR_OUTPUT XOUT : REAL; END_VAR
  VAR __area : REAL; __past : ARRAY[1..3] OF REAL; END_VAR
  VAR_TEMP deviation : REAL; END_VAR
  deviation := PV - SP;
  __area := SEL(AUTO, TR * (X0 - deviation), __area + deviation * __SECONDS(CYCLE));
  XOUT := KP * (deviation + __area / TR + __SLOPE(__past, AUTO, deviation, CYCLE) * TD);
END_FUNCTION_BLOCK

FUNCTION_BLOCK RAMP
  VAR_INPUT RUN : BOOL; X0, X1 : REAL; TR, CYCLE : TIME; END_VAR
  VAR_OUTPUT BUSY : BOOL; XOUT : REAL; END_VAR
  VAR __start : REAL; __elapsed : TIME; END_VAR
  BUSY := RUN AND __elapsed < TR;
  IF BUSY THEN
    XOUT := __start + (X1 - __start) * __SECONDS(__elapsed) / __SECONDS(TR);
    __elapsed := __elapsed + CYCLE;
  ELSIF RUN THEN
    XOUT := X1;
  ELSE
    __start := X0;
    __elapsed := T#0ms;
    XOUT := X0;
  END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK HYSTERESIS
  VAR_INPUT XIN1, XIN2, EPS : REAL; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  Q := SEL(Q, XIN1 > XIN2 + EPS, NOT (XIN1 < XIN2 - EPS));
END_FUNCTION_BLOCK
