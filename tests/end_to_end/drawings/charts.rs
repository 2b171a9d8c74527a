//! SFC in PLCopen XML.

use super::sheet::{Sheet, Wire, input, main, project, scenario, text, traces};

impl Sheet {
    /// A step whose action is `code`. The one with no wire to it is initial.
    fn step(&mut self, name: &str, code: &str, from: &[Wire]) -> Wire {
        let attributes = format!("name='{name}' initialStep='{}'", from.is_empty());
        let step = self.wired("step", &attributes, from);
        let action = format!("<action><inline>{}</inline></action>", text("ST", code));
        self.add("actionBlock", "", &(input(&[step]) + &action));
        step
    }

    fn transition(&mut self, attributes: &str, condition: &str, from: Wire) -> Wire {
        let content = format!("{}<condition>{condition}</condition>", input(&[from]));
        self.add("transition", attributes, &content)
    }
}

fn inline(condition: &str) -> String {
    format!("<inline name=''>{}</inline>", text("ST", condition))
}

/// `q` is 1 until `condition` holds, and then 2.
fn two_steps(mut sheet: Sheet, condition: &str, declarations: &str) -> [String; 2] {
    let first = sheet.step("First", "q := 1;", &[]);
    let onward = sheet.transition("", condition, first);
    sheet.step("Second", "q := 2;", &[onward]);
    traces(&main("a q:INT", &format!("{declarations}{}", sheet.body("SFC"))), "0010")
}

#[test]
fn a_named_transition_can_be_in_any_language() {
    let mut rung = Sheet::default();
    let rail = rung.rail();
    let power = rung.contact("a", "", &[rail]);
    rung.coil("Go", "", &[power]);
    let texts = [
        text("ST", ":= a;"),
        text("ST", "Go := a;"),
        text("IL", "LD a"),
        text("IL", "LD a\nST Go"),
    ];
    for code in texts.into_iter().chain([rung.code("LD")]) {
        let named = format!(
            "<transitions><transition name='Go'><body>{code}</body></transition></transitions>"
        );
        assert_eq!(
            two_steps(Sheet::default(), "<reference name='Go'/>", &named),
            ["1 1 2 2"; 2],
            "{code}"
        );
    }
}

#[test]
fn openplc_sees_a_block_in_a_wired_condition_one_scan_later() {
    let mut sheet = Sheet::default();
    let (a, on) = (sheet.read("a"), sheet.read("TRUE"));
    let both = sheet.block("typeName='AND'", &[("IN1", a), ("IN2", on)], &["OUT"]);
    assert_eq!(two_steps(sheet, &input(&[both]), ""), ["1 1 2 2", "1 1 1 2"]);
}

#[test]
fn simultaneous_branches_split_join_and_jump_back() {
    let mut sheet = Sheet::default();
    let idle = sheet.step("Idle", "q := 0;", &[]);
    let start = sheet.transition("", &inline("a"), idle);
    let fork = sheet.wired("simultaneousDivergence", "", &[start]);
    let branches =
        [sheet.step("Left", "q := q + 1;", &[fork]), sheet.step("Right", "q := q + 10;", &[fork])];
    let join =
        sheet.add("simultaneousConvergence", "", &branches.map(|step| input(&[step])).concat());
    let stop = sheet.transition("", &inline("NOT a"), join);
    sheet.wired("jumpStep", "targetName='Idle'", &[stop]);
    assert_eq!(traces(&main("a q:INT", &sheet.body("SFC")), "0110"), ["0 11 22 0"; 2]);
}

#[test]
fn a_selection_takes_the_branch_with_the_smaller_priority() {
    let mut sheet = Sheet::default();
    let idle = sheet.step("Idle", "q := 0;", &[]);
    let choice = sheet.wired("selectionDivergence", "", &[idle]);
    for priority in [2, 1, 3] {
        let taken = sheet.transition(&format!("priority='{priority}'"), &inline("a"), choice);
        sheet.step(&format!("Branch{priority}"), &format!("q := q + {priority};"), &[taken]);
    }
    let source = project(&main("a q:INT", &sheet.body("SFC")));
    assert_eq!(scenario(&source, "iec", "01").values("q", &[]), "0 1");
}

#[test]
fn a_named_action_can_be_a_drawing() {
    let mut rung = Sheet::default();
    let a = rung.read("a");
    rung.coil("q", "negated='true'", &[a]);
    let actions = format!("<actions><action name='Invert'>{}</action></actions>", rung.body("LD"));
    let mut sheet = Sheet::default();
    let only = sheet.add("step", "name='Only' initialStep='true'", "");
    let action = "<action qualifier='D' duration='T#20ms'><reference name='Invert'/></action>";
    sheet.add("actionBlock", "", &(input(&[only]) + action));
    let [iec, _] = traces(&main("a q", &(actions + &sheet.body("SFC"))), "000010");
    assert_eq!(iec, "0 0 1 1 0 1");
}

#[test]
fn a_transition_that_leads_nowhere_is_refused() {
    let mut sheet = Sheet::default();
    let only = sheet.step("Only", "", &[]);
    sheet.transition("", &inline("a"), only);
    let folder = scenario(&project(&main("a", &sheet.body("SFC"))), "iec", "0");
    folder.run(&[]).assert_errors(&[("main.st:2:", "after it (in transition 3 of POU `Main`)")]);
}
