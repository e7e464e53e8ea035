//! Scalar replacement of objects with mutable fields: where one never escapes, each field that is
//! used becomes a cell, which `promote_cells` then puts in a register.
//!
//! ```text
//! v2 = NewMutable Counter v0, v1          v4 = New IntCell v1
//! Set(1, 7) v2, 5                   =>    Store(0) v4, 5
//! v3: Int = Get(1, 7) v2                  v3: Int = Load v4
//! ```
//!
//! No other code has the object's address, and nothing compares it. So all that a run can tell of
//! it is the last value written to each field, and a cell that is made in its place keeps that.
//! Reads of its immutable fields and tests of its tag have been folded by `simplify`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ir::{Function, Inst, Op, Rep, Tag, Value, Values};

struct Object {
    first_values: Values,
    /// The cell for each field that is read or written, by the field's index.
    cells: BTreeMap<u32, Option<Value>>,
}

pub(crate) fn run(function: &mut Function) -> bool {
    let mut objects = private_objects(function);
    if objects.is_empty() {
        return false;
    }
    // Blocks stand in reverse post-order, so an object is met before its uses.
    for block in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            match inst.op {
                Op::NewMutable(_) if let Some(object) = objects.get_mut(&inst.result()) => {
                    for (&index, cell) in &mut object.cells {
                        let first = object.first_values[index as usize];
                        let make = Op::New(Tag::of_cell(function.reps[first]));
                        let address = *cell.insert(function.reps.push(Rep::Word));
                        block.insts.push(Inst::new(make, &[first], address, inst.span));
                    }
                    continue;
                }
                Op::Get(slot) | Op::Set(slot) if let Some(object) = objects.get(&inst.args[0]) => {
                    inst.op = if inst.op == Op::Get(slot) { Op::Load } else { Op::Store(0) };
                    inst.args[0] = object.cells[&slot.index].expect("the object has been made");
                }
                _ => {}
            }
            block.insts.push(inst);
        }
    }
    true
}

/// The objects that are made here, and used only to read and write their mutable fields.
fn private_objects(function: &Function) -> FxHashMap<Value, Object> {
    let made = function.insts().filter(|inst| matches!(inst.op, Op::NewMutable(_)));
    let object = |inst: &Inst| Object { first_values: inst.args.clone(), cells: BTreeMap::new() };
    let mut objects: FxHashMap<_, _> = made.map(|inst| (inst.result(), object(inst))).collect();
    if objects.is_empty() {
        return objects;
    }
    for block in function.blocks.values() {
        for inst in &block.insts {
            let is_access = note_access(inst, function, &mut objects);
            for escaping in &inst.args[usize::from(is_access)..] {
                objects.remove(escaping);
            }
        }
        for escaping in &block.exit.args {
            objects.remove(escaping);
        }
    }
    objects
}

/// Says whether the instruction reads or writes a field of one of the objects.
fn note_access(inst: &Inst, function: &Function, objects: &mut FxHashMap<Value, Object>) -> bool {
    let (slot, value) = match inst.op {
        Op::Get(slot) => (slot, inst.result()),
        Op::Set(slot) => (slot, inst.args[1]),
        _ => return false,
    };
    let Some(object) = objects.get_mut(&inst.args[0]) else { return false };
    // Code that a test rules out may ask for a field that the object does not have.
    let first = object.first_values.get(slot.index as usize);
    let has_field = first.is_some_and(|&first| function.reps[first] == function.reps[value]);
    if has_field {
        object.cells.insert(slot.index, None);
    }
    has_field
}
