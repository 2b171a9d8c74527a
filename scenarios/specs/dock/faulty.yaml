# The pump does not wait for the valve.

import: [devices.yaml]

specs:
  Dock:
    inputs:
      start: BOOL
      stop: BOOL
      v1_opened: BOOL
      v1_closed: BOOL
      pressure: BOOL
      stick: "INT(-100..100)"
      at_left: BOOL
      at_right: BOOL
    outputs: {v1_open: BOOL, v1_close: BOOL, pump_start: BOOL, left: BOOL, right: BOOL, lamp: BOOL}
    assume:
      sane_switches: NOT (at_left AND at_right)
    parts:
      panel: {spec: Panel}
      valve1: {spec: Drive, LIMIT: 20s}
      pump: {spec: Drive, LIMIT: 5s}
      cannon: {spec: FireMonitor}
    connect:
      - start [=] panel.start
      - stop [=] panel.stop
      - valve1.failed OR pump.failed [=1] panel.trouble
      - panel.demand [=] valve1.on
      - NOT panel.demand AND NOT pressure [=] valve1.off
      - v1_opened [=] valve1.is_on
      - v1_closed [=] valve1.is_off
      - panel.demand [=] pump.on
      - NOT panel.demand [=] pump.off
      - pressure [=] pump.is_on
      - NOT pressure [=] pump.is_off
      - stick [=] cannon.stick
      - at_left [=] cannon.at_left
      - at_right [=] cannon.at_right
      - valve1.starting [=] v1_open
      - valve1.stopping [=] v1_close
      - pump.starting [=] pump_start
      - cannon.left [=] left
      - cannon.right [=] right
      - panel.lamp [=] lamp
    guarantee:
      valve_one_way: NOT (v1_open AND v1_close)
      cannon_one_way: NOT (left AND right)
      pumps_into_open_valve: rose(pump_start) ==> prev(valve1.ready)
      stop_starts_nothing: prev(stop) ==> NOT (rose(v1_open) OR rose(pump_start))
      shows_trouble: {whenever: valve1.failed OR pump.failed, then: lamp, within: 10ms}

prove: [Dock]
