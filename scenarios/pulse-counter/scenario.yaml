# Both properties are violated. With `preempt: between_scans`, both hold.
name: A lost update

software:
  sources: [counter.il]

platform:
  cycle: 10ms
  preempt: anywhere
  interrupts:
    - {name: pulse, handler: CountPulse, class: io, any: true, limit: 2}

checks: {no_race: true}

properties:
  none_lost: {always: arrived = handled + waiting}

run: {for: 300ms, seed: 1}
plot: [arrived, handled, waiting]
