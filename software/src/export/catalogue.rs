//! All that the exported code turns out to need: POUs, types, globals and the time.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use plcbip_components::{Name, Span, Time, Type};
use rustc_hash::FxHashSet;

use super::names::{Names, is_hidden};
use super::plain::{Call, Labels, Statement, Term};
use super::{Language, Outline, indented, refuse};
use crate::address::Address;
use crate::check::Checked;
use crate::project::Project;
use crate::syntax::{PouKind, Section};
use crate::typed::{Datum, GlobalId, PouId, Routine};

/// The preset of the timer that tells the time: 270 years.
const FOREVER: &str = "T#100000d";

pub struct Catalogue<'a> {
    pub project: &'a mut Project,
    pub language: Language,
    pub period: Option<Time>,
    pub names: Names,
    pub pous: IndexMap<PouId, Draft>,
    pub globals: Vec<(GlobalId, Declaration)>,
    /// The global TON whose `ET` is the time, once a clock needs it.
    pub clock: Option<Declaration>,
    roots: Vec<PouId>,
    routines: IndexSet<Routine>,
    translated: usize,
    /// Each with its name and its declaration, after those that it is made of.
    types: Vec<(Type, String, String)>,
}

#[derive(Clone)]
pub struct Declaration {
    pub name: String,
    pub section: Section,
    pub is_constant: bool,
    pub address: Option<Address>,
    pub datum: Datum,
}

/// A POU that is being put together.
#[derive(Default)]
pub struct Draft {
    /// `None` if nothing calls it.
    pub body: Option<Vec<Statement>>,
    /// The actions that other POUs call, by their positions.
    pub actions: Vec<(usize, Vec<Statement>)>,
    /// The input through which they name the action, counted from 1.
    pub selector: Option<String>,
    /// The variables that other POUs write, which must be inputs for that.
    pub opened: FxHashSet<Name>,
    /// The name of the copy that stands for a standard block.
    pub alias: Option<String>,
    pub added: IndexMap<String, Declaration>,
    pub callees: IndexSet<PouId>,
    pub labels: Labels,
}

impl Declaration {
    pub fn new(name: String, section: Section, ty: Type) -> Declaration {
        Declaration { name, section, is_constant: false, address: None, datum: default_of(ty) }
    }

    pub fn external(&self) -> Declaration {
        Declaration { section: Section::External, address: None, ..self.clone() }
    }
}

impl Draft {
    pub fn add(&mut self, declaration: Declaration) -> String {
        let name = declaration.name.clone();
        self.added.entry(name.clone()).or_insert(declaration);
        name
    }
}

/// Its words are empty, which stands for whatever the exported type starts with.
fn default_of(ty: Type) -> Datum {
    Datum { ty, words: Arc::default() }
}

impl<'a> Catalogue<'a> {
    pub fn new(project: &'a mut Project, outline: &Outline, language: Language) -> Self {
        let roots: Vec<_> =
            outline.programs.iter().filter_map(|name| project.find_pou(name)).collect();
        let mut names = Names::new(project);
        let mut globals = Vec::new();
        for (name, id, datum) in project.sound_globals() {
            let global = &project.globals[id];
            let (is_constant, address) = (global.is_constant, global.address.clone());
            let name = names.legal(&name);
            globals.push((
                id,
                Declaration { name, section: Section::Global, is_constant, address, datum },
            ));
        }
        Catalogue {
            project,
            language,
            period: outline.period,
            names,
            pous: IndexMap::new(),
            globals,
            clock: None,
            routines: roots.iter().map(|&pou| Routine { pou, action: None }).collect(),
            roots,
            translated: 0,
            types: Vec::new(),
        }
    }

    pub fn draft(&mut self, pou: PouId) -> &mut Draft {
        self.pous.entry(pou).or_default()
    }

    /// Whether the reader has this POU already, so that it is only named.
    pub fn is_provided(&self, pou: PouId) -> bool {
        let entry = &self.project.pous[pou];
        let is_copied = self.pous.get(&pou).is_some_and(|draft| draft.alias.is_some());
        entry.is_standard && !is_copied && !is_hidden(&entry.syntax.name.name)
    }

    pub fn pou_name(&mut self, pou: PouId) -> String {
        let alias = self.draft(pou).alias.clone();
        alias.unwrap_or_else(|| self.names.legal(&self.project.pou_syntax(pou).name.name))
    }

    pub fn note_call(&mut self, routine: Routine) {
        self.routines.insert(routine);
    }

    /// A routine that is called, and has yet to be translated.
    pub fn next_routine(&mut self) -> Option<Routine> {
        while let Some(&routine) = self.routines.get_index(self.translated) {
            self.translated += 1;
            if !self.is_provided(routine.pou) {
                return Some(routine);
            }
        }
        None
    }

    /// Lets other POUs write `member`, as the stack dialect's `TON` does with `Q`.
    pub fn open(&mut self, pou: PouId, member: &Name) {
        if self.is_provided(pou) {
            let alias = self.names.fresh(self.project.pou_syntax(pou).name.name.as_str());
            self.draft(pou).alias = Some(alias);
            // Its body may have been passed over, and now needs a translation after all.
            let routine = Routine { pou, action: None };
            if let Some((position, _)) = self.routines.shift_remove_full(&routine) {
                self.translated -= usize::from(position < self.translated);
                self.note_call(routine);
            }
        }
        self.draft(pou).opened.insert(member.clone());
    }

    pub fn selector(&mut self, pou: PouId) -> String {
        let known = self.draft(pou).selector.clone();
        let name = known.unwrap_or_else(|| self.names.fresh("called_action"));
        let is_program = self.project.pou_syntax(pou).kind == PouKind::Program;
        let section = if is_program { Section::Local } else { Section::Input };
        self.draft(pou).selector = Some(name.clone());
        self.draft(pou).add(Declaration::new(name, section, Type::DINT))
    }

    /// The name by which `pou` reaches the timer that tells the time.
    pub fn clock(&mut self, pou: PouId, span: Span) -> Checked<String> {
        let clock = match self.clock.clone() {
            Some(known) => known,
            None => {
                let timer = self.project.find_pou(&"TON".into());
                let Some(timer) = timer.filter(|&timer| self.project.pous[timer].is_standard)
                else {
                    return refuse(span, "it needs the standard TON, which the sources replace");
                };
                let ty = self.project.interface(timer, span)?.instance.ty.clone();
                Declaration::new(self.names.fresh("clock"), Section::Global, ty)
            }
        };
        let name = self.draft(pou).add(clock.external());
        self.clock = Some(clock);
        Ok(name)
    }

    /// Makes each running program begin with a call of that timer, if it is needed.
    pub fn start_clock(&mut self) -> Checked<()> {
        if self.clock.is_none() {
            return Ok(());
        }
        for pou in IndexSet::<PouId>::from_iter(self.roots.clone()) {
            let inputs =
                vec![("IN".into(), Term::word("TRUE")), ("PT".into(), Term::word(FOREVER))];
            let call = Call { callee: self.clock(pou, Span::NOWHERE)?, inputs, ..Call::default() };
            self.draft(pou).body.get_or_insert_default().insert(0, Statement::Call(call));
        }
        Ok(())
    }

    /// A clock is the time of its last restart.
    pub fn type_name(&mut self, ty: &Type) -> String {
        match ty {
            Type::Clock(_) => Type::TIME.to_string(),
            Type::String(capacity) if *capacity == self.project.conventions.string_capacity => {
                "STRING".to_owned()
            }
            Type::String(capacity) => format!("STRING[{capacity}]"),
            Type::Subrange(range) => {
                format!("{} ({}..{})", Type::Integer(range.base), range.low, range.high)
            }
            Type::Array(array) => {
                let bounds =
                    array.dimensions.iter().map(|each| format!("{}..{}", each.low, each.high()));
                let bounds = bounds.collect::<Vec<_>>().join(", ");
                format!("ARRAY[{bounds}] OF {}", self.type_name(&array.element))
            }
            Type::Record(record) if let Some(pou) = self.project.find_pou(&record.name) => {
                self.pou_name(pou)
            }
            Type::Record(_) | Type::Enumeration(_) => self.declared_type(ty),
            _ => ty.to_string(),
        }
    }

    fn declared_type(&mut self, ty: &Type) -> String {
        if let Some((_, name, _)) = self.types.iter().find(|(known, ..)| known == ty) {
            return name.clone();
        }
        let (name, definition) = match ty {
            Type::Enumeration(enumeration) => {
                let counts =
                    enumeration.values.iter().zip(0..).all(|((_, word), place)| *word == place);
                let values = enumeration.values.iter().map(|(name, word)| match counts {
                    true => name.to_string(),
                    false => format!("{name} := {}", enumeration.base.number(*word)),
                });
                let values = values.collect::<Vec<_>>().join(", ");
                (
                    &enumeration.name,
                    match Type::Integer(enumeration.base) {
                        base if base == Type::DINT => format!("({values})"),
                        base => format!("{base} ({values})"),
                    },
                )
            }
            Type::Record(record) => {
                let fields = record.fields.iter().map(|field| {
                    format!("{} : {};\n", self.names.legal(&field.name), self.type_name(&field.ty))
                });
                (
                    &record.name,
                    format!("STRUCT\n{}END_STRUCT", indented(&fields.collect::<String>())),
                )
            }
            _ => return ty.to_string(),
        };
        let name = if name.as_str().is_empty() {
            self.names.fresh("type")
        } else {
            self.names.legal(name)
        };
        self.types.push((ty.clone(), name.clone(), definition));
        name
    }

    pub fn type_declarations(&self) -> String {
        let each =
            self.types.iter().map(|(_, name, definition)| format!("{name} : {definition};\n"));
        match each.collect::<String>() {
            none if none.is_empty() => none,
            some => format!("TYPE\n{}END_TYPE\n", indented(&some)),
        }
    }
}
