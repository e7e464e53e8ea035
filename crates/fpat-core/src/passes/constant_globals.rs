//! Replaces each read of a global that is always set to one constant.

use cranelift_entity::SecondaryMap;

use crate::analysis::Definitions;
use crate::ir::{Const, FuncId, GlobalId, Op, Rep};
use crate::world::World;

/// Gives the functions that it changed.
pub(crate) fn run(world: &mut World) -> Vec<FuncId> {
    // Jump threading copies an initialiser for each way into it, so a global may be set in several
    // places.
    let mut values = SecondaryMap::<GlobalId, Option<Option<Const>>>::new();
    for function in world.program.functions.values() {
        let mut sets =
            function.insts().filter(|inst| matches!(inst.op, Op::SetGlobal(_))).peekable();
        let Some(definitions) = sets.peek().map(|_| Definitions::new(function)) else { continue };
        for inst in sets {
            // A `Bool` may be the flag that guards another global, and flags are read before they
            // are set.
            if let Op::SetGlobal(global) = inst.op {
                let value = definitions
                    .constant(inst.args[0])
                    .filter(|constant| constant.rep() != Rep::Bool);
                values[global] =
                    Some(value.filter(|_| values[global].is_none_or(|other| other == value)));
            }
        }
    }
    let mut changed = Vec::new();
    for (id, function) in &mut world.program.functions {
        for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::GetGlobal(global) = inst.op
                && let Some(Some(constant)) = values[global]
            {
                inst.op = Op::Const(constant);
                changed.push(id);
            }
        }
    }
    changed.dedup();
    changed
}
