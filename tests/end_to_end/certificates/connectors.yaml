types:
  Source:
    variables: {code: INT}
    ports: {send: [code], rest: [code]}
    transitions:
      - {port: send, do: "code := CHOOSE(0, 2)"}
      - {port: rest, do: "code := 0"}
  Sink:
    variables: {last: INT}
    locations: [empty, full]
    ports: {take: [last], drain: []}
    transitions:
      - {from: empty, port: take, to: full}
      - {from: empty, port: take, when: last = 1}
      - {from: full, port: drain, to: empty}
components:
  source: {type: Source}
  sink: {type: Sink, count: 3}
connectors:
  pair: {rendezvous: ["sink[0].take", "sink[1].take"], do: "sink[0].last := (sink[1].last + 1) MOD 2"}
  spread:
    broadcast:
      from: source.send
      to:
        - pair
        - {port: "sink[2].take", when: source.code > 0, do: "sink[2].last := source.code"}
  drain: {for: i IN 0..2, rendezvous: ["sink[i].drain"]}
  pause: {rendezvous: [source.rest], when: source.code = 2}
priorities:
  - {low: "drain[2]", high: pause}
  - {low: pause, high: "drain[0]", when: "sink[1].full"}
properties:
  small: {always: "sink[2].last <= 2"}
