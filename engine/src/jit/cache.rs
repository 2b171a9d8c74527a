//! The slots whose words are at hand, so that they need not be loaded.

use std::ops::Range;

use plcbip_components::Slot;

use super::number::Number;

/// More computed words than this would not stay in registers, and a spill costs more than a load.
const COMPUTED_LIMIT: usize = 14;
const LIMIT: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    pub slot: Slot,
    pub number: Number,
    /// Whether the state still lacks it.
    pub is_owed: bool,
}

/// The entry that was used last is the last.
#[derive(Clone, Default)]
pub struct Cache(Vec<Entry>);

impl Cache {
    pub fn get(&mut self, slot: Slot) -> Option<Number> {
        let entry = self.0.remove(self.0.iter().rposition(|entry| entry.slot == slot)?);
        self.0.push(entry);
        Some(entry.number)
    }

    /// Gives the entry that has had to make room.
    pub fn put(&mut self, entry: Entry) -> Option<Entry> {
        self.0.retain(|known| known.slot != entry.slot);
        self.0.push(entry);
        let is_computed = |entry: &Entry| entry.number.known().is_none();
        let oldest = match self.0.iter().filter(|entry| is_computed(entry)).count() {
            ..=COMPUTED_LIMIT => (self.0.len() > LIMIT).then_some(0),
            _ => self.0.iter().position(is_computed),
        };
        oldest.map(|position| self.0.remove(position))
    }

    /// Gives the entries that are owed to these slots, and takes them as stored.
    pub fn settle(&mut self, slots: &Range<usize>) -> Vec<Entry> {
        let owed = self.0.iter_mut().filter(|it| it.is_owed && slots.contains(&it.slot.index()));
        owed.map(|entry| std::mem::replace(entry, Entry { is_owed: false, ..*entry })).collect()
    }

    pub fn forget(&mut self, slots: &Range<usize>) {
        self.0.retain(|entry| !slots.contains(&entry.slot.index()));
    }

    /// Keeps what holds on both of two ways that join. Nothing is owed on either.
    pub fn meet(&mut self, other: &Cache) {
        self.0.retain(|entry| other.0.contains(entry));
    }
}
