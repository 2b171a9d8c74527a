//! Sequential function charts as ordinary variables and statements.
//!
//! A chart is expanded when its POU is declared, so no later pass knows of SFC. A step is a
//! variable of the type `__STEP`, and an action stays an action that the body calls. Time is only
//! read from clocks, and a clock that measures nothing is restarted in each scan, so that its age
//! does not tell states apart.

mod code;
mod countdown;
mod evolution;
mod interleaved;
mod net;
mod ordered_control;
mod standard_control;

use plcbip_components::{Diagnostic, Name};

use self::code::Builder;
use self::net::{Net, Target};
use crate::profile::{Conventions, Options, SfcSemantics};
use crate::syntax::{Pou, PouKind};

/// `CHOOSE` for generated code. No source can spell this name.
pub(crate) const FREE_CHOICE: &str = "<choose>";

/// Adds the code of the chart of `pou`, if it has one. What is wrong with it joins the POU's errors.
pub(crate) fn expand(pou: &mut Pou, options: &Options, is_global: &dyn Fn(&Name) -> bool) {
    let Some(chart) = pou.chart.clone() else { return };
    if pou.kind == PouKind::Function {
        let message = "a function keeps no state, so it cannot be a chart";
        pou.errors.push(Diagnostic::error(pou.name.span, message));
    }
    if let Some(statement) = pou.body.first() {
        let error = Diagnostic::error(statement.span, "a chart has no statements of its own");
        pou.errors.push(error.hint("move this into an `ACTION`"));
    }
    let (net, errors) = Net::resolve(chart, pou, is_global);
    pou.errors.extend(errors);
    let conventions = Conventions::of(options.profile);
    let mut builder = Builder::new(pou);
    net.steps.iter().for_each(|step| builder.declare_step(step));
    if options.has_probes {
        evolution::count_start(&mut builder, &net);
    }
    match options.sfc {
        SfcSemantics::Standard => scan(&mut builder, &net, &conventions),
        SfcSemantics::Interleaved => interleaved::scan(&mut builder, &net, &conventions),
    }
}

/// The transitions fire together, and then the actions of the new situation run.
fn scan(builder: &mut Builder, net: &Net, conventions: &Conventions) {
    let steps = evolution::advance_time(builder, net, conventions);
    evolution::fire(builder, net, conventions);
    let mut runs = Vec::new();
    for (number, action) in net.actions.iter().enumerate() {
        let is_ordered = match action.target {
            Target::Variable(_) => conventions.associations_write_variables,
            Target::Code(_) => conventions.last_pulse_decides,
        };
        let control = if is_ordered { ordered_control::control } else { standard_control::control };
        let is_active = control(builder, &format!("action{number}"), action, &steps, conventions);
        if let Target::Code(index) = action.target {
            runs.push((index, is_active));
        }
    }
    for (index, is_active) in runs {
        let call = builder.call_action(index, conventions.return_leaves_chart);
        builder.push(code::when(is_active, call));
    }
}
