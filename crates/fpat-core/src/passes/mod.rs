//! The passes, one a file, and the order in which they run.

mod cold;
mod count;
mod dead_code;
mod invariant_params;
mod promote_cells;
mod tail_calls;
mod tidy;

use crate::world::World;
use crate::{Options, verify};

pub(crate) fn run(world: &mut World, options: &Options) {
    for function in world.program.functions.values_mut() {
        tidy::run(function);
        promote_cells::run(function);
        invariant_params::run(function);
        dead_code::run(function);
    }
    tail_calls::run(world);
    for function in world.program.functions.values_mut() {
        cold::run(function);
        if options.count {
            count::run(function);
        }
    }
    if options.verify {
        world.program.functions.values().for_each(|function| verify::function(&world.program, function, "all"));
    }
}
