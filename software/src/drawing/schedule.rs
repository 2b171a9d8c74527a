//! The order in which a drawing's coils, output variables, blocks, jumps and labels take their turn.

use index_vec::{IndexVec, index_vec};
use plcbip_components::Diagnostic;
use rustc_hash::FxHashMap;

use super::{Drawing, ElementId, Kind};
use crate::check::Checked;
use crate::profile::Conventions;

/// Elements whose heights differ by less stand in one row.
const ROW_HEIGHT: f64 = 10.0;

impl Drawing {
    /// A block that is not listed runs when its output is first needed.
    pub(super) fn schedule(&self, conventions: &Conventions) -> Checked<Vec<ElementId>> {
        let has_jumps = self.elements.iter().any(|element| element.leaves());
        let feeds_a_sink = self.upstream_of_sinks();
        let (mut numbered, mut placed, mut last) = (Vec::new(), Vec::new(), Vec::new());
        for (id, element) in self.elements.iter_enumerated() {
            let is_block = element.block().is_some();
            if !(is_block || element.is_sink() || matches!(element.kind, Kind::Label(_))) {
                continue;
            }
            let ignores_order =
                conventions.only_blocks_and_variables_are_numbered && element.conducts();
            if element.order.is_some() && !ignores_order {
                numbered.push(id);
            } else if is_block && conventions.idle_blocks_run_last && !has_jumps {
                last.push(id);
            } else if !is_block || !feeds_a_sink[id] {
                placed.push(id);
            }
        }
        if has_jumps && let (Some(_), Some(&id)) = (numbered.first(), placed.first()) {
            let message = "this has no `executionOrderId`, so its place among the jumps is unknown";
            return Err(Diagnostic::error(self.elements[id].span, message));
        }
        for list in [&mut numbered, &mut placed, &mut last] {
            self.sort_by_position(list);
        }
        numbered.sort_by_key(|&id| self.elements[id].order);
        self.with_jumps_last([numbered, placed, last].concat())
    }

    fn upstream_of_sinks(&self) -> IndexVec<ElementId, bool> {
        let mut is_reached = index_vec![false; self.elements.len()];
        let mut pending: Vec<_> = self.elements.iter().filter(|each| each.is_sink()).collect();
        while let Some(element) = pending.pop() {
            for link in element.all_links() {
                if !std::mem::replace(&mut is_reached[link.from], true) {
                    pending.push(&self.elements[link.from]);
                }
            }
        }
        is_reached
    }

    /// Exports without positions keep the order of the file.
    fn sort_by_position(&self, ids: &mut [ElementId]) {
        let at = |id: &ElementId| self.elements[*id].position;
        ids.sort_by_key(|&id| self.elements[id].span);
        ids.sort_by(|a, b| at(a).y.total_cmp(&at(b).y));
        let mut rest = ids;
        while let Some(top) = rest.first().map(|id| at(id).y) {
            let length = rest.partition_point(|id| at(id).y - top < ROW_HEIGHT);
            let (row, below) = rest.split_at_mut(length.max(1));
            row.sort_by(|a, b| at(a).x.total_cmp(&at(b).x));
            rest = below;
        }
    }

    /// A network is evaluated in whole before it jumps, and no jump leads into the middle of one.
    fn with_jumps_last(&self, ids: Vec<ElementId>) -> Checked<Vec<ElementId>> {
        let networks = self.networks();
        let (mut ends, mut labels_above, mut labels) =
            (FxHashMap::default(), FxHashMap::default(), 0);
        for (turn, &id) in ids.iter().enumerate() {
            labels += usize::from(matches!(self.elements[id].kind, Kind::Label(_)));
            ends.insert(networks[id], turn);
            if *labels_above.entry(networks[id]).or_insert(labels) != labels {
                let message = "a label stands between this and the rest of its network";
                return Err(Diagnostic::error(self.elements[id].span, message));
            }
        }
        let mut turns: Vec<_> = ids.into_iter().enumerate().collect();
        turns.sort_by_key(|&(turn, id)| match self.elements[id].leaves() {
            true => (ends[&networks[id]], true),
            false => (turn, false),
        });
        Ok(turns.into_iter().map(|(_, id)| id).collect())
    }
}
