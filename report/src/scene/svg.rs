//! Writing a scene as SVG, in which text stays text.

use plotters::prelude::{Color, DrawingBackend, FontDesc, FontFamily, FontStyle, SVGBackend};
use plotters::style::TextStyle;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Align, PAPER, Pen, STROKE, Scene, Shape};
use crate::{Error, text};

/// Plotters divides the size of a font by this to get its em.
const SIZE_PER_EM: f64 = 1.24;

pub fn write(scene: &Scene, title: &str) -> Result<String, Error> {
    let mut svg = String::new();
    let mut backend = SVGBackend::with_string(&mut svg, (scene.width, scene.height));
    let corner = (scene.width as i32, scene.height as i32);
    backend.draw_rect((0, 0), corner, &PAPER, true).map_err(Error::drawing)?;
    for shape in &scene.shapes {
        let drawn = match shape {
            Shape::Block { columns, rows, colour } => {
                let corner = (columns.end, rows.end);
                backend.draw_rect((columns.start, rows.start), corner, colour, true)
            }
            Shape::Steps { corners, colour } => {
                backend.draw_path(corners.iter().copied(), &colour.stroke_width(1))
            }
            Shape::Text { text, at, pen } => backend.draw_text(text, &style(pen), *at),
        };
        drawn.map_err(Error::drawing)?;
    }
    backend.present().map_err(Error::drawing)?;
    drop(backend);
    Ok(with_preamble(svg, title))
}

fn style(pen: &Pen) -> TextStyle<'_> {
    let weight = if pen.font.bold { FontStyle::Bold } else { FontStyle::Normal };
    let size = f64::from(pen.font.size) * SIZE_PER_EM;
    let anchor = match pen.align {
        Align::Left => HPos::Left,
        Align::Centre => HPos::Center,
        Align::Right => HPos::Right,
    };
    let font = FontDesc::new(FontFamily::Name(text::FAMILY), size, weight);
    font.color(&pen.colour).pos(Pos::new(anchor, VPos::Center))
}

/// Adds what plotters cannot say: a title, and a line width that is no whole number.
fn with_preamble(mut svg: String, title: &str) -> String {
    let after_root = svg.find('>').map_or(0, |end| end + 1);
    let title = text::markup(title);
    let preamble =
        format!("\n<title>{title}</title>\n<style>polyline {{ stroke-width: {STROKE}px }}</style>");
    svg.insert_str(after_root, &preamble);
    svg
}
