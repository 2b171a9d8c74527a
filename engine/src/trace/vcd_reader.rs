//! Reading the rows of a value change dump.

use std::io::{self, BufRead};

use plcbip_components::Time;
use rustc_hash::FxHashMap;
use vcd::{Command, IdCode, ParseError, Parser, ReferenceIndex, TimescaleUnit, Value, VarType};

use super::escape::unescape;
use super::{Column, Field, Kind, Row, TraceError};

pub fn read(input: impl BufRead, visit: &mut dyn FnMut(Row)) -> Result<Vec<Column>, TraceError> {
    // The parser takes a last word without a line end for a cut one.
    let mut parser = Parser::new(input.chain(&b" "[..]));
    let mut dump = Dump::default();
    while let Some(command) = parser.next() {
        let taken = command.map_err(explain).and_then(|command| {
            if dump.is_declared { dump.follow(command, visit) } else { dump.declare(command) }
        });
        taken.map_err(|message| TraceError { line: parser.line(), message })?;
    }
    if !dump.is_declared {
        let message = "the file ends before `$enddefinitions`".to_owned();
        return Err(TraceError { line: parser.line(), message });
    }
    dump.end_row(visit);
    Ok(dump.columns)
}

/// The columns that show one code. A dump may declare it under several names.
struct Variable {
    columns: Vec<usize>,
    /// The width, if the highest bit is a sign.
    signed_width: Option<u32>,
}

#[derive(Default)]
struct Dump {
    /// `None` where timestamps count steps.
    timescale: Option<(u32, TimescaleUnit)>,
    scopes: Vec<String>,
    variables: FxHashMap<IdCode, Variable>,
    columns: Vec<Column>,
    is_declared: bool,
    fields: Vec<Field>,
    /// The timestamp of the row that is being gathered, and its time.
    row: Option<(u64, Time)>,
}

impl Dump {
    fn declare(&mut self, command: Command) -> Result<(), String> {
        match command {
            Command::Timescale(count, unit) => self.timescale = Some((count, unit)),
            Command::ScopeDef(_, name) => self.scopes.push(name),
            Command::Upscope => drop(self.scopes.pop()),
            Command::VarDef(ty, width, code, mut name, index) => {
                if let Some(bit @ ReferenceIndex::BitSelect(_)) = index {
                    name += &bit.to_string();
                }
                self.add_variable(ty, width, code, name);
            }
            Command::Enddefinitions => self.is_declared = true,
            Command::Comment(_) | Command::Date(_) | Command::Version(_) => {}
            _ => return Err("values must come after `$enddefinitions`".to_owned()),
        }
        Ok(())
    }

    /// The outermost scope is that of the whole design, and is left out of the name.
    fn add_variable(&mut self, ty: VarType, width: u32, code: IdCode, name: String) {
        let path: Vec<_> = self.scopes.iter().skip(1).cloned().chain([name]).collect();
        let kind = match (ty, width) {
            (VarType::String, _) => Kind::Label,
            (VarType::Real, _) | (_, 2..) => Kind::Number,
            _ => Kind::Digital,
        };
        let signed_width = (ty == VarType::Integer && width > 1).then_some(width);
        let variable = Variable { columns: Vec::new(), signed_width };
        self.variables.entry(code).or_insert(variable).columns.push(self.columns.len());
        self.columns.push(Column { name: path.join("."), kind });
        self.fields.push(Field::default());
    }

    fn follow(&mut self, command: Command, visit: &mut dyn FnMut(Row)) -> Result<(), String> {
        match command {
            Command::Timestamp(stamp) => self.begin_row(stamp, visit),
            Command::ChangeScalar(code, bit) => self.change(code, |_| bits([bit], None)),
            Command::ChangeVector(code, vector) => self.change(code, |width| bits(&vector, width)),
            Command::ChangeReal(code, real) => {
                self.change(code, |_| Field { text: real.to_string(), number: Some(real) })
            }
            Command::ChangeString(code, token) => {
                self.change(code, |_| Field { text: unescape(&token), number: None })
            }
            Command::Begin(_) | Command::End(_) | Command::Comment(_) => Ok(()),
            _ => Err("declarations must come before `$enddefinitions`".to_owned()),
        }
    }

    fn change(&mut self, code: IdCode, field: impl Fn(Option<u32>) -> Field) -> Result<(), String> {
        let undeclared = || format!("no variable has the code `{code}`");
        let variable = self.variables.get(&code).ok_or_else(undeclared)?;
        for &column in &variable.columns {
            self.fields[column] = field(variable.signed_width);
        }
        self.row.get_or_insert_default();
        Ok(())
    }

    fn begin_row(&mut self, stamp: u64, visit: &mut dyn FnMut(Row)) -> Result<(), String> {
        match self.row {
            Some((before, _)) if stamp < before => {
                return Err(format!("time goes back from #{before} to #{stamp}"));
            }
            Some((before, _)) if stamp == before => return Ok(()),
            _ => self.end_row(visit),
        }
        let nanoseconds = self.timescale.map_or(0, |(count, unit)| {
            u128::from(stamp) * u128::from(count) * 1_000_000_000 / u128::from(unit.divisor())
        });
        let time = nanoseconds.try_into().map_err(|_| format!("#{stamp} is too late a time"))?;
        self.row = Some((stamp, Time(time)));
        Ok(())
    }

    fn end_row(&self, visit: &mut dyn FnMut(Row)) {
        if let Some((stamp, time)) = self.row {
            let step = if self.timescale.is_none() { stamp } else { 0 };
            visit(Row { time, step, fields: &self.fields });
        }
    }
}

/// The number that bits spell, or no value if one is unknown or they are too many.
fn bits(bits: impl IntoIterator<Item = Value>, signed_width: Option<u32>) -> Field {
    let append = |number: i128, bit| match bit {
        Value::V0 => number.checked_mul(2),
        Value::V1 => number.checked_mul(2).map(|doubled| doubled + 1),
        Value::X | Value::Z => None,
    };
    let Some(mut number) = bits.into_iter().try_fold(0, append) else { return Field::default() };
    if let Some(width @ ..127) = signed_width
        && number >> (width - 1) == 1
    {
        number -= 1 << width;
    }
    Field { text: number.to_string(), number: Some(number as f64) }
}

fn explain(error: io::Error) -> String {
    match error.get_ref().and_then(|cause| cause.downcast_ref::<ParseError>()) {
        Some(cause) => cause.kind().to_string(),
        None => error.to_string(),
    }
}
