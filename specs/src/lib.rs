//! Internal to `plcbip`: properties as monitors.
