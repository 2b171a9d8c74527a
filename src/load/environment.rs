//! The `environment` section.

use plcbip_components::{Atom, Layer, Name, Signal, Slot, Span, Time, Timebase};
use plcbip_connectors::{Member, System, Timing};
use plcbip_environment::{Entry, Inputs, Outputs, Recording, Scope, Stimulus};
use plcbip_platform::Times;
use plcbip_software::deployment::Pin;
use plcbip_software::parse;
use plcbip_software::syntax::{Bounds, Ident};
use plcbip_software::typed::{Place, Root};
use plcbip_specs::Assumptions;
use rustc_hash::FxHashSet;

use super::Loader;
use crate::yaml::Node;

const KEYS: [&str; 5] = ["inputs", "recording", "outputs", "assume", "fair"];
const STIMULI: [&str; 3] = ["at", "any", "once"];

/// What the environment adds to the scan.
#[derive(Default)]
pub struct Wiring {
    /// The first members of `startCyc`, in order.
    pub at_start: Vec<Member>,
    pub at_finish: Vec<Member>,
    /// The inputs that nothing sets.
    pub unlisted: Vec<Name>,
    /// The variables that the section sets.
    pub signals: Vec<Signal>,
}

impl Loader {
    /// `written` has the slots that the software can write.
    pub(super) fn load_environment(
        &mut self,
        node: Option<&Node>,
        pins: &[Pin],
        written: &FxHashSet<Slot>,
        times: &Times,
    ) -> Wiring {
        if let Some(node) = node {
            self.check_keys(node, &KEYS);
        }
        let section = |key: &str| node?.get(key);
        let known_globals = self.project.globals.len();
        let assumptions = self.assumptions(section("assume"));
        let mut wiring = Wiring::default();
        if !matches!(self.system.timing, Timing::Scans { .. }) {
            for key in ["inputs", "recording", "outputs"] {
                let message = format!("`{key}` needs `software`");
                section(key).and_then(|node| self.refuse::<()>(node.span, message));
            }
            return wiring;
        }
        let mut inputs = self.boundary(Inputs::new);
        section("recording").and_then(|node| self.recording(node, &mut inputs));
        for (key, value) in self.entries(section("inputs")) {
            if let (Some(path), Some(stimulus)) = (self.expression(key), self.stimulus(value)) {
                let added = self.boundary(|scope| inputs.add(scope, &path, &stimulus));
                self.keep(added);
            }
        }
        wiring.signals.extend(inputs.signals());
        if let Some(outputs) = section("outputs") {
            self.outputs(outputs, &mut wiring);
        }
        let pins = [pins, &self.pins_after(known_globals)].concat();
        let sampling = self.boundary(|scope| inputs.finish(scope, &pins));
        let screen = assumptions.and_then(|assumptions| {
            let mut settled = self.steady_plant(times, &wiring.at_finish);
            let sample = &mut |slot| settled.extend((!written.contains(&slot)).then_some(slot));
            sampling.member.action.for_each_write(sample);
            assumptions.screen(&mut self.system, |slot| settled.contains(&slot))
        });
        let at_start = [sampling.member].into_iter().chain(screen).collect();
        Wiring { at_start, unlisted: sampling.unlisted, ..wiring }
    }

    /// The slots of the plant that stay as they are from `startCyc` to the observation.
    ///
    /// The plant has no step left when a scan starts. Only time and `startCyc` can give it one.
    fn steady_plant(&self, times: &Times, at_finish: &[Member]) -> FxHashSet<Slot> {
        let System { atoms, memory, .. } = &self.system;
        let is_of_plant =
            |atom: &Atom| atom.layer == Layer::Environment && atom.span != Span::NOWHERE;
        let joins_start = |atom: &Atom| is_of_plant(atom) && atom.port("startCyc").is_some();
        if times.execution > Time::ZERO || atoms.iter().any(joins_start) {
            return FxHashSet::default();
        }
        let is_steady = |slot: &Slot| {
            let owner = memory.variable_at(*slot).owner.map(|owner| &atoms[owner]);
            owner.is_some_and(|atom| is_of_plant(atom) && atom.port("finishCyc").is_none())
        };
        let mut steady: FxHashSet<_> =
            (0..memory.cells.len()).map(Slot::new).filter(is_steady).collect();
        for member in at_finish {
            member.action.for_each_write(&mut |slot| _ = steady.remove(&slot));
        }
        steady
    }

    /// The addresses that only this section names. An input among them is as open as any other.
    fn pins_after(&self, known_globals: usize) -> Vec<Pin> {
        let globals = self.project.globals.iter_enumerated().skip(known_globals);
        let pins = globals.filter(|(_, global)| !global.is_constant).filter_map(|(id, global)| {
            let place = Place::new(Root::Global(id), global.datum.ty.clone());
            let area = global.address.as_ref()?.area;
            Some(Pin { name: global.name.clone(), area, place, span: Span::NOWHERE })
        });
        pins.collect()
    }

    /// Runs `add` with the names that inputs and outputs see.
    fn boundary<T>(&mut self, add: impl FnOnce(&mut Scope) -> T) -> T {
        let time = self.visible_time_names(Timebase::Wall);
        let overflow = self.context(Name::default(), None).overflow;
        let names = &[&self.scope, &time];
        add(&mut Scope { project: &mut self.project, system: &mut self.system, names, overflow })
    }

    fn assumptions(&mut self, node: Option<&Node>) -> Option<Assumptions> {
        let conditions = Some(self.conditions(node)).filter(|all| !all.is_empty())?;
        let observes = self.system.timing.observation();
        let added = self.monitor(observes, |scope| Assumptions::add(scope, &conditions));
        self.keep(added)
    }

    fn outputs(&mut self, node: &Node, wiring: &mut Wiring) {
        let mut outputs = self.boundary(Outputs::new);
        for (key, value) in self.entries(Some(node)) {
            if let (Some(path), Some(value)) = (self.expression(key), self.expression(value)) {
                let added = self.boundary(|scope| outputs.add(scope, &path, &value));
                self.keep(added);
            }
        }
        wiring.at_finish.push(self.boundary(|scope| outputs.finish(scope)));
    }

    fn stimulus(&mut self, node: &Node) -> Option<Stimulus> {
        if node.is("any") {
            return Some(Stimulus::Any(None));
        }
        if !node.is_map() {
            return self.expression(node).map(Stimulus::Expression);
        }
        self.check_keys(node, &STIMULI);
        match STIMULI.map(|key| node.get(key)) {
            [Some(entries), None, None] => self.schedule(entries).map(Stimulus::Schedule),
            [None, Some(range), None] => self.input_range(range).map(Stimulus::Any),
            [None, None, Some(range)] => self.input_range(range).map(Stimulus::Once),
            _ => self.refuse(node.span, "an input needs exactly one of `at`, `any` and `once`"),
        }
    }

    /// The inner `None` is the whole type.
    fn input_range(&mut self, node: &Node) -> Option<Option<Bounds>> {
        if node.is("any") { Some(None) } else { self.parse(node, parse::bounds).map(Some) }
    }

    fn schedule(&mut self, node: &Node) -> Option<Vec<Entry>> {
        let mut entries = Vec::new();
        for (key, value) in self.entries(Some(node)) {
            let read = self.duration(key).zip(self.expression(value));
            entries.push(read.map(|(time, value)| Entry { time, span: key.span, value }));
        }
        entries.into_iter().collect()
    }

    fn recording(&mut self, node: &Node, inputs: &mut Inputs) -> Option<()> {
        let mut path = node;
        if node.is_map() {
            self.check_keys(node, &["file", "inputs"]);
            path = self.required(node, "file")?;
        }
        let listed = node.get("inputs").map(|list| {
            let column = |item: &Node| Some(Ident::new(self.text(item)?, item.span));
            list.items().iter().filter_map(column).collect()
        });
        let file = self.file(path, &self.folder.clone())?;
        let recording = Recording { file, text: &self.sources.text(file), inputs: listed };
        let errors = self.boundary(|scope| inputs.add_recording(scope, &recording)).err();
        self.project.diagnostics.extend(errors.into_iter().flatten());
        Some(())
    }
}
