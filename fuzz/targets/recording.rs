//! Recordings of inputs.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    plcbip_fuzz::file("inputs.csv", bytes);
    let scenario = "software: {sources: [main.st]}\nenvironment: {recording: inputs.csv}";
    plcbip_fuzz::run(plcbip_fuzz::file("scenario.yaml", scenario)).ok();
});
