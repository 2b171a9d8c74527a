//! Lines of text that are wrapped, measured and written together.

use crate::text::{Font, markup};

/// A paragraph with more lines than this ends by counting the rest.
const LINE_LIMIT: usize = 60;
const LEADING: f64 = 1.35;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    font: Font,
    colour: &'static str,
}

impl Style {
    pub const TITLE: Style = Style { font: Font::bold(17.0), colour: "#1f2933" };
    pub const NAME: Style = Style { font: Font::bold(13.0), colour: "#1f2933" };
    pub const HEADING: Style = Style { font: Font::bold(11.5), colour: "#1f2933" };
    pub const PLAIN: Style = Style { font: Font::regular(11.5), colour: "#1f2933" };
    pub const FAINT: Style = Style { font: Font::regular(11.0), colour: "#52606d" };

    fn height(self) -> f64 {
        f64::from(self.font.size) * LEADING
    }
}

#[derive(Clone, Debug, Default)]
pub struct Paragraph(Vec<(String, Style)>);

impl Paragraph {
    /// Each line keeps its indentation, as far as that leaves room for its text.
    pub fn new<'a>(lines: impl IntoIterator<Item = (&'a str, Style)>, room: f64) -> Paragraph {
        let mut wrapped = Vec::new();
        for (line, style) in lines {
            let indent = &line[..(line.len() - line.trim_start_matches(' ').len()).min(16)];
            let pieces = style.font.wrap(line, room as f32 - style.font.width(indent));
            wrapped.extend(pieces.into_iter().map(|piece| (format!("{indent}{piece}"), style)));
        }
        if wrapped.len() > LINE_LIMIT {
            let rest = wrapped.drain(LINE_LIMIT - 1..).count();
            wrapped.push((format!("… and {rest} more lines"), Style::FAINT));
        }
        Paragraph(wrapped)
    }

    pub fn width(&self) -> f64 {
        self.0.iter().map(|(line, style)| style.font.width(line)).fold(0.0, f32::max).into()
    }

    pub fn height(&self) -> f64 {
        self.0.iter().map(|(_, style)| style.height()).sum()
    }

    pub fn flush_left(&self, left: f64, top: f64) -> String {
        self.write("start", left, top)
    }

    pub fn centred(&self, x: f64, y: f64) -> String {
        self.write("middle", x, y - self.height() / 2.0)
    }

    fn write(&self, anchor: &str, x: f64, mut top: f64) -> String {
        let mut svg = String::new();
        for (line, style) in &self.0 {
            let Style { font: Font { size, bold }, colour } = *style;
            let (y, weight) = (top + f64::from(size), if bold { "bold" } else { "normal" });
            svg += &format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" font-size=\"{size}\" \
                 font-weight=\"{weight}\" fill=\"{colour}\">{}</text>\n",
                markup(line)
            );
            top += style.height();
        }
        svg
    }
}
