name: Conveyor with a drilling station

software:
  sources: [conveyor.sfc]

platform:
  cycle: 100ms

types:
  Belt:
    variables: {position: INT, running: BOOL}
    ports: [tick]
    transitions:
      # The belt may slip. Parts lie ten places apart.
      - {port: tick, when: running, do: "position := (position + CHOOSE(0, 1)) MOD 10"}
      - {port: tick, when: NOT running}

components:
  line: Belt

environment:
  inputs:
    start: any
    drilled: any
    at_station: line.position >= 6 AND line.position <= 7
  outputs:
    line.running: belt

properties:
  belt_rests_while_clamped: {never: belt AND clamp}
  tools_need_the_clamp: {always: drill OR marker ==> clamp}
  tools_meet_a_part: {always: drill OR marker ==> at_station}
  lets_go: {whenever: clamp, then: NOT clamp, within: 1.3s}
  works_in_parallel: {reachable: drill AND marker}

run: {for: 15s, seed: 1}
plot: [line.position, at_station, belt, clamp, drill, marker]
