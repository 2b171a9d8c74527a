//! Writing a graph as SVG.

mod drawing;
mod figures;
mod paragraph;

use self::drawing::Drawing;
use self::paragraph::{Paragraph, Style};
use super::graph::{End, Graph};
use crate::Error;
use crate::text::{self, markup};

const MARGIN: f64 = 20.0;
const KEY_ENTRY_WIDTH: f64 = 130.0;

const KEY: [(End, &str); 4] = [
    (End::Rendezvous, "rendezvous"),
    (End::Trigger, "trigger"),
    (End::Receiver, "receiver"),
    (End::Listener, "listener"),
];

/// A part of the picture, with its top left corner at the origin.
#[derive(Default)]
struct Panel {
    width: f64,
    height: f64,
    body: String,
}

impl From<Paragraph> for Panel {
    fn from(text: Paragraph) -> Panel {
        Panel { width: text.width(), height: text.height(), body: text.flush_left(0.0, 0.0) }
    }
}

pub fn write(graph: &Graph) -> Result<String, Error> {
    let too_large = Error::TooLarge { nodes: graph.nodes.len(), edges: graph.edges.len() };
    let drawing = Drawing::new(graph).ok_or(too_large)?.panel();
    let room = drawing.width.max(640.0);
    let title = Paragraph::new([(graph.title.as_str(), Style::TITLE)], room);
    let styles = [Style::HEADING].into_iter().chain(std::iter::repeat(Style::PLAIN));
    let legend = Paragraph::new(graph.legend.iter().map(String::as_str).zip(styles), room);

    let (mut body, mut width, mut top) = (String::new(), 0.0, MARGIN);
    for panel in [title.into(), drawing, key(graph), legend.into()] {
        if panel.height > 0.0 {
            body +=
                &format!("<g transform=\"translate({MARGIN} {top:.0})\">\n{}</g>\n", panel.body);
            width = panel.width.max(width);
            top += panel.height + MARGIN;
        }
    }
    Ok(format!(
        include_str!("svg/frame.svg"),
        width = (width + 2.0 * MARGIN).ceil(),
        height = top.ceil(),
        family = text::FAMILY,
        title = markup(&graph.title),
        body = body,
    ))
}

/// Explains the ends of connectors that the graph has.
fn key(graph: &Graph) -> Panel {
    let mut panel = Panel::default();
    for (end, meaning) in KEY {
        if graph.edges.iter().any(|edge| edge.end == end) {
            let x = panel.width;
            panel.body += &figures::line(&format!("M{x} 8h30"), end);
            panel.body +=
                &Paragraph::new([(meaning, Style::FAINT)], 90.0).flush_left(x + 38.0, 0.0);
            panel.width += KEY_ENTRY_WIDTH;
            panel.height = 16.0;
        }
    }
    panel
}
