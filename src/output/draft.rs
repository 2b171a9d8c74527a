//! A file that has no name until it is complete, so that not even a kill leaves anything behind.

use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use tempfile::{Builder, TempPath};

/// For the moment between naming a draft and renaming it.
const PREFIX: &str = ".plcbip-";

/// An empty file on the file system of `folder`.
pub fn create(folder: &Path) -> io::Result<File> {
    system::create(folder).or_else(|_| tempfile::tempfile_in(folder))
}

/// Gives a draft a hidden name in `folder`, once all of it is on the disk. Where the system cannot
/// do that, a copy gets the name.
pub fn name(mut draft: &File, folder: &Path) -> io::Result<TempPath> {
    let mut builder = Builder::new();
    builder.prefix(PREFIX);
    // Some file systems tell only now that they are full.
    draft.sync_data()?;
    if let Ok(linked) = builder.make_in(folder, |path| system::link(draft, path)) {
        return Ok(linked.into_temp_path());
    }
    // Left to itself, `tempfile` would make a file that only its owner can read.
    let mut copy = builder.make_in(folder, |path| File::create_new(path))?;
    draft.rewind()?;
    io::copy(&mut draft, copy.as_file_mut())?;
    copy.as_file().sync_data()?;
    Ok(copy.into_temp_path())
}

#[cfg(target_os = "linux")]
mod system {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, io};

    pub fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    /// The way that `open(2)` gives for a process without privileges.
    pub fn link(draft: &File, path: &Path) -> io::Result<()> {
        let handle = format!("/proc/self/fd/{}", draft.as_raw_fd());
        Ok(linkat(CWD, handle, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    #[test]
    fn a_draft_that_cannot_be_linked_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let mut removed = tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_file();
        removed.write_all(b"whole").unwrap();
        assert_eq!(fs::read(name(&removed, folder.path()).unwrap()).unwrap(), b"whole");
    }
}
