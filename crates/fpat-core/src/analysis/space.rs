//! Safety for space: the optimiser must not make a program's live data grow without bound.
//!
//! A word that is held longer than the source holds it keeps all that it reaches alive. That does
//! no harm over straight code, which allocates a bounded number of objects. It does over a *long
//! step*, which is a call or a loop. That may hang any amount on a cell that the word reaches, or
//! recurse, with as much again held in each frame.
//!
//! So a pass may hold a word over a long step only if that keeps nothing more alive, as when it is
//! the field of an object that was held. Fusion, which must hold a builder's arguments while its
//! list is used, may also do so where the step can neither link objects nor come back to the same
//! place. What is held was then all live a moment before, and is held only once.

use std::cell::LazyCell;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Cfg, Definitions, count_calls};
use crate::ir::{BlockId, ExitKind, Function, Intrinsic, Op, Rep, Value};

/// For each block, the most long steps on a path to its start that takes no back edge. One lies
/// between a point and another that it dominates just if this number has grown between them.
pub(crate) fn long_steps_before(function: &Function, cfg: &Cfg) -> SecondaryMap<BlockId, u32> {
    let mut steps = SecondaryMap::<BlockId, u32>::with_capacity(function.blocks.len());
    for (id, block) in &function.blocks {
        steps[id] += u32::from(cfg.is_loop_header(id));
        let after = steps[id] + count_calls(&block.insts);
        for next in block.exit.kind.successors().filter(|&next| next > id) {
            steps[next] = steps[next].max(after);
        }
        // The edge to a handler stands for all that runs under it.
        if let ExitKind::Try { handler, .. } = block.exit.kind {
            steps[handler] = after + 1;
        }
    }
    steps
}

/// Whether the function's own code may make a cell, a mutable field or an array that is older than
/// its call point to an object.
pub(crate) fn links_objects(function: &Function) -> bool {
    let definitions = LazyCell::new(|| Definitions::new(function));
    let made_by = |value: Value| definitions.inst(value).map(|inst| inst.op);
    let may_be_old = |place: Value| {
        !matches!(
            made_by(place),
            Some(Op::New(_) | Op::NewMutable(_) | Op::Intrinsic(Intrinsic::ArrayNew))
        )
    };
    let may_be_object = |value: Value| {
        function.reps[value] == Rep::Word && !matches!(made_by(value), Some(Op::Box | Op::Const(_)))
    };
    function.insts().any(|inst| match (inst.op, &inst.args[..]) {
        (Op::Store(_) | Op::Set(_) | Op::Intrinsic(Intrinsic::ArraySet), &[place, .., stored]) => {
            may_be_old(place) && may_be_object(stored)
        }
        (op, _) => op == Op::Intrinsic(Intrinsic::ArrayCopy),
    })
}

/// Where one value is live. Handlers are not counted, so it may be live in more places.
pub(crate) struct LiveRange {
    /// For each block, how many of its instructions and its exit start with the value still needed.
    lengths: FxHashMap<BlockId, usize>,
}

impl LiveRange {
    pub fn new(function: &Function, cfg: &Cfg, value: Value) -> Self {
        let mut lengths = FxHashMap::default();
        for (id, block) in &function.blocks {
            let operands = block.insts.iter().map(|inst| &inst.args).chain([&block.exit.args]);
            if let Some((last, _)) = operands.enumerate().filter(|it| it.1.contains(&value)).last()
            {
                lengths.insert(id, last + 1);
            }
        }
        let mut pending: Vec<_> = lengths.keys().copied().collect();
        while let Some(block) = pending.pop() {
            if function.blocks[block].definitions().any(|defined| defined == value) {
                continue;
            }
            for &from in &cfg.predecessors[block] {
                if lengths.insert(from, usize::MAX).is_none() {
                    pending.push(from);
                }
            }
        }
        Self { lengths }
    }

    /// Whether the value is used by the instruction at `index`, or after it.
    pub fn reaches(&self, block: BlockId, index: usize) -> bool {
        self.lengths.get(&block).is_some_and(|&length| index < length)
    }
}
