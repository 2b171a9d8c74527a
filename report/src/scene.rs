//! A picture as plain shapes, in pixels, so that SVG and PNG show the same. Timelines and
//! plots take their colours and pens from here.

pub mod png;
pub mod svg;

use std::ops::Range;

use plotters::style::RGBColor;

use crate::text::Font;

pub type Point = (i32, i32);

pub const INK: RGBColor = RGBColor(0x1F, 0x29, 0x33);
pub const FAINT_INK: RGBColor = RGBColor(0x5F, 0x6B, 0x78);
pub const GRID: RGBColor = RGBColor(0xDF, 0xE3, 0xE8);
pub const PAPER: RGBColor = RGBColor(0xFF, 0xFF, 0xFF);
pub const STRIPE: RGBColor = RGBColor(0xF6, 0xF8, 0xFA);
pub const RED: RGBColor = RGBColor(0xC6, 0x28, 0x28);
pub const GREEN: RGBColor = RGBColor(0x2E, 0x7D, 0x32);

pub const SMALL: Font = Font::regular(11.0);

pub const TITLE: Pen = Pen { font: Font::bold(17.0), colour: INK, align: Align::Left };
pub const LABEL: Pen = Pen { font: Font::regular(13.0), colour: INK, align: Align::Left };
pub const TICK: Pen = Pen { font: Font::regular(12.0), colour: INK, align: Align::Centre };
pub const REMARK: Pen = Pen { font: Font::regular(12.0), colour: FAINT_INK, align: Align::Left };

/// The width of a signal's line.
pub const STROKE: f32 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub font: Font,
    pub colour: RGBColor,
    pub align: Align,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Block {
        columns: Range<i32>,
        rows: Range<i32>,
        colour: RGBColor,
    },
    /// A line whose segments are all horizontal or vertical.
    Steps {
        corners: Vec<Point>,
        colour: RGBColor,
    },
    /// Printable text, centred vertically on `at`.
    Text {
        text: String,
        at: Point,
        pen: Pen,
    },
}

/// Later shapes cover earlier ones.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub width: u32,
    pub height: u32,
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub fn block(&mut self, columns: Range<i32>, rows: Range<i32>, colour: RGBColor) {
        self.shapes.push(Shape::Block { columns, rows, colour });
    }

    pub fn text(&mut self, text: impl Into<String>, at: Point, pen: Pen) {
        self.shapes.push(Shape::Text { text: text.into(), at, pen });
    }

    /// Writes as much of `text` into a block as fits, or nothing if that would say too little.
    pub fn inscribe(&mut self, text: &str, columns: &Range<i32>, y: i32, colour: RGBColor) {
        let room = columns.len() as f32 - 4.0;
        let fitted = SMALL.fit(text, room);
        if room >= 36.0 || !fitted.contains('…') {
            let pen = Pen { font: SMALL, colour, align: Align::Centre };
            self.text(fitted, (columns.start.midpoint(columns.end), y), pen);
        }
    }
}
