//! Packed states: each slot in as few bits as tell its values apart, and each clock as an age.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use plcbip_components::{Content, Slot, Timebase, Word};
use plcbip_connectors::System;

use crate::analysis::{Control, ControlId, Need, Range, Ranges};

struct Field {
    slot: Slot,
    /// For a clock.
    timebase: Option<Timebase>,
    /// The low bound is stored as 0, and what lies above the high one is stored as that.
    range: Range,
    word: usize,
    shift: u32,
    /// As many low bits as the field has.
    mask: u64,
}

pub struct Layout {
    /// In the order of their slots, so the timebases come before the clocks.
    fields: Vec<Field>,
    width: usize,
    /// Holds what is not stored.
    template: Vec<Word>,
    /// For each control state, the bits of the live fields.
    live: Option<(Control, IndexVec<ControlId, Vec<u64>>)>,
}

impl Layout {
    pub fn new(system: &System, ranges: &Ranges, needs: &IndexVec<Slot, Need>) -> Layout {
        let mut fields = Vec::new();
        let (mut word, mut shift) = (0, 0);
        for (slot, cell) in system.memory.cells.iter_enumerated() {
            let Range { low, high } = ranges.slot(slot);
            let timebase = if let Content::Clock(base) = cell.content { Some(base) } else { None };
            let high = match needs[slot] {
                Need::Nothing => continue,
                _ if low == high => continue,
                Need::UpTo(ceiling) => ceiling.clamp(low, high),
                Need::All => high,
            };
            let bits = (u64::BITS - high.abs_diff(low).leading_zeros()).max(1);
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            let (range, mask) = (Range { low, high }, u64::MAX >> (u64::BITS - bits));
            fields.push(Field { slot, timebase, range, word, shift, mask });
            shift += bits;
        }
        Layout { fields, width: word + 1, template: system.memory.initial_words(), live: None }
    }

    /// Stores the same for all values of a slot that is dead.
    pub fn resetting(self, control: Control, live: &IndexVec<ControlId, FixedBitSet>) -> Layout {
        let is_time = |slot| Timebase::ALL.iter().any(|timebase| timebase.slot() == slot);
        let mask = |live: &FixedBitSet| self.mask(|slot| live[slot.index()] || is_time(slot));
        let masks = live.iter().map(mask).collect();
        Layout { live: Some((control, masks)), ..self }
    }

    /// Whether a field is ever stored as another value than it has.
    pub fn resets(&self) -> bool {
        let whole = self.mask(|_| true);
        self.live.iter().flat_map(|(_, masks)| masks).any(|mask| *mask != whole)
    }

    /// The word and the bits of a slot, if it is stored.
    pub fn place(&self, slot: Slot) -> Option<(usize, u64)> {
        let field = &self.fields[self.fields.binary_search_by_key(&slot, |it| it.slot).ok()?];
        Some((field.word, field.mask << field.shift))
    }

    /// The words of a packed state.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn bits(&self) -> u32 {
        self.fields.iter().map(|field| field.mask.count_ones()).sum()
    }

    /// The bits of a packed state that belong to some slots.
    pub fn mask(&self, includes: impl Fn(Slot) -> bool) -> Vec<u64> {
        let mut mask = vec![0; self.width];
        for field in self.fields.iter().filter(|field| includes(field.slot)) {
            mask[field.word] |= field.mask << field.shift;
        }
        mask
    }

    pub fn pack(&self, state: &[Word], packed: &mut [u64]) {
        packed.fill(0);
        for field in &self.fields {
            let word = state[field.slot.index()];
            let value = field.timebase.map_or(word, |it| it.read(state).word().wrapping_sub(word));
            let code = (value as i64).min(field.range.high).wrapping_sub(field.range.low);
            packed[field.word] |= (code as u64 & field.mask) << field.shift;
        }
        if let Some((control, masks)) = &self.live
            && let Some(id) = control.find(state)
        {
            packed.iter_mut().zip(&masks[id]).for_each(|(word, mask)| *word &= mask);
        }
    }

    /// Gives a state that behaves like each of those that are packed so.
    pub fn unpack(&self, packed: &[u64], state: &mut Vec<Word>) {
        state.clone_from(&self.template);
        for field in &self.fields {
            let code = packed[field.word] >> field.shift & field.mask;
            let value = code.wrapping_add(field.range.low as Word);
            state[field.slot.index()] =
                field.timebase.map_or(value, |it| it.read(state).word().wrapping_sub(value));
        }
    }
}
