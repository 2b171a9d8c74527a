specs:
  FlipFlop:
    inputs: {R: BOOL, S: BOOL}
    outputs: {Q: BOOL}
    guarantee:
      latch: Q = (NOT R AND (S OR prev(Q)))
    implemented_by: {sources: [latch.st], pou: Latch}
  Timer:
    parameters: {PT: TIME}
    inputs: {IN: BOOL}
    outputs: {Q: BOOL}
    assume:
      positive: PT > T#0ms
    guarantee:
      delay: Q = held(IN, PT)
  Wave:
    parameters: {T: TIME}
    inputs: {EN: BOOL}
    outputs: {Q: BOOL}
    parts:
      timer: {spec: Timer, PT: T}
      rs: {spec: FlipFlop}
    connect:
      - EN [=] rs.S
      - timer.Q [=] rs.R
      - rs.Q [=1] timer.IN
      - rs.Q [=] Q
    guarantee:
      needs_enable: rose(Q) ==> EN
      full_length: fell(Q) ==> held(prev(Q), T)
prove:
  - {spec: Wave, T: 50ms}
