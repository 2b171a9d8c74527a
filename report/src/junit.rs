//! Verdicts as JUnit XML, which CI servers show as tests.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use crate::{Error, text};

/// One scenario.
pub struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

/// One property.
pub struct Case {
    pub name: String,
    pub status: Status,
    /// One line.
    pub message: String,
    pub details: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Passed,
    Failed,
    /// It should have been decided, and was not.
    Error,
    Skipped,
}

pub fn write(title: &str, suites: &[Suite]) -> Result<String, Error> {
    let mut report = Report::new(text::printable(title));
    for Suite { name, cases } in suites {
        let mut suite = TestSuite::new(text::printable(name));
        suite.add_test_cases(cases.iter().map(|case| test_case(name, case)));
        report.add_test_suite(suite);
    }
    report.to_string().map_err(Error::writing)
}

fn test_case(suite: &str, Case { name, status, message, details }: &Case) -> TestCase {
    let mut status = match status {
        Status::Passed => TestCaseStatus::success(),
        Status::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
        Status::Skipped => TestCaseStatus::skipped(),
    };
    let details: Vec<_> = details.lines().map(text::printable).collect();
    status.set_message(text::printable(message)).set_description(details.join("\n"));
    let mut case = TestCase::new(text::printable(name), status);
    case.set_classname(text::printable(suite));
    case
}
