//! Whether a round is safe to run before the builder, and the calls that follow it, have returned.

use cranelift_entity::SecondaryMap;

use super::Candidate;
use crate::analysis::{Evidence, Hole, may_be_proof};
use crate::ir::{ExitKind, Function, Op, Value};
use crate::world::World;

impl Candidate {
    pub(super) fn round_is_safe_early(&self, function: &Function, world: &World) -> bool {
        let overtaken = self.list_loop.call_and_rest(function);
        if !overtaken.iter().any(|inst| may_be_proof(inst, world)) {
            return true;
        }
        let program = &world.program;
        let in_round = Evidence::new(&self.round.function, program);
        let in_builder = Evidence::new(&program.functions[self.source], program);
        self.builder.holes.iter().all(|hole| self.has_evidence(hole, &in_round, &in_builder))
    }

    /// Whether the round itself, or the builder's code above `hole`, shows all that the round
    /// relies on.
    fn has_evidence(&self, hole: &Hole, in_round: &Evidence, in_builder: &Evidence) -> bool {
        let round = &self.round.function;
        let origins = self.origins(hole, in_builder);
        round.blocks.iter().all(|(id, block)| {
            let insts_are_safe = block.insts.iter().enumerate().all(|(index, inst)| {
                let builder_allows = || match (&inst.args[..], &inst.results[..]) {
                    (&[word], &[result]) if inst.callee().is_none() => {
                        origins[word].is_some_and(|origin| {
                            in_builder.allows_read(
                                inst.op,
                                origin,
                                round.reps[result],
                                (hole.block, hole.call),
                            )
                        })
                    }
                    _ => false,
                };
                in_round.allows(inst, (id, index)) || builder_allows()
            });
            let exit_is_safe = match &block.exit.kind {
                ExitKind::Switch(cases) => {
                    let subject = block.exit.args[0];
                    in_round.allows_switch(subject, cases, id)
                        || origins[subject].is_some_and(|origin| {
                            in_builder.allows_switch(origin, cases, hole.block)
                        })
                }
                ExitKind::Unreachable => false,
                _ => true,
            };
            insts_are_safe && exit_is_safe
        })
    }

    /// The builder's value for the round's cell, and for each part of it that the builder made.
    fn origins(&self, hole: &Hole, in_builder: &Evidence) -> SecondaryMap<Value, Option<Value>> {
        let round = &self.round.function;
        let mut origins = SecondaryMap::new();
        origins[round.params()[self.list_loop.position]] = Some(hole.object);
        for inst in round.insts() {
            let whole = inst.args.first().and_then(|&word| origins[word]);
            let Some(made) = whole.and_then(|it| in_builder.definitions.inst(it)) else { continue };
            let part = match (made.op, inst.op.field()) {
                (Op::New(_), Some(index)) => made.args.get(index as usize),
                (Op::Box, _) if inst.op == Op::Unbox => made.args.first(),
                _ => continue,
            };
            origins[inst.result()] = part.copied();
        }
        origins
    }
}
