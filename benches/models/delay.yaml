constants: {DELAY: 1h, SLACK: 0ms}
software: {sources: [delays.st]}
environment: {inputs: {preset: DELAY, request: any}}
properties:
  not_early: {always: "first.Q ==> held(request, DELAY)"}
  not_late: {whenever: request, then: first.Q OR NOT request, within: DELAY + SLACK}
