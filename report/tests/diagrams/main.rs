//! Diagrams, judged by the DOT and the SVG that they give.

mod systems;

use plcbip_components::Layer;
use plcbip_connectors::{Role, System};
use plcbip_report::{Diagram, Error};
use proptest::prelude::*;
use roxmltree::Document;

fn texts(diagram: &Diagram) -> Vec<String> {
    let svg = diagram.svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

fn count(texts: &[String], wanted: &str) -> usize {
    texts.iter().filter(|text| *text == wanted).count()
}

/// The line of DOT for the edge between the nodes whose labels begin with these names.
fn edge<'a>(dot: &'a str, from: &str, to: &str) -> &'a str {
    let id = |name: &str| {
        let line = dot.lines().find(|line| line.contains(&format!(" [label=\"{name}"))).unwrap();
        line.split_whitespace().next().unwrap()
    };
    let start = format!("  {} -> {} ", id(from), id(to));
    dot.lines().find_map(|line| line.strip_prefix(&start)).unwrap()
}

/// Asserts that no two nodes overlap and none leaves the picture, and counts them.
fn separate_nodes(diagram: &Diagram) -> usize {
    let svg = diagram.svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let number =
        |node: roxmltree::Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let span = |node, at, size| number(node, at)..number(node, at) + number(node, size);
    let nodes = document.descendants().filter(|node| node.has_attribute("rx"));
    let boxes: Vec<_> = nodes.map(|n| (span(n, "x", "width"), span(n, "y", "height"))).collect();
    let meet =
        |a: &std::ops::Range<f64>, b: &std::ops::Range<f64>| a.start < b.end && b.start < a.end;
    for (index, (x, y)) in boxes.iter().enumerate() {
        assert!(x.start > -1.0 && x.end < number(document.root_element(), "width"));
        assert!(y.start > -1.0 && y.end < number(document.root_element(), "height"));
        assert!(!boxes[..index].iter().any(|other| meet(x, &other.0) && meet(y, &other.1)));
    }
    boxes.len()
}

#[test]
fn a_plc_shows_its_layers_connectors_and_monitors() {
    let diagram = Diagram::architecture(&systems::plc(), "Tank");
    let texts = texts(&diagram);
    assert_eq!(["software", "platform", "environment"].map(|l| count(&texts, l)), [1, 2, 2]);
    assert_eq!(count(&texts, "tick"), 1 + 3, "the connector and its three ports");
    assert_eq!(count(&texts, "never_spills"), 1);
    assert_eq!(count(&texts, "Main.step"), 0, "a lone step is no connector");
    assert_eq!(count(&texts, "tick < all others"), 1);
    assert!(edge(&diagram.dot(), "finishCyc", "monitors of each scan").contains("dotted"));
    assert_eq!(separate_nodes(&diagram), 5 + 3 + 1);
}

#[test]
fn the_ends_of_a_nested_broadcast_are_told_apart() {
    let diagram = Diagram::architecture(&systems::alarm(), "");
    let dot = diagram.dot();
    assert_eq!(edge(&dot, "sensor", "alarm"), r#"[dir=back, arrowtail=inv, label="trip\l"];"#);
    assert_eq!(edge(&dot, "alarm", "horn"), r#"[arrowhead=odot, label="sound\l"];"#);
    assert_eq!(edge(&dot, "seal", "alarm"), r#"[dir=back, arrowtail=odot, label=""];"#);
    assert_eq!(edge(&dot, "seal", "door"), r#"[arrowhead=dot, label="shut\l"];"#);
    let svg = diagram.svg().unwrap();
    let uses =
        ["trigger", "receiver", "rendezvous"].map(|end| svg.matches(&format!("(#{end})")).count());
    assert_eq!(uses, [1 + 1, 2 + 1, 2 + 1], "each has one more in the key");
}

#[test]
fn ten_thousand_philosophers_fold_into_four_nodes_and_two_rules() {
    let diagram = Diagram::architecture(&systems::philosophers(10_000), "");
    assert_eq!(separate_nodes(&diagram), 4);
    let texts = texts(&diagram);
    assert_eq!(count(&texts, "10000 × Philosopher"), 1);
    assert_eq!(count(&texts, "take[1] < take[0], and 9998 more like it"), 1);
    assert_eq!(count(&texts, "take[*] < put[*] (conditional)"), 1);
    assert_eq!(diagram.dot().matches(" -> ").count(), 4);
}

#[test]
fn a_small_family_is_shown_member_by_member() {
    let diagram = Diagram::architecture(&systems::philosophers(3), "");
    assert_eq!(separate_nodes(&diagram), 12);
    assert_eq!(edge(&diagram.dot(), "take[2]", "fork[0]"), r#"[arrowhead=dot, label="take\l"];"#);
}

#[test]
fn an_empty_system_gives_a_picture_with_only_its_title() {
    assert_eq!(texts(&Diagram::architecture(&System::default(), "Nothing")), ["Nothing"]);
}

#[test]
fn an_automaton_marks_its_start_and_shares_arrows_between_parallel_transitions() {
    let arcs = [(0, "put", "[n < 4]", 0), (0, "get", "", 0), (0, "shut", "", 1), (0, "jam", "", 1)];
    let diagram = Diagram::automaton(&systems::automaton(2, &arcs));
    let dot = diagram.dot();
    assert_eq!(edge(&dot, "\", shape=point", "l0"), r#"[arrowhead=normal, label=""];"#);
    assert_eq!(edge(&dot, "l0", "l0"), r#"[arrowhead=normal, label="put\l[n < 4]\lget\l"];"#);
    assert_eq!(edge(&dot, "l0", "l1"), r#"[arrowhead=normal, label="shut\ljam\l"];"#);
    assert_eq!(
        texts(&diagram),
        ["buffer : Buffer", "l0", "l1", "shut", "jam", "put", "[n < 4]", "get"]
    );
}

#[test]
fn captions_stay_text_in_dot_and_svg() {
    let caption = "s := \"<b>&amp;\u{7}\\N\\";
    let diagram = Diagram::automaton(&systems::automaton(1, &[(0, "p", caption, 0)]));
    assert_eq!(count(&texts(&diagram), "s := \"<b>&amp;$07\\N\\"), 1);
    assert!(diagram.dot().contains(r#"label="p\ls := \"<b>&amp;amp;$07\\N\\\l"];"#));
}

#[test]
fn a_long_label_is_cut_short_in_svg_and_whole_in_dot() {
    let caption = "x := 1;\n".repeat(100);
    let diagram = Diagram::automaton(&systems::automaton(1, &[(0, "p", &caption, 0)]));
    assert_eq!(texts(&diagram).last().unwrap(), "… and 42 more lines");
    assert_eq!(diagram.dot().matches("x := 1;").count(), 100);
}

#[test]
fn a_chain_of_a_hundred_branches_is_laid_out() {
    assert_eq!(separate_nodes(&Diagram::automaton(&systems::branches(100))), 302);
}

#[test]
fn a_graph_that_is_too_long_points_to_dot() {
    let diagram = Diagram::automaton(&systems::branches(5000));
    let error = diagram.svg().unwrap_err();
    assert_eq!(error, Error::TooLarge { nodes: 15_002, edges: 20_002 });
    assert!(error.to_string().contains("write it as DOT"));
    assert_eq!(diagram.dot().matches(" -> ").count(), 20_002);
}

#[test]
fn a_graph_that_is_too_wide_is_refused() {
    let mut system = System::default();
    for number in 0..1000 {
        let atom = systems::atom(&mut system, &format!("a{number}"), "A", Layer::Environment);
        systems::rendezvous(&mut system, Role::Environment, &format!("c{number}"), &[(atom, "p")]);
    }
    let error = Diagram::architecture(&system, "").svg().unwrap_err();
    assert_eq!(error, Error::TooLarge { nodes: 2000, edges: 1000 });
}

static LAYERS: [Layer; 2] = [Layer::Platform, Layer::Environment];

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_automaton_is_laid_out_without_overlap(
        locations in 1..9usize,
        arcs in prop::collection::vec((0..9usize, "[a-z \n]{0,40}", 0..9usize), 0..16),
    ) {
        let arcs = arcs.iter().map(|(a, text, b)| (a % locations, "p", &**text, b % locations));
        let atom = systems::automaton(locations, &arcs.collect::<Vec<_>>());
        prop_assert_eq!(separate_nodes(&Diagram::automaton(&atom)), locations + 1);
    }

    #[test]
    fn any_architecture_is_laid_out_without_overlap(
        layers in prop::collection::vec(prop::sample::select(&LAYERS[..]), 1..7),
        connectors in prop::collection::vec(prop::collection::vec(0..7usize, 0..4), 0..7),
    ) {
        let mut system = System::default();
        let mut atoms = Vec::new();
        for (number, layer) in layers.into_iter().enumerate() {
            atoms.push(systems::atom(&mut system, &format!("a{number}"), "A", layer));
        }
        for (number, members) in connectors.iter().enumerate() {
            let ports: Vec<_> = members.iter().map(|at| (atoms[at % atoms.len()], "p")).collect();
            systems::rendezvous(&mut system, Role::Environment, &format!("c{number}"), &ports);
        }
        let nodes = separate_nodes(&Diagram::architecture(&system, ""));
        prop_assert_eq!(nodes, atoms.len() + connectors.len());
    }
}
