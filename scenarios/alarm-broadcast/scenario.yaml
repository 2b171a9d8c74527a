# A detector trips in some zone. The broadcast takes along the horn and the lamps of that zone, and
# the priorities make the operator clear the lamps, in order, before silencing the horn.
name: Alarm broadcast

constants: {LAMPS: 4}

types:
  Detector:
    variables: {zone: INT}
    locations: [watching, tripped]
    ports: {trip: [zone], rearm: []}
    transitions:
      - {from: watching, port: trip, to: tripped}
      - {from: tripped, port: rearm, do: "zone := CHOOSE(0, 1)", to: watching}
  Signal:
    parameters: {zone: INT := 0}
    locations: [off, on]
    ports: {raise: [zone], clear: []}
    transitions:
      - {from: off, port: raise, to: on}
      - {from: on, port: clear, to: off}

components:
  detector: {type: Detector}
  horn: {type: Signal}
  lamp: {type: Signal, count: LAMPS, zone: index MOD 2}

connectors:
  alarm:
    broadcast:
      from: detector.trip
      to:
        - horn.raise
        - {for: i IN 0..LAMPS-1, port: "lamp[i].raise", when: "lamp[i].zone = detector.zone"}
  clear: {for: i IN 0..LAMPS-1, rendezvous: ["lamp[i].clear"]}
  silence: {rendezvous: [horn.clear, detector.rearm]}

priorities:
  - {low: silence, high: clear}
  - {for: i IN 0..LAMPS-2, low: "clear[i + 1]", high: "clear[i]"}

properties:
  no_lamp_without_horn: {always: "EXISTS(i IN 0..LAMPS-1, lamp[i].on) ==> horn.on"}
  one_zone_at_a_time: {never: "lamp[0].on AND lamp[1].on"}

run: {steps: 30, seed: 1}
plot: [detector, detector.zone, horn.on, "lamp[0].on", "lamp[1].on", "lamp[2].on", "lamp[3].on"]
