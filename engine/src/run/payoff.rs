//! Whether compiling would shorten a run.

use std::time::{Duration, Instant};

use plcbip_connectors::System;

use super::Progress;
use super::driver::Extent;

/// What fusing and compiling take: to begin, and for each node of a guard or an action.
const START: Duration = Duration::from_millis(1);
const NODE: Duration = Duration::from_nanos(3000);

/// A run goes on for this share of the cost first, so that its pace is known.
const SAMPLE: f64 = 0.05;

/// The rest of the run must be this many times the cost, as compiled code takes time too.
const MARGIN: f64 = 1.5;

/// When guards and actions become machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compiling {
    Never,
    /// A machine that cannot compile goes on without.
    IfItPays,
    AtOnce,
}

pub struct Payoff {
    extent: Extent,
    started: Instant,
    /// In seconds.
    cost: f64,
}

impl Payoff {
    pub fn new(system: &System, extent: Extent) -> Payoff {
        let mut nodes = 0;
        system.for_each_guard(&mut |guard| nodes += guard.size());
        system.for_each_action(&mut |action| nodes += action.size());
        let cost = START.as_secs_f64() + nodes as f64 * NODE.as_secs_f64();
        Payoff { extent, started: Instant::now(), cost }
    }

    pub fn has_come(&self, Progress { scans, steps, time }: Progress) -> bool {
        let share = match self.extent {
            Extent::Steps(all) => steps as f64 / all as f64,
            Extent::Until(end) => time.0 as f64 / end.0 as f64,
            Extent::Scans(all) | Extent::IntoScan(all, _) => scans as f64 / all as f64,
        };
        let spent = self.started.elapsed().as_secs_f64();
        spent > SAMPLE * self.cost && spent * (1.0 - share) > MARGIN * self.cost * share
    }
}
