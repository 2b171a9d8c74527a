//! Internal to `plcbip`: IEC 61131-3 programs as atoms.
