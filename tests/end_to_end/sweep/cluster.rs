//! A Slurm cluster of one node on loopback, which shares nothing with any other.

use std::fs::{self, File, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use super::wait_for;
use crate::folder::Folder;

const DAEMONS: [&str; 3] = ["munged", "slurmctld", "slurmd"];

/// How long the jobs get to end before the daemons are stopped.
const GRACE: Duration = Duration::from_secs(20);

pub struct Cluster {
    folder: Folder,
    daemons: Vec<Child>,
}

impl Cluster {
    pub fn start() -> Cluster {
        let mut cluster = Cluster { folder: Folder::with(&[]), daemons: Vec::new() };
        cluster.configure();
        let root = cluster.folder.path().to_owned();
        let file = |flag: &str, name: &str| format!("--{flag}={}", root.join(name).display());
        cluster.ask("mungekey", &["--create", &file("keyfile", "munge.key")]);
        cluster.launch(
            "munged",
            &[
                "--foreground",
                "--origin=127.0.0.1",
                &file("socket", "munge.socket"),
                &file("key-file", "munge.key"),
                &file("pid-file", "munge.pid"),
                &file("seed-file", "munge.seed"),
            ],
        );
        cluster.wait_until("munged", |_| root.join("munge.pid").exists());
        cluster.launch("slurmctld", &["-D"]);
        cluster.launch("slurmd", &["-D", "-N", "node"]);
        cluster.wait_until("an idle node", |cluster| {
            let state = cluster.command("sinfo").args(["--noheader", "--format=%T"]).output();
            state.unwrap().stdout == b"idle\n"
        });
        cluster
    }

    fn configure(&self) {
        // munged wants its socket within everyone's reach.
        fs::set_permissions(self.folder.path(), Permissions::from_mode(0o755)).unwrap();
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [controller, node] = listeners.each_ref().map(|it| it.local_addr().unwrap().port());
        let host = self.folder.shell("uname -n");
        let text = include_str!("slurm.conf")
            .replace("@HOST@", host.trim().split('.').next().unwrap())
            .replace("@USER@", self.folder.shell("id -un").trim())
            .replace("@CONTROLLER_PORT@", &controller.to_string())
            .replace("@NODE_PORT@", &node.to_string())
            .replace("@FOLDER@", self.folder.path().to_str().unwrap());
        self.folder.write("slurm.conf", text);
        self.folder.shell("mkdir state spool");
    }

    /// Points a command at this cluster, and at no other that the user may have.
    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        let path = format!("{}:/usr/sbin", env::var("PATH").unwrap());
        command.env_clear().env("PATH", path).env("SLURM_CONF", self.file("slurm.conf"))
    }

    /// The output of one of Slurm's commands, which must succeed.
    pub fn ask(&self, program: &str, arguments: &[&str]) -> String {
        let output = self.command(program).args(arguments).output();
        let output = output.unwrap_or_else(|why| panic!("{program} (./test installs it): {why}"));
        assert!(output.status.success(), "{program} {arguments:?}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        self.enter(&mut command).current_dir(self.folder.path()).stdin(Stdio::null());
        command
    }

    /// The kernel ends the daemon if the test is killed before it can.
    fn launch(&mut self, daemon: &str, arguments: &[&str]) {
        let log = File::create(self.file(&format!("{daemon}.log"))).unwrap();
        let mut command = self.command("setpriv");
        command.args(["--pdeathsig", "KILL", daemon]).args(arguments);
        self.daemons.push(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
    }

    fn wait_until(&mut self, what: &str, is_ready: impl Fn(&Cluster) -> bool) {
        wait_for(what, || {
            let is_alive = |daemon: &mut Child| daemon.try_wait().unwrap().is_none();
            assert!(self.daemons.iter_mut().all(is_alive), "a daemon has ended");
            is_ready(self).then_some(())
        });
    }

    /// A job that outlives its node would leave `slurmstepd` behind.
    fn end_jobs(&self) {
        self.command("scancel").arg("--partition=all").output().ok();
        let start = Instant::now();
        let queue = || self.command("squeue").arg("--noheader").output();
        while queue().is_ok_and(|it| !it.stdout.is_empty()) && start.elapsed() < GRACE {
            thread::sleep(Duration::from_millis(100));
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if self.daemons.len() == DAEMONS.len() {
            self.end_jobs();
        }
        for daemon in self.daemons.iter_mut().rev() {
            daemon.kill().ok();
            daemon.wait().ok();
        }
        for daemon in DAEMONS.iter().filter(|_| thread::panicking()) {
            let log = fs::read_to_string(self.file(&format!("{daemon}.log")));
            eprintln!("The log of {daemon}:\n{}", log.unwrap_or_default());
        }
    }
}
