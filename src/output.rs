//! Output files, which appear whole or not at all.

mod draft;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;

/// The files that a command reads or has begun to write. No output may be one of them.
#[derive(Default)]
pub(crate) struct Claims {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

/// A file that is being written. Dropped without [`Output::commit`], it leaves no trace.
pub(crate) struct Output {
    /// As the user spelled it.
    path: PathBuf,
    target: PathBuf,
    file: File,
    /// A pipe or a device is none: it is written in place, and must not be replaced.
    is_draft: bool,
}

impl Claims {
    pub fn reading(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Claims {
        let inputs = inputs.into_iter().filter_map(|path| fs::canonicalize(path).ok()).collect();
        Claims { inputs, outputs: Vec::new() }
    }

    pub fn create(&mut self, path: &Path) -> Result<Output, Error> {
        let refuse = |why| Error::about(path, format!("cannot write `{}`: {why}", path.display()));
        let target = resolve(path).map_err(|cause| Error::writing(path, &cause))?;
        if self.inputs.contains(&target) {
            return Err(refuse("it is one of the inputs"));
        }
        if self.outputs.contains(&target) {
            return Err(refuse("another output goes to the same file"));
        }
        let (file, is_draft) = open(&target).map_err(|cause| Error::writing(path, &cause))?;
        self.outputs.push(target.clone());
        Ok(Output { path: path.to_owned(), target, file, is_draft })
    }
}

impl Output {
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Refuses to be one of the files that a command reads, or writes in another way.
    pub fn spare(&self, other: &Path) -> Result<(), Error> {
        if resolve(other).is_ok_and(|other| other == self.target) && self.is_draft {
            let shown = self.path.display();
            let message =
                format!("cannot write `{shown}`: it is one of the inputs, or another output");
            return Err(Error::about(&self.path, message));
        }
        Ok(())
    }

    pub fn failed(&self, cause: &io::Error) -> Error {
        Error::writing(&self.path, cause)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        self.file().write_all(bytes).map_err(|cause| self.failed(&cause))
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<(), Error> {
        Output::commit_all([self])
    }

    /// Replaces no file before all are on the disk.
    pub fn commit_all(outputs: impl IntoIterator<Item = Output>) -> Result<(), Error> {
        let drafts = outputs.into_iter().filter(|output| output.is_draft);
        let name =
            |output: Output| Ok((output.name().map_err(|cause| output.failed(&cause))?, output));
        for (named, output) in drafts.map(name).collect::<Result<Vec<_>, Error>>()? {
            named.persist(&output.target).map_err(|failure| output.failed(&failure.error))?;
        }
        Ok(())
    }

    /// With the permissions of the file that it is to replace.
    fn name(&self) -> io::Result<TempPath> {
        let named = draft::name(&self.file, folder_of(&self.target))?;
        if let Ok(existing) = fs::metadata(&self.target) {
            fs::set_permissions(&named, existing.permissions())?;
        }
        Ok(named)
    }
}

/// The format that the extension of `path` names, of those that a `kind` of file can have.
pub(crate) fn format_of<F: Copy>(
    path: &Path,
    kind: &str,
    formats: &[(&str, F)],
) -> Result<F, Error> {
    let extension = path.extension().unwrap_or_default();
    let found = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let names: Vec<_> = formats.iter().map(|(name, _)| format!("`.{name}`")).collect();
        let (shown, names) = (path.display(), names.join(" or "));
        Error::about(path, format!("the name of a {kind} must end in {names}, unlike `{shown}`"))
    })
}

/// The one spelling of a path that need not exist yet. Links are followed, so they stay links.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|cause| {
        let absolute = std::path::absolute(path)?;
        let (folder, name) = absolute.parent().zip(absolute.file_name()).ok_or(cause)?;
        Ok(fs::canonicalize(folder)?.join(name))
    })
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

/// Also tells whether the file is a draft.
fn open(target: &Path) -> io::Result<(File, bool)> {
    match fs::metadata(target) {
        Ok(existing) if !existing.is_file() => {
            Ok((File::options().write(true).open(target)?, false))
        }
        Ok(existing) if existing.permissions().readonly() => {
            Err(io::ErrorKind::PermissionDenied.into())
        }
        _ => Ok((draft::create(folder_of(target))?, true)),
    }
}
