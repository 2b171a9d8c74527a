//! Two programs in one system, which runs both in each scan on the same inputs.

use std::path::Path;
use std::sync::Arc;

use plcbip_components::{
    Action, Binary, Diagnostic, Expr, Layer, Operation, Scalar, Signal, Slot, Sources, Span, Type,
};
use plcbip_connectors::{Claim, Dating, Meaning, Monitor, Observation, System};
use plcbip_platform::Times;
use plcbip_software::address::{Address, Area};
use plcbip_software::check::Permits;
use plcbip_software::deployment::{Deployment, Pin};
use plcbip_software::graph::Node;
use plcbip_software::profile::Granularity;
use plcbip_software::syntax::{ExprKind, Section};
use plcbip_software::typed::{Place, Root};
use plcbip_software::{Binding, Checker, Group, Lowering, Namespace};

use super::platform::PlatformSection;
use super::software::Annotations;
use super::software::Lowered;
use super::{Loader, scenario, signals};
use crate::model::{Failure, Model};
use crate::yaml;

/// The property that neither program fails.
pub const NO_ERROR: &str = "no_runtime_error";

/// One of the programs, laid out.
struct Side {
    lowered: Lowered,
    times: Times,
    terminals: Vec<Terminal>,
}

/// An input or output of one side. A `VAR_IN_OUT` is one of each.
struct Terminal {
    pin: Pin,
    /// Where it begins.
    slot: Slot,
    address: Option<Address>,
    /// Whether it is an input only because the scenario lists it.
    is_listed: bool,
}

/// The programs' variables are called `a.x` and `b.x`.
pub fn load([first, second]: [&Path; 2]) -> Result<Model, Failure> {
    let (one, first_side) = side(first, Sources::default(), System::default())?;
    let (mut loader, second_side) = side(second, one.sources, one.system)?;
    loader.files.extend(one.files);
    loader.project.diagnostics.extend(one.project.diagnostics);
    let plot = loader.compare(first_side, second_side);
    let name = format!("a: {}, b: {}", first.display(), second.display());
    Ok(Model { plot, ..loader.into_model(name)? })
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
    let listed = loader.listed_inputs(&root, &software.namespace());
    let lowered = loader.lower_software(software, &times, Granularity::Scan, Annotations::Ignored);
    if let Some((name, _)) = lowered.handlers.first() {
        loader.report(Diagnostic::error(
            root.span,
            format!("programs with interrupts, such as `{name}`, cannot be compared"),
        ));
    }
    let terminals = loader.terminals(&lowered.deployment, listed);
    Ok((loader, Side { lowered, times, terminals }))
}

impl Terminal {
    fn shares_address(&self, other: &Terminal) -> bool {
        self.address.is_some() && self.address == other.address
    }
}

impl Side {
    /// What `terminal` is in the `other` program: the one at its address, else the one of its name.
    fn counterpart<'a>(&self, terminal: &Terminal, other: &'a Side) -> Option<&'a Terminal> {
        let alike = other.terminals.iter().filter(|twin| twin.pin.area == terminal.pin.area);
        let is_unpaired =
            |twin: &Terminal| !self.terminals.iter().any(|own| own.shares_address(twin));
        let mut namesakes = alike.clone().filter(|twin| twin.pin.name == terminal.pin.name);
        let neighbour = alike.clone().find(|twin| twin.shares_address(terminal));
        neighbour.or_else(|| namesakes.find(|twin| is_unpaired(twin)))
    }

    fn binding(&self) -> Binding {
        let members = self
            .terminals
            .iter()
            .map(|Terminal { pin, .. }| (pin.name.clone(), Binding::Place(pin.place.clone())))
            .collect();
        Binding::Group(Arc::new(Group {
            type_name: self.lowered.deployment.name.clone(),
            members,
            value: None,
        }))
    }
}

impl Loader {
    /// The variables under `environment.inputs`. What the scenario sets them to does not count.
    fn listed_inputs(&mut self, root: &yaml::Node, names: &Namespace) -> Vec<Pin> {
        let inputs = root.get("environment").and_then(|node| node.get("inputs"));
        let entries = self.entries(inputs);
        let mut pin = |key: &yaml::Node| {
            let mut path = self.expression(key)?;
            let scopes = [names, &self.constants];
            let permits = Permits { globals: true, ..Permits::default() };
            let mut checker = Checker::of_scenario(&mut self.project, &scopes, permits);
            // Of a part, the whole variable is left open.
            let found = loop {
                let (ExprKind::Member(whole, _)
                | ExprKind::Index(whole, _)
                | ExprKind::Bit(whole, _)) = &*path.kind
                else {
                    break checker.binding(&path, None);
                };
                if let Ok(Binding::Group(_)) = checker.binding(whole, None) {
                    break checker.binding(&path, None);
                }
                path = whole.clone();
            };
            let name = checker.spelling(&path);
            let Binding::Place(place) = self.keep(found)? else { return None };
            Some(Pin { name: self.keep(name)?.into(), area: Area::Input, place, span: key.span })
        };
        entries.into_iter().filter_map(|(key, _)| pin(key)).collect()
    }

    fn terminals(&mut self, deployment: &Deployment, listed: Vec<Pin>) -> Vec<Terminal> {
        let mut pins = deployment.pins(&self.project);
        let in_outs: Vec<_> = deployment
            .programs()
            .filter_map(|program| self.project.find_pou(&program.type_name))
            .flat_map(|pou| &self.project.pou_syntax(pou).variables)
            .filter(|variable| variable.section == Section::InOut)
            .map(|variable| variable.name.span)
            .collect();
        let returned =
            pins.iter().filter(|pin| pin.area == Area::Input && in_outs.contains(&pin.span));
        pins.extend(Vec::from_iter(returned.map(|pin| Pin { area: Area::Output, ..pin.clone() })));
        let declared = pins.len();
        let mut terminals: Vec<Terminal> = Vec::new();
        for (position, pin) in pins.into_iter().chain(listed).enumerate() {
            let address = pin.address(&self.project).cloned();
            let context = self.context(Default::default(), None);
            let mut lowering = Lowering::new(&mut self.project, &mut self.system, context);
            let slot = lowering.locate(&pin.place).slot;
            let pin = Pin { place: Place::new(Root::Slot(slot), pin.place.ty), ..pin };
            let is_listed = position >= declared;
            let is_same = |known: &Terminal| known.slot == slot && known.pin.area == pin.area;
            if !(is_listed && terminals.iter().any(is_same)) {
                terminals.push(Terminal { pin, slot, address, is_listed });
            }
        }
        terminals
    }

    /// Joins the two sides, and returns the signals to show.
    fn compare(&mut self, mut first: Side, second: Side) -> Vec<Signal> {
        self.check_interfaces(&first, &second);
        self.scope.extend([("a".into(), first.binding()), ("b".into(), second.binding())]);
        let (mut inputs, mut copies, mut shown) = (Vec::new(), Vec::new(), Vec::new());
        let only_second =
            second.terminals.iter().filter(|each| second.counterpart(each, &first).is_none());
        let paired = first.terminals.iter().map(|each| (each, first.counterpart(each, &second)));
        for (Terminal { pin, slot, .. }, twin) in paired.chain(only_second.map(|each| (each, None)))
        {
            let other = twin.map_or(*slot, |twin| twin.slot);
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
        let times = Times { execution: Default::default(), tick: first.times.cycle, ..first.times };
        let wiring = self.load_environment(None, &inputs, &first.lowered.written(), &times);
        self.system.timing = times.as_timing(true);
        self.assemble(Some(first.lowered), &PlatformSection::default(), &times, wiring, Vec::new());
        shown
    }

    fn check_interfaces(&mut self, first: &Side, second: &Side) {
        for (own, other) in [(first, second), (second, first)] {
            for terminal in &own.terminals {
                let pin = &terminal.pin;
                let problem = match own.counterpart(terminal, other) {
                    None if terminal.is_listed => {
                        "is not an input of the other program: list it in both scenarios".to_owned()
                    }
                    None if pin.area == Area::Output => {
                        "is not an output of the other program".to_owned()
                    }
                    Some(Terminal { pin: twin, .. }) if twin.place.ty != pin.place.ty => format!(
                        "is {} here, and {} in the other program",
                        pin.place.ty, twin.place.ty
                    ),
                    _ => continue,
                };
                self.report(Diagnostic::error(pin.span, format!("`{}` {problem}", pin.name)));
            }
        }
        if first.terminals.iter().all(|each| each.pin.area != Area::Output) {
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
