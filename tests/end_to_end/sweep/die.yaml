# One throw, which shows a one in 1 of N runs. The steps after it only take time.
name: Die
constants: {N: 6, SPIN: 100, LABEL: "'plain'"}
types:
  Die:
    variables: {face: INT, turns: INT}
    transitions:
      - {when: face = 0, do: "face := CHOOSE(1, N)"}
      - {when: face > 0, do: "turns := (turns + 1) MOD SPIN"}
components: {die: Die}
properties:
  no_one: {never: die.face = 1}
  in_range: {always: die.face <= N}
  shows_two: {reachable: die.face = 2}
run: {steps: 5, seed: 7}
