//! PLCopen XML and TwinCAT files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    plcbip_fuzz::source("fuzzed.xml", bytes);
});
