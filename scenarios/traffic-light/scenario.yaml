name: Traffic light at a pedestrian crossing

software:
  sources: [crossing.sfc]

platform:
  cycle: 500ms

environment:
  inputs:
    button: any

properties:
  walkers_are_safe: {always: walk ==> red AND NOT green AND NOT amber}
  never_dark: {always: red OR amber OR green}
  amber_comes_before_red: {always: "rose(red) ==> prev(amber)"}
  road_clears_first: {always: "walk ==> held(red, T#1s)"}
  request_is_served: {whenever: waiting, then: walk, within: 8s}
  cars_go_again: {whenever: red, then: green, within: 8s}

run: {for: 40s, seed: 1}
plot: [button, waiting, green, amber, red, walk]
