//! The obligation that a replay file belongs to.

use std::path::Path;

use plcbip_connectors::System;
use plcbip_engine::replay::Length;
use plcbip_engine::{Moment, Replay, Verdict};
use plcbip_specs::obligation::{Obligation, survey};

use super::contracts::Contracts;
use super::referee::as_scenario;
use crate::load::specs::SpecFile;
use crate::{Error, LoadOptions, Scenario, load, run, stack};

impl Scenario {
    /// Loads what a replay file is to be run on: the scenario at `path`, or if that is a file of
    /// specs or a source with contracts, the system in which `prove` has decided the replay's property.
    pub fn load_for_replay(
        path: impl AsRef<Path>,
        replay: impl AsRef<Path>,
        options: &LoadOptions,
    ) -> Result<Scenario, Error> {
        let (path, replay_path) = (path.as_ref(), replay.as_ref());
        let is_specs = stack::deep(|| load::specs::is_file_of_specs(path));
        if !is_specs && load::is_scenario(path) {
            return Scenario::load_with(path, options);
        }
        let replay = run::read_replay(replay_path)?;
        // A source that runs as a scenario has scans.
        if !is_specs && matches!(replay.length, Length::Scans { .. }) {
            return Scenario::load_with(path, options);
        }
        let mut search = Search { replay: &replay, best: None };
        let missing = || {
            let name = replay.property.as_deref().unwrap_or_default();
            Error::about(replay_path, format!("`{}` has no property `{name}`", path.display()))
        };
        stack::deep(|| {
            let (sources, files) = if is_specs {
                let SpecFile { mut specs, sources, files, .. } = super::load_specs(path, options)?;
                let mut consider = |Obligation { system, .. }| search.consider(&system);
                survey(&mut specs.library, &specs.targets, specs.cycle, &mut consider);
                (sources, files)
            } else {
                let contracts = Contracts::load(
                    &[&[path.to_owned()], &options.0.further_sources[..]].concat(),
                )?;
                contracts.systems().for_each(|system| search.consider(system));
                (contracts.library.sources, contracts.library.files)
            };
            as_scenario(search.best.ok_or_else(missing)?.1, &sources, &files)
        })
    }
}

/// A property can come up in several systems. The best is one in which the replay breaks it.
struct Search<'a> {
    replay: &'a Replay,
    /// With whether the replay breaks it there, if it runs at all.
    best: Option<(Option<bool>, System)>,
}

impl Search<'_> {
    fn consider(&mut self, system: &System) {
        let name = self.replay.property.as_deref().unwrap_or_default();
        let Some(property) = system.properties.position(|known| known.name.is(name)) else {
            return;
        };
        let outcome = plcbip_engine::play(system, self.replay, &mut |_: &Moment| Ok(())).ok();
        let fit = outcome.map(|outcome| outcome.properties[property].verdict == Verdict::Violated);
        if self.best.as_ref().is_none_or(|(known, _)| fit > *known) {
            self.best = Some((fit, system.clone()));
        }
    }
}
