//! Building a BIP model in Rust.
//!
//! The builders say what the sections of a scenario say, so guards, actions and counts are
//! Structured Text. Nothing is checked before [`System::build`].
//!
//! Philosophers who each take their left fork first can starve:
//!
//! ```
//! use plcbip::bip::{AtomType, Connector, System, Transition};
//! use plcbip::{CheckOptions, Verdict};
//!
//! let fork = AtomType::new()
//!     .locations(["free", "taken"])
//!     .port("take")
//!     .port("put")
//!     .transition(Transition::on("take").from("free").to("taken"))
//!     .transition(Transition::on("put").from("taken").to("free"));
//! let guest = AtomType::new()
//!     .locations(["thinking", "waiting", "eating"])
//!     .port("left")
//!     .port("right")
//!     .port("done")
//!     .transition(Transition::on("left").from("thinking").to("waiting"))
//!     .transition(Transition::on("right").from("waiting").to("eating"))
//!     .transition(Transition::on("done").from("eating").to("thinking"));
//! let each = |ports: &[&str]| Connector::rendezvous(ports).for_each("i IN 0..N-1");
//!
//! let table = System::new("table")
//!     .constant("N", "3")
//!     .atom_type("Fork", fork)
//!     .atom_type("Guest", guest)
//!     .family("fork", "Fork", "N")
//!     .family("guest", "Guest", "N")
//!     .connector("first", each(&["guest[i].left", "fork[i].take"]))
//!     .connector("second", each(&["guest[i].right", "fork[(i + 1) MOD N].take"]))
//!     .connector("rest", each(&["guest[i].done", "fork[i].put", "fork[(i + 1) MOD N].put"]))
//!     .always("no_sharing", "NOT (guest[0].eating AND guest[1].eating)")
//!     .build()?;
//!
//! let report = table.check(&CheckOptions::new())?;
//! assert_eq!(report.property("no_sharing").unwrap().verdict, Verdict::Holds);
//! assert_eq!(report.property("no_deadlock").unwrap().verdict, Verdict::Violated);
//! # Ok::<(), plcbip::Error>(())
//! ```

mod tree;

use self::tree::{Map, Tree};
use crate::{Error, LoadOptions, Scenario};

/// Components, their connectors and priorities, and what must hold.
#[derive(Clone, Debug)]
#[must_use]
pub struct System {
    name: String,
    sections: Map,
}

/// An automaton with variables, which meets others through its ports.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct AtomType(Map);

/// One transition of an [`AtomType`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Transition(Map);

/// A way in which ports fire together.
#[derive(Clone, Debug)]
#[must_use]
pub struct Connector(Map);

impl System {
    /// An empty system. Messages speak of the file `NAME.yaml`, whose text is [`yaml`](Self::yaml).
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), sections: Map::default() }
    }

    fn enter(self, section: &str, name: &str, entry: impl Into<Tree>) -> Self {
        Self { sections: self.sections.within(section, name, entry), ..self }
    }

    /// Names a constant value.
    pub fn constant(self, name: &str, value: &str) -> Self {
        self.enter("constants", name, value)
    }

    /// Names a type of atoms.
    pub fn atom_type(self, name: &str, atom: AtomType) -> Self {
        self.enter("types", name, atom.0)
    }

    /// Adds one component, with values for parameters of its type. That may be a standard device.
    pub fn component(self, name: &str, ty: &str, arguments: &[(&str, &str)]) -> Self {
        let entry = Map::default().with("type", ty);
        self.enter(
            "components",
            name,
            arguments.iter().fold(entry, |entry, (name, value)| entry.with(name, *value)),
        )
    }

    /// Adds the components `name[0]` to `name[count - 1]`.
    pub fn family(self, name: &str, ty: &str, count: &str) -> Self {
        self.component(name, ty, &[("count", count)])
    }

    /// Adds a connector.
    pub fn connector(self, name: &str, connector: Connector) -> Self {
        self.enter("connectors", name, connector.0)
    }

    /// Keeps the connector `low` from firing while `high` can, in the states where `when` holds.
    pub fn priority(self, low: &str, high: &str, when: Option<&str>) -> Self {
        let rule = Map::default().with("low", low).with("high", high);
        let rule = when.into_iter().fold(rule, |rule, when| rule.with("when", when));
        Self { sections: self.sections.listing("priorities", rule), ..self }
    }

    /// Adds the property that `condition` holds in every state.
    pub fn always(self, name: &str, condition: &str) -> Self {
        self.enter("properties", name, Map::default().with("always", condition))
    }

    /// Adds the property that some behaviour reaches `condition`.
    pub fn reachable(self, name: &str, condition: &str) -> Self {
        self.enter("properties", name, Map::default().with("reachable", condition))
    }

    /// Adds a property in linear temporal logic.
    pub fn ltl(self, name: &str, formula: &str) -> Self {
        self.enter("properties", name, Map::default().with("ltl", formula))
    }

    /// The same system as the text of a scenario.
    pub fn yaml(&self) -> String {
        self.sections.yaml()
    }

    /// Checks all names and types, and gives a scenario to run or to check.
    pub fn build(&self) -> Result<Scenario, Error> {
        Scenario::from_yaml(&self.name, &self.yaml(), &LoadOptions::new())
    }
}

impl AtomType {
    /// With one location, and nothing else.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a parameter, with a type such as `INT` or `TIME := T#1s`.
    pub fn parameter(self, name: &str, ty: &str) -> Self {
        Self(self.0.within("parameters", name, ty))
    }

    /// Declares a variable, with a type such as `BOOL` or `INT := 5`.
    pub fn variable(self, name: &str, ty: &str) -> Self {
        Self(self.0.within("variables", name, ty))
    }

    /// The first is the initial one.
    pub fn locations(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with("locations", Tree::texts(names)))
    }

    /// Declares a port that exports nothing. One called `tick` takes part in the passing of time.
    pub fn port(self, name: &str) -> Self {
        self.port_with(name, [""; 0])
    }

    /// Declares a port through which connectors read and write these variables.
    pub fn port_with(
        self,
        name: &str,
        exported: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        Self(self.0.within("ports", name, Tree::texts(exported)))
    }

    /// Adds a transition.
    pub fn transition(self, transition: Transition) -> Self {
        Self(self.0.listing("transitions", transition.0))
    }
}

impl Transition {
    /// Fires with a connector of `port`. Unless told otherwise, it does so in every location, and stays there.
    pub fn on(port: &str) -> Self {
        Self(Map::default().with("port", port))
    }

    /// A step of the atom alone.
    pub fn internal() -> Self {
        Self(Map::default())
    }

    /// Fires only in this location.
    pub fn from(self, location: &str) -> Self {
        Self(self.0.with("from", location))
    }

    /// Leads to this location.
    pub fn to(self, location: &str) -> Self {
        Self(self.0.with("to", location))
    }

    /// Fires only if `guard` holds.
    pub fn when(self, guard: &str) -> Self {
        Self(self.0.with("when", guard))
    }

    /// Runs these statements.
    pub fn doing(self, action: &str) -> Self {
        Self(self.0.with("do", action))
    }
}

impl Connector {
    /// Needs all its ports, each written as `component.port`.
    pub fn rendezvous(ports: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(Map::default().with("rendezvous", Tree::texts(ports)))
    }

    /// Needs the port `from`, and takes along each port of `to` that is enabled.
    pub fn broadcast(from: &str, to: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(
            Map::default()
                .with("broadcast", Map::default().with("from", from).with("to", Tree::texts(to))),
        )
    }

    /// Makes it a family, over a range such as `i IN 0..N-1`.
    pub fn for_each(self, range: &str) -> Self {
        Self(self.0.with("for", range))
    }

    /// Fires only if `guard` holds.
    pub fn when(self, guard: &str) -> Self {
        Self(self.0.with("when", guard))
    }

    /// Runs these statements on the exported variables, before the atoms' own.
    pub fn doing(self, action: &str) -> Self {
        Self(self.0.with("do", action))
    }
}
