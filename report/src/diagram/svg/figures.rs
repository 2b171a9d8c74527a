//! How one node, one label and one line look.

use super::paragraph::{Paragraph, Style};
use crate::diagram::graph::{Edge, End, Flow, Kind, Node};

const WIDEST_TEXT: f64 = 380.0;

/// Between the ends of edges on one side of a node.
pub const PITCH: f64 = 18.0;

pub struct Figure {
    kind: Kind,
    text: Paragraph,
    pub width: f64,
    pub height: f64,
}

impl Figure {
    /// `ends` is the number of edges on the busier side, if they are spread along it.
    pub fn new(node: &Node, flow: Flow, ends: usize) -> Figure {
        let heading = if node.kind == Kind::Connector { Style::HEADING } else { Style::NAME };
        let details = node.details.iter().map(|line| (line.as_str(), Style::FAINT));
        let lines = [(node.name.as_str(), heading)].into_iter().chain(details);
        let text = Paragraph::new(lines, WIDEST_TEXT);
        let side = (ends + 1) as f64 * PITCH;
        let (width, height) = match (node.kind, flow) {
            (Kind::Start, _) => (10.0, 10.0),
            (Kind::Connector, _) => (text.width() + 28.0, (side - PITCH).max(text.height() + 10.0)),
            (_, Flow::Down) => (side.max(text.width() + 32.0), text.height() + 16.0),
            (_, Flow::Right) => ((text.width() + 28.0).max(96.0), side.max(text.height() + 18.0)),
        };
        Figure { kind: node.kind, text, width, height }
    }

    pub fn centred(&self, x: f64, y: f64) -> String {
        let Figure { width, height, .. } = *self;
        let radius = if let Kind::Atom(_) = self.kind { 3.0 } else { (height / 2.0).min(10.0) };
        let (left, top, colours) = (x - width / 2.0, y - height / 2.0, self.kind.colours());
        format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             rx=\"{radius:.1}\" fill=\"{}\" stroke=\"{}\" stroke-width=\"1.3\"/>\n{}",
            colours.fill,
            colours.border,
            self.text.centred(x, y)
        )
    }
}

pub fn label(edge: &Edge) -> Paragraph {
    let style = |is_heading| if is_heading { Style::HEADING } else { Style::PLAIN };
    let lines = edge.label.iter().map(|line| (line.text.as_str(), style(line.is_heading)));
    Paragraph::new(lines, WIDEST_TEXT)
}

/// `path` is SVG path data. The markers are defined in the frame.
pub fn line(path: &str, end: End) -> String {
    let solid = "stroke=\"#3e4c59\"";
    let (marker, stroke) = match end {
        End::Transition => ("transition", solid),
        End::Rendezvous => ("rendezvous", solid),
        End::Trigger => ("trigger", solid),
        End::Receiver => ("receiver", solid),
        End::Listener => ("listener", "stroke=\"#7048a8\" stroke-dasharray=\"2 3\""),
    };
    format!(
        "<path d=\"{path}\" fill=\"none\" {stroke} stroke-width=\"1.2\" \
         marker-end=\"url(#{marker})\"/>\n"
    )
}
