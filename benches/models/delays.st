PROGRAM Delays
  VAR_INPUT request : BOOL; preset : TIME; END_VAR
  VAR first, second : TON; END_VAR
  first(IN := request, PT := preset);
  second(IN := first.Q, PT := preset);
END_PROGRAM
