//! Deciding whether a spec is consistent, by refining a list of witnesses.

use plcbip_components::Word;
use plcbip_specs::obligation::{Consistency, Demand, Subject, consistent};
use plcbip_specs::record::Constraint;
use plcbip_verification::Verdict as Found;

use super::cache::Fingerprint;
use super::referee::{Proof, Referee, last_state};
use crate::{Error, PropertyReport, Verdict};

/// How many witnesses are looked for.
const WITNESS_LIMIT: usize = 400;

/// Why no behaviour at all meets a spec.
pub enum Emptiness {
    Assumptions(PropertyReport),
    Guarantees(PropertyReport),
}

impl Referee<'_> {
    /// `None` if some behaviour meets all of the spec.
    pub fn emptiness(&mut self, subject: &mut Subject) -> Result<Option<Emptiness>, Error> {
        let spec = subject.library.specs[subject.instance.spec].clone();
        let has_formula =
            spec.promises().any(|clause| matches!(clause.constraint, Constraint::Temporal(_)));
        if spec.assumptions.is_empty() && !has_formula {
            return Ok(None);
        }
        let Some(whole) =
            self.lack(subject, Demand::Everything, "its clauses contradict each other")?
        else {
            return Ok(None);
        };
        Ok(Some(
            match self.lack(subject, Demand::Assumptions, "its assumptions cannot be met")? {
                Some(report) => Emptiness::Assumptions(report),
                None => Emptiness::Guarantees(whole),
            },
        ))
    }

    fn lack(
        &mut self,
        subject: &mut Subject,
        demand: Demand,
        cause: &str,
    ) -> Result<Option<PropertyReport>, Error> {
        let obligation = self.built(subject.viability(demand))?;
        let mut reports = self.decide(&obligation)?;
        let Some(report) = reports.pop() else { return Ok(None) };
        Ok(match report.verdict {
            Verdict::Unknown => Some(report),
            Verdict::Holds if !self.always_ends(&obligation) => None,
            _ => Some(PropertyReport {
                reason: Some(cause.to_owned()),
                ..PropertyReport::new(report.name, Verdict::Violated)
            }),
        })
    }

    /// That each allowed input has an allowed output. `realised` is the proof that something keeps
    /// the guarantees, if there is one.
    pub fn consistency(
        &mut self,
        subject: &mut Subject,
        realised: Option<Proof>,
    ) -> Result<PropertyReport, Error> {
        let name = consistent(&subject.library.specs[subject.instance.spec].name.name);
        let mut problem = self.built(subject.consistency())?;
        if let Some(proof) = realised.filter(|_| problem.forgets_outputs) {
            return Ok(proof.report(name));
        }
        let first = problem.obligation();
        let (print, property) = (Fingerprint::of(&first.system), first.properties[0]);
        if self.is_cached(&print, property) {
            return Ok(Proof::Cached.report(name));
        }
        let mut reason = format!(
            "{WITNESS_LIMIT} ways to work out the outputs do not cover all inputs. State each output as `output = …`, or between two bounds."
        );
        for _ in 0..WITNESS_LIMIT {
            let system = problem.obligation().system;
            let judgements = self.judge(&system, vec![property]);
            match last_state(&system, &judgements[0]).map(|state| self.refine(&mut problem, &state))
            {
                Some(Found::Proved) if !self.is_out_of_time() => continue,
                Some(Found::Proved) => reason = "time ran out. Try a longer --timeout.".to_owned(),
                Some(Found::Unknown(why)) => reason = why,
                None if judgements[0].verdict == Found::Violated => {
                    reason = "its counterexample does not replay".to_owned()
                }
                Some(Found::Violated) | None => {
                    if judgements[0].verdict == Found::Proved {
                        self.remember(&print, property);
                    }
                    if let Some(Some(report)) = self.explain(&system, &judgements)?.pop() {
                        return Ok(report);
                    }
                }
            }
            break;
        }
        Ok(PropertyReport {
            reason: Some(reason),
            ..PropertyReport::new(name.to_string(), Verdict::Unknown)
        })
    }

    /// Whether there are outputs for the scan that has led to `state`. If so, they are a new witness.
    fn refine(&self, problem: &mut Consistency, state: &[Word]) -> Found {
        let mut verdict = Found::Unknown("its counterexample does not replay".to_owned());
        let Some(search) = problem.search(state) else { return verdict };
        let system = &search.obligation.system;
        for judgement in self.judge(system, search.obligation.properties.clone()) {
            match last_state(system, &judgement) {
                Some(found) => {
                    problem.learn(&search, &found);
                    return Found::Proved;
                }
                None if judgement.verdict != Found::Proved => verdict = judgement.verdict,
                None => {}
            }
        }
        verdict
    }
}
