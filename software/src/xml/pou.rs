//! A POU in PLCopen XML: its interface, its bodies and its actions.

use plcbip_components::Diagnostic;

use super::drawing::Sheet;
use super::tree::Node;
use super::{chart, declaration};
use crate::check::Checked;
use crate::drawing::Drawing;
use crate::drawing::flow::{Flow, Hidden, Scope};
use crate::parse::fragment;
use crate::syntax::{NamedAction, Pou, PouKind, Statement, TypeSpec};

/// Reads the code of one POU, in whatever languages it is.
pub struct Coder<'a> {
    pub scope: &'a Scope<'a>,
    pub hidden: Hidden,
    pub errors: Vec<Diagnostic>,
}

/// The POU without its code.
pub fn interface(node: Node) -> Checked<Pou> {
    let kind = match node.attribute("pouType") {
        Some("program") => PouKind::Program,
        Some("functionBlock") => PouKind::FunctionBlock,
        Some("function") => PouKind::Function,
        _ => return Err(node.invalid("pouType", "`program`, `functionBlock` or `function`")),
    };
    let mut pou = Pou::new(kind, node.ident("name")?);
    for part in node.all("interface").flat_map(Node::content) {
        if part.tag() != "returnType" {
            match declaration::section(part) {
                Ok(variables) => pou.variables.extend(variables),
                Err(error) => pou.errors.push(error),
            }
        } else if kind == PouKind::Function {
            pou.result = Some(declaration::type_spec(part).unwrap_or_else(TypeSpec::invalid));
        }
    }
    for addition in node.all("interface").chain([node]).flat_map(Node::additions) {
        pou.errors.extend(match addition.tag() {
            "Method" | "Property" => Some(addition.unsupported("methods and properties")),
            "Inheritance" if addition.children().next().is_some() => {
                Some(addition.unsupported("inheritance and interfaces"))
            }
            _ => None,
        });
    }
    Ok(pou)
}

pub fn with_code(node: Node, mut pou: Pou, scope: &Scope) -> Pou {
    let mut coder = Coder { scope, hidden: Hidden::default(), errors: Vec::new() };
    let result = coder.fill(node, &mut pou);
    pou.errors.extend(coder.errors.into_iter().chain(result.err()));
    pou.variables.extend(coder.hidden.variables);
    pou
}

/// The `ST`, `IL`, `LD`, `FBD` or `SFC` inside a `body` or an `inline`.
pub fn language(body: Node) -> Checked<Node> {
    // CODESYS puts an empty ST body beside these.
    if let Some(foreign) = body.additions().find(|each| each.tag() == "CFC") {
        return Err(foreign.unsupported("bodies in CFC"));
    }
    match body.content().next() {
        Some(code) if matches!(code.tag(), "ST" | "IL" | "LD" | "FBD" | "SFC") => Ok(code),
        other => Err(other.unwrap_or(body).error("expected a body in ST, IL, LD, FBD or SFC")),
    }
}

impl Coder<'_> {
    fn fill(&mut self, node: Node, pou: &mut Pou) -> Checked<()> {
        let sheets = node.all("body").map(language).collect::<Checked<Vec<_>>>()?;
        match sheets[..] {
            [] => return Err(node.error("this POU has no body")),
            [sheet] if sheet.tag() == "SFC" => return chart::read(node, sheet, pou, self),
            _ => {}
        }
        for action in node.listed("actions", "action") {
            let body = self.code(action.required("body")?)?;
            pou.actions.push(NamedAction { name: action.ident("name")?, body });
        }
        for &sheet in &sheets {
            let (statements, drawing) = self.sheet(sheet)?;
            pou.body.extend(statements);
            pou.drawing = drawing.filter(|_| sheets.len() == 1 && sheet.tag() == "LD");
        }
        Ok(())
    }

    /// The statements of a `body` or an `inline`.
    pub fn code(&mut self, body: Node) -> Checked<Vec<Statement>> {
        Ok(self.sheet(language(body)?)?.0)
    }

    fn sheet(&mut self, sheet: Node) -> Checked<(Vec<Statement>, Option<Drawing>)> {
        match sheet.tag() {
            "SFC" => Err(sheet.unsupported("charts inside actions, or beside other bodies,")),
            "LD" | "FBD" => {
                let drawing = Sheet::new(sheet)?.drawing()?;
                let statements = Flow::new(&drawing, self.scope, &mut self.hidden).body()?;
                Ok((statements, Some(drawing)))
            }
            tag => {
                let body = if tag == "IL" { fragment::il_body } else { fragment::st_body };
                Ok((sheet.read_text(|text| body(text, &mut self.errors)), None))
            }
        }
    }
}
