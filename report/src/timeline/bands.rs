//! Lanes of labels: a coloured band for each location, enumeration value or string.

use std::ops::Range;

use indexmap::IndexSet;
use plotters::style::RGBColor;

use super::axis::{Columns, Ruler};
use super::track::Stretch;
use crate::scene::{INK, PAPER, Scene};

/// None is red, which is kept for violations.
const TINTS: [RGBColor; 8] = [
    RGBColor(0xCF, 0xE2, 0xF8),
    RGBColor(0xFB, 0xE8, 0xB5),
    RGBColor(0xCD, 0xEB, 0xCB),
    RGBColor(0xE2, 0xD6, 0xF3),
    RGBColor(0xC4, 0xEA, 0xEC),
    RGBColor(0xEC, 0xDA, 0xC6),
    RGBColor(0xE4, 0xEC, 0xB4),
    RGBColor(0xDB, 0xDF, 0xE5),
];
const BORDER: RGBColor = RGBColor(0x8A, 0x96, 0xA3);
const DENSE: RGBColor = RGBColor(0x6B, 0x7A, 0x8C);

/// A tint cannot be made out in a band narrower than this.
const NARROWEST: usize = 3;

pub fn draw(scene: &mut Scene, stretches: &[Stretch<String>], ruler: &Ruler, lane: &Range<i32>) {
    let rows = lane.start + 5..lane.end - 5;
    let middle = rows.start.midpoint(rows.end);
    let stretches = ruler.spread(stretches);
    let mut labels = IndexSet::new();
    for (columns, stretch) in stretches.iter().filter(|(columns, _)| columns.len() >= NARROWEST) {
        let (number, _) = labels.insert_full(&stretch.value);
        scene.block(columns.clone(), rows.clone(), TINTS[number % TINTS.len()]);
        scene.block(columns.start..columns.start + 1, rows.clone(), BORDER);
        let label = if stretch.value.is_empty() { "''" } else { &stretch.value };
        scene.inscribe(label, columns, middle, INK);
    }
    for columns in dense_runs(&stretches) {
        // Taller than the bands, so that a value that held for an instant is no mere border.
        scene.block(columns.clone(), rows.start - 2..rows.end + 2, DENSE);
        if columns.len() > 100 {
            scene.inscribe("many changes", &columns, middle, PAPER);
        }
    }
}

/// Where values held too briefly to get a band.
fn dense_runs(stretches: &[(Columns, Stretch<String>)]) -> Vec<Columns> {
    let mut runs: Vec<Columns> = Vec::new();
    for (columns, stretch) in stretches {
        if stretch.is_crowded || columns.len() < NARROWEST {
            let end = columns.start + NARROWEST as i32 - 1;
            match runs.last_mut() {
                Some(run) if run.end >= columns.start => run.end = end,
                _ => runs.push(columns.start..end),
            }
        }
    }
    runs
}
