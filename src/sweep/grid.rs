//! The runs of a sweep, and their numbers.
//!
//! The seed changes fastest, then the last axis, and the first axis slowest.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{Constant, Options, Shard};
use crate::Error;

/// Each point is loaded before the first run, so this bounds the wait for an error.
const POINT_LIMIT: usize = 10_000;

/// A set of runs takes a bit for each, so this bounds the memory.
const RUN_LIMIT: u128 = 100_000_000;

index_vec::define_index_type! {
    /// One combination of the values of the axes.
    pub struct PointId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId(pub u64);

#[derive(Clone, Debug)]
pub struct Axis {
    pub constant: String,
    pub values: Vec<String>,
}

/// It has at least one run, and is within the limits.
pub struct Grid {
    pub axes: Vec<Axis>,
    pub seeds: RangeInclusive<u64>,
}

impl Axis {
    /// Takes just enough of too many values for the grid to be refused.
    pub fn new(constant: String, values: impl Iterator<Item = String>) -> Axis {
        Axis { constant, values: values.take(POINT_LIMIT + 1).collect() }
    }

    fn check(&self, earlier: &[Axis], options: &Options) -> Result<(), String> {
        let name = &self.constant;
        if earlier.iter().any(|axis| axis.constant.eq_ignore_ascii_case(name)) {
            return Err(format!("`{name}` is varied twice: give all its values to one `--vary`"));
        }
        if options.loading.0.constants.iter().any(|(set, _)| set.eq_ignore_ascii_case(name)) {
            return Err(format!("`{name}` is both set and varied: drop its `--set`"));
        }
        if self.values.is_empty() {
            return Err(format!("`{name}` is varied over no values: write it as `{name}=2,4,8`"));
        }
        let mut seen = HashSet::new();
        match self.values.iter().find(|value| !seen.insert(*value)) {
            Some(value) => Err(format!("`{name}` takes the value `{value}` twice: drop one")),
            None => Ok(()),
        }
    }
}

impl Grid {
    /// Without seeds in `options`, it has the seed 0 until the caller knows the scenario's own.
    pub fn new(options: &Options) -> Result<Grid, Error> {
        let axes = &options.axes;
        if options.seeds.is_none() && axes.is_empty() {
            return Err(Error::new(
                "there is nothing to sweep: give `--seeds 1..100`, `--vary N=2,4,8` or both",
            ));
        }
        for (place, axis) in axes.iter().enumerate() {
            axis.check(&axes[..place], options).map_err(Error::new)?;
        }
        let points = axes.iter().map(|axis| axis.values.len()).fold(1, usize::saturating_mul);
        if points > POINT_LIMIT {
            return Err(Error::new(format!(
                "the grid has more than {POINT_LIMIT} points: vary fewer values, or split the sweep"
            )));
        }
        let seeds = options.seeds.clone().unwrap_or(0..=0);
        let (first, last) = (*seeds.start(), *seeds.end());
        if seeds.is_empty() {
            return Err(Error::new(format!("{first}..{last} holds no seeds: put the lower first")));
        }
        let runs = (u128::from(last - first) + 1) * points as u128;
        if runs > RUN_LIMIT {
            return Err(Error::new(format!(
                "the sweep has {runs} runs, and the limit is {RUN_LIMIT}: take fewer seeds or values"
            )));
        }
        Ok(Grid { axes: axes.clone(), seeds })
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    pub fn runs(&self) -> u64 {
        self.points() as u64 * self.runs_per_point()
    }

    fn runs_per_point(&self) -> u64 {
        self.seeds.end() - self.seeds.start() + 1
    }

    pub fn point(&self, run: RunId) -> PointId {
        PointId::new((run.0 / self.runs_per_point()) as usize)
    }

    pub fn seed(&self, run: RunId) -> u64 {
        self.seeds.start() + run.0 % self.runs_per_point()
    }

    pub fn constants(&self, point: PointId) -> Vec<Constant> {
        let mut stride = self.points();
        let constant = |axis: &Axis| {
            stride /= axis.values.len();
            let value = axis.values[point.index() / stride % axis.values.len()].clone();
            Constant { name: axis.constant.clone(), value }
        };
        self.axes.iter().map(constant).collect()
    }

    /// `seed 7 with N=2`.
    pub fn describe(&self, run: RunId) -> String {
        match super::text::settings(&self.constants(self.point(run))) {
            settings if settings.is_empty() => format!("seed {}", self.seed(run)),
            settings => format!("seed {} with {settings}", self.seed(run)),
        }
    }
}

/// Shards take the runs in turn, so that each gets its share of the costly points.
impl Shard {
    pub(super) fn number_holding(run: RunId, count: u32) -> u32 {
        (run.0 % u64::from(count)) as u32 + 1
    }

    pub(super) fn holds(self, run: RunId) -> bool {
        Shard::number_holding(run, self.count()) == self.number()
    }

    /// How many of the first `runs` are its own.
    pub(super) fn share_of(self, runs: u64) -> u64 {
        runs.saturating_sub(u64::from(self.number() - 1)).div_ceil(self.count().into())
    }

    /// Its own run at `place`, counted from 0.
    pub(super) fn run(self, place: u64) -> RunId {
        RunId(place * u64::from(self.count()) + u64::from(self.number() - 1))
    }
}
