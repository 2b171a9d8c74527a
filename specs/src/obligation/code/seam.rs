//! Where a spec's variables meet those of its POU.
//!
//! Whatever the POU can read and the spec does not name is free in each scan: its other inputs, and
//! the globals, which any other code may write.

use plcbip_components::{Diagnostic, Expr, Signal, Slot, Span, Type};
use plcbip_software::address::Area;
use plcbip_software::syntax::{self, Ident, PouKind};
use plcbip_software::typed::Place;
use plcbip_software::{Binding, Namespace};

use super::Callee;
use crate::record::Implementation;
use crate::script::{Frame, Scope, Script, Side, Terminal};

/// The slots of a variable of the POU's side.
struct Range {
    first: Slot,
    ty: Type,
}

/// What a POU calls a variable of its spec. `None` if it has no such variable.
pub fn counterpart(
    map: &[(Ident, syntax::Expr)],
    variables: &Namespace,
    name: &Ident,
) -> Option<syntax::Expr> {
    let mapped = map.iter().find(|(own, _)| own.name == name.name).map(|(_, other)| other.clone());
    mapped.or_else(|| variables.contains_key(&name.name).then(|| name.to_expr()))
}

pub(super) struct Seam<'s, 'a> {
    pub script: &'s mut Script<'a>,
    pub frame: &'s Frame,
    pub implementation: &'s Implementation,
    pub callee: &'s Callee,
    /// That each value that has crossed fits the variable that takes it.
    pub fits: Vec<(Expr, Span)>,
}

impl Seam<'_, '_> {
    fn counterpart(&self, name: &Ident) -> Option<syntax::Expr> {
        counterpart(&self.implementation.map, &self.callee.variables, name)
    }

    fn missing(&mut self, name: &Ident) {
        let message = format!("`{}` has no variable `{}`", self.implementation.pou.name, name.name);
        let error =
            Diagnostic::error(name.span, message).hint("say under `map` what the POU calls it");
        self.script.errors.push(error.suggest(name.name.as_str(), self.callee.variables.keys()));
    }

    fn locate(&mut self, place: &Place, span: Span) -> Option<Range> {
        let first = self.script.fixed(Scope::new(self.frame, &[]), place, span)?;
        Some(Range { first, ty: place.ty.clone() })
    }

    fn target(&mut self, path: &syntax::Expr) -> Option<Range> {
        let names = [&self.callee.variables];
        let scope = Scope { side: Side::Code, ..Scope::new(self.frame, &names) };
        let place = self.script.check(scope, |checker| checker.target(path))?;
        self.locate(&place, path.span)
    }

    /// All that comes from outside the POU. A PROGRAM keeps what lies at its outputs and its memory.
    fn open_ranges(&mut self) -> Vec<Range> {
        let (callee, span) = (self.callee, self.implementation.pou.span);
        let mut ranges: Vec<_> =
            callee.inputs.iter().filter_map(|place| self.locate(place, span)).collect();
        let project = &self.script.library.projects[self.frame.spec.project];
        for (id, global) in project.globals.iter_enumerated() {
            let is_instance =
                global.name == self.implementation.pou.name && callee.kind != PouKind::Function;
            let is_kept = callee.kind == PouKind::Program
                && global.address.as_ref().is_some_and(|at| at.area != Area::Input);
            let slot =
                project.slots.get(&id).filter(|_| !(global.is_constant || is_instance || is_kept));
            let is_new = |slot: &&Slot| ranges.iter().all(|known| known.first != **slot);
            let range =
                slot.filter(is_new).map(|&first| Range { first, ty: global.datum.ty.clone() });
            ranges.extend(range);
        }
        ranges
    }

    /// Sets all that the POU reads, and returns the signals of what the spec leaves free.
    pub fn feed(&mut self) -> Vec<Signal> {
        let spec = self.frame.spec.clone();
        let mut given = Vec::new();
        for (position, declaration) in spec.inputs.iter().chain(&spec.parameters).enumerate() {
            match self.counterpart(&declaration.name) {
                Some(path) => {
                    given.extend(self.target(&path).map(|range| (declaration.name.clone(), range)))
                }
                None if position < spec.inputs.len() => self.missing(&declaration.name),
                None => {}
            }
        }
        let outputs = spec
            .outputs
            .iter()
            .filter_map(|output| self.counterpart(&output.name))
            .collect::<Vec<_>>();
        let written: Vec<_> = outputs.iter().filter_map(|path| self.plain_variable(path)).collect();
        let open = self.open_ranges();
        let mut signals = Vec::new();
        for range in &open {
            let is_whole =
                |other: &Range| other.first == range.first && other.ty.size() == range.ty.size();
            if !given.iter().map(|(_, range)| range).chain(&written).any(is_whole) {
                signals.extend(self.free(range));
            }
        }
        for (name, range) in given {
            self.give(&name, &range, &open);
        }
        signals
    }

    /// The variable that an output is, unless it is an expression or one of the POU's inputs.
    fn plain_variable(&mut self, path: &syntax::Expr) -> Option<Range> {
        let names = [&self.callee.variables];
        let scope = Scope { side: Side::Code, ..Scope::new(self.frame, &names) };
        let Binding::Place(place) =
            self.script.check(scope, |checker| checker.binding(path, None))?
        else {
            return None;
        };
        let range = self.locate(&place, path.span)?;
        let mut inputs =
            self.callee.inputs.iter().filter_map(|input| self.locate(input, path.span));
        inputs.all(|input| input.first != range.first).then_some(range)
    }

    fn free(&mut self, Range { first, ty }: &Range) -> Vec<Signal> {
        let (name, mut signals) = (self.script.system.memory.describe(*first).0, Vec::new());
        for slot in (0..ty.size() as usize).map(|offset| *first + offset) {
            match self.script.system.memory.describe(slot) {
                (_, Type::Clock(_)) => {
                    let message = format!(
                        "`{}` shares the timer `{name}` with other code",
                        self.implementation.pou.name
                    );
                    self.script
                        .errors
                        .push(Diagnostic::error(self.implementation.pou.span, message));
                }
                (path, leaf) if leaf.scalar().is_some() => {
                    signals.push(Signal::stored(path, leaf, slot))
                }
                _ => {}
            }
        }
        self.script.freedom().any(&name, *first, ty);
        signals
    }

    fn give(&mut self, name: &Ident, range: &Range, open: &[Range]) {
        let holds = |outer: &Range| {
            (outer.first..outer.first + outer.ty.size() as usize).contains(&range.first)
        };
        if !open.iter().any(holds) {
            let message =
                format!("`{}` is not an input of `{}`", name.name, self.implementation.pou.name);
            return self.script.errors.push(Diagnostic::error(name.span, message));
        }
        let names = [&self.frame.names];
        let flow =
            self.script.connection(Scope::new(self.frame, &names), &name.to_expr(), &range.ty);
        if let Some(flow) = self.script.errors.keep(flow) {
            self.fits.push((self.script.store(range.first, flow), name.span));
        }
    }

    /// Reads the outputs, and returns the slots of the inner variables that the POU does not have.
    pub fn collect(&mut self) -> Vec<Slot> {
        let (frame, names) = (self.frame, [&self.callee.variables]);
        let scope = Scope { side: Side::Code, ..Scope::new(frame, &names) };
        let unnamed =
            frame.outputs.iter().filter(|output| self.counterpart(&output.name).is_none()).count();
        let result = (self.callee.kind == PouKind::Function && unnamed == 1)
            .then(|| self.implementation.pou.to_expr());
        let mut unbound = frame.own_slots();
        for (position, terminal) in frame.outputs.iter().chain(&frame.variables).enumerate() {
            let (Terminal { name, slot, ty }, is_output) =
                (terminal, position < frame.outputs.len());
            let Some(source) = self.counterpart(name).or(result.clone().filter(|_| is_output))
            else {
                if is_output {
                    self.missing(name);
                    unbound.retain(|other| !terminal.slots().any(|own| own == *other));
                }
                continue;
            };
            unbound.retain(|other| !(*slot..*slot + ty.size() as usize).contains(other));
            let flow = self.script.connection(scope, &source, ty);
            if let Some(flow) = self.script.errors.keep(flow) {
                self.fits.push((self.script.store(*slot, flow), name.span));
            }
        }
        unbound
    }
}
