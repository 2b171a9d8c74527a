//! `plcbip sweep`.
