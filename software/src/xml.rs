//! Sources in XML: PLCopen projects, and the files of TwinCAT.
//!
//! They give the same [`syntax`](crate::syntax) as text does, with spans that point into the XML.

mod chart;
mod configuration;
mod declaration;
mod drawing;
mod landmarks;
mod plcopen;
mod pou;
mod tree;
mod twincat;

use plcbip_components::{FileId, Name};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::landmarks::Landmarks;
use self::tree::Node;
use crate::profile::Conventions;
use crate::syntax::Unit;

/// No text in IL or ST begins with `<`.
pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub(crate) fn unit(file: FileId, text: &str, conventions: Conventions) -> Unit {
    let document = match tree::parse(file, text) {
        Ok(document) => document,
        Err(error) => return Unit { fatal_errors: vec![error], ..Unit::default() },
    };
    let root = Node::root(&document, file);
    let mut unit = match root.tag() {
        "project" if root.child("types").or(root.child("instances")).is_some() => {
            plcopen::project(root, conventions)
        }
        "TcPlcObject" => twincat::object(root),
        _ => {
            let error = root.error("this is neither PLCopen XML nor a TwinCAT source");
            let errors = vec![error.hint("export the project as PLCopen XML")];
            Unit { errors, ..Unit::default() }
        }
    };
    crate::parse::mark_stack_dialect(&mut unit);
    unit
}

/// Settles what only all the files together can tell.
pub fn link(unit: &mut Unit) {
    twincat::join_tasks(unit);
    qualify_namesakes(unit);
}

/// Globals of one name in several lists are known only as `list.name`.
fn qualify_namesakes(unit: &mut Unit) {
    let mut lists: FxHashMap<&Name, FxHashSet<&Name>> = FxHashMap::default();
    for (list, global) in &unit.listed {
        lists.entry(&global.name).or_default().insert(list);
    }
    let namesakes = unit.listed.iter().filter(|(_, global)| lists[&global.name].len() > 1);
    let list_at: FxHashMap<_, _> = namesakes.map(|(list, global)| (global.span, list)).collect();
    for global in &mut unit.globals {
        if let Some(list) = list_at.get(&global.name.span) {
            global.name.name = list.join(&global.name.name);
        }
    }
}
