//! Computes both sides of a tiny choice and selects one, where a branch could be mispredicted.

use crate::analysis::Cfg;
use crate::ir::{Block, BlockId, Exit, ExitKind, Function, Intrinsic, Op, Rep};

/// The most operations that both sides have together, and the most values that differ between them.
const MOST_SPECULATED: usize = 2;
const MOST_SELECTED: usize = 2;

pub(crate) fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    for id in function.blocks.keys().rev() {
        let Some((test, yes, no)) = two_ways(&function.blocks[id].exit.kind) else { continue };
        let sides = [yes, no].map(|side| &function.blocks[side]);
        if ![yes, no].iter().all(|&side| cfg.predecessors[side].len() == 1)
            || !is_cheap(sides, function)
        {
            continue;
        }
        let [mut yes, mut no] = [yes, no].map(|side| std::mem::take(&mut function.blocks[side]));
        let Exit { args: tested, span, .. } = std::mem::take(&mut function.blocks[id].exit);
        function.blocks[id].insts.extend(yes.insts.drain(..).chain(no.insts.drain(..)));
        let condition =
            test.map_or(tested[0], |test| function.push(id, test, &tested, Rep::Bool, span));
        for (chosen, &other) in
            yes.exit.args.iter_mut().zip(&no.exit.args).filter(|(a, b)| **a != **b)
        {
            *chosen = function.push(
                id,
                Op::Select,
                &[condition, *chosen, other],
                function.reps[other],
                span,
            );
        }
        function.blocks[id].exit = yes.exit;
    }
    super::tidy::reorder(function);
}

/// The test, unless the operand is the condition itself, and the blocks for true and false.
fn two_ways(kind: &ExitKind) -> Option<(Option<Op>, BlockId, BlockId)> {
    match kind {
        ExitKind::Branch(yes, no) => Some((None, *yes, *no)),
        ExitKind::Switch(cases) => {
            let (yes, no) = match &cases[..] {
                [below, yes, above] if below.target == above.target => (yes, below),
                [no, yes] => (yes, no),
                _ => return None,
            };
            Some((Some(Op::Within(yes.first, yes.last)), yes.target, no.target))
        }
        _ => None,
    }
    .filter(|(_, yes, no)| yes != no)
}

fn is_cheap([yes, no]: [&Block; 2], function: &Function) -> bool {
    use Intrinsic::*;
    let is_quick = |op| {
        matches!(op, Op::Intrinsic(IntAdd | IntSubtract | IntNegate | IntAnd | IntOr | IntXor))
    };
    let differing = || yes.exit.args.iter().zip(&no.exit.args).filter(|(a, b)| a != b);
    matches!(yes.exit.kind, ExitKind::Jump(_) | ExitKind::Return)
        && yes.exit.kind == no.exit.kind
        && yes.insts.len() + no.insts.len() <= MOST_SPECULATED
        && yes.insts.iter().chain(&no.insts).all(|inst| is_quick(inst.op))
        && differing().count() <= MOST_SELECTED
        && differing().all(|(&value, _)| function.reps[value] != Rep::Float)
}
