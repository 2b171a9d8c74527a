//! Writing traces, and reading them back.

use plcbip_components::{Signal, literal};

use super::*;
use crate::trace::{self, Axis, Format, Kind, Sampler, Writer};

/// One signal of each kind, which change with `x` as it counts up.
fn signals(x: Slot) -> Vec<Signal> {
    let by_x = |words: [Word; 3]| Expr::Lookup(words.into(), Box::new(Expr::load(x)));
    let signal = |name: &str, ty, words| Signal { name: name.to_owned(), ty, words };
    let mode = Type::enumeration("Mode".into(), ["idle".into(), "busy".into()]);
    let texts = [&b""[..], b"a \"b\"", b"\\,\xE9"].map(|text| literal::string_words(text, 5));
    let text = (0..6).map(|slot| by_x(texts.each_ref().map(|words| words[slot]))).collect();
    vec![
        signal("on", Type::Bool, vec![by_x([0, 1, 1])]),
        signal("grid[1,2]", Type::INT, vec![by_x([1, -300i64 as Word, 0])]),
        signal("flow", Type::LREAL, vec![by_x([0.1, 1e300, -2.0].map(f64::to_bits))]),
        signal("age", Type::TIME, vec![by_x([0, 1_500_000, 20_000_000])]),
        signal("mode", mode, vec![by_x([0, 1, 0])]),
        signal("text", Type::String(5), text),
    ]
}

fn written(format: Format, system: &System, signals: &[Signal], steps: u64) -> String {
    let (mut bytes, mut sampler) = (Vec::new(), Sampler::new(signals));
    let mut writer = Writer::new(format, &mut bytes, system, signals).unwrap();
    let options = Options { limit: Limit::Steps(steps), seed: 1, backend: Backend::Incremental };
    let mut write = |moment: &Moment| writer.write(moment, sampler.sample(moment.state));
    simulate(system, options, &mut write).unwrap();
    writer.finish().unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Four scans, of which the last changes nothing.
fn scanned(format: Format) -> String {
    let mut model = Model::new();
    let x = model.variable("x", -1i64 as Word);
    let next = Expr::load(x).binary(Binary::Add, Scalar::I16, Expr::Constant(1));
    model.scans(vec![], vec![set(x, next.binary(Binary::Min, Scalar::I16, Expr::Constant(2)))]);
    written(format, &model.finish(), &signals(x), 15)
}

fn stepped(format: Format) -> String {
    let mut model = Model::new();
    let x = model.variable("x", 0);
    model.step("move[0,1]", Expr::TRUE, [increment(x)]);
    written(format, &model.finish(), &[Signal::stored("x", Type::INT, x)], 2)
}

fn rows(format: Format, text: &str) -> Vec<(Time, Vec<trace::Field>)> {
    let mut rows = Vec::new();
    trace::read(format, text.as_bytes(), |row| rows.push((row.time, row.fields.to_vec()))).unwrap();
    rows
}

#[test]
fn csv_has_a_row_for_each_scan() {
    let expected = [
        r#"time_ms,on,"grid[1,2]",flow,age,mode,text"#,
        r#"0,0,1,0.1,0,idle,"#,
        r#"10,1,-300,1e300,1.5,busy,"a ""b""""#,
        r#"20,1,0,-2,20,idle,"\,é""#,
        r#"30,1,0,-2,20,idle,"\,é""#,
    ];
    assert_eq!(scanned(Format::Csv), expected.join("\n") + "\n");
}

#[test]
fn csv_without_scans_names_each_interaction() {
    let expected = "time_ms,step,interaction,x\n0,0,,0\n0,1,\"move[0,1]\",1\n0,2,\"move[0,1]\",2\n";
    assert_eq!(stepped(Format::Csv), expected);
}

#[test]
fn both_formats_read_back_the_same_values() {
    use Kind::{Digital, Label, Number};
    let [csv, vcd] = [Format::Csv, Format::Vcd].map(|format| {
        let text = scanned(format);
        let survey = trace::survey(format, text.as_bytes()).unwrap();
        let kinds: Vec<_> = survey.columns.iter().map(|column| column.kind).collect();
        assert_eq!(kinds, [Digital, Number, Number, Number, Label, Label]);
        assert_eq!(survey.columns[1].name, "grid[1,2]");
        assert_eq!((survey.axis, survey.rows, survey.times[1]), (Axis::Time, 4, Time::millis(30)));
        let value = |field: trace::Field| field.number.ok_or(field.text);
        let rows = rows(format, &text).into_iter();
        rows.map(|(time, fields)| (time, fields.into_iter().map(value).collect()))
            .collect::<Vec<(_, Vec<_>)>>()
    });
    assert_eq!(csv, vcd);
    assert_eq!(vcd[1].1[1], Ok(-300.0));
}

#[test]
fn a_trace_without_time_runs_along_its_steps() {
    for format in [Format::Csv, Format::Vcd] {
        let survey = trace::survey(format, stepped(format).as_bytes()).unwrap();
        assert_eq!((survey.axis, survey.steps, survey.columns.len()), (Axis::Steps, [0, 2], 1));
    }
}

#[test]
fn a_foreign_dump_may_have_scopes_aliases_and_unknown_bits() {
    let dump = "$timescale 10 us $end $scope module top $end $var wire 4 ! bus [3:0] $end
        $scope module core $end $var wire 4 ! port $end $upscope $end $upscope $end
        $enddefinitions $end #0 bx ! #150 b1010 !\n";
    let survey = trace::survey(Format::Vcd, dump.as_bytes()).unwrap();
    assert!(survey.columns.iter().map(|column| &column.name).eq(["bus", "core.port"]));
    let rows = rows(Format::Vcd, dump);
    assert_eq!(rows[0].1[0].number, None);
    assert_eq!((rows[1].0, rows[1].1[1].number), (Time(1_500_000), Some(10.0)));
}

#[test]
fn an_error_in_a_trace_has_its_line() {
    let cases: [(Format, &[u8], &str); 9] = [
        (Format::Csv, b"", "line 1: the first column must be `time_ms`"),
        (Format::Csv, b"time_ms,x\n0,1\nsoon,2\n", "line 3: `soon` is not a time in milliseconds"),
        (Format::Csv, b"time_ms,x\n5,1\n4,2\n", "line 3: time goes back from 5ms to 4ms"),
        (Format::Csv, b"time_ms,x\n5\n", "line 2: the header has 2 columns, but this row has 1"),
        (Format::Csv, b"time_ms,x\n5,\xFF\n", "line 2: this is not UTF-8 text"),
        (Format::Vcd, b"$date today $end", "line 1: the file ends before `$enddefinitions`"),
        (Format::Vcd, b"$enddefinitions $end\n#0\n1!\n", "line 3: no variable has the code `!`"),
        (Format::Vcd, b"$enddefinitions $end\n#5\n#4\n", "line 3: time goes back from #5 to #4"),
        (Format::Vcd, b"\n$nonsense $end\n", "line 2: unknown command"),
    ];
    for (format, text, expected) in cases {
        assert_eq!(trace::survey(format, text).unwrap_err().to_string(), expected);
    }
}
