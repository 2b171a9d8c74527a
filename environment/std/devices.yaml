# The `std` library of devices. docs/devices.md is its manual.
#
# Each device has one transition, which is always enabled, so that it never stops time. It measures
# time with `dt`, and every counter saturates. It reads `now` only for a fault at a fixed time, and
# calls CHOOSE only where a parameter asks for it: hence the nested IFs.

types:
  Valve:
    parameters:
      travel: TIME := T#2s
      may_stick: BOOL := FALSE
      sticks_at: TIME := T#0ms
      odds: INT := 2
    variables:
      open: BOOL
      opened: BOOL
      closed: BOOL := TRUE
      percent: INT
      stuck: BOOL
      # The time for which the valve would have to open to get from closed to where it is.
      position: TIME
    ports: [tick]
    transitions:
      - port: tick
        do: |
          IF may_stick AND NOT stuck THEN stuck := CHOOSE(1, odds) = 1; END_IF;
          IF sticks_at > T#0ms AND now >= sticks_at THEN stuck := TRUE; END_IF;
          IF NOT stuck THEN
            IF open THEN
              position := MIN(position + dt, MAX(travel, dt));
            ELSE
              position := MAX(position - dt, T#0ms);
            END_IF;
          END_IF;
          closed := position = T#0ms;
          opened := NOT closed AND position >= travel;
          IF opened THEN
            percent := 100;
          ELSE
            percent := DINT_TO_INT(TIME_TO_DINT(position * 100) / MAX(TIME_TO_DINT(travel), 1));
          END_IF;

  Motor:
    parameters:
      start_delay: TIME := T#500ms
      stop_delay: TIME := T#200ms
      may_trip: BOOL := FALSE
      trips_at: TIME := T#0ms
      odds: INT := 2
    variables:
      run: BOOL
      running: BOOL
      tripped: BOOL
      # For how long the feedback has differed from what the motor is driven to do.
      lagging: TIME
    ports: [tick]
    transitions:
      - port: tick
        do: |
          IF may_trip AND NOT tripped THEN tripped := CHOOSE(1, odds) = 1; END_IF;
          IF trips_at > T#0ms AND now >= trips_at THEN tripped := TRUE; END_IF;
          IF running = (run AND NOT tripped) THEN
            lagging := T#0ms;
          ELSIF lagging + dt >= SEL(running, start_delay, stop_delay) THEN
            running := NOT running;
            lagging := T#0ms;
          ELSE
            lagging := lagging + dt;
          END_IF;

  Tank:
    parameters:
      capacity: INT := 100
      start_level: INT := 0
      inflow: INT := 10
      outflow: INT := 10
      low_mark: INT := 20
      high_mark: INT := 80
      leakage: INT := 5
      may_leak: BOOL := FALSE
      leaks_at: TIME := T#0ms
      odds: INT := 2
    variables:
      fill: BOOL
      drain: BOOL
      level: INT := start_level
      low: BOOL := start_level <= low_mark
      high: BOOL := start_level >= high_mark
      overflowing: BOOL
      leaking: BOOL
      # The time that a flow of one unit a second takes to fill the tank this far. As a TIME, it
      # keeps the fraction of a unit that flows in one tick exactly.
      content: TIME := T#1s * start_level
    ports: [tick]
    transitions:
      - port: tick
        do: |
          IF may_leak AND NOT leaking THEN leaking := CHOOSE(1, odds) = 1; END_IF;
          IF leaks_at > T#0ms AND now >= leaks_at THEN leaking := TRUE; END_IF;
          IF fill THEN content := content + dt * inflow; END_IF;
          IF drain THEN content := content - dt * outflow; END_IF;
          IF leaking THEN content := content - dt * leakage; END_IF;
          overflowing := content > T#1s * capacity;
          content := LIMIT(T#0ms, content, T#1s * capacity);
          level := DINT_TO_INT(TIME_TO_DINT(content) / 1000);
          low := level <= low_mark;
          high := level >= high_mark;

  Conveyor:
    parameters:
      cells: INT := 8
      cell_time: TIME := T#500ms
      feed_every: INT := 0
      counts_to: INT := 10
      may_jam: BOOL := FALSE
      jams_at: TIME := T#0ms
      odds: INT := 2
    variables:
      run: BOOL
      load: BOOL
      part: ARRAY[1..cells] OF BOOL
      at_entry: BOOL
      at_exit: BOOL
      delivered: INT
      jammed: BOOL
      # For how long the belt has run since the parts last moved on.
      progress: TIME
      moves_since_feed: INT
      was_loading: BOOL
      # Loop counters. They are 0 between ticks, so they add no states.
      shift: INT
      cell: INT
    ports: [tick]
    transitions:
      - port: tick
        # The outer loop serves a tick in which the belt moves by several cells.
        do: |
          IF may_jam AND NOT jammed THEN jammed := CHOOSE(1, odds) = 1; END_IF;
          IF jams_at > T#0ms AND now >= jams_at THEN jammed := TRUE; END_IF;
          IF load AND NOT was_loading THEN part[1] := TRUE; END_IF;
          was_loading := load;
          IF run AND NOT jammed THEN
            progress := progress + dt;
            FOR shift := 1 TO cells DO
              IF progress >= cell_time THEN
                progress := progress - cell_time;
                IF part[cells] AND delivered < counts_to THEN
                  delivered := delivered + 1;
                END_IF;
                FOR cell := cells TO 2 BY -1 DO
                  part[cell] := part[cell - 1];
                END_FOR;
                IF feed_every > 0 THEN
                  moves_since_feed := (moves_since_feed + 1) MOD feed_every;
                END_IF;
                part[1] := feed_every > 0 AND moves_since_feed = 0;
              END_IF;
            END_FOR;
            IF progress >= cell_time THEN progress := T#0ms; END_IF;
            shift := 0;
            cell := 0;
          END_IF;
          at_entry := part[1];
          at_exit := part[cells];

  Cylinder:
    parameters:
      stroke: TIME := T#500ms
      spring_return: BOOL := TRUE
      may_stick: BOOL := FALSE
      sticks_at: TIME := T#0ms
      odds: INT := 2
    variables:
      extend: BOOL
      retract: BOOL
      extended: BOOL
      retracted: BOOL := TRUE
      stuck: BOOL
      # The time for which the rod would have to extend to get to where it is.
      position: TIME
    ports: [tick]
    transitions:
      - port: tick
        do: |
          IF may_stick AND NOT stuck THEN stuck := CHOOSE(1, odds) = 1; END_IF;
          IF sticks_at > T#0ms AND now >= sticks_at THEN stuck := TRUE; END_IF;
          IF NOT stuck THEN
            IF extend AND NOT retract THEN
              position := MIN(position + dt, MAX(stroke, dt));
            ELSIF NOT extend AND (retract OR spring_return) THEN
              position := MAX(position - dt, T#0ms);
            END_IF;
          END_IF;
          retracted := position = T#0ms;
          extended := NOT retracted AND position >= stroke;

  Heater:
    parameters:
      ambient: REAL := 20.0
      rise: REAL := 80.0
      lag: TIME := T#30s
      may_burn_out: BOOL := FALSE
      burns_out_at: TIME := T#0ms
      may_stick: BOOL := FALSE
      sticks_at: TIME := T#0ms
      odds: INT := 2
    variables:
      heat: BOOL
      power: REAL := 100.0
      temperature: REAL := ambient
      burnt_out: BOOL
      stuck: BOOL
      # The temperature at which the heater would settle.
      target: REAL := ambient
    ports: [tick]
    transitions:
      - port: tick
        # The trapezoidal rule: its error falls with the square of dt / lag, and it needs no EXP.
        do: |
          IF may_burn_out AND NOT burnt_out THEN burnt_out := CHOOSE(1, odds) = 1; END_IF;
          IF burns_out_at > T#0ms AND now >= burns_out_at THEN burnt_out := TRUE; END_IF;
          IF may_stick AND NOT stuck THEN stuck := CHOOSE(1, odds) = 1; END_IF;
          IF sticks_at > T#0ms AND now >= sticks_at THEN stuck := TRUE; END_IF;
          IF burnt_out OR NOT (heat OR stuck) THEN
            target := ambient;
          ELSIF stuck THEN
            target := ambient + rise;
          ELSE
            target := ambient + rise * LIMIT(0.0, power, 100.0) / 100.0;
          END_IF;
          temperature := temperature + (target - temperature)
            * TIME_TO_REAL(dt) / TIME_TO_REAL(MAX(lag + dt / 2, dt));

  Button:
    parameters:
      bounce: TIME := T#30ms
      normally_closed: BOOL := FALSE
      may_press: BOOL := FALSE
      may_stick: BOOL := FALSE
      sticks_at: TIME := T#0ms
      odds: INT := 2
    variables:
      press: BOOL
      contact: BOOL := normally_closed
      down: BOOL
      stuck: BOOL
      # For how much longer the contact bounces.
      settling: TIME
    ports: [tick]
    transitions:
      - port: tick
        do: |
          IF may_stick AND NOT stuck THEN stuck := CHOOSE(1, odds) = 1; END_IF;
          IF sticks_at > T#0ms AND now >= sticks_at THEN stuck := TRUE; END_IF;
          IF may_press AND settling = T#0ms THEN
            IF CHOOSE(1, odds) = 1 THEN press := NOT press; END_IF;
          END_IF;
          IF NOT stuck AND down <> press THEN
            down := press;
            settling := bounce;
          END_IF;
          settling := MAX(settling - dt, T#0ms);
          IF settling > T#0ms THEN
            contact := CHOOSE(0, 1) = 1;
          ELSE
            contact := down XOR normally_closed;
          END_IF;
