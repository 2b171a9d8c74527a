(* A step of a sequential function chart. The chart's own code keeps X and T up to date. *)

TYPE __STEP :
  STRUCT
    X : BOOL;
    T : TIME;
    __since : __CLOCK;
  END_STRUCT;
END_TYPE
