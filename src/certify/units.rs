//! Where each POU, action, step and transition stands in the sources.

use plcbip_components::{Name, Span};
use plcbip_software::Project;
use plcbip_software::syntax::chart::Chart;
use plcbip_software::syntax::{Ident, Pou, Statement};
use plcbip_verification::certificate::Unit;

pub fn of(project: &Project) -> Vec<Unit> {
    project.all_pous().flat_map(|pou| of_pou(project.pou_syntax(pou))).collect()
}

/// The least span that holds them all, as far as they are in one file.
fn hull(spans: impl IntoIterator<Item = Span>) -> Span {
    let join = |all: Span, one: Span| {
        if one.file == all.file && one.start < all.start { one.to(all) } else { all.to(one) }
    };
    spans.into_iter().reduce(join).unwrap_or(Span::NOWHERE)
}

fn spans(body: &[Statement]) -> impl Iterator<Item = Span> {
    body.iter().map(|statement| statement.span)
}

/// A POU's declarations are no part of it, since the environment's code points at its inputs.
fn of_pou(pou: &Pou) -> Vec<Unit> {
    let unit =
        |kind, name: &Ident, span| Unit { kind, name: name.name.clone(), span, can_call: true };
    let mut units: Vec<_> = pou
        .actions
        .iter()
        .map(|action| unit("the action", &action.name, hull(spans(&action.body))))
        .collect();
    units.extend(pou.chart.iter().flat_map(of_chart));
    units.push(unit(
        "the POU",
        &pou.name,
        hull(spans(&pou.body).chain(units.iter().map(|inner| inner.span))),
    ));
    units
}

fn of_chart(chart: &Chart) -> Vec<Unit> {
    let mut units = Vec::new();
    for step in &chart.steps {
        let associations =
            step.associations.iter().flat_map(|each| [each.action.span, each.qualifier.span]);
        let (name, span) = (
            Name::from(format!("step {}", step.name.name)),
            hull(associations.chain([step.name.span])),
        );
        units.push(Unit { kind: "the", name, span, can_call: false });
    }
    for transition in &chart.transitions {
        let [from, to] = [&transition.from, &transition.to]
            .map(|steps| Vec::from_iter(steps.iter().map(|step| step.name.as_str())).join(", "));
        let span = hull([transition.span, transition.condition.span]);
        units.push(Unit {
            kind: "the transition",
            name: format!("from {from} to {to}").into(),
            span,
            can_call: false,
        });
    }
    units
}
