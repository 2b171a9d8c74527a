constants: {DELAY: 1h}
software: {sources: [delays.st]}
environment: {inputs: {preset: DELAY, request: any}}
properties:
  not_early: {always: "second.Q ==> held(request, 2 * DELAY)"}
  not_late: {whenever: request, then: second.Q OR NOT request, within: 2 * DELAY}
