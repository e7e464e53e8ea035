//! Makes every tail call one that the machine can take as a jump.
//!
//! ```text
//! def f: Word                             def f: Word
//!   tail call g v0                  =>      v1 = Call g v0
//! def g: Int                                v2 = Box v1
//!                                           return v2
//! ```
//!
//! A tail call whose result needs converting cannot be a jump. Functions that reach each other by
//! tail calls therefore agree on one representation: a word, if they differ. Any other tail call
//! may become a plain call: it cannot repeat, so the stack stays bounded.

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
            if is_mixed && functions[id].results[0] != Rep::Word {
                functions[id].results[0] = Rep::Word;
                is_widened[id] = true;
            }
        }
    }
    for id in world.program.functions.keys() {
        let mut function = std::mem::take(&mut world.program.functions[id]);
        unbox_widened_results(&mut function, &is_widened);
        let results = function.results.clone();
        let cannot_repeat = |callee: FuncId| cycle_of[callee] != cycle_of[id];
        for block in function.blocks.keys() {
            if let Some(callee) = function.blocks[block].exit.kind.tail_callee()
                && cannot_repeat(callee)
            {
                let given = &world.program.functions[callee].results;
                if *given != results || enters_library(&function, callee, world) {
                    function.demote_tail_call(block, given);
                }
            }
            if function.blocks[block].exit.kind == ExitKind::Return {
                function.convert_exit(block, &results);
            }
        }
        world.program.functions[id] = function;
    }
}

/// An error in the library is reported at the program's own frame, which must still be there. A
/// dispatcher only passes the call on.
fn enters_library(caller: &Function, callee: FuncId, world: &World) -> bool {
    !caller.is_builtin
        && world.program.functions[callee].is_builtin
        && world.roles[callee] == Role::Ordinary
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
                let raw = std::mem::replace(&mut inst.results[0], word);
                Inst::new(Op::Unbox, &[word], raw, inst.span)
            });
            block.insts.extend([inst].into_iter().chain(unbox));
        }
    }
}
