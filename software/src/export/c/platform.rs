//! The memory, its initial values, and the tasks that a scan runs.

use plcbip_components::{Diagnostic, Scalar, Time, Type};

use super::File;
use super::function::Function;
use super::names::Scope;
use super::text::{braced, comment};
use super::types::{listed, structure};
use super::value::Value;
use crate::check::Checked;
use crate::export::{Outline, Thread};

/// The functions that the platform calls, and the variables that only they use.
#[derive(Default)]
pub struct Tasks {
    pub definitions: Vec<String>,
    /// What `plc_init` does for them.
    resets: Vec<String>,
}

pub fn cycle(cycle: Time) -> String {
    let note = comment(&format!("The time from one scan to the next: {cycle}."));
    format!("\n{note}\n#define PLC_CYCLE {}LL", cycle.0)
}

impl File<'_> {
    pub fn tasks(&mut self, outline: &Outline) -> Checked<Tasks> {
        let (mut tasks, mut names) = (Tasks::default(), Scope::default());
        let mut scan = Function::new(self);
        for thread in &outline.scan {
            let ((), mut calls) = scan.apart(|scan| scan.thread(thread))?;
            if outline.cycle == thread.period {
                scan.lines.extend(calls);
                continue;
            }
            let since = format!("plc_since_{}", names.claim(thread.name.name.as_str()));
            let period = scan.file.time(thread.period);
            let age = scan.file.primitives.call("sub", Scalar::I64, &["plc_now", &since]);
            tasks.definitions.push(format!("static plc_time {since};"));
            tasks.resets.push(format!("{since} = -{};", period.text));
            calls.insert(0, format!("{since} = plc_now;"));
            scan.lines.push(braced(&format!("if ({}) ", age.infix(">=", &period).text), calls));
        }
        tasks.definitions.push(format!("static void plc_tasks(void)\n{}", scan.body(Vec::new())));
        for thread in &outline.interrupts {
            let name = format!("plc_interrupt_{}", names.claim(thread.name.name.as_str()));
            let mut handler = Function::new(self);
            handler.thread(thread)?;
            tasks.definitions.push(format!("void {name}(void)\n{}", handler.body(Vec::new())));
            self.prototypes.push(format!("void {name}(void);"));
            let message = format!("the exported code does not start `{}`", thread.name.name);
            let warning = Diagnostic::warning(thread.name.span, message);
            self.warnings.push(warning.hint(format!("call `plc_run({name})` when it is due")));
        }
        Ok(tasks)
    }

    fn time(&mut self, time: Time) -> Value {
        self.constant(&Type::TIME, &[time.word()])
    }

    /// The time from one call of the running program to the next.
    pub fn period(&mut self) -> Value {
        match self.period {
            Some(period) => self.time(period),
            None => Value::primary("plc_period".to_owned()).of_type(Scalar::I64),
        }
    }

    /// The definition of `struct plc_memory`, and that of `plc_init`.
    pub fn memory(&mut self, tasks: &Tasks) -> (String, String) {
        let (mut members, mut values) = (Vec::new(), Vec::new());
        for (id, global) in self.project.globals.clone().iter_enumerated() {
            if global.is_constant {
                continue;
            }
            self.global(id);
            let (member, ty) = (self.members[&id].clone(), &global.datum.ty);
            let address = global.address.as_ref().map(|address| format!("AT {address}"));
            let declared =
                comment(&format!("{} {} : {ty}", global.name, address.unwrap_or_default()));
            members.push(format!("{} {member}; {declared}", self.type_name(ty)));
            let value = self.unless_zero(ty, &global.datum.words, None);
            values.extend(value.map(|value| format!(".{member} = {value}")));
        }
        let mut lines = match listed(values) {
            Some(values) => vec![
                format!("static const struct plc_memory initial = {values};"),
                "plc = initial;".to_owned(),
            ],
            None => vec!["memset(&plc, 0, sizeof plc);".to_owned()],
        };
        lines.push("plc_now = 0;".to_owned());
        lines.extend(tasks.resets.iter().cloned());
        (structure("struct plc_memory", members), braced("void plc_init(void)\n", lines))
    }

    /// The definitions that the fixed part of the file depends on.
    pub fn limits(&self) -> String {
        let mut lines = vec![
            comment(
                "The passes through loops after which a scan counts as endless. -1 is no limit.",
            ),
            "#ifndef PLC_LOOP_LIMIT".to_owned(),
            format!("#define PLC_LOOP_LIMIT {}", self.project.options.loop_limit),
            "#endif".to_owned(),
            format!("#define PLC_CAN_FAIL {}", self.failures > 0),
        ];
        lines.extend(self.period.is_none().then(|| "static plc_time plc_period;".to_owned()));
        lines.join("\n")
    }
}

impl Function<'_, '_> {
    fn thread(&mut self, thread: &Thread) -> Checked<()> {
        if self.file.period.is_none() {
            let period = self.file.time(thread.period);
            self.lines.push(format!("plc_period = {};", period.text));
        }
        for call in &thread.calls {
            self.take_temporaries(call);
            self.code(&call.statements)?;
        }
        Ok(())
    }
}
