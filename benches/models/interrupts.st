VAR_GLOBAL pulses, beats : DINT; END_VAR

PROGRAM Count
  IF pulses < 1000 THEN pulses := pulses + 1; END_IF;
END_PROGRAM

PROGRAM Beat
  IF beats < 50 THEN beats := beats + 1; END_IF;
END_PROGRAM

PROGRAM Main
  VAR_INPUT request : BOOL; level : DINT; preset : TIME; END_VAR
  VAR timer : TON; seen : DINT; END_VAR
  IF request AND pulses > 0 THEN pulses := 0; END_IF;
  seen := pulses;
  IF level > 77 THEN beats := 0; END_IF;
  timer(IN := request, PT := preset);
END_PROGRAM
