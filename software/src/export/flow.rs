//! Control flow for IL, which has only jumps, and for ST, which has none.

use plcbip_components::Binary;
use rustc_hash::FxHashMap;

use super::plain::{Label, Labels, Statement, Term};

/// Turns every `IF` and loop into jumps.
pub fn with_only_jumps(statements: Vec<Statement>, labels: &mut Labels) -> Vec<Statement> {
    let mut flattening = Flattening { labels, keeps_structure: false, flat: Vec::new() };
    flattening.block(statements, None);
    flattening.flat
}

/// Cuts the code into numbered pieces at its labels and jumps. A jump ahead skips the pieces below
/// its target's number, and a jump back skips them all and goes round a loop.
///
/// `declare` gives a new DINT that is 0 when the code begins.
pub fn without_jumps(
    statements: Vec<Statement>,
    labels: &mut Labels,
    declare: &mut dyn FnMut(&str) -> String,
) -> Vec<Statement> {
    if !statements.iter().any(|statement| jumps(statement, false)) {
        return statements;
    }
    let mut flattening = Flattening { labels, keeps_structure: true, flat: Vec::new() };
    flattening.block(statements, None);
    let (pieces, numbers) = cut(flattening.flat);
    let (skip_to, mut resume_at) = (declare("skip_to"), None);
    let store = |variable: &String, number| Statement::Assign(variable.clone(), Term::word(number));
    let (mut code, end) = (Vec::new(), pieces.len() + 1);
    for (mut piece, number) in pieces.into_iter().zip(1..) {
        if let Some(Statement::Jump(condition, label)) =
            piece.pop_if(|last| matches!(last, Statement::Jump(..)))
        {
            let jump = match numbers[&label] {
                target if target > number => vec![store(&skip_to, target)],
                target => {
                    let resume_at = resume_at.get_or_insert_with(|| declare("resume_at"));
                    vec![store(resume_at, target), store(&skip_to, end)]
                }
            };
            piece.extend(match condition {
                Some(condition) => vec![Statement::when(condition, jump)],
                None => jump,
            });
        }
        let is_due = Term::Path(skip_to.clone()).with(Binary::LessOrEqual, Term::word(number));
        code.extend((!piece.is_empty()).then(|| Statement::when(is_due, piece)));
    }
    let Some(resume_at) = resume_at else { return code };
    let is_done = Term::Path(resume_at.clone()).with(Binary::Equal, Term::word(0));
    code.push(Statement::when(is_done, vec![Statement::Exit]));
    code.extend([Statement::Assign(skip_to, Term::Path(resume_at.clone())), store(&resume_at, 0)]);
    vec![Statement::While(Term::word("TRUE"), code)]
}

/// The pieces, and for each label the number of the one that it begins, counted from 1.
fn cut(flat: Vec<Statement>) -> (Vec<Vec<Statement>>, FxHashMap<Label, usize>) {
    let (mut pieces, mut numbers, mut piece) = (Vec::new(), FxHashMap::default(), Vec::new());
    for statement in flat {
        if let Statement::Label(label) = statement {
            pieces.extend((!piece.is_empty()).then(|| std::mem::take(&mut piece)));
            numbers.insert(label, pieces.len() + 1);
            continue;
        }
        let is_jump = matches!(statement, Statement::Jump(..));
        piece.push(statement);
        pieces.extend(is_jump.then(|| std::mem::take(&mut piece)));
    }
    pieces.push(piece);
    (pieces, numbers)
}

/// Whether it holds a label or a jump. `exits_jump` says that the loop around it is made of jumps.
fn jumps(statement: &Statement, exits_jump: bool) -> bool {
    match statement {
        Statement::Label(_) | Statement::Jump(..) => true,
        Statement::Exit | Statement::Continue => exits_jump,
        Statement::If(branches, otherwise) => {
            let mut inner = branches.iter().flat_map(|(_, body)| body).chain(otherwise);
            inner.any(|statement| jumps(statement, exits_jump))
        }
        Statement::While(_, body) => body.iter().any(|statement| jumps(statement, false)),
        Statement::Assign(..) | Statement::Call(_) | Statement::Return => false,
    }
}

#[derive(Clone, Copy)]
struct LoopLabels {
    start: Label,
    end: Label,
}

struct Flattening<'a> {
    labels: &'a mut Labels,
    /// Whether a statement that no jump enters or leaves stays as it is.
    keeps_structure: bool,
    flat: Vec<Statement>,
}

impl Flattening<'_> {
    fn block(&mut self, statements: Vec<Statement>, around: Option<LoopLabels>) {
        for statement in statements {
            match (statement, around) {
                (kept, _) if self.keeps_structure && !jumps(&kept, true) => self.flat.push(kept),
                (Statement::If(branches, otherwise), _) => self.choice(branches, otherwise, around),
                (Statement::While(condition, body), _) => self.repetition(condition, body),
                (Statement::Exit, Some(labels)) => self.jump(labels.end),
                (Statement::Continue, Some(labels)) => self.jump(labels.start),
                (other, _) => self.flat.push(other),
            }
        }
    }

    fn jump(&mut self, label: Label) {
        self.flat.push(Statement::Jump(None, label));
    }

    fn choice(
        &mut self,
        branches: Vec<(Term, Vec<Statement>)>,
        otherwise: Vec<Statement>,
        around: Option<LoopLabels>,
    ) {
        let end = self.labels.fresh();
        let mut branches = branches.into_iter().peekable();
        while let Some((condition, body)) = branches.next() {
            let is_last = branches.peek().is_none() && otherwise.is_empty();
            let next = if is_last { end } else { self.labels.fresh() };
            self.flat.push(Statement::Jump(Some(!condition), next));
            self.block(body, around);
            if !is_last {
                self.jump(end);
                self.flat.push(Statement::Label(next));
            }
        }
        self.block(otherwise, around);
        self.flat.push(Statement::Label(end));
    }

    fn repetition(&mut self, condition: Term, body: Vec<Statement>) {
        let labels = LoopLabels { start: self.labels.fresh(), end: self.labels.fresh() };
        self.flat.push(Statement::Label(labels.start));
        self.flat.push(Statement::Jump(Some(!condition), labels.end));
        self.block(body, Some(labels));
        self.jump(labels.start);
        self.flat.push(Statement::Label(labels.end));
    }
}
