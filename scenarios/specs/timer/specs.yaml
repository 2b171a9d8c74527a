# The standard on-delay timer, for every preset and for scans of changing length.

cycle: {any: 1ms..50ms}

specs:
  TONTimer:
    parameters: {PT: TIME}
    inputs: {IN: BOOL}
    outputs: {Q: BOOL}
    assume:
      positive: PT > T#0ms
    guarantee:
      delay: Q = held(IN, PT)
    theorems:
      drops: NOT IN ==> NOT Q
      never_at_once: rose(IN) ==> NOT Q
    implemented_by: {pou: TON}
