//! Finds the functions, constants and tags that the program still uses, and drops the rest.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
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
        cases.retain(|case| {
            function.reps[block.exit.args[0]] != Rep::Word || live.meets(case.first, case.last)
        });
        changed |= cases.len() != before;
    }
    if changed {
        tidy::run(function);
    }
}

fn find(world: &World) -> Used {
    let program = &world.program;
    let (mut is_reached, mut pending) =
        (SecondaryMap::<FuncId, bool>::new(), Vec::from_iter(world.roots()));
    let (mut statics, mut tags) = (SecondaryMap::new(), vec![(0, Tag::LAST_CELL.0.into())]);
    let mut note_tag = |tag: Tag| tags.push((tag.0.into(), tag.0.into()));
    let mut atoms = Vec::new();
    let mut note = |constant: Const, statics: &mut SecondaryMap<StaticId, bool>| match constant {
        Const::Static(id) => statics[id] = true,
        Const::Atom(tag) => atoms.push(tag),
        _ => {}
    };
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut is_reached[id], true) {
            continue;
        }
        pending.extend(program.functions[id].callees());
        for inst in program.functions[id].insts() {
            match inst.op {
                Op::Const(constant) => note(constant, &mut statics),
                Op::New(tag) => note_tag(tag),
                _ => {}
            }
        }
    }
    for (id, value) in program.statics.iter().rev() {
        if let (true, Static::Object(tag, fields)) = (statics[id], value) {
            note_tag(*tag);
            fields.iter().for_each(|&field| note(field, &mut statics));
        }
    }
    atoms.into_iter().for_each(note_tag);
    let functions = program.functions.keys().filter(|&id| is_reached[id]).collect();
    Used { functions, statics, tags: tags.into_iter().collect() }
}

/// Removes what is unused and numbers the rest afresh.
pub(crate) fn compact(world: &mut World) {
    let used = find(world);
    let mut static_ids = SecondaryMap::with_default(Const::NULL);
    let renamed = |constant: &mut Const, ids: &SecondaryMap<StaticId, Const>| {
        if let Const::Static(id) = *constant {
            *constant = ids[id];
        }
    };
    for (id, mut value) in world.take_statics().into_iter().filter(|(id, _)| used.statics[*id]) {
        if let Static::Object(_, fields) = &mut value {
            fields.iter_mut().for_each(|field| renamed(field, &static_ids));
        }
        static_ids[id] = world.intern(value);
    }
    let (program, roles) = (&mut world.program, std::mem::take(&mut world.roles));
    let mut function_ids = SecondaryMap::with_default(FuncId::new(0));
    let mut functions = PrimaryMap::new();
    for &id in &used.functions {
        function_ids[id] = functions.push(std::mem::take(&mut program.functions[id]));
        world.roles[function_ids[id]] = roles[id];
    }
    for block in
        functions.values_mut().flat_map(|function: &mut Function| function.blocks.values_mut())
    {
        for inst in &mut block.insts {
            match &mut inst.op {
                Op::Const(constant) => renamed(constant, &static_ids),
                Op::Call(callee) => *callee = function_ids[*callee],
                _ => {}
            }
        }
        if let ExitKind::TailCall(callee) = &mut block.exit.kind {
            *callee = function_ids[*callee];
        }
    }
    program.functions = functions;
    program.entry = function_ids[program.entry];
    program.exports.iter_mut().for_each(|(_, entry)| *entry = function_ids[*entry]);
}
