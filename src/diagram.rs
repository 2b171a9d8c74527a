//! Pictures of a scenario's structure.

use std::path::{Path, PathBuf};

use plcbip_components::{Diagnostic, Span};

use crate::output::{Claims, format_of};
use crate::{Error, Scenario, stack};

/// The architecture of a scenario, or the automaton of one component.
#[derive(Clone, Debug)]
pub struct Diagram {
    graph: plcbip_report::Diagram,
    inputs: Vec<PathBuf>,
}

#[derive(Clone, Copy)]
enum Format {
    Dot,
    Svg,
}

impl Scenario {
    /// The atoms, connectors and priorities, those of the platform included.
    pub fn architecture(&self) -> Diagram {
        let model = &*self.model();
        let draw = || plcbip_report::Diagram::architecture(&model.system, &model.name);
        Diagram { graph: stack::deep(draw), inputs: model.files.clone() }
    }

    /// The locations and transitions of the atom with that name, or of the first of that type.
    pub fn automaton(&self, component: &str) -> Result<Diagram, Error> {
        let model = self.model();
        let atoms = || model.system.atoms.iter();
        let named = atoms().find(|atom| atom.name.is(component));
        let Some(atom) = named.or_else(|| atoms().find(|atom| atom.type_name.is(component))) else {
            let names: Vec<_> = atoms().map(|atom| atom.name.as_str()).collect();
            return Err(Error::diagnosed(&model.sources, [&unknown(component, &names)]));
        };
        let graph = stack::deep(|| plcbip_report::Diagram::automaton(atom));
        Ok(Diagram { graph, inputs: model.files.clone() })
    }
}

fn unknown(component: &str, names: &[&str]) -> Diagnostic {
    const LISTED: usize = 12;
    let more = if names.len() > LISTED { ", …" } else { "" };
    let listed = names[..names.len().min(LISTED)].join(", ");
    Diagnostic::error(Span::NOWHERE, format!("no component named `{component}` has an automaton"))
        .hint(format!("these have one: {listed}{more}"))
        .suggest(component, names)
}

impl Diagram {
    /// The diagram in the language of Graphviz.
    pub fn dot(&self) -> String {
        self.graph.dot()
    }

    /// The diagram laid out. Fails where it is too large for that.
    pub fn svg(&self) -> Result<String, Error> {
        stack::deep(|| self.graph.svg()).map_err(|cause| Error::new(cause.to_string()))
    }

    /// Writes a `.svg` or `.dot` file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = format_of(path, "graph", &[("svg", Format::Svg), ("dot", Format::Dot)])?;
        let output = Claims::reading(&self.inputs).create(path)?;
        let text = match format {
            Format::Dot => self.dot(),
            Format::Svg => self.svg()?,
        };
        output.write(text.as_bytes())?;
        output.commit()
    }
}
