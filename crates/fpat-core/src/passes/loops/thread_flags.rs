//! Leaves a loop at once where a round sets the flag that ends it, as in `while (running)`.
//!
//! ```text
//! b1(v0: Bool):                         b1(v0: Bool):
//!   branch v0 b2 b5                       branch v0 b2 b5
//! b2(): ...                       =>    b2(): ...
//! b3(): jump b1(v0)                     b3(): jump b1(v0)
//! b4(): jump b1(false)                  b4(): jump b5
//! ```
//!
//! The header would have sent that edge out of the loop, so this is jump threading. `simplify` does
//! not thread through a header, lest the loop get a second entry, which an edge that leaves cannot
//! give it. Often the flag is then constant, and it goes with its test.

use super::Facts;
use super::nest::Nest;
use crate::ir::{ExitKind, Function};
use crate::passes::thread_jumps::{self, Shortcut};
use crate::passes::{promote_cells, tidy};
use crate::world::World;

pub(crate) fn run(function: &mut Function, _: &mut Facts, _: &World) -> bool {
    if !function.has_loop() {
        return false;
    }
    let nest = Nest::new(function);
    let mut shortcuts = Vec::new();
    for within in &nest.loops {
        let header = &function.blocks[within.header];
        let is_tested = |param| header.exit.args.first() == Some(param);
        let flag = header.params.iter().position(is_tested);
        let (Some(flag), ExitKind::Branch(..)) = (flag, &header.exit.kind) else { continue };
        for from in nest.cfg.latches(within.header) {
            let setting = nest.number(function.blocks[from].exit.args[flag]);
            let target = setting.and_then(|setting| header.exit.kind.decide(setting, setting));
            if let Some(target) = target.filter(|&target| !within.contains(target)) {
                shortcuts.push(Shortcut { from, through: within.header, target });
            }
        }
    }
    let changed = thread_jumps::run(function, shortcuts);
    if changed {
        tidy::reorder(function);
        promote_cells::run(function);
    }
    changed
}
