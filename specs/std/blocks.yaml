# The specs of the standard function blocks. Each is proved against the block of its name.

specs:
  SR:
    inputs: {S1: BOOL, R: BOOL}
    outputs: {Q1: BOOL}
    guarantee:
      set_wins: Q1 = (S1 OR prev(Q1) AND NOT R)
    implemented_by: {pou: SR}

  RS:
    inputs: {S: BOOL, R1: BOOL}
    outputs: {Q1: BOOL}
    guarantee:
      reset_wins: Q1 = (NOT R1 AND (S OR prev(Q1)))
    implemented_by: {pou: RS}

  R_TRIG:
    inputs: {CLK: BOOL}
    outputs: {Q: BOOL}
    guarantee:
      edge: Q = rose(CLK)
    implemented_by: {pou: R_TRIG}

  F_TRIG:
    inputs: {CLK: BOOL := TRUE} # The block fires in a first scan with CLK false.
    outputs: {Q: BOOL}
    guarantee:
      edge: Q = fell(CLK)
    implemented_by: {pou: F_TRIG}

  TON:
    parameters: {PT: TIME}
    inputs: {IN: BOOL}
    outputs: {Q: BOOL}
    assume:
      positive: PT > T#0ms
    guarantee:
      delay: Q = held(IN, PT)
    implemented_by: {pou: TON}

  TOF:
    parameters: {PT: TIME}
    inputs: {IN: BOOL}
    outputs: {Q: BOOL}
    assume:
      positive: PT > T#0ms
    guarantee:
      delay: Q = (IN OR prev(Q) AND NOT held(NOT IN, PT))
    implemented_by: {pou: TOF}

  TP:
    parameters: {PT: TIME}
    inputs: {IN: BOOL}
    outputs: {Q: BOOL}
    # `odd` flips as each pulse starts, which tells a pulse from one that follows it at once.
    variables: {busy: BOOL, odd: BOOL}
    assume:
      positive: PT > T#0ms
    guarantee:
      starts: busy = (prev(Q) OR rose(IN))
      counts: odd = (prev(odd) XOR (busy AND NOT prev(Q)))
      pulse: Q = (busy AND NOT held(busy AND odd, PT) AND NOT held(busy AND NOT odd, PT))
    implemented_by: {pou: TP}

  CTU:
    inputs: {CU: BOOL, R: BOOL, PV: INT}
    outputs: {Q: BOOL, CV: INT}
    guarantee:
      counts: CV = SEL(R, MIN(prev(CV) + BOOL_TO_INT(rose(CU)), 32767), 0)
      done: Q = (CV >= PV)
    implemented_by: {pou: CTU}

  CTD:
    inputs: {CD: BOOL, LD: BOOL, PV: INT}
    outputs: {Q: BOOL, CV: INT}
    guarantee:
      counts: CV = SEL(LD, MAX(prev(CV) - BOOL_TO_INT(rose(CD)), -32768), PV)
      done: Q = (CV <= 0)
    implemented_by: {pou: CTD}

  CTUD:
    inputs: {CU: BOOL, CD: BOOL, R: BOOL, LD: BOOL, PV: INT}
    outputs: {QU: BOOL, QD: BOOL, CV: INT}
    guarantee:
      counts: >-
        CV = SEL(R, SEL(LD, LIMIT(-32768, prev(CV) + BOOL_TO_INT(rose(CU)) - BOOL_TO_INT(rose(CD)), 32767), PV), 0)
      full: QU = (CV >= PV)
      empty: QD = (CV <= 0)
    implemented_by: {pou: CTUD}
