//! The obligation of a spec that a replay file belongs to.

use std::path::Path;

use plcbip_engine::{Moment, Verdict};
use plcbip_specs::obligation::{Obligation, survey};

use super::referee::as_scenario;
use crate::{Error, LoadOptions, Scenario, load, run, stack};

impl Scenario {
    /// Loads what a replay file is to be run on: the scenario at `path`, or if that is a file of
    /// specs, the system in which `prove` has decided the replay's property.
    pub fn load_for_replay(
        path: impl AsRef<Path>,
        replay: impl AsRef<Path>,
        options: &LoadOptions,
    ) -> Result<Scenario, Error> {
        let (path, replay_path) = (path.as_ref(), replay.as_ref());
        if !stack::deep(|| load::specs::is_file_of_specs(path)) {
            return Scenario::load_with(path, options);
        }
        let replay = run::read_replay(replay_path)?;
        let name = replay.property.clone().unwrap_or_default();
        stack::deep(|| {
            let mut file = super::load_specs(path, options)?;
            // A property can come up in several systems. The best is one in which the replay breaks it.
            let mut best = None;
            let mut consider = |Obligation { system, .. }| {
                let Some(property) = system.properties.position(|known| known.name.is(&name))
                else {
                    return;
                };
                let outcome = plcbip_engine::play(&system, &replay, &mut |_: &Moment| Ok(())).ok();
                let fit = outcome
                    .map(|outcome| outcome.properties[property].verdict == Verdict::Violated);
                if best.as_ref().is_none_or(|(known, _)| fit > *known) {
                    best = Some((fit, system));
                }
            };
            survey(&mut file.specs.library, &file.specs.targets, file.specs.cycle, &mut consider);
            let missing = || {
                Error::about(replay_path, format!("`{}` has no property `{name}`", path.display()))
            };
            as_scenario(best.ok_or_else(missing)?.1, &file.sources, &file.files)
        })
    }
}
