//! Sources in ST, IL and SFC, with their contracts.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    plcbip_fuzz::source("fuzzed.st", bytes);
});
