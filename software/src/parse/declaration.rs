//! Types, variables and initial values.

use plcbip_components::{Diagnostic, Type};

use super::token::Kind;
use super::{Parsed, Parser};
use crate::syntax::{
    Edge, Expr, Ident, Initializer, Section, TypeDeclaration, TypeKind, TypeSpec, Variable,
};

const SECTIONS: [(&str, Section); 8] = [
    ("VAR", Section::Local),
    ("VAR_INPUT", Section::Input),
    ("VAR_OUTPUT", Section::Output),
    ("VAR_IN_OUT", Section::InOut),
    ("VAR_TEMP", Section::Temporary),
    ("VAR_STAT", Section::Static),
    ("VAR_EXTERNAL", Section::External),
    ("VAR_GLOBAL", Section::Global),
];

const FOREIGN_SECTIONS: [&str; 3] = ["VAR_INST", "VAR_CONFIG", "VAR_ACCESS"];

/// A model has no power failure, so only `CONSTANT` changes anything.
const QUALIFIERS: [&str; 4] = ["CONSTANT", "RETAIN", "NON_RETAIN", "PERSISTENT"];

const UNSUPPORTED_TYPES: [(&str, &str); 13] = [
    ("POINTER", "pointers"),
    ("PVOID", "pointers"),
    ("REFERENCE", "references"),
    ("REF_TO", "references"),
    ("WSTRING", "WSTRING values"),
    ("UNION", "unions"),
    ("ANY", "generic types"),
    ("ANY_NUM", "generic types"),
    ("ANY_INT", "generic types"),
    ("ANY_REAL", "generic types"),
    ("ANY_BIT", "generic types"),
    ("ANY_STRING", "generic types"),
    ("ANY_DATE", "generic types"),
];

impl Parser<'_> {
    pub(super) fn at_section(&self) -> bool {
        self.at_any(&FOREIGN_SECTIONS) || SECTIONS.iter().any(|(word, _)| self.at(word))
    }

    /// One `VAR … END_VAR`.
    pub(super) fn section(&mut self) -> Vec<Variable> {
        let known = SECTIONS.iter().find(|(word, _)| self.at(word));
        let Some(&(_, section)) = known else {
            self.errors.push(self.unsupported(&format!("`{}` sections", self.text())));
            self.skip_until(|parser| parser.at("END_VAR"));
            self.advance();
            return Vec::new();
        };
        self.advance();
        let mut is_constant = false;
        while self.at_any(&QUALIFIERS) && !self.sees(1, ":") {
            is_constant |= self.at("CONSTANT");
            self.advance();
        }
        let mut variables = self.variables(section, "END_VAR");
        // An input that is CONSTANT is one that its POU does not write.
        is_constant &= !matches!(section, Section::Input | Section::InOut);
        variables.iter_mut().for_each(|variable| variable.is_constant = is_constant);
        variables
    }

    fn variables(&mut self, section: Section, closer: &str) -> Vec<Variable> {
        let mut variables = Vec::new();
        while !self.at(closer) && !self.at_declarations_end() {
            if self.eat(";") {
                continue;
            }
            match self.variable_line(section, closer) {
                Ok(line) => variables.extend(line),
                Err(error) => {
                    self.errors.push(error);
                    self.skip_declaration(closer);
                }
            }
        }
        let end = self.expect(closer);
        self.errors.extend(end.err());
        self.eat(";");
        variables
    }

    fn at_declarations_end(&self) -> bool {
        self.kind() == Kind::End || self.at_block_end() || self.at_section()
    }

    fn skip_declaration(&mut self, closer: &str) {
        self.skip_until(|parser| parser.at_any(&[";", closer]) || parser.at_declarations_end());
    }

    fn variable_line(&mut self, section: Section, closer: &str) -> Parsed<Vec<Variable>> {
        let is_nameless = self.at("AT") && self.ahead(1).kind == Kind::Address;
        let mut names = if is_nameless { Vec::new() } else { self.list(Self::ident)? };
        let address = self.eat("AT").then(|| self.address()).transpose()?;
        if is_nameless {
            names.extend(address.clone());
        } else if let (Some(address), [_, _, ..]) = (&address, &names[..]) {
            return Err(Diagnostic::error(
                address.span,
                "one address cannot hold several variables",
            ));
        }
        self.expect(":")?;
        let mut edge = None;
        let (ty, initial) = self.or_invalid(closer, |parser| {
            let ty = parser.type_spec()?;
            let edges = [("R_EDGE", Edge::Rising), ("F_EDGE", Edge::Falling)];
            edge = edges.into_iter().find(|(word, _)| parser.eat(word)).map(|(_, edge)| edge);
            let initial = parser.optional_initializer()?;
            if !parser.at(closer) {
                parser.expect(";")?;
            }
            Ok((ty, initial))
        });
        let variable = |name| {
            let (address, ty, initial) = (address.clone(), ty.clone(), initial.clone());
            Variable { name, section, is_constant: false, address, edge, ty, initial }
        };
        Ok(names.into_iter().map(variable).collect())
    }

    /// Keeps an error as the type of what is declared, so that its name is still known.
    fn or_invalid(
        &mut self,
        closer: &str,
        read: impl FnOnce(&mut Self) -> Parsed<(TypeSpec, Option<Initializer>)>,
    ) -> (TypeSpec, Option<Initializer>) {
        read(self).unwrap_or_else(|error| {
            self.skip_declaration(closer);
            (TypeSpec::invalid(error), None)
        })
    }

    fn address(&mut self) -> Parsed<Ident> {
        if self.kind() != Kind::Address {
            return Err(self.expected("an address such as `%IX0.0`"));
        }
        Ok(self.take_as_ident())
    }

    /// What lies between `TYPE` and `END_TYPE`.
    pub(super) fn type_declarations(&mut self) -> Vec<TypeDeclaration> {
        let mut declarations = Vec::new();
        while !self.at_declarations_end() {
            if self.eat(";") {
                continue;
            }
            match self.ident() {
                Ok(name) => declarations.push(self.type_declaration(name)),
                Err(error) => {
                    self.errors.push(error);
                    self.skip_declaration("END_TYPE");
                }
            }
        }
        let end = self.expect("END_TYPE");
        self.errors.extend(end.err());
        declarations
    }

    fn type_declaration(&mut self, name: Ident) -> TypeDeclaration {
        let (ty, initial) = self.or_invalid("END_TYPE", |parser| {
            if parser.at("EXTENDS") || parser.sees(1, "UNION") {
                let what = if parser.at("EXTENDS") { "types with `EXTENDS`" } else { "unions" };
                let error = parser.unsupported(what);
                parser.skip_until(|parser| parser.at_any(&["END_STRUCT", "END_UNION", "END_TYPE"]));
                return Err(error);
            }
            parser.expect(":")?;
            Ok((parser.type_spec()?, parser.optional_initializer()?))
        });
        TypeDeclaration { name, ty, initial }
    }

    pub(super) fn type_spec(&mut self) -> Parsed<TypeSpec> {
        let start = self.span();
        self.chained = 0;
        let kind = self.nested(Self::type_kind)?;
        Ok(TypeSpec { kind, span: self.since(start) })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        if let Some((_, what)) = UNSUPPORTED_TYPES.iter().find(|(word, _)| self.at(word)) {
            return Err(self.unsupported(what));
        }
        if self.eat("ARRAY") {
            return self.array();
        }
        if self.eat("STRUCT") {
            let known_errors = self.errors.len();
            let fields = self.variables(Section::Local, "END_STRUCT");
            let first_error = self.errors.drain(known_errors..).next();
            return Ok(first_error.map_or(TypeKind::Structure(fields), TypeKind::Invalid));
        }
        if self.eat("STRING") {
            let brackets = [("[", "]"), ("(", ")")].into_iter().find(|(open, _)| self.eat(open));
            return Ok(TypeKind::String(brackets.map(|(_, close)| self.up_to(close)).transpose()?));
        }
        if self.at("(") {
            let values = self.enumerators()?;
            let has_base = self.kind() == Kind::Word && Type::elementary(self.text()).is_some();
            return Ok(TypeKind::Enumeration {
                base: has_base.then(|| self.take_as_ident()),
                values,
            });
        }
        self.named_type()
    }

    fn named_type(&mut self) -> Parsed<TypeKind> {
        let mut name = self.ident().map_err(|_| self.expected("a type"))?;
        // A library's namespace is dropped: all names are global.
        while self.eat(".") {
            name = self.ident()?;
        }
        if !self.at("(") {
            return Ok(TypeKind::Named(name.name));
        }
        if self.sees(2, ":=") || self.sees(2, ",") {
            return Ok(TypeKind::Enumeration { base: Some(name), values: self.enumerators()? });
        }
        self.advance();
        let refusal = self.unsupported("arguments of a block's `FB_init` method");
        let bounds = self.bounds().map_err(|error| match Type::elementary(name.name.as_str()) {
            None if self.at_any(&[")", ","]) => refusal,
            _ => error,
        })?;
        self.expect(")")?;
        Ok(TypeKind::Subrange(name, bounds))
    }

    fn up_to(&mut self, closer: &str) -> Parsed<Expr> {
        let value = self.expression()?;
        self.expect(closer)?;
        Ok(value)
    }

    fn array(&mut self) -> Parsed<TypeKind> {
        self.expect("[")?;
        if self.at("*") {
            return Err(self.unsupported("arrays of variable length"));
        }
        let dimensions = self.list(Self::bounds)?;
        self.expect("]")?;
        self.expect("OF")?;
        Ok(TypeKind::Array(dimensions, Box::new(self.type_spec()?)))
    }

    fn enumerators(&mut self) -> Parsed<Vec<(Ident, Option<Expr>)>> {
        self.expect("(")?;
        let values = self.list(|parser| {
            Ok((parser.ident()?, parser.eat(":=").then(|| parser.expression()).transpose()?))
        })?;
        self.expect(")")?;
        Ok(values)
    }

    pub(super) fn optional_initializer(&mut self) -> Parsed<Option<Initializer>> {
        if !self.eat(":=") {
            return Ok(None);
        }
        let start = self.span();
        let first = self.initializer()?;
        if !self.eat(",") {
            return Ok(Some(first));
        }
        // Older dialects list an array's values without brackets.
        let mut entries = vec![(None, Some(first))];
        entries.extend(self.list(Self::array_entry)?);
        Ok(Some(Initializer::Array(entries, self.since(start))))
    }

    pub(super) fn initializer(&mut self) -> Parsed<Initializer> {
        let start = self.span();
        self.nested(|parser| {
            if parser.eat("[") {
                let entries = parser.list(Self::array_entry)?;
                parser.expect("]")?;
                Ok(Initializer::Array(entries, parser.since(start)))
            } else if parser.sees(2, ":=") && parser.eat("(") {
                let fields = parser.list(Self::field_entry)?;
                parser.expect(")")?;
                Ok(Initializer::Structure(fields, parser.since(start)))
            } else {
                parser.expression().map(Initializer::Value)
            }
        })
    }

    fn field_entry(&mut self) -> Parsed<(Ident, Initializer)> {
        let name = self.ident()?;
        self.expect(":=")?;
        Ok((name, self.initializer()?))
    }

    fn array_entry(&mut self) -> Parsed<(Option<Expr>, Option<Initializer>)> {
        if !(self.kind() == Kind::Number && self.sees(1, "(")) {
            return Ok((None, Some(self.initializer()?)));
        }
        let count = self.postfix()?;
        self.expect("(")?;
        let value = (!self.at(")")).then(|| self.initializer()).transpose()?;
        self.expect(")")?;
        Ok((Some(count), value))
    }
}
