//! From [`syntax`](crate::syntax) to [`typed`](crate::typed): names, types and constants.
//!
//! An error ends the statement or declaration that it is in, and the next one is checked all the same.

mod call;
mod contract;
mod conversion;
mod declaration;
mod exact;
mod expression;
mod function;
mod implicit;
mod instruction;
mod interface;
mod operator;
mod overlap;
mod path;
mod probes;
mod statement;
mod text;

use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{Diagnostic, Name, Span, Type};

use self::contract::Annotations;
pub use self::declaration::too_large;
pub(crate) use self::exact::{exact, map_terms};
pub(crate) use self::implicit::reads_kept_eno;
pub(crate) use self::operator::lazily;
pub(crate) use self::overlap::Occupancy;
use self::statement::Labels;
use crate::binding::{Binding, Namespace};
use crate::profile::{Arithmetic, Conventions};
use crate::project::Project;
use crate::typed::{Code, Expr, Interface, Place, PouId, Root, Statement, TemporaryId};

pub type Checked<T> = Result<T, Diagnostic>;

/// What an expression may use, beyond the names in its scope.
#[derive(Clone, Copy, Debug, Default)]
pub struct Permits {
    /// The PLC's globals and direct addresses.
    pub globals: bool,
    pub choose: bool,
    /// `prev`, `rose`, `fell` and `held`.
    pub history: bool,
}

/// A variable or location that an expression names.
#[derive(Clone, Debug)]
pub struct Mention {
    /// With its indices worked out. `None` if one is not constant.
    pub path: Option<String>,
    pub value: Expr,
    pub is_written: bool,
}

pub struct Checker<'a> {
    project: &'a mut Project,
    /// The POU whose code this is.
    pou: Option<(PouId, Arc<Interface>)>,
    /// The POU whose annotation uses the definition that is being expanded.
    caller: Option<(PouId, Arc<Interface>)>,
    /// The action of the POU, unless this is its body.
    action: Option<usize>,
    /// The first that has a name decides.
    scopes: &'a [&'a Namespace],
    /// Hides all else: bound variables, and IL's current result.
    overlay: Namespace,
    permits: Permits,
    conventions: Conventions,
    arithmetic: Arithmetic,
    temporaries: IndexVec<TemporaryId, Type>,
    labels: Labels,
    annotations: Annotations,
    enclosing_loops: usize,
    /// Whether the statements at hand are not the user's, so that coverage passes over them.
    is_generated: bool,
    /// The instances of quantifiers' bodies that were checked so far.
    expansions: usize,
    /// The calls around the present expression that each hold their operand twice.
    doublings: usize,
    /// Kept only for a scenario's expressions.
    mentions: Option<Vec<Mention>>,
}

impl<'a> Checker<'a> {
    pub(crate) fn of_declarations(project: &'a mut Project) -> Self {
        Checker {
            pou: None,
            caller: None,
            action: None,
            scopes: &[],
            overlay: Namespace::default(),
            permits: Permits { globals: true, ..Permits::default() },
            conventions: project.conventions,
            arithmetic: project.options.arithmetic,
            temporaries: IndexVec::new(),
            labels: Labels::default(),
            annotations: Annotations::default(),
            enclosing_loops: 0,
            is_generated: false,
            expansions: 0,
            doublings: 0,
            mentions: None,
            project,
        }
    }

    pub(crate) fn of_pou(project: &'a mut Project, pou: PouId, interface: Arc<Interface>) -> Self {
        let mut checker =
            Checker { pou: Some((pou, interface)), ..Checker::of_declarations(project) };
        // The library is written for the standard's `FOR`.
        checker.conventions.for_stops_on_last_value &= !checker.is_standard();
        checker
    }

    pub fn of_scenario(
        project: &'a mut Project,
        scopes: &'a [&'a Namespace],
        permits: Permits,
    ) -> Self {
        let (conventions, mentions) = (Conventions::of_scenarios(), Some(Vec::new()));
        Checker { scopes, permits, conventions, mentions, ..Checker::of_declarations(project) }
    }

    /// What the expressions that were checked so far name, in order.
    pub fn take_mentions(&mut self) -> Vec<Mention> {
        self.mentions.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Joins statements with the temporaries that they, and all expressions so far, need.
    pub fn into_code(mut self, statements: Vec<Statement>) -> Code {
        self.close_labels();
        let (temporaries, contract) = (self.temporaries, self.annotations.contract);
        Code { statements, actions: Vec::new(), temporaries, contract }
    }

    fn temporary(&mut self, ty: Type) -> Place {
        Place::new(Root::Temporary(self.temporaries.push(ty.clone())), ty)
    }

    /// Runs `check` with `name` standing for `binding`.
    fn with_binding<T>(
        &mut self,
        name: &Name,
        binding: Binding,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let hidden = self.overlay.insert(name.clone(), binding);
        let result = check(self);
        match hidden {
            Some(hidden) => self.overlay.insert(name.clone(), hidden),
            None => self.overlay.swap_remove(name),
        };
        result
    }

    /// Runs `check` with operators that act as functions: they evaluate both operands, and wrap at
    /// their type.
    fn strictly<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (arithmetic, conventions) = (self.arithmetic, self.conventions);
        if !self.is_exact() {
            self.arithmetic = Arithmetic::Narrow;
        }
        self.conventions.short_circuits = false;
        self.conventions.real_literals_are_double = false;
        let result = check(self);
        (self.arithmetic, self.conventions) = (arithmetic, conventions);
        result
    }

    fn is_in_scenario(&self) -> bool {
        self.mentions.is_some()
    }

    /// Whether this is code of the standard library.
    fn is_standard(&self) -> bool {
        self.pou.as_ref().is_some_and(|(pou, _)| self.project.pous[*pou].is_standard)
    }

    fn keep<T>(&mut self, result: Checked<T>) -> Option<T> {
        self.project.diagnostics.keep(result)
    }
}

fn fail<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::error(span, message))
}
