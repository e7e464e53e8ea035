//! Keeps a top-level `var` in its global, where lowering gave it a cell that the global points to.
//!
//! ```text
//! v1 = New IntCell v0                     SetGlobal(count) v0
//! SetGlobal(count) v1                     ...
//! ...                               =>    v3 = GetGlobal(count)
//! v2 = GetGlobal(count)
//! v3 = Load v2
//! ```
//!
//! The cell is reached only through the global, and only to be read or written, so nothing can tell
//! that it is gone. A cell that holds a word stays: other passes take it that a word in a global
//! lives for ever.

use std::cell::LazyCell;

use cranelift_entity::SecondaryMap;

use crate::analysis::{Definitions, use_counts};
use crate::ir::{Function, GlobalId, Op, Rep, Value};
use crate::world::World;

pub(crate) fn run(world: &mut World) {
    let mut contents = SecondaryMap::<GlobalId, Option<Rep>>::new();
    let mut must_stay = SecondaryMap::<GlobalId, bool>::new();
    for function in world.program.functions.values() {
        note_settings(function, &mut contents, &mut must_stay);
    }
    if contents.values().all(Option::is_none) {
        return;
    }
    for function in world.program.functions.values() {
        note_escapes(function, &contents, &mut must_stay);
    }
    for (global, rep) in &mut world.program.globals {
        if let Some(content) = contents[global].filter(|_| !must_stay[global]) {
            *rep = content;
            world.is_variable[global] = true;
        }
    }
    for function in world.program.functions.values_mut() {
        remove_cells(function, &world.is_variable);
    }
}

/// Finds the globals that are only set to a fresh cell with a raw value, which has no other use.
fn note_settings(
    function: &Function,
    contents: &mut SecondaryMap<GlobalId, Option<Rep>>,
    must_stay: &mut SecondaryMap<GlobalId, bool>,
) {
    let definitions = LazyCell::new(|| Definitions::new(function));
    let uses = LazyCell::new(|| use_counts(function));
    for inst in function.insts() {
        let Op::SetGlobal(global) = inst.op else { continue };
        let made = definitions.inst(inst.args[0]).filter(|_| uses[inst.args[0]] == 1);
        let cell = made.filter(|made| matches!(made.op, Op::New(tag) if tag.is_cell()));
        match cell.map(|cell| function.reps[cell.args[0]]) {
            Some(rep) if rep != Rep::Word && *contents[global].get_or_insert(rep) == rep => {}
            _ => must_stay[global] = true,
        }
    }
}

/// Finds the globals whose word is used as anything but the address of a load or a store.
fn note_escapes(
    function: &Function,
    contents: &SecondaryMap<GlobalId, Option<Rep>>,
    must_stay: &mut SecondaryMap<GlobalId, bool>,
) {
    let sources = sources(function);
    let mut escapes =
        |value: &Value| sources[*value].into_iter().for_each(|it| must_stay[it] = true);
    for block in function.blocks.values() {
        for inst in &block.insts {
            let accessed = match inst.op {
                Op::Load => Some(function.reps[inst.result()]),
                Op::Store(0) => Some(function.reps[inst.args[1]]),
                _ => None,
            };
            let is_access = accessed.is_some_and(|rep| {
                sources[inst.args[0]].is_some_and(|global| contents[global] == Some(rep))
            });
            inst.args[usize::from(is_access)..].iter().for_each(&mut escapes);
        }
        block.exit.args.iter().for_each(&mut escapes);
    }
}

/// The global from which each value is read.
fn sources(function: &Function) -> SecondaryMap<Value, Option<GlobalId>> {
    let reads = function.insts().filter_map(|inst| match inst.op {
        Op::GetGlobal(global) => Some((inst.result(), Some(global))),
        _ => None,
    });
    reads.collect()
}

fn remove_cells(function: &mut Function, is_variable: &SecondaryMap<GlobalId, bool>) {
    let sources = sources(function);
    let variable = |cell: Value| sources[cell].filter(|&global| is_variable[global]);
    let mut first_values = SecondaryMap::<Value, Option<Value>>::new();
    for block in function.blocks.values_mut() {
        block.insts.retain_mut(|inst| {
            match inst.op {
                Op::GetGlobal(global) => return !is_variable[global],
                // `dead_code` removes the cell.
                Op::New(tag) if tag.is_cell() => first_values[inst.result()] = Some(inst.args[0]),
                Op::SetGlobal(global) if is_variable[global] => {
                    inst.args[0] = first_values[inst.args[0]].expect("it was set to a fresh cell");
                }
                Op::Load | Op::Store(_) if let Some(global) = variable(inst.args[0]) => {
                    let is_read = inst.op == Op::Load;
                    inst.op = if is_read { Op::GetGlobal(global) } else { Op::SetGlobal(global) };
                    inst.args.remove(0);
                }
                _ => {}
            }
            true
        });
    }
}
