//! Tying model time to real time, and measuring how well that went.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use plcbip_components::Time;

use super::{Lateness, as_duration};

/// A run that is further behind than this gives up that time, and does not race to make it good.
const CATCH_UP_LIMIT: Duration = Duration::from_secs(1);

/// Delays are counted in steps of this, rounded up.
const GRAIN: Duration = Duration::from_micros(10);

pub struct Pace {
    speed: f64,
    /// A model time and the instant that it stands for. Each deadline counts from here, so delays
    /// do not add up.
    anchor: (Time, Instant),
    /// How many rounds began how many grains late.
    delays: BTreeMap<u32, u64>,
    lost: Duration,
}

impl Pace {
    /// `speed` is above 0.
    pub fn new(speed: f64) -> Pace {
        let (delays, lost) = Default::default();
        Pace { speed, anchor: (Time::ZERO, Instant::now()), delays, lost }
    }

    /// Makes this instant stand for `time`.
    pub fn restart(&mut self, time: Time) {
        self.anchor = (time, Instant::now());
    }

    /// How long it is until `time`.
    pub fn until(&self, time: Time) -> Duration {
        self.offset(time).saturating_sub(self.anchor.1.elapsed())
    }

    /// Notes that the round which is due at `time` begins now.
    pub fn begin(&mut self, time: Time) {
        let delay = self.anchor.1.elapsed().saturating_sub(self.offset(time));
        let grains = delay.as_nanos().div_ceil(GRAIN.as_nanos());
        *self.delays.entry(grains.try_into().unwrap_or(u32::MAX)).or_default() += 1;
        if delay > CATCH_UP_LIMIT {
            self.lost += delay;
            self.restart(time);
        }
    }

    pub fn lateness(&self) -> Lateness {
        let rounds: u64 = self.delays.values().sum();
        let percentile = |percent: u64| {
            let (rank, mut seen) = ((rounds * percent).div_ceil(100), 0);
            let reached = self.delays.iter().find(|(_, count)| {
                seen += **count;
                seen >= rank
            });
            reached.map_or(Duration::ZERO, |(grains, _)| GRAIN * *grains)
        };
        Lateness {
            median: percentile(50),
            p99: percentile(99),
            max: percentile(100),
            lost: self.lost,
        }
    }

    fn offset(&self, time: Time) -> Duration {
        let seconds = as_duration(time - self.anchor.0).as_secs_f64() / self.speed;
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentile_is_the_delay_that_so_many_rounds_kept_within() {
        let pace = Pace { delays: [(1, 98), (7, 1), (500, 1)].into(), ..Pace::new(1.0) };
        let Lateness { median, p99, max, .. } = pace.lateness();
        assert_eq!([median, p99, max], [GRAIN, 7 * GRAIN, 500 * GRAIN]);
    }
}
