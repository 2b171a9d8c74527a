version: 1
name: Sorting station

# A belt carries one part at a time past two sensors. Metal parts belong on the first slide, red
# plastic ones on the second, and all others on the third, at the belt's end.
#
#   position   0      1         2   3        4   5        6   7
#              feed   sensors       slide 1      slide 2      slide 3

constants:
  FAULT: FALSE   # with `--set FAULT=TRUE`, red paint hides metal from its sensor

software:
  sources: [plc.xml]

platform:
  cycle: 100ms

types:
  Station:
    variables:
      position: INT (0..7)
      slide: INT (0..3)     # where the part is sliding down, else 0
      metal: BOOL
      red: BOOL
      feeding: BOOL
      moving: BOOL
      pusher1: BOOL
      pusher2: BOOL
    locations: [empty, carrying, sliding]
    ports: [tick]
    transitions:
      - {from: empty, port: tick, when: NOT feeding}
      - from: empty
        to: carrying
        port: tick
        when: feeding
        do: "metal := CHOOSE(0, 1) = 1; red := CHOOSE(0, 1) = 1"
      - {from: carrying, to: sliding, port: tick, when: position = 3 AND pusher1, do: "slide := 1"}
      - {from: carrying, to: sliding, port: tick, when: position = 5 AND pusher2, do: "slide := 2"}
      - {from: carrying, to: sliding, port: tick, when: position = 7, do: "slide := 3"}
      - from: carrying
        port: tick
        when: NOT (position = 3 AND pusher1 OR position = 5 AND pusher2 OR position = 7)
        do: "IF moving THEN position := position + 1; END_IF"
      - from: sliding
        to: empty
        port: tick
        do: "position := 0; slide := 0; metal := FALSE; red := FALSE"

components:
  station: Station

environment:
  inputs:
    enable: any
    occupied: NOT station.empty
    at_sensors: station.position = 1
    is_metallic: station.position = 1 AND station.metal AND NOT (FAULT AND station.red)
    is_red: station.position = 1 AND station.red
    at_slide1: station.carrying AND station.position = 3
    at_slide2: station.carrying AND station.position = 5
    delivered: station.sliding
  outputs:
    station.feeding: feed
    station.moving: belt
    station.pusher1: push1
    station.pusher2: push2

properties:
  only_metal_on_slide1: {always: station.slide = 1 ==> station.metal}
  only_red_plastic_on_slide2: {always: station.slide = 2 ==> station.red AND NOT station.metal}
  only_the_rest_on_slide3: {always: station.slide = 3 ==> NOT (station.metal OR station.red)}
  one_slide_at_a_time: {never: slide1 AND slide2 OR slide1 AND slide3 OR slide2 AND slide3}
  one_pusher_at_a_time: {never: push1 AND push2}
  belt_stops_for_pushers: {never: belt AND (push1 OR push2)}
  metal_is_sorted:
    {whenever: at_sensors AND station.metal, then: station.slide = 1, within: 300ms}
  red_plastic_is_sorted:
    {whenever: at_sensors AND station.red AND NOT station.metal, then: station.slide = 2, within: 500ms}
  every_part_leaves: {whenever: station.carrying, then: station.sliding, within: 800ms}

run: {for: 20s, seed: 1}
plot: [station.position, station.metal, station.red, push1, push2, station.slide]
