//! Checks the invariants of core, so that a faulty pass is caught where it acts.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Cfg, Visit};
use crate::ir::{Block, BlockId, ExitKind, FuncId, Function, Inst, Op, Program, Rep, Shape, Value};

type Verdict = Result<(), String>;

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Panics if `function` is malformed: that is a fault of the compiler, never of the program.
pub(crate) fn function(program: &Program, function: &Function, after: &str) {
    if let Err(fault) = (Verifier { program, function }).check() {
        panic!("invalid core after `{after}`: {fault}\n{}", program.show(function));
    }
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Verifier<'_> {
    fn check(&self) -> Verdict {
        let cfg = Cfg::new(self.function);
        let (mut is_visible, mut is_defined) =
            (SecondaryMap::<Value, bool>::new(), SecondaryMap::<Value, bool>::new());
        let mut is_open = SecondaryMap::<BlockId, bool>::new();
        for visit in cfg.walk() {
            let id = match visit {
                Visit::Enter(id) => id,
                Visit::Leave(id) => {
                    self.function.blocks[id]
                        .definitions()
                        .for_each(|value| is_visible[value] = false);
                    is_open[id] = false;
                    continue;
                }
            };
            is_open[id] = true;
            let block = &self.function.blocks[id];
            let is_reached = cfg.predecessors[id].first().is_some_and(|&from| from < id);
            ensure(is_reached != (id == BlockId::ENTRY), || {
                format!("{id} is out of order or unreachable")
            })?;
            let steps = block.insts.iter().map(|inst| (&inst.args[..], &inst.results[..]));
            for (used, made) in [(&[][..], &block.params[..])]
                .into_iter()
                .chain(steps)
                .chain([(&block.exit.args[..], &[][..])])
            {
                used.iter().try_for_each(|&value| {
                    ensure(is_visible[value], || format!("{value} does not reach {id}"))
                })?;
                for &value in made {
                    ensure(!std::mem::replace(&mut is_defined[value], true), || {
                        format!("{value} is defined twice")
                    })?;
                    is_visible[value] = true;
                }
            }
            let loops_back_well = block
                .exit
                .kind
                .successors()
                .all(|to| to > id || to != BlockId::ENTRY && is_open[to]);
            ensure(loops_back_well, || format!("{id} enters a loop from the side"))?;
            let is_guarded = |handler| {
                let from = cfg.dominator[handler];
                is_open[from]
                    && matches!(self.function.blocks[from].exit.kind, ExitKind::Try { handler: named, .. } if named == handler)
            };
            ensure(block.handler.is_none_or(is_guarded), || {
                format!("{id} is not inside its handler's `Try`")
            })?;
            block.insts.iter().try_for_each(|inst| {
                ensure(self.fits(inst), || format!("ill-typed {inst:?} in {id}"))
            })?;
            ensure(self.exit_fits(block), || format!("ill-typed exit of {id}"))?;
        }
        Ok(())
    }

    fn fits(&self, inst: &Inst) -> bool {
        use Rep::*;
        let (args, results) = (self.reps(&inst.args), self.reps(&inst.results));
        let is = |operands: &[Rep], result: Rep| args == operands && results == [result];
        match inst.op {
            Op::Const(constant) => is(&[], constant.rep()),
            Op::Box => matches!(args[..], [raw] if raw != Word) && results == [Word],
            Op::Unbox => args == [Word] && matches!(results[..], [raw] if raw != Word),
            Op::New(tag) => !args.is_empty() && is(&self.program.shape(tag).fields, Word),
            Op::Field(_) | Op::Load => args == [Word] && results.len() == 1,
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
            Op::Store(_) => matches!(args[..], [Word, _]) && results == [Word],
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
            Op::Intrinsic(intrinsic) => {
                let (operands, result) = Rep::signature(intrinsic);
                is(operands, result)
            }
            Op::Call(callee) => {
                args == self.params_of(callee)
                    && results[..] == self.program.functions[callee].results[..]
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
                let (given, wanted) =
                    (&self.program.functions[*callee].results, &self.function.results);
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
