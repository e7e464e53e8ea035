//! Proves that a function's loops and recursion end, because each walks down an immutable object or
//! counts to a bound.

use cranelift_entity::SecondaryMap;

use super::{Cfg, Definitions};
use crate::ir::{
    BlockId, Comparison, Const, ExitKind, FuncId, Function, Inst, Intrinsic, Op, Value,
};

/// How a value stands to the one that a walk began with.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    #[default]
    Unrelated,
    AtOrPast,
    Past,
}

/// What counts as a step towards the end.
#[derive(Clone, Copy)]
enum Measure {
    Fields,
    /// Adding a constant of this sign to a number that has not reached a fixed bound.
    Counting(i64),
}

struct Prover<'f> {
    function: &'f Function,
    cfg: Cfg,
    definitions: Definitions<'f>,
    /// The arguments of each recursive call.
    calls: Vec<&'f [Value]>,
}

/// Calls of other functions are not looked at. A count that includes its bound is taken to end,
/// though it wraps if that is the last `Int`.
pub(crate) fn terminates(function: &Function, id: FuncId) -> bool {
    let calls = function
        .insts()
        .filter(|inst| inst.callee() == Some(id))
        .map(|inst| &inst.args[..])
        .collect();
    let prover = Prover {
        function,
        cfg: Cfg::new(function),
        definitions: Definitions::new(function),
        calls,
    };
    let loop_ends = |header: BlockId| {
        let latches = prover.cfg.predecessors[header].iter().filter(|&&from| from >= header);
        prover.advances(
            header,
            &Vec::from_iter(latches.map(|&latch| &function.blocks[latch].exit.args[..])),
        )
    };
    prover.advances(BlockId::ENTRY, &prover.calls)
        && function.blocks.keys().filter(|&block| prover.cfg.is_loop_header(block)).all(loop_ends)
}

impl Prover<'_> {
    /// Whether one parameter of the block is nearer its end in each list of arguments.
    fn advances(&self, block: BlockId, passed: &[&[Value]]) -> bool {
        self.function.blocks[block].params.iter().enumerate().any(|(index, &param)| {
            let mut found = [Measure::Fields, Measure::Counting(1), Measure::Counting(-1)]
                .into_iter()
                .filter_map(|measure| self.progress(param, measure));
            found.any(|progress| passed.iter().all(|args| progress[args[index]] == Progress::Past))
        })
    }

    /// `None` if a loop passes back something that is not as far as what it was entered with.
    fn progress(&self, root: Value, measure: Measure) -> Option<SecondaryMap<Value, Progress>> {
        let (mut progress, mut is_entered) =
            (SecondaryMap::new(), SecondaryMap::<BlockId, bool>::new());
        progress[root] = Progress::AtOrPast;
        for (id, block) in &self.function.blocks {
            for inst in &block.insts {
                if inst.args.first().is_some_and(|&from| progress[from] != Progress::Unrelated)
                    && self.is_step(inst, id, measure)
                {
                    progress[inst.result()] = Progress::Past;
                }
            }
            let ExitKind::Jump(target) = block.exit.kind else { continue };
            let is_first = !std::mem::replace(&mut is_entered[target], true);
            let passed = self.function.blocks[target].params.iter().zip(&block.exit.args);
            for (&param, &arg) in passed.filter(|(param, _)| **param != root) {
                if target <= id && progress[arg] < progress[param] {
                    return None;
                }
                progress[param] =
                    if is_first { progress[arg] } else { progress[param].min(progress[arg]) };
            }
        }
        Some(progress)
    }

    fn is_step(&self, inst: &Inst, block: BlockId, measure: Measure) -> bool {
        match (measure, inst.op) {
            (Measure::Fields, Op::Field(_)) => true,
            (Measure::Counting(sign), Op::Intrinsic(Intrinsic::IntAdd)) => {
                let Some(Const::Raw(_, step)) = self.definitions.constant(inst.args[1]) else {
                    return false;
                };
                let dominators = std::iter::successors(Some(block), |&at| {
                    (at != BlockId::ENTRY).then(|| self.cfg.dominator[at])
                });
                step.signum() == sign
                    && dominators
                        .into_iter()
                        .any(|guarded| self.is_short_of_bound(inst.args[0], step, guarded))
            }
            _ => false,
        }
    }

    /// Whether the one edge into `block` shows that `counter` has not passed a bound in the
    /// direction of `step`.
    fn is_short_of_bound(&self, counter: Value, step: i64, block: BlockId) -> bool {
        let [from] = self.cfg.predecessors[block][..] else { return false };
        let exit = &self.function.blocks[from].exit;
        match &exit.kind {
            ExitKind::Switch(cases) if exit.args[0] == counter => {
                let last = if step > 0 { cases[cases.len() - 1] } else { cases[0] };
                last.target != block && last.last.abs_diff(last.first) >= step.unsigned_abs() - 1
            }
            &ExitKind::Branch(yes, _) if step.unsigned_abs() == 1 => {
                self.definitions.inst(exit.args[0]).is_some_and(|test| {
                    let at = usize::from((yes == block) != (step > 0));
                    test.op == Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less))
                        && test.args[at] == counter
                        && self.is_fixed(test.args[1 - at])
                })
            }
            _ => false,
        }
    }

    /// Whether it is a parameter that every recursive call passes on.
    fn is_fixed(&self, value: Value) -> bool {
        let index = self.function.params().iter().position(|&param| param == value);
        index.is_some_and(|index| self.calls.iter().all(|args| args[index] == value))
    }
}
