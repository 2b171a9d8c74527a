//! A report as a page.

use plcbip_report::page::{Chapter, Listing, Page};
use serde_json::json;

use super::{scenarios, title};
use crate::{Error, Report};

pub(crate) fn of(report: &Report) -> Result<String, Error> {
    let chapters: Vec<_> = scenarios(report).iter().map(chapter).collect();
    let exhibits = chapters.iter().flat_map(|chapter| &chapter.exhibits);
    let mut listings: Vec<&Listing> = exhibits.flat_map(|exhibit| &exhibit.listings).collect();
    listings.sort_by_key(|listing| &listing.path);
    listings.dedup_by_key(|listing| &listing.path);
    let points =
        report.coverage.iter().flat_map(|coverage| &coverage.points).map(|point| json!(point));
    let summaries: Vec<_> = scenarios(report).iter().map(ToString::to_string).collect();
    let page = Page { result: Some(json!(report)), chapters, listings, points: points.collect() };
    page.html(&title(report), &summaries.join("\n\n"))
        .map_err(|cause| Error::new(cause.to_string()))
}

fn chapter(report: &Report) -> Chapter<'_> {
    let appendices =
        report.properties.iter().map(|property| &property.appendix).chain([&report.appendix]);
    // These commands have more to say than verdicts, and their summaries lay it out.
    let table = report.sweep.is_some().then(|| report.to_string());
    let timing = report.serve.as_ref().map(ToString::to_string);
    Chapter {
        exhibits: appendices.filter_map(|appendix| appendix.exhibit.as_deref()).collect(),
        figures: report.appendix.figures.clone(),
        notes: report.appendix.notes.iter().cloned().chain(table).chain(timing).collect(),
    }
}
