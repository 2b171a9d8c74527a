//! Like atoms and connectors, whose rows and code the scheduler shares and the reference does not.

use plcbip_components::types::Dimension;
use plcbip_components::{AtomId, ChoiceId, Index, Place, PortId, Unary};

use super::*;
use crate::Ending;
use crate::tables::{Sharing, Tables};

/// A ring of atoms that use every kind of place. Each meets its neighbour, and rests alone.
fn ring(count: usize) -> System {
    let mut model = Model::new();
    let choice = Choice { name: "next".into(), span: Span::NOWHERE, rests_in_runs: false };
    let choice = model.system.choices.push(choice);
    let cursors: Vec<_> = (0..count).map(|number| add_cell(&mut model, number, choice)).collect();
    let port = |atom, port| PortRef { atom: AtomId::new(atom % count), port: PortId::new(port) };
    for (i, &cursor) in cursors.iter().enumerate() {
        let meet = Connector::rendezvous(format!("meet{i}"), [port(i, 0), port(i + 1, 0)]);
        let meet = model.connect(meet);
        let rest = model.connect(Connector::rendezvous(format!("rest{i}"), [port(i, 1)]));
        // Only some instances have a reader of what the shared action writes.
        if i % 3 == 2 {
            model.rule(meet, rest, is(cursor, 1));
        }
    }
    model.tick(Expr::TRUE);
    model.finish()
}

/// Returns the variable that the atom indexes its array with.
fn add_cell(model: &mut Model, number: usize, choice: ChoiceId) -> Slot {
    let system = &mut model.system;
    let id = system.add_atom(format!("cell{number}"), "Cell", Layer::Environment, ["a", "b"]);
    let array = Type::array(vec![Dimension { low: 0, count: 3 }], Type::INT).unwrap();
    let array = system.add_variable(id, "array", array, &[number as Word % 2]);
    let clock = system.add_variable(id, "clock", Type::Clock(Timebase::Wall), &[]);
    let cursor = system.add_variable(id, "cursor", Type::INT, &[]);
    let position = Expr::load(cursor).unary(Unary::Convert(Scalar::I64), Scalar::I16);
    let item = Place::from(array).indexed(Index { position, count: 3, stride: 1 });
    let bounds = Some(Box::new([0, 2].map(Expr::Constant)));
    let meeting = Action::of([
        Operation::Copy { to: item.clone(), from: (array + 1).into(), size: 1 },
        Operation::Restart(Timebase::Wall, clock.into()),
    ]);
    let resting = Action::of([
        increment(array + 1),
        Operation::Choose { to: cursor.into(), choice, scalar: Scalar::I16, bounds },
    ]);
    let is_small = Expr::load(item).binary(Binary::Less, Scalar::I16, Expr::Constant(20));
    let is_due = Expr::Age(Timebase::Wall, clock.into()).compare_time(Binary::Greater, TICK);
    let atom = &mut system.atoms[id];
    let ([meet, rest], [a, b]) =
        (["meet", "rest"].map(|p| atom.add_port(p)), [0, 1].map(LocationId::new));
    atom.transitions.extend([
        Transition::new(a, meet, b).when(is_small).doing(meeting),
        Transition::new(a, rest, a).doing(resting.clone()),
        Transition::new(b, rest, a).when(is_due).doing(resting),
    ]);
    cursor
}

#[test]
fn both_back_ends_agree_on_a_ring_of_like_atoms() {
    for seed in 0..40 {
        let history = run_seeded(&ring(2 + seed as usize % 9), Limit::Steps(600), seed);
        assert_eq!(history.outcome.ending, Ending::Limit);
    }
}

#[test]
fn what_like_atoms_share_does_not_grow_with_their_number() {
    let sizes = |count| {
        let system = ring(count);
        let tables = Tables::new(&system, Sharing::On);
        [tables.leaving.next_key().index(), tables.shapes.len(), tables.code.actions.len()]
    };
    assert_eq!(sizes(10), sizes(200));
}
