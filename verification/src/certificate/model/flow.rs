//! Jumps as nested statements.
//!
//! A jump over code that nothing else enters becomes an `IF`. Any other sets the variable `goto` to
//! the number of its target, and all code up to there runs only while that is 0.

use std::collections::BTreeSet;
use std::ops::Range;

use plcbip_components::{Action, Expr as Flat, Instruction, Operation, Span};

use super::operation::Translator;
use super::statement::{Kind, Statement};
use super::term::{Relation, Term};

struct Flow<'t, 'a> {
    translator: &'t mut Translator<'a>,
    code: &'t [Instruction],
    /// For each position, those of the jumps to it.
    arrivals: Vec<Vec<usize>>,
}

/// A stretch of code, and the targets outside it that mean the same as its end.
struct Block {
    code: Range<usize>,
    exits: Vec<usize>,
    is_loop_body: bool,
}

/// The targets that `goto` may hold.
type Pending = BTreeSet<usize>;

pub fn statements(translator: &mut Translator, action: &Action) -> Vec<Statement> {
    let code = action.instructions();
    let mut arrivals = vec![Vec::new(); code.len() + 1];
    for (at, instruction) in code.iter().enumerate() {
        if let Operation::Jump(_, target) = instruction.operation {
            arrivals[target as usize].push(at);
        }
    }
    let whole = Block { code: 0..code.len(), exits: Vec::new(), is_loop_body: false };
    Flow { translator, code, arrivals }.block(&whole, &mut Pending::new())
}

impl Block {
    fn inner(&self, code: Range<usize>) -> Block {
        let exits = if code.end == self.code.end { self.exits.clone() } else { Vec::new() };
        Block { code, exits, is_loop_body: false }
    }

    fn resolve(&self, target: u32) -> usize {
        if self.exits.contains(&(target as usize)) { self.code.end } else { target as usize }
    }
}

impl Flow<'_, '_> {
    fn is_going_to(&self, label: usize) -> Term {
        let variables = self.translator.variables;
        variables.term(variables.jump).compare(Relation::Equal, &Term::number(label))
    }

    fn set_jump(&self, label: usize, span: Span) -> Statement {
        self.translator.assignment(self.translator.variables.jump, &Term::number(label), span)
    }

    fn block(&mut self, block: &Block, pending: &mut Pending) -> Vec<Statement> {
        let (mut done, mut at) = (Vec::new(), block.code.start);
        loop {
            let is_header = !(block.is_loop_body && at == block.code.start) && at < block.code.end;
            if let Some(end) = self.end_of_loop(at).filter(|_| is_header) {
                done.push(
                    self.repeat(Block { is_loop_body: true, ..block.inner(at..end) }, pending),
                );
                at = end;
                continue;
            }
            if pending.remove(&at) {
                let arrive = self.set_jump(0, Span::NOWHERE);
                done.push(if pending.is_empty() {
                    arrive
                } else {
                    Statement::when(self.is_going_to(at + 1), vec![arrive], Span::NOWHERE)
                });
            }
            if at == block.code.end {
                return done;
            }
            let (run, escapes) = self.run(block, &mut at);
            match pending.is_empty() {
                true => done.extend(run),
                false => done.push(Statement::when(self.is_going_to(0), run, Span::NOWHERE)),
            }
            pending.extend(escapes);
        }
    }

    /// The code from `at` up to the next place at which `goto` can change.
    fn run(&mut self, block: &Block, at: &mut usize) -> (Vec<Statement>, Pending) {
        let (start, mut run, mut escapes) = (*at, Vec::new(), Pending::new());
        loop {
            let instruction = &self.code[*at];
            *at = match &instruction.operation {
                Operation::Jump(condition, target) => self.jump(
                    block,
                    *at,
                    (condition, block.resolve(*target)),
                    &mut run,
                    &mut escapes,
                ),
                _ => {
                    run.extend(self.translator.instruction(instruction));
                    *at + 1
                }
            };
            let is_entered = self.arrivals[*at].iter().any(|from| !(start..*at).contains(from));
            if *at == block.code.end || is_entered || !escapes.is_empty() {
                return (run, escapes);
            }
        }
    }

    /// Where the loop ends that begins at `header`, with all loops that begin inside it.
    fn end_of_loop(&self, header: usize) -> Option<usize> {
        let last_return = |to: usize| self.arrivals[to].last().copied().filter(|from| *from >= to);
        let (mut last, mut at) = (last_return(header)?, header);
        while at < last {
            at += 1;
            last = last.max(last_return(at).unwrap_or(last));
        }
        Some(last + 1)
    }

    fn repeat(&mut self, body: Block, pending: &mut Pending) -> Statement {
        let header = body.code.start;
        self.translator.has_loop = true;
        pending.insert(header);
        let statements = self.block(&body, pending);
        pending.remove(&header);
        let kind = Kind::Loop {
            body: statements,
            again: self.is_going_to(header + 1),
            passes: Default::default(),
        };
        Statement { kind, span: self.code[header].span }
    }

    /// Whether all jumps into `code` come from inside it, or from `door` to its start.
    fn is_sealed(&self, code: Range<usize>, door: usize) -> bool {
        code.clone().all(|to| {
            self.arrivals[to]
                .iter()
                .all(|from| code.contains(from) || (*from == door && to == code.start))
        })
    }

    /// Returns the position at which the translation goes on.
    fn jump(
        &mut self,
        block: &Block,
        at: usize,
        (condition, target): (&Flat, usize),
        run: &mut Vec<Statement>,
        escapes: &mut Pending,
    ) -> usize {
        let span = self.code[at].span;
        let is_nested =
            (at + 1..=block.code.end).contains(&target) && self.is_sealed(at + 1..target, at);
        let test = self.translator.reader.condition(&if is_nested {
            !condition.clone()
        } else {
            condition.clone()
        });
        run.extend(self.translator.checks(span));
        if !is_nested {
            let leave = self.set_jump(target + 1, span);
            run.push(if test.is(true) { leave } else { Statement::when(test, vec![leave], span) });
            escapes.insert(target);
            return at + 1;
        }
        if test.is(false) {
            return target;
        }
        let sides = self.sides(block, at, target);
        let end = sides[1].code.end;
        let sides = sides.map(|side| {
            let mut own = Pending::new();
            let statements = self.block(&side, &mut own);
            escapes.extend(own);
            statements
        });
        run.extend(
            (!sides.iter().all(Vec::is_empty))
                .then_some(Statement { kind: Kind::If(test, sides), span }),
        );
        end
    }

    /// The code that a jump from `at` to `target` skips, and the code that is run in its place.
    fn sides(&self, block: &Block, at: usize, target: usize) -> [Block; 2] {
        if let Operation::Jump(Flat::Constant(1), written) = self.code[target - 1].operation
            && let end = block.resolve(written)
            && target - 1 > at
            && (target + 1..=block.code.end).contains(&end)
            && self.is_sealed(target..end, at)
        {
            let otherwise = block.inner(target..end);
            let exits = [&otherwise.exits[..], &[end, written as usize]].concat();
            return [Block { code: at + 1..target - 1, exits, is_loop_body: false }, otherwise];
        }
        [block.inner(at + 1..target), block.inner(target..target)]
    }
}
