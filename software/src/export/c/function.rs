//! The function of C for a POU's body or one of its actions.
//!
//! All its variables are declared at its top, so a jump never passes a declaration.

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use plcbip_components::{Span, Type, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::File;
use super::call::Returned;
use super::contract::is_annotated;
use super::logic::Logic;
use super::names::Scope;
use super::path::{Owner, Path, Whole};
use super::statement::Flow;
use super::text::{braced, comment};
use super::value::Value;
use crate::check::Checked;
use crate::export::refuse;
use crate::syntax::{PouKind, Section};
use crate::typed::contract::{Clause, Moment, Remembered};
use crate::typed::{Code, Interface, LocalId, Routine, Storage, TemporaryId, Variable};

/// How deep calls may nest.
const DEPTH_LIMIT: usize = 400;

/// How a routine is called. A block's instance comes before the parameters.
pub struct Signature {
    pub name: String,
    pub interface: Arc<Interface>,
    pub parameters: Vec<(LocalId, Passing)>,
    /// What it can write of its instance, and of the globals.
    pub written: IndexSet<Whole>,
    /// The members of `plc` that it names.
    pub touched: IndexSet<String>,
}

/// The first line of a definition.
#[derive(Default)]
struct Head {
    text: String,
    /// Those of the parameters.
    names: Vec<String>,
    pointers: Vec<String>,
    /// A function's outputs, as lvalues.
    outputs: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Value,
    Pointer,
}

/// A function that is being written.
pub struct Function<'f, 'a> {
    pub file: &'f mut File<'a>,
    /// `None` in the platform's own code.
    pub interface: Option<Arc<Interface>>,
    is_action: bool,
    pub lines: Vec<String>,
    names: Scope,
    /// The variables that last for one call.
    locals: FxHashMap<LocalId, String>,
    pub temporary_types: IndexVec<TemporaryId, Type>,
    pub temporaries: FxHashMap<TemporaryId, String>,
    declarations: IndexMap<String, String>,
    /// Compilers warn of the other variables and parameters.
    pub read: FxHashSet<String>,
    /// In the order of the code, and with repeats.
    pub written: Vec<Whole>,
    /// The call whose outputs are being read.
    pub returned: Option<Arc<Returned>>,
    pub flow: Flow,
    pub logic: Logic,
    /// How many of the file's `touched` are those of its callers.
    pub touched_before: usize,
    /// What `ASSIGNS` lists.
    pub stated_frame: Option<Vec<String>>,
    /// The postconditions that only the inside of the function can express.
    pub at_exits: Vec<Clause>,
}

impl File<'_> {
    /// Writes the routine, unless that has been done. `at` is the place that needs it.
    pub fn signature(&mut self, routine: Routine, at: Span) -> Checked<Arc<Signature>> {
        let signature = match self.signatures.get(&routine) {
            Some(known) => known.clone(),
            None => self.write(routine, at)?,
        };
        self.touched.extend(signature.touched.iter().cloned());
        Ok(signature)
    }

    fn write(&mut self, routine: Routine, at: Span) -> Checked<Arc<Signature>> {
        if let Some(first) = self.active.iter().position(|active| *active == routine) {
            return Err(self.project.recursion(&self.active[first..], at));
        }
        if self.active.len() > DEPTH_LIMIT {
            return refuse(at, &format!("calls are nested more than {DEPTH_LIMIT} deep"));
        }
        let interface = self.project.interface(routine.pou, at)?;
        let code = self.project.code(routine.pou, at)?;
        self.active.push(routine);
        let signature = Arc::new(Function::new(self).routine(routine, interface, &code)?);
        self.active.pop();
        self.signatures.insert(routine, signature.clone());
        Ok(signature)
    }
}

impl<'f, 'a> Function<'f, 'a> {
    pub fn new(file: &'f mut File<'a>) -> Self {
        Function {
            logic: Logic::default(),
            touched_before: file.touched.len(),
            stated_frame: None,
            at_exits: Vec::new(),
            file,
            interface: None,
            is_action: false,
            lines: Vec::new(),
            names: Scope::default(),
            locals: FxHashMap::default(),
            temporary_types: IndexVec::new(),
            temporaries: FxHashMap::default(),
            declarations: IndexMap::new(),
            read: FxHashSet::default(),
            written: Vec::new(),
            returned: None,
            flow: Flow::default(),
        }
    }

    fn routine(
        mut self,
        routine: Routine,
        interface: Arc<Interface>,
        code: &Code,
    ) -> Checked<Signature> {
        let action = routine.action.map(|action| &interface.actions[action]);
        let title = action.map_or(interface.name.clone(), |action| interface.name.join(action));
        let name = self.file.claim(title.as_str());
        (self.interface, self.is_action) = (Some(interface.clone()), action.is_some());
        self.take_temporaries(code);
        self.begin(&interface)?;
        let is_proved = !self.is_action && is_annotated(&code.contract);
        let clauses = is_proved.then(|| self.open_contract(&code.contract)).transpose()?;
        self.code(routine.action.map_or(&code.statements, |action| &code.actions[action]))?;
        match self.result() {
            Some(_) => self.leave()?,
            None => self.before_exit(),
        }
        let is_passed = |id: &LocalId| !self.is_action || self.locals.contains_key(id);
        let parameters: Vec<_> = (interface.variables.indices().filter(is_passed))
            .filter_map(|id| Some((id, self.passing(&interface.variables[id])?)))
            .collect();
        let head = self.head(&name, &interface, &parameters);
        let at = self.file.project.pou_syntax(routine.pou).name.span;
        let mut parts =
            vec![comment(&format!("{}: {title}", self.file.line(at).unwrap_or_default().0))];
        parts.extend(
            clauses.map(|clauses| self.close_contract(clauses, &head.pointers, &head.outputs)),
        );
        self.file.plain.extend((!is_proved).then(|| name.clone()));
        self.file.prototypes.push(format!("{};", head.text));
        parts.extend([head.text, self.body(head.names)]);
        self.file.functions.push(parts.join("\n"));
        let is_visible = |whole: &&Whole| matches!(whole.owner, Owner::Instance | Owner::Global);
        let written = self.written.iter().filter(is_visible).cloned().collect();
        let touched = self.file.touched.drain(self.touched_before..).collect();
        Ok(Signature { name, interface, parameters, written, touched })
    }

    /// Prepares for the statements of `code`.
    pub fn take_temporaries(&mut self, code: &Code) {
        self.temporary_types = code.temporaries.clone();
        self.temporaries.clear();
        // A body and its actions are functions of their own, and cannot see each other's moments.
        let is_own = |each: &&Remembered| {
            code.actions.is_empty() || (each.moment == Moment::Entry && !self.is_action)
        };
        let remembered = code.contract.remembered.iter().filter(is_own);
        self.logic.remembered = remembered.cloned().collect();
    }

    /// Gives a function's outputs their initial values.
    fn begin(&mut self, interface: &Interface) -> Checked<()> {
        for (id, variable) in interface.variables.iter_enumerated() {
            let is_output =
                (variable.section, variable.storage) == (Section::Output, Storage::Call);
            if is_output && !self.is_action {
                let path = self.local(id)?;
                let value = self.file.constant(&path.ty, &variable.datum.words);
                self.store(&path, &value);
            }
        }
        Ok(())
    }

    /// The variable that this function returns.
    pub fn result(&self) -> Option<LocalId> {
        self.interface.as_ref()?.result.filter(|_| !self.is_action)
    }

    /// An action shares with its caller all variables that last for one call.
    fn passing(&self, variable: &Variable) -> Option<Passing> {
        match (variable.storage, variable.section) {
            (Storage::Field(_) | Storage::Global(_), _) => None,
            (Storage::Reference, _) | (Storage::Call, Section::Output) => Some(Passing::Pointer),
            (Storage::Call, _) if self.is_action => Some(Passing::Pointer),
            (Storage::Call, section) => (section == Section::Input).then_some(Passing::Value),
        }
    }

    fn head(
        &mut self,
        name: &str,
        interface: &Interface,
        parameters: &[(LocalId, Passing)],
    ) -> Head {
        let (mut declared, mut head) = (Vec::new(), Head::default());
        if interface.kind != PouKind::Function {
            declared.push(format!("{} *self", self.file.type_name(&interface.instance.ty)));
            head.names.push("self".to_owned());
            head.pointers.push("self".to_owned());
        }
        for &(id, passing) in parameters {
            let variable = &interface.variables[id];
            let own = self.name_of(id, variable);
            let star = if passing == Passing::Pointer { "*" } else { "" };
            declared.push(format!("{} {star}{own}", self.file.type_name(&variable.datum.ty)));
            head.pointers.extend((passing == Passing::Pointer).then(|| own.clone()));
            head.outputs.extend((variable.section == Section::Output).then(|| format!("*{own}")));
            head.names.push(own);
        }
        let result = self.result().map(|id| self.file.type_name(&interface.variables[id].datum.ty));
        let list = if declared.is_empty() { "void".to_owned() } else { declared.join(", ") };
        Head { text: format!("{} {name}({list})", result.as_deref().unwrap_or("void")), ..head }
    }

    /// Whether this is one of the function's own variables, and no parameter.
    pub fn is_declared(&self, name: &str) -> bool {
        self.declarations.contains_key(name)
    }

    /// The braces with all between them.
    pub fn body(&mut self, parameters: Vec<String>) -> String {
        let (names, mut lines): (Vec<_>, Vec<_>) = self.declarations.drain(..).unzip();
        let unread = parameters.iter().chain(&names).filter(|name| !self.read.contains(*name));
        lines.extend(unread.map(|name| format!("(void){name};")));
        lines.append(&mut self.lines);
        braced("", lines)
    }

    pub fn claim(&mut self, name: &str) -> String {
        let claimed = self.names.claim_beside(name, &self.file.outer_names);
        self.file.inner_names.note(&claimed);
        claimed
    }

    fn name_of(&mut self, id: LocalId, variable: &Variable) -> String {
        if let Some(known) = self.locals.get(&id) {
            return known.clone();
        }
        let is_result = self.interface.as_ref().is_some_and(|own| own.result == Some(id));
        let name = self.claim(if is_result { "result" } else { variable.name.as_str() });
        if self.passing(variable).is_none() {
            self.declare(&name, &variable.datum.ty, &variable.datum.words);
        }
        self.locals.insert(id, name.clone());
        name
    }

    /// A variable of the POU that lasts for one call, or is the caller's.
    pub fn passed_or_own(&mut self, id: LocalId, variable: &Variable) -> Path {
        let (name, ty) = (self.name_of(id, variable), variable.datum.ty.clone());
        match self.passing(variable) {
            Some(Passing::Pointer) => Path::pointer(name, ty, Owner::Caller),
            _ => Path::variable(name, ty, Owner::Call),
        }
    }

    fn declare(&mut self, name: &str, ty: &Type, words: &[Word]) {
        let initial = self.file.initializer(ty, words, Some("plc_now"));
        let declaration = format!("{} {name} = {initial};", self.file.type_name(ty));
        self.declarations.insert(name.to_owned(), declaration);
    }

    /// A new variable that the sources do not name.
    pub fn scratch(&mut self, ty: &Type) -> Path {
        let name = self.claim(&format!("tmp{}", self.declarations.len() + 1));
        self.declare(&name, ty, &[]);
        Path::variable(name, ty.clone(), Owner::Call)
    }

    /// Evaluates `value` now.
    pub fn spill(&mut self, value: Value, ty: &Type) -> Value {
        if value.constant.is_some() {
            return value;
        }
        let path = self.scratch(ty);
        self.store(&path, &value);
        Value { bounds: value.bounds, ..self.load(&path) }
    }

    /// Runs `write`, and returns the lines that it made without adding them.
    pub fn apart<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, Vec<String>)> {
        let outer = std::mem::take(&mut self.lines);
        let result = write(self)?;
        Ok((result, std::mem::replace(&mut self.lines, outer)))
    }
}
