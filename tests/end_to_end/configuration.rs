//! CONFIGURATIONs: tasks, resources, and what their programs share.

use crate::folder::Folder;
use crate::structured_text::{OPENPLC, trace};

/// `Clear` empties the log `q`, and each `Mark` appends its digit, so `q` shows who ran in which order.
fn logged(resources: &str) -> String {
    format!(
        "PROGRAM Clear VAR_EXTERNAL q : DINT; go : BOOL; END_VAR VAR n : INT; END_VAR
           q := 0; n := n + 1; go := n = 2 OR n = 3; END_PROGRAM
         PROGRAM Mark VAR_INPUT digit : DINT; END_VAR q := 10 * q + digit; END_PROGRAM
         CONFIGURATION Plant VAR_GLOBAL q : DINT; go : BOOL; END_VAR {resources} END_CONFIGURATION"
    )
}

#[test]
fn tasks_run_by_priority_or_as_declared() {
    let source = logged(
        "RESOURCE Cpu ON PLC
           TASK first(INTERVAL := T#10ms, PRIORITY := 0);
           TASK slow(INTERVAL := T#30ms, PRIORITY := 5);
           TASK fast(INTERVAL := T#20ms, PRIORITY := 1);
           PROGRAM c WITH first : Clear;
           PROGRAM a WITH slow : Mark(digit := 1);
           PROGRAM b WITH fast : Mark(digit := 2);
           PROGRAM d WITH slow : Mark(digit := 3);
           PROGRAM e : Mark(digit := 4);
         END_RESOURCE",
    );
    assert_eq!(trace(&source, "", 5), "2134 4 24 134 24");
    assert_eq!(trace(&source, OPENPLC, 5), "1234 4 24 134 24");
}

#[test]
fn each_resource_has_its_own_names() {
    let source = logged(
        "RESOURCE One ON PLC TASK t(INTERVAL := T#10ms, PRIORITY := 0); PROGRAM p WITH t : Clear; END_RESOURCE
         RESOURCE Two ON PLC TASK t(INTERVAL := T#20ms, PRIORITY := 0);
           PROGRAM p WITH t : Mark(digit := 7); END_RESOURCE",
    );
    assert_eq!(trace(&source, "", 4), "7 0 7 0");
}

#[test]
fn a_single_task_runs_once_for_each_rising_edge() {
    let source = logged(
        "TASK cyclic(INTERVAL := T#10ms, PRIORITY := 1); TASK event(SINGLE := go, PRIORITY := 0);
         PROGRAM c WITH cyclic : Clear; PROGRAM m WITH event : Mark(digit := 5);",
    );
    assert_eq!(trace(&source, OPENPLC, 5), "0 0 5 0 0");
    let counting = source.replace("q := 0;", "");
    assert_eq!(trace(&counting, "", 5), "0 0 5 5 5");
}

#[test]
fn programs_share_located_variables_and_connections() {
    let source = "PROGRAM Source VAR_OUTPUT count : INT; END_VAR VAR level AT %MW0 : INT; END_VAR
          count := count + 1; level := 100 * count; END_PROGRAM
        PROGRAM Sink VAR_INPUT given : INT; END_VAR VAR_OUTPUT sum : INT; END_VAR
          VAR same AT %MW0 : INT; END_VAR sum := same + given; END_PROGRAM
        CONFIGURATION Plant VAR_GLOBAL wire, q : INT; END_VAR
          TASK t(INTERVAL := T#10ms, PRIORITY := 0);
          PROGRAM a WITH t : Source(count => wire);
          PROGRAM b WITH t : Sink(given := wire, sum => q);
        END_CONFIGURATION";
    assert_eq!(trace(source, "", 3), "101 202 303");
}

#[test]
fn a_task_cannot_be_declared_twice() {
    let source =
        logged("TASK t(INTERVAL := T#10ms); TASK t(INTERVAL := T#20ms); PROGRAM c WITH t : Clear;");
    Folder::program(&source, "", "").run(&[]).assert_errors(&[("main.st:4:", "declared twice")]);
}
