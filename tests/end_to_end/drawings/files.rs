//! The files that editors save, and broken ones.

use super::sheet::{main, project, text};
use crate::folder::Folder;

const SCENARIO: (&str, &str) = ("scenario.yaml", "software: {sources: [src]}\nrun: {for: 60ms}");

fn counting_by(step: &str) -> String {
    project(&main("q:INT", &format!("<body>{}</body>", text("ST", &format!("q := q + {step};")))))
}

#[test]
fn a_codesys_export_runs_beside_a_pou_that_is_not_supported() {
    let folder = Folder::with(&[SCENARIO, ("src/export.xml", include_str!("codesys.xml"))]);
    assert_eq!(folder.values("q", &[]), "43 86 129");
    folder.answer(&["validate", "src"]).assert_errors(&[
        ("src/export.xml:58:", "CFC are not supported (in POU `Drive`)"),
        ("src/export.xml:60:", "methods and properties are not supported"),
    ]);
}

#[test]
fn a_twincat_project_runs_at_the_cycle_of_its_task() {
    let object = |content: &str| format!("\u{FEFF}<TcPlcObject>{content}</TcPlcObject>");
    let declared = |code: &str| format!("<Declaration><![CDATA[{code}]]></Declaration>");
    let coded =
        |code: &str| format!("<Implementation><ST><![CDATA[{code}]]></ST></Implementation>");
    let program = format!(
        "<POU Name='MAIN'>{}{}<Action Name='Count'>{}</Action></POU>",
        declared("PROGRAM MAIN\nVAR q, dose : INT; END_VAR\n"),
        coded("Count();\nCount();"),
        coded("q := q + Plant.dose.size + Spare.dose + dose;"),
    );
    let list =
        format!("<GVL Name='Plant'>{}</GVL>", declared("VAR_GLOBAL dose : ST_Dose; END_VAR"));
    let spare = declared("VAR_GLOBAL dose : INT := 1; END_VAR");
    let dose = declared("TYPE ST_Dose : STRUCT size : INT := 4; END_STRUCT END_TYPE");
    let task = "<Task Name='PlcTask'><CycleTime>30000</CycleTime><PouCall><Name>MAIN</Name></PouCall></Task>";
    let folder = Folder::with(&[
        SCENARIO,
        ("src/POUs/MAIN.TcPOU", &object(&program)),
        ("src/Plant.TcGVL", &object(&list)),
        ("src/Spare.TcGVL", &object(&format!("<GVL Name='Spare'>{spare}</GVL>"))),
        ("src/ST_Dose.TcDUT", &object(&format!("<DUT Name='ST_Dose'>{dose}</DUT>"))),
        ("src/PlcTask.TcTTO", &object(task)),
    ]);
    assert_eq!(folder.values("q", &[]), "10 20");
}

#[test]
fn only_plc_xml_counts_in_a_beremiz_project() {
    let folder = Folder::with(&[
        SCENARIO,
        ("src/pump/plc.xml", &counting_by("1")),
        ("src/pump/beremiz.xml", "<BeremizRoot/>"),
        ("src/pump/build/plc.st", "PROGRAM Main END_PROGRAM"),
        ("src/settings.xml", "<settings/>"),
    ]);
    assert_eq!(folder.values("q", &[]), "1 2 3 4 5 6");
}

#[test]
fn broken_xml_is_refused_with_its_line() {
    let entity = format!("\n<!DOCTYPE project [<!ENTITY one '1'>]>{}", counting_by("&one;"));
    let cases = [
        (counting_by("\n\n  missing"), "plc.xml:3:3", "there is no variable `missing`"),
        (entity, "plc.xml:2:1", "DOCTYPE"),
        ("<project>\n<types>".to_owned(), "plc.xml:2:", "ends too early"),
        ("<project>\n</types>".to_owned(), "plc.xml:2:", "cannot read this XML"),
        ("<a>".repeat(100_000), "plc.xml:1:", "levels deep"),
        ("<html/>".to_owned(), "plc.xml:1:1", "neither PLCopen XML nor"),
    ];
    for (source, place, message) in cases {
        let answer = Folder::with(&[("plc.xml", &source)]).answer(&["validate", "plc.xml"]);
        answer.assert_errors(&[(place, message)]);
    }
}
