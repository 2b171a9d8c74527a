//! Going through all obligations of some specs without deciding any.

use plcbip_components::{Diagnostics, Name, Time};

use super::harness::Harness;
use super::{Built, Obligation, Subject, Trust};
use crate::record::{Cycle, Instance, Library, Part};
use crate::script::{Scope, Side};

/// The values that `part` gives its spec's parameters. One without a value or a default is `any`.
pub fn instance(library: &mut Library, part: &Part) -> Built<Instance> {
    let spec = library.specs[part.spec].clone();
    let mut harness = Harness::new(&spec.name, Cycle::fixed(Time::MILLISECOND));
    let mut script = harness.script(library);
    let frame = script.part(
        part,
        Name::default(),
        Scope { project: spec.project, names: &[], side: Side::Spec },
    );
    script.finish().map(|_| frame.instance)
}

/// Calls `visit` with each obligation of `targets` and of their parts that can show a violation,
/// and returns all that is wrong with them.
pub fn survey(
    library: &mut Library,
    targets: &[Instance],
    cycle: Cycle,
    visit: &mut dyn FnMut(Obligation),
) -> Diagnostics {
    let (mut instances, mut errors, mut next) = (targets.to_vec(), Diagnostics::default(), 0);
    while let Some(instance) = instances.get(next).cloned() {
        next += 1;
        let spec = library.specs[instance.spec].clone();
        let mut subject = Subject { library, instance: &instance, cycle };
        let mut built =
            vec![subject.theorems(&[]), subject.consistency().map(|all| all.obligation())];
        built.extend(spec.implementation.as_ref().map(|code| subject.code(code)));
        built.extend(spec.behaviour.is_some().then(|| subject.machine()));
        for trust in [Trust::Full, Trust::None].into_iter().filter(|_| spec.is_compound()) {
            built.push(subject.composition(trust, &|_, _| false).map(|whole| {
                let new: Vec<_> =
                    whole.parts.into_iter().filter(|part| !instances.contains(part)).collect();
                instances.extend(new);
                whole.obligation
            }));
        }
        for result in built {
            result.map_or_else(|found| errors.extend(found), &mut *visit);
        }
    }
    errors
}
