//! The machine of a model takes the steps that the reference interpreter takes.

use plcbip_components::{Content, Sources, Word};
use plcbip_connectors::{Meaning, System};
use plcbip_engine::{Alarms, Chooser, Halt, Interpreter, Seeded, generate};

use super::*;
use crate::certificate::bip::FAILURE_MOVES;
use crate::certificate::model::Model;
use crate::certificate::{Subject, can_state, event_of};

fn store_of(system: &System, model: &Model, state: &[Word]) -> Store {
    let value = |slot: plcbip_components::Slot| match (
        system.memory.cells[slot].content,
        state[slot.index()],
    ) {
        (Content::Clock(timebase), since) => i128::from(timebase.read(state).0 - since as i64),
        (_, word) => system.memory.cells[slot].scalar().number(word),
    };
    model.variables.all.iter().map(|each| each.slot.map_or(0, value).into()).collect()
}

/// Returns the number of steps that were compared.
fn follow(system: &System, seed: u64) -> usize {
    let stated = system.properties.indices().filter(|id| can_state(&system.properties[*id].claim));
    let events: Vec<_> = stated.map(|id| event_of(system, id)).collect();
    let model =
        Model::new(&Subject { system, sources: &Sources::default(), units: &[] }, &events).unwrap();
    let (mut interpreter, mut random, mut alarms) =
        (Interpreter::new(system), Seeded::new(seed), Alarms::new(system));
    let (mut search, mut state, mut candidates) =
        (Search { forbidden: &events, budget: usize::MAX }, Vec::new(), Vec::new());
    let (mut store, mut action) = (model.machine.declared.clone(), &model.machine.prologue);
    let mut result = interpreter.start(&mut state, &mut random, &mut alarms);
    for steps in 0..40 {
        let paths = search
            .outcomes(
                action,
                &store,
                Path { store: store.clone(), has_stopped: false, is_harmful: false },
            )
            .unwrap();
        store = store_of(system, &model, &state);
        let is_violation = |meaning| match meaning {
            Meaning::Violation(id) => events.contains(&Event::Violation(id)),
            _ => false,
        };
        let is_harmful =
            alarms.raised().iter().any(|raised| is_violation(system.alarms[raised.alarm].meaning));
        let is_same = |path: &Path| match result {
            Ok(()) => !path.has_stopped && path.is_harmful == is_harmful && path.store == store,
            Err(_) => path.has_stopped && path.is_harmful,
        };
        assert!(
            result == Err(Halt::Void) || paths.iter().any(is_same),
            "seed {seed}, step {steps}: {result:?} {store:?} is not among {:?}",
            Vec::from_iter(paths.iter().map(|path| &path.store))
        );
        if result.is_err() {
            return steps;
        }
        let moves = &model.machine.moves;
        let possible: Vec<_> = (0..moves.len())
            .filter(|at| !search.value(&moves[*at].guard, &store, &store).is_zero())
            .collect();
        let mut expected = match interpreter.candidates(&state, &mut candidates, &mut alarms) {
            Err(_) => vec![0],
            Ok(()) if candidates.is_empty() => vec![1],
            Ok(()) => candidates.iter().map(|id| id.index() + FAILURE_MOVES).collect(),
        };
        expected.sort();
        assert_eq!(possible, expected, "seed {seed}, step {steps}");
        if expected[0] < FAILURE_MOVES {
            return steps;
        }
        let next = random.interaction(&candidates).unwrap();
        action = &moves[next.index() + FAILURE_MOVES].action;
        result = interpreter.fire(next, &mut state, &mut random, &mut alarms);
    }
    40
}

#[test]
fn a_model_has_each_step_of_a_generated_system() {
    let steps_of = |seed| {
        let mut system = generate::system(seed);
        // A place that rests can keep a value that the generated bounds leave out.
        system.choices.iter_mut().for_each(|choice| choice.rests_in_runs = false);
        follow(&system, seed)
    };
    let steps: usize = (0..400).map(steps_of).sum();
    assert!(steps > 4000, "{steps}");
}
