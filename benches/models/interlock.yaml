software: {sources: [interlock.st]}
environment:
  inputs: {request: any, guards: any}
properties:
  all_shut: {always: "released ==> FORALL(k IN 1..59, guards[k])"}
