//! The passes, one a file, and the order in which they run.

mod accumulate;
mod bounds_first;
mod cold;
mod constant_globals;
mod count;
mod dead_code;
mod fill_holes;
mod inline;
mod invariant_params;
mod lookup_tables;
mod merge_switches;
mod peel;
mod promote_cells;
mod reachability;
mod reload_fields;
mod rotate_loops;
mod selects;
mod self_calls;
mod simplify;
mod sink;
mod split_params;
mod split_results;
mod tail_calls;
mod thread_jumps;
mod tidy;
mod unroll_recursion;

use crate::ir::{FuncId, Function, Program};
use crate::world::{Role, World};
use crate::{Options, verify};
use inline::Inliner;

/// The most times that the local passes take turns on a function before it is left as it is.
const LOCAL_ROUNDS: usize = 8;
/// A tuple's components are split in the round after the tuple.
const RESULT_ROUNDS: usize = 2;

type RecursionPass = fn(&mut Function, FuncId, &Program) -> bool;

struct Pipeline<'w> {
    world: &'w mut World,
    verifies: bool,
}

pub(crate) fn run(world: &mut World, options: &Options) {
    let mut pipeline = Pipeline { world, verifies: options.verify };
    for function in pipeline.world.program.functions.values_mut() {
        tidy::run(function);
    }
    pipeline.verify_all("lowering");
    pipeline.each("promote cells", promote_cells::run);
    if options.optimise {
        pipeline.inline();
    }
    tail_calls::run(pipeline.world);
    reachability::compact(pipeline.world);
    pipeline.verify_all("tail calls");
    if options.optimise {
        pipeline.shape_for_the_machine();
    } else {
        pipeline.each("dead code", dead_code::run);
    }
    pipeline.each("cold blocks", cold::run);
    if options.count {
        count::run(&mut pipeline.world.program);
    }
}

impl Pipeline<'_> {
    fn inline(&mut self) {
        for id in self.world.program.functions.keys() {
            if self.world.roles[id] == Role::RunsOnce {
                self.edit(id, Self::simplify);
            }
        }
        constant_globals::run(self.world);
        Inliner::new(self).run();
        reachability::prune(self.world);
    }

    fn shape_for_the_machine(&mut self) {
        for _ in 0..RESULT_ROUNDS {
            let changed = split_results::run(self.world);
            self.verify_all("split results");
            changed.iter().for_each(|&id| self.edit(id, Self::simplify));
            if changed.is_empty() {
                break;
            }
        }
        for id in self.world.program.functions.keys() {
            self.edit(id, |pipeline, function| {
                let filler = pipeline.world.program.functions.next_key();
                if let Some(fill) = fill_holes::run(function, id, filler) {
                    pipeline.world.program.functions.push(fill);
                } else {
                    pipeline.thin_out_recursion(function, id);
                }
            });
        }
        self.verify_all("fill holes");
        self.each("bounds first", bounds_first::run);
        self.each("reload fields", reload_fields::run);
        self.each("dead code", dead_code::run);
        self.each("sink", sink::run);
        let Program { functions, tables, .. } = &mut self.world.program;
        functions.values_mut().for_each(|function| lookup_tables::run(function, tables));
        self.verify_all("lookup tables");
        self.each("selects", selects::run);
        self.each("tidy", tidy::run);
        self.each("rotate loops", rotate_loops::run);
    }

    fn thin_out_recursion(&mut self, function: &mut Function, id: FuncId) {
        let passes: [(_, RecursionPass); 3] = [
            ("accumulate", |function, id, _| accumulate::run(function, id)),
            ("unroll recursion", unroll_recursion::run),
            ("peel", peel::run),
        ];
        for (name, pass) in passes {
            if self.apply(name, function, |function, world| pass(function, id, &world.program)) {
                self.simplify(function);
            }
        }
    }

    /// Runs the local passes until they find little more.
    fn simplify(&mut self, function: &mut Function) {
        for _ in 0..LOCAL_ROUNDS {
            let mut again = self.apply("simplify", function, simplify::run);
            again |=
                self.apply("promote cells", function, |function, _| promote_cells::run(function));
            again |= self
                .apply("invariant params", function, |function, _| invariant_params::run(function));
            let shrank = self.apply("dead code", function, |function, _| dead_code::run(function));
            // A closure that has died may have been all that kept a variable in its cell.
            again |= shrank
                && self
                    .apply("promote cells", function, |function, _| promote_cells::run(function));
            self.apply("tidy", function, |function, _| tidy::run(function));
            self.apply("merge switches", function, |function, _| merge_switches::run(function));
            again |= self.apply("split params", function, |function, world| {
                split_params::run(function, world)
            });
            if !again {
                break;
            }
        }
    }

    fn apply<R>(
        &mut self,
        name: &str,
        function: &mut Function,
        pass: impl FnOnce(&mut Function, &mut World) -> R,
    ) -> R {
        let outcome = pass(function, self.world);
        self.verify(name, function);
        outcome
    }

    fn verify(&self, after: &str, function: &Function) {
        if self.verifies {
            verify::function(&self.world.program, function, after);
        }
    }

    fn each<R>(&mut self, name: &str, pass: impl Fn(&mut Function) -> R) {
        self.world.program.functions.values_mut().for_each(|function| _ = pass(function));
        self.verify_all(name);
    }

    fn verify_all(&self, after: &str) {
        self.world.program.functions.values().for_each(|function| self.verify(after, function));
    }

    fn edit(&mut self, id: FuncId, change: impl FnOnce(&mut Self, &mut Function)) {
        let mut function = self.take(id);
        change(self, &mut function);
        self.put(id, function);
    }

    /// Takes a function out of the program, and leaves its signature there.
    fn take(&mut self, id: FuncId) -> Function {
        let function = &mut self.world.program.functions[id];
        let signature = function.forwarder(id);
        std::mem::replace(function, signature)
    }

    fn put(&mut self, id: FuncId, mut function: Function) {
        let blocks = std::mem::take(&mut function.blocks);
        self.world.program.functions[id] =
            function.with_blocks(blocks.into_iter().map(|(_, block)| block));
    }
}
