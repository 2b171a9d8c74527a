//! What the network's thread knows of the model: names and types, and no code.

use std::time::UNIX_EPOCH;

use plcbip_components::diagnostic::nearest;
use plcbip_components::{Signal, Slot, Type, Word};
use plcbip_connectors::Timing;

use crate::model::Model;
use crate::run::account;
use crate::serve::settable_slot;

pub struct Subject {
    /// Tells this run from an earlier one on the same port, which an open page may still show.
    pub run_id: String,
    pub name: String,
    pub has_scans: bool,
    pub lanes: Vec<Lane>,
    /// In the order of the report.
    pub properties: Vec<String>,
}

/// One of the page's signals.
pub struct Lane {
    pub name: String,
    pub ty: Type,
    /// Where a force goes, and the type that is declared there.
    pub target: Option<(Slot, Type)>,
}

impl Subject {
    pub fn new(model: &Model, signals: &[Signal]) -> Subject {
        let system = &model.system;
        let lane = |signal: &Signal| Lane {
            name: signal.name.clone(),
            ty: signal.ty.clone(),
            // A replay could not name a variable that only this run has laid out.
            target: settable_slot(system, signal)
                .filter(|(slot, _)| slot.index() < model.loaded_slots),
        };
        let properties = account::in_order(system).into_iter();
        Subject {
            run_id: UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string(),
            name: model.name.clone(),
            has_scans: matches!(system.timing, Timing::Scans { .. }),
            lanes: signals.iter().map(lane).collect(),
            properties: properties.map(|id| system.properties[id].name.to_string()).collect(),
        }
    }

    /// Each lane, with its words in `row`.
    pub fn fields<'a>(
        &'a self,
        mut row: &'a [Word],
    ) -> impl Iterator<Item = (&'a Lane, &'a [Word])> {
        let lanes = self.lanes.iter();
        lanes.map_while(move |lane| Some((lane, row.split_off(..lane.ty.size() as usize)?)))
    }

    /// On failure, says why the signal cannot be forced.
    pub fn target(&self, name: &str) -> Result<(Slot, &Type), String> {
        let Some(lane) = self.lanes.iter().find(|lane| lane.name.eq_ignore_ascii_case(name)) else {
            let advice = match nearest(name, self.lanes.iter().map(|lane| &lane.name)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "add it with `--signals`".to_owned(),
            };
            return Err(format!("the page has no signal `{name:.80}`: {advice}"));
        };
        let target = lane.target.as_ref().map(|(slot, ty)| (*slot, ty));
        target.ok_or_else(|| format!("`{name}` is not a variable that can be forced"))
    }
}
