//! Tells in which POU and element an error lies, since an editor shows no lines of XML.

use plcbip_components::{Diagnostic, FileId, Sources, Span};
use rustc_hash::FxHashMap;

use super::tree::{self, Node};

/// Reads a file when the first error in it is met.
#[derive(Default)]
pub struct Landmarks {
    files: FxHashMap<FileId, Vec<Landmark>>,
}

/// They are listed in the order in which they begin.
struct Landmark {
    extent: Span,
    name: String,
    parent: Option<usize>,
}

impl Landmarks {
    /// Adds the POU and the element to the message, if its place is in XML.
    pub fn annotate(&mut self, mut diagnostic: Diagnostic, sources: &Sources) -> Diagnostic {
        let span = diagnostic.span;
        if sources.quote(span).is_none() {
            return diagnostic;
        }
        let landmarks = self.files.entry(span.file).or_insert_with(|| of_file(span.file, sources));
        let last = landmarks.partition_point(|each| each.extent.start <= span.start).checked_sub(1);
        let outwards = std::iter::successors(last, |&index| landmarks[index].parent);
        let around =
            outwards.map(|index| &landmarks[index]).filter(|each| span.start < each.extent.end);
        let names: Vec<_> = around.map(|each| each.name.as_str()).collect();
        if !names.is_empty() {
            diagnostic.message += &format!(" (in {})", names.join(" of "));
        }
        diagnostic
    }
}

fn of_file(file: FileId, sources: &Sources) -> Vec<Landmark> {
    let (text, mut landmarks) = (sources.text(file), Vec::new());
    if super::is_xml(&text)
        && let Ok(document) = tree::parse(file, &text)
    {
        collect(Node::root(&document, file), None, &mut landmarks);
    }
    landmarks
}

fn collect(node: Node, mut parent: Option<usize>, landmarks: &mut Vec<Landmark>) {
    let name = node.attribute("name").or(node.attribute("Name"));
    let name = match (node.tag(), node.attribute("localId"), name) {
        ("pou" | "POU", _, Some(name)) => Some(format!("POU `{name}`")),
        ("action" | "Action" | "transition", None, Some(name)) => {
            Some(format!("{} `{name}`", node.tag().to_lowercase()))
        }
        ("action", ..) => None,
        (tag, id, _) => id.map(|id| format!("{tag} {id}")),
    };
    if let Some(name) = name {
        landmarks.push(Landmark { extent: node.extent(), name, parent });
        parent = Some(landmarks.len() - 1);
    }
    node.children().for_each(|child| collect(child, parent, landmarks));
}
