//! `--junit`, and what all result files have in common.

use crate::folder::Folder;

const SOURCE: &str = "PROGRAM Main VAR_OUTPUT n : SINT; END_VAR n := MIN(n + 1, 9); END_PROGRAM";
const PROPERTIES: &str = "properties:
  small: {always: n < 3}
  positive: {always: n > 0}
  large: {reachable: n > 20}";

/// Each test case, with the kind of its child.
fn cases(xml: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    let describe = |case: roxmltree::Node| {
        let outcome = case.first_element_child().map_or("passed", |child| child.tag_name().name());
        format!("{} {outcome}", case.attribute("name").unwrap())
    };
    cases.map(describe).collect()
}

#[test]
fn a_run_skips_what_it_cannot_decide_and_a_check_does_not() {
    let folder = Folder::program(SOURCE, "", PROPERTIES);
    assert_eq!(folder.run(&["--junit", "j.xml"]).code, 1);
    let xml = folder.read("j.xml");
    assert_eq!(cases(&xml)[..3], ["small failure", "positive passed", "large skipped"]);
    assert!(xml.contains("at T#20ms") || xml.contains("at 20ms"), "{xml}");
    assert!(xml.contains("n &lt; 3"), "{xml}");
    let answer = folder.answer(&[
        "check",
        "scenario.yaml",
        "--timeout",
        "0",
        "--out",
        "new",
        "--junit",
        "new/j.xml",
    ]);
    assert_eq!(answer.code, 3);
    assert_eq!(cases(&folder.read("new/j.xml"))[0], "small error");
}

#[test]
fn a_run_that_cannot_meet_its_assumptions_is_no_passed_suite() {
    let folder = Folder::program(
        SOURCE,
        "",
        "environment: {assume: [n < 2]}\nchecks: {no_deadlock: false, no_runtime_error: false}",
    );
    assert_eq!(folder.run(&["--junit", "j.xml"]).code, 3);
    assert_eq!(cases(&folder.read("j.xml")), ["run error"]);
}

#[test]
fn an_input_or_another_output_is_not_overwritten_and_bad_input_writes_nothing() {
    let folder = Folder::program(SOURCE, "", PROPERTIES);
    folder.write("bad.yaml", "software: 3");
    for arguments in [
        &["run", "scenario.yaml", "--trace", "t.csv", "--junit", "main.st"][..],
        &["run", "scenario.yaml", "--coverage", "./scenario.yaml"],
        &["run", "scenario.yaml", "--plot", "r.html", "--report", "r.html"],
        &["run", "scenario.yaml", "--junit", "x", "--coverage", "x"],
        &["run", "scenario.yaml", "--report", "r.pdf"],
        &["run", "scenario.yaml", "bad.yaml", "--report", "r.html"],
        &["check", "scenario.yaml", "--junit", "main.st"],
        &["prove", "main.st", "--no-cache", "--junit", "main.st"],
        &["equiv", "main.st", "main.st", "--junit", "main.st"],
    ] {
        assert_eq!(folder.answer(arguments).code, 2, "{arguments:?}");
        assert_eq!(folder.shell("ls -A"), "bad.yaml\nmain.st\nscenario.yaml\n", "{arguments:?}");
        assert_eq!(folder.read("main.st"), SOURCE);
    }
}
