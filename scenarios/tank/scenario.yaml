version: 1
name: Tank level control

software:
  sources: [tank.il]

platform:
  cycle: 10ms

types:
  Tank:
    parameters: {inflow: INT := 3}
    variables: {level: INT := 50, filling: BOOL}
    ports: [tick]
    transitions:
      - {port: tick, when: filling, do: "level := level + inflow - CHOOSE(0, 2)"}
      - {port: tick, when: NOT filling, do: "level := level - CHOOSE(0, 2)"}

components:
  tank: {type: Tank, inflow: 4}

environment:
  inputs:
    level: tank.level
    enable: TRUE
  outputs:
    tank.filling: valve

properties:
  never_spills: {always: tank.level <= 100}
  refills: {whenever: tank.level < 30, then: valve, within: 20ms}
  stays_quiet: {never: horn}

run: {for: 3s, seed: 1}
plot: [tank.level, valve, overdue.ET, horn]
