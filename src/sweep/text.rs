//! A sweep's report as text for people.

use std::fmt::{self, Formatter};

use super::{Constant, Rate, Summary};
use crate::results::{counted, tally, when};
use crate::{PropertyReport, Report};

/// The most rows of one property, and the most commands. The files have them all.
const ROW_LIMIT: usize = 24;
const COMMAND_LIMIT: usize = 10;

/// A longer name or point does not push the other rows' figures aside.
const WIDTH_LIMIT: usize = 60;

const HEADINGS: [&str; 7] =
    ["property", "", "violated", "held", "undecided", "rate", "95 % interval"];

/// The columns that hold names, before those that hold figures.
const NAME_COLUMNS: usize = 2;

impl Summary {
    /// Writes `report`, whose summary this is.
    pub(crate) fn describe(&self, report: &Report, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, " {}", self.extent())?;
        self.write_table(out)?;
        report.properties.iter().try_for_each(|property| self.write_property(out, property))?;
        self.write_commands(out)?;
        if self.stuck_runs > 0 {
            writeln!(out, "{} found no way to meet the assumptions.", runs(self.stuck_runs))?;
        }
        match report.properties.as_slice() {
            [] => write!(out, "There are no properties."),
            all => {
                write!(out, "In these runs: {}.", tally(all.iter().map(|it| it.verdict), "held"))
            }
        }
    }

    /// `300 runs, seeds 1..100 at 3 points`.
    pub(super) fn extent(&self) -> String {
        let mut text = match (self.first_seed, self.last_seed) {
            (first, last) if first == last => format!("{}, seed {first}", runs(self.runs)),
            (first, last) => format!("{}, seeds {first}..{last}", runs(self.runs)),
        };
        if self.points > 1 {
            text += &format!(" at {} points", self.points);
        }
        text + &self.shard.map_or(String::new(), |shard| format!(", shard {shard}"))
    }

    pub(super) fn by_property(&self) -> impl Iterator<Item = &[Rate]> {
        self.rates.chunk_by(|one, next| one.property == next.property)
    }

    fn write_table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut table = vec![HEADINGS.map(str::to_owned)];
        for rates in self.by_property() {
            table.extend(worst(rates, ROW_LIMIT).into_iter().map(cells));
        }
        let width = |column: usize| {
            let widths = table.iter().map(|row| row[column].chars().count());
            widths.max().unwrap_or(0).min(WIDTH_LIMIT)
        };
        let widths: [usize; HEADINGS.len()] = std::array::from_fn(width);
        for row in table.iter().filter(|_| !self.rates.is_empty()) {
            for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
                match column {
                    _ if width == 0 => {}
                    ..NAME_COLUMNS => write!(out, "  {cell:width$}")?,
                    _ => write!(out, "  {cell:>width$}")?,
                }
            }
            writeln!(out)?;
        }
        match self.rates.len() + 1 - table.len() {
            0 => Ok(()),
            more => writeln!(out, "  and {more} more with no higher rate; `--table F.csv` has all"),
        }
    }

    fn write_property(&self, out: &mut Formatter<'_>, property: &PropertyReport) -> fmt::Result {
        let name = &property.name;
        if let Some(reason) = &property.reason {
            writeln!(out, "unknown  {name}: {reason}")?;
        }
        if property.vacuous {
            writeln!(out, "held     {name}, but its trigger never came")?;
        }
        let Some(event) = &property.event else { return Ok(()) };
        writeln!(out, "VIOLATED {name} {}: {}", when(event), event.message)?;
        let mut own = self.rates.iter().filter(|rate| rate.property == *name);
        let first = own.find_map(|rate| rate.command.as_ref());
        first.iter().try_for_each(|command| writeln!(out, "  {command}"))
    }

    fn write_commands(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.failed_runs < 2 {
            return Ok(());
        }
        writeln!(out, "{} failed:", runs(self.failed_runs))?;
        for failure in self.failures.iter().take(COMMAND_LIMIT) {
            writeln!(out, "  {}", failure.command)?;
        }
        match self.failed_runs.saturating_sub(COMMAND_LIMIT as u64) {
            0 => Ok(()),
            more => writeln!(out, "  and {more} more; `--failures F.csv` has all"),
        }
    }
}

/// At most `limit` of the rates, in their order. The highest are kept, then the least decided.
pub fn worst(rates: &[Rate], limit: usize) -> Vec<&Rate> {
    let share = |rate: &Rate| rate.estimate.map_or(0.0, |estimate| estimate.rate);
    let mut chosen: Vec<_> = rates.iter().enumerate().collect();
    chosen.sort_by(|(_, a), (_, b)| {
        share(b).total_cmp(&share(a)).then(b.undecided.cmp(&a.undecided))
    });
    chosen.truncate(limit);
    chosen.sort_by_key(|(place, _)| *place);
    chosen.into_iter().map(|(_, rate)| rate).collect()
}

/// `N=2, LIMIT=5`.
pub fn settings(constants: &[Constant]) -> String {
    constants.iter().map(Constant::to_string).collect::<Vec<_>>().join(", ")
}

fn cells(rate: &Rate) -> [String; HEADINGS.len()] {
    let [share, interval] = rate.estimate.map_or(["-".to_owned(), "-".to_owned()], |it| {
        [
            format!("{} %", percent(it.rate)),
            format!("{} to {} %", percent(it.low), percent(it.high)),
        ]
    });
    let [violated, held, undecided] =
        [rate.violated, rate.held, rate.undecided].map(|count| count.to_string());
    [rate.property.clone(), settings(&rate.constants), violated, held, undecided, share, interval]
}

/// With enough digits that only none reads as 0, and only all as 100.
fn percent(share: f64) -> String {
    let decimals = match 100.0 * share.min(1.0 - share) {
        ..=0.0 => 0,
        margin => (1.0 - margin.log10().floor()).max(1.0) as usize,
    };
    format!("{:.decimals$}", 100.0 * share)
}

fn runs(count: u64) -> String {
    counted(count, "run")
}
