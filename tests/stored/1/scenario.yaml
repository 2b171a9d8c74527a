version: 1
constants: {LIMIT: 20ms}
software: {sources: [gate.st]}
platform: {cycle: 10ms}
environment:
  inputs: {go: any, stop: FALSE, load: {at: {0ms: 1.5, 80ms: 95.0}}}
properties:
  opens: {whenever: go AND load < 90.0, then: position = Open, within: LIMIT}
run: {for: 100ms, seed: 3}
plot: [go, load, position, travel.ET]
