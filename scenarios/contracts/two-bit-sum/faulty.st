(* block.st with a fault: the upper adder takes the wrong output as its carry. *)

(*@LOGIC Bit(b : BOOL) : INT := BOOL_TO_INT(b);
   LOGIC Number(high : BOOL, low : BOOL) : INT := 2 * Bit(high) + Bit(low); *)

FUNCTION_BLOCK FullAdder
(*@ENSURES: Number(carry_out, sum) = Bit(a) + Bit(b) + Bit(carry_in);
   ASSIGNS: sum, carry_out; *)
  VAR_INPUT a, b, carry_in : BOOL; END_VAR
  VAR_OUTPUT sum, carry_out : BOOL; END_VAR
  sum := a XOR b XOR carry_in;
  carry_out := (a AND b) OR (carry_in AND (a XOR b));
END_FUNCTION_BLOCK

FUNCTION_BLOCK TwoBitSum
(*@ENSURES: 4 * Bit(carry) + Number(s1, s0) = Number(a1, a0) + Number(b1, b0); *)
  VAR_INPUT a1, a0, b1, b0 : BOOL; END_VAR
  VAR_OUTPUT carry, s1, s0 : BOOL; END_VAR
  VAR low, high : FullAdder; END_VAR
  low(a := a0, b := b0, carry_in := FALSE, sum => s0);
  high(a := a1, b := b1, carry_in := low.sum, sum => s1, carry_out => carry);
END_FUNCTION_BLOCK
