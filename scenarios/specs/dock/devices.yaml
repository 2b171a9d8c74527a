# The devices of a dock's fire-fighting system.

import: [../valve/specs.yaml]

specs:
  # A valve or a pump: the two-state machine, and a timer that watches each movement.
  Drive:
    parameters: {LIMIT: TIME}
    inputs: {on: BOOL, off: BOOL, is_on: BOOL, is_off: BOOL}
    outputs: {starting: BOOL, stopping: BOOL, ready: BOOL, failed: BOOL}
    assume:
      positive: LIMIT > T#0ms
    parts:
      device: {spec: Valve}
      watchdog: {spec: TON, PT: LIMIT}
    connect:
      - on [=] device.open
      - off [=] device.close
      - is_on [=] device.opened
      - is_off [=] device.closed
      - device.q2 OR device.q4 [=] watchdog.IN
      - watchdog.Q [=1] device.timeout
      - device.q2 [=] starting
      - device.q4 [=] stopping
      - device.q3 [=] ready
      - device.q5 [=] failed
    guarantee:
      one_direction: NOT (starting AND stopping)
      on_demand: rose(starting) ==> prev(on)
      confirmed: rose(ready) ==> prev(is_on)
      rests_when_failed: failed ==> NOT (starting OR stopping OR ready)

  Panel:
    inputs: {start: BOOL, stop: BOOL, trouble: BOOL}
    outputs: {demand: BOOL, lamp: BOOL}
    guarantee:
      latched: demand = (NOT stop AND (start OR prev(demand)))
      warns: trouble ==> lamp
    implemented_by: {sources: [dock.st], pou: Panel}

  # A water cannon that a joystick turns.
  FireMonitor:
    inputs: {stick: "INT(-100..100)", at_left: BOOL, at_right: BOOL}
    outputs: {left: BOOL, right: BOOL}
    assume:
      sane_switches: NOT (at_left AND at_right)
    guarantee:
      one_way: NOT (left AND right)
      within_limits: NOT (left AND at_left OR right AND at_right)
      pauses: NOT (left AND prev(right) OR right AND prev(left))
    implemented_by: {sources: [dock.st], pou: FireMonitor}
