# In this code S wins over R.

specs:
  RSflipflop:
    inputs: {R: BOOL, S: BOOL}
    outputs: {Q: BOOL}
    guarantee:
      latch: Q = (NOT R AND (S OR prev(Q)))
    implemented_by: {sources: [latch.il], pou: SetWins}
