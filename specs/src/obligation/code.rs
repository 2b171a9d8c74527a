//! That a POU, called once in each scan, keeps the guarantees of its spec.

mod seam;

use plcbip_components::{Action, Diagnostic, Name, Operation, Span};
use plcbip_connectors::{Claim, System};
use plcbip_software::address::Area;
use plcbip_software::check::Permits;
use plcbip_software::syntax::{self, Argument, Ident, PouKind, Section};
use plcbip_software::typed::{Code, Place, PouId, Root};
use plcbip_software::{Binding, Checked, Checker, Lowering, Namespace, Project};

use self::seam::Seam;
pub use self::seam::counterpart;
use super::claims::Claims;
use super::{Built, Obligation, Subject, in_range};
use crate::record::Implementation;
use crate::script::{Frame, Script};

/// A POU with a place for each of its variables.
struct Callee {
    kind: PouKind,
    call: Code,
    variables: Namespace,
    inputs: Vec<Place>,
}

impl Subject<'_> {
    pub fn code(&mut self, implementation: &Implementation) -> Built<Obligation> {
        self.build(|script, instance| {
            let (frame, mut claims) =
                (script.outside(instance, Name::default()), Claims::default());
            let callee = callee(script, &frame, &implementation.pou);
            if let Some(callee) = script.errors.keep(callee) {
                run(script, &mut claims, &frame, implementation, &callee);
            }
            claims
        })
    }
}

fn run(
    script: &mut Script,
    claims: &mut Claims,
    frame: &Frame,
    implementation: &Implementation,
    callee: &Callee,
) {
    let contract = script.contract(frame, frame.spec.promises());
    frame.input_slots().into_iter().for_each(|slot| script.choose(slot));
    script.assume(contract.early.clone(), Span::NOWHERE);
    let call = lower(script, frame, callee, &implementation.pou);
    let mut seam = Seam { script, frame, implementation, callee, fits: Vec::new() };
    let shown = seam.feed();
    seam.script.body.append(&call);
    let unbound = seam.collect();
    let mut fits = seam.fits;
    fits.push((
        script.define(&unbound, &contract, "`map` it to a variable of the POU"),
        frame.spec.name.span,
    ));
    script.assume(contract.late.clone(), Span::NOWHERE);
    claims.grant(script.conjunction(&contract.assumptions));
    let signals = [frame.signals(), shown].concat();
    let (spec, pou) = (&frame.spec.name, &implementation.pou);
    let blame = format!("the code of `{}` breaks its spec", pou.name);
    claims.add_all(script, &spec.name, &contract.promises, &blame, &signals);
    in_range(script, claims, frame, fits);
    let mut can_fail = false;
    for operation in call.operations() {
        can_fail |= matches!(operation, Operation::Raise(..));
        operation.for_each_operand(|operand| can_fail |= operand.can_raise());
    }
    if can_fail {
        let property = script.system.add_property(
            spec.name.join("no_runtime_error"),
            pou.span,
            Claim::NoRuntimeError,
        );
        script.system.properties[property].signals = signals;
        claims.list(property);
    }
}

fn lower(script: &mut Script, frame: &Frame, callee: &Callee, pou: &Ident) -> Action {
    let (context, project) = (script.context(), &mut script.library.projects[frame.spec.project]);
    let mut lowering = Lowering::new(project, script.system, context);
    lowering.code(&callee.call);
    if lowering.reads_period && script.cycle.shortest != script.cycle.longest {
        let error = Diagnostic::error(
            pou.span,
            format!("`{}` has a timer that counts cycles, and the cycle varies", pou.name),
        );
        script.errors.push(error.hint("give `cycle` one value"));
    }
    lowering.finish_action()
}

fn callee(script: &mut Script, frame: &Frame, name: &Ident) -> Checked<Callee> {
    let project = &mut script.library.projects[frame.spec.project];
    let pou = project.find_pou(&name.name).ok_or_else(|| {
        let known: Vec<_> =
            project.own_pous().map(|pou| project.pou_syntax(pou).name.name.clone()).collect();
        let error = Diagnostic::error(name.span, format!("there is no POU `{}`", name.name));
        error.hint("name its file under `sources`").suggest(name.name.as_str(), known)
    })?;
    let kind = project.pou_syntax(pou).kind;
    if kind == PouKind::Function {
        return function(project, script.system, pou, name);
    }
    let program = project.sole_program(name)?;
    let inputs =
        program.pins.into_iter().filter(|pin| pin.area == Area::Input).map(|pin| pin.place);
    Ok(Callee { kind, call: program.call, variables: program.variables, inputs: inputs.collect() })
}

/// Gives each parameter of a FUNCTION a variable, and its result one of the function's name.
fn function(
    project: &mut Project,
    system: &mut System,
    pou: PouId,
    name: &Ident,
) -> Checked<Callee> {
    let interface = project.interface(pou, name.span)?;
    let (mut variables, mut aliases) = (Namespace::default(), Namespace::default());
    let (mut arguments, mut inputs, mut result) = (Vec::new(), Vec::new(), None);
    for (id, variable) in interface.variables.iter_enumerated() {
        let (own, alias) = (
            Ident::new(variable.name.clone(), name.span),
            Ident::new(format!("__{}", variable.name), name.span),
        );
        match variable.section {
            _ if interface.result == Some(id) => result = Some(alias.to_expr()),
            _ if variable.name.is("EN") || variable.name.is("ENO") => continue,
            Section::Input | Section::InOut => {
                arguments.push(Argument::Input(own, alias.to_expr()))
            }
            Section::Output => arguments.push(Argument::Output {
                name: own,
                is_negated: false,
                target: alias.to_expr(),
            }),
            _ => continue,
        }
        let datum = &variable.datum;
        let slot = system.memory.declare(
            name.name.join(&variable.name),
            datum.ty.clone(),
            &datum.words,
            None,
        );
        let place = Place::new(Root::Slot(slot), datum.ty.clone());
        let is_input = matches!(variable.section, Section::Input | Section::InOut)
            && interface.result != Some(id);
        inputs.extend(is_input.then(|| place.clone()));
        aliases.insert(alias.name, Binding::Place(place.clone()));
        variables.insert(variable.name.clone(), Binding::Place(place));
    }
    let call = syntax::Call { callee: name.to_expr(), arguments };
    let kind = match result {
        Some(result) => syntax::StatementKind::Assign(
            result,
            syntax::Expr::new(syntax::ExprKind::Call(call), name.span),
        ),
        None => syntax::StatementKind::Call(call),
    };
    let scopes = [&aliases];
    let mut checker =
        Checker::of_scenario(project, &scopes, Permits { globals: true, ..Permits::default() });
    let statements = checker.statements(&[syntax::Statement { kind, span: name.span }]);
    Ok(Callee { kind: PouKind::Function, call: checker.into_code(statements), variables, inputs })
}
