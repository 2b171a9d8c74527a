//! What a sweep has found. Serialised, it is the field `sweep` of the JSON result.

use std::fmt;

use serde::Serialize;

use super::Shard;

/// The share of all sweeps whose interval holds the true rate, and that quantile of the normal law.
pub(super) const CONFIDENCE: f64 = 0.95;
const QUANTILE: f64 = 1.959_963_984_540_054;

/// What a sweep has found over all its runs, or over those of its shard.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many runs were counted.
    pub runs: u64,
    /// Those that violated a property.
    pub failed_runs: u64,
    /// Those that found no way to meet the scenario's assumptions.
    pub stuck_runs: u64,
    /// The lowest seed.
    pub first_seed: u64,
    /// The highest seed.
    pub last_seed: u64,
    /// How many combinations of constants the grid has.
    pub points: usize,
    /// The part of the sweep that was counted, unless that is all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The level of the intervals, from 0 to 1.
    pub confidence: f64,
    /// By property, and for each by point. A point without runs is left out.
    pub rates: Vec<Rate>,
    /// The first 1,000 failed runs. [`Options::failures`](super::Options::failures) writes them all.
    pub failures: Vec<Failure>,
}

/// How one property fared at one point of the grid.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// As the scenario spells it.
    pub property: String,
    /// The point.
    pub constants: Vec<Constant>,
    /// The sum of `violated`, `held` and `undecided`.
    pub runs: u64,
    /// The runs that violated it.
    pub violated: u64,
    /// The runs in which it held.
    pub held: u64,
    /// The runs that did not decide it.
    pub undecided: u64,
    /// Those of `held` in which its trigger never came.
    pub vacuous: u64,
    /// `None` if no run decided it.
    #[serde(flatten)]
    pub estimate: Option<Estimate>,
    /// Repeats the violation with the lowest seed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
}

/// The share of violations among the runs that decided a property. All are from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// As it was counted.
    pub rate: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// The upper end of the confidence interval.
    pub high: f64,
}

/// A run that violated at least one property.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// Its seed.
    pub seed: u64,
    /// Its point.
    pub constants: Vec<Constant>,
    /// Those that it violated.
    pub properties: Vec<String>,
    /// Repeats it, in a POSIX shell and from the folder in which the sweep was started.
    pub command: String,
}

/// A varied constant with one of its values. It displays as `N=2`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Constant {
    /// As the caller spelled it.
    pub name: String,
    /// In Structured Text.
    pub value: String,
}

impl Estimate {
    /// Wilson's score interval, which unlike the normal one keeps a width where nothing failed.
    pub(super) fn new(violated: u64, held: u64) -> Option<Estimate> {
        let (failures, trials) = (violated as f64, (violated + held) as f64);
        let square = QUANTILE * QUANTILE;
        let centre = failures + square / 2.0;
        let reach = QUANTILE * (failures * held as f64 / trials + square / 4.0).sqrt();
        (trials > 0.0).then(|| Estimate {
            rate: failures / trials,
            // Rounding would leave these ends a little off.
            low: if violated == 0 { 0.0 } else { (centre - reach) / (trials + square) },
            high: if held == 0 { 1.0 } else { (centre + reach) / (trials + square) },
        })
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}={}", self.name, self.value)
    }
}
