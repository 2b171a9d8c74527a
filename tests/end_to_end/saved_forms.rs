//! Files as editors, spreadsheets and loggers save them.

use crate::examples::repository;
use crate::folder::Folder;

const SOURCE: &str = "(* Förderband *)
PROGRAM Main VAR_INPUT y : BOOL; r : REAL; END_VAR VAR_OUTPUT q : REAL; END_VAR
q := SEL(y, 0.0, r);
END_PROGRAM
";
const SCENARIO: &str = "# Füllstand
software: {sources: [main.st]}
environment: {recording: in.csv}
run: {for: 30ms}
";
const RECORDING: &str = "Meßreihe\ntime_ms,y,r\n0,1,1.5\n10,0,2\n20,1,-0.25\n";

fn encodings(text: &str) -> [Vec<u8>; 6] {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect(),
        text.replace('\n', "\r").into_bytes(),
        marked.into_bytes(),
    ]
}

fn samples() -> Folder {
    Folder::with(&[("main.st", SOURCE), ("scenario.yaml", SCENARIO), ("in.csv", RECORDING)])
}

#[test]
fn each_kind_of_file_means_the_same_in_any_encoding_and_letter_case() {
    for (name, text) in [("main.st", SOURCE), ("scenario.yaml", SCENARIO), ("in.csv", RECORDING)] {
        let upper =
            text.to_ascii_uppercase().replace("MAIN.ST", "main.st").replace("IN.CSV", "in.csv");
        for bytes in encodings(text).into_iter().chain([upper.into_bytes()]) {
            let folder = samples();
            folder.write(name, bytes);
            assert_eq!(folder.values("q", &[]), "1.5 0 -0.25", "{name}");
        }
    }
}

#[test]
fn xml_means_the_same_whatever_its_declaration_says_of_the_encoding() {
    let text = std::fs::read_to_string(repository("scenarios/sorting-station/plc.xml")).unwrap();
    let exported = |bytes: Vec<u8>| {
        let folder = Folder::with(&[]);
        folder.write("plc.xml", bytes);
        String::from_utf8(folder.output(&["export", "plc.xml", "--to", "st"]).stdout).unwrap()
    };
    let expected = exported(text.clone().into_bytes());
    assert!(expected.contains("END_PROGRAM"));
    encodings(&text).into_iter().for_each(|bytes| assert_eq!(exported(bytes), expected));
}

#[test]
fn a_spreadsheet_s_recording_runs_and_its_trace_is_drawn() {
    let saved = "Line 3;;;\n\nTime_ms;y;r;\n0;TRUE;1,5;\n;;;\n10;FALSE;2;\n \n20;true;-0,25;\n";
    let folder = samples();
    let picture = || {
        assert_eq!(folder.answer(&["plot", "in.csv", "--out", "p.svg"]).code, 0);
        folder.read("p.svg")
    };
    let expected = picture();
    folder.write("in.csv", saved);
    assert_eq!(folder.values("q", &[]), "1.5 0 -0.25");
    assert_eq!(picture(), expected);
}

#[test]
fn a_trace_is_drawn_the_same_in_any_encoding() {
    let text = "time_ms,Füllung,Tür\n0,1,geöffnet\n10,0,zu\n";
    let picture = |bytes: Vec<u8>| {
        let folder = Folder::with(&[]);
        folder.write("t.csv", bytes);
        assert_eq!(folder.answer(&["plot", "t.csv", "--out", "p.svg"]).code, 0);
        folder.read("p.svg")
    };
    let expected = picture(text.into());
    assert!(expected.contains("Füllung") && expected.contains("geöffnet"));
    encodings(text).into_iter().for_each(|bytes| assert_eq!(picture(bytes), expected));
}

#[test]
fn a_number_that_could_be_read_in_two_ways_is_refused() {
    let folder = samples();
    folder.write("in.csv", "time_ms;y;r\n0;1;1.234\n");
    folder.run(&[]).assert_errors(&[("in.csv:2:", "ambiguous")]);
}

#[test]
fn words_that_yaml_could_take_for_truth_values_are_names() {
    let folder = Folder::scenario(
        "types:
  Lamp:
    variables: {y: BOOL}
    locations: [off, on, no]
    transitions: [{from: off, to: on, do: y := TRUE}, {from: on, to: no}, {from: no, to: off}]
components: {n: Lamp}
run: {steps: 3}",
    );
    assert_eq!([folder.values("n", &[]), folder.values("n.y", &[])], ["off on no off", "0 1 1 1"]);
}

#[test]
fn white_space_that_cannot_be_seen_is_named() {
    for (text, cause) in [
        ("run:\n\tfor: 1s\n", "tabs"),
        ("name: a\nrun:\u{A0}{for: 1s}\nplot: [a]\n", "no-break space"),
    ] {
        let errors = Folder::scenario(text).run(&[]).errors();
        assert!(errors[0].1.contains(cause), "{errors:?}");
    }
}
