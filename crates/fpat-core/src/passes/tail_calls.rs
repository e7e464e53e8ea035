//! Makes every tail call one that the machine can take as a jump.
//!
//! A tail call whose result needs converting cannot be a jump. Functions that reach each other by
//! tail calls therefore agree on one representation. Any other tail call may become a plain call:
//! it cannot repeat, so the stack stays bounded.

use cranelift_entity::SecondaryMap;

use crate::analysis::components;
use crate::ir::{ExitKind, FuncId, Function, Inst, Op, Rep};
use crate::world::{Role, World};

pub(crate) fn run(world: &mut World) {
    let mut cycle_of = SecondaryMap::<FuncId, usize>::new();
    let mut is_widened = SecondaryMap::<FuncId, bool>::new();
    for (index, cycle) in tail_cycles(world).into_iter().enumerate() {
        let functions = &mut world.program.functions;
        let is_mixed = cycle.iter().any(|&id| functions[id].results != functions[cycle[0]].results);
        for id in cycle {
            cycle_of[id] = index;
            if is_mixed {
                is_widened[id] =
                    std::mem::replace(&mut functions[id].results[0], Rep::Word) != Rep::Word;
            }
        }
    }
    for id in world.program.functions.keys() {
        let mut function = std::mem::take(&mut world.program.functions[id]);
        unbox_widened_results(&mut function, &is_widened);
        let results = function.results.clone();
        for block in function.blocks.keys() {
            if let Some(callee) = function.blocks[block]
                .exit
                .kind
                .tail_callee()
                .filter(|&to| cycle_of[to] != cycle_of[id])
            {
                let target = &world.program.functions[callee];
                // An error in the library is reported at the program's own frame, which must still
                // be there.
                let enters_library = target.is_builtin
                    && !function.is_builtin
                    && world.roles[callee] == Role::Ordinary;
                if enters_library || target.results != results {
                    function.demote_tail_call(block, &target.results);
                }
            }
            if function.blocks[block].exit.kind == ExitKind::Return {
                function.convert_exit(block, &results);
            }
        }
        world.program.functions[id] = function;
    }
}

fn tail_cycles(world: &World) -> Vec<Vec<FuncId>> {
    components(&world.program, |function| {
        function.blocks.values().filter_map(|block| block.exit.kind.tail_callee())
    })
}

fn unbox_widened_results(function: &mut Function, is_widened: &SecondaryMap<FuncId, bool>) {
    let is_affected = |inst: &Inst| inst.callee().is_some_and(|callee| is_widened[callee]);
    for block in function.blocks.values_mut().filter(|block| block.insts.iter().any(is_affected)) {
        for mut inst in std::mem::take(&mut block.insts) {
            let unbox = is_affected(&inst).then(|| {
                let word = function.reps.push(Rep::Word);
                Inst::new(
                    Op::Unbox,
                    &[word],
                    std::mem::replace(&mut inst.results[0], word),
                    inst.span,
                )
            });
            block.insts.extend([inst].into_iter().chain(unbox));
        }
    }
}
