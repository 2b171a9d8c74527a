//! Direct addresses that are apart in a model, and would share memory on a byte-addressed PLC.

use plcbip_components::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::address::{Address, Area};

/// The first address that was seen to cover each byte.
#[derive(Default)]
pub struct Occupancy(FxHashMap<(Area, u64), Address>);

impl Occupancy {
    /// Notes an address, and warns if one of another size covers a byte of it.
    pub fn enter(&mut self, address: &Address, span: Span) -> Option<Diagnostic> {
        let bytes = u64::from(address.size.bits() / 8);
        let first = match (bytes, &address.position[..]) {
            (0, [byte, _]) | (1.., [byte]) => u64::from(*byte),
            _ => return None,
        };
        let mut other = None;
        for byte in first..first + bytes.max(1) {
            let known = self.0.entry((address.area, byte)).or_insert_with(|| address.clone());
            if known.size != address.size {
                other = Some(known.clone());
            }
        }
        let message = format!("{address} and {} would overlap on a byte-addressed PLC", other?);
        Some(Diagnostic::warning(span, message).hint("here each address is a variable of its own"))
    }
}
