//! The files that a sweep writes at its end: the table, the failures and the plot.

use std::path::PathBuf;

use plcbip_report::page::Figure;
use plcbip_report::rates::{self, Chart, Group, Row};

use super::ledger::Ledger;
use super::plan::Plan;
use super::{Constant, Rate, Summary, account, text};
use crate::Error;
use crate::exhibit::Appendix;
use crate::output::{Claims, Output, format_of};

/// The most rates that a plot shows.
const ROW_LIMIT: usize = 200;

#[derive(Clone, Copy)]
enum Picture {
    Svg,
    Png,
}

pub struct Files {
    table: Option<Output>,
    failures: Option<Output>,
    plot: Option<(Picture, Output)>,
}

impl Files {
    pub fn create(plan: &Plan) -> Result<Files, Error> {
        let (options, mut claims) = (plan.options, Claims::reading(&plan.files));
        let mut sheet = |path: &PathBuf| {
            format_of(path, "table", &[("csv", ())]).and_then(|()| claims.create(path))
        };
        let table = options.table.as_ref().map(&mut sheet).transpose()?;
        let failures = options.failures.as_ref().map(&mut sheet).transpose()?;
        let plot = options.plot.as_ref().map(|path| {
            let formats = [("svg", Picture::Svg), ("png", Picture::Png)];
            Ok::<_, Error>((format_of(path, "plot", &formats)?, claims.create(path)?))
        });
        Ok(Files { table, failures, plot: plot.transpose()? })
    }

    pub fn write(self, plan: &Plan, ledger: &Ledger, summary: &Summary) -> Result<(), Error> {
        let constants = || plan.grid.axes.iter().map(|axis| axis.constant.as_str());
        if let Some(output) = &self.table {
            let figures =
                ["runs", "violated", "held", "undecided", "vacuous", "rate", "low", "high"];
            let headings = ["property"].into_iter().chain(constants()).chain(figures);
            write_csv(output, headings.chain(["command"]), summary.rates.iter().map(cells))?;
        }
        if let Some(output) = &self.failures {
            let rows = account::failures(plan, ledger).map(|failure| {
                let rest =
                    [failure.seed.to_string(), failure.properties.join(" "), failure.command];
                values(&failure.constants).chain(rest).collect()
            });
            write_csv(output, constants().chain(["seed", "properties", "command"]), rows)?;
        }
        if let Some((picture, output)) = &self.plot {
            let chart = chart(&plan.name, summary);
            let bytes = match picture {
                Picture::Svg => chart.svg().map(String::into_bytes),
                Picture::Png => chart.png(),
            };
            output.write(&bytes.map_err(|cause| Error::new(cause.to_string()))?)?;
        }
        let outputs = [self.table, self.failures, self.plot.map(|(_, output)| output)];
        Output::commit_all(outputs.into_iter().flatten())
    }
}

/// What a page shows of a sweep.
pub fn appendix(plan: &Plan, summary: &Summary) -> Appendix {
    let figure = chart(&plan.name, summary).svg().map(|svg| Figure { title: "Rates", svg });
    Appendix { inputs: plan.files.clone(), figures: Vec::from_iter(figure), ..Appendix::default() }
}

fn values(constants: &[Constant]) -> impl Iterator<Item = String> {
    constants.iter().map(|constant| constant.value.clone())
}

fn cells(rate: &Rate) -> Vec<String> {
    let counts = [rate.runs, rate.violated, rate.held, rate.undecided, rate.vacuous];
    let shares = rate.estimate.map(|it| [it.rate, it.low, it.high].map(|share| share.to_string()));
    let mut cells = vec![rate.property.clone()];
    cells.extend(values(&rate.constants));
    cells.extend(counts.map(|count| count.to_string()));
    cells.extend(shares.unwrap_or_default());
    cells.push(rate.command.clone().unwrap_or_default());
    cells
}

fn write_csv<'a>(
    output: &Output,
    headings: impl Iterator<Item = &'a str>,
    mut rows: impl Iterator<Item = Vec<String>>,
) -> Result<(), Error> {
    let mut writer = csv::Writer::from_writer(output.file());
    let write = || -> csv::Result<()> {
        writer.write_record(headings)?;
        rows.try_for_each(|row| writer.write_record(row.into_iter().map(inert)))?;
        Ok(writer.flush()?)
    };
    write().map_err(|cause| output.failed(&cause.into()))
}

/// Puts an apostrophe before what a spreadsheet would take for a formula.
fn inert(cell: String) -> String {
    let is_formula =
        cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err();
    if is_formula { format!("'{cell}") } else { cell }
}

fn chart(name: &str, summary: &Summary) -> Chart {
    let groups: Vec<_> = if summary.rates.iter().all(|rate| rate.constants.is_empty()) {
        let rates = text::worst(&summary.rates, ROW_LIMIT).into_iter();
        let rows = rates.map(|rate| row(rate.property.clone(), rate)).collect();
        vec![Group { heading: String::new(), rows }]
    } else {
        let mut properties: Vec<_> = summary.by_property().collect();
        properties.sort_by_key(|rates| rates.iter().all(|rate| rate.violated == 0));
        properties.truncate(ROW_LIMIT);
        let group = |rates: &&[Rate]| {
            let shown = text::worst(rates, ROW_LIMIT / properties.len()).into_iter();
            let rows = shown.map(|rate| row(text::settings(&rate.constants), rate)).collect();
            Group { heading: rates[0].property.clone(), rows }
        };
        properties.iter().map(group).collect()
    };
    let level = 100.0 * summary.confidence;
    let mut captions =
        vec![format!("rate of violation among the decided runs, with its {level} % interval")];
    let shown: usize = groups.iter().map(|group| group.rows.len()).sum();
    if shown < summary.rates.len() {
        captions.push(format!(
            "{shown} of {} rates: the highest of each property",
            summary.rates.len()
        ));
    }
    Chart { title: format!("{name}: {}", summary.extent()), groups, captions }
}

fn row(label: String, rate: &Rate) -> Row {
    let decided = format!("{} of {}", rate.violated, rate.violated + rate.held);
    let remark = match rate.undecided {
        0 => decided,
        all if all == rate.runs => format!("{all} undecided"),
        some => format!("{decided}, {some} undecided"),
    };
    let estimate =
        rate.estimate.map(|it| rates::Estimate { low: it.low, rate: it.rate, high: it.high });
    Row { label, estimate, remark }
}
