//! The passes on loops and on mutable memory, and what they share.

mod counter;
pub(super) mod forward_loads;
pub(super) mod global_variables;
mod guards;
pub(super) mod hoist;
mod nest;
pub(super) mod promote_locations;
pub(super) mod thread_flags;
pub(super) mod vectorise;
pub(super) mod version_loops;

use cranelift_entity::SecondaryMap;

use super::Pipeline;
use crate::analysis::{Aliases, Kind, SetGlobals};
use crate::ir::{FuncId, Function, Inst, Intrinsic, Op, Program, Rep, Tag, Value};
use crate::world::World;

/// A wider range of tags is not searched for a field.
const MOST_TAGS: u32 = 64;

/// What the whole program shows of one function.
pub(super) struct Facts<'a> {
    id: FuncId,
    aliases: Aliases,
    globals: &'a SetGlobals,
}

/// Says whether it changed the function.
pub(super) type LoopPass = fn(&mut Function, &mut Facts, &World) -> bool;

impl Pipeline<'_> {
    pub(super) fn optimise_loops(&mut self) {
        global_variables::run(self.world);
        self.verify_all("global_variables");
        self.each_with_facts(|pipeline, function, facts| {
            let mut run = |name, pass: LoopPass| {
                let changed = pipeline.apply(name, function, |it, world| pass(it, facts, world));
                if changed {
                    pipeline.simplify(function);
                }
                changed
            };
            let mut changed = run("forward_loads", forward_loads::run);
            run("thread_flags", thread_flags::run);
            changed |= run("hoist", hoist::run);
            changed |= run("promote_locations", promote_locations::run);
            changed |= run("version_loops", version_loops::run);
            // Reads have come together, and some of them are only now seen to be of one object.
            if changed {
                run("forward_loads", forward_loads::run);
            }
        });
    }

    pub(super) fn run_loop_pass(&mut self, pass: LoopPass) {
        self.each_with_facts(|pipeline, function, facts| _ = pass(function, facts, pipeline.world));
    }

    fn each_with_facts(&mut self, change: impl Fn(&mut Self, &mut Function, &mut Facts)) {
        let mut aliases: SecondaryMap<_, _> = Aliases::of_program(self.world);
        let globals = SetGlobals::new(self.world);
        for id in self.world.program.functions.keys() {
            let mut facts =
                Facts { id, aliases: std::mem::take(&mut aliases[id]), globals: &globals };
            let mut function = self.take(id);
            change(self, &mut function, &mut facts);
            self.world.program.functions[id] = function;
        }
    }
}

impl Facts<'_> {
    /// Whether an `ArrayGet` relies on nothing but its index.
    fn allows_item(&self, read: &Inst, rep: Rep) -> bool {
        // An array that is filled with a boxed number holds its items raw.
        let are_objects = match self.aliases.kind(read.result()) {
            Kind::Tagged(first, _) => first >= Tag::STRING,
            kind => matches!(kind, Kind::Array(_)),
        };
        self.aliases.kind(read.args[0]) == Kind::Array(Some(rep))
            && (rep != Rep::Word || are_objects)
    }

    /// Whether `word` has the `rep` that `op` reads from it, whatever tests it has passed.
    fn allows_read(&self, op: Op, word: Value, rep: Rep, program: &Program) -> bool {
        let has_it = |tag: Tag| match op {
            Op::Unbox => Tag::of_boxed(rep) == Some(tag),
            Op::Load => Tag::of_cell(rep) == tag,
            Op::Intrinsic(Intrinsic::StringLength) => tag == Tag::STRING,
            Op::Get(slot) => {
                let shape = program.shape(tag);
                shape.mutable_fields.contains(&slot.index)
                    && shape.fields[slot.index as usize] == rep
            }
            _ => program.shape(tag).readers().any(|reader| reader == (op, rep)),
        };
        match (self.aliases.kind(word), op) {
            (Kind::Array(_), Op::Intrinsic(Intrinsic::ArrayLength)) => true,
            (Kind::Tagged(first, last), _) if last.0 - first.0 < MOST_TAGS => {
                (first.0..=last.0).map(Tag).all(has_it)
            }
            _ => false,
        }
    }
}
