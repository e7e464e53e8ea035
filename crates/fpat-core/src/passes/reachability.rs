//! Finds the functions, constants and tags that the program still uses, and drops the rest.
//!
//! ```text
//! switch v0 { Dot => b1, Line => b2 }     jump b1()
//! b2(): tail call length v0         =>
//! def length ...                          (nothing builds a Line)
//! ```
//!
//! There are no indirect calls, so only what the roots call can run. An object exists only if such
//! code builds it or names it as a constant; C can only hand back what it was given. So the case
//! for any other tag is never taken. At `-O0` only [`compact`] runs, and every case stays.

use cranelift_entity::{EntityRef, SecondaryMap};
use fpat_match::Set;

use super::tidy;
use crate::ir::{Const, ExitKind, FuncId, Function, Op, Rep, Static, StaticId, Tag};
use crate::world::World;

/// A closure that dies can take others with it; this many layers are followed.
const ROUNDS: usize = 4;

struct Used {
    functions: Vec<FuncId>,
    statics: SecondaryMap<StaticId, bool>,
    tags: Set,
}

/// Drops the cases for tags that are never built, and gives the functions that are still reachable,
/// in order.
pub(crate) fn prune(world: &mut World) -> Vec<FuncId> {
    let mut used = find(world);
    for _ in 0..ROUNDS {
        if used.tags == world.live_tags {
            break;
        }
        used.functions
            .iter()
            .for_each(|&id| drop_dead_cases(&mut world.program.functions[id], &used.tags));
        world.live_tags = used.tags;
        used = find(world);
    }
    used.functions
}

fn drop_dead_cases(function: &mut Function, live: &Set) {
    let mut changed = false;
    for block in function.blocks.values_mut() {
        let ExitKind::Switch(cases) = &mut block.exit.kind else { continue };
        let before = cases.len();
        let is_on_tag = function.reps[block.exit.args[0]] == Rep::Word;
        cases.retain(|case| !is_on_tag || live.meets(case.first, case.last));
        changed |= cases.len() != before;
    }
    if changed {
        tidy::run(function);
    }
}

fn find(world: &World) -> Used {
    let program = &world.program;
    let functions = reachable_functions(world);
    let mut built = Built::default();
    for inst in functions.iter().flat_map(|&id| program.functions[id].insts()) {
        match inst.op {
            Op::Const(constant) => built.note(constant),
            Op::New(tag) | Op::NewMutable(tag) => built.tags.push(tag),
            _ => {}
        }
    }
    // A static refers only to earlier ones, so one walk from the last finds them all.
    for (id, value) in program.statics.iter().rev() {
        if built.statics[id]
            && let Static::Object(tag, fields) = value
        {
            built.tags.push(*tag);
            fields.iter().for_each(|&field| built.note(field));
        }
    }
    // The runtime makes values of the predefined tags.
    let predefined = (0, Tag::LAST_CELL.0.into());
    let tags = built.tags.iter().map(|tag| (tag.0.into(), tag.0.into())).chain([predefined]);
    Used { functions, tags: tags.collect(), statics: built.statics }
}

/// The values that reachable code makes.
#[derive(Default)]
struct Built {
    statics: SecondaryMap<StaticId, bool>,
    tags: Vec<Tag>,
}

impl Built {
    fn note(&mut self, constant: Const) {
        match constant {
            Const::Static(id) => self.statics[id] = true,
            Const::Atom(tag) => self.tags.push(tag),
            Const::Raw(..) | Const::Boxed(..) => {}
        }
    }
}

/// In order.
fn reachable_functions(world: &World) -> Vec<FuncId> {
    let functions = &world.program.functions;
    let mut is_reached = SecondaryMap::<FuncId, bool>::new();
    let mut pending = Vec::from_iter(world.roots());
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(functions[id].callees());
        }
    }
    functions.keys().filter(|&id| is_reached[id]).collect()
}

/// Removes what is unused and numbers the rest afresh.
pub(crate) fn compact(world: &mut World) {
    let used = find(world);
    let static_ids = keep_statics(world, &used.statics);
    let function_ids = keep_functions(world, &used.functions);
    let program = &mut world.program;
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for inst in &mut block.insts {
            if let Op::Const(constant) = &mut inst.op {
                renumber(constant, &static_ids);
            }
        }
        block.redirect_calls(|callee| function_ids[callee]);
    }
    program.entry = function_ids[program.entry];
    program.exports.iter_mut().for_each(|(_, entry)| *entry = function_ids[*entry]);
}

/// Gives the new constant for each static that is kept.
fn keep_statics(
    world: &mut World,
    is_used: &SecondaryMap<StaticId, bool>,
) -> SecondaryMap<StaticId, Const> {
    let mut ids = SecondaryMap::with_default(Const::NULL);
    for (id, mut value) in world.take_statics().into_iter().filter(|&(id, _)| is_used[id]) {
        if let Static::Object(_, fields) = &mut value {
            fields.iter_mut().for_each(|field| renumber(field, &ids));
        }
        ids[id] = world.intern(value);
    }
    ids
}

fn renumber(constant: &mut Const, ids: &SecondaryMap<StaticId, Const>) {
    if let Const::Static(id) = *constant {
        *constant = ids[id];
    }
}

/// Gives the new number of each function that is kept.
fn keep_functions(world: &mut World, used: &[FuncId]) -> SecondaryMap<FuncId, FuncId> {
    let mut functions = std::mem::take(&mut world.program.functions);
    let roles = std::mem::take(&mut world.roles);
    let proves_nothing = std::mem::take(&mut world.proves_nothing);
    let mut ids = SecondaryMap::with_default(FuncId::new(0));
    for &id in used {
        ids[id] = world.program.functions.push(std::mem::take(&mut functions[id]));
        world.roles[ids[id]] = roles[id];
        world.proves_nothing[ids[id]] = proves_nothing[id];
    }
    ids
}
