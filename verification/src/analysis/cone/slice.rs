//! Liveness inside one action, and the instructions that it shows to count.

use fixedbitset::FixedBitSet;
use plcbip_components::{
    Action, ActionBuilder, AlarmId, ChoiceId, Expr, Instruction, Operation, Slot,
};
use plcbip_connectors::{Connector, Meaning, Part, System};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::for_each_alarm;

pub struct Slice<'s> {
    system: &'s System,
    meanings: &'s [Meaning],
    /// The positions that count in each action. Its clones share the entry.
    kept: FxHashMap<*const Instruction, FixedBitSet>,
    /// A trail answers each choice in the order of asking, so it stays everywhere or nowhere.
    choices: FxHashSet<ChoiceId>,
    has_grown: bool,
}

impl<'s> Slice<'s> {
    pub fn new(system: &'s System, meanings: &'s [Meaning]) -> Self {
        let (kept, choices) = Default::default();
        Slice { system, meanings, kept, choices, has_grown: false }
    }

    /// Whether more instructions count than when this was last asked.
    pub fn take_growth(&mut self) -> bool {
        std::mem::take(&mut self.has_grown)
    }

    /// Turns what is live after an action into what is live before it.
    pub fn pass_back(&mut self, action: &Action, live: &mut FixedBitSet) {
        let (key, length) = (action.instructions().as_ptr(), action.instructions().len());
        let mut kept = self.kept.remove(&key).unwrap_or_default();
        kept.grow(length);
        let targets = action.operations().filter_map(|operation| match operation {
            Operation::Jump(_, target) => Some((*target as usize, FixedBitSet::new())),
            _ => None,
        });
        let mut at_targets: FxHashMap<_, _> = targets.collect();
        at_targets.insert(length, live.clone());
        while self.sweep(action, &mut kept, &mut at_targets, live) {
            live.clone_from(&at_targets[&length]);
        }
        self.kept.insert(key, kept);
    }

    /// Goes through an action once from its end, and says whether a loop calls for another sweep.
    fn sweep(
        &mut self,
        action: &Action,
        kept: &mut FixedBitSet,
        at_targets: &mut FxHashMap<usize, FixedBitSet>,
        live: &mut FixedBitSet,
    ) -> bool {
        let instructions = action.instructions();
        // From each position, the first instruction that counts. A jump counts if it changes that.
        let mut next_kept = vec![instructions.len(); instructions.len() + 1];
        let (mut has_loop, mut has_changed) = (false, false);
        for (position, Instruction { operation, .. }) in instructions.iter().enumerate().rev() {
            let (mut successor, mut decides) = (position + 1, false);
            if let Operation::Jump(condition, target) = operation {
                let target = *target as usize;
                if *condition == Expr::TRUE {
                    successor = target;
                    live.clear();
                }
                live.union_with(&at_targets[&target]);
                has_loop |= target <= position;
                decides = target <= position || next_kept[target] != next_kept[successor];
            }
            if !kept[position] && (decides || self.counts(operation, live)) {
                self.keep(operation);
                kept.insert(position);
            }
            next_kept[position] = if kept[position] { position } else { next_kept[successor] };
            if kept[position] {
                overwritten(operation).for_each(|slot| live.remove(slot));
                operation.for_each_read(&mut |slot| live.insert(slot.index()));
            }
            if let Some(known) = at_targets.get_mut(&position) {
                has_changed |= !live.is_subset(known);
                known.union_with(live);
            }
        }
        has_loop && has_changed
    }

    fn keep(&mut self, operation: &Operation) {
        self.has_grown = true;
        if let Operation::Choose { choice, .. } = operation {
            self.choices.insert(*choice);
        }
    }

    fn counts(&self, operation: &Operation, live: &FixedBitSet) -> bool {
        let mut counts = match operation {
            Operation::Assume(_) => true,
            Operation::Choose { choice, .. } => self.choices.contains(choice),
            _ => false,
        };
        operation.for_each_write(&mut |slot| counts |= live[slot.index()]);
        for_each_alarm(operation, &mut |alarm| counts |= self.is_watched(alarm));
        counts
    }

    fn is_watched(&self, alarm: AlarmId) -> bool {
        let meaning = self.system.alarms[alarm].meaning;
        meaning == Meaning::Fault || self.meanings.contains(&meaning)
    }

    /// The system without the instructions that do not count.
    pub fn apply(&self) -> System {
        let mut sliced = self.system.clone();
        for transition in sliced.atoms.iter_mut().flat_map(|atom| &mut atom.transitions) {
            self.cut(&mut transition.action);
        }
        sliced.interactions.iter_mut().for_each(|each| self.cut_connector(&mut each.connector));
        for monitor in &mut sliced.monitors {
            monitor.clauses.iter_mut().for_each(|clause| self.cut(clause));
            monitor.clauses.retain(|clause| !clause.is_empty());
        }
        sliced
    }

    fn cut_connector(&self, connector: &mut Connector) {
        self.cut(&mut connector.action);
        for member in &mut connector.members {
            self.cut(&mut member.action);
            if let Part::Connector(inner) = &mut member.part {
                self.cut_connector(inner);
            }
        }
    }

    fn cut(&self, action: &mut Action) {
        let instructions = action.instructions();
        let kept = self.kept.get(&instructions.as_ptr()).filter(|kept| !kept.is_clear());
        let Some(kept) = kept else { return *action = Action::default() };
        let mut builder = ActionBuilder::default();
        let labels: Vec<_> = (0..=instructions.len()).map(|_| builder.label()).collect();
        for (position, Instruction { operation, span }) in instructions.iter().enumerate() {
            builder.place(labels[position]);
            match operation {
                Operation::Jump(condition, target)
                    if kept[position] || *condition == Expr::TRUE =>
                {
                    builder.jump_if(condition.clone(), labels[*target as usize], *span);
                }
                _ if kept[position] => builder.push(operation.clone(), *span),
                _ => {}
            }
        }
        *action = builder.finish();
    }
}

/// The slots that an operation is certain to write.
fn overwritten(operation: &Operation) -> std::ops::Range<usize> {
    let (place, size) = match operation {
        Operation::Assign(to, _) | Operation::Choose { to, .. } | Operation::Restart(_, to) => {
            (to, 1)
        }
        Operation::Copy { to, size, .. } => (to, *size as usize),
        _ => return 0..0,
    };
    place.fixed().map(Slot::index).map_or(0..0, |first| first..first + size)
}
