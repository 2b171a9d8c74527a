//! Types as declarations of C, and their constants.
//!
//! Strings and arrays are structures, so that C can assign, pass and return them.

use std::sync::Arc;

use indexmap::IndexMap;
use plcbip_components::types::{Array, Dimension, Enumeration, Record, TimeKind};
use plcbip_components::{Name, Scalar, Span, Time, Type, Word};
use rustc_hash::FxHashMap;

use super::File;
use super::names::Scope;
use super::text::{braced, comment, quoted};
use super::value::{Level, Value, promoted};
use crate::export::declaration::keyword;
use crate::typed::{Interface, Storage};

/// How many numbers one line of an initializer holds.
const ROW_LENGTH: usize = 16;

#[derive(Default)]
pub struct Types {
    /// The name of each structure by what makes it one, with its definition. Parts come first.
    definitions: IndexMap<String, (String, String)>,
    /// It keeps each record, so that no other takes its address.
    layouts: FxHashMap<*const Record, (Arc<Record>, Arc<Layout>)>,
    enumerations: Vec<(Arc<Enumeration>, Vec<String>)>,
    tags: Scope,
}

pub struct Layout {
    pub name: String,
    pub members: Vec<String>,
}

pub fn scalar_type(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Bool => "bool",
        Scalar::I8 => "int8_t",
        Scalar::I16 => "int16_t",
        Scalar::I32 => "int32_t",
        Scalar::I64 => "int64_t",
        Scalar::U8 => "uint8_t",
        Scalar::U16 => "uint16_t",
        Scalar::U32 => "uint32_t",
        Scalar::U64 => "uint64_t",
        Scalar::F32 => "float",
        Scalar::F64 => "double",
    }
}

/// The definition of a structure. C has none without a member.
pub fn structure(name: &str, mut members: Vec<String>) -> String {
    if members.is_empty() {
        members.push("char plc_nothing;".to_owned());
    }
    braced(&format!("{name} "), members) + ";"
}

impl Types {
    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        self.definitions.values().map(|(_, definition)| definition.as_str())
    }

    fn define(
        &mut self,
        key: String,
        name: impl FnOnce(&mut Self) -> String,
        members: Vec<String>,
    ) -> String {
        if let Some((known, _)) = self.definitions.get(&key) {
            return known.clone();
        }
        let name = format!("struct {}", name(self));
        self.definitions.insert(key, (name.clone(), structure(&name, members)));
        name
    }
}

impl File<'_> {
    pub fn type_name(&mut self, ty: &Type) -> String {
        match ty {
            Type::Time(_) | Type::Clock(_) => "plc_time".to_owned(),
            Type::Record(record) => self.layout(record).name.clone(),
            Type::Array(array) => {
                let count = |each: &Dimension| format!("[{}]", each.count);
                let counts: String = array.dimensions.iter().map(count).collect();
                let element = self.type_name(&array.element);
                let member = format!("{element} at{counts}; {}", comment(&ty.to_string()));
                let name = |types: &mut Types| format!("plc_array_{}", types.definitions.len() + 1);
                self.types.define(member.clone(), name, vec![member])
            }
            Type::String(capacity) => {
                let characters = format!("unsigned char characters[{}];", capacity + 1);
                let note = comment("only zeros follow the last one");
                let members = vec!["int32_t length;".to_owned(), format!("{characters} {note}")];
                self.types.define(ty.to_string(), |_| format!("plc_string_{capacity}"), members)
            }
            Type::Enumeration(known) => {
                self.enumerators(known);
                scalar_type(known.base).to_owned()
            }
            _ => scalar_type(ty.scalar().unwrap_or(Scalar::I64)).to_owned(),
        }
    }

    pub fn layout(&mut self, record: &Arc<Record>) -> Arc<Layout> {
        if let Some((_, known)) = self.types.layouts.get(&Arc::as_ptr(record)) {
            return known.clone();
        }
        let pou = self.project.find_pou(&record.name);
        let block = pou.and_then(|pou| self.project.interface(pou, Span::NOWHERE).ok());
        let (mut scope, mut members, mut lines) = (Scope::default(), Vec::new(), Vec::new());
        for field in &record.fields {
            let (ty, member) = (self.type_name(&field.ty), scope.claim(field.name.as_str()));
            let section = block.as_ref().map_or("", |block| section(block, &field.name));
            let declared = comment(&format!("{section} {} : {}", field.name, field.ty));
            lines.push(format!("{ty} {member}; {declared}"));
            members.push(member);
        }
        let key = format!("{} {}", record.name, lines.concat());
        let tag = |types: &mut Types| types.tags.claim(&super::names::outer(record.name.as_str()));
        let layout = Arc::new(Layout { name: self.types.define(key, tag, lines), members });
        self.types.layouts.insert(Arc::as_ptr(record), (record.clone(), layout.clone()));
        layout
    }

    /// The names of an enumeration's values. There are none if C's `enum` cannot hold them.
    fn enumerators(&mut self, known: &Arc<Enumeration>) -> &[String] {
        let found = self.types.enumerations.iter().position(|(other, _)| other == known);
        let position = found.unwrap_or_else(|| {
            let (mut names, mut lines) = (Vec::new(), Vec::new());
            for (value, word) in known.values.iter().filter(|_| promoted(known.base) == Scalar::I32)
            {
                names.push(self.claim(known.name.join(value).as_str()));
                lines.push(format!("{} = {},", names[lines.len()], known.base.number(*word)));
            }
            if !lines.is_empty() {
                let definition = braced("enum ", lines) + ";";
                self.types.definitions.insert(definition.clone(), (String::new(), definition));
            }
            self.types.enumerations.push((known.clone(), names));
            self.types.enumerations.len() - 1
        });
        &self.types.enumerations[position].1
    }

    /// A constant of any type, as an expression.
    pub fn constant(&mut self, ty: &Type, words: &[Word]) -> Value {
        let Some(scalar) = ty.scalar() else {
            let (name, initializer) = (self.type_name(ty), self.initializer(ty, words, None));
            return Value::new(format!("({name}){initializer}"), Level::Prefix);
        };
        let word = words.first().copied().unwrap_or_default();
        let (plain, Time(nanoseconds)) = (Value::literal(scalar, word), Time::of_word(word));
        let text = match ty {
            Type::Bits(_) if word > 9 => return Value::hexadecimal(scalar, word),
            Type::Time(TimeKind::Duration) if nanoseconds % Time::MILLISECOND.0 == 0 => {
                Some(format!("PLC_MS({})", nanoseconds / Time::MILLISECOND.0))
            }
            Type::Enumeration(known) => {
                let position = known.values.iter().position(|(_, value)| *value == word);
                position.and_then(|position| self.enumerators(known).get(position).cloned())
            }
            _ => None,
        };
        text.map_or(plain.clone(), |text| Value { text, level: Level::Primary, ..plain })
    }

    /// What follows `=` in a declaration. Clocks start at `now`, or else at 0.
    pub fn initializer(&mut self, ty: &Type, words: &[Word], now: Option<&str>) -> String {
        match self.unless_zero(ty, words, now) {
            Some(text) => text,
            None if ty.scalar().is_some() => self.constant(ty, words).text,
            None => "{0}".to_owned(),
        }
    }

    pub fn unless_zero(&mut self, ty: &Type, words: &[Word], now: Option<&str>) -> Option<String> {
        let words = words.get(..ty.size() as usize)?;
        match ty {
            Type::Clock(_) => now.map(str::to_owned),
            Type::Record(record) => {
                let layout = self.layout(record);
                let parts =
                    record.fields.iter().zip(&layout.members).filter_map(|(field, name)| {
                        let value =
                            self.unless_zero(&field.ty, &words[field.offset as usize..], now)?;
                        Some(format!(".{name} = {value}"))
                    });
                listed(parts.collect())
            }
            Type::Array(array) => {
                let elements = self.elements(array, &array.dimensions, words, now)?;
                Some(format!("{{{elements}}}"))
            }
            _ if words[0] == 0 => None,
            Type::String(_) => {
                let bytes = words[1..].iter().take(words[0] as usize).map(|word| *word as u8);
                Some(format!("{{{}, {}}}", words[0], quoted(bytes)))
            }
            _ => Some(self.constant(ty, words).text),
        }
    }

    fn elements(
        &mut self,
        array: &Array,
        dimensions: &[Dimension],
        words: &[Word],
        now: Option<&str>,
    ) -> Option<String> {
        let Some((first, inner)) = dimensions.split_first() else {
            return self.unless_zero(&array.element, words, now);
        };
        let rows = words.chunks((words.len() / first.count as usize).max(1));
        let mut parts: Vec<_> = rows.map(|row| self.elements(array, inner, row, now)).collect();
        if inner.is_empty() && array.element.scalar().is_some() {
            parts.truncate(parts.iter().rposition(Option::is_some)? + 1);
            let numbers: Vec<_> = parts.iter().map(|part| part.as_deref().unwrap_or("0")).collect();
            return listed(numbers.chunks(ROW_LENGTH).map(|row| row.join(", ")).collect());
        }
        let designated =
            |(position, part): (usize, Option<_>)| Some(format!("[{position}] = {}", part?));
        listed(parts.into_iter().enumerate().filter_map(designated).collect())
    }
}

/// The parts of an initializer in braces, on one line if that is short.
pub fn listed(parts: Vec<String>) -> Option<String> {
    match parts.iter().map(String::len).sum::<usize>() {
        0 => None,
        1..70 => Some(format!("{{{}}}", parts.join(", "))),
        _ => Some(braced("", parts.into_iter().map(|part| part + ","))),
    }
}

fn section(block: &Interface, field: &Name) -> &'static str {
    let variable = block.find(field).map(|id| &block.variables[id]);
    let kept = variable.filter(|variable| matches!(variable.storage, Storage::Field(_)));
    kept.map_or("", |variable| keyword(variable.section))
}
