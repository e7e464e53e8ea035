//! Makes a function of each case of a wide switch on a parameter. What is left only switches and
//! passes its arguments on, so the back end can call a case directly, through a table. Each case
//! then has a frame of its own size, and each call site its own prediction.
//!
//! ```text
//! def f                                   def f
//!   b0(v0: Word): jump b1(v0)               b0(v0: Word):
//!   b1(v1: Word):                             switch v0 { A => b1, B => b2, .. }
//!     switch v1 { A => b2, B => b3, .. }    b1(): tail call f.A v0
//!   b2(): return 1                  =>      b2(): tail call f.B v0
//!   b3():                                 def f.A
//!     v2 = Field(0) v1                      b0(v0: Word): return 1
//!     jump b1(v2)                         def f.B
//!                                           b0(v0: Word):
//!                                             v2 = Field(0) v0
//!                                             tail call f v2
//! ```
//!
//! Nothing but constants comes before the switch, so a case needs only those and the parameters.
//! A jump back to the switch does what a new call would, and as a tail call it takes no stack.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::tidy;
use crate::analysis::{components, use_counts};
use crate::ir::{
    Block, BlockId, Case, Exit, ExitKind, FuncId, Function, Inst, Op, Rep, Tag, Value, Values,
};
use crate::world::{Role, World};

/// The fewest cases of a recursive function, which gains from every call site and every frame.
const FEWEST_RECURSIVE_CASES: usize = 6;
/// The fewest of any other dispatcher. A processor learns longer patterns from a tree of branches
/// than from an indirect call, so the call replaces only what would be a jump table.
const FEWEST_DISPATCHED_CASES: usize = 17;
/// Code that several cases share is copied, until the cases together are this many times the
/// function.
const MOST_GROWTH: usize = 2;

/// A function's first switch.
struct Dispatch {
    /// The entry, or the header of a loop that the entry jumps to.
    block: BlockId,
    /// What stands for each of the function's parameters in the cases.
    params: Values,
    subject: usize,
    cases: Vec<Case>,
    /// Each target, with its first tag.
    targets: IndexMap<BlockId, Tag, FxBuildHasher>,
}

pub(crate) fn run(world: &mut World) {
    for (id, dispatch) in wide_switches(world) {
        let function = &world.program.functions[id];
        let Some(cases) = dispatch.functions(function, id) else { continue };
        let mut chooser = function.forwarder(id);
        let params = Values::from(chooser.params());
        let mut arms = FxHashMap::default();
        for (mut case, (&target, &tag)) in cases.into_iter().zip(&dispatch.targets) {
            case.name = format!("{}.{}", case.name, world.program.shape(tag).name);
            let call = ExitKind::TailCall(world.program.functions.push(case));
            let exit = Exit::new(call, &params, chooser.span);
            arms.insert(target, chooser.blocks.push(Block { exit, ..Block::default() }));
        }
        let mut switch = ExitKind::Switch(dispatch.cases);
        switch.retarget(|target| arms[&target]);
        let subject = params[dispatch.subject];
        chooser.blocks[BlockId::ENTRY].exit = Exit::new(switch, &[subject], chooser.span);
        world.program.functions[id] = chooser;
    }
}

/// The dispatchers that this pass will split, if they stay as they are.
pub(crate) fn wide_dispatchers(world: &World) -> FxHashSet<FuncId> {
    let wide = wide_switches(world).into_iter().map(|(id, _)| id);
    wide.filter(|&id| is_dispatcher(world.roles[id])).collect()
}

fn is_dispatcher(role: Role) -> bool {
    matches!(role, Role::ClosureDispatcher | Role::MethodDispatcher)
}

fn wide_switches(world: &World) -> Vec<(FuncId, Dispatch)> {
    let mut found = Vec::new();
    for mut group in components(&world.program, Function::callees) {
        group.sort_unstable();
        for &id in &group {
            let function = &world.program.functions[id];
            let mut called = function.insts().filter_map(Inst::callee);
            let fewest = if called.any(|callee| group.binary_search(&callee).is_ok()) {
                FEWEST_RECURSIVE_CASES
            } else if is_dispatcher(world.roles[id]) {
                FEWEST_DISPATCHED_CASES
            } else {
                continue;
            };
            found.extend(Dispatch::find(function, fewest).map(|dispatch| (id, dispatch)));
        }
    }
    found
}

impl Dispatch {
    fn find(function: &Function, fewest: usize) -> Option<Self> {
        let entry = &function.blocks[BlockId::ENTRY];
        let block = match entry.exit.kind {
            ExitKind::Jump(header) => header,
            _ => BlockId::ENTRY,
        };
        let exit = &function.blocks[block].exit;
        let ExitKind::Switch(cases) = &exit.kind else { return None };
        let mut targets = IndexMap::default();
        cases
            .iter()
            .for_each(|case| _ = targets.entry(case.target).or_insert(Tag(case.first as u32)));
        let is_wide = targets.len() >= fewest;
        let does_nothing_first =
            leading_insts(function, block).all(|it| matches!(it.op, Op::Const(_)));
        // An immediate number has no tag bits to index a table with.
        let has_tag_bits = function.reps[exit.args[0]] == Rep::Word
            && Case::within(cases, Tag::INT.0.into(), Tag::FLOAT.0.into()).next().is_none();
        if !is_wide || !does_nothing_first || !has_tag_bits {
            return None;
        }
        let params = params_at(function, block)?;
        let subject = params.iter().position(|&param| param == exit.args[0])?;
        Some(Self { block, params, subject, cases: cases.clone(), targets })
    }

    /// One for each target, unless they share too much.
    fn functions(&self, function: &Function, id: FuncId) -> Option<Vec<Function>> {
        let constants: FxHashMap<Value, &Inst> =
            leading_insts(function, self.block).map(|inst| (inst.result(), inst)).collect();
        let weight = |function: &Function| function.size() + function.blocks.len();
        let mut room = MOST_GROWTH * weight(function);
        let cases = self.targets.keys().map(|&target| {
            let case = self.case(function, id, target, &constants);
            room = room.checked_sub(weight(&case))?;
            Some(case)
        });
        cases.collect()
    }

    /// A function of the blocks that `target` leads to.
    fn case(
        &self,
        function: &Function,
        id: FuncId,
        target: BlockId,
        constants: &FxHashMap<Value, &Inst>,
    ) -> Function {
        // The new function has its entry first, and then the place that starts again.
        let mut numbers = IndexMap::<BlockId, (), FxBuildHasher>::default();
        numbers.insert(self.block, ());
        let number = |numbers: &mut IndexMap<_, _, _>, old| {
            BlockId::from_u32(1 + numbers.insert_full(old, ()).0 as u32)
        };
        let exit = Exit::jump(number(&mut numbers, target), &[], function.span);
        let mut blocks = vec![Block { params: self.params.clone(), exit, ..Block::default() }];
        blocks.push(Block::default());
        while let Some((&old, ())) = numbers.get_index(blocks.len() - 1) {
            let mut block = function.blocks[old].clone();
            block.exit.kind.retarget(|next| number(&mut numbers, next));
            block.handler = block.handler.map(|handler| number(&mut numbers, handler));
            blocks.push(block);
        }
        let mut needed: Vec<_> = blocks.iter().flat_map(Block::uses).collect();
        needed.sort_unstable();
        needed.dedup();
        blocks[0].insts =
            needed.iter().filter_map(|it| constants.get(it).copied()).cloned().collect();

        let mut case = function.with_blocks(blocks);
        self.start_again(&mut case, function, id);
        tidy::run(&mut case);
        case
    }

    /// Has each jump of `case` back to the switch make a tail call.
    fn start_again(&self, case: &mut Function, function: &Function, id: FuncId) {
        let again = BlockId::from_u32(1);
        let mut args = Values::from(case.params());
        let changing = if self.block == BlockId::ENTRY {
            &[][..]
        } else {
            &function.blocks[self.block].params
        };
        for param in changing {
            let place = self.params.iter().position(|it| it == param).expect("it is a parameter");
            args[place] = case.add_param(again, function.reps[*param]);
        }
        case.blocks[again].exit = Exit::new(ExitKind::TailCall(id), &args, function.span);
        // Each place that ends so gets a call of its own, to be predicted on its own.
        for block in case.blocks.keys() {
            let Block { exit, handler: None, .. } = &case.blocks[block] else { continue };
            if exit.kind == ExitKind::Jump(again) {
                let params = &case.blocks[again].params;
                let passed =
                    |&arg| params.iter().position(|&it| it == arg).map_or(arg, |at| exit.args[at]);
                let args: Values = args.iter().map(passed).collect();
                case.blocks[block].exit = Exit::new(ExitKind::TailCall(id), &args, exit.span);
            }
        }
    }
}

/// What runs before the switch that ends `block`.
fn leading_insts(function: &Function, block: BlockId) -> impl Iterator<Item = &Inst> {
    let blocks = std::iter::once(BlockId::ENTRY).chain((block != BlockId::ENTRY).then_some(block));
    blocks.flat_map(|block| &function.blocks[block].insts)
}

/// The function's parameters as `block` has them. `None` if a loop there holds more than they do:
/// a value of its own, or the first value of one that it changes.
fn params_at(function: &Function, block: BlockId) -> Option<Values> {
    let mut params = Values::from(function.params());
    if block != BlockId::ENTRY {
        let uses = use_counts(function);
        let passed = &function.blocks[BlockId::ENTRY].exit.args;
        for (arg, &param) in passed.iter().zip(&function.blocks[block].params) {
            let place = params.iter().position(|it| it == arg).filter(|_| uses[*arg] == 1)?;
            params[place] = param;
        }
    }
    Some(params)
}
