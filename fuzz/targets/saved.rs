//! Traces and replay files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use plcbip_engine::trace::{Format, survey};

    for format in [Format::Csv, Format::Vcd] {
        survey(format, bytes).ok();
    }
    if let Ok(replay) = plcbip_engine::Replay::from_json(&String::from_utf8_lossy(bytes)) {
        assert_eq!(plcbip_engine::Replay::from_json(&replay.to_json()), Ok(replay));
    }
});
