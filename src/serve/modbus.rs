//! Modbus TCP: which signal lies where, a server for those, and a client for a real PLC.

pub mod client;
mod image;
pub mod map;
mod request;
pub mod server;

use std::time::Duration;

use self::map::Map;

/// What a scenario says about Modbus, with its located variables.
#[derive(Default)]
pub struct Modbus {
    pub served: Map,
    /// Whether the scenario adds signals of its own choice to `served`.
    pub has_table: bool,
    /// The located variables that have no place in `served`, as `name AT address`.
    pub unserved: Vec<String>,
    pub plc: Option<Plc>,
}

/// The PLC that a scenario without software is run against.
pub struct Plc {
    /// `host:port`.
    pub address: Option<String>,
    pub unit: u8,
    pub timeout: Duration,
    /// From the PLC to the plant. Each point has a slot.
    pub read: Map,
    pub written: Map,
}

/// Whether a text has the form `host:port`.
pub fn is_host_and_port(text: &str) -> bool {
    text.rsplit_once(':').is_some_and(|(host, port)| {
        !host.is_empty() && !host.contains('/') && port.parse::<u16>().is_ok()
    })
}
