//! The history of one signal, in bounded memory.
//!
//! Each change is kept until there are too many. From then on the axis is cut into cells, whose
//! width doubles whenever the track is full, and the changes in a cell are kept as one stretch with
//! their extremes. This is min-max decimation, so a pulse or a spike survives however short it is.

use plcbip_components::Word;

use super::Position;

/// Cells widen only while more than half this many are in use. So a cell is narrower than a
/// 2,048th of the axis, which is less than a pixel.
const CAPACITY: usize = 8192;

/// The range of some values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// Of the finite values. Above `high` if there are none.
    pub low: f64,
    pub high: f64,
    /// The latest value that was NaN or infinite.
    pub irregular: Option<f64>,
}

impl Extent {
    pub const EMPTY: Extent =
        Extent { low: f64::INFINITY, high: f64::NEG_INFINITY, irregular: None };

    #[inline]
    fn include(&mut self, value: f64) {
        if value.is_finite() {
            self.low = if value < self.low { value } else { self.low };
            self.high = if value > self.high { value } else { self.high };
        } else {
            self.irregular = Some(value);
        }
    }

    pub fn union(self, later: Extent) -> Extent {
        Extent {
            low: self.low.min(later.low),
            high: self.high.max(later.high),
            irregular: later.irregular.or(self.irregular),
        }
    }

    pub fn finite(self) -> Option<(f64, f64)> {
        (self.low <= self.high).then_some((self.low, self.high))
    }
}

/// A value that a track can hold. Only numbers have an extent.
pub trait Sample {
    #[inline]
    fn widen(&self, _: &mut Extent) {}
}

impl Sample for Word {}

impl Sample for String {}

impl Sample for f64 {
    #[inline]
    fn widen(&self, extent: &mut Extent) {
        extent.include(*self);
    }
}

/// One change, or several that lie too close to tell apart, and the value that holds afterwards.
#[derive(Clone, Debug, PartialEq)]
pub struct Stretch<V> {
    pub from: Position,
    /// Of the last change.
    pub settled: Position,
    pub value: V,
    /// Of all values that were taken, the last included.
    pub extent: Extent,
    /// Whether other values came before `value`.
    pub is_crowded: bool,
}

impl<V> Stretch<V> {
    pub fn map<W>(self, convert: impl FnOnce(V) -> W) -> Stretch<W> {
        let Stretch { from, settled, value, extent, is_crowded } = self;
        Stretch { from, settled, value: convert(value), extent, is_crowded }
    }
}

/// Joins the neighbours that begin in the same cell.
pub fn join<V, Cell: PartialEq>(stretches: &mut Vec<Stretch<V>>, cell: impl Fn(Position) -> Cell) {
    stretches.dedup_by(|later, kept| {
        let is_shared = cell(later.from) == cell(kept.from);
        if is_shared {
            std::mem::swap(&mut kept.value, &mut later.value);
            kept.extent = kept.extent.union(later.extent);
            (kept.settled, kept.is_crowded) = (later.settled, true);
        }
        is_shared
    });
}

/// Widens the cells from `grain` on, until at most `most` are in use, and gives their last grain.
/// `most` is at least 2, as positions below zero never share a cell with the others.
pub fn shorten<V>(stretches: &mut Vec<Stretch<V>>, mut grain: u32, most: usize) -> u32 {
    loop {
        join(stretches, |position| position.0 >> grain);
        if stretches.len() <= most {
            return grain;
        }
        grain += 1;
    }
}

#[derive(Debug)]
pub struct Track<V> {
    stretches: Vec<Stretch<V>>,
    /// A cell is 2 to the power of this wide. `None` while every change is kept.
    grain: Option<u32>,
    /// A change before this position joins the last stretch.
    cell_end: Position,
}

impl<V: Sample> Track<V> {
    pub fn new() -> Track<V> {
        Track { stretches: Vec::new(), grain: None, cell_end: Position(i64::MIN) }
    }

    pub fn latest(&self) -> Option<&V> {
        self.stretches.last().map(|stretch| &stretch.value)
    }

    /// `at` is not before that of the previous change.
    #[inline]
    pub fn change(&mut self, at: Position, value: V) {
        match self.stretches.last_mut() {
            Some(last) if at < self.cell_end => {
                value.widen(&mut last.extent);
                last.value = value;
                (last.settled, last.is_crowded) = (at, true);
            }
            _ => self.begin_stretch(at, value),
        }
    }

    #[cold]
    fn begin_stretch(&mut self, at: Position, value: V) {
        let mut extent = Extent::EMPTY;
        value.widen(&mut extent);
        self.stretches.push(Stretch { from: at, settled: at, value, extent, is_crowded: false });
        if self.stretches.len() == CAPACITY {
            self.coarsen();
        }
        if let Some(grain) = self.grain {
            self.cell_end = Position((at.0 | ((1 << grain) - 1)).saturating_add(1));
        }
    }

    fn coarsen(&mut self) {
        self.grain = Some(shorten(&mut self.stretches, self.grain.unwrap_or(0), CAPACITY / 2));
    }

    pub fn finish(self) -> Vec<Stretch<V>> {
        self.stretches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(changes: impl Iterator<Item = (i64, f64)>) -> Track<f64> {
        let mut track = Track::new();
        changes.for_each(|(at, value)| track.change(Position(at), value));
        track
    }

    #[test]
    fn few_changes_are_kept_exactly_even_at_one_position() {
        let changes = [(0, 1.0), (7, 2.0), (7, 3.0), (1 << 50, 4.0)];
        let stretches = record(changes.into_iter()).finish();
        let kept: Vec<_> = stretches.iter().map(|kept| (kept.from.0, kept.value)).collect();
        assert_eq!(kept, changes);
    }

    #[test]
    fn a_spike_among_a_million_changes_keeps_its_height_and_place() {
        let value = |at: i64| if at == 654_321 { 99.0 } else { (at % 2) as f64 };
        let track = record((0..1_000_000).map(|at| (at, value(at))));
        assert!(track.stretches.capacity() <= CAPACITY);
        let spikes: Vec<_> = track.stretches.iter().filter(|s| s.extent.high == 99.0).collect();
        assert_eq!(spikes.len(), 1);
        assert!((0..1_000_000 / 2048).contains(&(654_321 - spikes[0].from.0)));
        assert_eq!(track.latest(), Some(&1.0));
    }

    #[test]
    fn endless_changes_at_one_instant_take_one_stretch() {
        let stretches = record((0..100_000).map(|value| (-5, f64::from(value)))).finish();
        assert_eq!(stretches.len(), 1);
        assert_eq!(stretches[0].extent.finite(), Some((0.0, 99_999.0)));
    }
}
