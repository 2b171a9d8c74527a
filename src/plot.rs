//! Timelines as files, and the drawing of a saved trace.

use std::path::Path;

use plcbip_components::diagnostic::nearest;
use plcbip_engine::trace::{self, Column, Field, Format, Kind, TraceError};
use plcbip_report::page::{Chapter, Exhibit, Page};
use plcbip_report::{Axis, LaneKind, Position, Timeline, TraceRecorder, Value};

use crate::output::{Claims, Output, format_of};
use crate::{Error, Message, text};

pub(crate) const TRACE_FORMATS: [(&str, Format); 2] = [("csv", Format::Csv), ("vcd", Format::Vcd)];

#[derive(Clone, Copy)]
enum Picture {
    Svg,
    Png,
    Html,
}

/// The file that a timeline goes to. It is opened first, so that no long run ends in a bad path.
pub(crate) struct PlotFile {
    picture: Picture,
    output: Output,
}

impl PlotFile {
    pub fn create(path: &Path, claims: &mut Claims) -> Result<PlotFile, Error> {
        let formats = [("svg", Picture::Svg), ("png", Picture::Png), ("html", Picture::Html)];
        Ok(PlotFile { picture: format_of(path, "plot", &formats)?, output: claims.create(path)? })
    }

    pub fn is_page(&self) -> bool {
        matches!(self.picture, Picture::Html)
    }

    pub fn draw(self, timeline: Timeline, title: &str) -> Result<Output, Error> {
        let bytes = match self.picture {
            Picture::Svg => timeline.svg(title).map(String::into_bytes),
            Picture::Png => timeline.png(title),
            Picture::Html => {
                let exhibit = Exhibit::bare(timeline);
                let chapters = vec![Chapter { exhibits: vec![&exhibit], ..Chapter::default() }];
                Page { chapters, ..Page::default() }.html(title, "").map(String::into_bytes)
            }
        };
        self.fill(&bytes.map_err(|cause| Error::new(cause.to_string()))?)
    }

    pub fn fill(self, bytes: &[u8]) -> Result<Output, Error> {
        self.output.write(bytes)?;
        Ok(self.output)
    }
}

/// Draws a saved `.csv` or `.vcd` trace as `.svg`, `.png` or `.html`.
///
/// `signals` picks the lanes and their order. If it is empty, all are drawn.
pub fn plot_trace(
    trace: impl AsRef<Path>,
    out: impl AsRef<Path>,
    signals: &[String],
) -> Result<(), Error> {
    let trace = trace.as_ref();
    let plot = PlotFile::create(out.as_ref(), &mut Claims::reading([trace]))?;
    let title = trace.file_name().unwrap_or_default().to_string_lossy();
    plot.draw(read_timeline(trace, signals)?, &title)?.commit()
}

fn read_timeline(path: &Path, signals: &[String]) -> Result<Timeline, Error> {
    let format = format_of(path, "trace", &TRACE_FORMATS)?;
    let open = || text::stream(path).map_err(|why| Error::reading(path, &why));
    let malformed = |error: TraceError| {
        Error::from(Message::error(error.message).about(path).at(error.line as usize, 1))
    };
    let survey = trace::survey(format, open()?).map_err(malformed)?;
    if survey.rows == 0 {
        return Err(Error::about(path, format!("`{}` has no rows to draw", path.display())));
    }
    let columns = &survey.columns;
    let chosen: Vec<usize> = match signals {
        [] => (0..columns.len()).collect(),
        _ => signals.iter().map(|name| find(columns, name, path)).collect::<Result<_, _>>()?,
    };
    let axis = if survey.axis == trace::Axis::Steps { Axis::Steps } else { Axis::Time };
    let lanes = chosen.iter().map(|&index| (&columns[index].name, lane_kind(columns[index].kind)));
    let mut recorder = TraceRecorder::new(axis, lanes);
    let record = |row: trace::Row| {
        let at = if axis == Axis::Steps { Position::step(row.step) } else { row.time.into() };
        let value_of = |&index: &usize| Some(value(row.fields.get(index)?, columns[index].kind));
        recorder.row(at, chosen.iter().map_while(value_of));
    };
    trace::read(format, open()?, record).map_err(malformed)?;
    Ok(recorder.finish(None))
}

fn find(columns: &[Column], name: &str, path: &Path) -> Result<usize, Error> {
    columns.iter().position(|column| column.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let mut message = Message::error(format!("the trace has no signal `{name}`")).about(path);
        let near = nearest(name, columns.iter().map(|column| &column.name));
        message.hint = near.map(|near| format!("did you mean `{near}`?"));
        message.into()
    })
}

fn lane_kind(kind: Kind) -> LaneKind {
    match kind {
        Kind::Digital => LaneKind::Digital,
        Kind::Number => LaneKind::Number,
        Kind::Label => LaneKind::Label,
    }
}

fn value(field: &Field, kind: Kind) -> Value<'_> {
    field.number.filter(|_| kind != Kind::Label).map_or(Value::Label(&field.text), Value::Number)
}
