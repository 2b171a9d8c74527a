//! A report as one HTML file that needs no other, and no network.
//!
//! The file holds the results as JSON, and the scripts in `page/` that show them. Those make text
//! nodes of all that they read, so users' text is escaped only here.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use crate::{Error, Timeline, text};

/// The look of all pages.
pub const STYLE: &str = include_str!("page/style.css");

/// Defines `TimelineView`.
pub const TIMELINE_SCRIPT: &str = include_str!("page/timeline.js");

const TEMPLATE: &str = include_str!("page/page.html");
const SCRIPTS: [&str; 4] = [
    TIMELINE_SCRIPT,
    include_str!("page/source.js"),
    include_str!("page/tables.js"),
    include_str!("page/report.js"),
];

#[derive(Debug, Default, Serialize)]
pub struct Page<'a> {
    /// What `--format json` prints. A saved trace has none.
    pub result: Option<serde_json::Value>,
    /// One for each scenario.
    pub chapters: Vec<Chapter<'a>>,
    pub listings: Vec<&'a Listing>,
    /// What coverage has counted.
    pub points: Vec<serde_json::Value>,
}

#[derive(Debug, Default, Serialize)]
pub struct Chapter<'a> {
    pub exhibits: Vec<&'a Exhibit>,
    pub figures: Vec<Figure>,
    /// Text that is shown as it is laid out.
    pub notes: Vec<String>,
}

/// One behaviour.
#[derive(Debug, Serialize)]
pub struct Exhibit {
    /// The property that it breaks or witnesses, unless it is a run.
    pub property: Option<String>,
    pub timeline: Timeline,
    pub scopes: Vec<Scope>,
    #[serde(skip)]
    pub listings: Vec<Listing>,
}

/// Some lines of a file, such as a POU, and the lane of each name in them.
#[derive(Debug, Serialize)]
pub struct Scope {
    pub title: String,
    pub path: String,
    pub from: usize,
    pub to: usize,
    /// In lower case.
    pub names: BTreeMap<String, usize>,
}

#[derive(Debug, Serialize)]
pub struct Listing {
    pub path: String,
    #[serde(serialize_with = "shared_text")]
    pub text: Arc<str>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Figure {
    pub title: &'static str,
    pub svg: String,
}

impl Exhibit {
    /// With no source beside it.
    pub fn bare(mut timeline: Timeline) -> Exhibit {
        timeline.thin();
        Exhibit { property: None, timeline, scopes: Vec::new(), listings: Vec::new() }
    }
}

impl Page<'_> {
    /// `summary` and the first timeline, as a picture, are for readers that run no scripts.
    pub fn html(&self, title: &str, summary: &str) -> Result<String, Error> {
        let first = self.chapters.iter().flat_map(|chapter| &chapter.exhibits).next();
        let picture = first.map(|exhibit| exhibit.timeline.visible().svg("")).transpose()?;
        let summary: Vec<_> = summary.lines().map(text::markup).collect();
        // With no `<`, the data cannot end its element.
        let data = serde_json::to_string(self).map_err(Error::writing)?.replace('<', "\\u003c");
        let mut page = String::new();
        // The template is cut first, so that a placeholder in users' text is never filled in.
        for (index, part) in TEMPLATE.split("{{").flat_map(|part| part.split("}}")).enumerate() {
            page += &match (index % 2, part) {
                (1, "title") => text::markup(title),
                (1, "style") => STYLE.to_owned(),
                (1, "summary") => summary.join("\n"),
                (1, "picture") => picture.clone().unwrap_or_default(),
                (1, "data") => data.clone(),
                (1, "script") => SCRIPTS.join("\n"),
                _ => part.to_owned(),
            };
        }
        Ok(page)
    }
}

fn shared_text<S: serde::Serializer>(text: &Arc<str>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(text)
}
