//! Two programs in one system, which runs both in each scan on the same inputs.

use std::path::Path;
use std::sync::Arc;

use plcbip_components::{
    Action, Binary, Diagnostic, Expr, Layer, Operation, Scalar, Signal, Slot, Sources, Span, Type,
};
use plcbip_connectors::{Claim, Dating, Meaning, Monitor, Observation, System};
use plcbip_platform::Times;
use plcbip_software::address::Area;
use plcbip_software::deployment::Pin;
use plcbip_software::graph::Node;
use plcbip_software::profile::Granularity;
use plcbip_software::typed::{Place, Root};
use plcbip_software::{Binding, Group, Lowering};

use super::platform::PlatformSection;
use super::software::Lowered;
use super::{Loader, in_order, scenario, signals};
use crate::model::{Failure, Model, RunSection};

/// The property that neither program fails.
pub const NO_ERROR: &str = "no_runtime_error";

/// One of the programs, laid out.
struct Side {
    lowered: Lowered,
    times: Times,
    /// Each with the slot that it begins at.
    pins: Vec<(Pin, Slot)>,
}

/// The programs' variables are called `a.x` and `b.x`.
pub fn load([first, second]: [&Path; 2]) -> Result<Model, Failure> {
    let (one, first_side) = side(first, Sources::default(), System::default())?;
    let (mut loader, second_side) = side(second, one.sources, one.system)?;
    loader.files.extend(one.files);
    loader.project.diagnostics.extend(one.project.diagnostics);
    let plot = loader.compare(first_side, second_side);
    if loader.project.diagnostics.has_errors() {
        return Err(loader.into_failure());
    }
    let Loader { sources, mut project, system, scope, files, .. } = loader;
    let warnings = in_order(std::mem::take(&mut project.diagnostics), &sources);
    let name = format!("a: {}, b: {}", first.display(), second.display());
    Ok(Model {
        name,
        system,
        sources,
        files,
        warnings,
        run: RunSection::default(),
        plot,
        unlisted_inputs: Vec::new(),
        outline: None,
        project,
        scope,
    })
}

fn side(path: &Path, sources: Sources, system: System) -> Result<(Loader, Side), Failure> {
    let (mut loader, root, section) = scenario::open(path, &Default::default(), sources, system)?;
    loader.load_constants(&root, &Default::default());
    let mut platform = loader.platform_section(root.get("platform"));
    let section =
        section.or_else(|| loader.refuse(root.span, "this scenario has no `software` to compare"));
    let Some(software) = section.and_then(|section| loader.deploy(&section, &mut platform)) else {
        return Err(loader.into_failure());
    };
    let times = loader.timing(&platform, Some(&software));
    loader.system.timing = times.as_timing(true);
    let lowered = loader.lower_software(software, &times, Granularity::Scan);
    if let Some((name, _)) = lowered.handlers.first() {
        loader.report(Diagnostic::error(
            root.span,
            format!("programs with interrupts, such as `{name}`, cannot be compared"),
        ));
    }
    let (pins, context) =
        (lowered.deployment.pins(&loader.project), loader.context(Default::default(), None));
    let mut lowering = Lowering::new(&mut loader.project, &mut loader.system, context);
    let mut located = |pin: Pin| {
        let slot = lowering.locate(&pin.place).slot;
        (Pin { place: Place::new(Root::Slot(slot), pin.place.ty), ..pin }, slot)
    };
    let pins = pins.into_iter().map(&mut located).collect();
    Ok((loader, Side { lowered, times, pins }))
}

impl Side {
    fn counterpart(&self, pin: &Pin) -> Option<&(Pin, Slot)> {
        self.pins.iter().find(|(own, _)| own.name == pin.name && own.area == pin.area)
    }

    fn binding(&self) -> Binding {
        let members = self
            .pins
            .iter()
            .map(|(pin, _)| (pin.name.clone(), Binding::Place(pin.place.clone())))
            .collect();
        Binding::Group(Arc::new(Group {
            type_name: self.lowered.deployment.name.clone(),
            members,
            value: None,
        }))
    }
}

impl Loader {
    /// Joins the two sides, and returns the signals to show.
    fn compare(&mut self, mut first: Side, second: Side) -> Vec<Signal> {
        self.check_interfaces(&first, &second);
        self.scope.extend([("a".into(), first.binding()), ("b".into(), second.binding())]);
        let (mut inputs, mut copies, mut shown) = (Vec::new(), Vec::new(), Vec::new());
        let only_second = second.pins.iter().filter(|(pin, _)| first.counterpart(pin).is_none());
        for (pin, slot) in first.pins.iter().chain(only_second) {
            let other = second.counterpart(pin).map_or(*slot, |(_, other)| *other);
            if pin.area == Area::Output {
                shown.extend(self.add_comparison(pin, [*slot, other]));
                continue;
            }
            copies.push(Node::Do(
                Operation::Copy {
                    to: other.into(),
                    from: (*slot).into(),
                    size: pin.place.ty.size(),
                },
                Span::NOWHERE,
            ));
            self.scope.insert(pin.name.clone(), Binding::Place(pin.place.clone()));
            inputs.push(pin.clone());
        }
        self.system.add_property(NO_ERROR, Span::NOWHERE, Claim::NoRuntimeError);
        first.lowered.main.nodes.splice(0..0, copies);
        first.lowered.main.append(second.lowered.main);
        let wiring = self.load_environment(None, &inputs, &first.lowered.written());
        let times = Times { execution: Default::default(), tick: first.times.cycle, ..first.times };
        self.system.timing = times.as_timing(true);
        self.assemble(Some(first.lowered), &PlatformSection::default(), &times, wiring, Vec::new());
        shown
    }

    fn check_interfaces(&mut self, first: &Side, second: &Side) {
        for (own, other) in [(first, second), (second, first)] {
            for (pin, _) in &own.pins {
                let problem = match other.counterpart(pin) {
                    None if pin.area == Area::Output => {
                        "is not an output of the other program".to_owned()
                    }
                    Some((twin, _)) if twin.place.ty != pin.place.ty => format!(
                        "is {} here, and {} in the other program",
                        pin.place.ty, twin.place.ty
                    ),
                    _ => continue,
                };
                self.report(Diagnostic::error(pin.span, format!("`{}` {problem}", pin.name)));
            }
        }
        if first.pins.iter().all(|(pin, _)| pin.area != Area::Output) {
            self.report(
                Diagnostic::error(Span::NOWHERE, "the programs have no outputs to compare")
                    .hint("declare them in `VAR_OUTPUT`, or at a `%Q` address"),
            );
        }
        if first.times.cycle != second.times.cycle {
            let message =
                format!("the cycles differ: {} and {}", first.times.cycle, second.times.cycle);
            self.report(
                Diagnostic::error(Span::NOWHERE, message)
                    .hint("give each a scenario that sets `platform.cycle`"),
            );
        }
    }

    /// Adds the property that an output is the same, bit for bit, and returns its signals.
    fn add_comparison(&mut self, pin: &Pin, slots: [Slot; 2]) -> Vec<Signal> {
        let system = &mut self.system;
        let property = system.add_property(pin.name.clone(), pin.span, Claim::Safety);
        let alarm = system.add_alarm(
            Meaning::Violation(property),
            "the outputs differ",
            pin.span,
            Dating::Scan,
        );
        let differs = |offset: usize| {
            let scalar = system
                .memory
                .cells
                .get(slots[0] + offset)
                .map(|cell| cell.scalar())
                .filter(|scalar| !scalar.is_float());
            Expr::load(slots[0] + offset).binary(
                Binary::NotEqual,
                scalar.unwrap_or(Scalar::U64),
                Expr::load(slots[1] + offset),
            )
        };
        let ty: &Type = &pin.place.ty;
        let clause =
            Action::of([Operation::Raise(alarm, Expr::any((0..ty.size() as usize).map(differs)))]);
        let atom = system.add_atom(
            format!("monitor({})", pin.name),
            "Comparison",
            Layer::Monitor,
            ["watching"],
        );
        system.monitors.push(Monitor {
            atom,
            property: Some(property),
            observes: Observation::Scans,
            clauses: vec![clause],
        });
        let sides = ["a", "b"].into_iter().zip(slots);
        system.properties[property].signals = sides
            .flat_map(|(side, slot)| signals::leaves(&format!("{side}.{}", pin.name), ty, slot))
            .collect();
        system.properties[property].signals.clone()
    }
}
