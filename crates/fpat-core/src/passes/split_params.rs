//! Scalar replacement across blocks: where every edge passes a freshly built box or object, it
//! passes the parts instead.
//!
//! ```text
//! b1():                                 b1():
//!   v2 = New Pair v0, v1                  v2 = New Pair v0, v1
//!   jump b3(v2)                           v6 = Field(0) v2
//! b3(v4: Word):                   =>      v7 = Field(1) v2
//!   v5 = Field(0) v4                      jump b3(v6, v7)
//!                                       b3(v8: Int, v9: Int):
//!                                         v4 = New Pair v8, v9
//!                                         v5 = Field(0) v4
//! ```
//!
//! Boxes and immutable objects have no identity, so a copy built from the same parts serves as
//! well. The gain comes when `simplify` folds each `Field` of a `New`, and both `New`s die.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Form, Usage, forms, jumps, usages};
use crate::ir::{BlockId, ExitKind, Function, Value};
use crate::world::World;

pub(crate) fn run(function: &mut Function, world: &World) -> bool {
    let splits = plan(function, world);
    for id in function.blocks.keys() {
        if !splits[id].is_empty() {
            Form::split_params(function, id, &splits[id], world);
        }
        if let ExitKind::Jump(target) = function.blocks[id].exit.kind
            && !splits[target].is_empty()
        {
            let args = std::mem::take(&mut function.blocks[id].exit.args);
            function.blocks[id].exit.args =
                Form::split_all(function, id, &args, &splits[target], world);
        }
    }
    splits.values().any(|forms| !forms.is_empty())
}

/// How to pass each parameter of a block; empty for a block that stays as it is.
fn plan(function: &Function, world: &World) -> SecondaryMap<BlockId, Vec<Form>> {
    let mut splits = SecondaryMap::new();
    let params = || function.blocks.values().skip(1).flat_map(|block| &block.params).copied();
    if params().next().is_none() {
        return splits;
    }
    let forms = forms(function, world, |_, _| Form::Opaque);
    if params().all(|param| forms[param] == Form::Opaque) {
        return splits;
    }
    let usages = usages(function);
    let is_opened = |param: Value| usages[param].contains(Usage::OPENED);
    // An object that is needed whole before the jump would be built twice.
    let mut is_needed_whole = SecondaryMap::<Value, bool>::new();
    for (param, arg) in jumps(function).flat_map(|jump| jump.bindings()) {
        is_needed_whole[param] |= usages[arg].contains(Usage::KEPT);
    }
    let chosen = |&param: &Value| match forms[param] {
        form @ Form::Object(_) if is_opened(param) && !is_needed_whole[param] => form,
        form @ Form::Boxed(_) => form,
        _ => Form::Opaque,
    };
    for (id, block) in &function.blocks {
        if block.params.iter().any(|param| chosen(param) != Form::Opaque) {
            splits[id] = block.params.iter().map(chosen).collect();
        }
    }
    splits
}
