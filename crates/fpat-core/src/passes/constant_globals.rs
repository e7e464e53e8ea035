//! Replaces each read of a global that is always set to one constant.
//!
//! ```text
//! v0 = 10                                 v0 = 10
//! SetGlobal(limit) v0               =>    SetGlobal(limit) v0
//! ...                                     ...
//! v1 = GetGlobal(limit)                   v1 = 10
//! ```
//!
//! A global is never read before it is set: where that could happen, the code tests the global's
//! flag first, and throws. Only the flags themselves are read early, so no `Bool` is replaced.

use std::cell::LazyCell;

use cranelift_entity::SecondaryMap;

use crate::analysis::Definitions;
use crate::ir::{Const, FuncId, GlobalId, Op, Program, Rep};
use crate::world::World;

/// What a global is set to. Jump threading copies an initialiser for each way into it, so there may
/// be several places.
#[derive(Clone, Copy, Default, PartialEq)]
enum Setting {
    #[default]
    Never,
    Always(Const),
    Varies,
}

/// Gives the functions that it changed.
pub(crate) fn run(world: &mut World) -> Vec<FuncId> {
    let settings = settings(&world.program);
    let mut changed = Vec::new();
    for (id, function) in &mut world.program.functions {
        for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::GetGlobal(global) = inst.op
                && let Setting::Always(constant) = settings[global]
                && !may_be_flag(constant)
            {
                inst.op = Op::Const(constant);
                changed.push(id);
            }
        }
    }
    changed.dedup();
    changed
}

fn may_be_flag(constant: Const) -> bool {
    constant.rep() == Rep::Bool
}

fn settings(program: &Program) -> SecondaryMap<GlobalId, Setting> {
    let mut settings = SecondaryMap::new();
    for function in program.functions.values() {
        // Few functions set a global.
        let definitions = LazyCell::new(|| Definitions::new(function));
        for inst in function.insts() {
            let Op::SetGlobal(global) = inst.op else { continue };
            let here = definitions.constant(inst.args[0]).map_or(Setting::Varies, Setting::Always);
            let agrees = [Setting::Never, here].contains(&settings[global]);
            settings[global] = if agrees { here } else { Setting::Varies };
        }
    }
    settings
}
