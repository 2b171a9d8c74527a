//! Internal to `plcbip`: timelines and diagrams.
