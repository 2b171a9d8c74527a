//! Where values lie, as lvalues of C.

use plcbip_components::types::Dimension;
use plcbip_components::{Binary, Name, Scalar, Span, Type};

use super::File;
use super::function::Function;
use super::value::{Level, Value, promoted};
use crate::check::Checked;
use crate::export::refuse;
use crate::typed::{Expr, GlobalId, Interface, LocalId, Place, Root, Step, Storage};

/// Whose memory a variable is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Call,
    Caller,
    Instance,
    Global,
}

/// A variable of the sources, as an lvalue.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Whole {
    pub owner: Owner,
    pub text: String,
}

#[derive(Clone)]
pub struct Path {
    text: String,
    /// Whether the text is its address.
    is_pointer: bool,
    /// The identifier that the text begins with.
    first: String,
    pub whole: Whole,
    pub ty: Type,
}

impl Path {
    pub fn variable(name: String, ty: Type, owner: Owner) -> Path {
        let whole = Whole { owner, text: name.clone() };
        Path { text: name.clone(), is_pointer: false, first: name, whole, ty }
    }

    pub fn pointer(name: String, ty: Type, owner: Owner) -> Path {
        let whole = Whole { owner, text: format!("*{name}") };
        Path { is_pointer: true, whole, ..Path::variable(name, ty, owner) }
    }

    pub fn text(&self) -> String {
        if self.is_pointer { format!("*{}", self.text) } else { self.text.clone() }
    }

    pub fn value(&self) -> Value {
        let level = if self.is_pointer { Level::Prefix } else { Level::Primary };
        let value = Value::new(self.text(), level);
        match self.ty.scalar() {
            Some(scalar) => value.of_type(scalar),
            None => value,
        }
    }

    pub fn member(self, name: &str, ty: Type) -> Path {
        let link = if self.is_pointer { "->" } else { "." };
        let text = format!("{}{link}{name}", self.text);
        let is_field = self.is_pointer && self.whole.owner == Owner::Instance;
        let whole = if is_field { Whole { text: text.clone(), ..self.whole } } else { self.whole };
        Path { text, is_pointer: false, first: self.first, whole, ty }
    }
}

impl File<'_> {
    pub fn global(&mut self, id: GlobalId) -> Path {
        let global = self.project.globals[id].clone();
        let ty = global.datum.ty.clone();
        if !global.is_constant {
            let name = || self.member_names.claim(global.name.as_str());
            let member = self.members.entry(id).or_insert_with(name);
            self.touched.push(format!("plc.{member}"));
            return Path::variable(format!("plc.{member}"), ty, Owner::Global);
        }
        if !self.constants.contains_key(&id) {
            let (name, type_name) = (self.claim(global.name.as_str()), self.type_name(&ty));
            let value = self.initializer(&ty, &global.datum.words, None);
            let definition = format!("static const {type_name} {name} = {value};");
            self.constants.insert(id, (name, definition));
        }
        Path::variable(self.constants[&id].0.clone(), ty, Owner::Global)
    }

    /// A variable of a POU that outlasts a call.
    pub fn kept(
        &mut self,
        interface: &Interface,
        id: LocalId,
        instance: Option<&Path>,
    ) -> Option<Path> {
        let variable = &interface.variables[id];
        match variable.storage {
            Storage::Field(_) => self.field(instance?.clone(), &variable.name),
            Storage::Global(global) => Some(self.global(global)),
            Storage::Call | Storage::Reference => None,
        }
    }

    fn field(&mut self, path: Path, name: &Name) -> Option<Path> {
        match path.ty.clone() {
            Type::Record(record) => {
                let (position, layout) = (record.position(name)?, self.layout(&record));
                Some(path.member(&layout.members[position], record.fields[position].ty.clone()))
            }
            Type::String(_) if name.is("__length") => Some(path.member("length", Type::DINT)),
            Type::String(_) => Some(path.member("characters", Type::BYTE)),
            _ => None,
        }
    }

    /// Takes `steps` from `path`. `positions` has an entry for each index, which counts from 0.
    pub fn follow(
        &mut self,
        mut path: Path,
        steps: &[Step],
        positions: &[String],
    ) -> Checked<Path> {
        let (mut positions, mut open_dimensions) = (positions.iter(), 0usize);
        for step in steps {
            if let Step::Field { name, .. } = step {
                let inner = self.field(path, name);
                path = inner.map_or_else(|| refuse(Span::NOWHERE, "a member has no name"), Ok)?;
                continue;
            }
            if let (0, Type::Array(array)) = (open_dimensions, path.ty.clone()) {
                open_dimensions = array.dimensions.len();
                path = path.member("at", array.element.clone());
            }
            open_dimensions = open_dimensions.saturating_sub(1);
            path.text.extend(positions.next().map(|position| format!("[{position}]")));
        }
        Ok(path)
    }
}

impl Function<'_, '_> {
    pub fn own_instance(&self) -> Option<Path> {
        let ty = self.interface.as_ref()?.instance.ty.clone();
        Some(Path::pointer("self".to_owned(), ty, Owner::Instance))
    }

    pub fn local(&mut self, id: LocalId) -> Checked<Path> {
        let Some(interface) = self.interface.clone() else { return nameless() };
        let kept = self.file.kept(&interface, id, self.own_instance().as_ref());
        Ok(kept.unwrap_or_else(|| self.passed_or_own(id, &interface.variables[id])))
    }

    pub fn root(&mut self, root: Root) -> Checked<Path> {
        match root {
            Root::Local(id) => self.local(id),
            Root::Global(id) => Ok(self.file.global(id)),
            Root::Callee(id) => self.output(id).map_or_else(nameless, Ok),
            Root::Slot(_) => nameless(),
            Root::Temporary(id) => {
                let ty = self.temporary_types[id].clone();
                if !self.temporaries.contains_key(&id) {
                    let name = self.scratch(&ty).text;
                    self.temporaries.insert(id, name);
                }
                Ok(Path::variable(self.temporaries[&id].clone(), ty, Owner::Call))
            }
        }
    }

    pub fn locate(&mut self, place: &Place) -> Checked<Path> {
        let has_calls = place.indices().filter(|index| index.has_effects()).count() > 1;
        self.locate_with(place, |index| has_calls && index.has_effects())
    }

    /// The same place, whatever the variables in its indices do from now on.
    pub fn pinned(&mut self, place: &Place) -> Checked<Path> {
        self.locate_with(place, |_| true)
    }

    fn locate_with(&mut self, place: &Place, is_kept: impl Fn(&Expr) -> bool) -> Checked<Path> {
        let (root, mut positions) = (self.root(place.root)?, Vec::new());
        for step in &place.steps {
            if let Step::Index { index, dimension, .. } = step {
                let value = self.value(index)?;
                let value = if is_kept(index) { self.spill(value, &index.ty) } else { value };
                positions.push(self.position(value, index.scalar(), *dimension));
            }
        }
        self.file.follow(root, &place.steps, &positions)
    }

    fn position(&mut self, index: Value, scalar: Scalar, dimension: Dimension) -> String {
        let low = i128::from(dimension.low);
        if let Some(word) = index.constant {
            return (scalar.number(word) - low).to_string();
        }
        if low == 0 {
            return index.text;
        }
        let is_small = promoted(scalar) == Scalar::I32 && Scalar::I32.holds(low.abs());
        let working = if is_small { Scalar::I32 } else { Scalar::I64 };
        let index = self.file.primitives.convert(index, scalar, working);
        let operator = if low < 0 { Binary::Add } else { Binary::Subtract };
        let shift = Value::literal(working, working.of_number(low.abs()));
        self.file.primitives.binary(operator, working, &index, &shift).text
    }

    pub fn load(&mut self, path: &Path) -> Value {
        self.read.insert(path.first.clone());
        path.value()
    }

    pub fn store(&mut self, path: &Path, value: &Value) {
        if path.whole.owner != Owner::Call {
            self.read.insert(path.first.clone());
        }
        self.written.push(path.whole.clone());
        self.lines.push(format!("{} = {};", path.text(), value.text));
    }

    /// Its address, for a callee to read and write.
    pub fn lend(&mut self, path: &Path) -> String {
        self.read.insert(path.first.clone());
        // Of its own instance, an action says itself what it writes.
        if !(path.is_pointer && path.whole.owner == Owner::Instance) {
            self.written.push(path.whole.clone());
        }
        if path.is_pointer { path.text.clone() } else { format!("&{}", path.text) }
    }
}

fn nameless<T>() -> Checked<T> {
    refuse(Span::NOWHERE, "a variable has no name")
}
