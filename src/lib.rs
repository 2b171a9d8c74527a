//! Simulate and verify IEC 61131-3 programs.
