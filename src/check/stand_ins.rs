//! What a check has to show besides, where specs stand in for function blocks.

use plcbip_connectors::Claim;

use crate::model::{Model, StandIns};
use crate::prove::specs::{first_flaw, prove, rest_on};
use crate::{CheckOptions, Error, Message, PropertyReport, Report, Scenario, Verdict};

impl Scenario {
    /// Proves each spec of the block that it stands in for. `None` if there is none.
    pub(super) fn prove_stand_ins(&self, options: &CheckOptions) -> Result<Option<Report>, Error> {
        if self.model().stand_ins.is_none() {
            return Ok(None);
        }
        let Model { stand_ins, sources, files, .. } = &mut *self.model_mut();
        // A replay is run on the scenario, and these counterexamples are not of it.
        let options = CheckOptions { out: None, ..options.clone() };
        stand_ins
            .as_mut()
            .map(|all| prove(&mut all.specs, sources, files, &options, None))
            .transpose()
    }

    /// Adds the specs' properties, and takes back the proofs that have lost their ground.
    pub(super) fn rest_on_stand_ins(
        &self,
        properties: &mut Vec<PropertyReport>,
        of_specs: Vec<PropertyReport>,
    ) -> Option<Message> {
        let model = self.model();
        let StandIns { conditions, unevaluated, .. } = model.stand_ins.as_ref()?;
        properties.retain(|report| {
            unevaluated.iter().all(|id| !model.system.properties[*id].name.is(&report.name))
        });
        let is_condition = |report: &&PropertyReport| {
            conditions.iter().any(|id| model.system.properties[*id].name.is(&report.name))
        };
        let grounds: Vec<_> =
            of_specs.iter().chain(properties.iter().filter(is_condition)).cloned().collect();
        let flaw = first_flaw(&grounds);
        let is_doubtful =
            flaw.is_none() && properties.iter().any(|each| each.verdict == Verdict::Violated);
        rest_on(properties, flaw.as_ref());
        // A spec allows more than its code does, so what it can reach the program may not.
        for (report, property) in properties.iter_mut().flat_map(|report| {
            let found = model.system.properties.iter().find(|known| known.name.is(&report.name));
            found.map(|property| (report, property))
        }) {
            if report.verdict == Verdict::Holds
                && matches!(property.claim, Claim::Reachable | Claim::Recoverable(_))
            {
                report.verdict = Verdict::Unknown;
                report.reason = Some("the specs allow it, but the code that they stand in for may not. Check without `abstract`.".to_owned());
            }
        }
        properties.extend(of_specs);
        is_doubtful.then(|| Message::warning("a violation may come from a spec that allows more than its code does. Check without `abstract` to tell"))
    }
}
