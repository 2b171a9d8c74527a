constants: {N: 2, D: 30ms}
software: {sources: [main.st], granularity: call, abstract: {delay: TON}}
platform: {cycle: 10ms, execution: 2ms}
components: {valve: {type: Valve}}
environment:
  inputs: {a: any, n: {any: 0..N}, t: D, r: {at: {0ms: 1.5, 20ms: 2}}, m: {once: Off..Fast}}
  assume: [n <> 1]
  fair: [a]
properties: &all
  answers: {whenever: rose(a), then: q, within: D}
  calm: {never: "held(q, D) AND FORALL(i IN 1..3, slots[i] = prev(n))"}
  live: {ltl: "ALWAYS(a ==> UNTIL(NEXT(a), EVENTUALLY(q)))"}
  then: {at: 20ms, expect: NOT q}
checks: {no_overflow: true}
plot: [delay, w.3]
