//! The text of `Specs.v`, and the names in it.

mod notation;

use std::fmt::Write;

use index_vec::IndexVec;
use plcbip_components::{Sources, Span};
use plcbip_connectors::streams::{
    ClauseKind, Domain, Hop, Record, RecordId, Records, Signal, Term,
};

use crate::certificate::text::{self, Names, comment, fill};

const SPECS: &str = include_str!("../../../coq/templates/Specs.v");
const RESERVED: &str = include_str!("../../../coq/reserved-in-specs.txt");

pub struct Modules<'a> {
    records: &'a Records,
    sources: &'a Sources,
    all: IndexVec<RecordId, Module>,
}

/// The identifiers for one record.
pub struct Module {
    pub name: String,
    pub fields: Vec<FieldNames>,
    pub parts: Vec<PartNames>,
    pub clauses: Vec<ClauseNames>,
    pub links: Vec<String>,
    /// The field of `follows` that holds the transitions.
    pub moves: String,
    /// The field that holds `declared`, for each kind of premise.
    pub declared: [String; 3],
}

pub struct FieldNames {
    name: String,
    pub range: String,
    pub at_first: String,
}

pub struct PartNames {
    name: String,
    pub declared: String,
    pub spec: String,
}

pub struct ClauseNames {
    pub name: String,
    pub kept: String,
}

/// Writes the terms of one record, whose signals are `s` and whose clock is `c`.
#[derive(Clone, Copy)]
pub struct View<'a> {
    modules: &'a Modules<'a>,
    root: RecordId,
    is_inside: bool,
}

fn names() -> Names {
    let mut names = Names::default();
    names.reserve(RESERVED);
    names
}

pub fn number(value: i128) -> String {
    if value < 0 { format!("({value})") } else { value.to_string() }
}

/// A proof about one member of a family, from one about each.
pub fn member(proof: String, hop: Hop) -> String {
    hop.member.map_or(proof.clone(), |member| format!("({proof} {member} eq_refl)"))
}

impl Module {
    /// The spec's own names come first, so that they stay as they are.
    fn new(record: &Record, name: String) -> Module {
        let mut names = names();
        let fields = Vec::from_iter(record.fields.iter().map(|each| names.fresh(&each.name)));
        let parts = Vec::from_iter(record.parts.iter().map(|each| names.fresh(&each.name)));
        let clauses = Vec::from_iter(record.clauses.iter().map(|each| names.fresh(&each.name)));
        let mut fresh = |wish: String| names.fresh(wish);
        let field = |name| {
            let (range, at_first) =
                (fresh(format!("{name}_range")), fresh(format!("{name}_at_first")));
            FieldNames { name, range, at_first }
        };
        let fields = fields.into_iter().map(field).collect();
        let part = |name| {
            let (declared, spec) =
                (fresh(format!("{name}_declared")), fresh(format!("{name}_spec")));
            PartNames { name, declared, spec }
        };
        let parts = parts.into_iter().map(part).collect();
        let clause = |name| ClauseNames { kept: fresh(format!("keeps_{name}")), name };
        let clauses = clauses.into_iter().map(clause).collect();
        let links = record.links.iter().map(|link| fresh(format!("to_{}", link.target))).collect();
        let [moves, composed, follows] =
            ["moves", "whole_declared", "machine_declared"].map(|wish| fresh(wish.to_owned()));
        let declared = [composed, follows, "is_declared".to_owned()];
        Module { name, fields, parts, clauses, links, moves, declared }
    }
}

impl<'a> Modules<'a> {
    pub(super) fn new(records: &'a Records, sources: &'a Sources) -> Self {
        let mut names = names();
        let all = records.all.iter().map(|record| Module::new(record, names.fresh(&record.name)));
        Modules { records, sources, all: all.collect() }
    }

    pub(super) fn outside(&self, root: RecordId) -> View<'_> {
        View { modules: self, root, is_inside: false }
    }

    pub(super) fn text(&self) -> String {
        let module = |root| View { modules: self, root, is_inside: true }.text();
        let modules: String = self.all.indices().map(module).collect();
        let [shortest, longest] = self.records.cycle.map(number);
        let unit = self.records.unit.0.to_string();
        let values = [
            ("unit", &*unit),
            ("shortest", &shortest),
            ("longest", &longest),
            ("modules", &modules),
        ];
        fill(SPECS, &values)
    }
}

/// A record. An entry is a comment, which may be empty, and perhaps a field.
fn record(head: &str, entries: Vec<(String, Option<String>)>) -> String {
    let (mut text, mut last) = (format!("\n  Record {head} := {{\n"), String::new());
    for (remark, field) in entries {
        if remark != last {
            text += &remark;
        }
        field.into_iter().for_each(|field| _ = writeln!(text, "    {field};"));
        last = remark;
    }
    text + "  }.\n"
}

impl<'a> View<'a> {
    pub fn records(self) -> &'a Records {
        self.modules.records
    }

    pub fn record(self, route: &[Hop]) -> &'a Record {
        &self.records().all[self.records().at(self.root, route)]
    }

    pub fn module(self, route: &[Hop]) -> &'a Module {
        &self.modules.all[self.records().at(self.root, route)]
    }

    /// The name of the module at the end of a route.
    pub fn path(self, route: &[Hop]) -> String {
        format!("{}{}", if self.is_inside { "" } else { "Specs." }, self.module(route).name)
    }

    fn qualified(self, route: &[Hop], name: &str) -> String {
        if self.is_inside && route.is_empty() {
            return name.to_owned();
        }
        format!("{}.{name}", self.path(route))
    }

    /// The signals at the end of a route.
    fn signals(self, route: &[Hop]) -> String {
        let Some((hop, before)) = route.split_last() else { return "s".to_owned() };
        let part = self.qualified(before, &self.module(before).parts[hop.part].name);
        let whole = format!("{}.({part})", self.signals(before));
        hop.member.map_or(whole.clone(), |member| format!("({whole} {member})"))
    }

    fn field(self, route: &[Hop], field: usize) -> String {
        let name = self.qualified(route, &self.module(route).fields[field].name);
        format!("{}.({name})", self.signals(route))
    }

    /// That a parameter has a value.
    pub fn argument(self, (field, value): (usize, i128)) -> String {
        let value = match self.record(&[]).fields[field].domain {
            Domain::Flags => (value != 0).to_string(),
            Domain::Numbers(_) => format!("{}%Z", number(value)),
        };
        format!("{} = {value}", self.field(&[], field))
    }

    /// A line with a comment that shows a source line.
    pub fn quote(self, span: Span, indent: &str) -> String {
        text::quote(self.modules.sources, span)
            .map_or(String::new(), |all| format!("{indent}{all}\n"))
    }

    fn text(self) -> String {
        let (own, name) = (self.record(&[]), &self.module(&[]).name);
        let is_compound = !own.parts.is_empty() || !own.links.is_empty();
        let sections = [
            self.declarations(),
            self.clauses(),
            self.promises(),
            if is_compound { self.composition() } else { String::new() },
        ];
        let body = sections.concat();
        format!("\n{}Module {name}.{body}End {name}.\n", self.quote(own.span, ""))
    }

    /// A field that says `fact` of a part, or of each member of a family.
    fn of_part(self, part: usize, field: &str, fact: &str) -> (String, Option<String>) {
        let (own, name) = (&self.record(&[]).parts[part], &self.module(&[]).parts[part].name);
        let fact = format!("{}.{fact}", self.modules.all[own.record].name);
        let field = match own.size {
            Some(size) => format!("{field} : each {size} (fun i => {fact} (s.({name}) i))"),
            None => format!("{field} : {fact} s.({name})"),
        };
        (String::new(), Some(field))
    }

    fn declarations(self) -> String {
        let (own, module) = (self.record(&[]), self.module(&[]));
        let (mut signals, mut facts) = (Vec::new(), Vec::new());
        for (position, (field, names)) in own.fields.iter().zip(&module.fields).enumerate() {
            let (domain, route) = (field.domain, Vec::new());
            let stream = if field.initial.is_some() { "stream " } else { "" };
            let sort = if domain == Domain::Flags { "bool" } else { "Z" };
            signals.push((
                self.quote(field.span, "    "),
                Some(format!("{} : {stream}{sort}", names.name)),
            ));
            let signal = Term::Signal(Signal { route, field: position, domain });
            if let Domain::Numbers(bounds) = domain {
                let ([low, high], signal) = (bounds.map(number), self.operand(&signal));
                facts.push(format!("{} : between {low} {high} {signal}", names.range));
            }
            let first =
                field.initial.map(|value| self.operand(&signal.equals(domain.constant(value))));
            facts.extend(first.map(|first| format!("{} : initially {first}", names.at_first)));
        }
        let mut facts = Vec::from_iter(facts.into_iter().map(|fact| (String::new(), Some(fact))));
        for (position, (part, names)) in own.parts.iter().zip(&module.parts).enumerate() {
            let (family, spec) =
                (part.size.map_or("", |_| "Z -> "), &self.modules.all[part.record].name);
            let field = format!("{} : {family}{spec}.signals", names.name);
            signals.push((self.quote(part.span, "    "), Some(field)));
            facts.push(self.of_part(position, &names.declared, "declared"));
        }
        record("signals : Type", signals) + &record("declared (s : signals) : Prop", facts)
    }

    fn clauses(self) -> String {
        let (own, module, mut text) = (self.record(&[]), self.module(&[]), String::new());
        for (clause, ClauseNames { name, .. }) in own.clauses.iter().zip(&module.clauses) {
            let definition = match &clause.condition {
                Ok(term) => {
                    format!(
                        "Definition {name} (c : cycle) (s : signals) :=\n    {}.",
                        self.bare(term)
                    )
                }
                Err(reason) => comment(format!("Left out: {reason}.")),
            };
            _ = writeln!(text, "\n{}  {definition}", self.quote(clause.span, "  "));
        }
        let assumed = own.stated(&[ClauseKind::Assumption]);
        let assumed = text::list(assumed.map(|(at, _)| format!("{} c s", module.clauses[at].name)));
        text + &format!("\n  Definition assumptions (c : cycle) (s : signals) := all {assumed}.\n")
    }

    fn promises(self) -> String {
        let (own, module) = (self.record(&[]), self.module(&[]));
        let kept = |field: &str, at: usize| {
            format!("{field} : ensures (assumptions c s) ({} c s)", module.clauses[at].name)
        };
        let of = |name: &str, declared: &str, fields: Vec<String>| {
            let fields = [format!("{declared} : declared s")].into_iter().chain(fields);
            let head = format!("{name} (c : cycle) (s : signals) : Prop");
            record(&head, fields.map(|field| (String::new(), Some(field))).collect())
        };
        let promises = own.stated(&[ClauseKind::Machine, ClauseKind::Guarantee]);
        let promises = promises.map(|(at, _)| kept(&module.clauses[at].kept, at)).collect();
        let mut text = of("spec", &module.declared[2], promises);
        let has = |kind| own.clauses.iter().any(|clause| clause.kind == kind);
        if has(ClauseKind::Machine) && has(ClauseKind::Guarantee) {
            let moves = own.stated(&[ClauseKind::Machine]).map(|(at, _)| kept(&module.moves, at));
            text += &of("follows", &module.declared[1], moves.collect());
        }
        text
    }

    fn composition(self) -> String {
        let (own, module) = (self.record(&[]), self.module(&[]));
        let mut fields =
            vec![(String::new(), Some(format!("{} : declared s", module.declared[0])))];
        let parts = module.parts.iter().enumerate();
        fields.extend(parts.map(|(at, names)| self.of_part(at, &names.spec, "spec c")));
        for (link, name) in own.links.iter().zip(&module.links) {
            let quote = self.quote(link.span, "    ");
            let when = if link.is_argument { "forever" } else { "always" };
            fields.push(match &link.equation {
                Ok(term) => (quote, Some(format!("{name} : {when} {}", self.operand(term)))),
                Err(reason) => {
                    (format!("{quote}    {}\n", comment(format!("Left out: {reason}."))), None)
                }
            });
        }
        let assumed = |hop| format!("{}.assumptions c {}", self.path(&[hop]), self.signals(&[hop]));
        let assumed = text::column(own.hops().map(assumed)).replace('\n', "\n  ");
        record("composed (c : cycle) (s : signals) : Prop", fields)
            + &format!(
                "\n  Definition parts_assumptions (c : cycle) (s : signals) := all {assumed}.\n"
            )
    }
}
