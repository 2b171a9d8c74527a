constants: {LONGEST: 24h}
software: {sources: [delays.st]}
environment: {inputs: {preset: {once: 1ms..LONGEST}, request: any}}
properties:
  exact: {always: "first.Q = held(request, preset)"}
  not_early: {always: "second.Q ==> held(request, 2 * preset)"}
  not_late: {always: "held(request, 2 * preset + 20ms) ==> second.Q"}
