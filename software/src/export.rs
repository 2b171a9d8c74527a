//! Typed POUs as text in ST or IL, which reads back to the same behaviour.
//!
//! ```text
//! typed ─translation→ plain ─flow→ plain ─st, il→ text
//! ```
//!
//! Only what the running programs need is written, and the standard blocks are only named.
//! The export to [`c`] goes its own way from the typed POUs.

pub mod c;
mod catalogue;
mod configuration;
mod declaration;
mod flow;
mod il;
mod literal;
mod names;
mod plain;
mod st;
mod strings;
mod translation;

use std::sync::Arc;

use plcbip_components::{Diagnostic, Excerpt, Name, Severity, Sources, Span, Time};

use self::catalogue::Catalogue;
use crate::check::Checked;
use crate::deployment::{Deployment, Program, Task};
use crate::profile::{Options, Profile};
use crate::project::Project;
use crate::syntax::Ident;
use crate::typed::Code;
use crate::{parse, syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    StructuredText,
    /// It means the same in the standard and the stack dialect, but for ladders, which use the stack.
    InstructionList,
}

/// What runs.
#[derive(Clone, Debug)]
pub struct Outline {
    configuration: Option<syntax::Configuration>,
    /// The POUs that the platform calls.
    programs: Vec<Name>,
    /// The time from one call of a program to the next, if all agree on it.
    period: Option<Time>,
    cycle: Time,
    /// In the order in which they run.
    scan: Vec<Thread>,
    interrupts: Vec<Thread>,
}

/// Calls that the platform makes one after the other.
#[derive(Clone, Debug)]
struct Thread {
    name: Ident,
    period: Time,
    calls: Vec<Arc<Code>>,
}

impl Thread {
    fn new<'a>(name: &Ident, period: Time, calls: impl IntoIterator<Item = &'a Code>) -> Thread {
        let copy = |code: &Code| {
            let (statements, temporaries) = (code.statements.clone(), code.temporaries.clone());
            Arc::new(Code { statements, temporaries, ..Code::default() })
        };
        Thread { name: name.clone(), period, calls: calls.into_iter().map(copy).collect() }
    }

    fn of_task(task: &Task, period: Time) -> Thread {
        Thread::new(&task.name, period, task.programs.iter().map(|program| &program.call))
    }
}

impl Outline {
    /// Nothing runs.
    pub fn idle(cycle: Time) -> Outline {
        let (configuration, programs, scan, interrupts) = Default::default();
        Outline { configuration, programs, period: Some(cycle), cycle, scan, interrupts }
    }

    pub fn new(deployment: &Deployment, handlers: &[Program], cycle: Time) -> Outline {
        let programs = deployment.programs().chain(handlers);
        let periodic = || deployment.tasks.iter().filter(|task| task.single.is_none());
        let is_uniform = periodic().count() == 1
            || periodic().all(|task| task.interval.is_none_or(|own| own == cycle));
        let period = |task: &Task| task.interval.filter(|_| !is_uniform).unwrap_or(cycle);
        let whole = Ident::new(deployment.name.clone(), Span::NOWHERE);
        let mut scan = vec![Thread::new(&whole, cycle, [&deployment.prologue])];
        scan.extend(periodic().map(|task| Thread::of_task(task, period(task))));
        let on_edges = deployment.tasks.iter().filter(|task| task.single.is_some());
        let interrupts = (handlers.iter())
            .map(|handler| Thread::new(&handler.name, cycle, [&handler.call]))
            .chain(on_edges.map(|task| Thread::of_task(task, cycle)));
        Outline {
            cycle,
            scan,
            interrupts: interrupts.collect(),
            configuration: deployment.configuration.clone(),
            programs: programs.map(|program| program.type_name.clone()).collect(),
            period: is_uniform.then_some(cycle),
        }
    }
}

/// The text of one source file. The programs of `outline` must have been lowered without error.
pub fn text(project: &mut Project, outline: &Outline, language: Language) -> Checked<String> {
    let options = project.options;
    let mut catalogue = Catalogue::new(project, outline, language);
    while let Some(routine) = catalogue.next_routine() {
        translation::routine(&mut catalogue, routine)?;
    }
    catalogue.start_clock()?;
    let globals = declaration::globals(&mut catalogue)?;
    let pous = declaration::pous(&mut catalogue)?;
    let mut parts =
        vec![format!("(* {} *)\n", provenance(&options)), catalogue.type_declarations()];
    match &outline.configuration {
        Some(known) => parts.extend([pous, configuration::text(&mut catalogue, known, &globals)?]),
        None => parts.extend([globals, pous]),
    }
    parts.retain(|part| !part.is_empty());
    let text = parts.join("\n");
    read_back(&text, options)?;
    Ok(text)
}

fn provenance(options: &Options) -> String {
    let profile = match options.profile {
        Profile::Iec => "iec",
        Profile::OpenPlc => "openplc",
    };
    format!("Exported by plcbip. It behaves as its source does under `profile: {profile}`.")
}

/// Refuses a text that this program itself would not accept.
fn read_back(text: &str, options: Options) -> Checked<()> {
    let mut sources = Sources::default();
    let unit = parse::unit(&Excerpt::whole(sources.add("<export>", text), text));
    let mut project = Project::new(unit, options, &mut sources);
    let mut found = project.check_unused().into_iter().chain(project.diagnostics);
    found.find(|each| each.severity == Severity::Error).map_or(Ok(()), |error| {
        refuse(Span::NOWHERE, &format!("its text would not read back: {}", error.message))
    })
}

fn refuse<T>(span: Span, reason: &str) -> Checked<T> {
    Err(Diagnostic::error(span, format!("this cannot be exported: {reason}")))
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}
