# The timer listens to the input, and not to the wave.

import: [../flip-flop/specs.yaml]

specs:
  WaveGen:
    parameters: {T: TIME}
    inputs: {EN: BOOL}
    outputs: {Q: BOOL}
    assume:
      positive: T > T#0ms
    parts:
      timer: {spec: TON, PT: T}
      rs: {spec: RSflipflop}
    connect:
      - EN [=] rs.S
      - timer.Q [=] rs.R
      - EN [=1] timer.IN
      - rs.Q [=] Q
    guarantee:
      needs_enable: rose(Q) ==> EN
      full_length: fell(Q) ==> held(prev(Q), T)
      ends: held(prev(Q), T) ==> NOT Q
