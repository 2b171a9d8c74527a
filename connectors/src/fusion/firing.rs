//! The code of one interaction at a point of control, and the points to which it can lead.

use plcbip_components::{Action, AtomId, Expr, Transition};
use rustc_hash::FxHashSet;

use super::control::{Control, Model};
use super::writer::{Writer, all, number};
use crate::{Connector, InteractionId, Part, PortRef};

/// How many points one firing may lead to.
const SUCCESSOR_LIMIT: usize = 64;

struct Move<'s> {
    atom: AtomId,
    takes_part: Expr,
    /// The first whose test holds is taken.
    alternatives: Vec<(Expr, &'s Transition)>,
}

/// All that an interaction does. It is settled before any of it is done.
struct Firing<'a, 's> {
    model: &'a Model<'s>,
    control: &'a Control,
    writer: &'a mut Writer,
    /// Each with the condition that it runs.
    transfers: Vec<(Expr, &'s Action)>,
    moves: Vec<Move<'s>>,
}

/// `None` if there are too many successors.
pub fn write(
    model: &Model,
    control: &Control,
    interaction: InteractionId,
    writer: &mut Writer,
) -> Option<Vec<Control>> {
    let mut firing = Firing { model, control, writer, transfers: Vec::new(), moves: Vec::new() };
    firing.gather(&model.system.interactions[interaction].connector, &Expr::TRUE);
    let Firing { transfers, moves, .. } = firing;
    for (runs, action) in transfers.into_iter().filter(|(_, action)| !action.is_empty()) {
        writer.when(runs, |writer| writer.action.append(action));
    }
    for each in moves.iter().filter(|each| each.has_effect()) {
        writer.when(each.takes_part.clone(), |writer| each.write(model, writer));
    }
    moves.iter().try_fold(vec![control.clone()], |points, each| each.applied_to(points, model))
}

impl<'s> Firing<'_, 's> {
    fn gather(&mut self, connector: &'s Connector, fires: &Expr) {
        self.transfers.push((fires.clone(), &connector.action));
        for member in &connector.members {
            let kinds = connector.members.iter().map(|each| each.participation);
            let takes_part = if member.participation.is_certain(kinds) {
                fires.clone()
            } else {
                self.writer.keep(all([fires.clone(), self.model.is_ready(self.control, member)]))
            };
            if takes_part == Expr::FALSE {
                continue;
            }
            self.transfers.push((takes_part.clone(), &member.action));
            match &member.part {
                Part::Port(port) => {
                    let alternatives = self.alternatives(*port, &takes_part);
                    self.moves.push(Move { atom: port.atom, takes_part, alternatives });
                }
                Part::Connector(inner) => self.gather(inner, &takes_part),
            }
        }
    }

    fn alternatives(&mut self, port: PortRef, takes_part: &Expr) -> Vec<(Expr, &'s Transition)> {
        let model = self.model;
        let leaving = model.leaving(self.control, port);
        let sources: FxHashSet<_> = leaving.iter().map(|transition| transition.from).collect();
        let is_passive = |it: &&Transition| it.from == it.to && it.action == leaving[0].action;
        let tests = if sources.len() < leaving.len() {
            let conditions = leaving.iter().map(|it| model.can_take(port.atom, it)).collect();
            self.writer.when(takes_part.clone(), |writer| writer.choose(conditions))
        } else if leaving.iter().all(is_passive) {
            vec![Expr::TRUE]
        } else {
            // The port is enabled, and nothing but the atom's own move changes its location.
            let others = leaving[..leaving.len() - 1].iter();
            others.map(|it| model.is_at_source(port.atom, it)).chain([Expr::TRUE]).collect()
        };
        tests.into_iter().zip(leaving.iter().copied()).collect()
    }
}

impl Move<'_> {
    fn has_effect(&self) -> bool {
        self.alternatives.iter().any(|(_, it)| it.from != it.to || !it.action.is_empty())
    }

    fn write(&self, model: &Model, writer: &mut Writer) {
        let (location, end) = (model.system.atoms[self.atom].location, writer.action.label());
        for (test, transition) in &self.alternatives {
            writer.when(test.clone(), |writer| {
                writer.action.append(&transition.action);
                if transition.to != transition.from {
                    writer.assign(location, number(transition.to.index()));
                }
                if *test != Expr::TRUE {
                    writer.jump_if(Expr::TRUE, end);
                }
            });
        }
        writer.action.place(end);
    }

    fn applied_to(&self, points: Vec<Control>, model: &Model) -> Option<Vec<Control>> {
        let Some(position) = model.position_in_control[self.atom] else { return Some(points) };
        let mut after = Vec::new();
        for mut point in points {
            let stay = (self.takes_part != Expr::TRUE).then_some(point[position]);
            for target in self.alternatives.iter().map(|(_, it)| it.to).chain(stay) {
                point[position] = target;
                if !after.contains(&point) {
                    after.push(point.clone());
                }
            }
        }
        (after.len() <= SUCCESSOR_LIMIT).then_some(after)
    }
}
