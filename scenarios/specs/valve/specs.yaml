# A two-state device with error handling, as a transition system.

specs:
  Valve:
    machine:
      initial: q1
      transitions:
        q1: [{open: q2}]                    # closed
        q2: [{opened: q3}, {timeout: q5}]   # opening
        q3: [{close: q4}]                   # open
        q4: [{closed: q1}, {timeout: q5}]   # closing
        q5: []                              # failed
    theorems:
      times_out: prev(q2 AND timeout AND NOT opened) ==> q5
      arrives: prev(q2 AND opened) ==> q3
      one_direction: NOT (q2 AND q4)
      stays_failed: {ltl: "ALWAYS(q5 ==> ALWAYS(q5))"}
      settles: {ltl: "ALWAYS(EVENTUALLY(timeout)) ==> ALWAYS(q2 ==> EVENTUALLY(q3 OR q5))"}
    implemented_by: {sources: [valve.st], pou: TwoStates}
