name: Stair light

software:
  sources: [stairs.il]

environment:
  inputs:
    button: {at: {0ms: FALSE, 500ms: TRUE, 700ms: FALSE, 4s: TRUE, 4.1s: FALSE}}

properties:
  lights_at_once: {always: button ==> light}
  fan_waits: {always: "fan = held(light, T#1s)"}
  goes_out: {at: 2.7s, expect: fell(light)}

run: {for: 7s}
plot: [button, light, fan, run_on.ET]
