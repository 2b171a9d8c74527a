name: Philosophers who take both forks at once
constants: {N: 10}

types:
  Philosopher:
    variables: {meals: DINT}
    locations: [thinking, eating]
    ports: [sit, rise]
    transitions:
      - {from: thinking, port: sit, to: eating, do: "meals := meals + 1"}
      - {from: eating, port: rise, to: thinking}
  Fork:
    locations: [free, held]
    ports: [take, put]
    transitions:
      - {from: free, port: take, to: held}
      - {from: held, port: put, to: free}

components:
  phil: {type: Philosopher, count: N}
  fork: {type: Fork, count: N}

connectors:
  sit:
    for: i IN 0..N-1
    rendezvous: ["phil[i].sit", "fork[i].take", "fork[(i + 1) MOD N].take"]
  rise:
    for: i IN 0..N-1
    rendezvous: ["phil[i].rise", "fork[i].put", "fork[(i + 1) MOD N].put"]
