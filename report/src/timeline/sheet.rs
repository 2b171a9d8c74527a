//! The whole picture, from the top: the title, the flags, the lanes, the axis and the notes.

use std::ops::Range;

use super::axis::{Ruler, Tick};
use super::flags::Flags;
use super::scale::Scale;
use super::wave::Wave;
use super::{History, Lane, Quantity, Timeline, bands};
use crate::scene::{FAINT_INK, GRID, LABEL, REMARK, SMALL, STRIPE, Scene, TICK, TITLE};

const WIDTH: i32 = 1200;
const MARGIN: i32 = 20;
const WIDEST_NAME: f32 = 300.0;

/// With more lanes than this, they are drawn lower and the axis is repeated above them.
const FEW_LANES: usize = 10;

pub fn lay_out(timeline: &Timeline, title: &str) -> Scene {
    let mut scene = Scene { width: WIDTH as u32, ..Scene::default() };
    let ruler = Ruler::new(timeline, left_of_axis(&timeline.lanes), WIDTH - 2 * MARGIN);
    let ticks = ruler.ticks(|label| TICK.font.width(label));
    let is_long = timeline.lanes.len() > FEW_LANES;

    let mut top = MARGIN;
    if !title.is_empty() {
        scene.text(TITLE.font.fit(title, (WIDTH - 2 * MARGIN) as f32), (MARGIN, top + 8), TITLE);
        top += 32;
    }
    let flags = Flags::new(timeline, &ruler);
    let lanes_top = top + flags.height() + if is_long { 20 } else { 0 };
    let rows = stack(&timeline.lanes, lanes_top, is_long);
    let bottom = rows.last().map_or(lanes_top + 30, |last| last.end);

    for lane in rows.iter().step_by(2) {
        scene.block(MARGIN - 6..ruler.right, lane.clone(), STRIPE);
    }
    ticks.iter().for_each(|tick| scene.block(tick.x..tick.x + 1, lanes_top..bottom, GRID));
    // A pole goes over the bands but behind the lines: it often stands on the very spike to blame.
    let is_banded = |(lane, _): &(&Lane, _)| matches!(lane.history, History::Labels(_));
    let (banded, lined): (Vec<_>, Vec<_>) = timeline.lanes.iter().zip(&rows).partition(is_banded);
    banded.into_iter().for_each(|(lane, rows)| draw_lane(&mut scene, lane, &ruler, rows));
    flags.draw(&mut scene, top, bottom);
    lined.into_iter().for_each(|(lane, rows)| draw_lane(&mut scene, lane, &ruler, rows));
    if is_long {
        draw_axis(&mut scene, &ruler, &ticks, lanes_top - 1, -1);
    }
    draw_axis(&mut scene, &ruler, &ticks, bottom, 1);
    scene.text(ruler.caption(), (ruler.left.midpoint(ruler.right), bottom + 34), TICK);

    let mut y = bottom + 34;
    for note in notes(timeline) {
        y += 18;
        scene.text(note, (MARGIN, y), REMARK);
    }
    scene.height = (y + MARGIN) as u32;
    scene
}

/// Leaves room for the names, and then for the labels of the scales.
fn left_of_axis(lanes: &[Lane]) -> i32 {
    let name = |lane: &Lane| LABEL.font.width(&LABEL.font.fit(&lane.name, WIDEST_NAME));
    let graduations = |lane: &Lane| match &lane.history {
        History::Levels(quantity, stretches) => Scale::new(*quantity, stretches).graduations(),
        History::Labels(_) => Vec::new(),
    };
    let labels = lanes.iter().flat_map(graduations).map(|(_, label)| SMALL.width(&label));
    let widths = lanes.iter().map(name).fold(0.0, f32::max) + labels.fold(0.0, f32::max);
    MARGIN + widths.ceil() as i32 + 22
}

/// The rows of pixels of each lane.
fn stack(lanes: &[Lane], mut top: i32, is_long: bool) -> Vec<Range<i32>> {
    let (low, tall) = if is_long { (30, 58) } else { (40, 104) };
    let rows_of = |lane: &Lane| {
        let height = match &lane.history {
            History::Levels(Quantity::Digital, _) | History::Labels(_) => low,
            History::Levels(quantity, levels) if Scale::new(*quantity, levels).is_flat() => low,
            History::Levels(..) => tall,
        };
        top += height;
        top - height..top
    };
    lanes.iter().map(rows_of).collect()
}

fn draw_lane(scene: &mut Scene, lane: &Lane, ruler: &Ruler, rows: &Range<i32>) {
    let name = LABEL.font.fit(&lane.name, WIDEST_NAME);
    scene.text(name, (MARGIN, rows.start.midpoint(rows.end)), LABEL);
    match &lane.history {
        History::Levels(quantity, levels) => Wave::new(*quantity, levels, ruler, rows).draw(scene),
        History::Labels(labels) => bands::draw(scene, labels, ruler, rows),
    }
}

/// `outward` is 1 for ticks below the line, and -1 for ticks above it.
fn draw_axis(scene: &mut Scene, ruler: &Ruler, ticks: &[Tick], y: i32, outward: i32) {
    scene.block(ruler.left..ruler.right + 1, y..y + 1, FAINT_INK);
    let tip = y + 4 * outward;
    for tick in ticks {
        scene.block(tick.x..tick.x + 1, y.min(tip)..y.max(tip) + 1, FAINT_INK);
        let reach = (TICK.font.width(&tick.label) / 2.0) as i32;
        scene.text(&tick.label, (tick.x.min(WIDTH - reach - 2), y + 13 * outward), TICK);
    }
}

fn notes(timeline: &Timeline) -> Vec<String> {
    let left_out = |count: usize, noun: &str| match count {
        0 => None,
        1 => Some(format!("1 more {noun} is not shown.")),
        _ => Some(format!("{count} more {noun}s are not shown.")),
    };
    let notes = [
        timeline.lanes.is_empty().then(|| "There are no signals to show.".to_owned()),
        timeline.rows.0.is_none().then(|| "Nothing was recorded.".to_owned()),
        left_out(timeline.lanes_left_out, "signal"),
        left_out(timeline.marks_left_out, "mark"),
    ];
    notes.into_iter().flatten().collect()
}
