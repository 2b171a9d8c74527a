//! The plot of a sweep.
