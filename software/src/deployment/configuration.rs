//! A CONFIGURATION's tasks, and the order in which their programs run.

use plcbip_components::{Binary, Diagnostic, Name, Time, Type};

use super::{Deployment, Program, Task};
use crate::binding::{Binding, Namespace};
use crate::check::{Checked, Checker, Permits};
use crate::project::{Project, all_differ};
use crate::syntax::{self, Ident};
use crate::typed::{Code, Datum, Global, Place, Root, Statement};

impl Project {
    pub(super) fn configure(
        &mut self,
        configuration: &syntax::Configuration,
    ) -> Checked<Deployment> {
        self.diagnostics.extend(configuration.errors.iter().cloned());
        all_differ(configuration.tasks.iter().map(|task| &task.name))?;
        all_differ(configuration.programs.iter().map(|program| &program.name))?;
        let mut tasks =
            configuration.tasks.iter().map(|task| self.task(task)).collect::<Checked<Vec<_>>>()?;
        let background = Ident::new("background", configuration.name.span);
        tasks.push(Task {
            name: background,
            interval: None,
            single: None,
            priority: i128::MAX,
            programs: Vec::new(),
        });
        let mut programs = Vec::new();
        for declared in &configuration.programs {
            let task = declared
                .task
                .as_ref()
                .map_or(Ok(tasks.len() - 1), |task| task_named(&tasks, task))?;
            let pou = self.runnable(&declared.pou)?;
            let instance = self.add_instance(declared.name.name.clone(), pou, declared.pou.span)?;
            programs.push((
                task,
                self.program(&declared.name, pou, instance, declared.arguments.clone())?,
            ));
        }
        let (prologue, tasks) = match self.conventions.programs_run_as_declared {
            true => (self.poll_events(&tasks, &mut programs), as_declared(&tasks, programs)),
            false => (Code::default(), by_priority(tasks, programs)),
        };
        let name = match &configuration.programs[..] {
            [only] => only.name.name.clone(),
            _ => configuration.name.name.clone(),
        };
        Ok(Deployment {
            name,
            tasks,
            is_configured: true,
            prologue,
            configuration: Some(configuration.clone()),
        })
    }

    fn task(&mut self, task: &syntax::Task) -> Checked<Task> {
        let mut checker = Checker::of_declarations(self);
        let interval = task
            .interval
            .as_ref()
            .map(|interval| checker.constant_duration(interval))
            .transpose()?;
        let priority =
            task.priority.as_ref().map_or(Ok(0), |priority| checker.constant_integer(priority))?;
        let interval = interval.filter(|interval| *interval > Time::ZERO);
        if interval.is_some() && task.single.is_some() {
            return Err(Diagnostic::error(
                task.name.span,
                "tasks with both `SINGLE` and `INTERVAL` are not supported",
            ));
        }
        Ok(Task {
            name: task.name.clone(),
            interval,
            single: task.single.clone(),
            priority,
            programs: Vec::new(),
        })
    }

    /// Makes the programs of each task with `SINGLE` wait for an edge, and returns the code that finds those edges.
    fn poll_events(&mut self, tasks: &[Task], programs: &mut [(usize, Program)]) -> Code {
        let (mut flags, mut statements) = (Namespace::default(), Vec::new());
        for (position, task) in tasks.iter().enumerate() {
            let Some(level) = task.single.clone() else { continue };
            let mut flag = |role: &str| {
                let name = Name::from(format!("__{}_{role}", task.name.name));
                let global = Global {
                    name: name.clone(),
                    datum: Datum::default_of(Type::Bool),
                    is_constant: false,
                    address: None,
                };
                let place = Place::new(Root::Global(self.globals.push(global)), Type::Bool);
                flags.insert(name.clone(), Binding::Place(place.clone()));
                (Ident::new(name, level.span).to_expr(), place.load(level.span))
            };
            let ((due, is_due), (before, _)) = (flag("due"), flag("before"));
            statements.push(syntax::Statement::assign(
                due,
                level.clone().binary(Binary::And, !before.clone()),
            ));
            statements.push(syntax::Statement::assign(before, level));
            for (_, program) in programs.iter_mut().filter(|(task, _)| *task == position) {
                let call = std::mem::take(&mut program.call.statements);
                program.call.statements.push(Statement::when(is_due.clone(), call, Vec::new()));
            }
        }
        let (scopes, permits) = ([&flags], Permits { globals: true, ..Permits::default() });
        let mut checker = Checker::of_scenario(self, &scopes, permits);
        let statements = checker.statements(&statements);
        checker.into_code(statements)
    }
}

fn by_priority(mut tasks: Vec<Task>, programs: Vec<(usize, Program)>) -> Vec<Task> {
    for (task, program) in programs {
        tasks[task].programs.push(program);
    }
    tasks.retain(|task| !task.programs.is_empty());
    tasks.sort_by_key(|task| task.priority);
    tasks
}

/// A task whose programs do not follow each other is split, and its later parts take their first program's name.
fn as_declared(tasks: &[Task], programs: Vec<(usize, Program)>) -> Vec<Task> {
    let mut parts: Vec<(usize, Task)> = Vec::new();
    for (position, program) in programs {
        if let Some((_, part)) = parts.last_mut().filter(|(last, _)| *last == position) {
            part.programs.push(program);
            continue;
        }
        let Task { name, interval, priority, .. } = &tasks[position];
        let mut name = name.clone();
        if parts.iter().any(|(earlier, _)| *earlier == position) {
            name.name = name.name.join(&program.name.name);
        }
        parts.push((
            position,
            Task {
                name,
                interval: *interval,
                single: None,
                priority: *priority,
                programs: vec![program],
            },
        ));
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

fn task_named(tasks: &[Task], name: &Ident) -> Checked<usize> {
    tasks.iter().position(|task| task.name.name == name.name).ok_or_else(|| {
        Diagnostic::error(name.span, format!("there is no task `{}`", name.name))
            .suggest(name.name.as_str(), tasks.iter().map(|task| &task.name.name))
    })
}
