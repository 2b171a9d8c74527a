//! Connectors and priorities: families, hierarchy, and what a connector may read and write.

mod clause;
mod entry;
mod priority;

use std::rc::Rc;

use plcbip_components::{Diagnostic, Expr, Name, Slot, Span};
use plcbip_connectors::{Connector, InteractionId, Member, Part, Participation, PortRef, Role};
use plcbip_software::check::Mention;
use plcbip_software::syntax::{self, Binder, Ident};
use plcbip_software::typed::{self, Root};
use plcbip_software::{Binding, Namespace, Value};
use rustc_hash::FxHashSet;

use super::Loader;
use super::compound::{COUNT_LIMIT, DEPTH_LIMIT, Plant};

/// What a connector can name as a member.
#[derive(Clone)]
pub enum End {
    Port(PortRef, Rc<[Export]>),
    /// A position in [`Plant::drafts`].
    Connector(usize),
}

pub struct Export {
    pub name: Name,
    pub binding: Binding,
}

/// The connectors and priorities of a compound, as they are written.
pub struct Glue {
    connectors: Vec<Rc<ConnectorEntry>>,
    priorities: Vec<PriorityEntry>,
}

struct ConnectorEntry {
    name: Ident,
    ranges: Vec<Binder>,
    members: Vec<MemberEntry>,
    clause: Clause,
}

struct MemberEntry {
    participation: Participation,
    ranges: Vec<Binder>,
    path: syntax::Expr,
    clause: Clause,
}

/// `when` and `do`.
#[derive(Default)]
struct Clause {
    guard: Option<syntax::Expr>,
    action: Vec<syntax::Statement>,
}

struct PriorityEntry {
    ranges: Vec<Binder>,
    low: Vec<syntax::Expr>,
    high: Vec<syntax::Expr>,
    guard: Option<syntax::Expr>,
    span: Span,
}

/// One connector of a family. It is built when all are known, as they can name each other.
pub struct Draft {
    name: Name,
    entry: Rc<ConnectorEntry>,
    compound: Name,
    scope: Rc<Namespace>,
    bound: Namespace,
    /// Whether it fires only as a part of another.
    is_inner: bool,
    /// Whether that other one can fire without it.
    is_optional: bool,
    is_started: bool,
    built: Option<Built>,
    /// The interactions that it is, or is a part of.
    pub interactions: Vec<InteractionId>,
}

/// A member or a connector, with the variables that its ports export.
#[derive(Clone)]
struct Built {
    part: Part,
    /// The first slot of each, and whether its port takes part whenever this does.
    exports: Vec<(Slot, bool)>,
    drafts: Vec<usize>,
    /// The levels of connectors in it.
    depth: usize,
}

impl Loader {
    /// Each combination of the values of `ranges`, added to `bound`. A range may depend on earlier ones.
    fn combinations(
        &mut self,
        ranges: &[Binder],
        bound: &Namespace,
        scope: &Namespace,
    ) -> Vec<Namespace> {
        let mut combinations = vec![bound.clone()];
        for binder in ranges {
            let mut longer = Vec::new();
            for earlier in combinations {
                let values = self.check(&[&earlier, scope], |checker| checker.binder_range(binder));
                for value in values.into_iter().flatten() {
                    if longer.len() == COUNT_LIMIT {
                        return self
                            .refuse(
                                binder.name.span,
                                format!("this has more than {COUNT_LIMIT} values"),
                            )
                            .unwrap_or_default();
                    }
                    let mut combination = earlier.clone();
                    combination.insert(
                        binder.name.name.clone(),
                        Binding::Value(Value::Integer(value, binder.name.span)),
                    );
                    longer.push(combination);
                }
            }
            combinations = longer;
        }
        combinations
    }

    /// Adds the connectors and priorities of one instance of a compound.
    pub(super) fn add_glue(
        &mut self,
        plant: &mut Plant,
        compound: &Name,
        glue: &Glue,
        scope: &Rc<Namespace>,
    ) {
        for entry in &glue.connectors {
            let (family, first) = (compound.join(&entry.name.name), plant.drafts.len());
            for bound in self.combinations(&entry.ranges, &Namespace::default(), scope) {
                let number = |binding: &Binding| {
                    if let Binding::Value(Value::Integer(number, _)) = binding {
                        Some(number.to_string())
                    } else {
                        None
                    }
                };
                let numbers: Vec<_> = bound.values().filter_map(number).collect();
                let name = if numbers.is_empty() {
                    family.clone()
                } else {
                    format!("{family}[{}]", numbers.join(",")).into()
                };
                plant.ends.insert(name.clone(), End::Connector(plant.drafts.len()));
                let (entry, compound, scope) = (entry.clone(), compound.clone(), scope.clone());
                plant.drafts.push(Draft {
                    name,
                    entry,
                    compound,
                    scope,
                    bound,
                    is_inner: false,
                    is_optional: false,
                    is_started: false,
                    built: None,
                    interactions: Vec::new(),
                });
            }
            plant.families.insert(family, (first..plant.drafts.len()).collect());
        }
        for entry in &glue.priorities {
            for bound in self.combinations(&entry.ranges, &Namespace::default(), scope) {
                let rule = self.rule(plant, compound, entry, &[&bound, scope]);
                plant.rules.extend(rule);
            }
        }
    }

    /// A path inside a compound, with its indices worked out.
    fn full_path(
        &mut self,
        compound: &Name,
        scopes: &[&Namespace],
        path: &syntax::Expr,
    ) -> Option<Name> {
        let spelling = self.check(scopes, |checker| checker.spelling(path))?;
        Some(compound.join(spelling.replace("][", ",")))
    }

    /// The port or connector that a path names. A connector fires only through what names it.
    pub(super) fn end(
        &mut self,
        plant: &mut Plant,
        compound: &Name,
        scopes: &[&Namespace],
        path: &syntax::Expr,
    ) -> Option<End> {
        let name = self.full_path(compound, scopes, path)?;
        let Some(end) = plant.ends.get(&name) else {
            if let syntax::ExprKind::Member(owner, _) = &*path.kind {
                self.check(scopes, |checker| checker.binding(owner, None))?;
            }
            let error =
                Diagnostic::error(path.span, format!("there is no port or connector `{name}`"));
            let mut known: Vec<_> = plant.ends.keys().map(Name::as_str).take(10_000).collect();
            known.sort_unstable();
            return self.keep(Err(error.suggest(name.as_str(), known)));
        };
        if let End::Connector(draft) = end {
            plant.drafts[*draft].is_inner = true;
        }
        Some(end.clone())
    }

    /// Builds all drafts, and adds those that are a part of no other.
    pub(super) fn add_interactions(&mut self, plant: &mut Plant) {
        for draft in 0..plant.drafts.len() {
            self.build(plant, draft);
        }
        let lone_steps: FxHashSet<_> =
            self.system.interactions.iter().map(|each| each.connector.name.clone()).collect();
        for draft in 0..plant.drafts.len() {
            let outermost = &mut plant.drafts[draft];
            let Some(Built { part: Part::Connector(connector), drafts, .. }) =
                outermost.built.take_if(|_| !outermost.is_inner)
            else {
                continue;
            };
            if lone_steps.contains(&connector.name) {
                self.report(
                    Diagnostic::error(
                        connector.span,
                        format!("`{}` names a component too", connector.name),
                    )
                    .hint("a trace could not tell their steps apart"),
                );
            }
            let id = self.system.add_interaction(Role::Environment, *connector);
            drafts.into_iter().for_each(|inner| plant.drafts[inner].interactions.push(id));
        }
        self.refuse_optional_ranks(plant);
    }

    fn build(&mut self, plant: &mut Plant, draft: usize) {
        if !std::mem::replace(&mut plant.drafts[draft].is_started, true) {
            plant.open_connectors += 1;
            plant.drafts[draft].built = self.connector(plant, draft);
            plant.open_connectors -= 1;
        }
    }

    fn connector(&mut self, plant: &mut Plant, draft: usize) -> Option<Built> {
        let Draft { name, entry, compound, scope, bound, .. } = &plant.drafts[draft];
        let (name, entry, compound, scope, bound) =
            (name.clone(), entry.clone(), compound.clone(), scope.clone(), bound.clone());
        let (mut parts, mut is_whole) = (Vec::new(), true);
        for member in &entry.members {
            for bound in self.combinations(&member.ranges, &bound, &scope) {
                let built = self.part(plant, &compound, &[&bound, &scope], &member.path);
                is_whole &= built.is_some();
                parts.extend(built.map(|built| (member, bound, built)));
            }
        }
        let depth = 1 + parts.iter().map(|(.., built)| built.depth).max().unwrap_or(0);
        let all: Vec<_> = parts.iter().map(|(member, ..)| member.participation).collect();
        let is_certain =
            |member: &MemberEntry| member.participation.is_certain(all.iter().copied());
        if !is_whole || all.iter().all(|each| *each == Participation::Receiver) {
            return is_whole
                .then(|| {
                    self.refuse(entry.name.span, "this connector has no port that could start it")
                })
                .flatten();
        }
        let exports: Vec<_> = parts
            .iter()
            .flat_map(|(member, _, built)| {
                built.exports.iter().map(|&(slot, sure)| (slot, sure && is_certain(member)))
            })
            .collect();
        let readable: FxHashSet<_> = exports.iter().map(|(slot, _)| *slot).collect();
        let writable: FxHashSet<_> =
            exports.iter().filter(|(_, sure)| *sure).map(|(slot, _)| *slot).collect();
        let (mut members, mut drafts) = (Vec::new(), vec![draft]);
        for (member, bound, built) in parts {
            if !is_certain(member) {
                built.drafts.iter().for_each(|inner| plant.drafts[*inner].is_optional = true);
            }
            let may_write =
                |slot| writable.contains(&slot) || built.exports.contains(&(slot, true));
            let access = Access { readable: &readable, may_write: &may_write };
            let (guard, action) =
                self.lower_clause(plant, &[&bound, &scope], &member.clause, &access, || {
                    format!("{name}.member{}", members.len() + 1).into()
                });
            if guard != Expr::FALSE || member.participation != Participation::Receiver {
                members.push(Member {
                    participation: member.participation,
                    part: built.part,
                    guard,
                    action,
                });
                drafts.extend(built.drafts);
            }
        }
        let access = Access { readable: &readable, may_write: &|slot| writable.contains(&slot) };
        let (guard, action) =
            self.lower_clause(plant, &[&bound, &scope], &entry.clause, &access, || name.clone());
        if guard == Expr::FALSE {
            // It never fires, so `when: i <> j` may rule out an atom's meeting with itself.
            drop_repeated_atoms(&mut members);
        }
        let connector = Connector { name, span: entry.name.span, members, guard, action };
        self.check_atoms_differ(&connector)?;
        Some(Built { part: Part::Connector(Box::new(connector)), exports, drafts, depth })
    }

    fn part(
        &mut self,
        plant: &mut Plant,
        compound: &Name,
        scopes: &[&Namespace],
        path: &syntax::Expr,
    ) -> Option<Built> {
        match self.end(plant, compound, scopes, path)? {
            End::Port(port, exports) => {
                let slot = |export: &Export| match &export.binding {
                    Binding::Place(place) => first_slot(&place.clone().load(Span::NOWHERE)),
                    Binding::Value(Value::Typed { expr, .. }) => first_slot(expr),
                    _ => None,
                };
                Some(Built {
                    part: Part::Port(port),
                    exports: exports.iter().filter_map(slot).map(|slot| (slot, true)).collect(),
                    drafts: Vec::new(),
                    depth: 0,
                })
            }
            End::Connector(inner) => {
                let below = plant.drafts[inner].built.as_ref().map_or(0, |built| built.depth);
                if plant.open_connectors + below >= DEPTH_LIMIT {
                    return self.refuse(
                        path.span,
                        format!("connectors are nested more than {DEPTH_LIMIT} deep here"),
                    );
                }
                self.build(plant, inner);
                let built = plant.drafts[inner].built.clone();
                if built.is_none() && !self.project.diagnostics.has_errors() {
                    return self.refuse(
                        path.span,
                        format!("`{}` is a part of itself", plant.drafts[inner].name),
                    );
                }
                built
            }
        }
    }

    fn check_atoms_differ(&mut self, connector: &Connector) -> Option<()> {
        let (mut seen, mut twice) = (FxHashSet::default(), None);
        connector.for_each_port(&mut |port| {
            twice = twice.or((!seen.insert(port.atom)).then_some(port.atom))
        });
        let Some(atom) = twice else { return Some(()) };
        let message =
            format!("`{}` takes part twice in `{}`", self.system.atoms[atom].name, connector.name);
        self.keep(Err(Diagnostic::error(connector.span, message)
            .hint("an atom takes one transition in a step")))
    }
}

fn drop_repeated_atoms(members: &mut Vec<Member>) {
    let mut seen = FxHashSet::default();
    members.retain(|member| match &member.part {
        Part::Port(port) => seen.insert(port.atom),
        Part::Connector(inner) => {
            let mut is_new = true;
            inner.for_each_port(&mut |port| is_new &= seen.insert(port.atom));
            is_new
        }
    });
}

/// The variables that a guard or action of a connector may touch, by their first slots.
struct Access<'a> {
    readable: &'a FxHashSet<Slot>,
    may_write: &'a dyn Fn(Slot) -> bool,
}

impl Access<'_> {
    fn objection(&self, mention: &Mention) -> Option<Diagnostic> {
        let (slot, span) = (first_slot(&mention.value)?, mention.value.span);
        if !self.readable.contains(&slot) {
            let error = Diagnostic::error(span, "no port of this connector exports this");
            return Some(
                error.hint("list the variable under its port, as in `ports: {put: [item]}`"),
            );
        }
        let warning = || {
            Diagnostic::warning(span, "this is written also when its port does not take part")
                .hint("write it in the `do` of that port's own entry")
        };
        (mention.is_written && !(self.may_write)(slot)).then(warning)
    }
}

/// The first slot of the component's variable, or the location, that a path reads.
fn first_slot(value: &typed::Expr) -> Option<Slot> {
    let mut first = None;
    match &*value.kind {
        typed::ExprKind::Load(typed::Place { root: Root::Slot(slot), .. }) => first = Some(*slot),
        typed::ExprKind::Flat(computed) if !matches!(computed, Expr::Now(_)) => {
            computed.for_each_read(&mut |slot| first = Some(slot))
        }
        _ => {}
    }
    first
}
