//! Constants and initial values as text.

use plcbip_components::literal::{display_iec, parse_time};
use plcbip_components::types::Array;
use plcbip_components::{Scalar, Span, Time, Type, Word};

use super::catalogue::Catalogue;
use super::plain::Literal;
use super::refuse;
use crate::check::Checked;
use crate::typed::Datum;

impl Catalogue<'_> {
    /// An elementary value or a string.
    pub fn literal(&mut self, ty: &Type, words: &[Word], span: Span) -> Checked<Literal> {
        let text = display_iec(ty, words).to_string();
        let typed = |ty: &Type, bare: String| Literal { typed: format!("{ty}#{bare}"), bare };
        let whole = |text: String| Literal { typed: text.clone(), bare: text };
        Ok(match ty {
            Type::Integer(_) | Type::Bits(_) => typed(ty, text),
            Type::Subrange(range) => typed(&Type::Integer(range.base), text),
            Type::Real(scalar) if !scalar.real(words[0]).is_finite() => {
                return refuse(span, &format!("there is no literal for {text}"));
            }
            Type::Real(scalar)
                if text.parse().is_ok_and(|read| scalar.of_real(read) == words[0]) =>
            {
                typed(ty, text)
            }
            // A literal is read as an LREAL first, and rounding twice can miss the shortest text.
            Type::Real(scalar) => {
                let exact = [Scalar::F64.of_real(scalar.real(words[0]))];
                typed(ty, display_iec(&Type::LREAL, &exact).to_string())
            }
            Type::Enumeration(_) => whole(format!("{}#{text}", self.type_name(ty))),
            Type::Time(kind) => {
                let read = text.split_once('#').and_then(|(_, value)| parse_time(*kind, value));
                if read != Some(Time::of_word(words[0])) {
                    return refuse(span, &format!("there is no literal for this {ty}"));
                }
                whole(text)
            }
            _ => whole(text),
        })
    }

    /// What follows `:=` in a declaration, unless the exported type starts with these words anyway.
    pub fn initial(&mut self, ty: &Type, words: &[Word]) -> Checked<Option<String>> {
        if words.is_empty() {
            return Ok(None);
        }
        self.difference(ty, words, None)
    }

    /// `inherited` is what the declaration of an enclosing block has put there.
    fn difference(
        &mut self,
        ty: &Type,
        words: &[Word],
        inherited: Option<&[Word]>,
    ) -> Checked<Option<String>> {
        match ty {
            Type::Array(array) => self.elements(array, words, inherited),
            Type::Record(record) => {
                let block = self.project.find_pou(&record.name);
                let block =
                    block.map(|pou| self.project.interface(pou, Span::NOWHERE)).transpose()?;
                let inherited = inherited.or(block.as_ref().map(|block| &*block.instance.words));
                let mut fields = Vec::new();
                for field in &record.fields {
                    let slots = field.offset as usize..(field.offset + field.ty.size()) as usize;
                    let inherited = inherited.map(|all| &all[slots.clone()]);
                    if let Some(value) = self.difference(&field.ty, &words[slots], inherited)? {
                        fields.push(format!("{} := {value}", self.names.legal(&field.name)));
                    }
                }
                Ok((!fields.is_empty()).then(|| format!("({})", fields.join(", "))))
            }
            _ if words == inherited.unwrap_or(&Datum::default_of(ty.clone()).words) => Ok(None),
            _ => Ok(Some(self.literal(ty, words, Span::NOWHERE)?.bare)),
        }
    }

    fn elements(
        &mut self,
        array: &Array,
        words: &[Word],
        inherited: Option<&[Word]>,
    ) -> Checked<Option<String>> {
        let (ty, size) = (&array.element, (array.element.size() as usize).max(1));
        let mut values = Vec::new();
        for (position, element) in words.chunks(size).enumerate() {
            let inherited = inherited.map(|all| &all[position * size..][..size]);
            values.push(self.difference(ty, element, inherited)?);
        }
        while values.pop_if(|last| last.is_none()).is_some() {}
        let runs = values.chunk_by(|a, b| a == b && (a.is_none() || ty.scalar().is_some()));
        let entries = runs.map(|run| match run {
            [Some(only)] => only.clone(),
            _ => format!("{}({})", run.len(), run[0].as_deref().unwrap_or_default()),
        });
        Ok((!values.is_empty()).then(|| format!("[{}]", entries.collect::<Vec<_>>().join(", "))))
    }
}
