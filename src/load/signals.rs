//! The signals that traces and plots show.

use plcbip_components::{
    Diagnostic, Excerpt, Expr, Layer, Name, Signal, Span, Time, Timebase, Type,
};
use plcbip_connectors::{Dating, Meaning, System, Timing};
use plcbip_software::check::Permits;
use plcbip_software::deployment::Pin;
use plcbip_software::lower::Context;
use plcbip_software::{Checked, Checker, Lowering, Namespace, Project, parse, syntax, typed};
use rustc_hash::FxHashSet;

use super::Loader;
use crate::model::Model;
use crate::yaml::Node;

/// How many signals are shown where the user names none.
const DEFAULT_LIMIT: usize = 200;

pub fn named(model: &mut Model, names: &[String]) -> Result<Vec<Signal>, Vec<Diagnostic>> {
    let (mut signals, mut errors) = (Vec::new(), Vec::new());
    for name in names {
        let expr = parse::expression(&Excerpt::whole(model.sources.add("<--signals>", name), name));
        match expr.and_then(|expr| {
            resolve(&mut model.project, &mut model.system, &model.scope, name, &expr)
        }) {
            Ok(found) => signals.extend(found),
            Err(error) => errors.push(error),
        }
    }
    if errors.is_empty() { Ok(signals) } else { Err(errors) }
}

fn resolve(
    project: &mut Project,
    system: &mut System,
    scope: &Namespace,
    name: &str,
    expr: &syntax::Expr,
) -> Checked<Vec<Signal>> {
    let timebase =
        if let Timing::Scans { .. } = system.timing { Timebase::Scan } else { Timebase::Wall };
    let scopes = [scope, &Loader::time_names(system.timing.tick().unwrap_or_default(), timebase)];
    let mut checker =
        Checker::of_scenario(project, &scopes, Permits { globals: true, ..Permits::default() });
    let value = checker.value(expr, None)?;
    let value = checker.settle(value)?;
    lower(project, system, name, &value)
}

fn lower(
    project: &mut Project,
    system: &mut System,
    name: &str,
    value: &typed::Expr,
) -> Checked<Vec<Signal>> {
    let context = Context {
        name: Name::default(),
        owner: None,
        failure: Meaning::Fault,
        dating: Dating::Wall,
        overflow: None,
        period: Time::ZERO,
    };
    let mut lowering = Lowering::new(project, system, context);
    let refusal = || {
        Diagnostic::error(
            value.span,
            "a signal cannot have a variable index, or anything else that can fail",
        )
    };
    match &*value.kind {
        typed::ExprKind::Load(place) => {
            let first = (!value.has_effects())
                .then(|| lowering.locate(place).fixed())
                .flatten()
                .ok_or_else(refusal)?;
            Ok(leaves(name, &value.ty, first))
        }
        _ if value.ty.scalar().is_none() => Err(Diagnostic::error(
            value.span,
            "a signal is a variable, or an expression of an elementary type",
        )),
        _ => {
            let word: Expr =
                Some(lowering.pure(value)?).filter(|word| !word.can_raise()).ok_or_else(refusal)?;
            Ok(vec![Signal { name: name.to_owned(), ty: value.ty.clone(), words: vec![word] }])
        }
    }
}

/// A signal for each part of a variable, but for the hidden state of standard blocks.
pub fn leaves(name: &str, ty: &Type, first: plcbip_components::Slot) -> Vec<Signal> {
    let mut signals = Vec::new();
    ty.for_each_leaf(name, 0, &mut |path, offset, ty| {
        if !matches!(ty, Type::Clock(_)) && !path[name.len()..].contains(".__") {
            signals.push(Signal::stored(path, ty.clone(), first + offset as usize));
        }
    });
    signals
}

impl Loader {
    /// The signals under `plot`. By default: inputs, outputs, and what the properties mention.
    pub(super) fn plot_signals(
        &mut self,
        node: Option<&Node>,
        pins: &[Pin],
        wired: &[Signal],
    ) -> Vec<Signal> {
        let mut signals = Vec::new();
        for item in node.map_or(&[][..], Node::items) {
            let Some(expr) = self.expression(item) else { continue };
            let found = resolve(
                &mut self.project,
                &mut self.system,
                &self.scope,
                item.text().unwrap_or_default(),
                &expr,
            );
            signals.extend(self.keep(found).unwrap_or_default());
        }
        if node.is_some() {
            return signals;
        }
        let of_pin = |pin: &Pin| {
            lower(
                &mut self.project,
                &mut self.system,
                pin.name.as_str(),
                &pin.place.clone().load(Span::NOWHERE),
            )
        };
        signals.extend(pins.iter().flat_map(of_pin).flatten());
        signals.extend(
            wired
                .iter()
                .chain(self.system.properties.iter().flat_map(|property| &property.signals))
                .cloned(),
        );
        if signals.is_empty() {
            signals = all_variables(&self.system).take(DEFAULT_LIMIT).collect();
        }
        let mut seen = FxHashSet::default();
        signals.retain(|signal| seen.insert(signal.words.clone()));
        signals.truncate(DEFAULT_LIMIT);
        signals
    }
}

/// The variables of the programs and components, and the locations of those that have several.
pub fn all_variables(system: &System) -> impl Iterator<Item = Signal> {
    let is_shown = |variable: &&plcbip_components::Variable| {
        let of_user = variable.owner.map(|owner| &system.atoms[owner]).is_none_or(|atom| {
            atom.layer == Layer::Environment
                && (atom.location != variable.slot || atom.locations.len() > 1)
        });
        of_user && !variable.name.as_str().contains("__")
    };
    let variables = system.memory.variables.iter().skip(Timebase::ALL.len()).filter(is_shown);
    variables.flat_map(|variable| leaves(variable.name.as_str(), &variable.ty, variable.slot))
}
