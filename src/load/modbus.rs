//! The `modbus` section, and the places of the located variables.

use plcbip_components::{Diagnostic, Expr, Name, Signal, Slot, Span, Time};
use plcbip_connectors::Timing;
use plcbip_software::Lowering;
use plcbip_software::address::Address;
use plcbip_software::typed::{Place, Root};

use super::Loader;
use crate::serve::modbus::map::{Cell, Map, Point, Table};
use crate::serve::modbus::{Modbus, Plc, is_host_and_port};
use crate::serve::settable_slot;
use crate::time::as_duration;
use crate::yaml::Node;

const CLIENT_KEYS: [&str; 5] = ["address", "unit", "timeout", "read", "write"];
const DEFAULT_TIMEOUT: Time = Time::SECOND;
const ADDRESSES: &str = "the addresses are %IX0.0 and %QX0.0 up to 1023.7, and %IW, %QW, %MW, %MD \
    and %ML up to 1023";

/// What a table of the section is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Served,
    Read,
    Written,
}

impl Loader {
    pub(super) fn load_modbus(&mut self, node: Option<&Node>) -> Modbus {
        if let Some(node) = node {
            self.check_keys(node, &["server", "client"]);
        }
        let section = |key: &str| node?.get(key);
        let mut served = Map::default();
        let mut left_out = self.add_located(&mut served);
        self.add_tables(section("server"), Use::Served, &mut served);
        if section("server").is_some() {
            let is_listed = |first: Slot| {
                served.points().iter().any(|point| point.signal.words[0] == Expr::load(first))
            };
            left_out.retain(|(first, _)| !is_listed(*first));
        }
        Modbus {
            served,
            has_table: section("server").is_some(),
            unserved: left_out.into_iter().map(|(_, declaration)| declaration).collect(),
            plc: section("client").and_then(|node| self.client(node)),
        }
    }

    /// Gives the variables that have no place, each with its first slot.
    fn add_located(&mut self, map: &mut Map) -> Vec<(Slot, String)> {
        let globals = self.project.globals.iter_enumerated();
        let located: Vec<_> = globals
            .filter(|(_, global)| !global.is_constant)
            .filter_map(|(id, global)| {
                let address = global.address.clone().filter(|it| !it.position.is_empty())?;
                let place = Place::new(Root::Global(id), global.datum.ty.clone());
                Some((global.name.clone(), address, place))
            })
            .collect();
        let mut left_out = Vec::new();
        for (name, address, place) in located {
            let context = self.context(Name::default(), None);
            let slot =
                Lowering::new(&mut self.project, &mut self.system, context).locate(&place).slot;
            let cell = Cell::of_address(&address).filter(|_| place.ty.scalar().is_some());
            let point = cell.and_then(|cell| {
                self.point(Signal::stored(name.as_str(), place.ty.clone(), slot), cell)
            });
            let point = point.filter(|point| point.bits() == address.size.bits());
            if point.is_none_or(|point| map.add(point).is_err()) {
                left_out.push((slot, format!("{name} AT {address}")));
            }
        }
        left_out
    }

    fn point(&self, signal: Signal, first: Cell) -> Option<Point> {
        match settable_slot(&self.system, &signal) {
            Some((slot, ty)) => Point::new(Signal { ty, ..signal }, first, Some(slot)),
            None => Point::new(signal, first, None),
        }
    }

    fn client(&mut self, node: &Node) -> Option<Plc> {
        self.check_keys(node, &CLIENT_KEYS);
        if matches!(self.system.timing, Timing::Scans { .. }) {
            let error =
                Diagnostic::error(node.span, "`client` is for a scenario without `software`");
            self.report(error.hint("the real PLC takes the place of the software"));
        }
        let (mut read, mut written) = Default::default();
        self.add_tables(node.get("read"), Use::Read, &mut read);
        self.add_tables(node.get("write"), Use::Written, &mut written);
        if ["read", "write"].iter().all(|key| node.get(key).is_none_or(|it| !it.is_map())) {
            return self.refuse(node.span, "`client` needs `read` or `write`");
        }
        let address = node.get("address").and_then(|node| match self.text(node)? {
            text if is_host_and_port(text) => Some(text.to_owned()),
            _ => self.refuse(node.span, "write the address as HOST:PORT, such as 192.168.0.10:502"),
        });
        let timeout = node.get("timeout").and_then(|node| self.period(node));
        let timeout = as_duration(timeout.map_or(DEFAULT_TIMEOUT, |(time, _)| time));
        let unit = node.get("unit").and_then(|node| self.number(node)).unwrap_or(1);
        Some(Plc { address, unit, timeout, read, written })
    }

    /// Each key is a table with its numbers, or a direct address.
    fn add_tables(&mut self, node: Option<&Node>, purpose: Use, map: &mut Map) {
        for (key, value) in self.entries(node) {
            if key.text().is_some_and(|text| text.starts_with('%')) {
                self.add_at_address(key, value, purpose, map);
            } else if let Some(table) = self.word(key, &Table::KEYS) {
                for (number, signals) in self.entries(Some(value)) {
                    if let Some(number) = self.number(number) {
                        self.add_points(Cell { table, number }, signals, purpose, map);
                    }
                }
            }
        }
    }

    fn add_at_address(&mut self, key: &Node, value: &Node, purpose: Use, map: &mut Map) {
        let address = key.text().and_then(Address::parse);
        let Some((cell, address)) = address.and_then(|it| Some((Cell::of_address(&it)?, it)))
        else {
            let message = format!("{} has no place in Modbus", key.describe());
            return self.report(Diagnostic::error(key.span, message).hint(ADDRESSES));
        };
        let (known, bits) = (map.points().len(), address.size.bits());
        self.add_points(cell, value, purpose, map);
        if let Some(Point { signal, .. }) =
            map.points()[known..].iter().find(|it| it.bits() != bits)
        {
            let message =
                format!("{address} has {bits} bits, unlike `{}` of {}", signal.name, signal.ty);
            self.report(Diagnostic::error(value.span, message));
        }
    }

    /// A list, an array or a structure fills the cells from `first` on.
    fn add_points(&mut self, first: Cell, node: &Node, purpose: Use, map: &mut Map) -> Option<()> {
        if node.items().is_empty() {
            return self.refuse(node.span, format!("{first} needs a signal"));
        }
        if purpose == Use::Written && !first.table.is_writable() {
            let error = Diagnostic::error(node.span, format!("Modbus cannot write {first}"));
            return self
                .keep(Err(error.hint("let the PLC take it from a coil or a holding register")));
        }
        let mut next = Some(first);
        for signal in self.plot_signals(Some(node), &[], &[]) {
            let cell = next.or_else(|| self.refuse(node.span, "this reaches past number 65535"))?;
            let point = self.checked_point(signal, cell, purpose, node.span);
            let point = self.keep(point)?;
            next = cell.after(point.width());
            self.keep(map.add(point).map_err(|reason| Diagnostic::error(node.span, reason)))?;
        }
        Some(())
    }

    fn checked_point(
        &self,
        signal: Signal,
        cell: Cell,
        purpose: Use,
        span: Span,
    ) -> Result<Point, Diagnostic> {
        let (name, ty) = (signal.name.clone(), signal.ty.clone());
        let point = self.point(signal, cell).ok_or_else(|| {
            let hint = match cell.table.has_bits() {
                true => "a bit holds a BOOL: use a register",
                false => "registers hold BOOL, numbers, bit strings, enumerations and TIME",
            };
            Diagnostic::error(span, format!("{cell} cannot hold `{name}` of {ty}")).hint(hint)
        })?;
        if purpose == Use::Read && point.slot.is_none() {
            let error =
                Diagnostic::error(span, format!("`{name}` cannot take a value from the PLC"));
            return Err(error.hint("name a variable of a component"));
        }
        Ok(point)
    }
}
