//! The variables that the environment sets, each of them at most once.

use std::collections::HashMap;

use plcbip_components::{AtomId, Binary, Diagnostic, Expr, Scalar, Signal, Slot, Span, Type, Word};
use plcbip_software::Checked;
use plcbip_software::syntax::{self, ExprKind};
use plcbip_software::typed::{Place, Root};

use crate::Scope;

#[derive(Clone)]
pub struct Target {
    pub path: String,
    pub span: Span,
    pub slot: Slot,
    /// That of the whole variable, where only one bit is meant.
    pub ty: Type,
    pub bit: Option<u32>,
}

impl Target {
    pub fn resolve(scope: &mut Scope, atom: AtomId, path: &syntax::Expr) -> Checked<Target> {
        let span = path.span;
        let (whole, bit) = match &*path.kind {
            ExprKind::Bit(whole, bit) => (whole, Some(*bit)),
            _ => (path, None),
        };
        let mut checker = scope.checker();
        let (place, spelling) = (checker.target(whole)?, checker.spelling(whole));
        let varies = || Diagnostic::error(span, "the indices of this variable must be constant");
        let mut spelling = spelling?;
        if bit.is_some() {
            scope.checker().condition(path)?;
        }
        spelling.extend(bit.map(|bit| format!(".{bit}")));
        if let Type::Clock(_) = place.ty {
            return Err(Diagnostic::error(span, "a clock cannot be set"));
        }
        let slot = scope.lowering(atom, &spelling).locate(&place).fixed().ok_or_else(varies)?;
        Ok(Target { path: spelling, span, slot, ty: place.ty, bit })
    }

    pub fn place(&self) -> Place {
        Place::new(Root::Slot(self.slot), self.ty.clone())
    }

    /// `None` for an array or a structure.
    pub fn signal(&self) -> Option<Signal> {
        match (&self.ty, self.bit.zip(self.ty.scalar())) {
            (Type::Array(_) | Type::Record(_), _) => None,
            (ty, None) => Some(Signal::stored(&self.path, ty.clone(), self.slot)),
            (_, Some((bit, scalar))) => {
                let mask = Expr::Constant(scalar.wrap(1 << bit));
                let masked = Expr::load(self.slot).binary(Binary::And, scalar, mask);
                let words = vec![masked.convert(scalar, Scalar::Bool)];
                Some(Signal { name: self.path.clone(), ty: Type::Bool, words })
            }
        }
    }

    /// The type of the values that it is given.
    pub fn value_type(&self) -> Type {
        if self.bit.is_some() { Type::Bool } else { self.ty.clone() }
    }
}

/// Which bits of which slots are set, and under which name.
#[derive(Default)]
pub struct Claims {
    paths: Vec<String>,
    slots: HashMap<Slot, Vec<(Word, usize)>>,
}

impl Claims {
    pub fn add(&mut self, target: &Target) -> Checked<()> {
        let mask = target.bit.map_or(Word::MAX, |bit| 1 << bit);
        let number = self.paths.len();
        self.paths.push(target.path.clone());
        for offset in 0..target.ty.size() as usize {
            let claims = self.slots.entry(target.slot + offset).or_default();
            if let Some(&(_, earlier)) = claims.iter().find(|(taken, _)| taken & mask != 0) {
                let error =
                    Diagnostic::error(target.span, format!("`{}` is set twice", target.path));
                return Err(error.hint(format!("it is already set as `{}`", self.paths[earlier])));
            }
            claims.push((mask, number));
        }
        Ok(())
    }

    /// Whether all of the slot is set.
    pub fn covers(&self, slot: Slot, scalar: Scalar) -> bool {
        let masks = self.slots.get(&slot).into_iter().flatten().map(|(mask, _)| mask);
        masks.fold(0, |all, mask| all | mask).trailing_ones() >= scalar.bits()
    }
}
