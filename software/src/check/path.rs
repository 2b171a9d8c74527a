//! Names, members and elements: what `line.slots[3].full` stands for.

use plcbip_components::types::{Array, Dimension, Record};
use plcbip_components::{Diagnostic, Name, Span, Type};

use super::declaration::no_field;
use super::{Checked, Checker, Mention, fail};
use crate::address::Address;
use crate::binding::{Binding, Group, Value};
use crate::syntax::{self, ExprKind, Ident, PouKind, Section};
use crate::typed::{Datum, Expr, GlobalId, Interface, LocalId, Place, Root, Step, Storage};

impl Checker<'_> {
    /// `hint` tells which enumeration a bare value belongs to.
    pub fn binding(&mut self, path: &syntax::Expr, hint: Option<&Type>) -> Checked<Binding> {
        let binding = match &*path.kind {
            ExprKind::Name(name) => self.name(&Ident::new(name.clone(), path.span), hint)?,
            ExprKind::Address(_) if !self.permits.globals => {
                return fail(path.span, "a component cannot see the PLC's addresses");
            }
            ExprKind::Address(text) => {
                let address = address(&Ident::new(text.clone(), path.span))?;
                let id = self.project.at_address(&address, path.span)?;
                Binding::Place(self.global_place(id))
            }
            ExprKind::Member(whole, name)
                if let Some(list) = whole.as_name().filter(|_| self.permits.globals)
                    && self.project.listed.contains(&(list.clone(), name.name.clone()))
                    && self.variable_named(&Ident::new(list.clone(), whole.span)).is_none()
                    && let qualified = Ident::new(list.join(&name.name), name.span)
                    && let Some(global) =
                        self.project.global(&qualified).or_else(|| self.project.global(name)) =>
            {
                Binding::Place(self.global_place(global?))
            }
            ExprKind::Member(whole, name) => {
                let whole_binding = self.binding(whole, None)?;
                self.member(whole_binding, name, whole.span)?
            }
            ExprKind::Index(whole, indices) => {
                let whole_binding = self.binding(whole, None)?;
                self.element(whole_binding, indices, whole.span)?
            }
            _ => Binding::Value(self.value(path, hint)?),
        };
        match binding {
            Binding::Refused(reason) => fail(path.span, &*reason),
            Binding::Broken(error) => Err(error),
            usable => Ok(usable),
        }
    }

    /// What a path means where a value is needed.
    pub(super) fn path_value(
        &mut self,
        path: &syntax::Expr,
        hint: Option<&Type>,
    ) -> Checked<Value> {
        let value = match without_members(self.binding(path, hint)?, path.span)? {
            Binding::Place(place) => self.read(place, path.span).into(),
            Binding::Value(value) => value.at(path.span),
            _ => return fail(path.span, "this is not a value"),
        };
        if let (Value::Typed { expr, .. }, false) = (&value, value.is_constant()) {
            self.mention(path, expr, false);
        }
        Ok(value)
    }

    /// A variable that is about to be written.
    pub fn target(&mut self, path: &syntax::Expr) -> Checked<Place> {
        match without_members(self.binding(path, None)?, path.span)? {
            Binding::Place(place) if place.is_writable => {
                self.mention(path, &place.clone().load(path.span), true);
                Ok(place)
            }
            Binding::Place(_) => fail(
                path.span,
                "this is a constant or a block's own variable, and cannot be written",
            ),
            _ => fail(path.span, "only a variable can be written"),
        }
    }

    fn mention(&mut self, path: &syntax::Expr, value: &Expr, is_written: bool) {
        if let Some(mut mentions) = self.mentions.take() {
            mentions.push(Mention {
                path: self.spelling(path).ok(),
                value: value.clone(),
                is_written,
            });
            self.mentions = Some(mentions);
        }
    }

    /// A path with its indices worked out, which must be constant.
    pub fn spelling(&mut self, path: &syntax::Expr) -> Checked<String> {
        match &*path.kind {
            ExprKind::Name(name) | ExprKind::Address(name) => Ok(name.to_string()),
            ExprKind::Member(whole, name) => Ok(format!("{}.{}", self.spelling(whole)?, name.name)),
            ExprKind::Index(whole, indices) => {
                let number = |index| self.constant_integer(index).map(|n| n.to_string());
                let numbers = indices.iter().map(number).collect::<Checked<Vec<_>>>()?;
                Ok(format!("{}[{}]", self.spelling(whole)?, numbers.join(",")))
            }
            _ => fail(path.span, "expected a name"),
        }
    }

    /// A load, or the value itself if the place is a fixed part of a constant.
    fn read(&self, place: Place, span: Span) -> Expr {
        let Root::Global(id) = place.root else { return place.load(span) };
        let global = &self.project.globals[id];
        match fixed_offset(&place.steps).filter(|_| global.is_constant) {
            Some(start) => {
                let words = global.datum.words[start..start + place.ty.size() as usize].into();
                Datum { ty: place.ty, words }.to_expr(span)
            }
            None => place.load(span),
        }
    }

    pub(super) fn global_place(&self, id: GlobalId) -> Place {
        let global = &self.project.globals[id];
        Place {
            is_writable: !global.is_constant,
            ..Place::new(Root::Global(id), global.datum.ty.clone())
        }
    }

    /// A variable of the code's own scope, or a global.
    pub(super) fn variable_named(&mut self, name: &Ident) -> Option<Checked<Binding>> {
        let mut scopes = std::iter::once(&self.overlay).chain(self.scopes.iter().copied());
        if let Some(binding) = scopes.find_map(|scope| scope.get(&name.name)) {
            return Some(Ok(binding.clone()));
        }
        if let Some((_, interface)) = &self.pou
            && let Some(local) = interface.by_name.get(&name.name)
        {
            return Some(local.clone().map(|id| Binding::Place(self.local_place(interface, id))));
        }
        Some(self.project.global(name)?.map(|id| match self.global_place(id) {
            place if self.permits.globals || !place.is_writable => Binding::Place(place),
            _ => Binding::Refused("a component sees only its own variables, not the PLC's".into()),
        }))
    }

    fn local_place(&self, interface: &Interface, id: LocalId) -> Place {
        let variable = &interface.variables[id];
        let place = match variable.storage {
            Storage::Global(global) => self.global_place(global),
            _ => Place::new(Root::Local(id), variable.datum.ty.clone()),
        };
        Place {
            is_writable: place.is_writable && !variable.is_constant,
            ty: variable.datum.ty.clone(),
            ..place
        }
    }

    fn name(&mut self, name: &Ident, hint: Option<&Type>) -> Checked<Binding> {
        let hinted = hint.and_then(|ty| enumerator(ty, name));
        match (self.variable_named(name), hinted) {
            // A variable of another type cannot be meant where its name is a value of this one.
            (Some(Ok(Binding::Place(place))), Some(value))
                if place.ty.scalar() == Some(plcbip_components::Scalar::Bool) =>
            {
                return Ok(value);
            }
            (Some(Ok(Binding::Refused(_) | Binding::Group(_))) | None, Some(value)) => {
                return Ok(value);
            }
            (Some(variable), _) => return variable,
            (None, None) => {}
        }
        if let Some(value) = self.conventions.switch(name.name.as_str()) {
            return Ok(Binding::Value(Expr::boolean(value, name.span).into()));
        }
        match self.project.enumerations_with(&name.name) {
            [] => self.item_named(name),
            [only] => {
                let datum = self.named_type(&Ident::new(only.clone(), name.span))?;
                self.member(Binding::Type(datum), name, name.span)
            }
            [first, second, ..] => {
                let message =
                    format!("`{}` is a value of both `{first}` and `{second}`", name.name);
                Err(Diagnostic::error(name.span, message)
                    .hint(format!("write `{first}#{}`", name.name)))
            }
        }
    }

    /// A type or a PROGRAM, whose name a member follows.
    fn item_named(&mut self, name: &Ident) -> Checked<Binding> {
        if self.project.has_type(&name.name) {
            return self.named_type(name).map(Binding::Type);
        }
        match self.project.find_pou(&name.name) {
            Some(pou)
                if self.permits.globals
                    && self.project.pou_syntax(pou).kind == PouKind::Program =>
            {
                let id = self.project.sole_instance(pou, name.span)?;
                Ok(Binding::Place(self.global_place(id)))
            }
            _ => Err(self.unknown_name(name)),
        }
    }

    pub(super) fn unknown_name(&self, name: &Ident) -> Diagnostic {
        let locals = self.pou.iter().flat_map(|(_, interface)| interface.by_name.keys());
        let scoped = self.scopes.iter().flat_map(|scope| scope.keys());
        let known =
            self.overlay.keys().chain(locals).chain(scoped).chain(self.project.global_names());
        Diagnostic::error(name.span, format!("there is no variable `{}`", name.name))
            .suggest(name.name.as_str(), known)
    }

    pub(super) fn member(&mut self, whole: Binding, name: &Ident, span: Span) -> Checked<Binding> {
        match whole {
            Binding::Group(group) => self.member_of_group(&group, name, span),
            Binding::Type(datum) => {
                enumerator(&datum.ty, name).ok_or_else(|| no_value(&datum.ty, name))
            }
            Binding::Family(_) => fail(span, "this is a family: give an index, as in `[0]`"),
            other => {
                let place = self.as_place(other, span)?;
                match place.ty.clone() {
                    Type::Record(record) => self.field(place, &record, name).map(Binding::Place),
                    other => fail(name.span, format!("{other} has no variable `{}`", name.name)),
                }
            }
        }
    }

    fn member_of_group(&mut self, group: &Group, name: &Ident, span: Span) -> Checked<Binding> {
        if let Some(member) = group.members.get(&name.name) {
            return Ok(member.clone());
        }
        let of_value = group.value.clone().and_then(|value| self.member(value, name, span).ok());
        of_value.ok_or_else(|| {
            Diagnostic::error(
                name.span,
                format!("`{}` has no variable `{}`", group.type_name, name.name),
            )
            .suggest(name.name.as_str(), group.members.keys())
        })
    }

    /// A constant array or structure gets a place of its own, so that it can be indexed.
    fn as_place(&mut self, binding: Binding, span: Span) -> Checked<Place> {
        match without_members(binding, span)? {
            Binding::Place(place) => Ok(place),
            Binding::Value(Value::Typed { ref expr, .. })
                if let crate::typed::ExprKind::Aggregate(words) = &*expr.kind =>
            {
                let datum = Datum { ty: expr.ty.clone(), words: words.clone() };
                let global = crate::typed::Global {
                    name: "constant".into(),
                    datum,
                    is_constant: true,
                    address: None,
                };
                let id = self.project.globals.push(global);
                Ok(self.global_place(id))
            }
            _ => fail(span, "only a variable has members or elements"),
        }
    }

    fn field(&mut self, mut place: Place, record: &Record, name: &Ident) -> Checked<Place> {
        let mut name = name.clone();
        if let Some(pou) = self.project.find_pou(&record.name) {
            let interface = self.project.interface(pou, name.span)?;
            let variable = &interface.variables[self.variable_of(&interface, pou, &name)?];
            name.name = variable.name.clone();
            let is_public =
                variable.section == Section::Input || interface.kind == PouKind::Program;
            place.is_writable &= is_public || self.pou.is_none() || self.is_standard();
            match variable.storage {
                Storage::Field(_) => {}
                Storage::Global(id) => {
                    return Ok(Place { ty: variable.datum.ty.clone(), ..self.global_place(id) });
                }
                Storage::Call | Storage::Reference => {
                    return fail(name.span, format!("`{}` exists only during a call", name.name));
                }
            }
        }
        let field =
            &record.fields[record.position(&name.name).ok_or_else(|| no_field(record, &name))?];
        place.steps.push(Step::Field { name: field.name.clone(), offset: field.offset });
        Ok(Place { ty: field.ty.clone(), ..place })
    }

    fn is_standard(&self) -> bool {
        self.pou.as_ref().is_some_and(|(pou, _)| self.project.pous[*pou].is_standard)
    }

    pub(super) fn variable_of(
        &self,
        interface: &Interface,
        pou: crate::typed::PouId,
        name: &Ident,
    ) -> Checked<LocalId> {
        let alias = crate::library::standard_input(name.name.as_str())
            .filter(|_| self.project.pous[pou].is_standard);
        let found = interface
            .by_name
            .get(&name.name)
            .or_else(|| interface.by_name.get(&Name::from(alias?)));
        found.cloned().unwrap_or_else(|| {
            Err(Diagnostic::error(
                name.span,
                format!("`{}` has no variable `{}`", interface.name, name.name),
            )
            .suggest(name.name.as_str(), interface.by_name.keys()))
        })
    }

    fn element(
        &mut self,
        whole: Binding,
        indices: &[syntax::Expr],
        span: Span,
    ) -> Checked<Binding> {
        if let (Binding::Family(members), [index]) = (&whole, indices) {
            let number = self.constant_integer(index)?;
            let member = usize::try_from(number).ok().and_then(|number| members.get(number));
            let message =
                || format!("there is no member {number} in a family of {}", members.len());
            return member.cloned().ok_or_else(|| {
                Diagnostic::error(index.span, message()).hint("a family counts from 0")
            });
        }
        let mut place = self.as_place(whole, span)?;
        let Type::Array(array) = place.ty.clone() else {
            return fail(span, format!("{} is not an array", place.ty));
        };
        let Array { dimensions, element, .. } = &*array;
        if indices.len() != dimensions.len() {
            return fail(
                span,
                format!("this array takes {} indices, not {}", dimensions.len(), indices.len()),
            );
        }
        let mut stride = place.ty.size();
        for (index, &dimension) in indices.iter().zip(dimensions) {
            stride /= dimension.count;
            place.steps.push(Step::Index {
                index: self.index(index, dimension)?,
                dimension,
                stride,
            });
        }
        Ok(Binding::Place(Place { ty: element.clone(), ..place }))
    }

    fn index(&mut self, index: &syntax::Expr, dimension: Dimension) -> Checked<Expr> {
        let value = self.value(index, None)?;
        let (low, high) = (i128::from(dimension.low), i128::from(dimension.high()));
        // Inside a quantifier, a condition may keep an index outside from ever being used.
        if let Some(number) =
            value.as_integer().filter(|n| self.expansions == 0 && !(low..=high).contains(n))
        {
            return fail(index.span, format!("the index {number} is outside {low}..{high}"));
        }
        let position = self.whole_number(value)?;
        Ok(self.within(position, low..=high, "an index is out of bounds"))
    }
}

/// What a name means where no member follows it.
fn without_members(binding: Binding, span: Span) -> Checked<Binding> {
    match binding {
        Binding::Group(group) => match group.value.clone() {
            Some(Binding::Refused(reason)) => fail(span, &*reason),
            Some(value) => Ok(value),
            None => fail(
                span,
                format!("this is a whole `{}`: name one of its variables", group.type_name),
            ),
        },
        other => Ok(other),
    }
}

fn fixed_offset(steps: &[Step]) -> Option<usize> {
    let offset = |step: &Step| match step {
        Step::Field { offset, .. } => Some(*offset as usize),
        Step::Index { index, dimension, stride } => {
            let position = index.scalar().number(index.as_constant()?) - i128::from(dimension.low);
            Some(position as usize * *stride as usize)
        }
    };
    steps.iter().map(offset).sum()
}

fn enumerator(ty: &Type, name: &Ident) -> Option<Binding> {
    let Type::Enumeration(enumeration) = ty else { return None };
    let word = enumeration.value(&name.name)?;
    Some(Binding::Value(Expr::constant(word, ty.clone(), name.span).into()))
}

fn no_value(ty: &Type, name: &Ident) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("`{ty}` has no value `{}`", name.name));
    match ty {
        Type::Enumeration(known) => {
            error.suggest(name.name.as_str(), known.values.iter().map(|(name, _)| name))
        }
        _ => error,
    }
}

pub(super) fn address(text: &Ident) -> Checked<Address> {
    Address::parse(text.name.as_str()).ok_or_else(|| {
        Diagnostic::error(text.span, format!("`{}` is not an address", text.name))
            .hint("write `%I`, `%Q` or `%M`, a size from X, B, W, D and L, and a position, as in `%IX0.0`")
    })
}
