//! Finding the scenarios in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use plcbip_components::FileId;

use crate::load::is_scenario;
use crate::load::specs::holds_only_specs;
use crate::yaml::{self, Kind, Node};
use crate::{Error, stack, text};

/// All that a file which is only there to be imported holds.
const LIBRARY_KEYS: [&str; 5] = ["version", "name", "constants", "import", "types"];

/// The scenarios that `path` stands for, in the order of their paths. There is at least one.
///
/// A folder stands for all that are in it at any depth, but for hidden ones and files that only
/// define types or specs. A file, or a folder with no scenario, stands for itself.
pub fn find_scenarios(path: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
    let path = path.as_ref();
    stack::deep(|| {
        let mut found = yaml_files(path)?;
        found.retain(|file| !is_library(file));
        Ok(if found.is_empty() { vec![path.to_owned()] } else { found })
    })
}

/// Those under `path`, if it is a folder. Links to folders are not followed, as they can loop.
pub(crate) fn yaml_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    let mut folders = Vec::from_iter(path.is_dir().then(|| path.to_owned()));
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Error::reading(&folder, &cause);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if is_scenario(&entry.path()) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

/// A file that cannot be read counts as a scenario, so that loading it tells what is wrong.
fn is_library(path: &Path) -> bool {
    let root = text::read(path).ok().and_then(|text| yaml::parse(FileId::new(0), &text).ok());
    let Some(root @ Node { kind: Kind::Map(entries), .. }) = &root else { return false };
    holds_only_specs(root)
        || entries.iter().all(|(key, _)| LIBRARY_KEYS.iter().any(|known| key.is(known)))
}
