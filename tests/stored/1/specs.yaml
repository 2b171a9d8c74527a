version: 1
specs:
  Latch:
    inputs: {s: BOOL, r: BOOL}
    outputs: {q: BOOL}
    guarantee: {resets: r ==> NOT q}
    implemented_by: {sources: [gate.st], pou: Latch}
