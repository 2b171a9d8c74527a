//! `CONFIGURATION`: resources, tasks and program instances.

use plcbip_components::Diagnostic;

use super::token::Kind;
use super::{Parsed, Parser};
use crate::syntax::{Argument, Configuration, Ident, ProgramInstance, Task, Variable};

impl Parser<'_> {
    /// What follows the name. All resources share one processor and one set of globals.
    pub(super) fn configuration(
        &mut self,
        name: Ident,
        globals: &mut Vec<Variable>,
    ) -> Configuration {
        let mut configuration =
            Configuration { name, tasks: Vec::new(), programs: Vec::new(), errors: Vec::new() };
        while !self.eat("END_CONFIGURATION") {
            if self.kind() == Kind::End {
                self.errors.push(self.expected("`END_CONFIGURATION`"));
                break;
            }
            if self.at_section() {
                globals.extend(self.section());
            } else if let Err(error) = self.configuration_line(&mut configuration) {
                self.errors.push(error);
                self.skip_until(|parser| parser.at_any(&[";", "END_CONFIGURATION"]));
            }
        }
        configuration.errors = std::mem::take(&mut self.errors);
        configuration
    }

    fn configuration_line(&mut self, configuration: &mut Configuration) -> Parsed<()> {
        if self.eat("RESOURCE") {
            self.ident()?;
            self.expect("ON")?;
            self.ident()?;
        } else if self.eat("TASK") {
            configuration.tasks.push(self.task()?);
        } else if self.eat("PROGRAM") {
            configuration.programs.push(self.program_instance()?);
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
