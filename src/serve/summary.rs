//! What `serve` adds to a report.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use serde::Serialize;

use crate::time::{milliseconds, model_time};

/// The most gaps that the text lists. The JSON result has them all.
const GAP_LIMIT: usize = 10;

/// How a served run kept time, and what it exchanged. It displays as a few lines for people.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Seconds of model time for each real one, as it was asked for.
    pub speed: f64,
    /// How long after their time the scans began, or without software, the ticks.
    pub lateness: Lateness,
    /// The requests that the Modbus server has answered, if there was one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modbus_requests: Option<u64>,
    /// The connection to the real PLC, if the scenario has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plc: Option<Connection>,
    /// How often a variable was changed, forced or released from outside.
    pub interventions: u64,
    /// The file from which `run` repeats the run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
}

/// Delays in real time, rounded up to 10 µs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lateness {
    /// Half of the scans were no later than this.
    #[serde(rename = "median_ms", serialize_with = "milliseconds")]
    pub median: Duration,
    /// 99 % of the scans were no later than this.
    #[serde(rename = "p99_ms", serialize_with = "milliseconds")]
    pub p99: Duration,
    /// The longest delay.
    #[serde(rename = "max_ms", serialize_with = "milliseconds")]
    pub max: Duration,
    /// The sum of the delays that were too long to be made good.
    #[serde(rename = "lost_ms", serialize_with = "milliseconds")]
    pub lost: Duration,
}

/// The dealings with a real PLC.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Connection {
    /// As `host:port`.
    pub address: String,
    /// How often all values were written and read.
    pub exchanges: u64,
    /// In the order of time.
    pub gaps: Vec<Gap>,
}

/// A stretch of model time in which the plant kept the last values that it had from the PLC.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// The last exchange before it, or the start of the run.
    #[serde(rename = "from_ms", serialize_with = "milliseconds")]
    pub from: Duration,
    /// The first exchange after it, if there was one.
    #[serde(rename = "to_ms", serialize_with = "milliseconds")]
    pub to: Option<Duration>,
    /// The first thing that went wrong.
    pub cause: String,
}

impl Display for Summary {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Lateness { median, p99, max, lost } = self.lateness;
        let [median, p99, max] = [median, p99, max].map(|delay| delay.as_secs_f64() * 1e3);
        write!(
            out,
            "Lateness: median {median:.2} ms, 99 % within {p99:.2} ms, at most {max:.2} ms."
        )?;
        if !lost.is_zero() {
            write!(out, "\nThe run did not keep its speed, and gave up {lost:.1?} of real time.")?;
        }
        if let Some(requests) = self.modbus_requests {
            write!(out, "\nModbus requests answered: {requests}.")?;
        }
        if let Some(Connection { address, exchanges, gaps }) = &self.plc {
            write!(out, "\nExchanges with {address}: {exchanges}. Gaps: {}.", gaps.len())?;
            for Gap { from, to, cause } in gaps.iter().take(GAP_LIMIT) {
                let to = to.map_or("the end".to_owned(), |to| model_time(to).to_string());
                write!(out, "\n  from {} to {to}: {cause}", model_time(*from))?;
            }
            if gaps.len() > GAP_LIMIT {
                write!(out, "\n  and {} more", gaps.len() - GAP_LIMIT)?;
            }
        }
        self.replay.iter().try_for_each(|path| write!(out, "\nTo repeat it: run --replay {path}"))
    }
}
