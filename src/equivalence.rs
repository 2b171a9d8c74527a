//! Whether two programs give the same outputs on all inputs.

use std::path::Path;

use crate::{CheckOptions, Error, Report, Scenario, Verdict, load, stack};

/// Runs two programs side by side on the same inputs, and checks each output as a property.
///
/// Each path is a source, a folder of sources, or a scenario, of which only the `software` and the
/// cycle count. Inputs and outputs are matched by name. A runtime error in either program ends the
/// comparison there, so where one is possible and no difference is found, the verdict is unknown.
pub fn equivalence(
    first: impl AsRef<Path>,
    second: impl AsRef<Path>,
    options: &CheckOptions,
) -> Result<Report, Error> {
    let paths = [first.as_ref(), second.as_ref()];
    let load =
        || load::pair::load(paths).map_err(|failure| Error::from(failure).or_about(paths[1]));
    let mut report = Scenario::of_model(paths[0].to_owned(), stack::deep(load)?).check(options)?;
    for property in report.properties.iter_mut().filter(|property| {
        property.name == load::pair::NO_ERROR && property.verdict == Verdict::Violated
    }) {
        property.verdict = Verdict::Unknown;
        property.reason = property.event.as_ref().map(|event| {
            format!("a program can fail ({}), and what follows is not compared", event.message)
        });
    }
    Ok(Report {
        command: "equiv".to_owned(),
        verdict: report
            .properties
            .iter()
            .map(|property| property.verdict)
            .max()
            .unwrap_or(Verdict::Holds),
        file: Some(format!("{} and {}", paths[0].display(), paths[1].display())),
        ..report
    })
}
