# A home-made timer that counts scans, and takes each for 10 ms.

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
    implemented_by: {sources: [counting.st], pou: CountingTimer}
