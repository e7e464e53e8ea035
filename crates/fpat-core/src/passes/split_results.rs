//! Returns tuples, small records and boxes in registers: a function that always builds its result
//! gives the parts, and its callers build the whole only if they need it.
//!
//! ```text
//! def f: Word                             def f: Int, Int
//!   v2 = New Pair v0, v1            =>      return v0, v1
//!   return v2
//! ...                                     v4, v5 = Call f
//! v3 = Call f                             v3 = New Pair v4, v5
//! ```
//!
//! Such an object is immutable and has no identity, so the one that the caller builds is as good as
//! the callee's. The pass only takes the object apart and rebuilds it; `simplify` then cancels
//! those steps.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::analysis::{Form, Usage, components, forms, usages};
use crate::ir::{ExitKind, FuncId, Function, Inst, Rep, ShapeKind};
use crate::world::World;

/// More would not fit the result registers.
const MOST_RESULTS: usize = 6;

type Results = SecondaryMap<FuncId, Vec<Form>>;
type OldResults = PrimaryMap<FuncId, Vec<Rep>>;

/// Gives the functions that it changed. Those that reach each other by tail calls get the same
/// forms, so those calls stay.
pub(crate) fn run(world: &mut World) -> Vec<FuncId> {
    let mut results = infer(world);
    for (id, function) in &world.program.functions {
        for form in results[id].iter_mut().filter(|form| !is_worth_splitting(**form, world)) {
            *form = Form::Opaque;
        }
        let fits_in_registers = parts(function, &results[id], world).len() <= MOST_RESULTS;
        if !fits_in_registers {
            results[id].fill(Form::Opaque);
        }
    }
    let is_split = |id: FuncId| results[id].iter().any(|&form| form != Form::Opaque);
    let functions = &world.program.functions;
    let changed: Vec<_> = functions
        .keys()
        .filter(|&id| is_split(id) || functions[id].callees().any(is_split))
        .collect();
    let old_results: OldResults = functions.values().map(|it| it.results.to_vec()).collect();
    for &id in &changed {
        let mut function = std::mem::take(&mut world.program.functions[id]);
        rewrite(&mut function, id, &results, &old_results, world);
        world.program.functions[id] = function;
    }
    changed
}

/// A list is better built in place, by tail recursion modulo cons.
fn is_worth_splitting(form: Form, world: &World) -> bool {
    match form {
        Form::Object(tag) => world.program.shape(tag).kind != ShapeKind::List,
        Form::Boxed(_) => true,
        Form::Unseen | Form::Opaque => false,
    }
}

/// Makes a function give its own results in parts, and take those of its callees so.
fn rewrite(
    function: &mut Function,
    id: FuncId,
    results: &Results,
    old_results: &OldResults,
    world: &World,
) {
    for block in function.blocks.keys() {
        if let Some(callee) = function.blocks[block].exit.kind.tail_callee()
            && results[callee] != results[id]
        {
            function.demote_tail_call(block, &old_results[callee]);
        }
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let insts = receive_parts(inst, function, results, world);
            function.blocks[block].insts.extend(insts);
        }
        if function.blocks[block].exit.kind == ExitKind::Return {
            let args = std::mem::take(&mut function.blocks[block].exit.args);
            function.blocks[block].exit.args =
                Form::split_all(function, block, &args, &results[id], world);
        }
    }
    function.results = parts(function, &results[id], world).into();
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

/// The least forms that cover all that each function returns. Those of roots are fixed.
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
    let forms = forms(function, world, |callee, index| results[callee][index]);
    let usages = usages(function);
    let mut found = results[id].clone();
    for block in function.blocks.values() {
        for (index, joined) in found.iter_mut().enumerate() {
            *joined = joined.join(match block.exit.kind {
                ExitKind::TailCall(callee) => results[callee][index],
                ExitKind::Return => {
                    let value = block.exit.args[index];
                    if would_be_built_twice(forms[value], usages[value], world) {
                        Form::Opaque
                    } else {
                        forms[value]
                    }
                }
                _ => Form::Unseen,
            });
        }
    }
    found
}

/// Whether the function needs the whole object too, as when it stores it.
fn would_be_built_twice(form: Form, usage: Usage, world: &World) -> bool {
    matches!(form, Form::Object(tag) if !world.program.is_atom(tag)) && usage.contains(Usage::KEPT)
}
