//! Where each POU, action, step and transition stands in the sources.

use plcbip_components::{Name, Span};
use plcbip_software::Project;
use plcbip_software::syntax::chart::Chart;
use plcbip_software::syntax::{Ident, Pou, Statement};
use plcbip_verification::certificate::Unit;

pub fn of(project: &Project) -> Vec<Unit> {
    project.all_pous().flat_map(|pou| of_pou(project.pou_syntax(pou))).collect()
}

fn hull(first: Span, others: impl IntoIterator<Item = Span>) -> Span {
    others.into_iter().fold(first, Span::to)
}

fn spans(body: &[Statement]) -> impl Iterator<Item = Span> {
    body.iter().map(|statement| statement.span)
}

fn of_pou(pou: &Pou) -> Vec<Unit> {
    let unit = |kind, name: &Ident, body| Unit {
        kind,
        name: name.name.clone(),
        span: hull(name.span, spans(body)),
        can_call: true,
    };
    let mut units: Vec<_> =
        pou.actions.iter().map(|action| unit("the action", &action.name, &action.body)).collect();
    units.extend(pou.chart.iter().flat_map(of_chart));
    let own = unit("the POU", &pou.name, &pou.body);
    units.push(Unit { span: hull(own.span, units.iter().map(|inner| inner.span)), ..own });
    units
}

fn of_chart(chart: &Chart) -> Vec<Unit> {
    let mut units = Vec::new();
    for step in &chart.steps {
        let associations =
            step.associations.iter().flat_map(|each| [each.action.span, each.qualifier.span]);
        let (name, span) =
            (Name::from(format!("step {}", step.name.name)), hull(step.name.span, associations));
        units.push(Unit { kind: "the", name, span, can_call: false });
    }
    for transition in &chart.transitions {
        let [from, to] = [&transition.from, &transition.to]
            .map(|steps| Vec::from_iter(steps.iter().map(|step| step.name.as_str())).join(", "));
        let span = hull(transition.span, [transition.condition.span]);
        units.push(Unit {
            kind: "the transition",
            name: format!("from {from} to {to}").into(),
            span,
            can_call: false,
        });
    }
    units
}
