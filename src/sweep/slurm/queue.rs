//! Watching a sweep's tasks in Slurm's queue.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::Error;
use crate::sweep::plan::Plan;

/// The pause between two looks is a tenth of the wait so far, within these bounds. Slurm's manual
/// asks programs to call `squeue` sparingly.
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// A controller that restarts does not answer for a while.
const PATIENCE: Duration = Duration::from_secs(120);

/// The states that a task has for good. Any other, even one of a later Slurm, is waited for.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// The reasons for waiting that pass by themselves.
const ORDINARY: [&str; 4] = ["None", "Priority", "Resources", "JobArrayTaskLimit"];

/// Tasks are found by the name of their job, which a later process can work out again.
pub struct Queue {
    pub name: String,
    /// Where `sbatch` has sent the job, if it named a cluster.
    pub cluster: Option<String>,
}

pub struct Task {
    /// Why it has not started, if that may need the user.
    obstacle: Option<String>,
}

impl Queue {
    pub fn new(name: String) -> Queue {
        Queue { name, cluster: None }
    }

    /// The tasks that have not ended.
    pub fn pending(&self) -> Result<Vec<Task>, Error> {
        let mut squeue = Command::new("squeue");
        squeue.args(["--me", "--all", "--states=all", "--noheader", "--format=task %T %r"]);
        squeue.arg(format!("--name={}", self.name));
        squeue.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        // The user's standing filters could hide a task.
        for (name, _) in env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"SQUEUE_") {
                squeue.env_remove(name);
            }
        }
        let answer = output_of(&mut squeue)?;
        let lines = answer.lines().filter_map(|line| line.strip_prefix("task ")?.split_once(' '));
        let task = |(state, reason): (&str, &str)| {
            let is_stuck = state == "PENDING" && !ORDINARY.contains(&reason);
            Task { obstacle: is_stuck.then(|| reason.to_owned()) }
        };
        Ok(lines.filter(|(state, _)| !ENDED.contains(state)).map(task).collect())
    }

    pub fn wait(&self, plan: &Plan) -> Result<(), Error> {
        let (begun, mut told) = (Instant::now(), BTreeSet::new());
        let mut last_answer = begun;
        loop {
            thread::sleep((begun.elapsed() / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
            let tasks = match self.pending() {
                Ok(tasks) if tasks.is_empty() => return Ok(()),
                Ok(tasks) => tasks,
                Err(_) if last_answer.elapsed() < PATIENCE => continue,
                Err(error) => return Err(error),
            };
            last_answer = Instant::now();
            for obstacle in tasks.into_iter().filter_map(|task| task.obstacle) {
                if told.insert(obstacle.clone()) {
                    super::notify(plan, format!("A task waits, and Slurm says why: {obstacle}."));
                }
            }
        }
    }
}

/// The standard output of one of Slurm's commands.
pub fn output_of(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|cause| {
        Error::new(format!(
            "cannot start `{name}`: {cause}. Start the sweep on a login node, or drop `--slurm`"
        ))
    })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Error::new(format!("`{name}` failed: {}", complaint.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
