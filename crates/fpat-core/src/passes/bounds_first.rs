//! Puts a bounds check before the `index < length` that guards it, so that the usual path makes one
//! comparison where it made two, though the index may be negative.
//!
//! ```text
//! b0(v0: Word, v1: Int):                b0(v0: Word, v1: Int):
//!   v2 = ArrayLength v0                   v2 = ArrayLength v0
//!   v3 = IntCompare(Less) v1, v2          v4 = IntBelow v1, v2
//!   branch v3 b1 beyond           =>      branch v4 within b1
//! b1():                                 b1():
//!   v4 = IntBelow v1, v2                  v5 = IntCompare(Less) v1, v2
//!   branch v4 within negative             branch v5 negative beyond
//! ```
//!
//! `IntBelow` compares without sign. A length is not negative, so an index that is below it is also
//! less than it, and each of the three outcomes goes where it went before.

use super::tidy;
use crate::analysis::{Cfg, Definitions};
use crate::ir::{BlockId, Comparison, Exit, ExitKind, Function, Intrinsic, Op, Rep};

const LESS: Op = Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less));
const BELOW: Op = Op::Intrinsic(Intrinsic::IntBelow);

/// The two blocks that test an index, and the three to which they send it.
struct GuardedCheck {
    outer: BlockId,
    inner: BlockId,
    within: BlockId,
    negative: BlockId,
    beyond: BlockId,
}

pub(crate) fn run(function: &mut Function) {
    if function.insts().all(|inst| inst.op != BELOW) {
        return;
    }
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function);
    let find = |outer| guarded_check(function, &cfg, &definitions, outer);
    let checks: Vec<_> = function.blocks.keys().filter_map(find).collect();
    for check in checks {
        swap_tests(function, check);
    }
    tidy::reorder(function);
}

fn guarded_check(
    function: &Function,
    cfg: &Cfg,
    definitions: &Definitions,
    outer: BlockId,
) -> Option<GuardedCheck> {
    let exit = &function.blocks[outer].exit;
    let ExitKind::Branch(inner, beyond) = exit.kind else { return None };
    let guard = definitions.inst(exit.args[0]).filter(|guard| guard.op == LESS)?;
    let block = &function.blocks[inner];
    let ExitKind::Branch(within, negative) = block.exit.kind else { return None };
    let [check] = &block.insts[..] else { return None };

    let branches_on_check = check.op == BELOW && check.results == block.exit.args;
    let has_same_operands = check.args == guard.args;
    let bound_is_length = definitions.inst(guard.args[1]).is_some_and(|it| it.op.gives_length());
    (branches_on_check && has_same_operands && bound_is_length && cfg.has_one_predecessor(inner))
        .then_some(GuardedCheck { outer, inner, within, negative, beyond })
}

fn swap_tests(function: &mut Function, found: GuardedCheck) {
    let GuardedCheck { outer, inner, within, negative, beyond } = found;
    let check = function.blocks[inner].insts.remove(0);
    let is_negative = function.push(inner, LESS, &check.args, Rep::Bool, check.span);
    function.blocks[inner].exit =
        Exit::new(ExitKind::Branch(negative, beyond), &[is_negative], check.span);
    function.blocks[outer].exit =
        Exit::new(ExitKind::Branch(within, inner), &check.results, check.span);
    function.blocks[outer].insts.push(check);
}
