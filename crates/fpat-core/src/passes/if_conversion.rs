//! If-conversion: computes both sides of a tiny choice and selects one, where a branch could be
//! mispredicted.
//!
//! ```text
//! b0(v0: Bool, v1: Int):                b0(v0: Bool, v1: Int):
//!   branch v0 b1 b2                       v2 = IntNegate v1
//! b1():                                   v3 = Select v0, v2, v1
//!   v2 = IntNegate v1             =>      return v3
//!   return v2
//! b2():
//!   return v1
//! ```
//!
//! Both sides run whatever the test says, so they may hold only arithmetic that is defined on every
//! operand. A field read or a division may rely on the test, and keeps its branch.

use super::tidy;
use crate::analysis::Cfg;
use crate::ir::{Block, BlockId, Exit, ExitKind, Function, Intrinsic, Op, Rep};

/// The most operations that both sides have together, and the most values that differ between them.
const MOST_SPECULATED: usize = 2;
const MOST_SELECTED: usize = 2;

/// An exit with two targets.
struct Choice {
    /// What makes a condition of the exit's operand, unless it is one.
    test: Option<Op>,
    yes: BlockId,
    no: BlockId,
}

pub(crate) fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    for id in function.blocks.keys().rev() {
        if let Some(choice) = Choice::of(&function.blocks[id].exit.kind)
            && choice.is_convertible(function, &cfg)
        {
            choice.convert(function, id);
        }
    }
    tidy::reorder(function);
}

impl Choice {
    fn of(kind: &ExitKind) -> Option<Self> {
        let choice = match *kind {
            ExitKind::Branch(yes, no) => Self { test: None, yes, no },
            ExitKind::Switch(ref cases) => {
                let (yes, no) = match cases[..] {
                    [below, yes, above] if below.target == above.target => (yes, below),
                    [no, yes] => (yes, no),
                    _ => return None,
                };
                Self { test: Some(Op::Within(yes.first, yes.last)), yes: yes.target, no: no.target }
            }
            _ => return None,
        };
        (choice.yes != choice.no).then_some(choice)
    }

    fn is_convertible(&self, function: &Function, cfg: &Cfg) -> bool {
        let yes = &function.blocks[self.yes];
        let no = &function.blocks[self.no];
        cfg.has_one_predecessor(self.yes)
            && cfg.has_one_predecessor(self.no)
            && go_on_alike(yes, no)
            && can_both_run(yes, no)
            && differ_in_few_words(yes, no, function)
    }

    /// Moves both sides into block `id`, which makes the choice.
    fn convert(&self, function: &mut Function, id: BlockId) {
        let mut yes = std::mem::take(&mut function.blocks[self.yes]);
        let no = std::mem::take(&mut function.blocks[self.no]);
        let Exit { args: tested, span, .. } = std::mem::take(&mut function.blocks[id].exit);
        function.blocks[id].insts.extend(yes.insts.into_iter().chain(no.insts));
        let condition =
            self.test.map_or(tested[0], |test| function.push(id, test, &tested, Rep::Bool, span));
        for (chosen, &other) in yes.exit.args.iter_mut().zip(&no.exit.args) {
            if *chosen != other {
                let rep = function.reps[other];
                *chosen = function.push(id, Op::Select, &[condition, *chosen, other], rep, span);
            }
        }
        function.blocks[id].exit = yes.exit;
    }
}

/// Whether both return, or both jump to one block.
fn go_on_alike(yes: &Block, no: &Block) -> bool {
    matches!(yes.exit.kind, ExitKind::Jump(_) | ExitKind::Return) && yes.exit.kind == no.exit.kind
}

fn can_both_run(yes: &Block, no: &Block) -> bool {
    yes.insts.len() + no.insts.len() <= MOST_SPECULATED
        && yes.insts.iter().chain(&no.insts).all(|inst| inst.op.is_total() && is_quick(inst.op))
}

fn is_quick(op: Op) -> bool {
    use Intrinsic::*;
    matches!(op, Op::Intrinsic(IntAdd | IntSubtract | IntNegate | IntAnd | IntOr | IntXor))
}

/// x86-64 has no conditional move for a `Float`.
fn differ_in_few_words(yes: &Block, no: &Block, function: &Function) -> bool {
    let differing = || yes.exit.args.iter().zip(&no.exit.args).filter(|(a, b)| a != b);
    differing().count() <= MOST_SELECTED
        && differing().all(|(&value, _)| function.reps[value] != Rep::Float)
}
