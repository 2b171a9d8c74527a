//! The `properties` section.

use plcbip_components::{Diagnostic, Name, Span, Timebase};
use plcbip_connectors::{Observation, Timing};
use plcbip_software::check::Permits;
use plcbip_software::syntax::{self, Ident};
use plcbip_software::{Binding, Checker, Namespace};
use plcbip_specs::{Form, Scope, Specification, Timed};

use super::Loader;
use crate::yaml::Node;

/// The keys of each form. The first says which form it is.
const FORMS: [&[&str]; 7] = [
    &["always"],
    &["never"],
    &["whenever", "then", "within"],
    &["at", "expect"],
    &["reachable"],
    &["recoverable"],
    &["ltl"],
];

impl Loader {
    pub(super) fn load_properties(&mut self, node: Option<&Node>, fair: Option<&Node>) {
        let conditions = self.conditions(fair);
        let mut is_fairness_used = false;
        for (key, node) in self.entries(node) {
            let Some(property) = self.specification(key, node, &conditions) else { continue };
            is_fairness_used |= matches!(property.form, Form::Temporal { .. });
            let added = self.monitor(property.observes, |scope| property.add_to(scope));
            self.keep(added);
        }
        if let Some(fair) = fair.filter(|_| !is_fairness_used) {
            let message = "`fair` bears only on `ltl` properties, and there are none";
            self.report(Diagnostic::warning(fair.span, message));
        }
    }

    /// One expression or a list of them, which may be missing.
    pub(super) fn conditions(&mut self, node: Option<&Node>) -> Vec<syntax::Expr> {
        node.into_iter().flat_map(Node::items).filter_map(|item| self.expression(item)).collect()
    }

    /// Runs `add` with the names that a monitor sees.
    pub(super) fn monitor<T>(&mut self, observes: Observation, add: impl FnOnce(Scope) -> T) -> T {
        let time = self.visible_time_names(match observes {
            Observation::Scans => Timebase::Scan,
            Observation::Steps => Timebase::Wall,
        });
        let names = &[&self.scope, &time];
        add(Scope { project: &mut self.project, system: &mut self.system, names })
    }

    /// `now` and `dt`, but for those that a global of the software hides.
    pub(super) fn visible_time_names(&mut self, timebase: Timebase) -> Namespace {
        let tick = self.system.timing.tick();
        let mut names = Loader::time_names(tick.unwrap_or_default(), timebase);
        let permits = Permits { globals: true, ..Permits::default() };
        let mut checker = Checker::of_scenario(&mut self.project, &[], permits);
        names.retain(|name, _| {
            let path = Ident::new(name.clone(), Span::NOWHERE).to_expr();
            !matches!(checker.binding(&path, None), Ok(Binding::Place(_)))
        });
        for (name, binding) in names.iter_mut().filter(|_| tick.is_none()) {
            let reason = format!("`{name}` needs time, and this model has none");
            *binding = Binding::Refused(reason.into());
        }
        names
    }

    fn specification(
        &mut self,
        key: &Node,
        node: &Node,
        fair: &[syntax::Expr],
    ) -> Option<Specification> {
        let name = Name::from(self.text(key)?);
        if plcbip_connectors::Property::BUILT_IN.iter().any(|built_in| name.is(built_in)) {
            let error = Diagnostic::error(key.span, format!("`{name}` is a built-in property"));
            return self.keep(Err(error.hint("switch it under `checks`, or choose another name")));
        }
        let form = self.form(key, node, fair);
        let observes = self.observation(node.get("observe"));
        Some(Specification { name, span: key.span, observes: observes?, form: form? })
    }

    fn form(&mut self, key: &Node, node: &Node, fair: &[syntax::Expr]) -> Option<Form> {
        let keys = self.form_keys(key, node)?;
        self.check_keys(node, &[keys, &["observe"]].concat());
        let values: Vec<_> = keys.iter().map(|key| self.required(node, key)).collect();
        let values: Vec<_> = values.into_iter().collect::<Option<_>>()?;
        if keys[0] == "at" {
            let (instant, expect) = (self.timed(values[0]), self.expression(values[1]));
            return Some(Form::At { instant: instant?, expect: expect? });
        }
        let subject = self.expression(values[0]);
        Some(match keys[0] {
            "always" => Form::Always(subject?),
            "never" => Form::Never(subject?),
            "reachable" => Form::Reachable(subject?),
            "recoverable" => Form::Recoverable(subject?),
            "ltl" => Form::Temporal { formula: subject?, fair: fair.to_vec() },
            _ => {
                let (response, within) = (self.expression(values[1]), self.timed(values[2]));
                Form::Whenever { premise: subject?, response: response?, within: within? }
            }
        })
    }

    fn form_keys(&mut self, key: &Node, node: &Node) -> Option<&'static [&'static str]> {
        let mut given = FORMS.into_iter().filter_map(|keys| Some((keys, node.get(keys[0])?)));
        match (given.next(), given.next()) {
            (Some((keys, _)), None) => Some(keys),
            (Some((first, _)), Some((second, value))) => {
                let message = format!("a property has `{}` or `{}`, not both", first[0], second[0]);
                self.refuse(value.span, message)
            }
            (None, _) => {
                if node.is_map() {
                    self.check_keys(node, &[&FORMS.concat()[..], &["observe"]].concat());
                }
                let forms = FORMS.map(|keys| keys[0]).join(", ");
                let error = Diagnostic::error(key.span, format!("a property needs one of {forms}"));
                self.keep(Err(error.hint("write it as `name: {always: condition}`")))
            }
        }
    }

    fn timed(&mut self, node: &Node) -> Option<Timed> {
        Some(Timed { time: self.duration(node)?, span: node.span })
    }

    fn observation(&mut self, node: Option<&Node>) -> Option<Observation> {
        let Some(node) = node else { return Some(self.system.timing.observation()) };
        let words = [("steps", Observation::Steps), ("scans", Observation::Scans)];
        match (self.word(node, &words)?, self.system.timing) {
            (Observation::Scans, Timing::Untimed | Timing::Ticks { .. }) => {
                self.refuse(node.span, "there are no scans without `software`")
            }
            (observes, _) => Some(observes),
        }
    }
}
