//! Internal to `plcbip`: running a flat system.
