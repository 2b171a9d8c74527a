//! What shells and editors are given.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::examples::{manual_files, repository};
use crate::folder::Folder;

#[test]
fn bash_completes_commands_and_flags() {
    let folder = Folder::with(&[]);
    folder.write("plcbip.bash", folder.output(&["completions", "bash"]).stdout);
    let complete = |words: &str, last: &str, count| {
        let call =
            format!("COMP_WORDS=(plcbip {words}); COMP_CWORD={count}; _plcbip plcbip {last}");
        folder.shell(&format!("bash -c '. ./plcbip.bash; {call}; echo ${{COMPREPLY[*]}}'"))
    };
    assert_eq!(complete("cer", "cer plcbip", 1), "certify\n");
    assert_eq!(complete("run --cov", "--cov run", 2), "--coverage\n");
}

#[test]
fn the_schema_takes_every_example_and_refuses_a_misspelled_key() {
    let folder =
        Folder::with(&[("wrong.txt", r#"{"types": {"A": {"transitions": [{"prot": "p"}]}}}"#)]);
    folder.write("schema.txt", folder.output(&["schema"]).stdout);
    let of_manual =
        manual_files().into_iter().flatten().filter(|(name, _)| name.ends_with(".yaml"));
    of_manual
        .enumerate()
        .for_each(|(number, (_, text))| folder.write(&format!("{number}.yaml"), text));
    let roots = ["scenarios", "benches", "specs/std", "environment/std"]
        .map(|name| format!("'{}'", repository(name).display()));
    folder.shell(&format!(
        "find . {} -name '*.yaml' -exec yq -c . {{}} + | split -l 1 - example",
        roots.join(" ")
    ));
    assert!(folder.shell("ls example*").lines().count() > 30);
    folder.shell("jsonschema $(printf -- '-i %s ' example*) schema.txt");
    assert!(folder.shell("! jsonschema -i wrong.txt schema.txt 2>&1").contains("prot"));
}

/// The loader names its keys when it meets an unknown one.
#[test]
fn the_schema_has_the_keys_of_the_loader() {
    let schema: Value = serde_json::from_str(plcbip::SCHEMA).unwrap();
    let base = "components: {a: {type: Valve}}\n";
    let of_spec = |entry: &str| format!("specs: {{S: {entry}}}");
    let places = [
        ("", "import: [other.yaml]".to_owned()),
        ("software", "software: {sources: [main.st], zzz: 1}".to_owned()),
        ("platform", format!("{base}platform: {{zzz: 1}}")),
        (
            "interrupt",
            "software: {sources: [main.st]}\nplatform: {interrupts: [{zzz: 1}]}".to_owned(),
        ),
        ("atom", format!("{base}types: {{A: {{zzz: 1}}}}")),
        ("transition", format!("{base}types: {{A: {{transitions: [{{zzz: 1}}]}}}}")),
        ("compound", format!("{base}types: {{A: {{components: {{v: Valve}}, zzz: 1}}}}")),
        ("connector", format!("{base}connectors: {{c: {{zzz: 1}}}}")),
        ("broadcast", format!("{base}connectors: {{c: {{broadcast: {{zzz: 1}}}}}}")),
        ("member", format!("{base}connectors: {{c: {{rendezvous: [{{zzz: 1}}]}}}}")),
        ("priority", format!("{base}priorities: [{{zzz: 1}}]")),
        ("environment", format!("{base}environment: {{zzz: 1}}")),
        ("property", format!("{base}properties: {{p: {{zzz: 1}}}}")),
        ("checks", format!("{base}checks: {{zzz: 1}}")),
        ("run", format!("{base}run: {{zzz: 1}}")),
        ("modbus", format!("{base}modbus: {{zzz: 1}}")),
        ("client", format!("{base}modbus: {{client: {{zzz: 1}}}}")),
        ("spec", of_spec("{zzz: 1}")),
        ("machine", of_spec("{machine: {zzz: 1}}")),
        ("implementation", of_spec("{implemented_by: {zzz: 1}}")),
    ];
    for (name, scenario) in places {
        let folder = Folder::with(&[
            ("s.yaml", &scenario),
            ("other.yaml", "zzz: 1"),
            ("main.st", "PROGRAM P END_PROGRAM"),
        ]);
        let json = folder.answer(&["validate", "s.yaml"]).json;
        let mut hints =
            json["errors"].as_array().unwrap().iter().filter_map(|error| error["hint"].as_str());
        let keys = hints
            .find_map(|hint| hint.strip_prefix("the keys are "))
            .unwrap_or_else(|| panic!("{json}"));
        let described = if name.is_empty() { &schema } else { &schema["$defs"][name] };
        let known: BTreeSet<_> =
            described["properties"].as_object().unwrap().keys().map(String::as_str).collect();
        assert_eq!(known, keys.split(", ").collect(), "{name}");
    }
}
