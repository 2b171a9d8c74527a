(* A handler counts pulses, and the main program takes one off for each that it has dealt with.
   If a pulse comes between the main program's LD and ST of `waiting`, it is lost. *)
VAR_GLOBAL waiting, arrived : INT; END_VAR

PROGRAM CountPulse
  LD arrived
  GE 100
  RETC
  LD arrived
  ADD 1
  ST arrived
  LD waiting
  ADD 1
  ST waiting
END_PROGRAM

PROGRAM Main
  VAR_OUTPUT handled : INT; END_VAR
  LD waiting
  EQ 0
  RETC
  LD waiting
  SUB 1
  ST waiting
  LD handled
  ADD 1
  ST handled
END_PROGRAM
