# The last LEFT_HANDED philosophers reach for the other fork first.
# With `--set LEFT_HANDED=0` they all take the same one, and can starve.
name: Dining philosophers

constants: {N: 5, LEFT_HANDED: 1}

types:
  Philosopher:
    locations: [thinking, waiting, eating]
    ports: [reach, complete, finish]
    transitions:
      - {from: thinking, port: reach, to: waiting}
      - {from: waiting, port: complete, to: eating}
      - {from: eating, port: finish, to: thinking}
  Fork:
    locations: [on_table, in_hand]
    ports: [lift, lay]
    transitions:
      - {from: on_table, port: lift, to: in_hand}
      - {from: in_hand, port: lay, to: on_table}

components:
  guest: {type: Philosopher, count: N}
  fork: {type: Fork, count: N}

connectors:
  reach:
    for: i IN 0..N-1
    rendezvous: ["guest[i].reach", "fork[SEL(i >= N - LEFT_HANDED, i, (i + 1) MOD N)].lift"]
  complete:
    for: i IN 0..N-1
    rendezvous: ["guest[i].complete", "fork[SEL(i >= N - LEFT_HANDED, (i + 1) MOD N, i)].lift"]
  finish:
    for: i IN 0..N-1
    rendezvous: ["guest[i].finish", "fork[i].lay", "fork[(i + 1) MOD N].lay"]

properties:
  neighbours_take_turns:
    always: FORALL(i IN 0..N-1, NOT (guest[i].eating AND guest[(i + 1) MOD N].eating))
  first_guest_eats: {reachable: "guest[0].eating"}

run: {steps: 200, seed: 1}
plot: ["guest[0]", "guest[1]", "fork[1]"]
