//! All declarations of a model's sources, each checked when it is first needed.
//!
//! So an item that nothing uses is never looked at, and cannot stop a run.

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::IndexMap;
use plcbip_components::{Diagnostic, Diagnostics, Name, Slot, Sources, Span};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::address::Address;
use crate::chart;
use crate::check::{Checked, Checker, Occupancy, reads_kept_eno};
use crate::coverage::Probes;
use crate::library;
use crate::lower::Footprint;
use crate::profile::{Conventions, Options};
use crate::recursion::CallSite;
use crate::syntax::contract::Definition;
use crate::syntax::{self, Ident, Section, TypeKind, Unit};
use crate::typed::contract::Axiom;
use crate::typed::{Code, Datum, Global, GlobalId, Interface, PouId};

/// How many declarations may wait for each other, as in a chain of types.
const DEPTH_LIMIT: usize = 2_000;

pub struct Project {
    pub options: Options,
    pub conventions: Conventions,
    /// What has been found wrong so far, in the sources and in a scenario's expressions.
    pub diagnostics: Diagnostics,
    pub globals: IndexVec<GlobalId, Global>,
    pub(crate) configurations: Vec<syntax::Configuration>,
    pub(crate) pous: IndexVec<PouId, PouEntry>,
    /// Where each global that some code uses has been laid out.
    pub slots: FxHashMap<GlobalId, Slot>,
    pub probes: Probes,
    pub(crate) calls: Vec<CallSite>,
    /// Each global variable list, with each global in it.
    pub(crate) listed: FxHashSet<(Name, Name)>,
    /// Whether every function block keeps its `ENO` from call to call.
    pub(crate) keeps_eno: bool,
    pub(crate) occupancy: Occupancy,
    /// How many initial values the declarations so far have laid out.
    pub(crate) declared_words: usize,
    pub(crate) definitions: IndexMap<Name, Arc<Definition>, FxBuildHasher>,
    /// Of each POU whose obligation has been built.
    pub(crate) footprints: FxHashMap<PouId, Arc<Footprint>>,
    axioms: Vec<syntax::contract::Axiom>,
    pou_names: FxHashMap<Name, PouId>,
    types: Table<syntax::TypeDeclaration, Datum>,
    declared_globals: Table<syntax::Variable, GlobalId>,
    /// The named enumerations that have each value.
    enumerators: FxHashMap<Name, Vec<Name>>,
    located: FxHashMap<Address, GlobalId>,
    /// The first variable at each address, with the POU that declares it.
    first_at: FxHashMap<Address, (Name, Option<PouId>)>,
    loose_errors: Vec<Diagnostic>,
    /// How many declarations are being checked, each for the one before.
    depth: usize,
}

pub(crate) struct PouEntry {
    pub syntax: Arc<syntax::Pou>,
    pub is_standard: bool,
    /// The instance that a PROGRAM's own name stands for.
    pub instance: Option<GlobalId>,
    interface: Lazy<Arc<Interface>>,
    code: Lazy<Arc<Code>>,
}

type Table<S, T> = IndexMap<Name, (Arc<S>, Lazy<T>), FxBuildHasher>;

#[derive(Clone)]
enum Lazy<T> {
    Pending,
    InProgress,
    Done(Checked<T>),
}

impl Project {
    /// A POU of `unit` hides a standard one of the same name.
    pub fn new(unit: Unit, options: Options, sources: &mut Sources) -> Project {
        let mut project = Project {
            options,
            conventions: Conventions::of(options.profile),
            diagnostics: Diagnostics::default(),
            globals: IndexVec::new(),
            configurations: Vec::new(),
            pous: IndexVec::new(),
            slots: FxHashMap::default(),
            probes: Probes::default(),
            calls: Vec::new(),
            listed: unit
                .listed
                .iter()
                .map(|(list, own)| (list.clone(), own.name.clone()))
                .collect(),
            keeps_eno: reads_kept_eno(&unit.pous),
            occupancy: Occupancy::default(),
            declared_words: 0,
            definitions: IndexMap::default(),
            footprints: FxHashMap::default(),
            axioms: Vec::new(),
            pou_names: FxHashMap::default(),
            types: Table::default(),
            declared_globals: Table::default(),
            enumerators: FxHashMap::default(),
            located: FxHashMap::default(),
            first_at: FxHashMap::default(),
            loose_errors: Vec::new(),
            depth: 0,
        };
        project.declare(unit, false);
        project.declare(library::read(sources), true);
        let errors = std::mem::take(&mut project.loose_errors).into_iter();
        let (stray, fatal): (Vec<_>, Vec<_>) =
            errors.partition(|error| project.is_in_library(error.span));
        project.loose_errors = stray;
        project.diagnostics.extend(fatal);
        project
    }

    fn declare(&mut self, unit: Unit, is_standard: bool) {
        self.diagnostics.extend(unit.fatal_errors);
        self.loose_errors.extend(unit.errors);
        self.configurations.extend(unit.configurations);
        for definition in unit.definitions {
            let name = definition.name.clone();
            let is_taken = unit.pous.iter().any(|pou| pou.name.name == name.name);
            if self.definitions.insert(name.name.clone(), Arc::new(definition)).is_some()
                || is_taken
            {
                self.loose_errors.push(declared_twice(&name));
            }
        }
        for axiom in unit.axioms {
            if self.axioms.iter().any(|known| known.name.name == axiom.name.name) {
                self.loose_errors.push(declared_twice(&axiom.name));
            }
            self.axioms.push(axiom);
        }
        for declaration in unit.types {
            let name = declaration.name.clone();
            if let TypeKind::Enumeration { values, .. } = &declaration.ty.kind {
                for (value, _) in values {
                    self.enumerators.entry(value.name.clone()).or_default().push(name.name.clone());
                }
            }
            enter(&mut self.types, &name, declaration);
        }
        for variable in unit.globals {
            self.declare_global(variable);
        }
        let variables = unit.pous.iter().flat_map(|pou| &pou.variables);
        let shared: FxHashSet<Name> = variables
            .filter(|variable| variable.section == Section::Global)
            .map(|variable| variable.name.name.clone())
            .collect();
        for mut pou in unit.pous {
            let is_global =
                |name: &Name| shared.contains(name) || self.declared_globals.contains_key(name);
            chart::expand(&mut pou, &self.options, &is_global);
            self.declare_pou(pou, is_standard);
        }
    }

    fn declare_global(&mut self, variable: syntax::Variable) {
        self.note_address(&variable, None);
        enter(&mut self.declared_globals, &variable.name.clone(), variable);
    }

    fn declare_pou(&mut self, pou: syntax::Pou, is_standard: bool) {
        let name = pou.name.clone();
        if self.pou_names.contains_key(&name.name) || self.types.contains_key(&name.name) {
            match self.find_pou(&name.name) {
                _ if is_standard => {}
                Some(first) => {
                    Arc::make_mut(&mut self.pous[first].syntax).errors.push(declared_twice(&name))
                }
                None => self.loose_errors.push(declared_twice(&name)),
            }
            return;
        }
        let id = self.pous.next_idx();
        for variable in &pou.variables {
            match variable.section {
                Section::Global => self.declare_global(variable.clone()),
                _ => self.note_address(variable, Some(id)),
            }
        }
        self.pou_names.insert(name.name, id);
        let (interface, code) = (Lazy::Pending, Lazy::Pending);
        self.pous.push(PouEntry {
            syntax: Arc::new(pou),
            is_standard,
            instance: None,
            interface,
            code,
        });
    }

    fn note_address(&mut self, variable: &syntax::Variable, owner: Option<PouId>) {
        if let Some(address) =
            variable.address.as_ref().and_then(|at| Address::parse(at.name.as_str()))
        {
            self.first_at.entry(address).or_insert((variable.name.name.clone(), owner));
        }
    }

    /// Works out the value in the cell that `cell` finds, unless that has been done or is under way.
    fn once<T: Clone>(
        &mut self,
        name: &Ident,
        cell: impl Fn(&mut Project) -> &mut Lazy<T>,
        work: impl FnOnce(&mut Project) -> Checked<T>,
    ) -> Checked<T> {
        let depth = self.depth;
        match cell(self) {
            Lazy::Done(result) => result.clone(),
            Lazy::InProgress => {
                let message = format!("`{}` is declared in terms of itself", name.name);
                Err(Diagnostic::error(name.span, message).hint("IEC 61131-3 allows no recursion"))
            }
            Lazy::Pending if depth >= DEPTH_LIMIT => {
                let message =
                    format!("declarations rest on each other more than {DEPTH_LIMIT} levels deep");
                Err(Diagnostic::error(name.span, message))
            }
            Lazy::Pending => {
                *cell(self) = Lazy::InProgress;
                self.depth += 1;
                let result = work(self);
                self.depth -= 1;
                *cell(self) = Lazy::Done(result.clone());
                result
            }
        }
    }

    pub fn find_pou(&self, name: &Name) -> Option<PouId> {
        self.pou_names.get(name).copied()
    }

    pub fn pou_syntax(&self, pou: PouId) -> &Arc<syntax::Pou> {
        &self.pous[pou].syntax
    }

    pub fn all_pous(&self) -> impl Iterator<Item = PouId> {
        self.pous.indices()
    }

    /// The POUs of the user's sources.
    pub fn own_pous(&self) -> impl Iterator<Item = PouId> {
        self.pous.iter_enumerated().filter(|(_, entry)| !entry.is_standard).map(|(id, _)| id)
    }

    /// `at` is the place that needs it.
    pub fn interface(&mut self, pou: PouId, at: Span) -> Checked<Arc<Interface>> {
        let name = Ident::new(self.pous[pou].syntax.name.name.clone(), at);
        self.once(
            &name,
            |project| &mut project.pous[pou].interface,
            |project| Checker::of_declarations(project).interface(pou).map(Arc::new),
        )
    }

    /// The interface of a POU, if something has needed it and it has no error.
    pub fn known_interface(&self, pou: PouId) -> Option<&Interface> {
        match &self.pous[pou].interface {
            Lazy::Done(Ok(interface)) => Some(interface),
            _ => None,
        }
    }

    /// Errors in statements go to [`Project::diagnostics`], and those statements are left out.
    pub fn code(&mut self, pou: PouId, at: Span) -> Checked<Arc<Code>> {
        let name = Ident::new(self.pous[pou].syntax.name.name.clone(), at);
        self.once(
            &name,
            |project| &mut project.pous[pou].code,
            |project| {
                let interface = project.interface(pou, at)?;
                Ok(Arc::new(Checker::of_pou(project, pou, interface).pou_code()))
            },
        )
    }

    /// A type of the sources, or the instance of a function block.
    pub(crate) fn named_type(&mut self, name: &Ident) -> Option<Checked<Datum>> {
        if let Some((index, _, (declaration, _))) = self.types.get_full(&name.name) {
            let declaration = declaration.clone();
            return Some(self.once(
                name,
                |project| &mut project.types[index].1,
                |project| Checker::of_declarations(project).type_declaration(&declaration),
            ));
        }
        let pou = self.find_pou(&name.name)?;
        let is_function = self.pous[pou].syntax.kind == syntax::PouKind::Function;
        (!is_function).then(|| Ok(self.interface(pou, name.span)?.instance.clone()))
    }

    pub(crate) fn has_type(&self, name: &Name) -> bool {
        self.types.contains_key(name)
    }

    pub(crate) fn global(&mut self, name: &Ident) -> Option<Checked<GlobalId>> {
        let (index, _, (variable, _)) = self.declared_globals.get_full(&name.name)?;
        let variable = variable.clone();
        Some(self.once(
            name,
            |project| &mut project.declared_globals[index].1,
            |project| Checker::of_declarations(project).global(&variable),
        ))
    }

    pub(crate) fn address_of_global(&self, name: &Name) -> Option<Address> {
        let (variable, _) = self.declared_globals.get(name)?;
        Address::parse(variable.address.as_ref()?.name.as_str())
    }

    /// The variable at a direct address. It has the type of the first declaration there.
    pub(crate) fn at_address(&mut self, address: &Address, span: Span) -> Checked<GlobalId> {
        match self.first_at.get(address).cloned() {
            Some((name, Some(pou))) if !self.located.contains_key(address) => {
                Checker::of_declarations(self).locate(pou, &name)
            }
            Some((name, None)) => drop(self.global(&Ident::new(name, span)).transpose()?),
            _ => {}
        }
        let datum = match self.located.get(address) {
            Some(&known) => return Ok(known),
            None => Datum::default_of(address.ty()),
        };
        let name = address.to_string().into();
        self.add_global(
            Global { name, datum, is_constant: false, address: Some(address.clone()) },
            span,
        )
    }

    /// Variables at one address are one variable, and so must agree.
    pub(crate) fn add_global(&mut self, global: Global, span: Span) -> Checked<GlobalId> {
        let Some(address) = global.address.clone().filter(|address| !address.position.is_empty())
        else {
            return Ok(self.globals.push(global));
        };
        let Some(&known) = self.located.get(&address) else {
            self.located.insert(address, self.globals.next_idx());
            return Ok(self.globals.push(global));
        };
        let first = &mut self.globals[known];
        let is_set = |datum: &Datum| datum.words.iter().any(|word| *word != 0);
        let (kept, new) = (&mut first.datum, global.datum);
        if !kept.ty.can_alias(&new.ty) || (is_set(kept) && is_set(&new) && kept.words != new.words)
        {
            let message =
                format!("`{}` is at {address} too, with another type or initial value", first.name);
            return Err(Diagnostic::error(span, message));
        }
        if is_set(&new) {
            kept.words = new.words;
        }
        Ok(known)
    }

    /// The instance that a POU's own name stands for.
    pub(crate) fn sole_instance(&mut self, pou: PouId, span: Span) -> Checked<GlobalId> {
        if let Some(known) = self.pous[pou].instance {
            return Ok(known);
        }
        let name = self.pous[pou].syntax.name.name.clone();
        self.add_instance(name, pou, span)
    }

    pub(crate) fn add_instance(&mut self, name: Name, pou: PouId, span: Span) -> Checked<GlobalId> {
        let datum = self.interface(pou, span)?.instance.clone();
        let id = self.globals.push(Global { name, datum, is_constant: false, address: None });
        self.pous[pou].instance.get_or_insert(id);
        Ok(id)
    }

    pub(crate) fn enumerations_with(&self, value: &Name) -> &[Name] {
        self.enumerators.get(value).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn global_names(&self) -> impl Iterator<Item = &Name> {
        self.declared_globals.keys().chain(self.enumerators.keys())
    }

    pub(crate) fn type_names(&self) -> impl Iterator<Item = &Name> {
        self.types.keys().chain(self.pous.iter().map(|entry| &entry.syntax.name.name))
    }

    /// The declared globals that have no error, each with the type and value that it declares.
    pub(crate) fn sound_globals(&mut self) -> Vec<(Name, GlobalId, Datum)> {
        let declared: Vec<_> =
            self.declared_globals.values().map(|entry| entry.0.clone()).collect();
        let check = |variable: Arc<syntax::Variable>| {
            let id = self.global(&variable.name)?.ok()?;
            let datum =
                Checker::of_declarations(self).datum(&variable.ty, variable.initial.as_ref());
            Some((variable.name.name.clone(), id, datum.ok()?))
        };
        declared.into_iter().filter_map(check).collect()
    }

    /// Checks the globals that have an address, since a model's inputs are among them.
    pub(crate) fn check_located_globals(&mut self) {
        let located =
            self.declared_globals.values().filter(|(variable, _)| variable.address.is_some());
        for name in located.map(|(variable, _)| variable.name.clone()).collect::<Vec<_>>() {
            // One that is wrong is reported where it is used.
            let _ = self.global(&name);
        }
    }

    /// Errors go to [`Project::diagnostics`], and those axioms are left out.
    pub fn axioms(&mut self) -> Vec<Axiom> {
        let axioms = self.axioms.clone();
        let check = |axiom| {
            let checked = Checker::of_declarations(self).axiom(&axiom);
            self.diagnostics.keep(checked)
        };
        axioms.into_iter().filter_map(check).collect()
    }

    /// Checks all that nothing has needed so far, and returns what is wrong with it.
    pub fn check_unused(&mut self) -> Diagnostics {
        let in_use = std::mem::take(&mut self.diagnostics);
        self.diagnostics.extend(std::mem::take(&mut self.loose_errors));
        for index in 0..self.types.len() {
            let name = self.types[index].0.name.clone();
            let result = self.named_type(&name);
            self.diagnostics.extend(result.and_then(Result::err));
        }
        for index in 0..self.declared_globals.len() {
            let name = self.declared_globals[index].0.name.clone();
            let result = self.global(&name);
            self.diagnostics.extend(result.and_then(Result::err));
        }
        for pou in self.own_pous().collect::<Vec<_>>() {
            let result = self.code(pou, self.pous[pou].syntax.name.span);
            self.diagnostics.keep(result);
        }
        for definition in self.definitions.clone().values() {
            let result = Checker::of_declarations(self).definition(definition);
            self.diagnostics.keep(result);
        }
        self.axioms();
        self.diagnostics.extend(self.configurations.iter().flat_map(|each| each.errors.clone()));
        self.diagnostics.extend(self.recursive_calls());
        std::mem::replace(&mut self.diagnostics, in_use)
    }
}

/// A name that is declared twice is an error wherever it is used.
fn enter<S, T>(table: &mut Table<S, T>, name: &Ident, syntax: S) {
    let entry = table.entry(name.name.clone());
    entry
        .and_modify(|known| known.1 = Lazy::Done(Err(declared_twice(name))))
        .or_insert((Arc::new(syntax), Lazy::Pending));
}

pub(crate) fn declared_twice(name: &Ident) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is declared twice", name.name))
}

pub(crate) fn all_differ<'a>(mut names: impl Iterator<Item = &'a Ident>) -> Checked<()> {
    let mut seen = FxHashSet::default();
    names.find(|name| !seen.insert(&name.name)).map_or(Ok(()), |name| Err(declared_twice(name)))
}
