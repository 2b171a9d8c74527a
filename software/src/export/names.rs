//! Legal names for what the sources could not spell.

use plcbip_components::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::project::Project;

pub struct Names {
    /// Those of the sources, in whatever scope.
    taken: FxHashSet<Name>,
    renamed: FxHashMap<Name, String>,
    counts: FxHashMap<Name, usize>,
}

impl Names {
    pub fn new(project: &Project) -> Names {
        let pous = project.pous.iter().map(|entry| &entry.syntax);
        let variables = pous.flat_map(|pou| &pou.variables).map(|variable| &variable.name.name);
        let instances = project.globals.iter().map(|global| &global.name);
        let all =
            variables.chain(instances).chain(project.global_names()).chain(project.type_names());
        let (renamed, counts) = Default::default();
        Names { taken: all.cloned().collect(), renamed, counts }
    }

    /// It ends in a number, so it is no keyword and no standard function.
    pub fn fresh(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.into()).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}_{count}");
            if !self.taken.contains(&Name::from(name.as_str())) {
                return name;
            }
        }
    }

    /// The same for one name wherever it stands. A variable that is only an address keeps that.
    pub fn legal(&mut self, name: &Name) -> String {
        if !is_hidden(name) {
            return name.to_string();
        }
        if let Some(known) = self.renamed.get(name) {
            return known.clone();
        }
        let words = name.as_str().split(|c: char| !c.is_ascii_alphanumeric());
        let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let is_word = stem.starts_with(|c: char| c.is_ascii_alphabetic());
        let fresh = self.fresh(if is_word { &stem } else { "hidden" });
        self.renamed.insert(name.clone(), fresh.clone());
        fresh
    }
}

pub fn is_hidden(name: &Name) -> bool {
    let text = name.as_str();
    let is_word = text.chars().all(|c| c.is_alphanumeric() || c == '_');
    text.is_empty() || text.starts_with("__") || !(is_word || text.starts_with('%'))
}
