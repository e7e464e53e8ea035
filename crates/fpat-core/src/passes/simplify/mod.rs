//! One walk down the dominator tree that folds constants, shares pure operations, reads the fields
//! of known objects, and drops the edges that earlier tests rule out.

mod exits;
mod facts;
mod fold;

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;
use fpat_match::Set;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::thread_jumps::Shortcut;
use super::tidy;
use crate::analysis::{Cfg, Visit};
use crate::ir::{Block, BlockId, Const, Effect, Function, Inst, Op, Rep, Value, Values};
use crate::world::World;

struct Simplifier<'a> {
    world: &'a mut World,
    function: &'a mut Function,
    cfg: Cfg,
    block: BlockId,
    span: Span,
    replacements: SecondaryMap<Value, Option<Value>>,
    definitions: SecondaryMap<Value, Option<(Op, Values)>>,
    /// These gather in the entry block, so that a block that only tests and jumps is empty.
    constants: IndexMap<Const, Value, FxBuildHasher>,
    /// Pure operations, with the block that holds each: it can be shared while that block is open.
    computed: FxHashMap<(Op, Rep, Values), (Value, BlockId)>,
    is_open: SecondaryMap<BlockId, bool>,
    /// What the tests above the current block have shown, and how to forget it again.
    narrowed: SecondaryMap<Value, Option<Set>>,
    undo: Vec<(BlockId, Value, Option<Set>)>,
    /// The edges that may be taken, for blocks not yet visited.
    arrivals: SecondaryMap<BlockId, Vec<Arrival>>,
    shortcuts: Vec<Shortcut>,
}

/// An edge, and what is known along it of the target's parameters or of the value just tested.
#[derive(Clone)]
struct Arrival {
    from: BlockId,
    facts: Vec<(Value, Set)>,
}

/// Says whether it threaded a jump, after which another run finds more.
pub(crate) fn run(function: &mut Function, world: &mut World) -> bool {
    let cfg = Cfg::new(function);
    let (order, span, values) = (cfg.walk(), function.span, function.reps.len());
    let mut simplifier = Simplifier {
        world,
        function,
        cfg,
        block: BlockId::ENTRY,
        span,
        replacements: SecondaryMap::with_capacity(values),
        definitions: SecondaryMap::with_capacity(values),
        constants: IndexMap::default(),
        computed: FxHashMap::default(),
        is_open: SecondaryMap::new(),
        narrowed: SecondaryMap::new(),
        undo: Vec::new(),
        arrivals: SecondaryMap::new(),
        shortcuts: Vec::new(),
    };
    for visit in order {
        match visit {
            Visit::Enter(block) => simplifier.enter(block),
            Visit::Leave(block) => simplifier.leave(block),
        }
    }
    let Simplifier { constants, shortcuts, .. } = simplifier;
    let constants = constants
        .into_iter()
        .map(|(constant, value)| Inst::new(Op::Const(constant), &[], value, span));
    function.blocks[BlockId::ENTRY].insts.splice(0..0, constants);
    let threaded = super::thread_jumps::run(function, shortcuts);
    tidy::reorder(function);
    threaded
}

impl Simplifier<'_> {
    fn enter(&mut self, id: BlockId) {
        self.block = id;
        self.is_open[id] = true;
        let arrivals = std::mem::take(&mut self.arrivals[id]);
        if arrivals.is_empty() && id != BlockId::ENTRY {
            self.function.blocks[id] = Block::default();
            return;
        }
        if self.cfg.is_loop_header(id) {
            self.bound_counters(&arrivals);
        } else {
            self.merge_facts(&arrivals);
        }
        for inst in std::mem::take(&mut self.function.blocks[id].insts) {
            self.rewrite(inst);
        }
        self.rewrite_exit(&arrivals);
    }

    fn leave(&mut self, id: BlockId) {
        self.is_open[id] = false;
        while let Some((_, value, before)) = self.undo.pop_if(|(block, ..)| *block == id) {
            self.narrowed[value] = before;
        }
    }

    fn rewrite(&mut self, mut inst: Inst) {
        self.span = inst.span;
        inst.args.iter_mut().for_each(|arg| *arg = self.operand(*arg));
        if let Op::SetGlobal(global) = inst.op
            && self.constant_of(inst.args[0]).is_some()
        {
            let key = (Op::GetGlobal(global), self.function.reps[inst.args[0]], Values::new());
            self.computed.insert(key, (inst.args[0], self.block));
        }
        if inst.op.effect() == Effect::Writes {
            return self.function.blocks[self.block].insts.push(inst);
        }
        match self.existing(inst.op, &inst.args, self.function.reps[inst.result()]) {
            Some(value) => self.replacements[inst.result()] = Some(value),
            None => self.keep(inst),
        }
    }

    /// A value that already is, or more simply gives, the operation's result.
    fn existing(&mut self, op: Op, args: &[Value], rep: Rep) -> Option<Value> {
        // Code that a test rules out may read a field as what it is not.
        let folded = self.fold(op, args).filter(|&value| self.function.reps[value] == rep);
        folded.or_else(|| self.shared(op, args, rep))
    }

    fn shared(&self, op: Op, args: &[Value], rep: Rep) -> Option<Value> {
        self.computed
            .get(&(op, rep, args.into()))
            .filter(|(_, block)| self.is_open[*block])
            .map(|&(value, _)| value)
    }

    fn keep(&mut self, inst: Inst) {
        let result = inst.result();
        if inst.op.effect() == Effect::Pure {
            self.computed.insert(
                (inst.op, self.function.reps[result], inst.args.clone()),
                (result, self.block),
            );
        }
        self.definitions[result] = Some((inst.op, inst.args.clone()));
        self.function.blocks[self.block].insts.push(inst);
    }

    fn emit(&mut self, op: Op, args: &[Value], rep: Rep) -> Value {
        self.existing(op, args, rep).unwrap_or_else(|| {
            let result = self.function.reps.push(rep);
            self.keep(Inst::new(op, args, result, self.span));
            result
        })
    }

    /// What to use here in place of a value: its replacement, or the one constant that the tests
    /// have left it.
    fn operand(&mut self, value: Value) -> Value {
        let value = self.replacements[value].unwrap_or(value);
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
