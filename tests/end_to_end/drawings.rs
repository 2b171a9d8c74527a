//! LD and FBD, in both profiles.

mod charts;
mod files;
pub mod rungs;
pub mod sheet;

use self::sheet::{Sheet, input, main, pou, project, scenario, text, traces, variables};
use crate::folder::Folder;

/// The trace of `q` in a rung with one contact on `a` and one coil.
fn through(contact: &str, coil: &str) -> [String; 2] {
    let mut sheet = Sheet::default();
    let rail = sheet.rail();
    let power = sheet.contact("a", contact, &[rail]);
    sheet.coil("q", coil, &[power]);
    traces(&main("a q", &sheet.body("LD")), "10011")
}

#[test]
fn each_kind_of_contact_and_coil_acts_as_drawn() {
    assert_eq!(through("negated='true'", ""), ["0 1 1 0 0"; 2]);
    assert_eq!(through("edge='rising'", ""), ["1 0 0 1 0"; 2]);
    assert_eq!(through("edge='falling'", "negated='1'"), ["1 0 1 1 1"; 2]);
    assert_eq!(through("", "edge='falling'"), ["0 1 0 0 0"; 2]);
    assert_eq!(through("negated='true'", "storage='set'"), ["0 1 1 1 1"; 2]);
}

#[test]
fn only_openplc_reads_a_contact_again_after_its_coil_cleared_it() {
    let mut sheet = Sheet::default();
    let rail = sheet.rail();
    let power = sheet.contact("a", "", &[rail]);
    sheet.coil("a", "storage='reset'", &[power]);
    sheet.coil("q", "", &[power]);
    assert_eq!(traces(&main("a q", &sheet.body("LD")), "1"), ["1", "0"]);
}

#[test]
fn only_openplc_runs_a_block_that_feeds_nothing_last() {
    let mut sheet = Sheet::default();
    let a = sheet.read("a");
    sheet.block("typeName='R_TRIG' instanceName='edge'", &[("CLK", a)], &["Q"]);
    let pulse = sheet.read("edge.Q");
    sheet.write("q", pulse);
    assert_eq!(traces(&main("a q edge:R_TRIG", &sheet.body("FBD")), "011"), ["0 1 0", "0 0 1"]);
}

#[test]
fn a_ladder_of_parallel_branches_is_not_multiplied_out() {
    let mut sheet = Sheet::default();
    let mut ends = vec![sheet.rail()];
    for _ in 0..200 {
        ends = vec![sheet.contact("a", "", &ends), sheet.contact("b", "", &ends)];
    }
    sheet.coil("q", "", &ends);
    assert_eq!(traces(&main("a b q", &sheet.body("LD")), "010"), ["0 1 0"; 2]);
}

#[test]
fn a_disabled_function_leaves_its_variable_alone() {
    let mut sheet = Sheet::default();
    let (a, q, step) = (sheet.read("a"), sheet.read("q"), sheet.read("200"));
    let step = sheet.block("typeName='MOVE'", &[("IN", step)], &["OUT"]);
    let sum =
        sheet.block("typeName='ADD'", &[("EN", a), ("IN1", q), ("IN2", step)], &["OUT", "ENO"]);
    sheet.write("q", sum);
    assert_eq!(traces(&main("a q:USINT", &sheet.body("FBD")), "101"), ["200 200 144"; 2]);
}

#[test]
fn bare_numbers_take_the_type_of_the_variable_they_reach() {
    let mut sheet = Sheet::default();
    let (a, low, high) = (sheet.read("a"), sheet.read("-1"), sheet.read("7"));
    let two = sheet.read("2");
    let chosen = sheet.block("typeName='SEL'", &[("G", a), ("IN0", low), ("IN1", high)], &["OUT"]);
    let half = sheet.block("typeName='DIV'", &[("IN1", chosen), ("IN2", two)], &["OUT"]);
    sheet.write("q", half);
    assert_eq!(traces(&main("a q:REAL", &sheet.body("FBD")), "01"), ["-0.5 3.5"; 2]);
}

#[test]
fn an_edge_pin_counts_through_a_connector() {
    let mut sheet = Sheet::default();
    let a = sheet.read("a");
    sheet.wired("connector", "name='far'", &[a]);
    let (far, q, one) =
        (sheet.add("continuation", "name='far'", ""), sheet.read("q"), sheet.read("1"));
    let inputs = [("EN edge='rising'", far), ("IN1", q), ("IN2", one)];
    let sum = sheet.block("typeName='ADD'", &inputs, &["OUT"]);
    sheet.write("q", sum);
    assert_eq!(traces(&main("a q:INT", &sheet.body("FBD")), "11011"), ["1 1 1 2 2"; 2]);
}

#[test]
fn feedback_reads_the_last_evaluation() {
    let counter = |through_variable: bool| {
        let mut sheet = Sheet::default();
        let two = sheet.read("2");
        let back = if through_variable { sheet.ahead(1) } else { sheet.ahead(0).pin("OUT") };
        let sum = sheet.block("typeName='ADD'", &[("IN1", back), ("IN2", two)], &["OUT"]);
        sheet.add("inOutVariable", "", &format!("{}<expression>q</expression>", input(&[sum])));
        traces(&main("a q:INT", &sheet.body("FBD")), "000")
    };
    assert_eq!(counter(true), ["2 4 6"; 2]);
    assert_eq!(counter(false), ["2 4 6"; 2]);
}

#[test]
fn execution_order_overrides_position() {
    let mut sheet = Sheet::default();
    let (a, b) = (sheet.read("a"), sheet.read("b"));
    for (name, from, order) in [("b", a, 2), ("q", b, 1)] {
        let content = format!("{}<expression>{name}</expression>", input(&[from]));
        sheet.add("outVariable", &format!("executionOrderId='{order}'"), &content);
    }
    assert_eq!(traces(&main("a b q", &sheet.body("FBD")), "100"), ["0 1 0"; 2]);
}

#[test]
fn a_function_has_in_out_pins_and_further_outputs() {
    let sections = [variables("inOutVars", "n:INT"), variables("outputVars", "twice:INT")].concat();
    let code = text("ST", "n := n + 1; twice := 2 * n; Bump := 100;");
    let interface = format!("<returnType><INT/></returnType>{sections}");
    let bump = pou("Bump", "function", &interface, &format!("<body>{code}</body>"));
    let mut sheet = Sheet::default();
    let count = sheet.read("count");
    let result = sheet.block("typeName='Bump'", &[("n", count)], &["OUT", "twice", "n"]);
    let inputs = [("IN1", result), ("IN2", result.pin("twice")), ("IN3", result.pin("n"))];
    let sum = sheet.block("typeName='ADD'", &inputs, &["OUT"]);
    sheet.write("q", sum);
    let pous = main("a count:INT q:INT", &sheet.body("FBD")) + &bump;
    assert_eq!(traces(&pous, "00"), ["103 106"; 2]);
}

#[test]
fn a_jump_or_return_skips_what_lies_below_its_network() {
    for (tag, attributes) in [("jump", "label='done'"), ("return", "")] {
        let mut sheet = Sheet::default();
        let rail = sheet.rail();
        let power = sheet.contact("a", "", &[rail]);
        sheet.wired(tag, attributes, &[power]);
        sheet.coil("q", "storage='set'", &[power]);
        sheet.coil("q", "storage='reset'", &[rail]);
        sheet.add("label", "label='done'", "");
        assert_eq!(traces(&main("a q", &sheet.body("LD")), "010"), ["0 1 0"; 2], "{tag}");
    }
}

#[test]
fn an_error_names_the_line_the_element_and_the_pou() {
    let refuses = |draw: fn(&mut Sheet), line: &str, message: &str| {
        let mut sheet = Sheet::default();
        draw(&mut sheet);
        sheet.coil("q", "", &[sheet::Wire(1, "")]);
        let folder = scenario(&project(&main("a q", &sheet.body("LD"))), "iec", "0");
        folder.run(&[]).assert_errors(&[(line, message)]);
    };
    refuses(|sheet| _ = sheet.read("b"), "main.st:3:", "`b` (in inVariable 1 of POU `Main`)");
    refuses(|sheet| _ = sheet.contact("a", "", &[]), "main.st:3:", "no wire leads to this input");
    refuses(|sheet| _ = sheet.contact("a", "", &[sheet.ahead(0)]), "main.st:3:", "in a circle");
    refuses(|sheet| _ = sheet.contact("a", "", &[sheet.ahead(7)]), "main.st:3:", "found `8`");
    refuses(|sheet| _ = sheet.contact("a", "edge='up'", &[]), "main.st:3:", "found `up`");
    refuses(
        |sheet| _ = sheet.add("continuation", "name='x'", ""),
        "main.st:3:",
        "no connector `x`",
    );
    refuses(|sheet| _ = sheet.add("vendorElement", "", ""), "main.st:3:", "not supported");
}

#[test]
fn the_sorting_station_missorts_only_with_its_fault() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/sorting-station");
    let folder = Folder::with(&[]);
    let sound =
        folder.answer(&["run", example, "--signals", "station.slide", "--trace", "out.csv"]);
    assert_eq!(sound.code, 0, "{}", sound.json);
    assert!([",1\n", ",2\n", ",3\n"].iter().all(|slide| folder.read("out.csv").contains(slide)));
    let faulty = folder.answer(&["run", example, "--set", "FAULT=TRUE"]);
    assert_eq!(faulty.verdict("metal_is_sorted"), "violated");
}
