//! Reports as pages, in a browser.

use crate::browser::Browser;
use crate::examples::repository;
use crate::folder::Folder;

const COUNTER: &str =
    "FUNCTION_BLOCK Scale VAR_INPUT n : DINT; END_VAR VAR_OUTPUT twice : DINT; END_VAR
twice := 2 * n;
END_FUNCTION_BLOCK
PROGRAM Main VAR_OUTPUT n : DINT; odd : BOOL; END_VAR VAR scale : Scale; r : REAL := 0.1; END_VAR
n := n + 1; odd := NOT odd;
scale(n := n + 100);
IF n < 0 THEN
  r := 0.0;
END_IF;
END_PROGRAM";

fn counter(limit: u32) -> Folder {
    let properties =
        format!("properties: {{small: {{always: n <> {limit}}}, positive: {{always: n > 0}}}}");
    Folder::program(COUNTER, "main: Main", &properties)
}

fn page(folder: &Folder, arguments: &[&str], code: i32) -> Browser {
    let answer = folder.answer(arguments);
    assert_eq!(answer.code, code, "{}", answer.json);
    let browser = Browser::open_file(&folder.path().join("page.html"));
    assert_eq!(browser.errors(), [(); 0].map(|()| serde_json::Value::Null));
    browser
}

/// `name=value` of each lane in the list.
fn lanes(browser: &Browser) -> Vec<String> {
    let values = browser.texts(".lanes .value");
    browser
        .texts(".lanes .name")
        .iter()
        .zip(values)
        .map(|(name, value)| format!("{name}={value}"))
        .collect()
}

#[test]
fn the_cursor_zoom_and_search_show_the_values_of_a_run() {
    let folder = counter(701);
    let browser = page(&folder, &["run", "scenario.yaml", "--report", "page.html"], 1);
    assert_eq!(browser.texts("#verdicts .badge"), ["violated", "held", "held", "held"]);
    assert_eq!(
        (browser.texts(".readout"), lanes(&browser)),
        (vec!["7s".into()], vec!["n=701".into(), "odd=TRUE".into()])
    );

    browser.click("[title='Previous change']");
    assert_eq!(lanes(&browser), ["n=700", "odd=FALSE"]);
    assert!(browser.texts(".line code").contains(&"scale(n := n700 + 100);".to_owned()));
    assert_eq!(browser.texts(".line.missed code"), ["  r0.1 := 0.0;"]);
    browser.click(".source option:nth-child(2)");
    assert_eq!(browser.texts(".source option:checked"), ["Main.scale : Scale"]);
    assert_eq!(browser.texts(".line code")[1], "twice1600 := 2 * n800;");

    browser.type_into(".search", "TWI");
    assert_eq!(lanes(&browser), ["Main.scale.twice=1600"]);

    let seconds_at_centre = || {
        browser.drag(".axis canvas", 0, 0);
        browser.texts(".readout")[0].trim_end_matches('s').parse::<f64>().unwrap()
    };
    assert!((seconds_at_centre() - 5.0).abs() < 0.05);
    browser.drag(".axis canvas", 0, 400);
    assert!((6.5..7.5).contains(&seconds_at_centre()));

    browser.click("#verdicts button");
    assert_eq!(
        (browser.texts(".readout"), browser.texts(".line.marked .number")),
        (vec!["7s".into()], vec!["2".into()])
    );
    assert!(browser.texts("#coverage td").contains(&"5 of 6".to_owned()));
    browser.wait_until("document.querySelector('#architecture img').naturalWidth > 100");
    let painted =
        "document.querySelector('.lanes canvas').getContext('2d').getImageData(0, 0, 900, 34).data";
    assert_eq!(browser.evaluate(&format!("{painted}.some(Boolean)")), true);
    assert!(browser.errors().is_empty());
}

#[test]
fn a_long_run_is_exact_around_its_violation_and_gives_ranges_elsewhere() {
    let folder = counter(654_321);
    let browser =
        page(&folder, &["run", "scenario.yaml", "--for", "10000s", "--plot", "page.html"], 1);
    assert!(folder.read("page.html").len() < 2 << 20);
    browser.click("#verdicts button");
    browser.click("[title='Next change']");
    assert_eq!(lanes(&browser), ["n=654322", "odd=FALSE"]);
    browser.click("[title='Show all']");
    browser.drag(".axis canvas", 0, 0);
    let lanes = lanes(&browser);
    assert!(lanes[0].contains(" … ") && lanes[1] == "odd=varies", "{lanes:?}");
}

#[test]
fn a_check_shows_its_counterexample_and_says_proved() {
    let folder = counter(4);
    let arguments = ["check", "scenario.yaml", "--property", "small", "--property", "no_deadlock"];
    let browser = page(&folder, &[&arguments[..], &["--report", "page.html"]].concat(), 1);
    assert_eq!(browser.texts("#verdicts .badge"), ["violated", "proved"]);
    assert_eq!(
        (browser.texts(".readout"), lanes(&browser)),
        (vec!["30ms".into()], vec!["n=4".into()])
    );
}

#[test]
fn a_proof_shows_its_tree() {
    let (folder, specs) = (Folder::with(&[]), repository("scenarios/specs/wave/specs.yaml"));
    let browser = page(
        &folder,
        &["prove", specs.to_str().unwrap(), "--no-cache", "--report", "page.html"],
        0,
    );
    assert!(browser.texts(".tree summary")[0].ends_with("from its parts"));
    assert!(browser.texts(".tree ul li").iter().any(|part| part.contains("proved from")));
}

#[test]
fn each_scenario_of_a_folder_has_its_chapter_and_users_text_stays_text() {
    let markup = "</script><img src=x><!--{{script}}";
    let folder = Folder::with(&[
        (
            "main.st",
            &format!("PROGRAM Main VAR_OUTPUT s : STRING; END_VAR s := '{markup}'; END_PROGRAM"),
        ),
        ("a<b>.yaml", "software: {sources: [main.st]}"),
        ("c.yaml", "software: {sources: [main.st]}\nproperties: {empty: {always: LEN(s) = 0}}"),
    ]);
    let browser = page(&folder, &["run", ".", "--report", "page.html"], 1);
    assert_eq!(browser.texts("#verdicts code")[0], "empty");
    browser.click("#scenarios button");
    assert!(browser.texts("#verdicts .note")[0].contains("a<b>.yaml"));
    assert_eq!(lanes(&browser), [format!("s={markup}")]);
    assert_eq!(browser.texts("b, img[src=x]"), [""; 0]);
}

#[test]
fn a_sweep_shows_its_rates() {
    let arguments = ["sweep", "scenario.yaml", "--seeds", "1..3", "--report", "page.html"];
    let browser = page(&counter(4), &arguments, 1);
    browser.wait_until("document.querySelector('#rates img').naturalWidth > 100");
    assert!(browser.texts("pre.note")[0].contains("small"));
}

#[test]
fn a_served_run_shows_its_timeline_and_its_timing() {
    for flag in ["--report", "--plot"] {
        let arguments = ["serve", "scenario.yaml", "--for", "50ms", flag, "page.html"];
        let browser = page(&counter(4), &arguments, 1);
        assert_eq!(lanes(&browser), ["n=4", "odd=FALSE"]);
        assert!(browser.texts("pre.note")[0].contains("Lateness"));
    }
}

#[test]
fn a_saved_trace_has_the_timeline_alone() {
    let folder = Folder::with(&[("trace.csv", "time_ms,level,mode\n0,1.5,Idle\n10,-2,Fill\n")]);
    let browser = page(&folder, &["plot", "trace.csv", "--out", "page.html"], 0);
    assert_eq!(lanes(&browser), ["level=-2", "mode=Fill"]);
    assert_eq!(browser.texts("section:not([hidden]) h2"), ["Timeline"]);
}
