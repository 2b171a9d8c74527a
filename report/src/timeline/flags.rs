//! Marks, drawn as flags above the lanes with a pole through all of them.

use plotters::style::RGBColor;

use super::axis::{Columns, Ruler};
use super::{MarkKind, Timeline};
use crate::scene::{Align, GREEN, PAPER, Pen, RED, Scene};
use crate::text::Font;

const FONT: Font = Font::regular(12.0);
const ROW_HEIGHT: i32 = 22;
const PADDING: i32 = 6;

struct Flag {
    pole: i32,
    columns: Columns,
    /// Counted from the top.
    row: i32,
    label: String,
    colour: RGBColor,
}

pub struct Flags(Vec<Flag>);

impl Flags {
    /// Gives each flag the highest row in which it touches no other.
    pub fn new(timeline: &Timeline, ruler: &Ruler) -> Flags {
        let mut flags: Vec<Flag> = Vec::new();
        for mark in &timeline.marks {
            let (verb, colour) = match mark.kind {
                MarkKind::Violation => ("violated", RED),
                MarkKind::Witness => ("witnessed", GREEN),
            };
            let name = FONT.fit(&mark.property, 260.0);
            let label = format!("{name} {verb} {}", timeline.axis.describe(mark.at));
            let (pole, width) = (ruler.x(mark.at), FONT.width(&label) as i32 + 2 * PADDING);
            let start = if pole + width <= ruler.right { pole - 1 } else { pole + 1 - width };
            let columns = start..start + width;
            let is_near = |flag: &&Flag| {
                flag.columns.start < columns.end + PADDING
                    && columns.start < flag.columns.end + PADDING
            };
            let is_free = |row: &i32| flags.iter().filter(is_near).all(|flag| flag.row != *row);
            let row = (0..=flags.len() as i32).find(is_free).unwrap_or_default();
            flags.push(Flag { pole, columns, row, label, colour });
        }
        Flags(flags)
    }

    pub fn height(&self) -> i32 {
        self.0.iter().map(|flag| (flag.row + 1) * ROW_HEIGHT).max().unwrap_or(0)
    }

    /// The poles are dashed among the lanes, so that none is taken for the edge of a signal.
    pub fn draw(&self, scene: &mut Scene, top: i32, bottom: i32) {
        let lanes = top + self.height();
        for flag in &self.0 {
            let pole = flag.pole - 1..flag.pole + 1;
            scene.block(pole.clone(), top + flag.row * ROW_HEIGHT..lanes, flag.colour);
            for y in (lanes..bottom).step_by(10) {
                scene.block(pole.clone(), y..bottom.min(y + 6), flag.colour);
            }
        }
        let pen = Pen { font: FONT, colour: PAPER, align: Align::Centre };
        for Flag { columns, row, label, colour, .. } in &self.0 {
            let y = top + row * ROW_HEIGHT;
            scene.block(columns.clone(), y..y + 18, *colour);
            scene.text(label, (columns.start.midpoint(columns.end), y + 9), pen);
        }
    }
}
