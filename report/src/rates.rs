//! The plot of a sweep: a row for each rate, with its confidence interval, on one axis.

use crate::Error;
use crate::scene::{
    Align, GREEN, GRID, INK, LABEL, Pen, RED, REMARK, STRIPE, Scene, TICK, TITLE, png, svg,
};
use crate::text::Font;

const WIDTH: i32 = 1000;
const MARGIN: i32 = 20;
const INDENT: i32 = 14;
const ROW: i32 = 22;
const WIDEST_LABEL: f32 = 300.0;

const HEADING: Pen = Pen { font: Font::bold(13.0), colour: INK, align: Align::Left };

/// The axis has this many divisions.
const DIVISIONS: u8 = 5;

#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    pub groups: Vec<Group>,
    /// The lines below the axis, of which the first says what it measures.
    pub captions: Vec<String>,
}

/// Rows that belong together, under a heading unless that is empty.
#[derive(Clone, Debug)]
pub struct Group {
    pub heading: String,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub label: String,
    /// `None` leaves the row without a mark.
    pub estimate: Option<Estimate>,
    /// Stands to the right of the axis.
    pub remark: String,
}

/// Shares from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub low: f64,
    pub rate: f64,
    pub high: f64,
}

/// Runs from 0 at `left` to `end` at `right`.
struct Axis {
    left: i32,
    right: i32,
    end: f64,
}

impl Chart {
    pub fn svg(&self) -> Result<String, Error> {
        svg::write(&self.lay_out(), &self.title)
    }

    pub fn png(&self) -> Result<Vec<u8>, Error> {
        png::write(&self.lay_out())
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.groups.iter().flat_map(|group| &group.rows)
    }

    fn axis(&self) -> Axis {
        let widest = |pen: Pen, text: fn(&Row) -> &str| {
            let widths =
                self.rows().map(|row| pen.font.width(&pen.font.fit(text(row), WIDEST_LABEL)));
            widths.fold(0.0, f32::max) as i32
        };
        let highest = self.rows().filter_map(|row| Some(row.estimate?.high)).reduce(f64::max);
        Axis {
            left: 2 * MARGIN + INDENT + widest(LABEL, |row| &row.label),
            right: WIDTH - 2 * MARGIN - widest(REMARK, |row| &row.remark),
            end: round_above(highest.unwrap_or(1.0)),
        }
    }

    fn lay_out(&self) -> Scene {
        let mut scene = Scene { width: WIDTH as u32, ..Scene::default() };
        let (axis, room) = (self.axis(), (WIDTH - 2 * MARGIN) as f32);
        scene.text(TITLE.font.fit(&self.title, room), (MARGIN, MARGIN + 8), TITLE);
        let mut top = MARGIN + 32;
        for group in &self.groups {
            let has_heading = !group.heading.is_empty();
            if has_heading {
                scene.text(HEADING.font.fit(&group.heading, room), (MARGIN, top + 16), HEADING);
                top += ROW + 6;
            }
            for (number, row) in group.rows.iter().enumerate() {
                if number % 2 == 0 {
                    scene.block(MARGIN - 6..WIDTH - MARGIN + 6, top..top + ROW, STRIPE);
                }
                let start = if has_heading { MARGIN + INDENT } else { MARGIN };
                scene.text(LABEL.font.fit(&row.label, WIDEST_LABEL), (start, top + ROW / 2), LABEL);
                axis.draw_row(&mut scene, row, top);
                top += ROW;
            }
        }
        axis.draw_ticks(&mut scene, top);
        top += 38;
        for caption in &self.captions {
            let pen = Pen { align: Align::Centre, ..REMARK };
            scene.text(pen.font.fit(caption, room), (WIDTH / 2, top), pen);
            top += 18;
        }
        Scene { height: (top + 6) as u32, ..scene }
    }
}

impl Axis {
    fn x(&self, share: f64) -> i32 {
        self.left + (share / self.end * f64::from(self.right - self.left)).round() as i32
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (0..=DIVISIONS).map(|tick| self.end * f64::from(tick) / f64::from(DIVISIONS))
    }

    fn draw_row(&self, scene: &mut Scene, row: &Row, top: i32) {
        for x in self.ticks().map(|share| self.x(share)) {
            scene.block(x..x + 1, top..top + ROW, GRID);
        }
        let y = top + ROW / 2;
        scene.text(REMARK.font.fit(&row.remark, WIDEST_LABEL), (self.right + MARGIN, y), REMARK);
        let Some(estimate) = row.estimate else { return };
        let colour = if estimate.rate > 0.0 { RED } else { GREEN };
        let [low, rate, high] = [estimate.low, estimate.rate, estimate.high].map(|at| self.x(at));
        scene.block(low..high + 1, y - 1..y + 1, colour);
        for x in [low, high] {
            scene.block(x..x + 1, y - 5..y + 5, colour);
        }
        scene.block(rate - 3..rate + 4, y - 4..y + 4, colour);
    }

    fn draw_ticks(&self, scene: &mut Scene, y: i32) {
        scene.block(self.left..self.right + 1, y..y + 1, INK);
        for share in self.ticks() {
            let x = self.x(share);
            scene.block(x..x + 1, y..y + 5, INK);
            // The narrower type drops the rounding error of the division.
            scene.text(format!("{} %", (share * 100.0) as f32), (x, y + 15), TICK);
        }
    }
}

/// The least round share that is no less than `highest`, and divides into round ticks.
fn round_above(highest: f64) -> f64 {
    let ends = (-9..0).flat_map(|power| [2.5, 5.0, 10.0].map(|factor| factor * 10f64.powi(power)));
    ends.into_iter().find(|end| *end >= highest).unwrap_or(1.0)
}
