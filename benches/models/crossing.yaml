name: The pedestrian crossing on a fast cycle, with a request every 45 s
software: {sources: [../../scenarios/traffic-light/crossing.sfc]}
platform: {cycle: 10ms}

environment:
  inputs:
    button: TIME_TO_LINT(now) MOD 45000 < 300

properties:
  walkers_are_safe: {always: walk ==> red AND NOT green AND NOT amber}
  never_dark: {always: red OR amber OR green}
  amber_comes_before_red: {always: "rose(red) ==> prev(amber)"}
  road_clears_first: {always: "walk ==> held(red, T#1s)"}
  request_is_served: {whenever: waiting, then: walk, within: 9s}
  cars_go_again: {whenever: red, then: green, within: 9s}
