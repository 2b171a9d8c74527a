//! Which POUs are proved on their own.

use plcbip_components::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::project::Project;
use crate::typed::PouId;

impl Project {
    /// Each POU with a contract, and each that nothing calls but whose code meets an annotation.
    /// All others are inlined. Every POU must have been checked.
    pub fn subjects_of_proofs(&mut self) -> Vec<PouId> {
        let mut callers = FxHashMap::<_, Vec<_>>::default();
        for site in self.calls.iter().filter(|site| site.caller.pou != site.callee.pou) {
            callers.entry(site.callee.pou).or_default().push(site.caller.pou);
        }
        let (own, mut stated) = (Vec::from_iter(self.own_pous()), FxHashSet::default());
        let mut pending = Vec::new();
        for &pou in &own {
            let Ok(code) = self.code(pou, Span::NOWHERE) else { continue };
            stated.extend(code.contract.is_stated().then_some(pou));
            pending
                .extend((stated.contains(&pou) || !code.contract.inner.is_empty()).then_some(pou));
        }
        let mut concerned = FxHashSet::default();
        while let Some(pou) = pending.pop() {
            if concerned.insert(pou) {
                pending.extend(callers.get(&pou).into_iter().flatten());
            }
        }
        let is_subject = |pou: &PouId| {
            stated.contains(pou) || concerned.contains(pou) && !callers.contains_key(pou)
        };
        own.into_iter().filter(is_subject).collect()
    }
}
