//! The functions of `primitives.c`, each written out for the types that the code needs it for.

use indexmap::IndexMap;
use plcbip_components::Scalar;

use super::types::scalar_type;

const TEMPLATES: &str = include_str!("primitives.c");

#[derive(Default)]
pub struct Primitives(IndexMap<String, String>);

impl Primitives {
    /// The name of the primitive for an operation on `scalar`.
    pub fn on(&mut self, operation: &str, scalar: Scalar) -> String {
        let unsigned = |bits| scalar_type(Scalar::integer(bits, false));
        let replacements = [
            ("SUFFIX", format!("{scalar:?}").to_lowercase()),
            ("TYPE", scalar_type(scalar).to_owned()),
            ("UNSIGNED", unsigned(scalar.bits()).to_owned()),
            ("WIDE", unsigned(scalar.bits().max(32)).to_owned()),
            ("BITS", scalar.bits().to_string()),
        ];
        self.instance(&format!("plc_{operation}_SUFFIX"), &replacements)
    }

    /// The name of the primitive that gives a string another capacity.
    pub fn resize(&mut self, from: u32, to: u32) -> String {
        let replacements = [("FROM", from.to_string()), ("TO", to.to_string())];
        self.instance("plc_string_FROM_to_TO", &replacements)
    }

    pub fn instance(&mut self, template: &str, replacements: &[(&str, String)]) -> String {
        let filled = |text: &str| {
            let replace = |text: String, (word, by): &(&str, String)| text.replace(word, by);
            replacements.iter().fold(text.to_owned(), replace)
        };
        let name = filled(template);
        self.0.entry(name.clone()).or_insert_with(|| {
            let head = format!(" {template}(");
            let found = TEMPLATES.split("\n\n").find(|paragraph| paragraph.contains(&head));
            filled(found.expect("each primitive has a template").trim_end())
        });
        name
    }

    pub fn definitions(&self) -> String {
        self.0.values().map(|text| without_contract(text)).collect::<Vec<_>>().join("\n\n")
    }

    /// What Frama-C sees: the prototypes, each under its contract.
    pub fn contracts(&self) -> String {
        let head = |(name, text): (&String, &String)| {
            let head = text.lines().take(2).collect::<Vec<_>>().join("\n");
            match is_visible(name) {
                true => without_contract(text),
                false => format!("{};", head.replace("static inline ", "")),
            }
        };
        self.0.iter().map(head).collect::<Vec<_>>().join("\n")
    }

    /// The names of those that Frama-C sees whole.
    pub fn visible(&self) -> impl Iterator<Item = &String> {
        self.0.keys().filter(|name| is_visible(name))
    }
}

/// A contract compares real numbers, and so would be wrong about NaN.
fn is_visible(name: &str) -> bool {
    name.starts_with("plc_min_f") || name.starts_with("plc_max_f")
}

fn without_contract(primitive: &str) -> String {
    primitive.lines().skip(1).collect::<Vec<_>>().join("\n")
}
