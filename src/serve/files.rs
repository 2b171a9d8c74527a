//! The files of a served run.
//!
//! The trace and the plot are made afterwards, by running the recording. So no scan waits for a
//! disk, and they are what `run --replay` gives.

use std::io::Write;
use std::path::{Path, PathBuf};

use plcbip_engine::Replay;
use tempfile::NamedTempFile;

use super::{Notice, ServeOptions};
use crate::exhibit::Appendix;
use crate::model::Model;
use crate::output::{Claims, Output, format_of};
use crate::plot::{PlotFile, TRACE_FORMATS};
use crate::{Error, Report, ResultFiles, RunOptions, Scenario};

pub struct Files<'a> {
    options: &'a ServeOptions,
    recording: Option<(&'a Path, Output)>,
}

impl<'a> Files<'a> {
    /// Tries every path, so that no long run ends in a bad one.
    pub fn open(model: &Model, options: &'a ServeOptions) -> Result<Self, Error> {
        let mut claims = Claims::reading(&model.files);
        if let Some(path) = &options.trace {
            format_of(path, "trace", &TRACE_FORMATS)?;
            claims.create(path)?;
        }
        options.plot.iter().try_for_each(|path| PlotFile::create(path, &mut claims).map(drop))?;
        let open = |path: &'a Path| claims.create(path).map(|output| (path, output));
        Ok(Files { options, recording: options.record.as_deref().map(open).transpose()? })
    }

    /// Writes the recording, and gives its path if it is kept.
    pub fn write(self, replay: &Replay) -> Result<Option<PathBuf>, Error> {
        let (options, json) = (self.options, replay.to_json());
        let kept = match self.recording {
            Some((path, output)) => {
                let saved = output.write(json.as_bytes()).and_then(|()| output.commit());
                // A run cannot be had again, so it is kept elsewhere if its folder has failed.
                if saved.is_err() {
                    options.listener.tell(Notice::Ended { replay: keep_aside(&json).ok() });
                }
                saved.map(|()| Some(path.to_owned()))?
            }
            None if replay.interventions.is_empty() => None,
            None => Some(keep_aside(&json)?),
        };
        options.listener.tell(Notice::Ended { replay: kept.clone() });
        Ok(kept)
    }
}

/// Writes the trace and the plot, and gives `report` what a page shows.
pub fn show(
    scenario: &Scenario,
    options: &ServeOptions,
    replay: &Replay,
    report: &mut Report,
) -> Result<(), Error> {
    report.appendix = Appendix::of(&scenario.model(), false);
    if options.trace.is_none() && options.plot.is_none() && !options.is_illustrated {
        return Ok(());
    }
    // A page has verdicts, and those of the served run may be more doubtful than its recording's.
    let is_page = |path: &&PathBuf| format_of(path, "page", &[("html", ())]).is_ok();
    let (page, picture): (Vec<_>, Vec<_>) = options.plot.iter().partition(is_page);
    // The kept recording may be a pipe, which cannot be read back.
    let copy = temporary(&replay.to_json())?;
    let mut again = RunOptions::new().replay(copy.path()).signals(&options.signals);
    again = options.trace.iter().fold(again, RunOptions::trace);
    again = picture.into_iter().fold(again, RunOptions::plot);
    again = if options.is_illustrated || !page.is_empty() { again.illustrated() } else { again };
    report.appendix = scenario.run(&again)?.appendix;
    page.into_iter().try_fold(ResultFiles::new(), ResultFiles::page)?.write(report)
}

fn temporary(json: &str) -> Result<NamedTempFile, Error> {
    let file = tempfile::Builder::new().prefix("plcbip-").suffix(".replay.json").tempfile();
    file.and_then(|mut file| file.write_all(json.as_bytes()).map(|()| file))
        .map_err(|cause| Error::writing(&std::env::temp_dir(), &cause))
}

fn keep_aside(json: &str) -> Result<PathBuf, Error> {
    let kept = temporary(json)?.into_temp_path().keep();
    kept.map_err(|failure| Error::writing(&failure.path, &failure.error))
}
