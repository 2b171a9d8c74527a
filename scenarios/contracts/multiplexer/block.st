(* A multiplexer of four bits, built from three of two bits. Mux4 is proved from the contract of Mux2. *)

FUNCTION Mux2 : BOOL
(*@ENSURES: (NOT s ==> \result = a) AND (s ==> \result = b); *)
  VAR_INPUT s, a, b : BOOL; END_VAR
  Mux2 := (a AND NOT s) OR (b AND s);
END_FUNCTION

FUNCTION Mux4 : BOOL
(*@ENSURES: \result = data[2 * BOOL_TO_INT(s1) + BOOL_TO_INT(s0)]; *)
  VAR_INPUT s1, s0 : BOOL; data : ARRAY[0..3] OF BOOL; END_VAR
  Mux4 := Mux2(s1, Mux2(s0, data[0], data[1]), Mux2(s0, data[2], data[3]));
END_FUNCTION
