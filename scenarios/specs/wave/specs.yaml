# A square-wave generator from a flip-flop and the standard timer, for every length of the wave.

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
      - rs.Q [=1] timer.IN
      - rs.Q [=] Q
    guarantee:
      needs_enable: rose(Q) ==> EN
      full_length: fell(Q) ==> held(prev(Q), T)
      ends: held(prev(Q), T) ==> NOT Q
    implemented_by: {sources: [wave.st, ../flip-flop/latch.il], pou: Wave, map: {EN: enable}}
