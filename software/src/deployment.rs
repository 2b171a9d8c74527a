//! Which programs run, in which tasks, and the names by which a scenario reaches their variables.

mod configuration;
mod pins;
mod program;

use std::sync::Arc;

use plcbip_components::{Diagnostic, Name, Span, Time};

use crate::address::{Address, Area};
use crate::binding::{Binding, Group, Namespace};
use crate::check::Checked;
use crate::project::Project;
use crate::syntax::{self, Ident, PouKind};
use crate::typed::{Code, Place, PouId, Root};

#[derive(Debug)]
pub struct Deployment {
    pub name: Name,
    /// In the order in which they run.
    pub tasks: Vec<Task>,
    /// Whether the programs are instances of a CONFIGURATION.
    pub is_configured: bool,
    /// Runs at the start of every scan, before any task.
    pub prologue: Code,
    pub(crate) configuration: Option<syntax::Configuration>,
}

#[derive(Debug)]
pub struct Task {
    pub name: Ident,
    /// `None` if it runs in every scan, or only on an edge.
    pub interval: Option<Time>,
    /// The variable whose rising edge starts it.
    pub single: Option<syntax::Expr>,
    pub priority: i128,
    pub programs: Vec<Program>,
}

/// An instance of a POU that the platform calls.
#[derive(Debug)]
pub struct Program {
    pub name: Ident,
    pub type_name: Name,
    /// Calls it once.
    pub call: Code,
    pub variables: Namespace,
    pub pins: Vec<Pin>,
}

/// An input or output of the PLC.
#[derive(Clone, Debug)]
pub struct Pin {
    /// As a signal spells it.
    pub name: Name,
    pub area: Area,
    pub place: Place,
    pub span: Span,
}

impl Program {
    /// Its inputs that have no address, named as members of it.
    pub fn unlocated_inputs(&self, project: &Project) -> impl Iterator<Item = Pin> {
        let is_wanted = |pin: &&Pin| pin.area == Area::Input && pin.address(project).is_none();
        let qualified = |pin: &Pin| Pin { name: self.name.name.join(&pin.name), ..pin.clone() };
        self.pins.iter().filter(is_wanted).map(qualified)
    }
}

impl Pin {
    pub fn address<'a>(&self, project: &'a Project) -> Option<&'a Address> {
        let Root::Global(id) = self.place.root else { return None };
        project.globals[id].address.as_ref().filter(|address| !address.position.is_empty())
    }
}

impl Deployment {
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.tasks.iter().flat_map(|task| &task.programs)
    }

    /// Each program by its name, and each variable by its own where only one program has it. A
    /// handler's variables come second to those of the others.
    pub fn namespace(&self, handlers: &[&Program]) -> Namespace {
        let mut namespace = bare_names(handlers.iter().copied());
        namespace.extend(bare_names(self.programs()));
        for program in self.programs().chain(handlers.iter().copied()) {
            let value = namespace.get(&program.name.name).cloned();
            let group = Group {
                type_name: program.type_name.clone(),
                members: program.variables.clone(),
                value,
            };
            namespace.insert(program.name.name.clone(), Binding::Group(Arc::new(group)));
        }
        namespace
    }
}

fn bare_names<'a>(programs: impl Iterator<Item = &'a Program>) -> Namespace {
    let mut names = Namespace::default();
    for program in programs {
        for (name, binding) in &program.variables {
            let root = |binding: &Binding| {
                if let Binding::Place(place) = binding { Some(place.root) } else { None }
            };
            let is_another = names.get(name).is_some_and(|known| root(known) != root(binding));
            let reason =
                || format!("several programs have `{name}`: write `{}.{name}`", program.name.name);
            names.insert(
                name.clone(),
                if is_another { Binding::Refused(reason().into()) } else { binding.clone() },
            );
        }
    }
    names
}

impl Project {
    /// Runs `main`, else the CONFIGURATION, else the only PROGRAM that is no handler. `at` is where
    /// the scenario lists its sources.
    pub fn deploy(
        &mut self,
        main: Option<&Ident>,
        handlers: &[Name],
        at: Span,
    ) -> Checked<Deployment> {
        self.check_located_globals();
        let named =
            |each: &&syntax::Configuration| main.is_none_or(|main| main.name == each.name.name);
        let mut configurations = self
            .configurations
            .iter()
            .filter(named)
            .filter(|each| !each.programs.is_empty() || !each.errors.is_empty());
        match (configurations.next().cloned(), configurations.next()) {
            (Some(_), Some(second)) => {
                return Err(Diagnostic::error(
                    second.name.span,
                    "there is more than one CONFIGURATION",
                )
                .hint("choose one with `main`"));
            }
            (Some(only), None) => return self.configure(&only),
            (None, _) => {}
        }
        let name = main.cloned().map_or_else(|| self.only_program(handlers, at), Ok)?;
        let program = self.sole_program(&name)?;
        let task = Task {
            name: name.clone(),
            interval: None,
            single: None,
            priority: 0,
            programs: vec![program],
        };
        Ok(Deployment {
            name: task.programs[0].type_name.clone(),
            tasks: vec![task],
            is_configured: false,
            configuration: None,
            prologue: Code::default(),
        })
    }

    /// Whether `span` is in a file that holds nothing to run, while another does.
    pub(crate) fn is_in_library(&self, span: Span) -> bool {
        let programs = self
            .own_pous()
            .map(|pou| self.pou_syntax(pou))
            .filter(|pou| pou.kind == PouKind::Program);
        let names =
            programs.map(|pou| &pou.name).chain(self.configurations.iter().map(|each| &each.name));
        let mut files = names.map(|name| name.span.file).peekable();
        files.peek().is_some() && files.all(|file| file != span.file)
    }

    fn only_program(&self, handlers: &[Name], at: Span) -> Checked<Ident> {
        let of_kind = |kind| -> Vec<&Ident> {
            let pous = self.own_pous().map(|pou| self.pou_syntax(pou));
            pous.filter(|pou| pou.kind == kind && !handlers.contains(&pou.name.name))
                .map(|pou| &pou.name)
                .collect()
        };
        let programs = of_kind(PouKind::Program);
        let candidates =
            if programs.is_empty() { of_kind(PouKind::FunctionBlock) } else { programs };
        let names: Vec<_> =
            candidates.iter().take(8).map(|name| format!("`{}`", name.name)).collect();
        match candidates[..] {
            [only] => Ok(only.clone()),
            [] => Err(Diagnostic::error(at, "the sources have no PROGRAM to run")),
            _ => Err(Diagnostic::error(
                at,
                format!("it is not clear what to run: {}", names.join(", ")),
            )
            .hint("choose one with `software.main`")),
        }
    }

    fn runnable(&self, name: &Ident) -> Checked<PouId> {
        match self.find_pou(&name.name) {
            Some(pou) if self.pou_syntax(pou).kind != PouKind::Function => Ok(pou),
            _ => Err(Diagnostic::error(
                name.span,
                format!("there is no PROGRAM or FUNCTION_BLOCK `{}`", name.name),
            )
            .suggest(name.name.as_str(), self.type_names().filter(|known| **known != name.name))),
        }
    }
}
