//! Proves that a function's loops and recursion end, because each walks down an immutable object or
//! counts to a bound.
//!
//! For the function, and for each of its loops, it looks for one parameter that every recursive
//! call or back edge moves on by at least one step. An immutable object holds only older objects,
//! so a chain of fields is finite; and a counter that is tested before each step meets its bound.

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
    /// At least one step further.
    Past,
}

/// What counts as a step towards the end.
#[derive(Clone, Copy)]
enum Measure {
    /// Reading a field.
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
    let mut headers = function.blocks.keys().filter(|&block| prover.cfg.is_loop_header(block));
    prover.recursion_ends() && headers.all(|header| prover.loop_ends(header))
}

impl Prover<'_> {
    fn recursion_ends(&self) -> bool {
        self.advances(BlockId::ENTRY, &self.calls)
    }

    fn loop_ends(&self, header: BlockId) -> bool {
        let passed_back = |latch: BlockId| &self.function.blocks[latch].exit.args[..];
        self.advances(header, &Vec::from_iter(self.cfg.latches(header).map(passed_back)))
    }

    /// Whether one parameter of the block is nearer its end in each list of arguments.
    fn advances(&self, block: BlockId, passed: &[&[Value]]) -> bool {
        const MEASURES: [Measure; 3] =
            [Measure::Fields, Measure::Counting(1), Measure::Counting(-1)];
        self.function.blocks[block].params.iter().enumerate().any(|(index, &param)| {
            let mut found = MEASURES.into_iter().filter_map(|it| self.progress(param, it));
            found.any(|progress| passed.iter().all(|args| progress[args[index]] == Progress::Past))
        })
    }

    /// How each value stands to `root`. `None` if a loop passes back something that is not as far
    /// as what it was entered with.
    fn progress(&self, root: Value, measure: Measure) -> Option<SecondaryMap<Value, Progress>> {
        let mut progress = SecondaryMap::new();
        let mut is_entered = SecondaryMap::<BlockId, bool>::new();
        progress[root] = Progress::AtOrPast;
        for (id, block) in &self.function.blocks {
            for inst in &block.insts {
                let is_related = |&from: &Value| progress[from] != Progress::Unrelated;
                if inst.args.first().is_some_and(is_related) && self.is_step(inst, id, measure) {
                    progress[inst.result()] = Progress::Past;
                }
            }
            let ExitKind::Jump(target) = block.exit.kind else { continue };
            let is_first_edge = !std::mem::replace(&mut is_entered[target], true);
            let bindings = self.function.blocks[target].params.iter().zip(&block.exit.args);
            // A parameter is only as far as the least of its arguments.
            for (&param, &arg) in bindings.filter(|&(&param, _)| param != root) {
                let falls_back = progress[arg] < progress[param];
                if falls_back && target <= id {
                    return None;
                }
                if falls_back || is_first_edge {
                    progress[param] = progress[arg];
                }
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
                let is_guard = |above| self.is_short_of_bound(inst.args[0], step, above);
                step.signum() == sign && self.cfg.dominators(block).any(is_guard)
            }
            _ => false,
        }
    }

    /// Whether the one edge into `block` shows that `counter` has not passed a bound in the
    /// direction of `step`.
    fn is_short_of_bound(&self, counter: Value, step: i64, block: BlockId) -> bool {
        let [from] = self.cfg.predecessors[block][..] else { return false };
        let exit = &self.function.blocks[from].exit;
        match exit.kind {
            ExitKind::Switch(ref cases) if exit.args[0] == counter => {
                let farthest = if step > 0 { cases[cases.len() - 1] } else { cases[0] };
                let cannot_be_skipped =
                    farthest.last.abs_diff(farthest.first) >= step.unsigned_abs() - 1;
                farthest.target != block && cannot_be_skipped
            }
            ExitKind::Branch(yes, _) if step.unsigned_abs() == 1 => {
                let Some((lower, upper)) = self.ordered_by(exit.args[0], yes == block) else {
                    return false;
                };
                if step > 0 {
                    lower == counter && self.is_fixed(upper)
                } else {
                    upper == counter && self.is_fixed(lower)
                }
            }
            _ => false,
        }
    }

    /// The operands of a `<`, with the one first that is not the greater, given whether it `holds`.
    fn ordered_by(&self, condition: Value, holds: bool) -> Option<(Value, Value)> {
        let test = self.definitions.inst(condition)?;
        match (test.op, &test.args[..]) {
            (Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less)), &[left, right]) => {
                Some(if holds { (left, right) } else { (right, left) })
            }
            _ => None,
        }
    }

    /// Whether it is a parameter that every recursive call passes on.
    fn is_fixed(&self, value: Value) -> bool {
        let index = self.function.params().iter().position(|&param| param == value);
        index.is_some_and(|index| self.calls.iter().all(|args| args[index] == value))
    }
}
