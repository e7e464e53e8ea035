//! Checks the invariants of core, so that a faulty pass is caught where it acts.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Cfg, Visit};
use crate::ir::{
    Block, BlockId, ExitKind, FuncId, Function, Inst, Intrinsic, Op, Program, Rep, Shape, Value,
};
use crate::text;

/// A rule of core that a function breaks.
pub(crate) struct Fault {
    pub block: BlockId,
    /// 0 is the block's label, then come its instructions, and last its exit.
    pub step: usize,
    pub problem: &'static str,
}

type Verdict = Result<(), Fault>;

fn ensure(holds: bool, block: BlockId, step: usize, problem: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(Fault { block, step, problem }) }
}

/// Panics if `function` is malformed: that is a fault of the compiler, never of the program.
pub(crate) fn function(program: &Program, function: &Function, after: &str) {
    if let Err(Fault { block, step, problem }) = check(program, function) {
        let code = text::show(program, function);
        panic!("invalid core after `{after}`, at line {step} of {block}: {problem}\n{code}");
    }
}

pub(crate) fn check(program: &Program, function: &Function) -> Verdict {
    // Dominators are found on the assumption that this holds.
    check_order(function)?;
    let cfg = Cfg::new(function);
    let mut verifier = Verifier {
        program,
        function,
        cfg: &cfg,
        is_visible: SecondaryMap::new(),
        is_defined: SecondaryMap::new(),
        is_dominator: SecondaryMap::new(),
    };
    for visit in cfg.walk() {
        match visit {
            Visit::Enter(id) => verifier.enter(id)?,
            Visit::Leave(id) => verifier.leave(id),
        }
    }
    Ok(())
}

fn check_order(function: &Function) -> Verdict {
    let mut is_reached = SecondaryMap::<BlockId, bool>::new();
    is_reached[BlockId::ENTRY] = true;
    for (id, block) in &function.blocks {
        ensure(is_reached[id], id, 0, "no earlier block leads to this one")?;
        block.exit.kind.successors().for_each(|next| is_reached[next] = true);
    }
    Ok(())
}

/// A walk down the dominator tree.
struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    cfg: &'a Cfg,
    /// Whether a value's definition dominates the step in hand.
    is_visible: SecondaryMap<Value, bool>,
    is_defined: SecondaryMap<Value, bool>,
    /// Whether a block dominates the one in hand.
    is_dominator: SecondaryMap<BlockId, bool>,
}

impl Verifier<'_> {
    fn enter(&mut self, id: BlockId) -> Verdict {
        let block = &self.function.blocks[id];
        self.is_dominator[id] = true;
        let is_inside_try = block.handler.is_none_or(|handler| self.is_inside_try(handler));
        ensure(is_inside_try, id, 0, "the block is not inside its handler's `try`")?;
        self.check_values(&[], &block.params, id, 0)?;
        for (step, inst) in (1..).zip(&block.insts) {
            self.check_values(&inst.args, &inst.results, id, step)?;
            ensure(self.fits(inst), id, step, "the operands or results do not fit the operation")?;
        }
        let step = block.insts.len() + 1;
        self.check_values(&block.exit.args, &[], id, step)?;
        for next in block.exit.kind.successors().filter(|&next| next <= id) {
            ensure(next != BlockId::ENTRY, id, step, "nothing may jump to the entry")?;
            ensure(self.is_dominator[next], id, step, "an edge back must go to a loop's header")?;
        }
        ensure(self.exit_fits(block), id, step, "the operands or targets do not fit the exit")
    }

    fn leave(&mut self, id: BlockId) {
        self.function.blocks[id].definitions().for_each(|value| self.is_visible[value] = false);
        self.is_dominator[id] = false;
    }

    fn check_values(
        &mut self,
        used: &[Value],
        made: &[Value],
        id: BlockId,
        step: usize,
    ) -> Verdict {
        let are_visible = used.iter().all(|&value| self.is_visible[value]);
        ensure(are_visible, id, step, "an operand is not defined on every path to here")?;
        for &value in made {
            ensure(!self.is_defined[value], id, step, "a value is defined twice")?;
            self.is_defined[value] = true;
            self.is_visible[value] = true;
        }
        Ok(())
    }

    fn is_inside_try(&self, handler: BlockId) -> bool {
        let start = self.cfg.dominator[handler];
        let exit = &self.function.blocks[start].exit.kind;
        self.is_dominator[start]
            && matches!(*exit, ExitKind::Try { handler: named, .. } if named == handler)
    }

    fn fits(&self, inst: &Inst) -> bool {
        use Rep::*;
        let args = self.reps(&inst.args);
        let results = self.reps(&inst.results);
        let is = |operands: &[Rep], result: Rep| args == operands && results == [result];
        match inst.op {
            Op::Const(constant) => is(&[], constant.rep()),
            Op::Box => matches!(args[..], [raw] if raw != Word) && results == [Word],
            Op::Unbox => args == [Word] && matches!(results[..], [raw] if raw != Word),
            Op::New(tag) | Op::NewMutable(tag) => {
                let shape = self.program.shape(tag);
                let is_immutable = shape.mutable_fields.is_empty();
                !args.is_empty()
                    && is(&shape.fields, Word)
                    && is_immutable == (inst.op == Op::New(tag))
            }
            Op::Field(_) | Op::Load | Op::Get(_) => args == [Word] && results.len() == 1,
            Op::Unpack => args == [Word] && Shape::can_pack(&results),
            Op::Within(first, last) => {
                first <= last && matches!(args[..], [Word | Int | Char]) && results == [Bool]
            }
            Op::Lookup(table) => {
                matches!(args[..], [Word | Int | Char])
                    && self.program.tables[table]
                        .entries
                        .iter()
                        .all(|entry| results == [entry.rep()])
            }
            Op::Store(_) | Op::Set(_) => matches!(args[..], [Word, _]) && results == [Word],
            Op::GetGlobal(global) => is(&[], self.program.globals[global]),
            Op::SetGlobal(global) => is(&[self.program.globals[global]], Word),
            Op::Identical => {
                matches!(args[..], [left, right] if left == right && left != Float)
                    && results == [Bool]
            }
            Op::FloatEqual => is(&[Float, Float], Bool),
            Op::StringEqual => is(&[Word, Word], Bool),
            Op::Equal => is(&[Word, Word], Int),
            Op::Concat => {
                args.len() >= 2 && args.iter().all(|&rep| rep == Word) && results == [Word]
            }
            Op::Select => matches!(args[..], [Bool, yes, no] if yes == no && results == [yes]),
            Op::ItemRep => is(&[Word], Int),
            Op::Widen => is(&[Word], Word),
            Op::Intrinsic(Intrinsic::ArrayGet) => args == [Word, Int] && results.len() == 1,
            Op::Intrinsic(Intrinsic::ArraySet) => {
                matches!(args[..], [Word, Int, _]) && results == [Word]
            }
            Op::Intrinsic(Intrinsic::ArrayNew) => matches!(args[..], [Int, _]) && results == [Word],
            Op::Intrinsic(intrinsic) => {
                let (operands, result) = Rep::signature(intrinsic);
                is(operands, result)
            }
            Op::Call(callee) => {
                args == self.params_of(callee)
                    && results[..] == self.program.functions[callee].results[..]
            }
            Op::Vectorised(id) => {
                let kernel = &self.program.functions[id];
                args.split_first() == Some((&Int, &kernel.param_reps()[..]))
                    && results[..] == kernel.results[..]
                    && args[1..].starts_with(&results)
                    && kernel.blocks.len() == 1
            }
            Op::CallExtern(callee) => {
                let foreign = &self.program.externs[callee];
                let passed =
                    foreign.params.iter().filter(|param| param.1 != crate::ir::Crossing::Unit);
                args.len() == passed.count() && results == [Rep::in_c(foreign.result)]
            }
            Op::Transfer(transfer) => {
                matches!(results[..], [result] if transfer.fits(&args, result))
            }
            Op::HeapLimit => is(&[], Int),
            Op::Count(_) | Op::OutOfMemory => is(&[], Word),
        }
    }

    fn exit_fits(&self, block: &Block) -> bool {
        let args = self.reps(&block.exit.args);
        let params = |target: BlockId| self.reps(&self.function.blocks[target].params);
        let targets_are_bare =
            || block.exit.kind.successors().all(|target| params(target).is_empty());
        match &block.exit.kind {
            ExitKind::Jump(target) => args == params(*target),
            ExitKind::Branch(..) => args == [Rep::Bool] && targets_are_bare(),
            ExitKind::Switch(cases) => {
                matches!(args[..], [Rep::Word | Rep::Int | Rep::Char])
                    && !cases.is_empty()
                    && cases.iter().all(|case| case.first <= case.last)
                    && cases.is_sorted_by(|a, b| a.last < b.first)
                    && targets_are_bare()
            }
            ExitKind::Try { body, handler } => {
                params(*body).is_empty() && params(*handler) == [Rep::Word]
            }
            ExitKind::Return => args[..] == self.function.results[..],
            ExitKind::TailCall(callee) => {
                let given = &self.program.functions[*callee].results;
                let wanted = &self.function.results;
                block.handler.is_none()
                    && args == self.params_of(*callee)
                    && given.len() == wanted.len()
            }
            ExitKind::Throw | ExitKind::Rethrow => args == [Rep::Word],
            ExitKind::Unreachable => true,
        }
    }

    fn reps(&self, values: &[Value]) -> Vec<Rep> {
        values.iter().map(|&value| self.function.reps[value]).collect()
    }

    fn params_of(&self, callee: FuncId) -> Vec<Rep> {
        self.program.functions[callee].param_reps()
    }
}
