//! The obligations that are known to be proved, by their content.
//!
//! An entry is an empty file, named by a hash of all that the obligation's verdict depends on. So it
//! cannot be half written, and a damaged cache only costs time.

use std::fs;
use std::hash::{Hash, Hasher};
use std::io;
use std::path::Path;

use plcbip_components::Action;
use plcbip_connectors::{PropertyId, System};
use sha2::{Digest, Sha256};

#[derive(Clone)]
pub struct Fingerprint(Sha256);

impl Hasher for Fingerprint {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().fold(0, |word, byte| word << 8 | u64::from(*byte))
    }
}

impl Fingerprint {
    /// Of an obligation, which has one atom and no guards. Names and lines do not count.
    pub fn of(system: &System) -> Fingerprint {
        let mut print = Fingerprint(Sha256::new());
        let claims: Vec<_> = system.properties.iter().map(|property| &property.claim).collect();
        let meanings: Vec<_> = system.alarms.iter().map(|alarm| alarm.meaning).collect();
        // A later version may have corrected a wrong proof.
        let version = env!("CARGO_PKG_VERSION");
        format!("{version} {:?} {:?} {claims:?}", system.timing, system.memory.cells)
            .hash(&mut print);
        (meanings, system.start.len()).hash(&mut print);
        let mut add = |action: &Action| Vec::from_iter(action.operations()).hash(&mut print);
        system.start.iter().for_each(&mut add);
        system.for_each_action(&mut add);
        print
    }

    fn entry(&self, property: PropertyId) -> String {
        let mut print = self.clone();
        property.hash(&mut print);
        print.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn is_proved(&self, folder: &Path, property: PropertyId) -> bool {
        folder.join(self.entry(property)).is_file()
    }

    pub fn remember(&self, folder: &Path, property: PropertyId) -> io::Result<()> {
        if !folder.is_dir() {
            fs::create_dir_all(folder)?;
            fs::write(folder.join(".gitignore"), "*\n")?;
        }
        fs::write(folder.join(self.entry(property)), "")
    }
}
