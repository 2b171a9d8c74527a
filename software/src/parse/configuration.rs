//! `CONFIGURATION`: resources, tasks and program instances.

use plcbip_components::{Diagnostic, Name};

use super::token::Kind;
use super::{Parsed, Parser};
use crate::syntax::{Argument, Configuration, Ident, ProgramInstance, Task, Variable};

/// The resource that is being read, and the names that those before it have taken.
#[derive(Default)]
struct Resource {
    name: Name,
    earlier_tasks: Vec<Name>,
    earlier_programs: Vec<Name>,
}

impl Resource {
    /// Names are local to a resource, so one that is taken gets this one's in front.
    fn qualify(&self, ident: &mut Ident, taken: &[Name]) {
        if taken.contains(&ident.name) {
            ident.name = format!("{}_{}", self.name, ident.name).into();
        }
    }
}

impl Parser<'_> {
    /// What follows the name. All resources share one processor and one set of globals.
    pub(super) fn configuration(
        &mut self,
        name: Ident,
        globals: &mut Vec<Variable>,
    ) -> Configuration {
        let mut configuration =
            Configuration { name, tasks: Vec::new(), programs: Vec::new(), errors: Vec::new() };
        let mut resource = Resource::default();
        while !self.eat("END_CONFIGURATION") {
            if self.kind() == Kind::End {
                self.errors.push(self.expected("`END_CONFIGURATION`"));
                break;
            }
            if self.at_section() {
                globals.extend(self.section());
            } else if let Err(error) = self.configuration_line(&mut configuration, &mut resource) {
                self.errors.push(error);
                self.skip_until(|parser| parser.at_any(&[";", "END_CONFIGURATION"]));
            }
        }
        configuration.errors = std::mem::take(&mut self.errors);
        configuration
    }

    fn configuration_line(
        &mut self,
        configuration: &mut Configuration,
        resource: &mut Resource,
    ) -> Parsed<()> {
        self.chained = 0;
        if self.eat("RESOURCE") {
            *resource = Resource {
                name: self.ident()?.name,
                earlier_tasks: configuration
                    .tasks
                    .iter()
                    .map(|task| task.name.name.clone())
                    .collect(),
                earlier_programs: configuration
                    .programs
                    .iter()
                    .map(|each| each.name.name.clone())
                    .collect(),
            };
            self.expect("ON")?;
            self.ident()?;
        } else if self.eat("TASK") {
            let mut task = self.task()?;
            resource.qualify(&mut task.name, &resource.earlier_tasks);
            configuration.tasks.push(task);
        } else if self.eat("PROGRAM") {
            let mut program = self.program_instance()?;
            resource.qualify(&mut program.name, &resource.earlier_programs);
            program
                .task
                .iter_mut()
                .for_each(|task| resource.qualify(task, &resource.earlier_tasks));
            configuration.programs.push(program);
        } else if !self.eat("END_RESOURCE") && !self.eat(";") {
            return Err(self.expected("`RESOURCE`, `TASK` or `PROGRAM`"));
        }
        Ok(())
    }

    fn task(&mut self) -> Parsed<Task> {
        let mut task = Task { name: self.ident()?, interval: None, single: None, priority: None };
        for argument in self.arguments()? {
            match argument {
                Argument::Input(key, value) if key.name.is("INTERVAL") => {
                    task.interval = Some(value)
                }
                Argument::Input(key, value) if key.name.is("SINGLE") => task.single = Some(value),
                Argument::Input(key, value) if key.name.is("PRIORITY") => {
                    task.priority = Some(value)
                }
                Argument::Positional(value)
                | Argument::Input(_, value)
                | Argument::Output { target: value, .. } => {
                    let message = "a task takes only `INTERVAL :=`, `SINGLE :=` and `PRIORITY :=`";
                    return Err(Diagnostic::error(value.span, message));
                }
            }
        }
        Ok(task)
    }

    fn program_instance(&mut self) -> Parsed<ProgramInstance> {
        if self.at_any(&["RETAIN", "NON_RETAIN"]) {
            self.advance();
        }
        let name = self.ident()?;
        let task = self.eat("WITH").then(|| self.ident()).transpose()?;
        self.expect(":")?;
        let pou = self.ident()?;
        let arguments = if self.at("(") { self.arguments()? } else { Vec::new() };
        Ok(ProgramInstance { name, task, pou, arguments })
    }
}
