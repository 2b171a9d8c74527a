//! From an action to a function of Cranelift's.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, Function, InstBuilder, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use plcbip_components::{
    Action, AlarmId, Binary, Expr, Instruction, Operation, Scalar, Timebase, Word,
};
use plcbip_connectors::fusion::rests;
use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::calls::Pinned;
use super::flow::Flow;
use super::liveness::{Live, Liveness};
use super::number::Number;
use super::storage::EVERY_SLOT;
use super::{Setting, TIME_LIMIT};

/// What a function returns. For a stop, the position of the instruction is added.
pub const DONE: u64 = 0;
pub const VOID: u64 = 1;
pub const STOPPED: u64 = 2;

/// What a function needs of its caller.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub extent: usize,
    pub writes: bool,
    pub draws: bool,
}

pub struct Translator<'a> {
    pub builder: FunctionBuilder<'a>,
    pub setting: &'a Setting<'a>,
    pub pinned: &'a mut Pinned,
    pub state: Value,
    /// In a round, it is fetched from the pinned register once in each block that needs it.
    origin: Option<Value>,
    pub random: Value,
    pub scratch: Vec<Variable>,
    pub cache: Cache,
    pub liveness: Liveness,
    /// The slots that need their store at this point.
    pub live: Live,
    /// In a round, what the pinned register held for the caller.
    pinned_before: Option<Value>,
    pub reach: Reach,
    /// The flag under which the present instruction has an effect.
    pub predicate: Number,
    /// Where the stretch under a predicate ends, and the jumps in it that have not yet arrived.
    predicated: Option<(usize, Vec<(usize, Number)>)>,
    position: usize,
    is_reachable: bool,
    /// Whether the present code is laid apart.
    is_rare: bool,
    /// For each flag that was made by negating another, that other.
    pub negated: FxHashMap<Value, Number>,
    /// For each position that a jump leads to, its block and what is at hand on all ways there.
    labels: FxHashMap<usize, (Block, Cache)>,
    /// Each code but [`DONE`], with the block that returns it.
    exits: Vec<(u64, Block)>,
}

pub fn translate(
    action: &Action,
    setting: &Setting,
    function: &mut Function,
    context: &mut FunctionBuilderContext,
    pinned: &mut Pinned,
    target: TargetFrontendConfig,
) -> Reach {
    function.signature.call_conv = target.default_call_conv;
    function.signature.params = vec![AbiParam::new(I64); 3];
    function.signature.returns = vec![AbiParam::new(I64)];
    let mut translator =
        Translator::new(FunctionBuilder::new(function, context), action, setting, pinned);
    let flow = Flow::new(action.instructions(), setting.whole().map(|whole| &whole.profile));
    while let Some(Instruction { operation, .. }) = action.instructions().get(translator.position) {
        translator.arrive(&flow);
        if translator.is_reachable && translator.predicate != Number::FALSE {
            translator.operation(operation, &flow);
        }
        translator.position += 1;
    }
    translator.arrive(&flow);
    translator.finish(target)
}

impl<'a> Translator<'a> {
    fn new(
        mut builder: FunctionBuilder<'a>,
        action: &Action,
        setting: &'a Setting,
        pinned: &'a mut Pinned,
    ) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        let [state, origin, random] = std::array::from_fn(|at| builder.block_params(entry)[at]);
        let rounds = setting.whole().map(|whole| whole.round);
        let scratch = rounds.map_or(0..0, |round| round.registers.scratch.index()..round.size);
        let liveness = match rounds {
            Some(_) => Liveness::of(action.instructions(), |slot| setting.scratch(slot).is_none()),
            None => Liveness::none(action.instructions()),
        };
        // In a long function the allocator would spill the address of the state, which all code needs.
        let pinned_before = rounds.map(|_| {
            let before = builder.ins().get_pinned_reg(I64);
            builder.ins().set_pinned_reg(origin);
            before
        });
        Translator {
            scratch: scratch.map(|_| builder.declare_var(I64)).collect(),
            builder,
            setting,
            pinned,
            state,
            origin: Some(origin),
            random,
            cache: Cache::default(),
            liveness,
            live: Live::ALL,
            pinned_before,
            reach: Reach::default(),
            predicate: Number::TRUE,
            predicated: None,
            position: 0,
            is_reachable: true,
            is_rare: false,
            negated: FxHashMap::default(),
            labels: FxHashMap::default(),
            exits: Vec::new(),
        }
    }

    fn finish(mut self, target: TargetFrontendConfig) -> Reach {
        if self.is_reachable {
            self.settle(&EVERY_SLOT);
            self.give(DONE);
        }
        for (code, block) in std::mem::take(&mut self.exits) {
            self.builder.switch_to_block(block);
            self.give(code);
        }
        self.builder.seal_all_blocks();
        self.builder.finalize(target);
        self.reach
    }

    fn give(&mut self, code: u64) {
        if let Some(before) = self.pinned_before {
            self.builder.ins().set_pinned_reg(before);
        }
        let code = self.value(Number::Known(code));
        self.builder.ins().return_(&[code]);
    }

    /// Switches to a block to which no further jump will lead.
    pub fn go_on_in(&mut self, block: Block) {
        self.switch_to(block);
        self.builder.seal_block(block);
    }

    pub fn switch_to(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.origin.take_if(|_| self.pinned_before.is_some());
        if self.is_rare {
            self.builder.set_cold_block(block);
        }
    }

    pub fn origin(&mut self) -> Value {
        *self.origin.get_or_insert_with(|| self.builder.ins().get_pinned_reg(I64))
    }

    /// The block of a position, for a jump from here.
    fn way_to(&mut self, position: usize) -> Block {
        self.settle(&EVERY_SLOT);
        let new = || (self.builder.create_block(), self.cache.clone());
        let (block, cache) = self.labels.entry(position).or_insert_with(new);
        cache.meet(&self.cache);
        *block
    }

    fn go_to(&mut self, position: usize) {
        let block = self.way_to(position);
        self.builder.ins().jump(block, &[]);
        self.is_reachable = false;
    }

    /// Joins all ways that lead to the present position.
    fn arrive(&mut self, flow: &Flow) {
        let position = self.position;
        if let Some((end, mut pending)) = self.predicated.take() {
            for (_, is_taken) in pending.extract_if(.., |(target, _)| *target == position) {
                self.predicate = self.or(self.predicate, is_taken);
            }
            if position < end {
                // Both sides of a branch run here, and what one overwrites the other may keep.
                self.live = Live::ALL;
                self.predicated = Some((end, pending));
                return;
            }
            self.predicate = Number::TRUE;
        }
        self.live = self.liveness.before(position);
        let begins_loop = flow.begins_loop(position);
        if !begins_loop && !self.labels.contains_key(&position) {
            return;
        }
        if self.is_reachable {
            self.go_to(position);
        }
        let new = || (self.builder.create_block(), Cache::default());
        let (block, cache) = self.labels.entry(position).or_insert_with(new);
        let (block, cache) = (*block, std::mem::take(cache));
        (self.is_reachable, self.is_rare) = (true, flow.is_rare(position));
        if begins_loop {
            self.cache = Cache::default();
            self.switch_to(block);
        } else {
            self.cache = cache;
            self.go_on_in(block);
        }
    }

    fn jump(&mut self, condition: Number, target: usize, flow: &Flow) {
        if self.predicated.is_none() && condition.known().is_none() {
            self.predicated = flow.join(self.position).map(|end| (end, Vec::new()));
        }
        if self.predicated.is_some() {
            let (is_taken, fails) = (self.and(self.predicate, condition), self.not(condition));
            self.predicate = self.and(self.predicate, fails);
            self.predicated.iter_mut().for_each(|(_, pending)| pending.push((target, is_taken)));
            return;
        }
        match condition {
            Number::FALSE => {}
            Number::Known(_) => self.go_to(target),
            Number::Computed(..) => {
                let block = self.way_to(target);
                self.is_rare = flow.is_rare(self.position + 1);
                self.branch(condition, block);
            }
        }
    }

    fn branch(&mut self, condition: Number, taken: Block) {
        let next = self.builder.create_block();
        let (condition, [taken, other]) = self.affirmed(condition, [taken, next]);
        self.builder.ins().brif(condition, taken, &[], other, &[]);
        self.go_on_in(next);
    }

    fn exit_if(&mut self, condition: Number, code: u64) {
        let condition = self.and(self.predicate, condition);
        if condition == Number::FALSE {
            return;
        }
        let recent = self.exits.iter().rev().take(2).find(|(known, _)| *known == code);
        let block = recent.map(|(_, block)| *block).unwrap_or_else(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            self.exits.push((code, block));
            block
        });
        self.branch(condition, block);
    }

    /// A round is not taken up where it has stopped, so all its stops can share a block.
    pub fn stop_if(&mut self, condition: Number) {
        let position = if self.setting.whole().is_some() { 0 } else { self.position };
        self.exit_if(condition, STOPPED + position as u64);
    }

    pub fn raise(&mut self, alarm: AlarmId, mut condition: Number) {
        if let Some(slot) = self.setting.awaited(alarm).filter(|_| condition != Number::FALSE) {
            let is_awaited = self.get(slot);
            condition = self.and(condition, is_awaited);
        }
        self.stop_if(condition);
    }

    fn operation(&mut self, operation: &Operation, flow: &Flow) {
        if self.predicated.is_none() {
            self.live = self.liveness.during(self.position, operation);
        }
        match operation {
            Operation::Assign(to, Expr::Constant(0))
                if self.predicated.is_none()
                    && self.setting.scratch(to.slot).is_none()
                    && let count @ 4.. = flow.clearing(self.position, to.slot) =>
            {
                self.clear(to.slot, count / 2);
                self.position += count / 2 * 2 - 1;
            }
            Operation::Assign(to, value) => {
                let number = self.word(value);
                self.store(to, number);
            }
            Operation::Copy { to, from, size } => self.copy(to, from, *size),
            Operation::Choose { to, choice, scalar, bounds } => {
                let Some(whole) = self.setting.whole() else { return self.stop_if(Number::TRUE) };
                let bounds = bounds.as_ref().map(|both| both.each_ref().map(|it| self.word(it)));
                if rests(whole.system, *choice) {
                    to.positions().for_each(|position| _ = self.word(position));
                } else {
                    let number = self.draw(*scalar, bounds);
                    self.store(to, number);
                    // Until it is stored, a drawn word keeps several of the generator's in registers.
                    self.settle(&EVERY_SLOT);
                }
            }
            Operation::Restart(timebase, clock) => {
                let now = self.now(*timebase);
                self.store(clock, now);
            }
            Operation::Advance(timebase, by) => self.advance(*timebase, by),
            Operation::Raise(alarm, condition) => {
                let holds = self.condition(condition);
                self.raise(*alarm, holds);
            }
            Operation::Assume(condition) => {
                let holds = self.condition(condition);
                let fails = self.not(holds);
                self.exit_if(fails, VOID);
            }
            Operation::Jump(condition, target) => {
                let holds = self.condition(condition);
                self.live = self.liveness.after(self.position, operation);
                self.jump(holds, *target as usize, flow);
            }
        }
    }

    fn advance(&mut self, timebase: Timebase, by: &Expr) {
        let (now, by) = (self.now(timebase), self.word(by));
        let later = self.binary(Binary::Add, Scalar::I64, now, by);
        let both = self.binary(Binary::Or, Scalar::I64, now, later);
        let is_far =
            self.binary(Binary::Greater, Scalar::U64, both, Number::Known(TIME_LIMIT as Word));
        self.stop_if(is_far);
        self.set_now(timebase, later);
    }
}
