//! The passes, one a file. [`table`] lists them in order, and this file holds the stages in which
//! several take turns.

mod accumulate;
mod bounds_first;
mod cold_blocks;
mod constant_globals;
mod count;
mod dead_code;
mod if_conversion;
mod inline;
mod invariant_params;
mod lookup_tables;
mod loops;
mod merge_switches;
mod peel_recursion;
mod promote_cells;
mod reachability;
mod reload_fields;
mod rotate_loops;
mod self_tail_calls;
mod simplify;
mod sink;
mod split_dispatch;
mod split_objects;
mod split_params;
mod split_results;
mod table;
mod tail_calls;
mod tail_recursion_modulo_cons;
mod thread_jumps;
mod tidy;
mod unroll_recursion;

use crate::ir::{FuncId, Function, Program};
use crate::world::{Role, World};
use crate::{Options, verify};
use inline::Inliner;
use table::{Alone, Turn};
pub use table::{Pass, PassError};

/// The most times that the local passes take turns on a function before it is left as it is.
const LOCAL_ROUNDS: usize = 8;
/// A tuple's components are split in the round after the tuple.
const RESULT_ROUNDS: usize = 2;

type RecursionPass = fn(&mut Function, FuncId, &World) -> bool;

struct Pipeline<'w> {
    world: &'w mut World,
    verifies: bool,
}

/// Runs the passes that `options` ask for. With a `last` one, stops when its stage has ended.
pub(crate) fn run(world: &mut World, options: &Options, last: Option<&Pass>) {
    let mut pipeline = Pipeline { world, verifies: options.verify };
    let mut has_met_last = false;
    for pass in Pass::all().iter().filter(|pass| pass.check_runs(options).is_ok()) {
        has_met_last |= last.is_some_and(|last| last.name() == pass.name());
        match pass.turn {
            Turn::InNextStage => continue,
            Turn::Once => pipeline.run_alone(pass),
            Turn::Stage(stage) => stage(&mut pipeline),
        }
        pipeline.verify_all(pass.name());
        if has_met_last {
            break;
        }
    }
}

impl Pass {
    /// Runs it once, and then the verifier.
    pub(crate) fn run_alone(&self, world: &mut World) {
        let mut pipeline = Pipeline { world, verifies: true };
        pipeline.run_alone(self);
        pipeline.verify_all(self.name());
    }
}

/// Applies tail recursion modulo cons, and adds the function that it makes.
fn loop_modulo_cons(function: &mut Function, id: FuncId, world: &mut World) -> bool {
    let filler = tail_recursion_modulo_cons::run(function, id, world);
    filler.map(|filler| world.program.functions.push(filler)).is_some()
}

impl Pipeline<'_> {
    fn run_alone(&mut self, pass: &Pass) {
        match pass.alone {
            Alone::Local(run) => self.each(run),
            Alone::InWorld(run) => {
                for id in self.world.program.functions.keys() {
                    let mut function = self.take(id);
                    run(&mut function, id, self.world);
                    self.world.program.functions[id] = function;
                }
            }
            Alone::Whole(run) => run(self),
        }
    }

    fn inline(&mut self) {
        // Initialisers go first, so that the constants which they compute reach every function.
        for id in self.world.program.functions.keys() {
            if self.world.roles[id] == Role::RunsOnce {
                self.edit(id, Self::simplify);
            }
        }
        constant_globals::run(self.world);
        Inliner::new(self).run();
        reachability::prune(self.world);
    }

    fn split_results(&mut self) {
        for _ in 0..RESULT_ROUNDS {
            let changed = split_results::run(self.world);
            if changed.is_empty() {
                break;
            }
            self.verify_all("split_results");
            changed.iter().for_each(|&id| self.edit(id, Self::simplify));
        }
    }

    fn reduce_recursion(&mut self) {
        let passes: [(_, RecursionPass); 3] = [
            ("accumulate", accumulate::run),
            ("unroll_recursion", |function, id, world| {
                unroll_recursion::run(function, id, &world.program)
            }),
            ("peel_recursion", |function, id, world| {
                peel_recursion::run(function, id, &world.program)
            }),
        ];
        // Their cases will call each other by a table, and not through them.
        let wide = split_dispatch::wide_dispatchers(self.world);
        for id in self.world.program.functions.keys().filter(|id| !wide.contains(id)) {
            self.edit(id, |pipeline, function| {
                // A function that fills holes must not be simplified again.
                if pipeline.apply("tail_recursion_modulo_cons", function, |function, world| {
                    loop_modulo_cons(function, id, world)
                }) {
                    return;
                }
                for (name, pass) in passes {
                    if pipeline.apply(name, function, |it, world| pass(it, id, world)) {
                        pipeline.simplify(function);
                    }
                }
            });
        }
    }

    /// Runs the local passes until they find little more.
    fn simplify(&mut self, function: &mut Function) {
        for _ in 0..LOCAL_ROUNDS {
            let mut again = self.apply("simplify", function, simplify::run);
            again |= self.apply_local("promote_cells", function, promote_cells::run);
            again |= self.apply_local("invariant_params", function, invariant_params::run);
            if self.apply_local("dead_code", function, dead_code::run) {
                // A closure that has died may have been all that kept a variable in its cell.
                again |= self.apply_local("promote_cells", function, promote_cells::run);
            }
            if self.apply_local("split_objects", function, split_objects::run) {
                self.apply_local("promote_cells", function, promote_cells::run);
                again = true;
            }
            self.apply_local("tidy", function, tidy::run);
            self.apply_local("merge_switches", function, merge_switches::run);
            again |= self.apply("split_params", function, |it, world| split_params::run(it, world));
            if !again {
                break;
            }
        }
    }

    fn apply_local<R>(
        &mut self,
        name: &str,
        function: &mut Function,
        pass: fn(&mut Function) -> R,
    ) -> R {
        self.apply(name, function, |function, _| pass(function))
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

    fn each(&mut self, pass: fn(&mut Function)) {
        self.world.program.functions.values_mut().for_each(pass);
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

    /// Puts a function back, with its values numbered afresh.
    fn put(&mut self, id: FuncId, mut function: Function) {
        let blocks = std::mem::take(&mut function.blocks);
        self.world.program.functions[id] =
            function.with_blocks(blocks.into_iter().map(|(_, block)| block));
    }
}
