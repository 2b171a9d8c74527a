//! The vertical scale of a lane of levels. It runs from the lowest value to the highest, so both
//! can be read off exactly.

use std::ops::Range;

use super::Quantity;
use super::axis::Unit;
use super::track::{Extent, Stretch};

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    quantity: Quantity,
    /// `None` if no value is finite.
    bounds: Option<(f64, f64)>,
}

impl Scale {
    pub fn new(quantity: Quantity, stretches: &[Stretch<f64>]) -> Scale {
        let extent = stretches.iter().fold(Extent::EMPTY, |all, next| all.union(next.extent));
        let bounds = if quantity == Quantity::Digital { Some((0.0, 1.0)) } else { extent.finite() };
        Scale { quantity, bounds }
    }

    pub fn is_flat(&self) -> bool {
        self.bounds.is_none_or(|(low, high)| low == high)
    }

    /// The row of pixels of a finite value, from `rows.end` for the lowest to `rows.start`.
    pub fn y(&self, value: f64, rows: &Range<i32>) -> i32 {
        // Halves, because the distance between two finite numbers can overflow.
        let share = |(low, high): (f64, f64)| (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0);
        let share = self.bounds.map(share).filter(|share| share.is_finite()).unwrap_or(0.5);
        rows.end - (share * f64::from(rows.end - rows.start)).round() as i32
    }

    /// The values to label: the bounds, and the roundest number near their middle.
    pub fn graduations(&self) -> Vec<(f64, String)> {
        let Some((low, high)) = self.bounds else { return Vec::new() };
        let (size, suffix) = match self.quantity {
            Quantity::Nanoseconds => {
                let unit = Unit::suiting(low.abs().max(high.abs()));
                (unit.nanoseconds as f64, format!(" {}", unit.symbol))
            }
            _ => (1.0, String::new()),
        };
        let (low, high) = (low / size, high / size);
        let mut values = vec![low];
        if low < high {
            values.extend(round_between(low, high).filter(|_| self.quantity != Quantity::Digital));
            values.push(high);
        }
        let tell_apart = |digits: &usize| {
            values.windows(2).all(|pair| spell(pair[0], *digits) != spell(pair[1], *digits))
        };
        let digits = (5..17).find(tell_apart).unwrap_or(17);
        values.iter().map(|value| (value * size, spell(*value, digits) + &suffix)).collect()
    }
}

/// The roundest number in the middle two fifths of a range. Between whole bounds it is whole.
fn round_between(low: f64, high: f64) -> Option<f64> {
    let (middle, reach) = (low / 2.0 + high / 2.0, high / 5.0 - low / 5.0);
    let decade = 10f64.powf(reach.log10().floor());
    let finest = if low.fract() == 0.0 && high.fract() == 0.0 { 1.0 } else { 0.0 };
    let steps = [10.0, 5.0, 1.0].into_iter().map(|factor| factor * decade);
    let mut rounded = steps.filter(|step| *step >= finest).map(|s| (middle / s).round() * s);
    rounded.find(|value| (value - middle).abs() <= reach && low < *value && *value < high)
}

/// Whole numbers of everyday size in full, and others to `digits` significant digits.
fn spell(value: f64, digits: usize) -> String {
    if value.fract() == 0.0 && value.abs() < 1e12 {
        return (value as i64).to_string();
    }
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match rounded.abs() {
        1e-4..1e12 => rounded.to_string(),
        f64::INFINITY => format!("{value:.*e}", digits - 1),
        _ => format!("{rounded:e}"),
    }
}
