//! Replaces calls by copies of their callees.
//!
//! ```text
//! b0():                                   b0():           jump b1(v0)
//!   v1 = Call f v0                  =>    b1(v2: Int):    ...the body of f...  jump b2(v3)
//!   ...the rest...                        b2(v1: Int):    ...the rest...
//! ```
//!
//! The copy stands under the call's handler. Its tail calls stay tail calls only if the call was
//! one.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;
use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Exit, ExitKind, FuncId, Function, Inst, Op, Program, Value, Values};

/// A call: the block that holds it and its index there, which for a tail call is past the last
/// instruction.
pub(crate) type CallSite = (BlockId, usize);

/// The calls of `callee` that are not in tail position.
pub(crate) fn calls_of(function: &Function, callee: FuncId) -> FxHashMap<CallSite, ()> {
    let sites = function.blocks.iter().flat_map(|(id, block)| {
        (0..block.insts.len())
            .filter(move |&at| block.insts[at].callee() == Some(callee))
            .map(move |at| ((id, at), ()))
    });
    sites.collect()
}

/// Calls `rewrite` on each call, at the end of a block that holds the code before it. `rewrite`
/// says where the code after it goes; a tail call has no results.
pub(crate) fn rewrite_calls<P>(
    function: &mut Function,
    mut plans: FxHashMap<CallSite, P>,
    mut rewrite: impl FnMut(&mut Function, Call, P) -> BlockId,
) {
    let mut is_affected = SecondaryMap::<BlockId, bool>::new();
    plans.keys().for_each(|&(block, _)| is_affected[block] = true);
    for id in function.blocks.keys().filter(|&id| is_affected[id]) {
        let insts = std::mem::take(&mut function.blocks[id].insts);
        let exit = std::mem::take(&mut function.blocks[id].exit);
        let mut block = id;
        let end = insts.len();
        for (index, inst) in insts.into_iter().enumerate() {
            let Some(plan) = plans.remove(&(id, index)) else {
                function.blocks[block].insts.push(inst);
                continue;
            };
            let call =
                Call { block, args: inst.args, results: Some(inst.results), span: inst.span };
            block = rewrite(function, call, plan);
        }
        if let Some(plan) = plans.remove(&(id, end)) {
            rewrite(
                function,
                Call { block, args: exit.args, results: None, span: exit.span },
                plan,
            );
        } else {
            function.blocks[block].exit = exit;
        }
    }
    crate::passes::tidy::reorder(function);
}

/// A call that has been taken out of its function, from the end of `block`.
pub(crate) struct Call {
    pub block: BlockId,
    pub args: Values,
    /// `None` in tail position.
    pub results: Option<Values>,
    pub span: Span,
}

impl Call {
    /// Puts it back as a call of `callee`.
    pub fn emit(self, function: &mut Function, callee: FuncId) -> BlockId {
        let Self { args, span, .. } = self;
        let block = &mut function.blocks[self.block];
        match self.results {
            Some(results) => block.insts.push(Inst { op: Op::Call(callee), args, results, span }),
            None => block.exit = Exit { kind: ExitKind::TailCall(callee), args, span },
        }
        self.block
    }

    /// Puts it back as a call of a function that never returns, and drops the code after it.
    pub fn diverge(self, function: &mut Function, callee: FuncId, program: &Program) -> BlockId {
        function.push_call(
            self.block,
            Op::Call(callee),
            &self.args,
            &program.functions[callee].results,
            self.span,
        );
        function.add_block(function.blocks[self.block].handler)
    }

    /// Adds the blocks of `callee`, with fresh values, and gives the copies. The entry's is first.
    fn copy_blocks(
        &self,
        function: &mut Function,
        callee: &Function,
        program: &Program,
    ) -> Vec<BlockId> {
        let first = function.blocks.len() as u32;
        let outer = function.blocks[self.block].handler;
        let copy_of = |block: BlockId| BlockId::from_u32(first + block.as_u32());
        let mut values = FxHashMap::<Value, Value>::default();
        for block in callee.blocks.values() {
            let mut block = block.clone();
            block.rename(|value| {
                *values.entry(value).or_insert_with(|| function.reps.push(callee.reps[value]))
            });
            block.exit.kind.retarget(copy_of);
            block.handler = block.handler.map(copy_of).or(outer);
            // An error in the library is reported at the call.
            let spans =
                block.insts.iter_mut().map(|inst| &mut inst.span).chain([&mut block.exit.span]);
            spans.filter(|span| !program.is_own(**span)).for_each(|span| *span = self.span);
            function.blocks.push(block);
        }
        callee.blocks.keys().map(copy_of).collect()
    }

    /// Copies `callee` in its place.
    pub fn inline(self, function: &mut Function, callee: &Function, program: &Program) -> BlockId {
        let copies = self.copy_blocks(function, callee, program);
        function.blocks[self.block].exit = Exit::jump(copies[0], &self.args, self.span);
        let after = function.add_block(function.blocks[self.block].handler);
        let is_tail_call = self.results.is_none();
        let (wanted, leave) = match self.results {
            Some(results) => {
                function.blocks[after].params = results.clone();
                (function.reps_of(&results), ExitKind::Jump(after))
            }
            None => (function.results.clone(), ExitKind::Return),
        };
        for block in copies {
            if !is_tail_call && let Some(target) = function.blocks[block].exit.kind.tail_callee() {
                function.demote_tail_call(block, &program.functions[target].results);
            }
            if function.blocks[block].exit.kind == ExitKind::Return {
                function.convert_exit(block, &wanted);
                function.blocks[block].exit.kind = leave.clone();
            }
        }
        after
    }
}
