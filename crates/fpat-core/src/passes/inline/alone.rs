//! Runs one of the inliner's transformations by itself, once on each function, for tests.
//!
//! The program's functions are taken as they stand. Those that the transformation adds are
//! optimised as usual.

use super::{Inliner, Pipeline, Plan, State};
use crate::analysis::components;
use crate::ir::{FuncId, Function};

impl<'a, 'w> Inliner<'a, 'w> {
    pub fn inline_alone(pipeline: &'a mut Pipeline<'w>) {
        Self::once_each(pipeline, |inliner, function, id| {
            inliner.one_round(function, id, |_| true)
        });
    }

    pub fn deforest_alone(pipeline: &'a mut Pipeline<'w>) {
        Self::once_each(pipeline, |inliner, function, id| {
            inliner.one_round(function, id, |plan| matches!(plan, Plan::Fuse(..) | Plan::Drop));
        });
    }

    pub fn absorb_alone(pipeline: &'a mut Pipeline<'w>) {
        Self::once_each(pipeline, |inliner, function, _| _ = inliner.absorb_loop(function));
    }

    fn one_round(&mut self, function: &mut Function, id: FuncId, is_wanted: fn(&Plan) -> bool) {
        // Planning marks cold blocks, which is another pass's work.
        let mut plans = self.plan(&mut function.clone(), id);
        plans.retain(|_, plan| is_wanted(plan));
        if !plans.is_empty() {
            self.carry_out(plans, function, id);
        }
    }

    fn once_each(pipeline: &'a mut Pipeline<'w>, change: fn(&mut Self, &mut Function, FuncId)) {
        let callees_first = components(&pipeline.world.program, Function::callees).concat();
        let mut inliner = Self::new(pipeline);
        callees_first.iter().for_each(|&id| inliner.states[id] = State::Active);
        for id in callees_first {
            let mut function = inliner.pipeline.take(id);
            change(&mut inliner, &mut function, id);
            inliner.states[id] = State::Done(inliner.summarise(&function, id));
            inliner.pipeline.world.program.functions[id] = function;
        }
    }
}
