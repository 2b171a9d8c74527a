//! Reading the values of a YAML file: keys, words, files, and code in Structured Text.

use std::path::Path;

use plcbip_components::{
    Action, AtomId, Diagnostic, Diagnostics, Excerpt, Expr, FileId, Name, Span, Time, Timebase,
    Type,
};
use plcbip_connectors::{Dating, Meaning};
use plcbip_software::check::Permits;
use plcbip_software::lower::Context;
use plcbip_software::syntax::{self, Ident};
use plcbip_software::{Binding, Checked, Checker, Lowering, Namespace, parse, typed};
use rustc_hash::FxHashSet;

use super::Loader;
use crate::yaml::{Kind, Node};

/// The entries of a map. A key that stands twice is an error.
pub fn entries<'n>(node: &'n Node, diagnostics: &mut Diagnostics) -> Vec<&'n (Node, Node)> {
    let all: &[_] = match &node.kind {
        Kind::Map(all) => all,
        Kind::Empty => &[],
        _ => {
            diagnostics.push(Diagnostic::error(
                node.span,
                format!("expected keys with values, found {}", node.describe()),
            ));
            &[]
        }
    };
    let mut seen = FxHashSet::default();
    let is_first = |(key, _): &&(Node, Node)| {
        let is_new = seen.insert(Name::from(key.text().unwrap_or_default()));
        diagnostics
            .extend((!is_new).then(|| {
                Diagnostic::error(key.span, format!("{} is given twice", key.describe()))
            }));
        is_new
    };
    all.iter().filter(is_first).collect()
}

/// Reports each key of a map that is not among `known`.
pub fn check_keys(node: &Node, known: &[&str], diagnostics: &mut Diagnostics) {
    for (key, value) in entries(node, diagnostics) {
        let text = key.text().unwrap_or_default();
        if known.iter().any(|known| key.is(known)) {
            continue;
        }
        let error = Diagnostic::error(key.span, format!("there is no key {} here", key.describe()));
        let is_split_code = matches!(value.kind, Kind::Empty)
            && !text.chars().all(|c| c.is_alphabetic() || c == '_');
        diagnostics.push(match is_split_code {
            _ if text.contains('\u{A0}') => error.hint(crate::yaml::NO_BREAK_SPACE),
            true => error.hint("inside `{ }`, code with a comma needs quotes around it"),
            false => error.hint(format!("the keys are {}", known.join(", "))).suggest(text, known),
        });
    }
}

/// One of a fixed set of words.
pub fn word<T: Copy>(node: &Node, choices: &[(&str, T)]) -> Checked<T> {
    let words = || choices.iter().map(|(word, _)| *word);
    choices.iter().find(|(word, _)| node.is(word)).map(|(_, value)| *value).ok_or_else(|| {
        let message = format!(
            "expected {}, found {}",
            words().collect::<Vec<_>>().join(" or "),
            node.describe()
        );
        Diagnostic::error(node.span, message).suggest(node.text().unwrap_or_default(), words())
    })
}

impl Loader {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.project.diagnostics.push(diagnostic);
    }

    /// Records an error, and gives `None` for the caller to return.
    pub fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.keep(Err(Diagnostic::error(span, message)))
    }

    pub fn keep<T>(&mut self, result: Checked<T>) -> Option<T> {
        self.project.diagnostics.keep(result)
    }

    /// The entries of a map that may be missing. A key that stands twice is an error.
    pub fn entries<'n>(&mut self, node: Option<&'n Node>) -> Vec<&'n (Node, Node)> {
        node.map_or(Vec::new(), |node| entries(node, &mut self.project.diagnostics))
    }

    pub fn check_keys(&mut self, node: &Node, known: &[&str]) {
        check_keys(node, known, &mut self.project.diagnostics);
    }

    pub fn required<'n>(&mut self, map: &'n Node, key: &str) -> Option<&'n Node> {
        map.get(key).or_else(|| self.refuse(map.span, format!("this needs `{key}`")))
    }

    pub fn word<T: Copy>(&mut self, node: &Node, choices: &[(&str, T)]) -> Option<T> {
        self.keep(word(node, choices))
    }

    pub fn text<'n>(&mut self, node: &'n Node) -> Option<&'n str> {
        node.text().or_else(|| {
            self.refuse(node.span, format!("expected a single value, found {}", node.describe()))
        })
    }

    /// Reads the file whose path, relative to `folder`, a node holds.
    pub fn file(&mut self, node: &Node, folder: &Path) -> Option<FileId> {
        let path = folder.join(self.text(node)?.replace('\\', "/"));
        let text = self.keep(
            crate::text::read(&path).map_err(|reason| Diagnostic::error(node.span, reason)),
        )?;
        self.files.push(path.clone());
        Some(self.sources.add(path, &text))
    }

    pub fn excerpt<'n>(&mut self, node: &'n Node) -> Option<Excerpt<'n>> {
        let text = self.text(node)?;
        Some(Excerpt::decoded(text, self.sources.quote(node.span).unwrap_or_default(), node.span))
    }

    /// Reads a scalar with one of the functions of [`parse`].
    pub fn parse<T>(&mut self, node: &Node, read: fn(&Excerpt) -> Checked<T>) -> Option<T> {
        let excerpt = self.excerpt(node)?;
        self.keep(read(&excerpt))
    }

    pub fn ident(&mut self, node: &Node) -> Option<Ident> {
        self.parse(node, parse::ident)
    }

    pub fn expression(&mut self, node: &Node) -> Option<syntax::Expr> {
        self.parse(node, parse::expression)
    }

    /// Statements, as one text or a list of texts.
    pub fn statements(&mut self, node: &Node) -> Vec<syntax::Statement> {
        let mut all = Vec::new();
        for item in node.items() {
            let (statements, errors) =
                self.excerpt(item).map(|excerpt| parse::action(&excerpt)).unwrap_or_default();
            self.project.diagnostics.extend(errors);
            all.extend(statements);
        }
        all
    }

    /// Runs `check` on a checker that sees `scopes`, and records its error.
    pub fn check<T>(
        &mut self,
        scopes: &[&Namespace],
        check: impl FnOnce(&mut Checker) -> Checked<T>,
    ) -> Option<T> {
        let scopes: Vec<_> = scopes.iter().copied().chain([&self.constants]).collect();
        let result =
            check(&mut Checker::of_scenario(&mut self.project, &scopes, Permits::default()));
        self.keep(result)
    }

    /// A constant expression over the scenario's constants, as `read` gives it.
    fn constant<T>(
        &mut self,
        node: &Node,
        read: impl FnOnce(&mut Checker, &syntax::Expr) -> Checked<T>,
    ) -> Option<T> {
        let expr = self.expression(node)?;
        self.check(&[], |checker| read(checker, &expr))
    }

    /// A constant duration that is not negative.
    pub fn duration(&mut self, node: &Node) -> Option<Time> {
        if node.is("0") {
            return Some(Time::ZERO);
        }
        let time = self.constant(node, |checker, expr| checker.constant_duration(expr))?;
        if time < Time::ZERO {
            self.refuse(node.span, "this time cannot be negative")
        } else {
            Some(time)
        }
    }

    /// A constant whole number that `T` can hold.
    pub fn number<T: TryFrom<i128>>(&mut self, node: &Node) -> Option<T> {
        let number = self.constant(node, |checker, expr| checker.constant_integer(expr))?;
        T::try_from(number)
            .ok()
            .or_else(|| self.refuse(node.span, format!("{number} is out of range here")))
    }

    pub fn flag(&mut self, node: &Node) -> Option<bool> {
        let words = [("yes", true), ("on", true), ("no", false), ("off", false)];
        word(node, &words).ok().or_else(|| {
            Some(
                self.constant(node, |checker, expr| checker.condition(expr))?.as_constant()
                    == Some(1),
            )
        })
    }

    /// `now` and `dt`.
    pub fn time_names(tick: Time, timebase: Timebase) -> Namespace {
        let dt = typed::Expr::constant(tick.word(), Type::TIME, Span::NOWHERE);
        let now = Binding::computed(Expr::Now(timebase), Type::TIME);
        Namespace::from_iter([("now".into(), now), ("dt".into(), Binding::Value(dt.into()))])
    }

    /// The context of the environment's own code, whose runtime errors are faults.
    pub fn context(&self, name: Name, owner: Option<AtomId>) -> Context {
        let overflow = self.system.properties.position(|property| property.name.is("no_overflow"));
        let period = self.system.timing.tick().unwrap_or_default();
        Context { name, owner, failure: Meaning::Fault, dating: Dating::Wall, overflow, period }
    }

    /// Lowers a condition that is read as a guard.
    pub fn guard(&mut self, condition: &typed::Expr) -> Option<Expr> {
        let context = Context { overflow: None, ..self.context(Name::default(), None) };
        let result = Lowering::new(&mut self.project, &mut self.system, context).pure(condition);
        self.keep(result)
    }

    pub fn action(&mut self, code: &typed::Code, name: Name, owner: Option<AtomId>) -> Action {
        let context = self.context(name, owner);
        let mut lowering = Lowering::new(&mut self.project, &mut self.system, context);
        lowering.code(code);
        lowering.finish_action()
    }
}
