//! `import`: the files whose types, specs and constants a file brings in.

use std::path::{Path, PathBuf};

use plcbip_components::Name;

use super::{Loader, scenario, specs};
use crate::yaml::{self, Node};

/// A YAML file.
pub struct Document {
    pub root: Node,
    /// What its paths are relative to.
    pub folder: PathBuf,
}

impl Loader {
    /// The file itself, and then all that it imports, each once. Of their constants, those that
    /// are not defined yet are defined now.
    pub(super) fn with_imports(&mut self, root: &Node) -> Vec<Document> {
        let mut seen = Vec::from_iter(self.files.first().and_then(|own| own.canonicalize().ok()));
        let mut documents = Vec::new();
        self.follow(
            Document { root: root.clone(), folder: self.folder.clone() },
            &mut seen,
            &mut documents,
        );
        documents
    }

    fn follow(
        &mut self,
        document: Document,
        seen: &mut Vec<PathBuf>,
        documents: &mut Vec<Document>,
    ) {
        let (root, folder) = (document.root.clone(), document.folder.clone());
        documents.push(document);
        for item in
            root.get("import").map_or(&[][..], Node::items).iter().filter(|item| !item.is("std"))
        {
            if let Some(imported) = self.import(item, &folder, seen) {
                self.follow(imported, seen, documents);
            }
        }
    }

    fn import(&mut self, item: &Node, folder: &Path, seen: &mut Vec<PathBuf>) -> Option<Document> {
        let file = self.file(item, folder)?;
        let path = self.sources.path(file).to_owned();
        let identity = path.canonicalize().unwrap_or(path.clone());
        if seen.contains(&identity) {
            return None;
        }
        seen.push(identity);
        let root = self.keep(yaml::parse(file, &self.sources.text(file)))?;
        self.check_keys(&root, &[&scenario::KEYS[..], &specs::OWN_KEYS].concat());
        self.check_version(&root);
        for (key, node) in self.entries(root.get("constants")) {
            if !self.constants.contains_key(&Name::from(key.text().unwrap_or_default())) {
                let expr = self.expression(node);
                self.define_constant(key, expr);
            }
        }
        Some(Document { root, folder: path.parent().unwrap_or(folder).to_owned() })
    }
}
