constants: {TOP: 3}
types:
  Counter:
    variables: {n: INT}
    transitions:
      - {do: "n := (n + CHOOSE(0, 1)) MOD TOP"}
components: {counter: Counter}
properties:
  bounded: {always: "counter.n > 0 ==> counter.n < TOP"}
