//! A project in PLCopen XML 2.0 or 2.01, with the items that CODESYS puts in `addData`.

use plcbip_components::Name;
use rustc_hash::FxHashMap;

use super::tree::Node;
use super::{configuration, declaration, pou};
use crate::check::Checked;
use crate::drawing::flow::Scope;
use crate::profile::Conventions;
use crate::syntax::{Configuration, Ident, Pou, PouKind, TypeDeclaration, TypeSpec, Unit};

#[derive(Default)]
struct Reader<'a> {
    unit: Unit,
    /// The POUs whose bodies are read last, when all interfaces are known.
    pous: Vec<(Node<'a>, Pou)>,
}

pub fn project(root: Node, conventions: Conventions) -> Unit {
    let mut reader = Reader::default();
    reader.items(root);
    let Reader { mut unit, pous } = reader;
    let signatures: FxHashMap<Name, Pou> =
        pous.iter().map(|(_, pou)| (pou.name.name.clone(), pou.clone())).collect();
    let globals = unit.globals.iter().map(|each| (each.name.name.clone(), &each.ty)).collect();
    for (node, declared) in &pous {
        let own = declared.variables.iter().map(|each| (each.name.name.clone(), &each.ty));
        let result = declared.result.iter().map(|ty| (declared.name.name.clone(), ty));
        let types = own.chain(result).collect();
        let scope = Scope { conventions, signatures: &signatures, types, globals: &globals };
        unit.pous.push(pou::with_code(*node, declared.clone(), &scope));
    }
    unit
}

impl<'a> Reader<'a> {
    fn items(&mut self, parent: Node<'a>) {
        for node in parent.content().chain(parent.additions()) {
            let result = self.item(node);
            self.unit.errors.extend(result.err());
        }
    }

    fn item(&mut self, node: Node<'a>) -> Checked<()> {
        match node.tag() {
            "types" | "dataTypes" | "pous" | "instances" | "configurations" => self.items(node),
            "configuration" => self.configuration(node, node.all("resource").collect()),
            "resource" => self.configuration(node, vec![node]),
            "dataType" => self.unit.types.push(declaration::data_type(node)?),
            "pou" => self.pous.push((node, pou::interface(node)?)),
            "globalVars" => {
                let variables = declaration::section(node)?;
                self.unit.add_global_list(node.attribute("name").unwrap_or_default(), variables);
            }
            "configVars" if node.content().next().is_some() => {
                self.unit.fatal_errors.push(node.unsupported("`VAR_CONFIG` sections"));
            }
            "union" | "Union" => {
                let ty = TypeSpec::invalid(node.unsupported("unions"));
                self.unit.types.push(TypeDeclaration {
                    name: node.ident("name")?,
                    ty,
                    initial: None,
                });
            }
            "Interface" => {
                let mut interface = Pou::new(PouKind::FunctionBlock, node.ident("name")?);
                interface.errors.push(node.unsupported("interfaces"));
                self.unit.pous.push(interface);
            }
            _ => {}
        }
        Ok(())
    }

    /// One that runs nothing is left out, as editors save one with every library.
    fn configuration(&mut self, node: Node<'a>, resources: Vec<Node<'a>>) {
        let name =
            Ident::new(node.attribute("name").unwrap_or("Config"), node.attribute_span("name"));
        let mut configuration =
            Configuration { name, tasks: Vec::new(), programs: Vec::new(), errors: Vec::new() };
        for resource in resources {
            let result = configuration::resource(resource, &mut configuration);
            configuration.errors.extend(result.err());
            self.items(resource);
        }
        if node.tag() == "configuration" {
            for child in
                node.content().chain(node.additions()).filter(|each| each.tag() != "resource")
            {
                let result = self.item(child);
                self.unit.errors.extend(result.err());
            }
        }
        if !configuration.programs.is_empty() || !configuration.errors.is_empty() {
            self.unit.configurations.push(configuration);
        }
    }
}
