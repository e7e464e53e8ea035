//! Which operations may run earlier than the program runs them.
//!
//! A pure operation has no effect, but it may still rely on a proof. `Field(0) x` assumes that `x`
//! has such a field, and what shows that can be a test above it, or just a call that has returned:
//!
//! ```text
//! witness() match { case e: Ev[t] => ... }     `Ev[T <: P]` proves that `x` is a `P`
//! v1 = Call witness                            with one class there is no test,
//! v2: Int = Field(0) v0                        and nothing links the read to the call
//! ```
//!
//! If `witness` throws or never ends, `x` may be anything. So a pass that moves an operation above
//! a call must show one of four things:
//!
//! - The operation is [total](Op::is_total), and relies on nothing.
//! - The code above the new place is [`Evidence`] for what it relies on.
//! - The call is sure to return, so the operation would have run anyway, on the same operands.
//! - The callee's result type can hold no proof, as lowering has noted. The code after the call
//!   would be well typed with any other value of that type, so it does not rely on the call.

use fpat_match::Set;
use rustc_hash::FxHashSet;

use super::{Cfg, Definitions, terminates};
use crate::ir::{
    BlockId, Case, Const, ExitKind, FuncId, Function, Inst, Intrinsic, Op, Program, Rep, Tag, Value,
};
use crate::world::World;

/// A proof that a call returns gives up after so many functions.
const MOST_FOLLOWED: usize = 32;

/// The place before the instruction with this index.
pub(crate) type Point = (BlockId, usize);

/// What a function's own code shows of its values, whatever their types were.
pub(crate) struct Evidence<'f> {
    function: &'f Function,
    program: &'f Program,
    cfg: Cfg,
    pub definitions: Definitions<'f>,
}

impl<'f> Evidence<'f> {
    pub fn new(function: &'f Function, program: &'f Program) -> Self {
        Self { function, program, cfg: Cfg::new(function), definitions: Definitions::new(function) }
    }

    /// Whether one of the function's instructions is safe to run at `point`.
    pub fn allows(&self, inst: &Inst, point: Point) -> bool {
        match (inst.op, &inst.args[..]) {
            (op, _) if op.is_total() => true,
            (Op::Call(_), _) => false,
            (Op::Intrinsic(Intrinsic::IntDivide | Intrinsic::IntRemainder), &[_, divisor]) => {
                self.definitions.constant(divisor).is_some_and(|it| it != Const::int(0))
            }
            (Op::Concat | Op::StringEqual, texts) => {
                texts.iter().all(|&text| self.has_tags(text, point.0, |tag| tag == Tag::STRING))
            }
            (op, &[word]) => self.allows_read(op, word, self.function.reps[inst.result()], point),
            _ => false,
        }
    }

    /// Whether `word` is known at `point` to hold the `rep` that `op` reads from it.
    pub fn allows_read(&self, op: Op, word: Value, rep: Rep, point: Point) -> bool {
        let holds_it = |tag: Tag| match op {
            Op::Unbox => Tag::of_boxed(rep) == Some(tag),
            Op::Intrinsic(Intrinsic::StringLength) => tag == Tag::STRING,
            _ => self.program.shape(tag).readers().any(|reader| reader == (op, rep)),
        };
        let is_same_read = |inst: &Inst| {
            inst.op == op && inst.args[..] == [word] && self.function.reps[inst.result()] == rep
        };
        self.has_tags(word, point.0, holds_it) || self.insts_above(point).any(is_same_read)
    }

    /// Whether all that `subject` may be in `block` has a case. A switch relies on that.
    pub fn allows_switch(&self, subject: Value, cases: &[Case], block: BlockId) -> bool {
        let covered: Set = cases.iter().map(|case| (case.first, case.last)).collect();
        self.keys(subject, block).difference(&covered).is_empty()
    }

    fn has_tags(&self, word: Value, block: BlockId, fits: impl Fn(Tag) -> bool) -> bool {
        self.function.reps[word] == Rep::Word
            && self.keys(word, block).values().all(|tag| fits(Tag(tag as u32)))
    }

    /// The instructions that have run on every path to `point`.
    fn insts_above(&self, (block, index): Point) -> impl Iterator<Item = &'f Inst> {
        let blocks = &self.function.blocks;
        let above = self.cfg.dominators(block).skip(1).flat_map(|id| &blocks[id].insts);
        blocks[block].insts[..index].iter().chain(above)
    }

    /// The tags or numbers that `value` may have in `block`.
    fn keys(&self, value: Value, block: BlockId) -> Set {
        let tested = self.cfg.dominators(block).filter_map(|it| self.keys_on_entry(value, it));
        tested.fold(self.keys_by_origin(value), |keys, more| keys.intersection(&more))
    }

    /// What a switch on `value` sends to `block`, if that is the only way in.
    fn keys_on_entry(&self, value: Value, block: BlockId) -> Option<Set> {
        let [from] = self.cfg.predecessors[block][..] else { return None };
        let exit = &self.function.blocks[from].exit;
        let ExitKind::Switch(cases) = &exit.kind else { return None };
        let taken = cases.iter().filter(|case| case.target == block);
        (exit.args[0] == value).then(|| taken.map(|case| (case.first, case.last)).collect())
    }

    fn keys_by_origin(&self, value: Value) -> Set {
        let made = self.definitions.inst(value);
        if let Some(key) = made.and_then(|inst| self.program.key_of(inst, self.function)) {
            return Set::one(key);
        }
        if let Some(inst) = made
            && inst.op == Op::Intrinsic(Intrinsic::IntAnd)
            && let Some(Const::Raw(_, mask @ 0..)) = self.definitions.constant(inst.args[1])
        {
            return Set::between(0, mask);
        }
        match self.function.reps[value] {
            Rep::Word => Set::between(0, self.program.shapes.len() as i64 - 1),
            Rep::Char => Set::between(0, u32::from(char::MAX).into()),
            _ if made.is_some_and(|inst| inst.op.gives_length()) => Set::between(0, i64::MAX),
            _ => Set::all(),
        }
    }
}

/// Whether the instructions after a call of `id`, in `id` itself, may run before that call.
pub(crate) fn may_overtake_recursion(
    function: &Function,
    id: FuncId,
    (block, call): Point,
    world: &World,
) -> bool {
    let program = &world.program;
    let rest = &function.blocks[block].insts[call + 1..];
    if rest.iter().all(|inst| inst.op.is_total()) || proves_nothing(function, id, world) {
        return true;
    }
    let evidence = Evidence::new(function, program);
    rest.iter().all(|inst| evidence.allows(inst, (block, call)))
        || Prover::new(program).function_returns(function, id)
}

/// Whether the code after the instruction may rely on control having got past it.
pub(crate) fn may_be_proof(inst: &Inst, world: &World) -> bool {
    match inst.callee() {
        Some(id) => {
            !proves_nothing(&world.program.functions[id], id, world)
                && !Prover::new(&world.program).call_returns(id)
        }
        None => inst.op.may_end_run(),
    }
}

/// A result type without any value proves everything: the optimiser drops a test if one side only
/// uses such a value. So besides lowering's word, some value that could be returned must exist.
fn proves_nothing(function: &Function, id: FuncId, world: &World) -> bool {
    if !world.proves_nothing[id] {
        return false;
    }
    let definitions = Definitions::new(function);
    let exists = |value: &Value| {
        function.reps[*value] != Rep::Word
            || definitions.constant(*value).is_some()
            || function.params().contains(value)
    };
    let mut exits = function.blocks.values().map(|block| &block.exit);
    !function.results.contains(&Rep::Word)
        || exits.any(|exit| exit.kind == ExitKind::Return && exit.args.iter().all(exists))
}

/// Proves that calls return, given enough memory.
struct Prover<'p> {
    program: &'p Program,
    /// The functions that have been entered, and those of them that are proved to return.
    entered: FxHashSet<FuncId>,
    proved: FxHashSet<FuncId>,
}

impl<'p> Prover<'p> {
    fn new(program: &'p Program) -> Self {
        Self { program, entered: FxHashSet::default(), proved: FxHashSet::default() }
    }

    fn call_returns(&mut self, id: FuncId) -> bool {
        self.proved.contains(&id) || self.function_returns(&self.program.functions[id], id)
    }

    /// A cycle through other functions is not proved to end, and nor is a tail call of itself.
    fn function_returns(&mut self, function: &Function, id: FuncId) -> bool {
        if !self.entered.insert(id) || self.entered.len() > MOST_FOLLOWED {
            return false;
        }
        let may_not_return = |exit: &ExitKind| {
            matches!(exit, ExitKind::Throw | ExitKind::Rethrow) || *exit == ExitKind::TailCall(id)
        };
        let repeats = function.has_loop() || function.callees().any(|callee| callee == id);
        let returns = !function.blocks.values().any(|block| may_not_return(&block.exit.kind))
            && !function.insts().any(|inst| inst.op.may_end_run())
            && (!repeats || terminates(function, id))
            && function.callees().all(|callee| callee == id || self.call_returns(callee));
        returns && self.proved.insert(id)
    }
}
