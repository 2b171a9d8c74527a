//! A timeline as an HTML page.

use crate::text;

const TEMPLATE: &str = include_str!("page.html");

pub fn write(title: &str, svg: &str) -> String {
    // The template is cut first, so that a placeholder in users' text is never filled in.
    let parts = TEMPLATE.split("{timeline}");
    let titled = parts.map(|part| part.replace("{title}", &text::markup(title)));
    titled.collect::<Vec<_>>().join(svg)
}
