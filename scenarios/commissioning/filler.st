(* Keeps a tank's level within 10 of a setpoint, which an HMI may change. *)
PROGRAM Filler
  VAR
    level AT %MW0 : INT := 50;
    setpoint AT %MW1 : INT := 60;
    valve AT %QX0.0 : BOOL;
  END_VAR
  valve := level < setpoint - 10 OR valve AND level < setpoint + 10;
END_PROGRAM
