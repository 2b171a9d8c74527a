//! Users' text in pictures: making it printable, measuring it and fitting it into a width.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, PxScaleFont, ScaleFont};

/// Text is measured in DejaVu Sans. The fallbacks are about as wide, or narrower.
pub const FAMILY: &str = "DejaVu Sans, Verdana, Arial, sans-serif";

static REGULAR: LazyLock<FontRef<'static>> = LazyLock::new(|| embedded(dejavu::sans::regular()));
static BOLD: LazyLock<FontRef<'static>> = LazyLock::new(|| embedded(dejavu::sans::bold()));

fn embedded(bytes: &'static [u8]) -> FontRef<'static> {
    FontRef::try_from_slice(bytes).expect("the embedded fonts are valid")
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    /// Pixels to the em, as in CSS.
    pub size: f32,
    pub bold: bool,
}

impl Font {
    pub const fn regular(size: f32) -> Font {
        Font { size, bold: false }
    }

    pub const fn bold(size: f32) -> Font {
        Font { size, bold: true }
    }

    pub const fn scaled(self, factor: f32) -> Font {
        Font { size: self.size * factor, ..self }
    }

    pub fn glyphs(self) -> PxScaleFont<&'static FontRef<'static>> {
        let face: &FontRef = if self.bold { &BOLD } else { &REGULAR };
        let em = face.units_per_em().unwrap_or(face.height_unscaled());
        face.as_scaled(self.size * face.height_unscaled() / em)
    }

    /// A character that the font lacks counts as a whole em: a viewer finds it in another font.
    pub fn advance(self, character: char) -> f32 {
        let glyphs = self.glyphs();
        let id = glyphs.glyph_id(character);
        if id.0 == 0 { self.size } else { glyphs.h_advance(id) }
    }

    pub fn width(self, text: &str) -> f32 {
        text.chars().map(|character| self.advance(character)).sum()
    }

    /// The number of bytes of the leading `characters` that fit in `room`.
    fn fitting(self, characters: impl Iterator<Item = char>, mut room: f32) -> usize {
        let fits = |character: &char| {
            room -= self.advance(*character);
            room >= 0.0
        };
        characters.take_while(fits).map(char::len_utf8).sum()
    }

    /// Makes `text` printable, and leaves out its middle if it is wider than `room`. Paths differ
    /// at their ends more often than in between.
    pub fn fit(self, text: &str, room: f32) -> String {
        let text = printable(text);
        if self.width(&text) <= room {
            return text;
        }
        let half = (room - self.advance('…')) / 2.0;
        let head = self.fitting(text.chars(), half);
        let tail = self.fitting(text.chars().rev(), half);
        format!("{}…{}", &text[..head], &text[text.len() - tail..])
    }

    /// Breaks printable text into lines no wider than `room`, at spaces where there are any.
    pub fn wrap(self, text: &str, room: f32) -> Vec<String> {
        let mut lines = Vec::new();
        let mut rest = text.trim();
        while let Some(first) = rest.chars().next() {
            let mut end = self.fitting(rest.chars(), room).max(first.len_utf8());
            if end < rest.len() {
                end = rest[..end].rfind(' ').unwrap_or(end);
            }
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines
    }
}

/// Spells control characters as Structured Text does, and replaces those that XML forbids or that
/// would reorder the text around them.
pub fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => {
                result.push(char::REPLACEMENT_CHARACTER);
            }
            _ if character.is_control() => result += &format!("${:02X}", u32::from(character)),
            _ => result.push(character),
        }
    }
    result
}

/// `text` as the content of an XML or HTML element.
pub fn markup(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
