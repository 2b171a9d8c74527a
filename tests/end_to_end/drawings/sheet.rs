//! Writes PLCopen XML, one element a line.

use crate::folder::Folder;

/// The start of a wire: an element, and the output's name if it is a block.
#[derive(Clone, Copy)]
pub struct Wire(pub usize, pub &'static str);

/// A graphical body. Each element stands below the one before it, and is numbered from 1.
#[derive(Default)]
pub struct Sheet {
    elements: Vec<String>,
}

impl Wire {
    pub fn pin(self, name: &'static str) -> Wire {
        Wire(self.0, name)
    }
}

pub fn input(wires: &[Wire]) -> String {
    let connection =
        |Wire(id, pin): &Wire| format!("<connection refLocalId='{id}' formalParameter='{pin}'/>");
    format!(
        "<connectionPointIn>{}</connectionPointIn>",
        wires.iter().map(connection).collect::<String>()
    )
}

impl Sheet {
    /// The element that will be added `distance` after the next one.
    pub fn ahead(&self, distance: usize) -> Wire {
        Wire(self.elements.len() + 1 + distance, "")
    }

    pub fn add(&mut self, tag: &str, attributes: &str, content: &str) -> Wire {
        let Wire(id, _) = self.ahead(0);
        let position = format!("<position x='0' y='{}'/>", id * 20);
        self.elements
            .push(format!("<{tag} localId='{id}' {attributes}>{position}{content}</{tag}>"));
        Wire(id, "")
    }

    pub fn wired(&mut self, tag: &str, attributes: &str, from: &[Wire]) -> Wire {
        self.add(tag, attributes, &input(from))
    }

    pub fn rail(&mut self) -> Wire {
        self.add("leftPowerRail", "", "")
    }

    pub fn contact(&mut self, name: &str, attributes: &str, from: &[Wire]) -> Wire {
        self.add("contact", attributes, &format!("{}<variable>{name}</variable>", input(from)))
    }

    pub fn coil(&mut self, name: &str, attributes: &str, from: &[Wire]) -> Wire {
        self.add("coil", attributes, &format!("{}<variable>{name}</variable>", input(from)))
    }

    pub fn read(&mut self, expression: &str) -> Wire {
        self.add("inVariable", "", &format!("<expression>{expression}</expression>"))
    }

    pub fn write(&mut self, name: &str, from: Wire) -> Wire {
        self.add("outVariable", "", &format!("{}<expression>{name}</expression>", input(&[from])))
    }

    /// An input is its name, and then perhaps attributes. The wire is that of the first output.
    pub fn block(
        &mut self,
        attributes: &str,
        inputs: &[(&str, Wire)],
        outputs: &[&'static str],
    ) -> Wire {
        let pin = |text: &str, content: &str| {
            let (name, attributes) = text.split_once(' ').unwrap_or((text, ""));
            format!("<variable formalParameter='{name}' {attributes}>{content}</variable>")
        };
        let ins: String = inputs.iter().map(|(name, wire)| pin(name, &input(&[*wire]))).collect();
        let outs: String = outputs.iter().map(|name| pin(name, "")).collect();
        let pins = format!(
            "<inputVariables>{ins}</inputVariables><outputVariables>{outs}</outputVariables>"
        );
        self.add("block", attributes, &pins).pin(outputs[0])
    }

    /// The file lists the elements backwards, as only their positions should count.
    pub fn code(&self, language: &str) -> String {
        let lines: String = self.elements.iter().rev().map(|line| format!("{line}\n")).collect();
        format!("<{language}>\n{lines}</{language}>")
    }

    pub fn body(&self, language: &str) -> String {
        format!("<body>{}</body>", self.code(language))
    }
}

pub fn text(language: &str, code: &str) -> String {
    let xhtml = "xmlns='http://www.w3.org/1999/xhtml'";
    format!("<{language}><xhtml {xhtml}><![CDATA[{code}]]></xhtml></{language}>")
}

/// `names` is a list such as `a n:INT`. A variable without a type is a BOOL.
pub fn variables(section: &str, names: &str) -> String {
    let declare = |entry: &str| {
        let (name, ty) = entry.split_once(':').unwrap_or((entry, "BOOL"));
        format!("<variable name='{name}'><type><derived name='{ty}'/></type></variable>")
    };
    format!("<{section}>{}</{section}>", names.split_whitespace().map(declare).collect::<String>())
}

pub fn pou(name: &str, kind: &str, interface: &str, content: &str) -> String {
    format!("<pou name='{name}' pouType='{kind}'><interface>{interface}</interface>{content}</pou>")
}

pub fn main(names: &str, content: &str) -> String {
    pou("Main", "program", &variables("localVars", names), content)
}

pub fn project(pous: &str) -> String {
    let namespace = "xmlns='http://www.plcopen.org/xml/tc6_0201'";
    format!("<project {namespace}><types><pous>{pous}</pous></types></project>")
}

/// A scenario that gives the input `a` the digits of `pattern`, scan by scan.
pub fn scenario(source: &str, profile: &str, pattern: &str) -> Folder {
    let change = |(scan, level)| format!("{}ms: {level}", scan * 10);
    let changes: Vec<_> = pattern.chars().enumerate().map(change).collect();
    let inputs = format!("environment: {{inputs: {{a: {{at: {{{}}}}}}}}}", changes.join(", "));
    let sections = format!("{inputs}\nrun: {{for: {}ms}}", pattern.len() * 10);
    Folder::program(source, &format!("profile: {profile}"), &sections)
}

/// The values of `q` under the profiles `iec` and `openplc`.
pub fn traces(pous: &str, pattern: &str) -> [String; 2] {
    ["iec", "openplc"].map(|profile| scenario(&project(pous), profile, pattern).values("q", &[]))
}
