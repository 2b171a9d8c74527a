PROGRAM Interlock
  VAR_INPUT request : BOOL; guards : ARRAY[1..59] OF BOOL; END_VAR
  VAR_OUTPUT released : BOOL; END_VAR
  VAR i : INT; END_VAR
  released := released OR request;
  FOR i := 1 TO 59 DO
    released := released AND guards[i];
  END_FOR;
END_PROGRAM
