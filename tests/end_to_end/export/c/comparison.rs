//! Runs a scenario on the interpreter and its export under gcc, and compares all their variables.

use std::fmt::Write;

use super::columns::{Column, columns, nanoseconds};
use crate::folder::Folder;

pub const GCC: &str = "gcc -std=c99 -pedantic -Wall -Wextra -Werror";
const SANITIZER: &str = "-fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all";

/// How far both got.
#[derive(Debug, PartialEq)]
pub struct Agreement {
    pub scans: usize,
    /// The place and the cause of the runtime error that ended both.
    pub error: Option<String>,
}

pub fn export(folder: &Folder, file: &str) -> String {
    let answer = folder.answer(&["export", file, "--to", "c", "--out", "model.c"]);
    assert_eq!(answer.code, 0, "{}", answer.json);
    folder.read("model.c")
}

/// The export takes its inputs from the interpreter's trace. A scan that fails leaves no row, so it
/// gets those of the scan before.
pub fn compare(folder: &Folder, scenario: &str) -> Agreement {
    let text = export(folder, scenario);
    let columns = columns(&text);
    let signals: Vec<_> =
        columns.iter().map(|each| format!("--signals={}", each.expression())).collect();
    let run = ["run", scenario, "--trace", "out.csv"].into_iter();
    let answer = folder.answer(&run.chain(signals.iter().map(String::as_str)).collect::<Vec<_>>());
    assert!(answer.code < 2 && !columns.is_empty(), "{}\n{text}", answer.json);
    let rows = recorded(folder, &columns);
    let stop = Some(&answer.json["stopped"]).filter(|stop| stop["cause"] == "runtime_error");
    let failing = stop.map(|stop| {
        (nanoseconds(&stop["time_ms"].to_string()), rows.last().cloned().unwrap_or_default().1)
    });
    let printed = drive(folder, &columns, rows.iter().chain(&failing));
    let mut lines = printed.lines();
    for (time, row) in &rows {
        let line = lines.next().unwrap();
        assert!(line.ends_with(','), "{line} at {time} ns\n{text}");
        for ((column, expected), cell) in columns.iter().zip(row).zip(line.split(',')) {
            assert_eq!(&column.printed(cell), expected, "{} at {time} ns\n{text}", column.signal);
        }
    }
    let error = lines.next().map(str::to_owned);
    assert_eq!(error.is_some(), stop.is_some());
    if let (Some(error), Some(stop)) = (&error, stop) {
        let (place, cause) = error.split_once(": ").unwrap();
        assert!(place.ends_with(&format!(":{}", stop["line"])), "{error} is not {stop}");
        assert!(stop["message"].as_str().unwrap().contains(cause), "{error} is not {stop}");
    }
    Agreement { scans: rows.len(), error }
}

/// The time of a scan, and the value of each column.
type Row = (i64, Vec<String>);

fn recorded(folder: &Folder, columns: &[Column]) -> Vec<Row> {
    let reader = csv::Reader::from_path(folder.path().join("out.csv")).unwrap();
    let row = |record: csv::StringRecord| {
        assert_eq!(record.len(), 1 + columns.len());
        let cells = columns.iter().zip(record.iter().skip(1));
        (nanoseconds(&record[0]), cells.map(|(column, cell)| column.recorded(cell)).collect())
    };
    reader.into_records().map(Result::unwrap).map(row).collect()
}

fn drive<'a>(folder: &Folder, columns: &[Column], rows: impl Iterator<Item = &'a Row>) -> String {
    let (mut inputs, mut outputs, mut stimulus) = (String::new(), String::new(), String::new());
    for Column { in_c, ty, is_input, .. } in columns {
        let kind = if ty.starts_with("STRING") { "TEXT" } else { "NUMBER" };
        write!(outputs, " {kind}({in_c})").unwrap();
        inputs.extend(is_input.then(|| format!(" INPUT({in_c})")));
    }
    for (time, row) in rows {
        let cells = columns.iter().zip(row).filter(|(column, _)| column.is_input);
        let cells: Vec<_> = cells.map(|(_, cell)| cell.as_str()).collect();
        writeln!(stimulus, "{time} {}", cells.join(" ")).unwrap();
    }
    folder.write("columns.h", format!("#define INPUTS{inputs}\n#define OUTPUTS{outputs}\n"));
    folder.write("driver.c", include_str!("driver.c"));
    folder.write("stimulus.txt", stimulus);
    // Some warnings come only with optimisation, and some undefined behaviour shows only without.
    folder.shell(&format!(
        "{GCC} -O2 -S model.c && {GCC} -c driver.c && {GCC} {SANITIZER} model.c driver.o -lm \
         && timeout 20 ./a.out <stimulus.txt"
    ))
}
