constants: {DELAY: 1h}
software: {sources: [interrupts.st], main: Main}
platform:
  interrupts: [{handler: Count, any: true}, {handler: Beat, every: 20ms, class: time}]
environment: {inputs: {preset: DELAY, request: any, level: any}}
properties:
  bounded: {always: seen <= 1000 AND beats <= 50}
  exact: {always: "timer.Q = held(request, DELAY)"}
