//! The README of a certificate.

use std::path::PathBuf;

use plcbip_verification::certificate::Method;
use plcbip_verification::certificate::text::fill;
use sha2::{Digest, Sha256};

use crate::{Error, PropertyReport, Report, Verdict};

const TEMPLATE: &str = include_str!("certificate.md");
const SPECS: &str = include_str!("specs.md");

/// Markdown that shows `text` as it is.
fn plain(text: &str) -> String {
    let escape = |letter: char| match letter {
        _ if letter.is_control() => " ".to_owned(),
        _ if "\\`*_[]<>|#&~".contains(letter) => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

fn row(property: &PropertyReport) -> String {
    let status = match &property.theorem {
        Some(theorem) if property.vacuous => format!("`{theorem}`. Its trigger never comes"),
        Some(theorem) => format!("`{theorem}`"),
        None if property.verdict == Verdict::Holds => {
            "**none**: `prove` has checked it, and it is not certified".to_owned()
        }
        None => format!("**none**: {}", plain(property.reason.as_deref().unwrap_or_default())),
    };
    format!("| {} | {status} |\n", plain(&property.name))
}

fn method((folder, method): &(String, Method)) -> String {
    let model =
        if folder.is_empty() { "The model".to_owned() } else { format!("The model in `{folder}`") };
    match method {
        Method::Enumeration { states } => {
            format!("- {model} has {states} reachable states, and Coq visits them all.\n")
        }
        Method::Induction { clauses, lemmas } => {
            format!(
                "- {model} has an inductive invariant of {clauses} clauses. Coq checks the solver's {lemmas} lemmas for it.\n"
            )
        }
    }
}

fn hash(path: &PathBuf) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, &cause))?;
    let digits: String = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    Ok(format!("    {digits}  {}\n", path.display().to_string().replace(char::is_control, " ")))
}

fn specs(report: &Report) -> String {
    let names = Vec::from_iter(report.assumed.iter().flatten().map(|name| plain(name)));
    fill(
        SPECS,
        &[("assumed", &if names.is_empty() { "none".to_owned() } else { names.join(", ") })],
    )
}

pub fn text(
    title: &str,
    report: &Report,
    methods: &[(String, Method)],
    inputs: &[PathBuf],
    has_records: bool,
) -> Result<String, Error> {
    let assumed = report
        .assumed
        .iter()
        .flatten()
        .map(|name| format!("- That {} holds, which nothing proves.\n", plain(name)));
    let warnings =
        report.warnings.iter().map(|warning| format!("- A warning: {}\n", plain(&warning.message)));
    let values = [
        ("title", plain(title)),
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("properties", report.properties.iter().map(row).collect()),
        ("methods", methods.iter().map(method).collect()),
        ("caveats", assumed.chain(warnings).collect()),
        ("specs", if has_records { specs(report) } else { String::new() }),
        ("hashes", inputs.iter().map(hash).collect::<Result<_, _>>()?),
    ];
    Ok(fill(TEMPLATE, &values.each_ref().map(|(key, value)| (*key, value.as_str()))))
}
