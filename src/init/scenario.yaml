# Simulate this with `plcbip run`, and add `--plot run.svg` for a timeline.
version: 1

software:
  sources: [$SOURCES]$MAIN
  profile: iec    # or openplc, for a program that runs on OpenPLC or Beremiz

# The cycle is that of the tasks, or else 10ms.
# platform: {cycle: 10ms}

# An input takes an expression, `any`, `{any: 0..9}` or `{at: {0ms: FALSE, 2s: TRUE}}`.
# The ranges here are guesses: put in those of your sensors.
$ENVIRONMENT
# What must hold. Deadlocks and runtime errors are looked for in any case.
# properties:
#   safe: {never: forward AND backward}
#   responds: {whenever: stop, then: NOT motor, within: 100ms}

run: {for: 2s, seed: 1}

# A plot shows the inputs, the outputs and what the properties mention, unless you name others.
# plot: [start, motor]
