//! Loads and stores.

use std::ops::Range;

use cranelift_codegen::ir::types::{I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use plcbip_components::{Place, Slot, Timebase, Word};

use super::cache::Entry;
use super::number::{Interval, Number};
use super::translation::Translator;

pub const EVERY_SLOT: Range<usize> = 0..usize::MAX;

/// A longer block is copied by a call.
const SHORT_COPY: u32 = 8;

const WORD: usize = size_of::<Word>();

enum Address {
    Fixed(Slot),
    Computed(Value),
}

/// A state has at most [`Type::SIZE_LIMIT`](plcbip_components::Type::SIZE_LIMIT) slots, so this fits.
fn displacement(slot: Slot) -> i32 {
    (slot.index() * WORD) as i32
}

impl Translator<'_> {
    fn reach(&mut self, end: usize) {
        self.reach.extent = self.reach.extent.max(end);
    }

    fn load_from(&mut self, address: Value, displacement: i32) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), address, displacement)
    }

    fn store_to(&mut self, address: Value, displacement: i32, number: Number) {
        let value = self.value(number);
        self.reach.writes = true;
        self.builder.ins().store(MemFlagsData::trusted(), value, address, displacement);
    }

    fn remember(&mut self, entry: Entry) {
        if let Some(oldest) = self.cache.put(entry).filter(|oldest| oldest.is_owed) {
            self.pay(oldest);
        }
    }

    fn pay(&mut self, Entry { slot, number, .. }: Entry) {
        if self.liveness.is_dead(slot, self.live) {
            // What stays at hand is taken to be in the state.
            self.cache.forget(&(slot.index()..slot.index() + 1));
        } else {
            let origin = self.origin();
            self.store_to(origin, displacement(slot), number);
        }
    }

    /// Stores what is owed to these slots.
    pub fn settle(&mut self, slots: &Range<usize>) {
        for entry in self.cache.settle(slots) {
            self.pay(entry);
        }
    }

    pub fn get(&mut self, slot: Slot) -> Number {
        let interval = self.setting.interval(slot);
        if interval.low == interval.high {
            return Number::Known(interval.low as Word);
        }
        self.cache.get(slot).unwrap_or_else(|| {
            self.reach(slot.index() + 1);
            let value = match self.setting.scratch(slot) {
                Some(position) => self.builder.use_var(self.scratch[position]),
                None => {
                    let origin = self.origin();
                    self.load_from(origin, displacement(slot))
                }
            };
            let number = Number::new(value, interval);
            self.remember(Entry { slot, number, is_owed: false });
            number
        })
    }

    /// Sets a slot, if the predicate holds.
    pub fn set(&mut self, slot: Slot, mut number: Number) {
        if self.predicate != Number::TRUE {
            let old = self.get(slot);
            number = self.select(self.predicate, number, old);
        }
        if self.cache.get(slot) == Some(number) {
            return;
        }
        self.reach(slot.index() + 1);
        let scratch = self.setting.scratch(slot);
        if let Some(position) = scratch {
            let value = self.value(number);
            self.builder.def_var(self.scratch[position], value);
        }
        self.remember(Entry { slot, number, is_owed: scratch.is_none() });
        if self.setting.whole().is_none() {
            self.settle(&EVERY_SLOT);
        }
    }

    /// The timebases do not count from the origin.
    pub fn now(&mut self, timebase: Timebase) -> Number {
        match self.setting.whole() {
            Some(_) => self.get(timebase.slot()),
            None => Number::new(
                self.load_from(self.state, displacement(timebase.slot())),
                Interval::ALL,
            ),
        }
    }

    pub fn set_now(&mut self, timebase: Timebase, time: Number) {
        if self.setting.whole().is_some() {
            return self.set(timebase.slot(), time);
        }
        let old = self.now(timebase);
        let time = self.select(self.predicate, time, old);
        self.store_to(self.state, displacement(timebase.slot()), time);
        self.cache.forget(&EVERY_SLOT);
    }

    /// Each position is clamped, so that no state, however wrong, leads outside the place's extent.
    fn address(&mut self, place: &Place, size: u32) -> Address {
        let (mut slot, mut address) = (place.slot, None);
        for index in &place.indices {
            let (last, stride) = (index.count.saturating_sub(1), index.stride as usize);
            match self.word(&index.position) {
                Number::Known(position) => slot += position.min(last.into()) as usize * stride,
                position => {
                    let offset = self.bytes_to(position, last.into(), stride);
                    let start = address.unwrap_or_else(|| self.origin());
                    address = Some(self.builder.ins().iadd(start, offset));
                }
            }
        }
        let Some(address) = address else { return Address::Fixed(slot) };
        self.reach(place.extent(size).end);
        Address::Computed(self.builder.ins().iadd_imm_s(address, i64::from(displacement(slot))))
    }

    /// The distance to an element, or to the last one.
    pub fn bytes_to(&mut self, position: Number, last: Word, stride: usize) -> Value {
        let [position, last] = [position, Number::Known(last)].map(|each| self.value(each));
        let position = self.builder.ins().umin(position, last);
        self.builder.ins().imul_imm_s(position, (stride * WORD) as i64)
    }

    pub fn load(&mut self, place: &Place) -> Number {
        match self.address(place, 1) {
            Address::Fixed(slot) => self.get(slot),
            Address::Computed(address) => {
                self.settle(&place.extent(1));
                Number::new(self.load_from(address, 0), self.setting.interval_of_type(place.slot))
            }
        }
    }

    pub fn store(&mut self, place: &Place, mut number: Number) {
        let address = match self.address(place, 1) {
            Address::Fixed(slot) => return self.set(slot, number),
            Address::Computed(address) => address,
        };
        self.settle(&place.extent(1));
        self.cache.forget(&place.extent(1));
        if self.predicate != Number::TRUE {
            let old = Number::new(self.load_from(address, 0), Interval::ALL);
            number = self.select(self.predicate, number, old);
        }
        self.store_to(address, 0, number);
    }

    /// Clears pairs of slots, each by one store. Is never under a predicate.
    pub fn clear(&mut self, first: Slot, pairs: usize) {
        let slots = first.index()..first.index() + 2 * pairs;
        self.reach(slots.end);
        self.reach.writes = true;
        self.cache.forget(&slots);
        let zero = self.value(Number::FALSE);
        let (zeros, flags) =
            (self.builder.ins().splat(I64X2, zero), MemFlagsData::new().with_notrap());
        let origin = self.origin();
        for pair in 0..pairs {
            self.builder.ins().store(flags, zeros, origin, displacement(first + 2 * pair));
        }
    }

    /// Is never under a predicate.
    pub fn copy(&mut self, to: &Place, from: &Place, size: u32) {
        let addresses = [to, from].map(|place| self.address(place, size));
        if let ([Address::Fixed(to), Address::Fixed(from)], ..=SHORT_COPY) = (&addresses, size) {
            return (0..size as usize).for_each(|offset| {
                let number = self.get(*from + offset);
                self.set(*to + offset, number);
            });
        }
        for extent in [to.extent(size), from.extent(size)] {
            self.reach(extent.end);
            self.settle(&extent);
        }
        self.cache.forget(&to.extent(size));
        self.reach.writes = true;
        let [to, from] = addresses.map(|address| match address {
            Address::Fixed(slot) => {
                let origin = self.origin();
                self.builder.ins().iadd_imm_s(origin, i64::from(displacement(slot)))
            }
            Address::Computed(address) => address,
        });
        let count = self.value(Number::Known(size.into()));
        self.call(super::copy as *const (), &[to, from, count]);
    }
}
