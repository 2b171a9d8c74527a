//! Annotations. Each is one token of its file, and is read as a text of its own.

use plcbip_components::{Diagnostic, Span};

use super::token::{self, Kind};
use super::{Dialect, Parsed, Parser};
use crate::syntax::contract::{Annotation, Axiom, Contract, Definition, Logic, LoopClauses};
use crate::syntax::{
    Expr, ExprKind, Literal, Quantifier, Section, Statement, StatementKind, Unit, Variable,
};

/// The word with which a clause begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Requires,
    Ensures,
    Assigns,
    Ghost,
    Assert,
    Label,
    Set,
    Invariant,
    Variant,
    Predicate,
    Logic,
    Axiom,
}

/// Where a clause stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Site {
    AfterName,
    AsStatement,
    BeforeLoop,
    Outside,
}

/// In the order of [`Keyword`].
pub(super) const CLAUSES: [(&str, Keyword); 12] = [
    ("REQUIRES", Keyword::Requires),
    ("ENSURES", Keyword::Ensures),
    ("ASSIGNS", Keyword::Assigns),
    ("GHOST", Keyword::Ghost),
    ("ASSERT", Keyword::Assert),
    ("LABEL", Keyword::Label),
    ("SET", Keyword::Set),
    ("INVARIANT", Keyword::Invariant),
    ("VARIANT", Keyword::Variant),
    ("PREDICATE", Keyword::Predicate),
    ("LOGIC", Keyword::Logic),
    ("AXIOM", Keyword::Axiom),
];
const LOGIC_WORDS: [&str; 7] =
    ["\\old", "\\at", "\\result", "\\forall", "\\exists", "\\true", "\\false"];

impl Parser<'_> {
    /// Whether an annotation comes next that does not belong to a body.
    pub(super) fn at_contract(&self) -> bool {
        let is_of_body = |first: &token::Token| {
            let site = Keyword::named(self.text_of(*first)).map(Keyword::site);
            matches!(site, Some(Site::AsStatement | Site::BeforeLoop))
        };
        self.kind() == Kind::Annotation
            && !token::of_annotation(self.excerpt.text, self.ahead(0))
                .first()
                .is_some_and(is_of_body)
    }

    pub(super) fn contract(&mut self, contract: &mut Contract) {
        self.clauses(&[Site::AfterName], |parser, keyword, span| {
            match keyword {
                Keyword::Requires => contract.requires.push(parser.expression()?),
                Keyword::Ensures => contract.ensures.push(parser.expression()?),
                Keyword::Ghost => contract.ghosts.extend(parser.ghosts()?),
                _ => {
                    let (places, _) = contract.assigns.get_or_insert((Vec::new(), span));
                    if !parser.eat("\\nothing") {
                        places.extend(parser.list(Self::postfix)?);
                    }
                }
            }
            Ok(())
        });
    }

    /// Reads an annotation outside a POU.
    pub(super) fn theory(&mut self, unit: &mut Unit) {
        self.clauses(&[Site::Outside], |parser, keyword, _| {
            if keyword != Keyword::Axiom {
                unit.definitions.push(parser.definition(keyword == Keyword::Logic)?);
                return Ok(());
            }
            let name = parser.ident()?;
            parser.expect(":")?;
            unit.axioms.push(Axiom { name, condition: parser.expression()? });
            Ok(())
        });
    }

    /// Reads the annotations before a statement. Returns the clauses of that, if it is a loop.
    pub(super) fn annotations(&mut self, into: &mut Vec<Statement>) -> LoopClauses {
        let (mut of_loop, mut first) = (LoopClauses::default(), None);
        while self.kind() == Kind::Annotation {
            self.clauses(&[Site::AsStatement, Site::BeforeLoop], |parser, keyword, span| {
                if keyword.site() == Site::BeforeLoop {
                    first.get_or_insert((keyword, span));
                    return parser.loop_clause(keyword, span, &mut of_loop);
                }
                if let Some((earlier, span)) = first {
                    return Err(misplaced(earlier, span));
                }
                let kind = StatementKind::Annotation(parser.annotation(keyword)?);
                into.push(Statement { kind, span: parser.since(span) });
                Ok(())
            });
        }
        match first.filter(|_| !self.at_any(&["WHILE", "FOR", "REPEAT"])) {
            Some((keyword, span)) => self.errors.push(misplaced(keyword, span)),
            None => return of_loop,
        }
        LoopClauses::default()
    }

    fn annotation(&mut self, keyword: Keyword) -> Parsed<Annotation> {
        match keyword {
            Keyword::Assert => self.expression().map(Annotation::Assert),
            Keyword::Label => self.ident().map(Annotation::Label),
            _ => {
                let target = self.postfix()?;
                self.expect(":=")?;
                Ok(Annotation::Set(target, self.expression()?))
            }
        }
    }

    fn loop_clause(&mut self, keyword: Keyword, span: Span, into: &mut LoopClauses) -> Parsed<()> {
        let expr = self.expression()?;
        if keyword == Keyword::Invariant {
            into.invariants.push(expr);
        } else if into.variant.replace(expr).is_some() {
            return Err(Diagnostic::error(span, "a loop has only one `VARIANT`"));
        }
        Ok(())
    }

    /// Takes an annotation, and calls `read` after the keyword of each of its clauses.
    fn clauses(
        &mut self,
        sites: &[Site],
        mut read: impl FnMut(&mut Self, Keyword, Span) -> Parsed<()>,
    ) {
        let tokens = token::of_annotation(self.excerpt.text, self.ahead(0));
        let mut inner = Parser::over(self.excerpt, Dialect::Annotation, tokens);
        self.advance();
        loop {
            if let Err(error) = inner.clause(sites, &mut read) {
                inner.errors.push(error);
                inner.advance();
                inner.skip_until(|parser| {
                    parser.at(";") && Keyword::named(parser.text_ahead(1)).is_some()
                });
            }
            while inner.eat(";") {}
            if inner.kind() == Kind::End {
                return self.errors.append(&mut inner.errors);
            }
        }
    }

    fn clause(
        &mut self,
        sites: &[Site],
        read: &mut impl FnMut(&mut Self, Keyword, Span) -> Parsed<()>,
    ) -> Parsed<()> {
        let span = self.span();
        let Some(keyword) = Keyword::named(self.text()) else {
            let error = self.expected("a clause, such as `ENSURES` or `ASSERT`");
            return Err(error.suggest(self.text(), CLAUSES.map(|(keyword, _)| keyword)));
        };
        if !sites.contains(&keyword.site()) {
            return Err(misplaced(keyword, span));
        }
        self.advance();
        self.eat(":");
        self.chained = 0;
        read(self, keyword, span)?;
        let has_ended =
            self.kind() == Kind::End || self.at(";") || Keyword::named(self.text()).is_some();
        if has_ended { Ok(()) } else { Err(self.expected("`;`")) }
    }

    fn ghosts(&mut self) -> Parsed<Vec<Variable>> {
        let names = self.list(Self::ident)?;
        self.expect(":")?;
        let (ty, initial) = (self.type_spec()?, self.optional_initializer()?);
        let ghost = |name| Variable {
            initial: initial.clone(),
            ..Variable::of_type(name, Section::Local, ty.clone())
        };
        Ok(names.into_iter().map(ghost).collect())
    }

    fn definition(&mut self, has_result: bool) -> Parsed<Definition> {
        let (name, mut parameters) = (self.ident()?, Vec::new());
        let has_parameters = self.eat("(");
        while has_parameters && !self.eat(")") {
            let names = self.list(Self::ident)?;
            self.expect(":")?;
            let ty = self.type_spec()?;
            parameters.extend(names.into_iter().map(|name| (name, ty.clone())));
            if !self.at(")") && !self.eat(",") && !self.eat(";") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        let result = has_result.then(|| self.expect(":").and_then(|()| self.type_spec()));
        let result = result.transpose()?;
        self.expect(":=")?;
        Ok(Definition { name, parameters, result, body: self.expression()? })
    }

    /// What begins with a backslash.
    pub(super) fn logic(&mut self) -> Parsed<ExprKind> {
        let Some(word) = LOGIC_WORDS.into_iter().find(|word| self.at(word)) else {
            return Err(self.expected("a value").suggest(self.text(), LOGIC_WORDS));
        };
        self.advance();
        let logic = match word {
            "\\true" | "\\false" => return Ok(ExprKind::Literal(Literal::Bool(word == "\\true"))),
            "\\forall" => return self.quantified_over_type(Quantifier::ForAll),
            "\\exists" => return self.quantified_over_type(Quantifier::Exists),
            "\\result" => Logic::Result,
            _ => {
                self.expect("(")?;
                let value = self.inner_expression()?;
                let label = (word == "\\at").then(|| self.expect(",").and_then(|()| self.ident()));
                let label = label.transpose()?;
                self.expect(")")?;
                Logic::At(value, label)
            }
        };
        Ok(ExprKind::Logic(logic))
    }

    /// `i, j : INT, b : BOOL; body`, whose body goes as far as it can.
    fn quantified_over_type(&mut self, quantifier: Quantifier) -> Parsed<ExprKind> {
        let groups = self.list(|parser| {
            let names =
                parser.list(|parser| parser.count_operator().and_then(|()| parser.ident()))?;
            parser.expect(":")?;
            Ok((names, parser.ident()?))
        })?;
        self.expect(";")?;
        let mut body = self.inner_expression()?;
        for (names, ty) in groups.into_iter().rev() {
            for variable in names.into_iter().rev() {
                let span = variable.span.to(body.span);
                let logic = Logic::Quantified { quantifier, variable, ty: ty.clone(), body };
                body = Expr::new(ExprKind::Logic(logic), span);
            }
        }
        Ok(*body.kind)
    }
}

impl Keyword {
    fn named(word: &str) -> Option<Keyword> {
        let found = CLAUSES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(word));
        found.map(|(_, keyword)| keyword)
    }

    fn site(self) -> Site {
        match self {
            Keyword::Requires | Keyword::Ensures | Keyword::Assigns | Keyword::Ghost => {
                Site::AfterName
            }
            Keyword::Assert | Keyword::Label | Keyword::Set => Site::AsStatement,
            Keyword::Invariant | Keyword::Variant => Site::BeforeLoop,
            Keyword::Predicate | Keyword::Logic | Keyword::Axiom => Site::Outside,
        }
    }
}

fn misplaced(keyword: Keyword, span: Span) -> Diagnostic {
    let (word, _) = CLAUSES[keyword as usize];
    let site = match keyword.site() {
        Site::AfterName => "after the name of a POU",
        Site::AsStatement => "as a statement in ST",
        Site::BeforeLoop => "just before `WHILE`, `FOR` or `REPEAT`",
        Site::Outside => "outside a POU",
    };
    Diagnostic::error(span, format!("`{word}` cannot stand here"))
        .hint(format!("it belongs {site}"))
}
