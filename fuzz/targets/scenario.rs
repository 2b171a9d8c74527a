//! Scenarios and files of specs.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = plcbip_fuzz::file("scenario.yaml", bytes);
    if plcbip_fuzz::run(path.clone()).is_err_and(|error| error.to_string().contains("holds specs"))
    {
        plcbip::validate([path], &plcbip::LoadOptions::new()).ok();
    }
});
