//! Timelines, judged by the pictures that they give.

use std::io::Cursor;

use plcbip_components::{Scalar, Signal, Slot, Time, Type, Word, literal};
use plcbip_report::page::{Chapter, Exhibit, Page};
use plcbip_report::{
    Axis, LANE_LIMIT, LaneKind, MarkKind, Position, RunRecorder, Timeline, TraceRecorder, Value,
};
use proptest::prelude::*;
use roxmltree::{Document, Node};

/// A run of one signal `x`, with a scan every 10 ms.
fn run(ty: Type, words: impl IntoIterator<Item = Word>) -> Timeline {
    let mut recorder = RunRecorder::new(Axis::Time, &[Signal::stored("x", ty, Slot::new(2))]);
    let mut time = Time::ZERO;
    for word in words {
        recorder.row(time, &[word]);
        time = time + Time::millis(10);
    }
    recorder.finish(Some(time.into()))
}

fn elements<T>(timeline: &Timeline, tag: &str, read: impl Fn(Node) -> Option<T>) -> Vec<T> {
    let svg = timeline.svg("").unwrap();
    let document = Document::parse(&svg).unwrap();
    document.descendants().filter(|node| node.has_tag_name(tag)).filter_map(read).collect()
}

fn number(node: Node, attribute: &str) -> i32 {
    node.attribute(attribute).unwrap().parse().unwrap()
}

fn texts(timeline: &Timeline) -> Vec<String> {
    elements(timeline, "text", |node| Some(node.text()?.trim().to_owned()))
}

#[track_caller]
fn assert_shows(timeline: &Timeline, wanted: &[&str]) {
    let texts = texts(timeline);
    for text in wanted {
        assert!(texts.iter().any(|shown| shown == text), "no {text:?} in {texts:?}");
    }
}

/// Where the last text that reads `label` is anchored.
fn place_of(timeline: &Timeline, label: &str) -> (i32, i32) {
    let place = |node: Node| (number(node, "x"), number(node, "y"));
    let found = elements(timeline, "text", |n| (n.text()?.trim() == label).then(|| place(n)));
    *found.last().unwrap()
}

fn lines(timeline: &Timeline) -> Vec<Vec<(i32, i32)>> {
    let corner = |pair: &str| {
        let (x, y) = pair.split_once(',')?;
        Some((x.parse().ok()?, y.parse().ok()?))
    };
    elements(timeline, "polyline", |n| {
        n.attribute("points")?.split_whitespace().map(corner).collect()
    })
}

/// The left, top, right and bottom of each rectangle of a colour.
fn blocks(timeline: &Timeline, colour: &str) -> Vec<[i32; 4]> {
    elements(timeline, "rect", |node| {
        let [x, y, width, height] = ["x", "y", "width", "height"].map(|name| number(node, name));
        (node.attribute("fill")? == colour).then_some([x, y, x + width, y + height])
    })
}

#[test]
fn a_step_line_turns_at_its_time_and_holds_to_the_end_of_the_run() {
    let words = (0..100).map(|scan| if scan < 30 { -7i64 as Word } else { 42 });
    let timeline = run(Type::INT, words);
    let [start, turn, end] = ["0", "300", "1000"].map(|tick| place_of(&timeline, tick).0);
    let [low, high] = ["-7", "42"].map(|value| place_of(&timeline, value).1);
    assert!(high < low);
    assert_eq!(lines(&timeline), [[(start, low), (turn, low), (turn, high), (end, high)]]);
}

#[test]
fn a_pulse_of_one_scan_in_a_million_shows() {
    let timeline = run(Type::Bool, (0..1_000_000).map(|scan| Word::from(scan == 600_000)));
    let pulse = (place_of(&timeline, "100").0, place_of(&timeline, "1").1);
    let high: Vec<_> = lines(&timeline).concat().into_iter().filter(|at| at.1 == pulse.1).collect();
    assert_eq!(high, [pulse]);
}

#[test]
fn a_spike_in_noise_keeps_its_height_and_the_picture_stays_small() {
    let words = (0..1_000_000).map(|scan| if scan == 600_000 { 977 } else { scan % 7 });
    let timeline = run(Type::DINT, words);
    let (x, y) = (place_of(&timeline, "100").0, place_of(&timeline, "977").1);
    let peaks: Vec<_> = lines(&timeline).concat().into_iter().filter(|at| at.1 == y).collect();
    assert!(matches!(peaks[..], [(peak, _)] if peak.abs_diff(x) <= 1), "{peaks:?} and {x}");
    assert!(timeline.svg("").unwrap().len() < 60_000);
}

#[test]
fn a_location_that_lasts_one_scan_in_a_million_shows() {
    let ty = Type::enumeration("".into(), ["idle".into(), "fault".into()]);
    let timeline = run(ty, (0..1_000_000).map(|scan| Word::from(scan == 600_000)));
    let lefts: Vec<_> = blocks(&timeline, "#6B7A8C").iter().map(|block| block[0]).collect();
    assert_eq!(lefts, [place_of(&timeline, "100").0]);
    assert_eq!(texts(&timeline).iter().filter(|text| *text == "idle").count(), 2);
}

#[test]
fn the_unit_of_the_axis_suits_the_length_of_the_run() {
    for (scans, caption) in [(50, "ms"), (500, "s"), (60_000, "min"), (2_000_000, "h")] {
        assert_shows(&run(Type::Bool, vec![0; scans]), &[&format!("time ({caption})")]);
    }
}

#[test]
fn a_duration_has_its_unit_and_a_real_its_short_spelling() {
    assert_shows(&run(Type::TIME, [0, Time::millis(2500).word()]), &["0 s", "2.5 s"]);
    assert_shows(&run(Type::REAL, [0.1, 0.7].map(|x| Scalar::F32.of_real(x))), &["0.1", "0.7"]);
    let close = [1.0000001, 1.0000002].map(f64::to_bits);
    assert_shows(&run(Type::LREAL, close), &["1.0000001", "1.0000002"]);
}

#[test]
fn nan_and_infinities_break_the_line_but_not_the_scale() {
    let values = [1.5, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 2.5];
    let timeline = run(Type::LREAL, values.map(f64::to_bits));
    assert_shows(&timeline, &["1.5", "2.5", "NaN", "+∞", "−∞"]);
    assert_eq!(lines(&timeline).len(), 2);
}

#[test]
fn a_string_takes_several_words_of_a_row() {
    let signals = [("text", Type::String(8)), ("n", Type::INT)];
    let signals = signals.map(|(name, ty)| Signal::stored(name, ty, Slot::new(2)));
    let mut recorder = RunRecorder::new(Axis::Steps, &signals);
    for (step, text, n) in [(0, "abc", 17), (1, "abd", 17), (2, "", 23)] {
        let row = [literal::string_words(text.as_bytes(), 8), vec![n]].concat();
        recorder.row(Position::step(step), &row);
    }
    recorder.row(Position::step(3), &[1]);
    assert_shows(&recorder.finish(None), &["abc", "abd", "''", "17", "23", "step"]);
}

#[test]
fn a_saved_trace_is_drawn_like_the_run_that_wrote_it() {
    let kinds = [(Type::Bool, LaneKind::Digital, 1), (Type::TIME, LaneKind::Duration, 1_000_000)];
    for (ty, kind, word) in kinds {
        let mut recorder = TraceRecorder::new(Axis::Time, [("x", kind)]);
        recorder.row(Time::ZERO, [Value::Number(0.0)]);
        recorder.row(Time::millis(10), [Value::Label("1")]);
        recorder.row(Time::millis(20), []);
        let trace = recorder.finish(Some(Time::millis(30).into()));
        assert_eq!(trace.svg("t"), run(ty, [0, word, word]).svg("t"));
    }
}

#[test]
fn flags_at_one_instant_do_not_overprint() {
    let mut timeline = run(Type::Bool, [0; 100]);
    for (name, at) in [("a", 500), ("b", 500), ("c", 510), ("d", 990)] {
        timeline.mark(MarkKind::Violation, name, Time::millis(at));
    }
    timeline.mark(MarkKind::Witness, "full", Time::ZERO);
    assert_shows(&timeline, &["c violated at 510ms", "full witnessed at 0ms"]);
    let mut flags = blocks(&timeline, "#C62828");
    flags.retain(|[left, _, right, _]| right - left > 2);
    assert_eq!(flags.len(), 4);
    assert_eq!(flags[0][0] + 1, place_of(&timeline, "500").0);
    for (index, a) in flags.iter().enumerate() {
        assert!(a[2] <= 1200);
        let is_apart = |b: &[i32; 4]| a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1];
        assert!(flags[..index].iter().all(is_apart));
    }
}

#[test]
fn users_text_stays_text() {
    let hostile = "<script>&\"\u{0}\u{1b}\u{FFFF}{title}";
    let mut recorder = TraceRecorder::new(Axis::Steps, [(hostile, LaneKind::Label)]);
    recorder.row(Position::step(0), [Value::Label(hostile)]);
    let timeline = recorder.finish(None);
    let shown = "<script>&\"$00$1B\u{FFFD}{title}";
    assert_eq!(texts(&timeline).iter().filter(|text| *text == shown).count(), 2);
    let exhibit = Exhibit::bare(timeline);
    let chapters = vec![Chapter { exhibits: vec![&exhibit], ..Chapter::default() }];
    let page =
        Page { chapters, ..Page::default() }.html("</title><script>{{data}}", hostile).unwrap();
    assert!(page.contains("<title>&lt;/title&gt;&lt;script&gt;{{data}}</title>"));
    assert_eq!((page.matches("<svg").count(), page.matches("<script").count()), (1, 2));
}

#[test]
fn a_long_name_keeps_both_its_ends() {
    let name = format!("plant.{}speed", "line.".repeat(50));
    let timeline = TraceRecorder::new(Axis::Time, [(name, LaneKind::Number)]).finish(None);
    let shown = &texts(&timeline)[0];
    assert!(shown.starts_with("plant.line") && shown.ends_with("line.speed"), "{shown}");
    assert!(shown.contains('…') && shown.len() < 70, "{shown}");
}

#[test]
fn what_is_missing_is_said_in_a_note() {
    assert_shows(&run(Type::INT, []), &["x", "Nothing was recorded."]);
    let lanes = (0..LANE_LIMIT + 5).map(|number| (format!("s{number}"), LaneKind::Digital));
    let timeline = TraceRecorder::new(Axis::Time, lanes).finish(None);
    assert_shows(&timeline, &["s199", "5 more signals are not shown."]);
}

#[test]
fn a_single_row_spans_the_whole_axis() {
    let mut recorder = TraceRecorder::new(Axis::Steps, [("x", LaneKind::Number)]);
    recorder.row(Position::step(4), [Value::Number(9.0)]);
    let timeline = recorder.finish(None);
    let y = place_of(&timeline, "9").1;
    assert_eq!(lines(&timeline), [["4", "5"].map(|tick| (place_of(&timeline, tick).0, y))]);
}

#[test]
fn the_png_has_its_line_where_the_svg_has_it() {
    let timeline = run(Type::INT, [1, 5, 3]);
    let decoder = png::Decoder::new(Cursor::new(timeline.png("").unwrap()));
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    assert_eq!(reader.next_frame(&mut pixels).unwrap().width, 2400);
    let corners = lines(&timeline).concat();
    assert_eq!(corners.len(), 6);
    for (x, y) in corners {
        let at = 3 * (2 * y as usize * 2400 + 2 * x as usize);
        assert_eq!(pixels[at..at + 3], [0x1D, 0x5F, 0xB8]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_values_at_any_times_stay_inside_the_picture(
        rows in prop::collection::vec((any::<i64>(), 0..64, prop::num::f64::ANY), 0..12),
        end in any::<Option<i64>>(),
    ) {
        let lanes = [("n", LaneKind::Number), ("d", LaneKind::Duration), ("l", LaneKind::Label)];
        let mut recorder = TraceRecorder::new(Axis::Time, lanes);
        for (at, shift, value) in rows {
            recorder.row(Time(at >> shift), [Value::Number(value); 3]);
        }
        let timeline = recorder.finish(end.map(|end| Time(end).into()));
        let height = elements(&timeline, "svg", |root| Some(number(root, "height")))[0];
        for (x, y) in lines(&timeline).concat() {
            prop_assert!((0..1200).contains(&x) && (0..height).contains(&y));
        }
    }
}
