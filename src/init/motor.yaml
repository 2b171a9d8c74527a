# Simulate this with `plcbip run`, and add `--plot run.svg` for a timeline.
version: 1

software:
  sources: [motor.st]

environment:
  inputs:
    # Each value holds until the next. `any` stands for every value, anew in each scan.
    start: {at: {0ms: FALSE, 500ms: TRUE, 700ms: FALSE}}
    stop: {at: {0ms: FALSE, 3s: TRUE, 3.2s: FALSE}}

properties:
  stop_wins: {never: stop AND motor}
  gets_ready: {whenever: motor, then: ready OR NOT motor, within: 1s}

run: {for: 4s}
plot: [start, stop, motor, run_up.ET, ready]
