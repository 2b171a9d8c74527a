//! Writing a scene as PNG.

use ab_glyph::{ScaleFont, point};
use plotters::prelude::{BitMapBackend, Color, DrawingBackend, RGBColor};

use super::{Align, Pen, Point, STROKE, Scene, Shape};
use crate::Error;

/// A scene up to this high gets two pixels for each of its own, to stay sharp in print.
const TALLEST_DOUBLED: u32 = 3000;

/// From the middle of a line of text down to its baseline, in ems.
const BASELINE: f32 = 0.34;

pub fn write(scene: &Scene) -> Result<Vec<u8>, Error> {
    let zoom = if scene.height <= TALLEST_DOUBLED { 2 } else { 1 };
    let (width, height) = (scene.width * zoom, scene.height * zoom);
    let mut pixels = vec![u8::MAX; width as usize * height as usize * 3];
    let backend = BitMapBackend::with_buffer(&mut pixels, (width, height));
    let mut raster = Raster { backend, zoom: zoom as i32 };
    scene.shapes.iter().try_for_each(|shape| raster.draw(shape))?;
    drop(raster);
    encode(&pixels, width, height).map_err(Error::drawing)
}

fn encode(pixels: &[u8], width: u32, height: u32) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}

struct Raster<'a> {
    backend: BitMapBackend<'a>,
    zoom: i32,
}

impl Raster<'_> {
    fn draw(&mut self, shape: &Shape) -> Result<(), Error> {
        match shape {
            Shape::Block { columns, rows, colour } => {
                let from = self.zoomed((columns.start, rows.start));
                self.fill(from, self.zoomed((columns.end, rows.end)), *colour)
            }
            Shape::Steps { corners, colour } => {
                corners.windows(2).try_for_each(|ends| self.segment(ends[0], ends[1], *colour))
            }
            Shape::Text { text, at, pen } => self.text(text, self.zoomed(*at), pen),
        }
    }

    fn zoomed(&self, (x, y): Point) -> Point {
        (x * self.zoom, y * self.zoom)
    }

    /// Fills up to `to`, which is left out.
    fn fill(&mut self, from: Point, to: Point, colour: RGBColor) -> Result<(), Error> {
        self.backend.draw_rect(from, to, &colour, true).map_err(Error::drawing)
    }

    /// A rectangle, since the thick lines of plotters grow spikes where they double back.
    fn segment(&mut self, from: Point, to: Point, colour: RGBColor) -> Result<(), Error> {
        let (from, to) = (self.zoomed(from.min(to)), self.zoomed(from.max(to)));
        let width = (STROKE * self.zoom as f32) as i32;
        let (before, after) = (width / 2, width - width / 2);
        self.fill((from.0 - before, from.1 - before), (to.0 + after, to.1 + after), colour)
    }

    /// Places the glyphs here, since plotters drops their side bearings and spaces them unevenly.
    fn text(&mut self, text: &str, (x, y): Point, pen: &Pen) -> Result<(), Error> {
        let font = pen.font.scaled(self.zoom as f32);
        let glyphs = font.glyphs();
        let mut caret = match pen.align {
            Align::Left => x as f32,
            Align::Centre => x as f32 - font.width(text) / 2.0,
            Align::Right => x as f32 - font.width(text),
        };
        let mut covered = Vec::new();
        for character in text.chars() {
            let mut glyph = glyphs.scaled_glyph(character);
            glyph.position = point(caret, (y as f32 + BASELINE * font.size).round());
            caret += font.advance(character);
            let Some(outline) = glyphs.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|right, down, share| {
                let pixel = (corner.x as i32 + right as i32, corner.y as i32 + down as i32);
                covered.push((pixel, pen.colour.mix(share.min(1.0).into()).to_backend_color()));
            });
        }
        let blend = |(pixel, colour)| self.backend.draw_pixel(pixel, colour);
        covered.into_iter().try_for_each(blend).map_err(Error::drawing)
    }
}
