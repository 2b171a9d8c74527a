PROGRAM Drain
VAR_INPUT depth : INT; END_VAR
VAR_OUTPUT pump : BOOL; END_VAR
    LD  depth
    GT  70
    S   pump
    LD  depth
    LT  20
    R   pump
END_PROGRAM
