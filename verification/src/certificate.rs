//! Certificates: a Coq model of a system, theorems about it, and the data from which Coq proves them.
//!
//! The approach is that of Blech, "A Tool for the Certification of PLCs based on a Coq Semantics for
//! Sequential Function Charts" (2011). Only `model` has to be right for a theorem to mean what it
//! says. A fault anywhere else makes Coq reject the certificate.

mod bip;
mod enumeration;
mod evidence;
mod induction;
mod language;
mod model;
mod records;
pub mod text;

use plcbip_components::{Name, Sources, Span};
use plcbip_connectors::{Claim, PropertyId, System};

pub use self::evidence::Method;
use self::language::Event;
use self::model::{Model, event_text};
pub use self::records::{Deduced, Deduction, Modules, Premise};
use self::text::Names;
use crate::Limits;

macro_rules! library {
    ($($name:literal),*) => {
        &[$((concat!("PlcBip/", $name, ".v"), include_str!(concat!("../coq/", $name, ".v")))),*]
    };
}

/// The files that are the same in every certificate, each with its path.
const LIBRARY: &[(&str, &str)] = library![
    "Table",
    "Language",
    "Syntax",
    "Bip",
    "Safety",
    "Enumeration",
    "Gates",
    "Refutation",
    "Bits",
    "Numbers",
    "Encoding",
    "Induction",
    "Streams",
    "Reflection",
    "StackIl",
    "Ladder",
    "LadderToIl"
];
const MAKEFILE: &str = include_str!("../coq/templates/Makefile");
const THEOREMS: &str = include_str!("../coq/templates/Theorems.v");

/// A part of the sources whose code gets definitions of its own: a POU, an action, a step or a transition.
pub struct Unit {
    pub kind: &'static str,
    pub name: Name,
    pub span: Span,
    pub can_call: bool,
}

pub struct Subject<'a> {
    pub system: &'a System,
    pub sources: &'a Sources,
    pub units: &'a [Unit],
}

pub struct Theorem {
    pub name: String,
    /// `None` for the theorem that the model's loops have passes enough.
    pub property: Option<PropertyId>,
}

/// The files of a certificate, as they are put together.
#[derive(Default)]
pub struct Certificate {
    /// Each with its path in the certificate's folder.
    files: Vec<(String, String)>,
    theorems: String,
    names: Names,
}

/// Whether a certificate can state a property of this kind.
pub fn can_state(claim: &Claim) -> bool {
    matches!(claim, Claim::Safety | Claim::Appointment | Claim::NoDeadlock | Claim::NoRuntimeError)
}

fn event_of(system: &System, property: PropertyId) -> Event {
    match system.properties[property].claim {
        Claim::NoDeadlock => Event::Deadlock,
        Claim::NoRuntimeError => Event::RuntimeError,
        _ => Event::Violation(property),
    }
}

impl Certificate {
    /// Adds a model and a theorem for each of `properties`, which hold. Fails with the reason.
    ///
    /// `folder` is empty, or an identifier that no other model has.
    pub fn add_system(
        &mut self,
        subject: &Subject,
        properties: &[PropertyId],
        folder: &str,
        limits: Limits,
    ) -> Result<(Vec<Theorem>, Method), String> {
        let system = subject.system;
        let mut forbidden: Vec<_> = properties.iter().map(|id| event_of(system, *id)).collect();
        let mut model = Model::new(subject, &forbidden)?;
        forbidden.extend(model.has_loop.then_some(Event::LongLoop));
        let evidence = evidence::find(system, &model, &forbidden, limits)?;
        let [path, prefix] = ["/", "."]
            .map(|end| if folder.is_empty() { String::new() } else { format!("{folder}{end}") });
        let texts = [
            model.text(subject),
            model.properties(subject, &prefix),
            evidence.text(system, &mut model, &forbidden, &prefix),
        ];
        let paths = ["Model", "Properties", "Evidence"].map(|name| format!("{path}{name}.v"));
        self.files.extend(paths.into_iter().zip(texts));
        self.theorems += &format!("Require {prefix}Properties {prefix}Evidence.\n");
        let stated = forbidden.iter().zip(properties.iter().copied().map(Some).chain([None]));
        let theorems =
            stated.map(|(event, property)| self.state(subject, *event, property, &prefix));
        Ok((theorems.collect(), evidence.method()))
    }

    fn state(
        &mut self,
        subject: &Subject,
        event: Event,
        property: Option<PropertyId>,
        prefix: &str,
    ) -> Theorem {
        let known = property.map(|id| &subject.system.properties[id]);
        let name = self
            .names
            .fresh(known.map_or(format!("{prefix}loops_end"), |known| known.name.to_string()));
        let quote = known
            .and_then(|known| text::quote(subject.sources, known.span))
            .map_or(String::new(), |quote| quote + "\n");
        let statement =
            format!("never {prefix}Properties.system {}", event_text(subject.system, event));
        self.theorems += &format!(
            "\n{quote}Theorem {name} : {statement}.\nProof. now apply {prefix}Evidence.is_safe. Qed.\n"
        );
        Theorem { name, property }
    }

    /// Each file with its path, but for the README.
    pub fn into_files(self) -> Vec<(String, String)> {
        let fixed = LIBRARY
            .iter()
            .chain(&[("Makefile", MAKEFILE)])
            .map(|(path, text)| (path.to_string(), text.to_string()));
        let theorems =
            ("Theorems.v".to_owned(), text::fill(THEOREMS, &[("theorems", &self.theorems)]));
        fixed.chain(self.files).chain([theorems]).collect()
    }
}
