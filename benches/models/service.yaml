software: {sources: [service.st]}
environment:
  inputs: {turning: any, stroke: any, serviced: any}
properties:
  not_early: {always: "needs_oil ==> held(turning, T#1h)"}
  never_wraps: {always: strokes >= 0}
  clears: {whenever: serviced, then: NOT needs_oil AND strokes = 0, within: 0ms}
