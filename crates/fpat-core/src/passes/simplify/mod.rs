//! Constant folding, value numbering and branch elimination, in one walk down the dominator tree.
//!
//! ```text
//! b0(v0: Int):                          b0(v0: Int):
//!   v1 = New Pair v0, v0                  v1 = New Pair v0, v0
//!   v2 = Field(1) v1                      switch v0 { 0 => b1, 1..=9 => b2 }
//!   switch v2 { 0 => b1, 1..=9 => b2 }  b1():
//! b1():                           =>      return 0
//!   v3 = IntMultiply v0, 7              b2():
//!   return v3                             return v0
//! b2():
//!   v4 = IntCompare(Less) v0, 1
//!   branch v4 b3 b4
//! b3(): return 0
//! b4(): return v0
//! ```
//!
//! On the way down it knows how each value was made, and what the tests above have shown of it
//! ([`facts`]). With that it replaces an operation by a value that is already there ([`fold`],
//! [`arithmetic`]), and drops the edges that cannot be taken ([`exits`]).
//!
//! This is correct because a block runs only after all that dominate it: their values are defined,
//! their tests have been passed, and a pure operation gives what it gave there. What a block has
//! taught is forgotten when the walk leaves it. Operations that fall out of use are left for
//! `dead_code`.

mod arithmetic;
mod exits;
mod facts;
mod fold;
mod stretches;

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;
use fpat_match::Set;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::thread_jumps::{self, Shortcut};
use super::tidy;
use crate::analysis::{Cfg, Visit};
use crate::ir::{Block, BlockId, Const, Effect, ExitKind, Function, Inst, Op, Rep, Value, Values};
use crate::world::World;
use stretches::Stretches;

struct Simplifier<'a> {
    world: &'a mut World,
    function: &'a mut Function,
    cfg: Cfg,
    /// The block and the position of the instruction in hand.
    block: BlockId,
    span: Span,
    replacements: SecondaryMap<Value, Option<Value>>,
    definitions: SecondaryMap<Value, Option<(Op, Values)>>,
    /// These gather in the entry block, so that a block that only tests and jumps is empty.
    constants: IndexMap<Const, Value, FxBuildHasher>,
    /// The result of each pure operation, with the block that holds it.
    computed: FxHashMap<(Op, Rep, Values), (Value, BlockId)>,
    dominates_current: SecondaryMap<BlockId, bool>,
    /// What the tests above the current block have shown.
    narrowed: SecondaryMap<Value, Option<Set>>,
    /// What `narrowed` held for a value before a block changed it.
    undo: Vec<(BlockId, Value, Option<Set>)>,
    /// The edges that may be taken, for blocks not yet visited.
    arrivals: SecondaryMap<BlockId, Vec<Arrival>>,
    shortcuts: Vec<Shortcut>,
    stretches: Stretches,
}

/// An edge, and what is known along it of the target's parameters or of the value just tested.
#[derive(Clone)]
struct Arrival {
    from: BlockId,
    facts: Vec<(Value, Set)>,
}

/// Says whether it threaded a jump, after which another run finds more.
pub(crate) fn run(function: &mut Function, world: &mut World) -> bool {
    let mut simplifier = Simplifier::new(function, world);
    for visit in simplifier.cfg.walk() {
        match visit {
            Visit::Enter(block) => simplifier.enter(block),
            Visit::Leave(block) => simplifier.leave(block),
        }
    }
    let Simplifier { constants, shortcuts, .. } = simplifier;
    let span = function.span;
    let constants = constants
        .into_iter()
        .map(|(constant, value)| Inst::new(Op::Const(constant), &[], value, span));
    function.blocks[BlockId::ENTRY].insts.splice(0..0, constants);
    let threaded = thread_jumps::run(function, shortcuts);
    tidy::reorder(function);
    threaded
}

impl<'a> Simplifier<'a> {
    fn new(function: &'a mut Function, world: &'a mut World) -> Self {
        Self {
            cfg: Cfg::new(function),
            block: BlockId::ENTRY,
            span: function.span,
            replacements: SecondaryMap::with_capacity(function.reps.len()),
            definitions: SecondaryMap::with_capacity(function.reps.len()),
            constants: IndexMap::default(),
            computed: FxHashMap::default(),
            dominates_current: SecondaryMap::new(),
            narrowed: SecondaryMap::new(),
            undo: Vec::new(),
            arrivals: SecondaryMap::new(),
            shortcuts: Vec::new(),
            stretches: Stretches::new(function.reps.len()),
            world,
            function,
        }
    }

    fn enter(&mut self, id: BlockId) {
        self.block = id;
        self.dominates_current[id] = true;
        let arrivals = std::mem::take(&mut self.arrivals[id]);
        let is_unreachable = arrivals.is_empty() && id != BlockId::ENTRY;
        if is_unreachable {
            self.function.blocks[id] = Block::default();
            return;
        }
        // The back edges have not been seen yet, so what holds on entry may not hold in a loop.
        if self.cfg.is_loop_header(id) {
            self.bound_counters(&arrivals);
        } else {
            self.merge_facts(&arrivals);
            self.forward_arguments(&arrivals);
        }
        self.stretches.enter(self.straight_predecessor(id));
        for inst in std::mem::take(&mut self.function.blocks[id].insts) {
            self.rewrite(inst);
        }
        self.stretches.leave(id);
        self.rewrite_exit(&arrivals);
    }

    /// The block that has always run just before this one. A handler has none.
    fn straight_predecessor(&self, id: BlockId) -> Option<BlockId> {
        let [from] = self.cfg.predecessors[id][..] else { return None };
        let kind = &self.function.blocks[from].exit.kind;
        (!matches!(*kind, ExitKind::Try { handler, .. } if handler == id)).then_some(from)
    }

    fn leave(&mut self, id: BlockId) {
        self.dominates_current[id] = false;
        while let Some((_, value, before)) = self.undo.pop_if(|(block, ..)| *block == id) {
            self.narrowed[value] = before;
        }
    }

    /// Where one edge is left into the current block, its arguments stand for the parameters.
    fn forward_arguments(&mut self, arrivals: &[Arrival]) {
        let [only] = arrivals else { return };
        let args = &self.function.blocks[only.from].exit.args;
        for (&param, &arg) in self.function.blocks[self.block].params.iter().zip(args) {
            self.replacements[param] = Some(arg);
        }
    }

    fn rewrite(&mut self, mut inst: Inst) {
        self.span = inst.span;
        if let Op::Const(constant) = inst.op {
            return self.gather_constant(constant, inst.result());
        }
        inst.args.iter_mut().for_each(|arg| *arg = self.operand(*arg));
        self.stretches.pass(&inst);
        if inst.op.effect() == Effect::Writes {
            self.remember_constant_global(&inst);
            self.function.blocks[self.block].insts.push(inst);
            return;
        }
        match self.existing(inst.op, &inst.args, self.function.reps[inst.result()]) {
            Some(value) => self.replacements[inst.result()] = Some(value),
            None => self.keep(inst),
        }
    }

    /// The first value that is defined as a constant stands for all the others.
    fn gather_constant(&mut self, constant: Const, value: Value) {
        let first = *self.constants.entry(constant).or_insert(value);
        self.definitions[first] = Some((Op::Const(constant), Values::new()));
        self.replacements[value] = Some(first);
    }

    /// A global is set once, so a later read gives what was stored.
    fn remember_constant_global(&mut self, inst: &Inst) {
        if let Op::SetGlobal(global) = inst.op
            && !self.world.is_variable[global]
            && self.constant_of(inst.args[0]).is_some()
        {
            let read = (Op::GetGlobal(global), self.function.reps[inst.args[0]], Values::new());
            self.computed.insert(read, (inst.args[0], self.block));
        }
    }

    /// A value that already is, or more simply gives, the operation's result.
    fn existing(&mut self, op: Op, args: &[Value], rep: Rep) -> Option<Value> {
        // Code that a test rules out may read a field as what it is not.
        let folded = self.fold(op, args).filter(|&value| self.function.reps[value] == rep);
        folded.or_else(|| self.available(op, args, rep))
    }

    /// The result of the same pure operation, if every path to here has computed it.
    fn available(&self, op: Op, args: &[Value], rep: Rep) -> Option<Value> {
        let &(value, block) = self.computed.get(&(op, rep, args.into()))?;
        // Nothing else may be holding a string that was made earlier, and it can be of any length.
        let is_safe_for_space = !op.copies_text() || self.stretches.is_in_hand(value);
        (self.dominates_current[block] && is_safe_for_space).then_some(value)
    }

    fn keep(&mut self, inst: Inst) {
        let result = inst.result();
        if inst.op.effect() == Effect::Pure {
            let operation = (inst.op, self.function.reps[result], inst.args.clone());
            self.computed.insert(operation, (result, self.block));
        }
        self.definitions[result] = Some((inst.op, inst.args.clone()));
        self.function.blocks[self.block].insts.push(inst);
    }

    /// Adds an operation that a rewrite needs, itself simplified.
    fn emit(&mut self, op: Op, args: &[Value], rep: Rep) -> Value {
        self.existing(op, args, rep).unwrap_or_else(|| {
            let result = self.function.reps.push(rep);
            self.keep(Inst::new(op, args, result, self.span));
            result
        })
    }

    fn resolve(&self, value: Value) -> Value {
        self.replacements[value].unwrap_or(value)
    }

    /// What to use here in place of a value: its replacement, or the one constant that the tests
    /// have left it.
    fn operand(&mut self, value: Value) -> Value {
        let value = self.resolve(value);
        self.narrowed_constant(value).map_or(value, |constant| self.constant(constant))
    }

    fn constant(&mut self, constant: Const) -> Value {
        *self.constants.entry(constant).or_insert_with(|| {
            let value = self.function.reps.push(constant.rep());
            self.definitions[value] = Some((Op::Const(constant), Values::new()));
            value
        })
    }

    fn definition(&self, value: Value) -> Option<(Op, &[Value])> {
        self.definitions[value].as_ref().map(|(op, args)| (*op, &args[..]))
    }

    fn constant_of(&self, value: Value) -> Option<Const> {
        match self.definition(value)? {
            (Op::Const(constant), _) => Some(constant),
            _ => None,
        }
    }

    /// The bits of a raw constant.
    fn bits_of(&self, value: Value) -> Option<i64> {
        match self.constant_of(value)? {
            Const::Raw(_, bits) => Some(bits),
            _ => None,
        }
    }
}
