//! What each slot holds in a language of `int`s. A clock holds its age, which stops at a ceiling.

use index_vec::IndexVec;
use plcbip_components::{Content, Scalar, Slot, Time, Type};
use plcbip_connectors::System;

use super::arithmetic::is_narrow;
use super::names::Names;
use super::term::{Extent, literal};
use crate::analysis::{self, Need, Ranges};
use crate::circuit::gcd;

pub struct Store {
    pub identifier: String,
    pub initial: i128,
    /// That of a wide slot grows with each value that is stored in it.
    pub extent: Extent,
    pub ceiling: Option<Time>,
    /// Whether some variable tells apart ages above the ceiling, though no guard or property does.
    pub is_cut_short: bool,
}

pub fn stores(system: &System) -> IndexVec<Slot, Store> {
    let (cells, ranges) = (&system.memory.cells, Ranges::of(system));
    let values = cells.indices().filter(|slot| matches!(cells[*slot].content, Content::Value(_)));
    let (needs, ceilings) = (analysis::needs(system, &ranges, values), analysis::ceilings(system));
    let tick = system.timing.tick().map_or(0, |tick| i128::from(tick.0));
    let mut names = Names::default();
    let store = |slot: Slot| {
        let (cell, (path, ty)) = (cells[slot], system.memory.describe(slot));
        let signed = |slot: Slot| i128::from(cells[slot].initial as i64);
        let initial = match cell.content {
            Content::Clock(timebase) => signed(timebase.slot()) - signed(slot),
            _ => signed(slot),
        };
        let extent = match ty {
            _ if is_narrow(cell.scalar()) => {
                let (range, whole) = (ranges.slot(slot), Extent::of(cell.scalar()));
                Extent::between(whole.low.max(range.low.into()), whole.high.min(range.high.into()))
            }
            Type::Time(_) | Type::Clock(_) => {
                Extent { unit: gcd(tick, initial.abs()), ..Extent::only(initial) }
            }
            _ => Extent::only(initial),
        };
        let ceiling = match needs[slot] {
            Need::UpTo(ceiling) => ceilings[slot].map(|least| least.max(Time(ceiling))),
            _ => ceilings[slot],
        };
        let is_location = system.memory.variable_at(slot).owner.map(|id| system.atoms[id].location);
        let identifier = names.fresh(if is_location == Some(slot) { "at" } else { "v" }, &path);
        let is_cut_short = needs[slot] == Need::All && ceiling.is_some();
        Store { identifier, initial, extent, ceiling, is_cut_short }
    };
    cells.indices().map(store).collect()
}

impl Store {
    pub fn initial_text(&self, scalar: Scalar) -> String {
        match scalar {
            Scalar::Bool => (self.initial != 0).to_string(),
            _ => literal(self.initial / self.extent.unit.max(1)),
        }
    }

    /// The slot's own name, and how to read its value.
    pub fn legend(&self, system: &System, slot: Slot) -> String {
        let (path, ty) = system.memory.describe(slot);
        let unit = self.extent.unit.max(1);
        match ty {
            Type::Clock(_) => format!("the age of {path}, in units of {}", Time(unit as i64)),
            Type::Time(_) => format!("{path}, in units of {}", Time(unit as i64)),
            Type::Enumeration(enumeration) => {
                let values = enumeration.values.iter();
                let values = values.map(|(name, word)| format!("{} {name}", *word as i64));
                format!("{path}: {}", values.collect::<Vec<_>>().join(", "))
            }
            _ if unit > 1 => format!("{path}, in units of {unit}"),
            _ => path,
        }
    }
}
