PROGRAM Service
  VAR_INPUT turning, stroke, serviced : BOOL; END_VAR
  VAR_OUTPUT needs_oil : BOOL; strokes : DINT; END_VAR
  VAR hours : TON; END_VAR
  hours(IN := turning AND NOT serviced, PT := T#1h);
  needs_oil := hours.Q;
  strokes := SEL(serviced, MIN(strokes + BOOL_TO_DINT(stroke), 2100000000), 0);
END_PROGRAM
