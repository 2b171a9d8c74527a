name: A pump that keeps a sump between two marks
software: {sources: [pump.il]}
platform: {cycle: 10ms}

types:
  Sump:
    variables: {depth: INT := 40, pumping: BOOL}
    ports: [tick]
    transitions:
      - {port: tick, when: pumping, do: "depth := depth - CHOOSE(1, 3)"}
      - {port: tick, when: NOT pumping, do: "depth := depth + CHOOSE(0, 2)"}

components:
  sump: {type: Sump}

environment:
  inputs: {depth: sump.depth}
  outputs: {sump.pumping: pump}

properties:
  never_floods: {always: sump.depth < 100}

plot: [sump.depth, pump]
