//! Scalar replacement across blocks: where every edge passes a freshly built box or object, it
//! passes the parts instead.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Form, Usage, forms, usages};
use crate::ir::{BlockId, ExitKind, Function, Value};
use crate::world::World;

pub(crate) fn run(function: &mut Function, world: &World) -> bool {
    let params = || function.blocks.values().skip(1).flat_map(|block| &block.params).copied();
    if params().next().is_none() {
        return false;
    }
    let forms = forms(function, world, |_, _| Form::Opaque);
    if params().all(|param| forms[param] == Form::Opaque) {
        return false;
    }
    let usages = usages(function);
    let mut is_shared = SecondaryMap::<Value, bool>::new();
    for block in function.blocks.values() {
        let ExitKind::Jump(target) = block.exit.kind else { continue };
        for (&param, &arg) in function.blocks[target].params.iter().zip(&block.exit.args) {
            is_shared[param] |= usages[arg].contains(Usage::KEPT);
        }
    }
    // An object that is needed whole before the jump would be built twice.
    let chosen = |param: &Value| match forms[*param] {
        form @ Form::Object(_) if usages[*param].contains(Usage::OPENED) && !is_shared[*param] => {
            form
        }
        form @ Form::Boxed(_) => form,
        _ => Form::Opaque,
    };
    let mut splits = SecondaryMap::<BlockId, Vec<Form>>::new();
    for (id, block) in &function.blocks {
        if block.params.iter().any(|param| chosen(param) != Form::Opaque) {
            splits[id] = block.params.iter().map(chosen).collect();
        }
    }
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
