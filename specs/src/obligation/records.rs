//! Specs as records over streams. What a record cannot state is left out with the reason, in such a
//! way that the record never says more than its spec.

mod terms;

use std::collections::HashMap;
use std::rc::Rc;

use plcbip_components::{Name, Slot, Span, Time, Type};
use plcbip_connectors::streams::{
    self, ClauseKind, Field, Hop, Part, Record, RecordId, Records, Signal, Stated, Term,
};
use plcbip_software::syntax::{self, Binder, Initializer};
use plcbip_software::{Binding, Namespace, Value};

use self::terms::Reader;
use super::harness::Harness;
use crate::record::{Argument, Clause, Constraint, Cycle, Instance, Library, Link, LinkTiming};
use crate::script::{Frame, Scope, Script, Terminal};

/// Makes each record once.
pub struct Recorder {
    pub records: Records,
    cycle: Cycle,
    known: Vec<(Instance, Option<RecordId>)>,
}

/// Writes the clauses and links of one record.
struct Writer<'s, 'a> {
    script: &'s mut Script<'a>,
    frame: &'s Frame,
    reader: Reader,
}

impl Recorder {
    pub fn new(cycle: Cycle) -> Recorder {
        let unit = cycle.unit();
        let times = [cycle.shortest, cycle.longest].map(|time| (time.0 / unit.0).into());
        let records = Records { all: Default::default(), unit, cycle: times };
        Recorder { records, cycle, known: Vec::new() }
    }

    /// The record for all values of the parameters, unless one of them sets a size. `None` if the
    /// members of a family differ in that way.
    pub fn record(&mut self, library: &mut Library, instance: &Instance) -> Option<RecordId> {
        [library.general(instance.spec), instance.clone()].into_iter().find_map(|instance| {
            if let Some((_, found)) = self.known.iter().find(|(known, _)| *known == instance) {
                return *found;
            }
            let found = self.build(library, &instance).map(|new| self.records.all.push(new));
            self.known.push((instance, found));
            found
        })
    }

    /// The fields of a record that an instance of its spec gives a value, each with that value.
    pub fn arguments(
        &self,
        library: &Library,
        instance: &Instance,
        record: RecordId,
    ) -> Vec<(usize, i128)> {
        let (fields, mut values) = (&self.records.all[record].fields, Vec::new());
        let parameters = library.specs[instance.spec].parameters.iter().zip(&instance.arguments);
        for (name, datum) in
            parameters.filter_map(|(one, datum)| Some((&one.name, datum.as_ref()?)))
        {
            datum.ty.for_each_leaf(name.name.as_str(), 0, &mut |path, offset, leaf| {
                let value = terms::number(datum.words[offset as usize], leaf, self.records.unit);
                values.extend(fields.iter().position(|field| field.name.is(path)).zip(value.ok()));
            });
        }
        values
    }

    fn build(&mut self, library: &mut Library, instance: &Instance) -> Option<Record> {
        let spec = library.specs[instance.spec].clone();
        let mut harness = Harness::new(&spec.name, self.cycle);
        let (elapsed, mut script) = (harness.elapsed(), harness.script(library));
        let frame = script.inside(instance);
        script.finish().ok()?;
        let parts = spec.parts.iter().map(|part| self.part(library, &frame, part));
        let parts = parts.collect::<Option<_>>()?;
        let (name, span, unit) = (spec.name.name.clone(), spec.name.span, self.records.unit);
        let (mut script, clauses, links) = (harness.script(library), Vec::new(), Vec::new());
        let fields = fields(&script, &frame, unit);
        let mut record = Record { name, span, fields, parts, clauses, links };
        let mut signals = HashMap::new();
        self.locate(&frame, &record, &[], &mut signals);
        let reader = Reader { signals, elapsed, unit };
        let mut writer = Writer { script: &mut script, frame: &frame, reader };
        record.clauses = writer.clauses();
        for (hop, part) in record.hops().zip(&frame.parts).collect::<Vec<_>>() {
            let id = record.parts[hop.part].record;
            let constants = self.arguments(writer.script.library, &part.instance, id);
            writer.arguments(hop, part, (&self.records.all[id], &constants), &mut record.links);
        }
        for link in &spec.links {
            writer.link(link, &link.ranges, &mut Namespace::default(), &mut record.links)?;
        }
        writer.definitions(&mut record);
        script.finish().ok().map(|_| record)
    }

    fn part(
        &mut self,
        library: &mut Library,
        frame: &Frame,
        part: &crate::record::Part,
    ) -> Option<Part> {
        let members = Vec::from_iter(members(frame, &part.name.name));
        let first = members.first().map_or(library.general(part.spec), |one| one.instance.clone());
        let record = self.record(library, &first)?;
        members.iter().all(|one| self.record(library, &one.instance) == Some(record)).then(|| {
            let size = part.count.as_ref().map(|_| members.len());
            Part { name: part.name.name.clone(), span: part.name.span, record, size }
        })
    }

    /// Notes the signal that each slot of a frame and of its parts stands for.
    fn locate(
        &self,
        frame: &Frame,
        record: &Record,
        route: &[Hop],
        signals: &mut HashMap<Slot, Signal>,
    ) {
        for_each_leaf(frame, &mut |_, path, slot, _| {
            if let Some(field) = record.fields.iter().position(|field| field.name.is(path)) {
                let domain = record.fields[field].domain;
                signals.insert(slot, Signal { route: route.to_vec(), field, domain });
            }
        });
        for (position, part) in record.parts.iter().enumerate() {
            for (member, inner) in members(frame, &part.name).enumerate() {
                let hop = Hop { part: position, member: part.size.and(Some(member)) };
                let route = [route, &[hop]].concat();
                self.locate(inner, &self.records.all[part.record], &route, signals);
            }
        }
    }
}

/// The frame of a part, or those of a family.
fn members<'a>(frame: &'a Frame, part: &Name) -> impl Iterator<Item = &'a Frame> + use<'a> {
    let path = frame.path.join(part);
    frame.parts.iter().filter(move |member| {
        let rest = member.path.as_str().strip_prefix(path.as_str());
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
    })
}

fn for_each_leaf(frame: &Frame, visit: &mut dyn FnMut(&Terminal, &str, Slot, &Type)) {
    let all = [&frame.open_parameters, &frame.inputs, &frame.outputs, &frame.variables];
    for terminal in all.into_iter().flatten() {
        terminal.ty.for_each_leaf(terminal.name.name.as_str(), 0, &mut |path, offset, leaf| {
            visit(terminal, path, terminal.slot + offset as usize, leaf);
        });
    }
}

fn fields(script: &Script, frame: &Frame, unit: Time) -> Vec<Field> {
    let mut fields = Vec::new();
    for_each_leaf(frame, &mut |terminal, path, slot, leaf| {
        let is_parameter = frame.open_parameters.iter().any(|each| each.slot == terminal.slot);
        let initial = terms::number(script.system.memory.cells[slot].initial, leaf, unit);
        if let (Some(domain), Ok(initial)) = (terms::domain(leaf, unit), initial) {
            let initial = (!is_parameter).then_some(initial);
            fields.push(Field { name: path.into(), span: terminal.name.span, domain, initial });
        }
    });
    fields
}

impl Writer<'_, '_> {
    fn clauses(&mut self) -> Vec<streams::Clause> {
        let (spec, mut clauses) = (&self.frame.spec, Vec::new());
        let kinds = [
            (ClauseKind::Assumption, &spec.assumptions[..]),
            (ClauseKind::Machine, spec.behaviour.as_slice()),
            (ClauseKind::Guarantee, &spec.guarantees),
            (ClauseKind::Theorem, &spec.theorems),
        ];
        for (kind, all) in kinds {
            for Clause { name, constraint } in all {
                let (name, span, condition) =
                    (name.name.clone(), name.span, self.clause(constraint));
                clauses.push(streams::Clause { name, span, kind, condition });
            }
        }
        let mut assumptions = clauses.iter().filter(|each| each.kind == ClauseKind::Assumption);
        let gap = assumptions.find_map(|each| {
            let (reason, name) = (each.condition.as_ref().err()?, spec.name.name.join(&each.name));
            Some(format!("{reason}, as the assumption `{name}` needs"))
        });
        if let Some(reason) = gap {
            clauses.iter_mut().for_each(|each| each.condition = Err(reason.clone()));
        }
        clauses
    }

    fn clause(&mut self, constraint: &Constraint) -> Stated {
        match constraint {
            Constraint::Always(condition) => self.value(condition, &Type::Bool),
            Constraint::Whenever { premise, response, within } => Ok(Term::Whenever(Rc::new([
                self.value(premise, &Type::Bool)?,
                self.value(response, &Type::Bool)?,
                self.value(within, &Type::TIME)?,
            ]))),
            Constraint::Temporal(_) => Err(terms::cannot_state("`ltl`")),
        }
    }

    fn value(&mut self, source: &syntax::Expr, ty: &Type) -> Stated {
        let names = [&self.frame.names];
        let scope = Scope::new(self.frame, &names);
        let checked = self.script.check(scope, |checker| checker.expr(source, ty));
        self.reader.term(&checked.ok_or_else(|| terms::cannot_state("this expression"))?)
    }

    /// One term for each slot of `ty`.
    fn carried(
        &mut self,
        bound: &Namespace,
        source: &syntax::Expr,
        ty: &Type,
    ) -> Option<Vec<Stated>> {
        let names = [bound, &self.frame.names];
        let value = self.script.check(Scope::new(self.frame, &names), |checker| {
            let value = checker.value(source, Some(ty))?;
            checker.coerce(value, ty)
        })?;
        Some(self.reader.leaves(&value))
    }

    /// `constants` are the fields of the part's record whose values are known.
    fn arguments(
        &mut self,
        hop: Hop,
        part: &Frame,
        (record, constants): (&Record, &[(usize, i128)]),
        links: &mut Vec<streams::Link>,
    ) {
        let entry = &self.frame.spec.parts[hop.part];
        let mut add = |field: usize, value: Stated| {
            let Field { name, domain, .. } = &record.fields[field];
            let parameter = Term::Signal(Signal { route: vec![hop], field, domain: *domain });
            let equation = value.map(|value| parameter.equals(value));
            links.push(streams::Link {
                target: part.path.join(name),
                span: entry.name.span,
                equation,
                is_argument: true,
            });
        };
        for &(field, value) in constants {
            add(field, Ok(record.fields[field].domain.constant(value)));
        }
        let index = |member| Binding::Value(Value::Integer(member as i128, Span::NOWHERE));
        let bound = Namespace::from_iter(hop.member.map(|member| ("index".into(), index(member))));
        for (parameter, constant) in part.spec.parameters.iter().zip(&part.instance.arguments) {
            let name = &parameter.name;
            let given = entry.arguments.iter().find(|(own, _)| own.name == name.name);
            let (Some((_, Argument::Given(Initializer::Value(source)))), None) = (given, constant)
            else {
                continue;
            };
            let names = [&part.names];
            let datum = self
                .script
                .check(Scope::new(part, &names), |checker| checker.datum(&parameter.ty, None));
            let Some(ty) = datum.map(|datum| datum.ty) else { continue };
            let mut values = self.carried(&bound, source, &ty).unwrap_or_default().into_iter();
            ty.for_each_leaf(name.name.as_str(), 0, &mut |path, _, _| {
                let field = record.fields.iter().position(|field| field.name.is(path));
                field.zip(values.next()).into_iter().for_each(|(field, value)| add(field, value));
            });
        }
    }

    /// Adds the equations for each value of the variables of `ranges`. `None` after an error.
    fn link(
        &mut self,
        link: &Link,
        ranges: &[Binder],
        bound: &mut Namespace,
        links: &mut Vec<streams::Link>,
    ) -> Option<()> {
        let names = [&*bound, &self.frame.names];
        let scope = Scope::new(self.frame, &names);
        if let Some((binder, inner)) = ranges.split_first() {
            let mut range = self.script.check(scope, |checker| checker.binder_range(binder))?;
            return range.try_for_each(|number| {
                let value = Binding::Value(Value::Integer(number, binder.name.span));
                bound.insert(binder.name.name.clone(), value);
                self.link(link, inner, bound, links)
            });
        }
        let place = self.script.check(scope, |checker| checker.target(&link.target))?;
        let first = self.script.fixed(scope, &place, link.target.span)?;
        for (offset, value) in self.carried(bound, &link.source, &place.ty)?.into_iter().enumerate()
        {
            let (slot, memory) = (first + offset, &self.script.system.memory);
            let (name, ty) = memory.describe(slot);
            let equation = self.reader.signal(slot).and_then(|target| {
                Ok(target.equals(match link.timing {
                    LinkTiming::SameScan => value?,
                    LinkTiming::NextScan => {
                        let initial = self.reader.constant(memory.cells[slot].initial, &ty)?;
                        Term::Delayed(Rc::new([initial, value?]))
                    }
                }))
            });
            links.push(streams::Link {
                target: name.into(),
                span: link.span,
                equation,
                is_argument: false,
            });
        }
        Some(())
    }

    /// An inner variable of a compound that nothing drives is what a guarantee `v = …` makes it.
    fn definitions(&self, record: &mut Record) {
        let slots = self.frame.variables.iter().flat_map(Terminal::slots);
        for slot in slots.filter(|_| self.frame.spec.is_compound()) {
            let target = Name::from(self.script.system.memory.describe(slot).0);
            let is_driven = record.links.iter().any(|link| link.target == target);
            let (Ok(variable), false) = (self.reader.signal(slot), is_driven) else { continue };
            let kinds = [ClauseKind::Machine, ClauseKind::Guarantee];
            let found = record.stated(&kinds).find_map(|(at, clause)| {
                Some((record.clauses[at].span, terms::equation_for(&variable, clause)?.clone()))
            });
            let link = |(span, equation)| streams::Link {
                target,
                span,
                equation: Ok(equation),
                is_argument: false,
            };
            record.links.extend(found.map(link));
        }
    }
}
