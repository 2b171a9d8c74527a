//! The progress bar of a long run, check or sweep.

use std::io;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use plcbip::{CheckProgress, Progress, sweep};

use super::console::send;

/// A run that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

const LENGTH: u64 = 1000;

/// It is drawn on standard error, and only where that is a terminal.
#[derive(Clone)]
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Bar {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}, {eta} left");
        Bar(ProgressBar::new(LENGTH).with_style(style.unwrap_or(ProgressStyle::default_bar())))
    }

    pub fn show(&self, progress: Progress) {
        if self.0.elapsed() < PATIENCE {
            return;
        }
        self.0.set_message(match progress.scans {
            0 => format!("{} steps", progress.steps),
            scans => format!("{scans} scans"),
        });
        self.0.set_position((progress.fraction * LENGTH as f64) as u64);
    }

    pub fn spinner() -> Bar {
        let style = ProgressStyle::with_template("{spinner} {elapsed}  {wide_msg}");
        Bar(ProgressBar::new_spinner()
            .with_style(style.unwrap_or(ProgressStyle::default_spinner())))
    }

    pub fn show_check(&self, CheckProgress { decided, total, activity, .. }: &CheckProgress) {
        if self.0.elapsed() >= PATIENCE {
            self.0.set_message(format!("{decided} of {total} decided; {activity}"));
            self.0.tick();
        }
    }

    /// Warnings and notices are written also where no bar is drawn.
    pub fn show_sweep(&self, progress: &sweep::Progress) {
        // Where standard error fails, there is nowhere left to say so.
        let write = |text: String| drop(self.0.suspend(|| send(io::stderr(), &text)));
        match progress {
            sweep::Progress::Warning(warning) => write(format!("{warning}\n\n")),
            sweep::Progress::Notice(notice) => write(format!("{notice}\n")),
            sweep::Progress::Runs { done, total, .. } if self.0.elapsed() >= PATIENCE => {
                let is_first = self.0.position() == 0;
                self.0.set_message(format!("{done} of {total} runs"));
                self.0.set_length(*total);
                self.0.set_position(*done);
                // Runs from before an interruption say nothing of the pace.
                if is_first {
                    self.0.reset_eta();
                }
            }
            _ => {}
        }
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
