//! The variables of an exported file, found in the declarations of its structures.

use std::collections::HashMap;

/// An elementary variable or a string.
#[derive(Clone)]
pub struct Column {
    pub in_c: String,
    pub signal: String,
    /// As the sources spell it.
    pub ty: String,
    pub type_in_c: String,
    pub is_input: bool,
}

type Structures<'a> = HashMap<&'a str, Vec<&'a str>>;

/// All that a trace can show of `plc`.
pub fn columns(text: &str) -> Vec<Column> {
    let mut structures = Structures::new();
    for (head, body) in text.split("\n\n").filter_map(|part| part.split_once(" {\n")) {
        structures.insert(head, body.lines().map(str::trim).collect());
    }
    let (in_c, type_in_c) = ("plc".to_owned(), "struct plc_memory".to_owned());
    let root =
        Column { in_c, type_in_c, signal: String::new(), ty: String::new(), is_input: false };
    let mut found = Vec::new();
    spread(root, &structures, &mut found);
    found
}

fn spread(whole: Column, structures: &Structures, found: &mut Vec<Column>) {
    let members =
        structures.get(whole.type_in_c.as_str()).filter(|_| !whole.ty.starts_with("STRING"));
    let Some(members) = members else { return found.push(whole) };
    for (code, note) in
        members.iter().filter_map(|line| line.strip_suffix(" */")?.split_once("; /* "))
    {
        let (type_in_c, name) = code.rsplit_once(' ').unwrap();
        let part = Column { type_in_c: type_in_c.to_owned(), ..whole.clone() };
        let parts = match note.strip_prefix("ARRAY[").and_then(|rest| rest.split_once("] OF ")) {
            Some((bounds, ty)) => elements(Column { ty: ty.to_owned(), ..part }, bounds),
            None => Vec::from_iter(member(part, name, note)),
        };
        parts.into_iter().for_each(|part| spread(part, structures, found));
    }
}

/// `note` is such as `VAR_INPUT start : BOOL` or `start AT %IX0.0 : BOOL`.
fn member(whole: Column, name: &str, note: &str) -> Option<Column> {
    let (declared, ty) = note.split_once(" : ")?;
    let is_in_program = whole.in_c.matches('.').count() == 1;
    let (own, is_input) = match declared.split(' ').collect::<Vec<_>>()[..] {
        [own, "AT", address] if address.ends_with('*') => (own, address.starts_with("%I")),
        [_, "AT", address] => (address, address.starts_with("%I")),
        [section, own] => (own, section == "VAR_INPUT" && is_in_program),
        _ => (declared, false),
    };
    (!own.starts_with("__")).then(|| Column {
        in_c: format!("{}.{name}", whole.in_c),
        signal: format!("{}.{own}", whole.signal).trim_start_matches('.').to_owned(),
        ty: ty.to_owned(),
        is_input: is_input || whole.is_input,
        ..whole
    })
}

fn elements(array: Column, bounds: &str) -> Vec<Column> {
    let mut paths = vec![(format!("{}.at", array.in_c), Vec::new())];
    for (low, high) in bounds.split(", ").filter_map(|range| range.split_once("..")) {
        let (low, high): (i64, i64) = (low.parse().unwrap(), high.parse().unwrap());
        let extend = |(in_c, indices): (String, Vec<String>)| {
            (low..=high).map(move |index| {
                (format!("{in_c}[{}]", index - low), [&indices[..], &[index.to_string()]].concat())
            })
        };
        paths = paths.into_iter().flat_map(extend).collect();
    }
    let element = |(in_c, indices): (String, Vec<String>)| Column {
        in_c,
        signal: format!("{}[{}]", array.signal, indices.join(",")),
        ..array.clone()
    };
    paths.into_iter().map(element).collect()
}

impl Column {
    /// A signal whose cells are numbers, unless this is a string.
    pub fn expression(&self) -> String {
        let signal = &self.signal;
        match (self.ty.as_str(), self.type_in_c.as_str()) {
            ("DATE", _) => format!("{signal} - D#1970-01-01"),
            ("TOD", _) => format!("{signal} - TOD#00:00:00"),
            ("DT", _) => format!("{signal} - DT#1970-01-01-00:00:00"),
            ("DINT", _) => signal.clone(),
            (_, "int32_t") => format!("TO_DINT({signal})"),
            _ => signal.clone(),
        }
    }

    /// A cell of the interpreter's trace, as the driver would read or print it.
    pub fn recorded(&self, cell: &str) -> String {
        match self.type_in_c.as_str() {
            "plc_time" => nanoseconds(cell).to_string(),
            "float" => format!("{:e}", f64::from(cell.parse::<f32>().unwrap())),
            text if text.starts_with("struct") => {
                cell.chars().map(|c| format!("{} ", u32::from(c))).collect()
            }
            _ => self.printed(cell),
        }
    }

    pub fn printed(&self, cell: &str) -> String {
        match self.type_in_c.as_str() {
            "float" | "double" => format!("{:e}", cell.parse::<f64>().unwrap()),
            _ => cell.to_owned(),
        }
    }
}

pub fn nanoseconds(milliseconds: &str) -> i64 {
    let (whole, fraction) = milliseconds.split_once('.').unwrap_or((milliseconds, ""));
    format!("{whole}{fraction:0<6}").parse().unwrap()
}
