//! A flat system as the text of a Coq model, and as the machine that this text stands for.

mod architecture;
mod expression;
mod flow;
mod operation;
mod statement;
pub mod term;
pub mod variables;

use plcbip_components::{Action, Sources};
use plcbip_connectors::{Monitor, Observation};

use self::architecture::Architecture;
use self::expression::Reader;
use self::operation::Translator;
pub use self::operation::event_text;
use self::statement::{Cutter, Definition};
use self::term::Term;
use self::variables::Variables;
use super::Subject;
use super::language::{Event, Machine, Stmt};
use super::text::{self, Names, fill};

const MODEL: &str = include_str!("../../coq/templates/Model.v");
const PROPERTIES: &str = include_str!("../../coq/templates/Properties.v");

pub struct Model {
    pub machine: Machine,
    pub variables: Variables,
    pub names: Names,
    pub has_loop: bool,
    /// The atoms, connectors and priorities.
    architecture: String,
    /// The system, as an argument of `Observed`, and its monitors.
    observation: String,
    /// They are written last, since a proof tells how many passes their loops need.
    code: Vec<Definition>,
    monitors: Vec<Definition>,
}

/// Gives each action a definition.
struct Coder<'a> {
    translator: Translator<'a>,
    cutter: Cutter<'a>,
}

/// A statement, with the name of its definition.
type Named = (String, Stmt);

impl Coder<'_> {
    fn actions<'c>(
        &mut self,
        wish: &str,
        remark: String,
        actions: impl IntoIterator<Item = &'c Action>,
    ) -> Named {
        let body: Vec<_> = actions
            .into_iter()
            .flat_map(|action| flow::statements(&mut self.translator, action))
            .collect();
        if body.is_empty() {
            ("Skip".to_owned(), Stmt::skip())
        } else {
            self.cutter.define(wish, remark, body, &[])
        }
    }

    fn monitor(&mut self, monitor: &Monitor) -> (String, (Observation, Stmt)) {
        let system = self.translator.system;
        let (wish, remark) = match monitor.property.map(|id| &system.properties[id].name) {
            Some(name) => {
                (format!("monitor_{name}"), format!("the monitor of the property {name}"))
            }
            None => ("assumptions".to_owned(), "what is assumed of the environment".to_owned()),
        };
        let (name, body) = self.actions(&wish, remark, &monitor.clauses);
        let word = if monitor.observes == Observation::Scans { "EachScan" } else { "EachStep" };
        (format!("{word} {name}"), (monitor.observes, body))
    }
}

impl Model {
    /// With the monitors that report `events`. Fails with the reason why there can be no model.
    pub fn new(subject: &Subject, events: &[Event]) -> Result<Model, String> {
        let (system, mut names, mut code) = (subject.system, Names::default(), Vec::new());
        let is_needed = |monitor: &&Monitor| {
            monitor.property.is_none_or(|id| events.contains(&Event::Violation(id)))
        };
        let monitors: Vec<_> = system.monitors.iter().filter(is_needed).collect();
        let variables = Variables::new(system, &monitors, &mut names)?;
        let mut coder = Coder {
            translator: Translator {
                system,
                variables: &variables,
                events,
                has_loop: false,
                reader: Reader::new(system, &variables),
            },
            cutter: Cutter {
                units: subject.units,
                sources: subject.sources,
                names: &mut names,
                definitions: &mut code,
            },
        };
        let (architecture, bip) = Architecture::new(&mut coder).finish();
        let of_model = coder.cutter.definitions.len();
        let (start, prologue) = coder.actions(
            "remember_start",
            "what `prev` is at the first observation".to_owned(),
            &system.start,
        );
        let (listed, observers): (Vec<_>, Vec<_>) =
            monitors.into_iter().map(|monitor| coder.monitor(monitor)).unzip();
        if coder.translator.reader.has_real {
            return Err(
                "the model computes with REAL values, which a certificate cannot hold".to_owned()
            );
        }
        let has_loop = coder.translator.has_loop;
        let machine = bip
            .observed(prologue, &observers)
            .ok_or("the priorities form too many chains for a certificate")?;
        let (observation, monitors) =
            (format!("{start} {}", text::column(listed)), code.split_off(of_model));
        Ok(Model { machine, variables, names, has_loop, architecture, observation, code, monitors })
    }

    /// The text of `Model.v`.
    pub fn text(&self, subject: &Subject) -> String {
        let each = |line: &dyn Fn(&str, Term) -> String, separator: &str| {
            let lines = self
                .variables
                .all
                .iter()
                .map(|one| line(&one.name, Term::number(one.initial.clone())));
            Vec::from_iter(lines).join(separator)
        };
        fill(
            MODEL,
            &[
                ("variables", self.variables.definitions(subject.system).trim_end()),
                ("fields", &each(&|name, _| format!("{name} : Z"), ";\n    ")),
                (
                    "initial",
                    &each(&|name, initial| format!("State.{name} := {}", initial.text), ";\n  "),
                ),
                ("stored", &each(&|name, _| format!("({name}, State.{name} state)"), ";\n  ")),
                ("read", &each(&|name, _| format!("State.{name} := read state {name}"), ";\n  ")),
                ("code", &definitions(&self.code, subject.sources)),
                ("architecture", &self.architecture),
            ],
        )
    }

    /// The text of `Properties.v`. `folder` is the logical path of the model, with its dot.
    pub fn properties(&self, subject: &Subject, folder: &str) -> String {
        let monitors = definitions(&self.monitors, subject.sources);
        fill(
            PROPERTIES,
            &[("folder", folder), ("monitors", &monitors), ("observation", &self.observation)],
        )
    }
}

fn definitions(all: &[Definition], sources: &Sources) -> String {
    Vec::from_iter(all.iter().map(|definition| definition.text(sources))).join("\n")
}
