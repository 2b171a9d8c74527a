//! Bad input is refused before the first run.

use super::{DIE, Running, command, sweep};
use crate::folder::Folder;

#[test]
fn bad_flags_are_refused_and_leave_no_file() {
    let folder = Folder::scenario(DIE);
    for (flags, complaint) in [
        ("", "nothing to sweep"),
        ("--seeds 10", "such as 1..10000"),
        ("--seeds 9..1", "holds no seeds"),
        ("--seeds 0..18446744073709551615", "18446744073709551616 runs"),
        ("--vary N=1..99999999999999", "more than 10000 points"),
        ("--vary N=1..200 --vary SPIN=1..200", "more than 10000 points"),
        ("--vary N=1..100 --seeds 1..2000000", "200000000 runs"),
        ("--vary N", "NAME=VALUES"),
        ("--vary N=1,,2", "a value is missing"),
        ("--vary N=3..1", "is empty"),
        ("--vary N=1..3,2", "`2` twice"),
        ("--vary N=1 --vary n=2", "varied twice"),
        ("--vary N=1 --set n=2", "both set and varied"),
        ("--vary SPINN=1", "`--vary` names `SPINN`"),
        ("--vary N=2,oops,worse", "(with N=oops)"),
        ("--seeds 1..2 --for 1s", "no time passes"),
        ("--seeds 1..2 --shard 0/2", "from 1 to N"),
        ("--seeds 1..2 --shard 3/2", "from 1 to N"),
        ("--seeds 1..2 --shard 1/2 --slurm", "cannot be used with"),
        ("--seeds 1..2 --tasks 2", "--slurm"),
        ("--seeds 1..2 --merge nowhere", "cannot read `nowhere`"),
        ("--seeds 1..2 --out scenario.yaml", "cannot write `scenario.yaml`"),
        ("--seeds 1..2 --out . --plot rates.gif", "`.svg` or `.png`"),
        ("--seeds 1..2 --out . --failures nowhere/f.csv", "cannot write `nowhere/f.csv`"),
        ("--seeds 1..2 --out . --failures rates.csv", "the same file"),
    ] {
        let words: Vec<_> = flags.split_whitespace().collect();
        let errors = sweep(&folder, &[&words, &["--table", "rates.csv"]]).errors();
        assert!(errors[0].1.contains(complaint), "{flags}: {errors:?}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1, "{flags}");
    }
}

#[test]
fn a_machine_without_slurm_is_told_so() {
    let folder = Folder::scenario(DIE);
    let mut command = command(&folder, &[&["--seeds", "1..2", "--slurm"]]);
    let answer = Running::start(command.env("PATH", folder.path())).finish();
    answer.assert_errors(&[("", "on a login node")]);
}
