//! Output files, which appear whole or not at all.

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
    /// `None` for a pipe or a device, which is written in place and must not be replaced.
    draft: Option<TempPath>,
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
        let (file, draft) = open(&target).map_err(|cause| Error::writing(path, &cause))?;
        self.outputs.push(target.clone());
        Ok(Output { path: path.to_owned(), target, file, draft })
    }
}

impl Output {
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Refuses to be one of the files that a command reads, or writes in another way.
    pub fn spare(&self, other: &Path) -> Result<(), Error> {
        if resolve(other).is_ok_and(|other| other == self.target) && self.draft.is_some() {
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

    /// Puts the file in its place. Commit no output before all are written.
    pub fn commit(self) -> Result<(), Error> {
        let Output { path, target, file, draft } = self;
        drop(file);
        let renamed = draft.map_or(Ok(()), |draft| draft.persist(target));
        renamed.map_err(|failure| Error::writing(&path, &failure.error))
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

fn open(target: &Path) -> io::Result<(File, Option<TempPath>)> {
    let existing = fs::metadata(target).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Ok((File::options().write(true).open(target)?, None));
    }
    let permissions = existing.map(|existing| existing.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // Left to itself, `tempfile` would make a file that only its owner can read.
    let folder = target.parent().unwrap_or(target);
    let draft = tempfile::Builder::new()
        .prefix(".plcbip-")
        .make_in(folder, |path| File::create_new(path))?;
    let (file, draft) = draft.into_parts();
    permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions))?;
    Ok((file, Some(draft)))
}
