FUNCTION_BLOCK Panel
  VAR_INPUT start, stop, trouble : BOOL; END_VAR
  VAR_OUTPUT demand, lamp : BOOL; END_VAR
  demand := (demand OR start) AND NOT stop;
  lamp := trouble OR lamp AND NOT stop;
END_FUNCTION_BLOCK

FUNCTION_BLOCK FireMonitor
  VAR_INPUT stick : INT; at_left, at_right : BOOL; END_VAR
  VAR_OUTPUT left, right : BOOL; END_VAR
  VAR was_left : BOOL; END_VAR
  was_left := left;
  left := stick < -10 AND NOT at_left AND NOT right;
  right := stick > 10 AND NOT at_right AND NOT was_left;
END_FUNCTION_BLOCK
