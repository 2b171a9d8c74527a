//! When a search turns to machine code.

use std::time::{Duration, Instant};

use plcbip_components::{Action, Expr};
use plcbip_connectors::System;
use plcbip_engine::Compiling;

/// What compiling takes for each guard or action, and for each of their nodes.
const PIECE: Duration = Duration::from_micros(100);
const NODE: Duration = Duration::from_micros(2);
/// No search is compiled before this, however small its code.
const LEAST_WAIT: Duration = Duration::from_millis(10);
/// A search that has taken this many times the cost is likely to go on for long enough.
const MARGIN: u32 = 2;

/// For a search that begins now.
pub fn due(compiling: Compiling, system: &System) -> Option<Instant> {
    let wait = match compiling {
        Compiling::Never => return None,
        Compiling::IfItPays => LEAST_WAIT.max(MARGIN * cost(system)),
        Compiling::AtOnce => Duration::ZERO,
    };
    Some(Instant::now() + wait)
}

fn cost(system: &System) -> Duration {
    let mut sizes = Vec::new();
    system.for_each_guard(&mut |it| sizes.extend((*it != Expr::TRUE).then(|| it.size())));
    system.for_each_action(&mut |it: &Action| sizes.extend((!it.is_empty()).then(|| it.size())));
    sizes.into_iter().map(|nodes| PIECE + NODE.mul_f64(nodes as f64)).sum()
}
