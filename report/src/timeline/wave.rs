//! Lanes of levels: square waves, and step lines with a scale.

use std::ops::Range;

use plotters::style::RGBColor;

use super::Quantity;
use super::axis::{Columns, Ruler};
use super::scale::Scale;
use super::track::Stretch;
use crate::scene::{Align, FAINT_INK, GRID, Pen, Point, SMALL, Scene, Shape};

const DIGITAL: RGBColor = RGBColor(0x0F, 0x76, 0x6E);
const HIGH: RGBColor = RGBColor(0xD3, 0xEE, 0xEA);
const DENSE: RGBColor = RGBColor(0x6F, 0xB5, 0xAD);
const NUMBER: RGBColor = RGBColor(0x1D, 0x5F, 0xB8);
const IRREGULAR: RGBColor = RGBColor(0xF6, 0xC1, 0x6B);
const IRREGULAR_INK: RGBColor = RGBColor(0x6B, 0x3F, 0x00);

/// Between a lane's edge and its extreme values.
const PADDING: i32 = 8;

pub struct Wave {
    quantity: Quantity,
    scale: Scale,
    /// The rows of the highest and the lowest value.
    rows: Range<i32>,
    stretches: Vec<(Columns, Stretch<f64>)>,
    columns: Columns,
}

impl Wave {
    pub fn new(
        quantity: Quantity,
        stretches: &[Stretch<f64>],
        ruler: &Ruler,
        lane: &Range<i32>,
    ) -> Wave {
        Wave {
            quantity,
            scale: Scale::new(quantity, stretches),
            rows: lane.start + PADDING..lane.end - PADDING,
            stretches: ruler.spread(stretches),
            columns: ruler.left..ruler.right,
        }
    }

    pub fn draw(&self, scene: &mut Scene) {
        self.draw_scale(scene);
        let colour = if self.quantity == Quantity::Digital { DIGITAL } else { NUMBER };
        if self.quantity == Quantity::Digital {
            for columns in self.runs(|_, stretch| stretch.value == 1.0) {
                scene.block(columns, self.rows.clone(), HIGH);
            }
        }
        let is_broken = |(_, stretch): &(_, Stretch<f64>)| !stretch.value.is_finite();
        for unbroken in self.stretches.split_inclusive(is_broken) {
            let corners = self.corners(unbroken);
            if corners.len() > 1 {
                scene.shapes.push(Shape::Steps { corners, colour });
            }
        }
        if self.quantity == Quantity::Digital {
            self.draw_dense(scene);
        }
        self.draw_irregular(scene);
    }

    fn y(&self, value: f64) -> i32 {
        self.scale.y(value, &self.rows)
    }

    fn draw_scale(&self, scene: &mut Scene) {
        let font = if self.quantity == Quantity::Digital { SMALL.scaled(0.82) } else { SMALL };
        let pen = Pen { font, colour: FAINT_INK, align: Align::Right };
        for (value, label) in self.scale.graduations() {
            let y = self.y(value);
            scene.text(label, (self.columns.start - 6, y), pen);
            if self.quantity != Quantity::Digital {
                scene.block(self.columns.start - 3..self.columns.end, y..y + 1, GRID);
            }
        }
    }

    /// The line through some stretches. It visits the extremes of each crowded one.
    fn corners(&self, stretches: &[(Columns, Stretch<f64>)]) -> Vec<Point> {
        let mut corners = Vec::new();
        for (columns, stretch) in stretches {
            if let Some((low, high)) = stretch.extent.finite() {
                turn(&mut corners, (columns.start, self.y(low)));
                turn(&mut corners, (columns.start, self.y(high)));
            }
            if stretch.value.is_finite() {
                turn(&mut corners, (columns.start, self.y(stretch.value)));
                turn(&mut corners, (columns.end, self.y(stretch.value)));
            }
        }
        corners
    }

    /// The unbroken ranges of columns whose stretches pass a test.
    fn runs(&self, test: impl Fn(&Columns, &Stretch<f64>) -> bool) -> Vec<Columns> {
        let mut runs: Vec<Columns> = Vec::new();
        for (columns, _) in self.stretches.iter().filter(|(columns, s)| test(columns, s)) {
            match runs.last_mut() {
                Some(run) if run.end == columns.start => run.end = columns.end,
                _ => runs.push(columns.clone()),
            }
        }
        runs
    }

    /// Edges that are too close to tell apart become one even tone, in place of a moiré pattern.
    fn draw_dense(&self, scene: &mut Scene) {
        for run in self.runs(|columns, _| columns.len() <= 2).iter().filter(|run| run.len() > 6) {
            scene.block(run.start + 1..run.end - 1, self.rows.start + 1..self.rows.end - 1, DENSE);
            for y in [self.rows.start, self.rows.end] {
                let corners = vec![(run.start, y), (run.end, y)];
                scene.shapes.push(Shape::Steps { corners, colour: DIGITAL });
            }
        }
    }

    /// NaN and the infinities have no height, so they show as bands.
    fn draw_irregular(&self, scene: &mut Scene) {
        let rows = self.rows.start - PADDING / 2..self.rows.end + PADDING / 2;
        for (columns, stretch) in &self.stretches {
            if stretch.extent.irregular.is_some() {
                scene.block(columns.start - 1..columns.start + 1, rows.clone(), IRREGULAR);
            }
            if !stretch.value.is_finite() {
                let label = match stretch.value {
                    f64::INFINITY => "+∞",
                    f64::NEG_INFINITY => "−∞",
                    _ => "NaN",
                };
                scene.block(columns.start..columns.end - 1, rows.clone(), IRREGULAR);
                scene.inscribe(label, columns, rows.start.midpoint(rows.end), IRREGULAR_INK);
            }
        }
    }
}

/// Adds a corner, in place of the last one where the line goes straight on through that.
fn turn(corners: &mut Vec<Point>, next: Point) {
    let is_between = |a: i32, b: i32, c: i32| (a.min(c)..=a.max(c)).contains(&b);
    match corners.as_mut_slice() {
        [.., last] if *last == next => {}
        [.., before, last]
            if (before.0 == next.0 || before.1 == next.1)
                && is_between(before.0, last.0, next.0)
                && is_between(before.1, last.1, next.1) =>
        {
            *last = next;
        }
        _ => corners.push(next),
    }
}
