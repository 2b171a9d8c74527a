# A plain record, proved of its code.

specs:
  RSflipflop:
    inputs: {R: BOOL, S: BOOL}
    outputs: {Q: BOOL}
    guarantee:
      latch: Q = (NOT R AND (S OR prev(Q)))
    theorems:
      reset_wins: R ==> NOT Q
      remembers: {ltl: "ALWAYS(Q ==> NEXT(Q OR R))"}
    implemented_by: {sources: [latch.il], pou: Latch}
