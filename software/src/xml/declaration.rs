//! Types, variables and initial values in PLCopen XML.

use plcbip_components::{Diagnostic, Type};

use super::tree::Node;
use crate::check::Checked;
use crate::parse::fragment;
use crate::syntax::{
    Bounds, Expr, ExprKind, Ident, Initializer, Literal, Section, TypeDeclaration, TypeKind,
    TypeSpec, Variable,
};

const SECTIONS: [(&str, Section); 7] = [
    ("localVars", Section::Local),
    ("inputVars", Section::Input),
    ("outputVars", Section::Output),
    ("inOutVars", Section::InOut),
    ("tempVars", Section::Temporary),
    ("externalVars", Section::External),
    ("globalVars", Section::Global),
];

pub fn data_type(node: Node) -> Checked<TypeDeclaration> {
    let (ty, initial) = match node.additions().find(|each| each.tag() == "Inheritance") {
        Some(base) => (TypeSpec::invalid(base.unsupported("types with `EXTENDS`")), None),
        None => type_and_value(node, "baseType"),
    };
    Ok(TypeDeclaration { name: node.ident("name")?, ty, initial })
}

/// One of `localVars`, `inputVars` and their kin.
pub fn section(list: Node) -> Checked<Vec<Variable>> {
    let Some(&(_, section)) = SECTIONS.iter().find(|(tag, _)| *tag == list.tag()) else {
        return Err(list.unsupported(&format!("`{}` sections", list.tag())));
    };
    // CODESYS lists the variables again here if only some of them are constant.
    if let Some(mixed) = list.additions().find(|each| each.tag() == "MixedAttrsVarList") {
        return Ok(mixed.content().map(self::section).collect::<Checked<Vec<_>>>()?.concat());
    }
    let is_constant = list.flag("constant")? && !matches!(section, Section::Input | Section::InOut);
    let declare = |node| Ok(Variable { is_constant, ..variable(node, section)? });
    list.all("variable").map(declare).collect()
}

fn variable(node: Node, section: Section) -> Checked<Variable> {
    let address =
        node.attribute("address").map(|at| Ident::new(at, node.attribute_span("address")));
    let name = match (node.attribute("name"), &address) {
        (None, Some(address)) => address.clone(),
        _ => node.ident("name")?,
    };
    let (ty, initial) = type_and_value(node, "type");
    Ok(Variable { address, initial, ..Variable::of_type(name, section, ty) })
}

/// An error becomes the type, so that the name is still known.
fn type_and_value<'a>(node: Node<'a>, holder: &'a str) -> (TypeSpec, Option<Initializer>) {
    let read = node.required(holder).and_then(type_spec).and_then(|ty| {
        let initial = node.child("initialValue").map(|given| value(given, Some(&ty)));
        Ok((ty, initial.transpose()?.flatten()))
    });
    read.unwrap_or_else(|error| (TypeSpec::invalid(error), None))
}

/// The type inside `type`, `baseType` or `returnType`.
pub fn type_spec(holder: Node) -> Checked<TypeSpec> {
    let node = holder.content().next().ok_or_else(|| holder.error("no type is given here"))?;
    let base = || node.required("baseType").and_then(type_spec);
    let base_name = || match base()? {
        TypeSpec { kind: TypeKind::Named(name), span } => Ok(Ident::new(name, span)),
        other => Err(Diagnostic::error(other.span, "expected an integer type")),
    };
    let kind = match node.tag() {
        "derived" => return node.read("name", fragment::type_spec),
        "string" => TypeKind::String(node.expression("length")?),
        "array" => {
            node.required("dimension")?;
            let dimensions = node.all("dimension").map(bounds).collect::<Checked<_>>()?;
            TypeKind::Array(dimensions, Box::new(base()?))
        }
        "struct" => {
            let fields = node.all("variable").map(|field| variable(field, Section::Local));
            TypeKind::Structure(fields.collect::<Checked<_>>()?)
        }
        "enum" => {
            node.required("values")?.required("value")?;
            let entry = |value: Node| Ok((value.ident("name")?, value.expression("value")?));
            TypeKind::Enumeration {
                base: node.child("baseType").map(|_| base_name()).transpose()?,
                values: node.listed("values", "value").map(entry).collect::<Checked<_>>()?,
            }
        }
        "subrangeSigned" | "subrangeUnsigned" => {
            TypeKind::Subrange(base_name()?, bounds(node.required("range")?)?)
        }
        "pointer" => return Err(node.unsupported("pointers")),
        "wstring" => return Err(node.unsupported("WSTRING values")),
        tag if tag.starts_with("ANY") => return Err(node.unsupported("generic types")),
        tag if Type::elementary(tag).is_some() => TypeKind::Named(tag.into()),
        tag => return Err(node.error(format!("there is no type `{tag}`"))),
    };
    Ok(TypeSpec { kind, span: node.span() })
}

fn bounds(node: Node) -> Checked<Bounds> {
    let end = |name| node.read(name, fragment::expression);
    Ok(Bounds { low: end("lower")?, high: end("upper")? })
}

/// The value inside `initialValue` or `value`. Editors leave an empty one where there is none.
fn value(holder: Node, ty: Option<&TypeSpec>) -> Checked<Option<Initializer>> {
    let Some(node) = holder.content().next() else { return Ok(None) };
    match node.tag() {
        "simpleValue" => {
            node.attribute("value").map(|text| simple_value(node, text, ty)).transpose()
        }
        "arrayValue" => {
            let entry = |item: Node| Ok((item.expression("repetitionValue")?, value(item, None)?));
            let entries = node.all("value").map(entry).collect::<Checked<_>>()?;
            Ok(Some(Initializer::Array(entries, node.span())))
        }
        "structValue" => {
            let mut fields = Vec::new();
            for item in node.all("value") {
                let name = item.ident("member")?;
                fields.extend(value(item, None)?.map(|value| (name, value)));
            }
            Ok(Some(Initializer::Structure(fields, node.span())))
        }
        tag => Err(node.error(format!("expected a value, found `{tag}`"))),
    }
}

/// Beremiz saves a STRING's initial value with or without its quotes.
fn simple_value(node: Node, text: &str, ty: Option<&TypeSpec>) -> Checked<Initializer> {
    let is_string = matches!(ty.map(|ty| &ty.kind), Some(TypeKind::String(_)));
    let is_verbatim = text.is_ascii() && !text.contains(['\'', '$']);
    if !(is_string && is_verbatim) {
        return node.read("value", fragment::initializer);
    }
    let literal = ExprKind::Literal(Literal::String(text.as_bytes().to_vec()));
    Ok(Initializer::Value(Expr::new(literal, node.attribute_span("value"))))
}
