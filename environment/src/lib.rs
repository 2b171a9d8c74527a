//! Internal to `plcbip`: stimuli, recordings and devices as atoms.
