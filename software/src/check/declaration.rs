//! Types and initial values.

use std::sync::Arc;

use plcbip_components::literal::string_words;
use plcbip_components::types::{Array, Dimension, Enumeration, Record, Subrange};
use plcbip_components::{Diagnostic, Name, Scalar, Span, Timebase, Type, Word};
use rustc_hash::FxHashSet;

use super::{Checked, Checker, fail};
use crate::project::declared_twice;
use crate::syntax::{self, Bounds, Ident, Initializer, TypeDeclaration, TypeKind, TypeSpec};
use crate::typed::{Datum, ExprKind};

const STRING_LIMIT: i128 = 65_535;
/// How many values all declarations together may hold. Each type that holds a value has a copy.
const DECLARED_LIMIT: usize = 8 * Type::SIZE_LIMIT as usize;

impl Checker<'_> {
    /// A type, with `initial` laid over its own initial value.
    pub fn datum(&mut self, ty: &TypeSpec, initial: Option<&Initializer>) -> Checked<Datum> {
        let datum = self.type_spec(ty, &Name::default())?;
        self.initialized(datum, initial)
    }

    pub(crate) fn type_declaration(&mut self, declaration: &TypeDeclaration) -> Checked<Datum> {
        let datum = self.type_spec(&declaration.ty, &declaration.name.name)?;
        self.initialized(datum, declaration.initial.as_ref())
    }

    pub fn initialized(&mut self, datum: Datum, initial: Option<&Initializer>) -> Checked<Datum> {
        let Some(initial) = initial else { return Ok(datum) };
        self.reserve(&datum.ty, initial.span())?;
        let mut words = datum.words.to_vec();
        self.initialize(&datum.ty, &mut words, initial)?;
        Ok(Datum { ty: datum.ty, words: words.into() })
    }

    fn type_spec(&mut self, spec: &TypeSpec, name: &Name) -> Checked<Datum> {
        match &spec.kind {
            TypeKind::Named(name) => self.named_type(&Ident::new(name.clone(), spec.span)),
            TypeKind::String(None) => {
                Ok(Datum::default_of(Type::String(self.conventions.string_capacity)))
            }
            TypeKind::String(Some(capacity)) => match self.constant_integer(capacity)? {
                length @ 1..=STRING_LIMIT => {
                    let ty = Type::String(length as u32);
                    self.reserve(&ty, spec.span)?;
                    Ok(Datum::default_of(ty))
                }
                _ => fail(capacity.span, format!("a STRING holds 1 to {STRING_LIMIT} characters")),
            },
            TypeKind::Subrange(base, bounds) => self.subrange(base, bounds),
            TypeKind::Enumeration { base, values } => self.enumeration(name, base.as_ref(), values),
            TypeKind::Array(bounds, element) => self.array(bounds, element, spec.span),
            TypeKind::Structure(fields) => self.structure(name, fields, spec.span),
            TypeKind::Invalid(error) => Err(error.clone()),
        }
    }

    pub(super) fn named_type(&mut self, name: &Ident) -> Checked<Datum> {
        if let Some(declared) = self.project.named_type(name) {
            return declared;
        }
        let built_in = match &name.name {
            name if name.is("__CLOCK") => Some(Type::Clock(Timebase::Scan)),
            name if name.is("__TEXT") => Some(Type::String(self.conventions.string_limit)),
            // Beckhoff's name, which TwinCAT code uses as if it were elementary.
            name if name.is("T_MaxString") => Some(Type::String(255)),
            name => Type::elementary(name.as_str()),
        };
        built_in.map(Datum::default_of).ok_or_else(|| {
            let declared = self.project.type_names().map(Name::as_str);
            let known = Type::elementary_names().map(|name| name as &str).chain(declared);
            Diagnostic::error(name.span, format!("there is no type `{}`", name.name))
                .hint("if it comes from a vendor's library, add a declaration of it to the sources")
                .suggest(name.name.as_str(), known)
        })
    }

    fn integer_type(&mut self, name: &Ident) -> Checked<Scalar> {
        match self.named_type(name)?.ty {
            Type::Integer(scalar) | Type::Bits(scalar) => Ok(scalar),
            other => fail(name.span, format!("expected an integer type, found {other}")),
        }
    }

    /// The two ends of a constant range that is not empty.
    fn ends(&mut self, bounds: &Bounds) -> Checked<(i128, i128)> {
        let (low, high) =
            (self.constant_integer(&bounds.low)?, self.constant_integer(&bounds.high)?);
        if low > high {
            return fail(
                bounds.low.span.to(bounds.high.span),
                format!("the range {low}..{high} is empty"),
            );
        }
        Ok((low, high))
    }

    fn subrange(&mut self, base: &Ident, bounds: &Bounds) -> Checked<Datum> {
        let scalar = self.integer_type(base)?;
        let (low, high) = self.ends(bounds)?;
        if !scalar.holds(low) || !scalar.holds(high) {
            return fail(base.span, format!("{low}..{high} does not fit {}", base.name));
        }
        Ok(Datum::default_of(Type::Subrange(Arc::new(Subrange { base: scalar, low, high }))))
    }

    fn enumeration(
        &mut self,
        name: &Name,
        base: Option<&Ident>,
        entries: &[(Ident, Option<syntax::Expr>)],
    ) -> Checked<Datum> {
        let base = base.map_or(Ok(Scalar::I32), |base| self.integer_type(base))?;
        let (mut values, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
        for (value, number) in entries {
            if let Some(number) = number {
                next = self.constant_integer(number)?;
            }
            if !base.holds(next) {
                return fail(value.span, format!("{next} does not fit {}", Type::Integer(base)));
            }
            if !seen.insert(&value.name) {
                return Err(declared_twice(value));
            }
            values.push((value.name.clone(), next as Word));
            next += 1;
        }
        let enumeration = Enumeration { name: name.clone(), base, values };
        Ok(Datum::default_of(Type::Enumeration(Arc::new(enumeration))))
    }

    fn array(&mut self, bounds: &[Bounds], element: &TypeSpec, span: Span) -> Checked<Datum> {
        let mut dimensions = Vec::new();
        for each in bounds {
            let (low, high) = self.ends(each)?;
            let count = u32::try_from(high - low + 1).ok().filter(|_| Scalar::I64.holds(high));
            let dimension =
                count.zip(i64::try_from(low).ok()).map(|(count, low)| Dimension { low, count });
            dimensions.push(dimension.ok_or_else(|| too_large(span))?);
        }
        let element = self.type_spec(element, &Name::default())?;
        let ty = Type::array(dimensions, element.ty).ok_or_else(|| too_large(span))?;
        self.reserve(&ty, span)?;
        let words = element.words.iter().copied().cycle().take(ty.size() as usize).collect();
        Ok(Datum { ty, words })
    }

    fn structure(
        &mut self,
        name: &Name,
        fields: &[syntax::Variable],
        span: Span,
    ) -> Checked<Datum> {
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        for field in fields {
            if !seen.insert(&field.name.name) {
                return Err(declared_twice(&field.name));
            }
            if let Some(address) = &field.address {
                return fail(address.span, "addresses inside structures are not supported");
            }
            members.push((field.name.name.clone(), self.datum(&field.ty, field.initial.as_ref())?));
        }
        self.record(name, &members, span)
    }

    pub(super) fn record(
        &mut self,
        name: &Name,
        members: &[(Name, Datum)],
        span: Span,
    ) -> Checked<Datum> {
        let fields = members.iter().map(|(name, datum)| (name.clone(), datum.ty.clone()));
        let ty = Type::record(name.clone(), fields).ok_or_else(|| too_large(span))?;
        self.reserve(&ty, span)?;
        let words = members.iter().flat_map(|(_, datum)| datum.words.iter().copied());
        Ok(Datum { ty, words: words.collect() })
    }

    /// Counts an initial value that is about to be laid out. Those of a scenario and of an
    /// annotation are made anew for each use, and so do not add up.
    fn reserve(&mut self, ty: &Type, span: Span) -> Checked<()> {
        if self.is_in_scenario() || self.is_in_annotation() {
            return Ok(());
        }
        let total = self.project.declared_words + ty.size() as usize;
        if total > DECLARED_LIMIT {
            let message =
                format!("this is too large: all declarations hold at most {DECLARED_LIMIT} values");
            return fail(span, message);
        }
        self.project.declared_words = total;
        Ok(())
    }

    fn initialize(&mut self, ty: &Type, words: &mut [Word], initial: &Initializer) -> Checked<()> {
        match (ty, initial) {
            (Type::Array(array), Initializer::Array(entries, span)) => {
                self.initialize_array(array, words, entries, *span)
            }
            (Type::Record(record), Initializer::Structure(fields, _)) => {
                self.initialize_record(record, words, fields)
            }
            (_, Initializer::Value(value)) => {
                match (&*self.expr(value, ty)?.kind, ty) {
                    // A proof takes each enumeration to hold one of its values.
                    (ExprKind::Constant(word), Type::Enumeration(known))
                        if known.name_of(*word).is_none() =>
                    {
                        let number = known.base.number(*word);
                        return fail(value.span, format!("{number} is no value of {ty}"));
                    }
                    (ExprKind::Constant(word), _) => words[0] = *word,
                    (ExprKind::Aggregate(text), Type::String(capacity)) => {
                        let bytes = text[1..=text[0] as usize].iter().map(|&code| code as u8);
                        words.copy_from_slice(&string_words(&bytes.collect::<Vec<_>>(), *capacity));
                    }
                    (ExprKind::Aggregate(given), _) => words.copy_from_slice(given),
                    _ => {
                        return fail(
                            value.span,
                            "an initial value must be a constant within its type",
                        );
                    }
                }
                Ok(())
            }
            _ => fail(initial.span(), format!("this cannot be the initial value of {ty}")),
        }
    }

    fn initialize_array(
        &mut self,
        array: &Array,
        words: &mut [Word],
        entries: &[(Option<syntax::Expr>, Option<Initializer>)],
        span: Span,
    ) -> Checked<()> {
        let mut elements = words.chunks_mut((array.element.size() as usize).max(1));
        for (count, value) in entries {
            let count = count.as_ref().map_or(Ok(1), |count| self.constant_integer(count))?;
            for _ in 0..count {
                let Some(element) = elements.next() else {
                    return fail(
                        span,
                        format!("there are more values than the {} elements", array.count()),
                    );
                };
                if let Some(value) = value {
                    self.initialize(&array.element, element, value)?;
                }
            }
        }
        Ok(())
    }

    fn initialize_record(
        &mut self,
        record: &Record,
        words: &mut [Word],
        fields: &[(Ident, Initializer)],
    ) -> Checked<()> {
        for (name, value) in fields {
            let position = record.position(&name.name).ok_or_else(|| no_field(record, name))?;
            let field = &record.fields[position];
            let slots = field.offset as usize..(field.offset + field.ty.size()) as usize;
            self.initialize(&field.ty, &mut words[slots], value)?;
        }
        Ok(())
    }
}

pub(super) fn no_field(record: &Record, name: &Ident) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` has no variable `{}`", record.name, name.name))
        .suggest(name.name.as_str(), record.fields.iter().map(|field| &field.name))
}

/// The error for a variable that would not fit a model.
pub fn too_large(span: Span) -> Diagnostic {
    let message = format!("this is too large: a model holds at most {} values", Type::SIZE_LIMIT);
    Diagnostic::error(span, message)
}
