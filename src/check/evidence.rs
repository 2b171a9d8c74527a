//! A counterexample in the engineer's terms: what broke, a table of what changed, and its files.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use plcbip_components::{Expr, Layer, Signal, Time, Word, literal};
use plcbip_connectors::{Observation, PropertyId, System};
use plcbip_engine::trace::Sampler;
use plcbip_engine::{Moment, Observer, Outcome, Replay};
use plcbip_report::MarkKind;
use plcbip_report::page::Exhibit;
use plcbip_software::lower::EVIDENCE;
use plcbip_verification::portfolio::{self, Findings};
use plcbip_verification::{Counterexample, Goal, Limits};
use rustc_hash::FxHashSet;

use crate::exhibit::Behaviour;
use crate::model::Model;
use crate::output::Claims;
use crate::run::account;
use crate::run::marks::Mark;
use crate::{
    Change, CheckOptions, Error, Event, Message, PropertyReport, Report, RunOptions, Scenario,
    SignalValue, SourceLine, Verdict,
};

/// A longer table keeps this many rows from each of its ends.
const ROWS_AT_EACH_END: usize = 20;

/// How long a replay may search for a way back from its last state.
const REVIEW_TIME: Duration = Duration::from_secs(60);

const NO_RETURN: &str = "from here, no behaviour reaches the condition";
const TIME_LOCK: &str = "from here the environment steps for ever, and time never passes";

const EARLY_END: &str = "a behaviour ends in a deadlock or a runtime error, and the proofs cover \
    it only as far as it goes";

const SIGNAL_LIMIT: usize = 200;
const LINE_LIMIT: usize = 6;

/// The observations at which a signal changes.
struct Table<'a> {
    model: &'a Model,
    signals: &'a [Signal],
    sampler: Sampler<'a>,
    last: Option<Vec<Word>>,
    first_rows: Vec<Change>,
    last_rows: VecDeque<Change>,
    left_out: u64,
}

impl Scenario {
    pub(super) fn add_evidence(
        &self,
        report: &mut PropertyReport,
        property: PropertyId,
        (goal, found): (Goal, &Counterexample),
        options: &CheckOptions,
    ) -> Result<(), Error> {
        let signals = self.signals_that_matter(property, found);
        {
            let model = &*self.model();
            let mut table = Table {
                model,
                signals: &signals,
                sampler: Sampler::new(&signals),
                last: None,
                first_rows: Vec::new(),
                last_rows: VecDeque::new(),
                left_out: 0,
            };
            let mut observe = |moment: &Moment| {
                table.observe(moment);
                Ok(())
            };
            let follow = |observer: &mut dyn Observer| {
                plcbip_engine::play(&model.system, &found.replay, observer).map_err(|error| {
                    Error::new(format!("a counterexample does not replay: {error}"))
                })
            };
            let outcome = follow(&mut observe)?;
            let event = event(model, property, goal, found, &outcome);
            if options.is_illustrated {
                let marks = vec![mark(report, &event)];
                let exhibit = Behaviour { model, outcome: &outcome, marks, shown: &signals }
                    .exhibit(follow)?;
                report.appendix.exhibit =
                    Some(Arc::new(Exhibit { property: Some(report.name.clone()), ..exhibit }));
            }
            report.event = Some(event);
            report.changes = table.finish();
            report.writers = writers(model, &model.system.properties[property].signals);
        }
        if let Some(folder) = &options.out {
            report.replay = Some(self.write_files(&report.name, found, &signals, folder)?);
        }
        Ok(())
    }

    /// Warns of a deadline that a behaviour does not live to see, where the built-in property that
    /// would show it is not checked.
    pub(super) fn unasked_end(
        &self,
        findings: &Findings,
        options: &CheckOptions,
    ) -> Option<Message> {
        let never = AtomicBool::new(false);
        let interrupt = options.interrupt.as_deref().unwrap_or(&never);
        let limits = Limits { deadline: None, memory: options.memory, interrupt };
        portfolio::outlives_a_behaviour(&self.model().system, findings, limits)
            .then(|| Message::warning(EARLY_END))
    }

    /// The inputs on which the counterexample depends, and then what the property mentions.
    fn signals_that_matter(&self, property: PropertyId, found: &Counterexample) -> Vec<Signal> {
        let names: Vec<_> = found
            .deciding
            .iter()
            .map(|choice| self.model().system.choices[*choice].name.to_string())
            .collect();
        let mut signals: Vec<_> = names
            .into_iter()
            .take(SIGNAL_LIMIT)
            .filter_map(|name| self.signals(&[name]).ok())
            .flatten()
            .collect();
        let model = self.model();
        let mentioned = model.system.properties[property].signals.iter();
        signals.extend(mentioned.filter(|signal| !is_snapshot(&model.system, signal)).cloned());
        if signals.is_empty() {
            signals.clone_from(&model.plot);
        }
        let mut seen = FxHashSet::default();
        signals.retain(|signal| seen.insert(signal.words.clone()));
        signals.truncate(SIGNAL_LIMIT);
        signals
    }

    /// Returns the path of the replay file.
    fn write_files(
        &self,
        name: &str,
        found: &Counterexample,
        signals: &[Signal],
        folder: &Path,
    ) -> Result<String, Error> {
        let stem: String = name
            .chars()
            .map(|c| if c.is_alphanumeric() || "_-.".contains(c) { c } else { '_' })
            .collect();
        let [replay, trace, plot] = ["replay.json", "csv", "svg"]
            .map(|extension| folder.join(format!("{stem}.{extension}")));
        let file = Claims::reading(&self.model().files).create(&replay)?;
        file.write(found.replay.to_json().as_bytes())?;
        file.commit()?;
        self.run_showing(
            signals.to_vec(),
            Vec::new(),
            &RunOptions::new().replay(&replay).trace(trace).plot(plot),
        )?;
        Ok(replay.display().to_string())
    }
}

fn mark(report: &PropertyReport, event: &Event) -> Mark {
    let kind =
        if report.verdict == Verdict::Holds { MarkKind::Witness } else { MarkKind::Violation };
    let time = event.time.map_or(Time::ZERO, crate::time::model_time);
    Mark { kind, property: report.name.clone(), time, steps: event.steps.unwrap_or(0) }
}

/// Whether a signal has a value only from a violation on, as those of a contract's clause do.
fn is_snapshot(system: &System, signal: &Signal) -> bool {
    let is_evidence = |slot| system.memory.variable_at(slot).name.as_str().ends_with(EVIDENCE);
    matches!(signal.words.first(), Some(Expr::Load(place)) if is_evidence(place.slot))
}

fn event(
    model: &Model,
    property: PropertyId,
    goal: Goal,
    found: &Counterexample,
    outcome: &Outcome,
) -> Event {
    let declared = &model.system.properties[property];
    let at = |milestone: plcbip_verification::trail::Milestone| {
        account::moment(model, milestone.time, milestone.steps)
    };
    let message = match (goal, found.loop_start, &outcome.properties[property].finding) {
        (Goal::PointOfNoReturn(_), ..) => NO_RETURN.to_owned(),
        (Goal::TimeLock, ..) => TIME_LOCK.to_owned(),
        (Goal::Lasso(_), Some(start), _) => format!(
            "all that comes after the state {} repeats for ever, and breaks the formula",
            crate::results::when(&at(start))
        ),
        (Goal::Lasso(_), None, _) | (_, _, None) => {
            "the behaviour ends here, and breaks the property".to_owned()
        }
        (_, _, Some(finding)) => return account::explained(model, declared, finding),
    };
    Event { message, source: account::source_line(model, declared.span), ..at(found.end) }
}

/// Lets the report of a replay show a time-lock, or a violation of `recoverable` or `ltl`, that is
/// confirmed anew.
pub(crate) fn add_review(model: &Model, replay: &Replay, outcome: &Outcome, report: &mut Report) {
    let is_open = |property: &&mut PropertyReport| {
        property.verdict != Verdict::Violated
            && replay
                .property
                .as_ref()
                .is_some_and(|name| name.eq_ignore_ascii_case(&property.name))
    };
    let Some(open) = report.properties.iter_mut().find(is_open) else { return };
    let limits = Limits {
        deadline: Some(Instant::now() + REVIEW_TIME),
        memory: CheckOptions::new().memory,
        interrupt: &AtomicBool::new(false),
    };
    let Some((property, goal)) = plcbip_verification::review(&model.system, replay, limits) else {
        return;
    };
    let message = match goal {
        Goal::Lasso(_) => "the end of the replay repeats for ever, and breaks the formula",
        Goal::TimeLock => TIME_LOCK,
        _ => NO_RETURN,
    };
    let source = account::source_line(model, model.system.properties[property].span);
    open.event = Some(Event {
        message: message.to_owned(),
        source,
        ..account::moment(model, outcome.time, outcome.steps)
    });
    (open.verdict, open.reason, report.verdict) = (Verdict::Violated, None, Verdict::Violated);
}

/// The lines of the user's programs that write one of `signals`.
fn writers(model: &Model, signals: &[Signal]) -> Vec<SourceLine> {
    let (system, mut slots): (&System, _) = (&model.system, FxHashSet::default());
    signals
        .iter()
        .flat_map(|signal| &signal.words)
        .for_each(|word| word.for_each_read(&mut |slot| slots.extend([slot])));
    let transitions = system
        .atoms
        .iter()
        .filter(|atom| atom.layer == Layer::Software)
        .flat_map(|atom| &atom.transitions);
    let mut lines: Vec<SourceLine> = Vec::new();
    for instruction in transitions.flat_map(|transition| transition.action.instructions()) {
        let mut writes = false;
        instruction.operation.for_each_write(&mut |slot| writes |= slots.contains(&slot));
        let line = (writes && lines.len() < LINE_LIMIT)
            .then(|| account::source_line(model, instruction.span))
            .flatten();
        let is_new = |line: &SourceLine| {
            !line.file.starts_with('<')
                && lines.iter().all(|known| (&known.file, known.line) != (&line.file, line.line))
        };
        lines.extend(line.filter(is_new));
    }
    lines
}

impl Table<'_> {
    fn observe(&mut self, moment: &Moment) {
        let (row, system) = (self.sampler.sample(moment.state), &self.model.system);
        let interaction =
            moment.interaction.filter(|_| system.timing.observation() == Observation::Steps);
        let is_worth_a_row = interaction
            .is_some_and(|id| system.interactions[id].role != plcbip_connectors::Role::Tick);
        if self.last.as_deref() == Some(row) && !is_worth_a_row {
            return;
        }
        let (mut values, mut start) = (Vec::new(), 0);
        for signal in self.signals {
            let words = start..start + signal.words.len();
            if self.last.as_ref().is_none_or(|last| last[words.clone()] != row[words.clone()]) {
                values.push(SignalValue {
                    signal: signal.name.clone(),
                    value: literal::display_iec(&signal.ty, &row[words.clone()]).to_string(),
                });
            }
            start = words.end;
        }
        self.last = Some(row.to_vec());
        let Event { time, steps, .. } = account::moment(self.model, moment.time, moment.steps);
        let interaction = interaction.map(|id| system.interactions[id].connector.name.to_string());
        self.add(Change { time, steps, interaction, values, left_out_before: 0 });
    }

    fn add(&mut self, change: Change) {
        if self.first_rows.len() < ROWS_AT_EACH_END {
            return self.first_rows.push(change);
        }
        self.last_rows.push_back(change);
        if self.last_rows.len() > ROWS_AT_EACH_END
            && let (Some(dropped), Some(next)) =
                (self.last_rows.pop_front(), self.last_rows.front_mut())
        {
            // The row after a gap also tells what has changed in it.
            let is_stale =
                |value: &SignalValue| next.values.iter().all(|newer| newer.signal != value.signal);
            let carried: Vec<_> = dropped.values.into_iter().filter(is_stale).collect();
            next.values.extend(carried);
            self.left_out += 1;
        }
    }

    fn finish(mut self) -> Vec<Change> {
        self.last_rows.front_mut().into_iter().for_each(|row| row.left_out_before = self.left_out);
        self.first_rows.into_iter().chain(self.last_rows).collect()
    }
}
