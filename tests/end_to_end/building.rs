//! Models that are built in Rust.

use plcbip::bip::{AtomType, Connector, System, Transition};
use plcbip::{CheckOptions, Verdict};

fn line() -> System {
    let source = AtomType::new()
        .parameter("step", "INT := 1")
        .variable("item", "INT")
        .port_with("out", ["item"])
        .port("rest");
    let source =
        source.transition(Transition::on("out").when("item < 6").doing("item := item + step"));
    let sink = AtomType::new()
        .variable("last", "INT")
        .port_with("put", ["last"])
        .transition(Transition::on("put"));
    System::new("line")
        .atom_type("Source", source.transition(Transition::on("rest").doing("item := 100")))
        .atom_type("Sink", sink)
        .component("source", "Source", &[("step", "2")])
        .component("sink", "Sink", &[])
        .connector(
            "pass",
            Connector::rendezvous(["source.out", "sink.put"]).doing("sink.last := source.item"),
        )
        .connector("idle", Connector::broadcast("source.rest", ["sink.put"]))
        .always("in_turn", "source.item < 100 OR sink.last = 4")
        .reachable("odd", "sink.last = 3")
}

#[test]
fn parameters_data_and_priorities_mean_what_they_do_in_a_scenario() {
    let verdicts = |system: System| {
        let report = system.build().unwrap().check(&CheckOptions::new()).unwrap();
        ["in_turn", "odd"].map(|name| report.property(name).unwrap().verdict)
    };
    assert_eq!(verdicts(line()), [Verdict::Violated; 2]);
    assert_eq!(
        verdicts(line().priority("idle", "pass", None)),
        [Verdict::Holds, Verdict::Violated]
    );
}

#[test]
fn a_name_that_is_given_twice_is_an_error_in_the_text_of_the_system() {
    let system = line().always("in_turn", "TRUE");
    let error = system.build().unwrap_err();
    let message = &error.messages()[0];
    assert_eq!(
        (message.message.as_str(), message.file.as_deref()),
        ("`in_turn` is given twice", Some("line.yaml"))
    );
    assert!(system.yaml().lines().nth(message.line.unwrap() - 1).unwrap().contains("in_turn"));
}
