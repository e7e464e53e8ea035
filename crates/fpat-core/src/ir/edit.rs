//! Building and changing functions.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;
use fpat_match::Set;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{
    Block, BlockId, Case, Const, Exit, ExitKind, FuncId, Function, Inst, Op, Rep, Value, Values,
};

impl Function {
    /// A function with parameters and no code yet.
    pub(crate) fn declare(
        name: String,
        span: Span,
        is_builtin: bool,
        params: &[Rep],
        results: &[Rep],
    ) -> Self {
        let mut function =
            Self { name, span, is_builtin, results: results.into(), ..Self::default() };
        function.add_block(None);
        for &rep in params {
            function.add_param(BlockId::ENTRY, rep);
        }
        function
    }

    pub(crate) fn add_block(&mut self, handler: Option<BlockId>) -> BlockId {
        self.blocks.push(Block { handler, ..Block::default() })
    }

    pub(crate) fn add_param(&mut self, block: BlockId, rep: Rep) -> Value {
        let param = self.reps.push(rep);
        self.blocks[block].params.push(param);
        param
    }

    /// Adds an operation to the end of a block.
    pub(crate) fn push(
        &mut self,
        block: BlockId,
        op: Op,
        args: &[Value],
        rep: Rep,
        span: Span,
    ) -> Value {
        let result = self.reps.push(rep);
        self.blocks[block].insts.push(Inst::new(op, args, result, span));
        result
    }

    /// Adds an operation with any number of results.
    pub(crate) fn push_call(
        &mut self,
        block: BlockId,
        op: Op,
        args: &[Value],
        reps: &[Rep],
        span: Span,
    ) -> Values {
        let results: Values = reps.iter().map(|&rep| self.reps.push(rep)).collect();
        self.blocks[block].insts.push(Inst {
            op,
            args: args.into(),
            results: results.clone(),
            span,
        });
        results
    }

    pub(crate) fn push_const(&mut self, block: BlockId, constant: Const, span: Span) -> Value {
        self.push(block, Op::Const(constant), &[], constant.rep(), span)
    }

    /// Boxes or unboxes at the end of a block. Between two raw representations it is code that
    /// never runs.
    pub(crate) fn convert(&mut self, block: BlockId, value: Value, rep: Rep, span: Span) -> Value {
        if self.reps[value] == rep {
            return value;
        }
        let word = match self.reps[value] {
            Rep::Word => value,
            _ => self.push(block, Op::Box, &[value], Rep::Word, span),
        };
        if rep == Rep::Word { word } else { self.push(block, Op::Unbox, &[word], rep, span) }
    }

    /// Converts the operands of a block's exit.
    pub(crate) fn convert_exit(&mut self, block: BlockId, reps: &[Rep]) {
        let args = std::mem::take(&mut self.blocks[block].exit.args);
        let span = self.blocks[block].exit.span;
        let args = args
            .into_iter()
            .zip(reps)
            .map(|(value, &rep)| self.convert(block, value, rep, span))
            .collect();
        self.blocks[block].exit.args = args;
    }

    /// Turns a block's tail call, whose callee gives `results`, into a call and a return of them as
    /// they are.
    pub(crate) fn demote_tail_call(&mut self, block: BlockId, results: &[Rep]) {
        let Exit { kind: ExitKind::TailCall(callee), args, span } = self.blocks[block].exit.clone()
        else {
            return;
        };
        let args = self.push_call(block, Op::Call(callee), &args, results, span);
        self.blocks[block].exit = Exit { kind: ExitKind::Return, args, span };
    }

    /// Moves the entry block's code to a new block, which can be jumped to. The entry gets fresh
    /// parameters, which it passes on.
    pub(crate) fn detach_entry(&mut self) -> BlockId {
        let old = std::mem::take(&mut self.blocks[BlockId::ENTRY]);
        let args: Values = old
            .params
            .iter()
            .map(|&param| self.add_param(BlockId::ENTRY, self.reps[param]))
            .collect();
        let start = self.blocks.push(old);
        self.blocks[BlockId::ENTRY].exit = Exit::jump(start, &args, self.span);
        start
    }

    /// A function of the same signature that passes its arguments on to `target`.
    pub(crate) fn forwarder(&self, target: FuncId) -> Self {
        let mut function = Self::declare(
            self.name.clone(),
            self.span,
            self.is_builtin,
            &self.param_reps(),
            &self.results,
        );
        function.blocks[BlockId::ENTRY].exit =
            Exit::new(ExitKind::TailCall(target), function.params(), self.span);
        function
    }

    /// The same function with other blocks, which use its values. They are numbered afresh, without
    /// gaps.
    pub(crate) fn with_blocks(&self, blocks: impl IntoIterator<Item = Block>) -> Self {
        let mut function =
            Self::declare(self.name.clone(), self.span, self.is_builtin, &[], &self.results);
        function.blocks = blocks.into_iter().collect();
        let mut names = FxHashMap::default();
        for block in function.blocks.values_mut() {
            block.rename(|value| {
                *names.entry(value).or_insert_with(|| function.reps.push(self.reps[value]))
            });
        }
        function
    }

    /// Puts an empty block on the edges from `from` to `to`, so that they can carry arguments.
    pub(crate) fn split_edge(&mut self, from: BlockId, to: BlockId) -> BlockId {
        let middle = self.add_block(self.blocks[to].handler);
        self.blocks[middle].exit = Exit::jump(to, &[], self.blocks[from].exit.span);
        self.blocks[from].exit.kind.retarget(|target| if target == to { middle } else { target });
        middle
    }

    /// Adds a copy of a block, with fresh values.
    pub(crate) fn copy_block(&mut self, original: BlockId) -> BlockId {
        let mut block = self.blocks[original].clone();
        let fresh: FxHashMap<_, _> =
            block.definitions().map(|value| (value, self.reps.push(self.reps[value]))).collect();
        block.rename(|value| fresh.get(&value).copied().unwrap_or(value));
        self.blocks.push(block)
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// Rewrites every operand.
    pub(crate) fn map_uses(&mut self, mut replacement: impl FnMut(Value) -> Value) {
        self.blocks
            .values_mut()
            .flat_map(Block::uses_mut)
            .for_each(|value| *value = replacement(*value));
    }

    /// Each function that it calls, once for each call.
    pub fn callees(&self) -> impl Iterator<Item = FuncId> {
        self.blocks.values().flat_map(Block::callees)
    }

    /// A measure of its machine code.
    pub(crate) fn size(&self) -> usize {
        self.blocks.values().map(Block::size).sum()
    }

    pub(crate) fn has_loop(&self) -> bool {
        self.blocks.iter().any(|(id, block)| block.exit.kind.successors().any(|next| next <= id))
    }

    pub fn may_return(&self) -> bool {
        self.blocks
            .values()
            .any(|block| matches!(block.exit.kind, ExitKind::Return | ExitKind::TailCall(_)))
    }
}

impl Block {
    pub(crate) fn uses(&self) -> impl Iterator<Item = Value> {
        self.insts.iter().flat_map(|inst| &inst.args).chain(&self.exit.args).copied()
    }

    pub(crate) fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.insts.iter_mut().flat_map(|inst| &mut inst.args).chain(&mut self.exit.args)
    }

    /// Rewrites every value, where it is defined and where it is used.
    pub(crate) fn rename(&mut self, mut name_for: impl FnMut(Value) -> Value) {
        let insts =
            self.insts.iter_mut().flat_map(|inst| inst.args.iter_mut().chain(&mut inst.results));
        self.params
            .iter_mut()
            .chain(insts)
            .chain(&mut self.exit.args)
            .for_each(|value| *value = name_for(*value));
    }

    pub(crate) fn redirect_calls(&mut self, callee_for: impl Fn(FuncId) -> FuncId) {
        for inst in &mut self.insts {
            if let Op::Call(callee) = &mut inst.op {
                *callee = callee_for(*callee);
            }
        }
        if let ExitKind::TailCall(callee) = &mut self.exit.kind {
            *callee = callee_for(*callee);
        }
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().chain(self.insts.iter().flat_map(|inst| &inst.results)).copied()
    }

    pub fn callees(&self) -> impl Iterator<Item = FuncId> {
        self.insts.iter().filter_map(Inst::callee).chain(self.exit.kind.tail_callee())
    }

    /// The instructions by which the first result of the one at `index` reaches the block's return,
    /// each with the place of the operand that it takes. `None` if it goes anywhere else, further
    /// results are not just returned after it, or the block is under a handler.
    pub(crate) fn steps_to_return(
        &self,
        index: usize,
        uses: &SecondaryMap<Value, u32>,
    ) -> Option<Vec<(&Inst, usize)>> {
        let mut held = *self.insts[index].results.first()?;
        let mut steps = Vec::new();
        for inst in &self.insts[index + 1..] {
            if let Some(place) =
                inst.args.iter().position(|&arg| arg == held).filter(|_| uses[held] == 1)
            {
                held = *inst.results.first()?;
                steps.push((inst, place));
            }
        }
        let others = &self.insts[index].results[1..];
        let is_returned = self.exit.kind == ExitKind::Return
            && self.exit.args.split_first() == Some((&held, others))
            && self.exit.args.iter().all(|&value| uses[value] == 1);
        (is_returned && self.handler.is_none()).then_some(steps)
    }

    /// Its size without its exit.
    pub(crate) fn code_size(&self) -> usize {
        let size = |inst: &Inst| match inst.op {
            Op::Const(_) => 0,
            Op::New(_) | Op::NewMutable(_) | Op::Call(_) | Op::Concat => 1 + inst.args.len(),
            _ => 1,
        };
        self.insts.iter().map(size).sum()
    }

    pub(crate) fn size(&self) -> usize {
        let exit = match &self.exit.kind {
            ExitKind::Switch(cases) => cases.len().saturating_sub(2).max(1),
            ExitKind::TailCall(_) => 1 + self.exit.args.len(),
            ExitKind::Jump(_) | ExitKind::Return | ExitKind::Unreachable => 0,
            _ => 1,
        };
        self.code_size() + exit
    }
}

impl Inst {
    pub(crate) fn new(op: Op, args: &[Value], result: Value, span: Span) -> Self {
        Self { op, args: args.into(), results: smallvec![result], span }
    }

    pub(crate) fn callee(&self) -> Option<FuncId> {
        match self.op {
            Op::Call(callee) => Some(callee),
            _ => None,
        }
    }
}

impl Exit {
    pub(crate) fn new(kind: ExitKind, args: &[Value], span: Span) -> Self {
        Self { kind, args: args.into(), span }
    }

    pub(crate) fn jump(target: BlockId, args: &[Value], span: Span) -> Self {
        Self::new(ExitKind::Jump(target), args, span)
    }
}

impl ExitKind {
    pub fn tail_callee(&self) -> Option<FuncId> {
        match *self {
            Self::TailCall(callee) => Some(callee),
            _ => None,
        }
    }

    /// A switch that sends each set to its block. The sets are disjoint.
    pub(crate) fn switch<'a>(arms: impl IntoIterator<Item = (&'a Set, BlockId)>) -> Self {
        let cases = Case::all(arms);
        if cases.is_empty() { Self::Unreachable } else { Self::Switch(cases) }
    }

    /// The block to which a branch or switch sends every value from `least` to `greatest`, if there
    /// is just one.
    pub(crate) fn decide(&self, least: i64, greatest: i64) -> Option<BlockId> {
        match self {
            Self::Branch(yes, no) if least == greatest => Some(if least == 1 { *yes } else { *no }),
            Self::Switch(cases) => {
                let mut targets = Case::within(cases, least, greatest).map(|case| case.target);
                targets.next().filter(|&first| targets.all(|target| target == first))
            }
            _ => None,
        }
    }
}

impl Case {
    pub(crate) fn all<'a>(arms: impl IntoIterator<Item = (&'a Set, BlockId)>) -> Vec<Self> {
        let cases = arms.into_iter().flat_map(|(set, target)| {
            set.intervals().iter().map(move |&(first, last)| Self { first, last, target })
        });
        let mut cases: Vec<_> = cases.collect();
        cases.sort_unstable_by_key(|case| case.first);
        cases
    }

    /// The parts of a switch's cases from `first` to `last`.
    pub(crate) fn within(
        cases: &[Self],
        first: i64,
        last: i64,
    ) -> impl DoubleEndedIterator<Item = Self> {
        let overlapping = cases.partition_point(|case| case.last < first)
            ..cases.partition_point(|case| case.first <= last);
        cases[overlapping].iter().map(move |case| Self {
            first: case.first.max(first),
            last: case.last.min(last),
            ..*case
        })
    }
}
