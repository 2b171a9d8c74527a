//! The files in which finished runs are kept.
//!
//! Each process appends to a journal of its own, so none needs a lock, which a cluster's file
//! system may not offer. The first line names the sweep. Each other line is a checksum and a batch.
//! A line that is cut short or damaged is passed over, and its runs are made again.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::ledger::Ledger;
use super::plan::{Plan, digest};
use super::{Progress, Shard};
use crate::Error;

/// The version of what is stored.
pub const FORMAT: u32 = 1;

const EXTENSION: &str = "runs";

/// No batch is this long. It keeps a stray file from being read into memory whole.
const LINE_LIMIT: u64 = 64 << 20;

#[derive(PartialEq, Serialize, Deserialize)]
struct Header {
    format: u32,
    plcbip: String,
    sweep: String,
    shard: String,
}

pub struct Journal {
    path: PathBuf,
    file: File,
    fingerprint: String,
}

impl Header {
    fn new(plan: &Plan, shard: impl ToString) -> Header {
        let plcbip = env!("CARGO_PKG_VERSION").to_owned();
        Header { format: FORMAT, plcbip, sweep: plan.fingerprint.clone(), shard: shard.to_string() }
    }
}

impl Journal {
    pub fn create(plan: &Plan, folder: &Path, shard: Shard) -> Result<Journal, Error> {
        let create = || -> io::Result<Journal> {
            prepare(folder)?;
            // Left to itself, `tempfile` would make a file that only its owner can read.
            let (mut file, path) = tempfile::Builder::new()
                .prefix(&format!("{}-of-{}-", shard.number(), shard.count()))
                .rand_bytes(12)
                .suffix(&format!(".{EXTENSION}"))
                .make_in(folder, |path| File::create_new(path))?
                .keep()?;
            file.write_all((serde_json::to_string(&Header::new(plan, shard))? + "\n").as_bytes())?;
            Ok(Journal { path, file, fingerprint: plan.fingerprint.clone() })
        };
        create().map_err(|cause| Error::writing(folder, &cause))
    }

    pub fn append(&mut self, batch: &Batch) -> Result<(), Error> {
        let mut append = || {
            let json = serde_json::to_string(batch)?;
            let line = format!("{} {json}\n", digest([&self.fingerprint, &json]));
            self.file.write_all(line.as_bytes())
        };
        append().map_err(|cause| Error::writing(&self.path, &cause))
    }

    /// A network file system tells of a full disk only now.
    pub fn close(self) -> Result<(), Error> {
        self.file.sync_data().map_err(|cause| Error::writing(&self.path, &cause))
    }
}

/// Makes the folder of a sweep, and keeps it out of version control.
pub fn prepare(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let ignore = folder.join(".gitignore");
    if ignore.exists() { Ok(()) } else { fs::write(ignore, "*\n") }
}

/// The runs that earlier processes have left in the sweep's own folder.
pub fn recall(plan: &Plan, shard: Shard) -> Result<Ledger, Error> {
    let mut ledger = Ledger::new(plan, shard);
    if let Some(folder) = plan.folder().filter(|folder| folder.exists()) {
        read_all(plan, &folder, &mut ledger)?;
    }
    Ok(ledger)
}

/// As [`recall`], and tells the user if there are any.
pub fn resume(plan: &Plan, shard: Shard) -> Result<Ledger, Error> {
    let ledger = recall(plan, shard)?;
    if let Some(folder) = plan.folder().filter(|_| ledger.done() > 0) {
        let (done, total, folder) = (ledger.done(), ledger.total(), folder.display());
        let notice = format!("Resuming: {done} of {total} runs are in `{folder}`.");
        plan.options.tell(Progress::Notice(notice));
    }
    Ok(ledger)
}

/// Enters the journals at any depth under `root`, and counts those of other sweeps.
pub fn read_all(plan: &Plan, root: &Path, ledger: &mut Ledger) -> Result<usize, Error> {
    let (mut folders, mut foreign) = (vec![root.to_owned()], 0);
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Error::reading(&folder, &cause);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if path.extension().is_some_and(|it| it == EXTENSION) && path.is_file() {
                let is_ours =
                    read(plan, &path, ledger).map_err(|why| Error::reading(&path, &why))?;
                foreign += usize::from(!is_ours);
            }
        }
    }
    Ok(foreign)
}

/// Whether the journal is one of this sweep.
fn read(plan: &Plan, path: &Path, ledger: &mut Ledger) -> io::Result<bool> {
    let (mut reader, mut line) = (BufReader::new(File::open(path)?), Vec::new());
    let mut advance = |line: &mut Vec<u8>| {
        line.clear();
        reader.by_ref().take(LINE_LIMIT).read_until(b'\n', line).map(|length| length > 0)
    };
    advance(&mut line)?;
    let header = serde_json::from_slice::<Header>(&line).ok();
    let Some(header) = header.filter(|header| *header == Header::new(plan, &header.shard)) else {
        return Ok(false);
    };
    // Another split has kept the details of its own first failures, which this shard may not hold.
    if ledger.shard != Shard::WHOLE && header.shard != ledger.shard.to_string() {
        return Ok(true);
    }
    while advance(&mut line)? {
        if let Some(batch) = verified(plan, &line) {
            ledger.enter(plan, batch);
        }
    }
    Ok(true)
}

fn verified(plan: &Plan, line: &[u8]) -> Option<Batch> {
    let (checksum, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    (checksum == digest([&plan.fingerprint, json])).then(|| serde_json::from_str(json).ok())?
}
