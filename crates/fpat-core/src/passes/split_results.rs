//! Returns tuples, small records and boxes in registers: a function that always builds its result
//! gives the parts, and its callers build the whole only if they need it.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Form, Usage, components, forms, usages};
use crate::ir::{ExitKind, FuncId, Function, Inst, Rep, ShapeKind};
use crate::world::World;

/// More would not fit the result registers.
const MOST_RESULTS: usize = 6;

type Results = SecondaryMap<FuncId, Vec<Form>>;

/// Gives the functions that it changed. Those that reach each other by tail calls get the same
/// forms, so those calls stay.
pub(crate) fn run(world: &mut World) -> Vec<FuncId> {
    let mut results = infer(world);
    for (id, function) in &world.program.functions {
        for form in &mut results[id] {
            // A list is better built in place, by tail recursion modulo its constructor.
            if matches!(*form, Form::Unseen)
                || matches!(*form, Form::Object(tag) if world.program.shape(tag).kind == ShapeKind::List)
            {
                *form = Form::Opaque;
            }
        }
        if parts(function, &results[id], world).len() > MOST_RESULTS {
            results[id].fill(Form::Opaque);
        }
    }
    let is_split = |id: FuncId| results[id].iter().any(|&form| form != Form::Opaque);
    let functions = &world.program.functions;
    let changed: Vec<_> = functions
        .keys()
        .filter(|&id| is_split(id) || functions[id].callees().any(is_split))
        .collect();
    let old: Vec<_> = functions.values().map(|function| function.results.clone()).collect();
    for &id in &changed {
        let mut function = std::mem::take(&mut world.program.functions[id]);
        for block in function.blocks.keys() {
            if let Some(callee) = function.blocks[block]
                .exit
                .kind
                .tail_callee()
                .filter(|&to| results[to] != results[id])
            {
                function.demote_tail_call(block, &old[callee.as_u32() as usize]);
            }
            for inst in std::mem::take(&mut function.blocks[block].insts) {
                let insts = receive_parts(inst, &mut function, &results, world);
                function.blocks[block].insts.extend(insts);
            }
            if function.blocks[block].exit.kind == ExitKind::Return {
                let args = std::mem::take(&mut function.blocks[block].exit.args);
                function.blocks[block].exit.args =
                    Form::split_all(&mut function, block, &args, &results[id], world);
            }
        }
        function.results = parts(&function, &results[id], world).into();
        world.program.functions[id] = function;
    }
    changed
}

fn parts(function: &Function, forms: &[Form], world: &World) -> Vec<Rep> {
    function.results.iter().zip(forms).flat_map(|(&rep, form)| form.parts(rep, world)).collect()
}

/// A call that takes parts, then what rebuilds its former results.
fn receive_parts(
    mut inst: Inst,
    function: &mut Function,
    results: &Results,
    world: &World,
) -> Vec<Inst> {
    let mut insts = Vec::new();
    if let Some(callee) = inst.callee() {
        for (whole, form) in std::mem::take(&mut inst.results).into_iter().zip(&results[callee]) {
            let (parts, rebuilt) = form.rebuild(function, whole, inst.span, world);
            inst.results.extend(parts);
            insts.extend(rebuilt);
        }
    }
    insts.insert(0, inst);
    insts
}

fn infer(world: &World) -> Results {
    let mut results = Results::new();
    for (id, function) in &world.program.functions {
        results[id] = function
            .results
            .iter()
            .map(|&rep| if rep == Rep::Word { Form::Unseen } else { Form::Opaque })
            .collect();
    }
    world.roots().for_each(|root| results[root].fill(Form::Opaque));
    for group in components(&world.program, Function::callees) {
        let is_cyclic = group.len() > 1
            || world.program.functions[group[0]].callees().any(|callee| callee == group[0]);
        loop {
            let mut changed = false;
            for &id in group.iter().rev() {
                if results[id].iter().any(|&form| form != Form::Opaque) {
                    let found = returned(id, &results, world);
                    changed |= std::mem::replace(&mut results[id], found) != results[id];
                }
            }
            if !changed || !is_cyclic {
                break;
            }
        }
    }
    results
}

fn returned(id: FuncId, results: &Results, world: &World) -> Vec<Form> {
    let function = &world.program.functions[id];
    let (forms, usages) =
        (forms(function, world, |callee, index| results[callee][index]), usages(function));
    let mut found = results[id].clone();
    for block in function.blocks.values() {
        for (index, joined) in found.iter_mut().enumerate() {
            *joined = joined.join(match block.exit.kind {
                ExitKind::TailCall(callee) => results[callee][index],
                ExitKind::Return => {
                    match (forms[block.exit.args[index]], usages[block.exit.args[index]]) {
                        // An object that is also stored would be built twice.
                        (Form::Object(tag), usage)
                            if usage.contains(Usage::KEPT) && !world.program.is_atom(tag) =>
                        {
                            Form::Opaque
                        }
                        (form, _) => form,
                    }
                }
                _ => Form::Unseen,
            });
        }
    }
    found
}
