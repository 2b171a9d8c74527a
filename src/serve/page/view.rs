//! The JSON that the live page draws.

use std::collections::BTreeMap;

use plcbip_components::types::TimeKind;
use plcbip_components::{Slot, Time, Type, Word, literal};
use plcbip_engine::Standing;
use serde::Serialize;
use serde_json::Value;

use super::subject::{Lane, Subject};
use crate::Verdict;
use crate::serve::Gap;
use crate::serve::mirror::Mirror;

#[derive(Serialize)]
pub struct View<'a> {
    run_id: &'a str,
    name: &'a str,
    time_ms: f64,
    /// Without software, ticks are counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    scans: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ticks: Option<u64>,
    paused: bool,
    gap: Option<&'a Gap>,
    signals: Vec<SignalView<'a>>,
    properties: Vec<PropertyView<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    history: Option<Rows>,
}

#[derive(Serialize)]
struct SignalView<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    ty: String,
    kind: Kind,
    /// As an IEC 61131-3 literal, like `forced`.
    value: String,
    forcible: bool,
    forced: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Digital,
    Number,
    Duration,
    Label,
}

#[derive(Serialize)]
struct PropertyView<'a> {
    name: &'a str,
    verdict: Verdict,
    time_ms: Option<f64>,
}

#[derive(Serialize)]
struct Rows {
    /// The number of the first row here, and of the one after the newest that there is.
    first: u64,
    end: u64,
    /// The time in milliseconds, and the value of each signal from then on.
    rows: Vec<(f64, Vec<Value>)>,
}

impl<'a> View<'a> {
    pub fn new(
        subject: &'a Subject,
        mirror: &'a Mirror,
        forces: &BTreeMap<Slot, Word>,
        since: Option<u64>,
    ) -> Self {
        let frame = &mirror.frame;
        let signals = subject.fields(&frame.shown).map(|(lane, words)| signal(lane, words, forces));
        let history = since.map(|since| {
            let (first, rows) = mirror.history.since(since);
            let values = |row| subject.fields(row).map(|(lane, words)| drawn(&lane.ty, words));
            let rows = rows.map(|(time, row)| (milliseconds(*time), values(row).collect()));
            Rows { first, end: mirror.history.end(), rows: rows.collect() }
        });
        View {
            run_id: &subject.run_id,
            name: &subject.name,
            time_ms: milliseconds(frame.time),
            scans: subject.has_scans.then_some(frame.rounds),
            ticks: (!subject.has_scans).then_some(frame.rounds),
            paused: frame.is_paused,
            gap: mirror.gap.as_ref(),
            signals: signals.collect(),
            properties: subject.properties.iter().zip(&frame.standings).map(property).collect(),
            history,
        }
    }
}

fn signal<'a>(lane: &'a Lane, words: &[Word], forces: &BTreeMap<Slot, Word>) -> SignalView<'a> {
    let force = lane.target.as_ref().and_then(|(slot, _)| forces.get(slot));
    SignalView {
        name: &lane.name,
        ty: lane.ty.to_string(),
        kind: kind(&lane.ty),
        value: literal::display_iec(&lane.ty, words).to_string(),
        forcible: lane.target.is_some(),
        forced: force.map(|word| literal::display_iec(&lane.ty, &[*word]).to_string()),
    }
}

fn property<'a>((name, standing): (&'a String, &Standing)) -> PropertyView<'a> {
    let verdict = match standing.verdict {
        plcbip_engine::Verdict::Held => Verdict::Holds,
        plcbip_engine::Verdict::Violated => Verdict::Violated,
        plcbip_engine::Verdict::Undecided(_) => Verdict::Unknown,
    };
    PropertyView { name, verdict, time_ms: standing.since.map(milliseconds) }
}

fn kind(ty: &Type) -> Kind {
    match ty {
        Type::Bool => Kind::Digital,
        Type::Time(TimeKind::Duration | TimeKind::LongDuration) => Kind::Duration,
        Type::Enumeration(_) | Type::String(_) | Type::Time(_) => Kind::Label,
        _ => Kind::Number,
    }
}

/// A number, or text for a label and for a real that is not finite.
fn drawn(ty: &Type, words: &[Word]) -> Value {
    let text = literal::display(ty, words).to_string();
    let number = text.parse::<f64>().ok().filter(|it| it.is_finite() && kind(ty) != Kind::Label);
    number.map_or(text.into(), Value::from)
}

fn milliseconds(time: Time) -> f64 {
    time.0 as f64 / Time::MILLISECOND.0 as f64
}
