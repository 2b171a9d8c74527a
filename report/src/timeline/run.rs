//! Recording a run, whose rows are the words of its signals.

use std::ops::Range;

use plcbip_components::types::TimeKind;
use plcbip_components::{Scalar, Signal, Type, Word, literal};

use super::track::Track;
use super::{Axis, History, LANE_LIMIT, Lane, Position, Quantity, Rows, Timeline};

/// Takes the rows of a run. Its memory does not grow with their number.
#[derive(Debug)]
pub struct RunRecorder {
    axis: Axis,
    rows: Rows,
    channels: Vec<Channel>,
    names: Vec<String>,
    signals: usize,
    /// The words of the shown signals in the latest row.
    previous: Vec<Word>,
}

#[derive(Debug)]
struct Channel {
    words: Range<usize>,
    tape: Tape,
}

#[derive(Debug)]
enum Tape {
    Levels(Quantity, Scalar, Track<f64>),
    /// Enumerations and dates. Only the values that are kept to the end get spelled.
    Symbols(Type, Track<Word>),
    Strings(Track<String>),
}

impl Tape {
    fn new(ty: &Type) -> Tape {
        let levels =
            |quantity| Tape::Levels(quantity, ty.scalar().unwrap_or(Scalar::I64), Track::new());
        match ty {
            Type::Bool => levels(Quantity::Digital),
            Type::Time(TimeKind::Duration | TimeKind::LongDuration) | Type::Clock(_) => {
                levels(Quantity::Nanoseconds)
            }
            Type::Enumeration(_) | Type::Time(_) => Tape::Symbols(ty.clone(), Track::new()),
            Type::String(_) => Tape::Strings(Track::new()),
            _ => levels(Quantity::Number),
        }
    }

    fn finish(self) -> History {
        match self {
            Tape::Levels(quantity, _, track) => History::Levels(quantity, track.finish()),
            Tape::Symbols(ty, track) => {
                let spell = |word| literal::display(&ty, &[word]).to_string();
                History::Labels(track.finish().into_iter().map(|kept| kept.map(spell)).collect())
            }
            Tape::Strings(track) => History::Labels(track.finish()),
        }
    }
}

impl Channel {
    /// Records the value in `row` if it differs from that in `previous`.
    #[inline]
    fn observe(&mut self, at: Position, row: &[Word], previous: &[Word]) {
        let word = row[self.words.start];
        let is_new = word != previous[self.words.start];
        match &mut self.tape {
            Tape::Levels(_, scalar, track) if is_new => track.change(at, level(*scalar, word)),
            Tape::Symbols(_, track) if is_new => track.change(at, word),
            Tape::Strings(track) if row[self.words.clone()] != previous[self.words.clone()] => {
                track.change(at, literal::text_of(&row[self.words.clone()]));
            }
            _ => {}
        }
    }
}

/// As [`Scalar::real`], without its slow conversion through 128 bits.
#[inline]
fn level(scalar: Scalar, word: Word) -> f64 {
    match scalar {
        Scalar::F32 => f64::from(f32::from_bits(word as u32)),
        Scalar::F64 => f64::from_bits(word),
        Scalar::U64 => word as f64,
        _ => word as i64 as f64,
    }
}

impl RunRecorder {
    pub fn new(axis: Axis, signals: &[Signal]) -> RunRecorder {
        RunRecorder::with_limit(axis, signals, LANE_LIMIT)
    }

    /// With up to `lanes` lanes, which may be more than a picture can show.
    pub fn with_limit(axis: Axis, signals: &[Signal], lanes: usize) -> RunRecorder {
        let (mut channels, mut names, mut width) = (Vec::new(), Vec::new(), 0);
        for signal in signals.iter().filter(|signal| signal.ty.size() > 0).take(lanes) {
            let words = width..width + signal.ty.size() as usize;
            width = words.end;
            channels.push(Channel { words, tape: Tape::new(&signal.ty) });
            names.push(signal.name.clone());
        }
        let previous = vec![0; width];
        RunRecorder {
            axis,
            rows: Rows::default(),
            channels,
            names,
            signals: signals.len(),
            previous,
        }
    }

    /// `words` are those of all signals, one after another. A row with too few is ignored.
    pub fn row(&mut self, at: impl Into<Position>, words: &[Word]) {
        let Some(words) = words.get(..self.previous.len()) else { return };
        if self.rows.0.is_none() {
            // Every value of the first row must count as a change.
            self.previous = words.iter().map(|word| !word).collect();
        }
        let at = self.rows.admit(at.into());
        if words != self.previous {
            self.channels.iter_mut().for_each(|channel| channel.observe(at, words, &self.previous));
            self.previous.copy_from_slice(words);
        }
    }

    /// The last values hold until `end`, or without one, a little past the last row.
    pub fn finish(self, end: Option<Position>) -> Timeline {
        let lane = |(name, channel): (_, Channel)| {
            let is_single = matches!(channel.tape, Tape::Levels(_, Scalar::F32, _));
            Lane { name, history: channel.tape.finish(), is_hidden: false, is_single }
        };
        let lanes = self.names.into_iter().zip(self.channels).map(lane).collect();
        Timeline::new(self.axis, self.rows, end, lanes, self.signals)
    }
}
