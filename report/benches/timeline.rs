//! The cost of recording and drawing 10 million scans of 40 signals.

use std::hint::black_box;
use std::time::Instant;

use plcbip_components::{Signal, Slot, Time, Type, Word};
use plcbip_report::{Axis, Error, RunRecorder};

const SCANS: u32 = 10_000_000;
const SIGNALS: usize = 40;

fn main() -> Result<(), Error> {
    for changing in [0, 1, 4, SIGNALS] {
        measure(changing)?;
    }
    Ok(())
}

/// Half the signals are BOOL, and half INT. The first `changing` ones change in every scan.
fn measure(changing: usize) -> Result<(), Error> {
    let signal = |number: usize| {
        let ty = if number.is_multiple_of(2) { Type::INT } else { Type::Bool };
        Signal::stored(format!("signal{number}"), ty, Slot::new(number))
    };
    let mut recorder = RunRecorder::new(Axis::Time, &(0..SIGNALS).map(signal).collect::<Vec<_>>());
    let mut row = [0; SIGNALS];
    let start = Instant::now();
    for scan in 0..SCANS {
        for (number, word) in row[..changing].iter_mut().enumerate() {
            *word = Word::from(scan & if number.is_multiple_of(2) { 0xFF } else { 1 });
        }
        recorder.row(Time::millis(10 * i64::from(scan)), black_box(&row));
    }
    let each = start.elapsed().as_secs_f64() * 1e9 / f64::from(SCANS) / SIGNALS as f64;
    let timeline = recorder.finish(None);
    let start = Instant::now();
    let svg = timeline.svg("Benchmark")?.len() / 1000;
    let svg_time = start.elapsed();
    let png = timeline.png("Benchmark")?.len() / 1000;
    let png_time = start.elapsed() - svg_time;
    println!(
        "{changing:2} changing: {each:.2} ns a signal and scan, \
         SVG {svg} kB in {svg_time:.0?}, PNG {png} kB in {png_time:.0?}"
    );
    Ok(())
}
