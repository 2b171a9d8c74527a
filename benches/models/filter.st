FUNCTION_BLOCK Filter
  VAR_INPUT raw : INT; END_VAR
  VAR_OUTPUT clean : INT; END_VAR
  IF raw > clean THEN
    clean := MIN(raw, clean + RISE);
  ELSE
    clean := MAX(raw, clean - FALL);
  END_IF;
END_FUNCTION_BLOCK
