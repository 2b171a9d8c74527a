//! The interactions that may fire at a point of control, each with the condition that it is a candidate.

use index_vec::{IndexVec, index_vec};
use plcbip_components::Expr;

use super::control::{Control, Model};
use super::writer::{Writer, all, any};
use crate::{ClassId, Connector, InteractionId, Part, RuleId};

/// In the order in which a step lists its candidates.
pub fn write(model: &Model, control: &Control, writer: &mut Writer) -> Vec<(InteractionId, Expr)> {
    let (interactions, priorities) = (&model.system.interactions, &model.system.priorities);
    for &id in &model.fallible {
        interactions[id].connector.walk(&mut |part| read_for_faults(model, control, part, writer));
    }
    let guards: IndexVec<RuleId, _> =
        priorities.rules.iter().map(|rule| writer.keep(rule.guard.clone())).collect();
    // Whether a class has an enabled member or is blocked, and so blocks those below it.
    let mut dominates: IndexVec<ClassId, _> = index_vec![Expr::FALSE; priorities.classes.len()];
    let mut candidates = Vec::new();
    for &id in &model.classes_from_the_top {
        let class = &priorities.classes[id];
        let blocks = |&rule: &RuleId| {
            let high = priorities.rules[rule].high.iter().map(|&high| dominates[high].clone());
            all([guards[rule].clone(), any(high)])
        };
        let is_blocked = writer.keep(any(class.low_in.iter().map(blocks)));
        let mut causes = vec![is_blocked.clone()];
        for &member in class.members.iter().take_while(|_| is_blocked != Expr::TRUE) {
            let is_enabled =
                writer.keep(model.is_enabled(control, &interactions[member].connector));
            if is_enabled != Expr::FALSE {
                candidates.push((member, all([is_enabled.clone(), !is_blocked.clone()])));
                causes.push(is_enabled);
            }
        }
        if !class.high_in.is_empty() {
            dominates[id] = writer.keep(any(causes));
        }
    }
    candidates.sort_by_key(|(id, _)| (priorities.class_of[*id], *id));
    candidates
}

/// Reads each guard of this connector and its ports that a step reads and that can fail.
fn read_for_faults(model: &Model, control: &Control, connector: &Connector, writer: &mut Writer) {
    for member in &connector.members {
        if let Part::Port(port) = member.part {
            for transition in model.leaving(control, port).iter().filter(|it| it.guard.can_raise())
            {
                writer.keep(model.can_take(port.atom, transition));
            }
        }
        if member.guard.can_raise() {
            writer.keep(model.is_ready(control, member));
        }
    }
    if connector.guard.can_raise() {
        writer.keep(model.is_enabled(control, connector));
    }
}
