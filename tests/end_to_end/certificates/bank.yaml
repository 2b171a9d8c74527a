# `c`, `all` and `S` are words of Coq or of the records too.
cycle: {any: 1ms..50ms}
specs:
  Light:
    machine: {initial: red, transitions: {red: [{go: green}], green: [{stop: red}]}}
    guarantee: {starts: rose(green) ==> prev(go)}
  Counter:
    parameters: {up: BOOL, top: SINT}
    inputs: {tick: BOOL, pair: "ARRAY[1..2] OF SINT(0..3)"}
    outputs: {n: SINT}
    guarantee:
      counts: n = SEL(tick AND up, prev(n), MIN(prev(n) + 1 + pair[2] / 2, top))
  Bank:
    parameters: {N: INT}
    inputs: {all: BOOL, pair: "ARRAY[1..2] OF SINT(0..3)"}
    outputs: {S: SINT}
    variables: {seen: BOOL}
    parts:
      c: {spec: Counter, count: N, up: TRUE, top: index + 3}
      light: {spec: Light}
    connect:
      - {for: i IN 0..N-1, link: "light.green [=] c[i].tick"}
      - {for: i IN 0..N-1, link: "pair [=] c[i].pair"}
      - all [=] light.go
      - NOT all [=] light.stop
      - c[1].n [=1] S
    guarantee:
      small: S <= 4 AND prev(prev(ABS(S))) <= S AND dt <= T#50ms
      memory: seen = (prev(seen) OR all)
      after: S > 0 ==> seen
      soon: {whenever: all, then: light.green, within: 50ms}
prove: [{spec: Bank, N: 2}]
