//! What compiled code leaves to Rust: rare operators, and drawing.

use std::sync::Arc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use plcbip_components::{Binary, Scalar, Unary, Word};

use super::number::{Interval, Number};
use super::translation::Translator;
use crate::{Domain, Seeded};

/// All that the code holds the address of.
#[derive(Default)]
pub struct Pinned {
    questions: Vec<Arc<Question>>,
    scalars: Vec<Arc<Scalar>>,
    tables: Vec<Arc<[Word]>>,
}

#[derive(Clone, Copy)]
pub enum Question {
    Unary(Unary, Scalar),
    Binary(Binary, Scalar),
    UnaryOverflows(Unary, Scalar),
    BinaryOverflows(Binary, Scalar),
}

extern "C" fn answer(question: &Question, left: Word, right: Word) -> Word {
    match *question {
        Question::Unary(operator, scalar) => operator.apply(scalar, left),
        Question::Binary(operator, scalar) => operator.apply(scalar, left, right),
        Question::UnaryOverflows(operator, scalar) => operator.overflows(scalar, left).into(),
        Question::BinaryOverflows(operator, scalar) => {
            operator.overflows(scalar, left, right).into()
        }
    }
}

extern "C" fn draw_any(random: &mut Seeded, scalar: &Scalar) -> Word {
    random.draw(Domain { scalar: *scalar, bounds: None, may_rest: false })
}

extern "C" fn draw_between(random: &mut Seeded, scalar: &Scalar, low: Word, high: Word) -> Word {
    let domain = Domain { scalar: *scalar, bounds: Some([low, high]), may_rest: false };
    domain.forced().unwrap_or_else(|| random.draw(domain))
}

impl Translator<'_> {
    fn pointer<T: ?Sized>(&mut self, to: *const T) -> Value {
        self.value(Number::Known(to.cast::<()>().expose_provenance() as Word))
    }

    /// Calls a function in the C convention that takes words and gives one.
    pub fn call(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params = vec![AbiParam::new(I64); arguments.len()];
        signature.returns.push(AbiParam::new(I64));
        let (signature, function) =
            (self.builder.import_signature(signature), self.pointer(function));
        let call = self.builder.ins().call_indirect(signature, function, arguments);
        self.builder.inst_results(call)[0]
    }

    /// An operator on one operand ignores `right`.
    pub fn ask(&mut self, question: Question, left: Number, right: Number) -> Number {
        if let (Number::Known(left), Number::Known(right)) = (left, right) {
            return Number::Known(answer(&question, left, right));
        }
        let question = Arc::new(question);
        let arguments = [self.pointer(Arc::as_ptr(&question)), self.value(left), self.value(right)];
        self.pinned.questions.push(question);
        Number::new(self.call(answer as *const (), &arguments), Interval::ALL)
    }

    pub fn look_up(&mut self, table: &Arc<[Word]>, position: Number) -> Number {
        let Some(interval) = table.iter().map(|word| Interval::only(*word)).reduce(Interval::hull)
        else {
            return Number::FALSE;
        };
        self.pinned.tables.push(Arc::clone(table));
        let first = self.pointer(Arc::as_ptr(table));
        let offset = self.bytes_to(position, table.len() as Word - 1, 1);
        let address = self.builder.ins().iadd(first, offset);
        Number::new(self.builder.ins().load(I64, MemFlagsData::trusted(), address, 0), interval)
    }

    /// What [`Seeded::draw`] gives, unless the bounds leave no choice.
    pub fn draw(&mut self, scalar: Scalar, bounds: Option<[Number; 2]>) -> Number {
        self.reach.draws = true;
        let known = match bounds {
            None => Some(None),
            Some([low, high]) => low.known().zip(high.known()).map(|both| Some(both.into())),
        };
        let domain = known.map(|bounds| Domain { scalar, bounds, may_rest: false });
        if let Some(drawn) = domain.and_then(|domain| self.draw_integer(domain)) {
            return drawn;
        }
        let pinned = Arc::new(scalar);
        let mut arguments = vec![self.random, self.pointer(Arc::as_ptr(&pinned))];
        self.pinned.scalars.push(pinned);
        arguments.extend(bounds.into_iter().flatten().map(|bound| self.value(bound)));
        let function =
            if bounds.is_some() { draw_between as *const () } else { draw_any as *const () };
        Number::new(self.call(function, &arguments), Interval::of(scalar))
    }

    /// One step of the generator, as [`Seeded`] takes it.
    fn bits(&mut self) -> Value {
        let (builder, random, flags) = (&mut self.builder, self.random, MemFlagsData::trusted());
        let offsets = [0, 8, 16, 24];
        let [a, b, c, d] = offsets.map(|offset| builder.ins().load(I64, flags, random, offset));
        let (c, e) = (builder.ins().bxor(c, a), builder.ins().bxor(d, b));
        let carried = builder.ins().ishl_imm_u(b, 17);
        let mixed =
            [(a, e), (b, c), (c, carried)].map(|(left, right)| builder.ins().bxor(left, right));
        let next = mixed.into_iter().chain([builder.ins().rotl_imm_u(e, 45)]);
        next.zip(offsets)
            .for_each(|(word, offset)| _ = builder.ins().store(flags, word, random, offset));
        let sum = builder.ins().iadd(a, d);
        let rotated = builder.ins().rotl_imm_u(sum, 23);
        builder.ins().iadd(rotated, a)
    }

    /// What [`Seeded::below`] gives, for a count above 1.
    fn below(&mut self, count: u64) -> Value {
        if count.is_power_of_two() {
            let bits = self.bits();
            return self.builder.ins().ushr_imm_u(bits, i64::from(Word::BITS - count.ilog2()));
        }
        let [again, done] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().jump(again, &[]);
        self.switch_to(again);
        let (bits, factor) = (self.bits(), self.value(Number::Known(count)));
        let fraction = self.builder.ins().imul(bits, factor);
        let biased = self.value(Number::Known(count.wrapping_neg() % count));
        let is_biased = self.builder.ins().icmp(IntCC::UnsignedLessThan, fraction, biased);
        self.builder.ins().brif(is_biased, again, &[], done, &[]);
        self.builder.seal_block(again);
        self.go_on_in(done);
        self.builder.ins().umulhi(bits, factor)
    }

    fn draw_integer(&mut self, domain: Domain) -> Option<Number> {
        let (low, high) = (!domain.scalar.is_float()).then(|| domain.integers().into_inner())?;
        let offset = match u64::try_from(high - low + 1) {
            Ok(1) => return None,
            Ok(count) => self.below(count),
            Err(_) => self.bits(),
        };
        let word = self.builder.ins().iadd_imm_s(offset, low as i64);
        Some(Number::new(word, Interval::around([low, high])))
    }
}
