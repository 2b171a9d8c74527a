FUNCTION_BLOCK CountingTimer
  VAR_INPUT IN : BOOL; PT : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  VAR waited : TIME; END_VAR
  Q := IN AND waited >= PT;
  IF NOT IN THEN
    waited := T#0ms;
  ELSIF NOT Q THEN
    waited := waited + T#10ms;
  END_IF;
END_FUNCTION_BLOCK
