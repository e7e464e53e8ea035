//! What a function does with each value.

use cranelift_entity::SecondaryMap;

use crate::ir::{ExitKind, Function, Op, Value};

/// A set of kinds of use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage(u8);

impl Usage {
    /// A field is read.
    pub const OPENED: Self = Self(1);
    /// It is unboxed, compared or switched on.
    pub const TESTED: Self = Self(2);
    /// It is an argument of a call.
    pub const PASSED: Self = Self(4);
    /// It is stored, or needed whole in another way. Returning it does not count.
    pub const KEPT: Self = Self(8);

    pub fn contains(self, kind: Self) -> bool {
        self.0 & kind.0 != 0
    }
}

/// A value that is passed to a block is also opened, tested or passed wherever that block's
/// parameter is.
pub(crate) fn usages(function: &Function) -> SecondaryMap<Value, Usage> {
    let mut usages = SecondaryMap::<Value, Usage>::with_capacity(function.reps.len());
    for block in function.blocks.values().rev() {
        let on_exit = match block.exit.kind {
            ExitKind::Jump(target) => {
                for (&param, &arg) in function.blocks[target].params.iter().zip(&block.exit.args) {
                    usages[arg].0 |= usages[param].0 & !Usage::KEPT.0;
                }
                Usage::default()
            }
            ExitKind::Return => Usage::default(),
            ExitKind::Branch(..) | ExitKind::Switch(_) => Usage::TESTED,
            ExitKind::TailCall(_) => Usage::PASSED,
            _ => Usage::KEPT,
        };
        block.exit.args.iter().for_each(|&arg| usages[arg].0 |= on_exit.0);
        for inst in &block.insts {
            let kind = match inst.op {
                Op::Field(_) | Op::Unpack => Usage::OPENED,
                Op::Unbox | Op::Identical => Usage::TESTED,
                Op::Equal => Usage(Usage::TESTED.0 | Usage::KEPT.0),
                Op::Call(_) => Usage::PASSED,
                _ => Usage::KEPT,
            };
            inst.args.iter().for_each(|&arg| usages[arg].0 |= kind.0);
        }
    }
    usages
}
