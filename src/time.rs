//! Between the model's time and the durations of the public API.

use std::time::Duration;

use plcbip_components::Time;
use serde::Serializer;

pub fn model_time(duration: Duration) -> Time {
    Time(duration.as_nanos().try_into().unwrap_or(i64::MAX))
}

pub fn as_duration(time: Time) -> Duration {
    Duration::from_nanos(time.max(Time::ZERO).word())
}

/// An integer where it is whole, so that `340` does not become `340.0`.
pub fn milliseconds<S: Serializer>(
    time: &(impl Into<Option<Duration>> + Copy),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match (*time).into().map(|time| time.as_nanos()) {
        Some(nanos) if nanos % 1_000_000 == 0 => {
            serializer.serialize_u64((nanos / 1_000_000) as u64)
        }
        Some(nanos) => serializer.serialize_f64(nanos as f64 / 1e6),
        None => serializer.serialize_none(),
    }
}
