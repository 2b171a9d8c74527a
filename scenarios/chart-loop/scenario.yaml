name: A loop under the interleaved semantics of SFC

software:
  sources: [loop.sfc]
  sfc: interleaved

properties:
  bounded: {always: x >= 0 AND x <= 10}
  y_is_positive: {always: y > 0}
  one_step_at_a_time: {always: "BOOL_TO_INT(Init.X) + BOOL_TO_INT(Step2.X) + BOOL_TO_INT(Finished.X) = 1"}
  ends_at_ten: {always: Finished.X ==> x = 10 AND y = 11}
  ends: {whenever: Init.X, then: Finished.X, within: 410ms}

run: {for: 500ms}
plot: [Init.X, Step2.X, Finished.X, x, y]
