//! The progress bar of a long run or check.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use plcbip::{CheckProgress, Progress};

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

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
