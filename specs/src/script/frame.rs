//! The variables of one use of a spec, laid out.

use std::sync::Arc;

use plcbip_components::{AtomId, Diagnostic, Expr, Name, Signal, Slot, Span, Type};
use plcbip_software::check::too_large;
use plcbip_software::syntax::{Ident, Initializer};
use plcbip_software::typed::Datum;
use plcbip_software::{Binding, Group, Namespace, Value};

use super::Script;
use crate::record::{Argument, Declaration, Instance, Part, ProjectId, Spec};

/// How many parts one `count` may make.
const COUNT_LIMIT: i128 = 100_000;

/// Where an expression is read.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub project: ProjectId,
    /// The first that has a name decides. Constants, `now` and `dt` come after them.
    pub names: &'a [&'a Namespace],
    pub side: Side,
}

/// Whose variables an expression reads. Only those of a spec are known to hold valid values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Spec,
    /// Those of an instance in a scenario.
    Instance,
    /// Those of a POU, and the globals.
    Code,
}

#[derive(Clone)]
pub struct Terminal {
    /// As its spec calls it.
    pub name: Ident,
    pub slot: Slot,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Frame {
    pub spec: Arc<Spec>,
    pub instance: Instance,
    /// What its variables' names begin with.
    pub path: Name,
    pub names: Namespace,
    /// The parameters that stand for any value.
    pub open_parameters: Vec<Terminal>,
    /// That each argument is a value of its parameter's type.
    pub arguments_fit: Expr,
    pub inputs: Vec<Terminal>,
    pub outputs: Vec<Terminal>,
    pub variables: Vec<Terminal>,
    pub parts: Vec<Frame>,
}

/// Which of a compound's parts are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    /// Those that its clauses speak of. To its users they are inner variables.
    Mentioned,
    All,
}

impl<'a> Scope<'a> {
    pub fn new(frame: &Frame, names: &'a [&'a Namespace]) -> Self {
        Scope { project: frame.spec.project, names, side: Side::Spec }
    }
}

impl Terminal {
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let first = self.slot;
        (0..self.ty.size() as usize).map(move |offset| first + offset)
    }
}

impl Frame {
    pub fn input_slots(&self) -> Vec<Slot> {
        self.inputs.iter().flat_map(Terminal::slots).collect()
    }

    /// All that it decides in a scan.
    pub fn own_slots(&self) -> Vec<Slot> {
        let own = self.outputs.iter().chain(&self.variables).flat_map(Terminal::slots);
        let of_parts = self.parts.iter().flat_map(|part| [part.input_slots(), part.own_slots()]);
        own.chain(of_parts.flatten()).collect()
    }

    /// Its own variables, without those of its parts.
    pub fn signals(&self) -> Vec<Signal> {
        let all = [&self.open_parameters, &self.inputs, &self.outputs, &self.variables];
        let mut signals = Vec::new();
        for Terminal { name, slot, ty } in all.into_iter().flatten() {
            ty.for_each_leaf(self.path.join(&name.name).as_str(), 0, &mut |path, offset, leaf| {
                signals.push(Signal::stored(path, leaf.clone(), *slot + offset as usize));
            });
        }
        signals
    }

    pub fn binding(&self) -> Binding {
        let (type_name, members) = (self.spec.name.name.clone(), self.names.clone());
        Binding::Group(Arc::new(Group { type_name, members, value: None }))
    }
}

impl Script<'_> {
    /// A spec as its users see it.
    pub fn outside(&mut self, instance: &Instance, path: Name) -> Frame {
        self.lay_out(instance, path, Depth::Mentioned)
    }

    /// A compound with all its parts.
    pub fn inside(&mut self, instance: &Instance) -> Frame {
        self.lay_out(instance, Name::default(), Depth::All)
    }

    fn lay_out(&mut self, instance: &Instance, path: Name, depth: Depth) -> Frame {
        let mut frame = self.empty_frame(instance.clone(), path);
        for (parameter, argument) in frame.spec.clone().parameters.iter().zip(&instance.arguments) {
            match argument {
                Some(datum) => {
                    let value = Binding::Value(datum.to_expr(parameter.name.span).into());
                    self.name(&mut frame, &parameter.name, value);
                }
                None => self.open_parameter(&mut frame, parameter),
            }
        }
        self.complete(frame, depth)
    }

    fn empty_frame(&self, instance: Instance, path: Name) -> Frame {
        let (names, open_parameters, inputs, outputs, variables, parts) = Default::default();
        let (spec, arguments_fit) = (self.library.specs[instance.spec].clone(), Expr::TRUE);
        Frame {
            spec,
            instance,
            path,
            names,
            open_parameters,
            arguments_fit,
            inputs,
            outputs,
            variables,
            parts,
        }
    }

    fn open_parameter(&mut self, frame: &mut Frame, parameter: &Declaration) {
        let Some(terminal) = self.declare(frame, parameter, None) else { return };
        self.at_first(|script| terminal.slots().for_each(|slot| script.choose(slot)));
        frame.open_parameters.push(terminal);
    }

    fn complete(&mut self, mut frame: Frame, depth: Depth) -> Frame {
        let spec = frame.spec.clone();
        let [inputs, outputs, variables] =
            [&spec.inputs, &spec.outputs, &spec.variables].map(|all| {
                all.iter()
                    .filter_map(|one| self.declare(&mut frame, one, Some(self.atom)))
                    .collect()
            });
        (frame.inputs, frame.outputs, frame.variables) = (inputs, outputs, variables);
        let is_wanted = |part: &&Part| depth == Depth::All || spec.mentions(&part.name.name);
        // Arguments and counts are the same in every scan, so they see the parameters alone.
        let mut parameters = frame.names.clone();
        parameters.retain(|name, _| spec.parameters.iter().any(|each| each.name.name == *name));
        for part in spec.parts.iter().filter(is_wanted) {
            let names = [&parameters];
            let (binding, frames) = self.parts(part, &frame.path, Scope::new(&frame, &names));
            self.name(&mut frame, &part.name, binding);
            frame.parts.extend(frames);
        }
        frame
    }

    /// One part, or a family of them. `scope` is where its arguments are read.
    pub fn parts(&mut self, part: &Part, outer: &Name, scope: Scope) -> (Binding, Vec<Frame>) {
        let path = outer.join(&part.name.name);
        let Some(count) = &part.count else {
            let frame = self.part(part, path, scope);
            return (frame.binding(), vec![frame]);
        };
        let number = self.checked(scope, |checker| checker.constant_integer(count));
        let number = number.and_then(|number| match number {
            0..=COUNT_LIMIT => Ok(number),
            _ => Err(Diagnostic::error(
                count.span,
                format!("a family has 0 to {COUNT_LIMIT} members, not {number}"),
            )),
        });
        let number = match number {
            Ok(number) => number,
            Err(error) => return (self.broken(error), Vec::new()),
        };
        let member = |index| {
            let index_value = Binding::Value(Value::Integer(index, Span::NOWHERE));
            let own = Namespace::from_iter([("index".into(), index_value)]);
            let names = [&[&own], scope.names].concat();
            self.part(part, format!("{path}[{index}]").into(), Scope { names: &names, ..scope })
        };
        let frames: Vec<_> = (0..number).map(member).collect();
        (Binding::Family(frames.iter().map(Frame::binding).collect()), frames)
    }

    /// One use of a spec, whatever its count.
    pub fn part(&mut self, part: &Part, path: Name, scope: Scope) -> Frame {
        let mut frame = self.empty_frame(self.library.general(part.spec), path);
        for (position, parameter) in frame.spec.clone().parameters.iter().enumerate() {
            let given = part.arguments.iter().find(|(name, _)| name.name == parameter.name.name);
            let given = match given {
                Some((_, Argument::Given(value))) => Some(value),
                None if parameter.initial.is_some() => None,
                _ => {
                    self.open_parameter(&mut frame, parameter);
                    continue;
                }
            };
            let Some(datum) = self.datum(&mut frame, parameter) else { continue };
            let binding = match self.argument(datum, given, scope) {
                Ok(Passed::Constant(datum)) => {
                    frame.instance.arguments[position] = Some(datum.clone());
                    Binding::Value(datum.to_expr(parameter.name.span).into())
                }
                Ok(Passed::Open { value, fits }) => {
                    frame.arguments_fit = frame.arguments_fit.and(fits);
                    value
                }
                Err(error) => self.broken(error),
            };
            self.name(&mut frame, &parameter.name, binding);
        }
        self.complete(frame, Depth::Mentioned)
    }

    fn argument(
        &mut self,
        datum: Datum,
        given: Option<&Initializer>,
        scope: Scope,
    ) -> Result<Passed, Diagnostic> {
        let constant = self.checked(scope, |checker| checker.initialized(datum.clone(), given));
        let (Err(_), Some(Initializer::Value(source))) = (&constant, given) else {
            return constant.map(Passed::Constant);
        };
        let flow = self.connection(scope, source, &datum.ty)?;
        let (mut reads_time, [value], Some(_)) = (false, &flow.words[..], datum.ty.scalar()) else {
            let whole = self.checked(scope, |checker| checker.binding(source, None))?;
            return Ok(Passed::Open { value: whole, fits: flow.is_defined });
        };
        let is_parameter = |slot| {
            self.system.memory.variable_at(slot).owner.is_none() && slot != self.timebase.slot()
        };
        value.for_each_read(&mut |slot| reads_time |= !is_parameter(slot));
        if reads_time {
            return Err(Diagnostic::error(source.span, "a parameter is the same in every scan")
                .hint("work it out from constants and other parameters"));
        }
        Ok(Passed::Open {
            value: Binding::computed(value.clone(), datum.ty),
            fits: flow.is_defined,
        })
    }

    fn broken(&mut self, error: Diagnostic) -> Binding {
        self.errors.push(error.clone());
        Binding::Broken(error)
    }

    /// After an error, the name stands for that error.
    fn datum(&mut self, frame: &mut Frame, declaration: &Declaration) -> Option<Datum> {
        let Declaration { name, ty, initial } = declaration;
        let names = [&frame.names];
        let datum =
            self.checked(Scope::new(frame, &names), |checker| checker.datum(ty, initial.as_ref()));
        let datum = datum.and_then(|datum| {
            let mut is_plain = true;
            datum.ty.for_each_leaf("", 0, &mut |_, _, leaf| {
                is_plain &= !matches!(leaf, Type::String(_) | Type::Clock(_))
            });
            match (is_plain, self.system.memory.has_room_for(&datum.ty)) {
                (false, _) => {
                    Err(Diagnostic::error(ty.span, "a spec cannot hold a string or a timer"))
                }
                (_, false) => Err(too_large(ty.span)),
                _ => Ok(datum),
            }
        });
        datum
            .map_err(|error| {
                let binding = self.broken(error);
                self.name(frame, name, binding);
            })
            .ok()
    }

    /// A parameter has no owner.
    fn declare(
        &mut self,
        frame: &mut Frame,
        declaration: &Declaration,
        owner: Option<AtomId>,
    ) -> Option<Terminal> {
        let (datum, name) = (self.datum(frame, declaration)?, declaration.name.clone());
        let path = frame.path.join(&name.name);
        let slot = self.system.memory.declare(path, datum.ty.clone(), &datum.words, owner);
        self.name(frame, &name, Binding::stored(slot, datum.ty.clone()));
        Some(Terminal { name, slot, ty: datum.ty })
    }

    fn name(&mut self, frame: &mut Frame, name: &Ident, binding: Binding) {
        if frame.names.insert(name.name.clone(), binding).is_some() {
            let message = format!("`{}` already names something else in this spec", name.name);
            self.errors.push(Diagnostic::error(name.span, message).hint("names ignore case"));
        }
    }
}

/// The value of a part's parameter.
enum Passed {
    Constant(Datum),
    /// It depends on a parameter that stands for any value.
    Open {
        value: Binding,
        fits: Expr,
    },
}
