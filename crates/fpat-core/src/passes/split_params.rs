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
//!
//! One such edge is enough where the block does nothing with the word but take a number out of it,
//! straight away. The other edges then take the number out themselves, just before the block would.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::{Form, Usage, forms, jumps, usages, use_counts};
use crate::ir::{BlockId, Effect, ExitKind, Function, Op, Rep, Value};
use crate::world::World;

/// How many instructions of a block are searched for the use of a parameter.
const SOON: usize = 16;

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
    let numbers = wrapped_numbers(function, &forms, world);
    if numbers.is_empty() && params().all(|param| forms[param] == Form::Opaque) {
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
        _ => numbers.get(&param).copied().unwrap_or(Form::Opaque),
    };
    for (id, block) in &function.blocks {
        if block.params.iter().any(|param| chosen(param) != Form::Opaque) {
            splits[id] = block.params.iter().map(chosen).collect();
        }
    }
    splits
}

/// The parameters that serve only to give a number at once, which some edge has just wrapped.
fn wrapped_numbers(
    function: &Function,
    forms: &SecondaryMap<Value, Form>,
    world: &World,
) -> FxHashMap<Value, Form> {
    let mut found = FxHashMap::default();
    let uses = std::cell::LazyCell::new(|| use_counts(function));
    for jump in jumps(function) {
        for (param, arg) in jump.bindings().filter(|&(param, _)| forms[param] == Form::Opaque) {
            let reader = match forms[arg] {
                Form::Boxed(_) => Op::Unbox,
                Form::Object(tag) if world.program.shape(tag).is_packed => Op::Unpack,
                _ => continue,
            };
            // A call may be what proves that the word holds a number.
            let insts = function.blocks[jump.target].insts.iter().take(SOON);
            let mut at_once = insts.take_while(|inst| inst.op.effect() != Effect::Writes);
            let is_read_at_once = at_once.any(|inst| {
                inst.op == reader
                    && inst.args[0] == param
                    && forms[arg].parts(Rep::Word, world) == [function.reps[inst.result()]]
            });
            if is_read_at_once && uses[param] == 1 {
                found.insert(param, forms[arg]);
            }
        }
    }
    found
}
