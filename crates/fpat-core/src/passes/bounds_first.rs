//! Puts a bounds check before the `index < length` that guards it. The check implies that test, so
//! the usual path makes one comparison where it made two, though the index may be negative.

use super::tidy;
use crate::analysis::{Cfg, Definitions};
use crate::ir::{BlockId, Comparison, Exit, ExitKind, Function, Intrinsic, Op, Rep};

pub(crate) fn run(function: &mut Function) {
    if function.insts().all(|inst| inst.op != Op::Intrinsic(Intrinsic::IntBelow)) {
        return;
    }
    let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
    let guarded_check = |id: BlockId| {
        let guard = &function.blocks[id].exit;
        let ExitKind::Branch(inner, beyond) = guard.kind else { return None };
        let (test, block) = (definitions.inst(guard.args[0])?, &function.blocks[inner]);
        let ([check], &ExitKind::Branch(within, negative)) = (&block.insts[..], &block.exit.kind)
        else {
            return None;
        };
        (test.op == Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less))
            && check.op == Op::Intrinsic(Intrinsic::IntBelow)
            && check.args == test.args
            && check.results == block.exit.args
            && cfg.predecessors[inner].len() == 1
            && definitions.inst(test.args[1])?.op.gives_length())
        .then_some((id, inner, [within, negative, beyond]))
    };
    for (id, inner, [within, negative, beyond]) in
        function.blocks.keys().filter_map(guarded_check).collect::<Vec<_>>()
    {
        let check = function.blocks[inner].insts.remove(0);
        let less = Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less));
        let is_negative = function.push(inner, less, &check.args, Rep::Bool, check.span);
        function.blocks[inner].exit =
            Exit::new(ExitKind::Branch(negative, beyond), &[is_negative], check.span);
        function.blocks[id].exit =
            Exit::new(ExitKind::Branch(within, inner), &check.results, check.span);
        function.blocks[id].insts.push(check);
    }
    tidy::reorder(function);
}
