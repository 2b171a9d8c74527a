//! `plcbip serve`.
