# `plcbip graph scenarios/square-root --component Main.IntegerRoot` draws the function's automaton.
name: Integer square root

software:
  sources: [root.il]
  granularity: call

environment:
  inputs:
    x: {any: 0..1000}

properties:
  is_the_root: {always: root * root <= x AND x < (root + 1) * (root + 1)}

run: {for: 1s}
