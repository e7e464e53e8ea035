//! The table of passes, in the order in which they run.

use std::fmt::{self, Display, Formatter};

use super::inline::Inliner;
use super::*;

/// One pass of the optimiser.
#[derive(Debug)]
pub struct Pass {
    name: &'static str,
    summary: &'static str,
    condition: Condition,
    pub(super) alone: Alone,
    pub(super) turn: Turn,
}

/// Which compilations run a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Condition {
    Always,
    Optimising,
    Counting,
}

/// How to run a pass once, with no other.
#[derive(Debug)]
pub(super) enum Alone {
    /// On each function, which is all that it needs.
    Local(fn(&mut Function)),
    /// On each function, while that is taken out of the program.
    InWorld(fn(&mut Function, FuncId, &mut World)),
    Whole(fn(&mut Pipeline)),
}

/// What a compilation does when it comes to a pass's row.
#[derive(Debug)]
pub(super) enum Turn {
    /// Runs it alone.
    Once,
    /// Nothing: the pass takes turns with others, in the next row that has a stage.
    InNextStage,
    Stage(fn(&mut Pipeline)),
}

/// Why a compilation cannot stop after a pass.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassError {
    Unknown(String),
    NeedsOptimiser(&'static str),
    NeedsCounting(&'static str),
}

const PASSES: &[Pass] = &[
    Pass {
        name: "tidy",
        summary: "drops empty and unreachable blocks, and joins chains of them",
        condition: Condition::Always,
        alone: Alone::Local(tidy::run),
        turn: Turn::Once,
    },
    Pass {
        name: "promote_cells",
        summary: "turns cells that never escape into values",
        condition: Condition::Always,
        alone: Alone::Local(|function| _ = promote_cells::run(function)),
        turn: Turn::Once,
    },
    Pass {
        name: "constant_globals",
        summary: "replaces reads of a global that is only set to one constant",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| _ = constant_globals::run(pipeline.world)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "self_tail_calls",
        summary: "turns a function's tail calls of itself into a loop",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, id, _| _ = self_tail_calls::run(function, id)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "simplify",
        summary: "folds constants, shares operations, decides tests and threads jumps",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, _, world| _ = simplify::run(function, world)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "invariant_params",
        summary: "removes block parameters that always get one value",
        condition: Condition::Optimising,
        alone: Alone::Local(|function| _ = invariant_params::run(function)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "merge_switches",
        summary: "joins nested switches on one value",
        condition: Condition::Optimising,
        alone: Alone::Local(|function| _ = merge_switches::run(function)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "split_objects",
        summary: "gives each mutable field of an object that never escapes a cell of its own",
        condition: Condition::Optimising,
        alone: Alone::Local(|function| _ = split_objects::run(function)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "split_params",
        summary: "passes the parts of fresh boxes and objects between blocks",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, _, world| _ = split_params::run(function, world)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "deforest",
        summary: "fuses a pure list builder with its one walker",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| Inliner::deforest_alone(pipeline)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "absorb",
        summary: "runs a loop over a fresh list inside the list's builder",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| Inliner::absorb_alone(pipeline)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "inline",
        summary: "inlines calls, and copies functions for the closures that they get",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| Inliner::inline_alone(pipeline)),
        turn: Turn::Stage(|pipeline| pipeline.inline()),
    },
    Pass {
        name: "tail_calls",
        summary: "makes every tail call one that the machine can take as a jump",
        condition: Condition::Always,
        alone: Alone::Whole(|pipeline| tail_calls::run(pipeline.world)),
        turn: Turn::Once,
    },
    Pass {
        name: "reachability",
        summary: "drops the functions, constants and cases that nothing reaches",
        condition: Condition::Always,
        alone: Alone::Whole(|pipeline| {
            reachability::prune(pipeline.world);
            reachability::compact(pipeline.world);
        }),
        turn: Turn::Stage(|pipeline| reachability::compact(pipeline.world)),
    },
    Pass {
        name: "split_results",
        summary: "returns tuples, small records and boxes in registers",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| _ = split_results::run(pipeline.world)),
        turn: Turn::Stage(|pipeline| pipeline.split_results()),
    },
    Pass {
        name: "global_variables",
        summary: "keeps a top-level `var` in its global, without a cell",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| loops::global_variables::run(pipeline.world)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "forward_loads",
        summary: "replaces a read of memory by the value that is known to be there",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| pipeline.run_loop_pass(loops::forward_loads::run)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "thread_flags",
        summary: "leaves a loop at once where a round sets the flag that ends it",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| pipeline.run_loop_pass(loops::thread_flags::run)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "hoist",
        summary: "computes before a loop what is the same in every round",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| pipeline.run_loop_pass(loops::hoist::run)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "promote_locations",
        summary: "keeps a cell, a global or a mutable field in a register through a loop",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| pipeline.run_loop_pass(loops::promote_locations::run)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "version_loops",
        summary: "gives a loop a copy without bounds checks, behind tests that show them safe",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| pipeline.run_loop_pass(loops::version_loops::run)),
        turn: Turn::Stage(|pipeline| pipeline.optimise_loops()),
    },
    Pass {
        name: "tail_recursion_modulo_cons",
        summary: "turns `x :: f(rest)` into a loop",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, id, world| _ = loop_modulo_cons(function, id, world)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "accumulate",
        summary: "turns the last call of `f(left) + f(right)` into a loop",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, id, world| _ = accumulate::run(function, id, world)),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "unroll_recursion",
        summary: "inlines a small recursive function into itself",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, id, world| {
            unroll_recursion::run(function, id, &world.program);
        }),
        turn: Turn::InNextStage,
    },
    Pass {
        name: "peel_recursion",
        summary: "tests for a function's base cases before it calls itself",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, id, world| {
            peel_recursion::run(function, id, &world.program);
        }),
        turn: Turn::Stage(|pipeline| pipeline.reduce_recursion()),
    },
    Pass {
        name: "bounds_first",
        summary: "puts a bounds check before the test that it implies",
        condition: Condition::Optimising,
        alone: Alone::Local(bounds_first::run),
        turn: Turn::Once,
    },
    Pass {
        name: "reload_fields",
        summary: "reads fields again after a call, where their object is saved anyway",
        condition: Condition::Optimising,
        alone: Alone::Local(reload_fields::run),
        turn: Turn::Once,
    },
    Pass {
        name: "dead_code",
        summary: "removes instructions and block parameters that nothing needs",
        condition: Condition::Always,
        alone: Alone::Local(|function| _ = dead_code::run(function)),
        turn: Turn::Once,
    },
    Pass {
        name: "sink",
        summary: "moves pure operations down to the paths that use them",
        condition: Condition::Optimising,
        alone: Alone::Local(sink::run),
        turn: Turn::Once,
    },
    Pass {
        name: "lookup_tables",
        summary: "reads a table where a switch's arms differ only in constants",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| {
            let Program { functions, tables, .. } = &mut pipeline.world.program;
            functions.values_mut().for_each(|function| lookup_tables::run(function, tables));
        }),
        turn: Turn::Once,
    },
    Pass {
        name: "if_conversion",
        summary: "computes both sides of a tiny choice, and selects one",
        condition: Condition::Optimising,
        alone: Alone::Local(if_conversion::run),
        turn: Turn::Stage(|pipeline| {
            pipeline.each(if_conversion::run);
            pipeline.each(tidy::run);
        }),
    },
    Pass {
        name: "split_dispatch",
        summary: "makes a function of each case of a wide switch on a parameter",
        condition: Condition::Optimising,
        alone: Alone::Whole(|pipeline| split_dispatch::run(pipeline.world)),
        turn: Turn::Once,
    },
    Pass {
        name: "vectorise",
        summary: "runs simple loops over arrays of numbers in vector registers",
        condition: Condition::Optimising,
        alone: Alone::InWorld(|function, _, world| loops::vectorise::run(function, world)),
        turn: Turn::Once,
    },
    Pass {
        name: "rotate_loops",
        summary: "copies a loop's test to the end of its body",
        condition: Condition::Optimising,
        alone: Alone::Local(rotate_loops::run),
        turn: Turn::Once,
    },
    Pass {
        name: "cold_blocks",
        summary: "marks the blocks that lead only to an error",
        condition: Condition::Always,
        alone: Alone::Local(cold_blocks::run),
        turn: Turn::Once,
    },
    Pass {
        name: "count",
        summary: "counts the objects that the program allocates",
        condition: Condition::Counting,
        alone: Alone::Whole(|pipeline| count::run(&mut pipeline.world.program)),
        turn: Turn::Once,
    },
];

impl Pass {
    /// In the order in which a compilation finishes with them.
    pub fn all() -> &'static [Pass] {
        PASSES
    }

    pub fn named(name: &str) -> Result<&'static Pass, PassError> {
        PASSES.iter().find(|pass| pass.name == name).ok_or_else(|| PassError::Unknown(name.into()))
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Whether it runs at `-O0` too.
    pub fn always_runs(&self) -> bool {
        self.condition == Condition::Always
    }

    pub(crate) fn check_runs(&self, options: &Options) -> Result<(), PassError> {
        match self.condition {
            Condition::Optimising if !options.optimise => Err(PassError::NeedsOptimiser(self.name)),
            Condition::Counting if !options.count => Err(PassError::NeedsCounting(self.name)),
            _ => Ok(()),
        }
    }
}

impl Display for PassError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Unknown(name) => {
                write!(f, "there is no pass `{name}`; the passes are, in order:")?;
                let width = PASSES.iter().map(|pass| pass.name.len()).max().unwrap_or(0);
                PASSES.iter().try_for_each(|it| write!(f, "\n  {:width$}  {}", it.name, it.summary))
            }
            Self::NeedsOptimiser(name) => {
                let always: Vec<_> =
                    PASSES.iter().filter(|pass| pass.always_runs()).map(Pass::name).collect();
                write!(f, "`{name}` does not run at -O0, which runs only {}", always.join(", "))
            }
            Self::NeedsCounting(name) => {
                write!(f, "`{name}` runs only in a program that counts its allocations")
            }
        }
    }
}

impl std::error::Error for PassError {}
