//! Internal to `plcbip`: the schedulers and time of a PLC as atoms.
