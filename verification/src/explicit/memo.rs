//! What the interpreter has said of packed states, kept by the few bits that each answer rests on.
//!
//! Most steps of a net of components touch a small part of its state, and so meet the same bits
//! again and again. A step that is recalled reaches no goal: the search has noted all of them when
//! it was first made, from a source that came earlier.

mod table;

use index_vec::IndexVec;
use plcbip_connectors::InteractionId;

use self::table::{DENSE_BITS, Table};
use super::footprint::{Footprint, Surveyor};
use super::graph::Label;
use super::plan::Plan;

/// The places in all tables together, which come to a few megabytes.
const MEMO_LIMIT: usize = 1 << 18;

/// Interactions that follow each other in the order of candidates, as many as a word has bits.
#[derive(Clone)]
struct Block {
    members: Vec<InteractionId>,
    /// Each speaks for the members that have a bit in its mask, and sets those of the enabled ones.
    groups: Vec<(u64, Table<u64>)>,
}

#[derive(Clone, Copy)]
struct Effect {
    /// The bits that change: of the state if it is one word, and otherwise of the key.
    flips: u64,
    label: Label,
}

#[derive(Clone, Default)]
pub struct Memo {
    /// `None` where priorities have a say, or a guard reads too much.
    blocks: Option<Vec<Block>>,
    effects: IndexVec<InteractionId, Option<Table<Effect>>>,
    room: usize,
}

impl Memo {
    /// It keeps nothing where a successor is more than one step's change to its source, or where
    /// the monitors have not seen the first state.
    pub fn new(plan: &Plan) -> Memo {
        if plan.follows_chains || plan.layout.resets() || plan.start.is_some() {
            return Memo::default();
        }
        let surveyor = Surveyor::new(plan);
        let steps = plan.system.interactions.iter().map(|it| surveyor.of_step(it));
        Memo {
            blocks: blocks(plan, &surveyor),
            effects: steps.map(|footprint| Table::new(&footprint)).collect(),
            room: MEMO_LIMIT,
        }
    }

    /// Whether it knows the candidates of a state, in which no guard then raises a fault.
    pub fn recall_candidates(&self, packed: &[u64], candidates: &mut Vec<InteractionId>) -> bool {
        let Some(blocks) = &self.blocks else { return false };
        candidates.clear();
        for Block { members, groups } in blocks {
            let mut enabled = 0;
            for (_, table) in groups {
                let Some(bits) = table.get(packed) else { return false };
                enabled |= bits;
            }
            while enabled != 0 {
                candidates.push(members[enabled.trailing_zeros() as usize]);
                enabled &= enabled - 1;
            }
        }
        true
    }

    pub fn learn_candidates(&mut self, packed: &[u64], candidates: &[InteractionId]) {
        let mut rest = candidates.iter().peekable();
        for Block { members, groups } in self.blocks.iter_mut().flatten() {
            let bit = |(position, id)| u64::from(rest.next_if_eq(&id).is_some()) << position;
            let enabled: u64 = members.iter().enumerate().map(bit).sum();
            for (mask, table) in groups {
                table.set(packed, enabled & *mask, &mut self.room);
            }
        }
    }

    /// Makes `target` the one successor by a candidate, if that is known.
    #[inline(always)]
    pub fn recall_step(
        &self,
        interaction: InteractionId,
        source: &[u64],
        target: &mut [u64],
    ) -> Option<&Label> {
        let table = self.effects.get(interaction)?.as_ref()?;
        let Effect { flips, label } = table.get(source)?;
        if let ([source], [target]) = (source, &mut *target) {
            *target = source ^ flips;
        } else {
            target.copy_from_slice(source);
            table.flip(target, *flips);
        }
        Some(label)
    }

    /// For a step that has only one way to go.
    pub fn learn_step(&mut self, interaction: InteractionId, ends: [&[u64]; 2], label: Label) {
        if let Some(Some(table)) = self.effects.get_mut(interaction) {
            let flips = match ends {
                [[source], [target]] => source ^ target,
                [source, target] => table.key(source) ^ table.key(target),
            };
            table.set(ends[0], Effect { flips, label }, &mut self.room);
        }
    }
}

fn blocks(plan: &Plan, surveyor: &Surveyor) -> Option<Vec<Block>> {
    let priorities = &plan.system.priorities;
    priorities.rules.is_empty().then_some(())?;
    let order: Vec<_> = priorities.classes.iter().flat_map(|it| &it.members).copied().collect();
    order.chunks(u64::BITS as usize).map(|members| block(plan, surveyor, members)).collect()
}

/// Each member joins the group to whose footprint it adds the least, if the table stays dense.
fn block(plan: &Plan, surveyor: &Surveyor, members: &[InteractionId]) -> Option<Block> {
    let mut groups: Vec<(u64, Footprint)> = Vec::new();
    for (position, &id) in members.iter().enumerate() {
        let own = surveyor.of_guards(&plan.system.interactions[id].connector);
        let joined = groups.iter_mut().map(|group| {
            let mut both = own.clone();
            both.join(&group.1);
            (group, both)
        });
        let fitting = joined.filter(|(_, both)| both.bits() <= DENSE_BITS);
        match fitting.min_by_key(|(group, both)| both.bits() - group.1.bits()) {
            Some((group, both)) => *group = (group.0 | 1 << position, both),
            None => groups.push((1 << position, own)),
        }
    }
    let groups = groups.iter().map(|(mask, footprint)| Some((*mask, Table::new(footprint)?)));
    Some(Block { members: members.to_vec(), groups: groups.collect::<Option<_>>()? })
}
