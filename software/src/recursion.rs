//! Finding recursion, which IEC 61131-3 forbids, in code that no program runs.

use petgraph::algo::{astar, tarjan_scc};
use petgraph::graph::DiGraph;
use plcbip_components::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::project::Project;
use crate::typed::Routine;

/// One routine's call of another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CallSite {
    pub caller: Routine,
    pub callee: Routine,
    pub span: Span,
}

impl Project {
    /// An error for each knot among the calls that were checked so far.
    pub(crate) fn recursive_calls(&self) -> Vec<Diagnostic> {
        let (mut graph, mut nodes) = (DiGraph::new(), FxHashMap::default());
        for site in &self.calls {
            let [from, to] = [site.caller, site.callee]
                .map(|routine| *nodes.entry(routine).or_insert_with(|| graph.add_node(routine)));
            graph.add_edge(from, to, site.span);
        }
        let error_of = |knot: Vec<_>| {
            let first = *knot.iter().min()?;
            let last = *knot.iter().find(|node| graph.contains_edge(**node, first))?;
            let (_, path) = astar(&graph, first, |node| node == last, |_| 1, |_| 0)?;
            let chain: Vec<_> = path.into_iter().map(|node| graph[node]).collect();
            Some(self.recursion(&chain, graph[graph.find_edge(last, first)?]))
        };
        tarjan_scc(&graph).into_iter().filter_map(error_of).collect()
    }

    /// The error for a call at `span` from the last of `chain` to the first.
    pub(crate) fn recursion(&self, chain: &[Routine], span: Span) -> Diagnostic {
        let name = |routine: &Routine| {
            let pou = self.pou_syntax(routine.pou);
            routine.action.map_or(pou.name.name.to_string(), |action| {
                format!("{}.{}", pou.name.name, pou.actions[action].name.name)
            })
        };
        let names: Vec<_> = chain.iter().chain(chain.first()).map(name).collect();
        Diagnostic::error(span, format!("this call is recursive: {}", names.join(" → ")))
            .hint("IEC 61131-3 allows no recursion")
    }
}
