//! Runs the rounds of a simple loop over arrays of numbers two at a time, in vector registers.
//!
//! ```text
//! for (i <- from..to)                   val count = (to - from) & -4
//!   a(i) = a(i) + x * b(i)        =>    Vectorised kernel count, a, from, b, from, x
//!                                       for (i <- from + count..to) a(i) = a(i) + x * b(i)
//! ```
//!
//! The body becomes a function of one block, the *kernel*, which the back end expands in place. The
//! loop stays for the rounds that are left over. It must count up by one, have no test but that of
//! its counter, and reach arrays only at the counter plus a fixed number. Any other value that it
//! carries must be a sum of `Int`s, whose terms may be added in any order. `Float`s may not.
//!
//! Each instruction then runs for two rounds before the next instruction runs for either. That
//! changes the order of two accesses to one item only if an instruction reaches the item which a
//! later one reached in the round before. Where that may be so, it is tested before the loop.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::counter::{Affine, Counter, Operand, View};
use super::guards::Guards;
use super::nest::Nest;
use crate::analysis::Definitions;
use crate::ir::{
    BlockId, Comparison, Effect, Exit, ExitKind, FuncId, Function, Inst, Intrinsic, Op, Rep, Value,
    Values,
};
use crate::passes::tidy;
use crate::world::World;

/// The most instructions in a kernel, and the most tests for overlap before one.
const LARGEST_KERNEL: usize = 40;
const MOST_OVERLAP_TESTS: usize = 8;

/// A shorter loop is likely to read what plain stores have just written, which stalls a vector
/// load.
const FEWEST_ROUNDS: i64 = 8;

const ARRAY_GET: Op = Op::Intrinsic(Intrinsic::ArrayGet);
const ARRAY_SET: Op = Op::Intrinsic(Intrinsic::ArraySet);

/// A loop that can run in vectors.
struct Candidate<'a> {
    counter: Counter,
    /// Without what only computes an index or the counter.
    body: Vec<&'a Inst>,
    /// The place among the header's parameters of each sum.
    sums: Vec<usize>,
    /// What the end of a round passes to the header.
    next: &'a [Value],
    accesses: Vec<Access>,
}

struct Access {
    array: Value,
    index: Value,
    affine: Affine,
    item: Rep,
    is_write: bool,
}

pub(crate) fn run(function: &mut Function, world: &mut World) {
    let has_numbers = function.insts().any(|inst| item_of(inst, function).is_some());
    if !has_numbers || !function.has_loop() {
        return;
    }
    let nest = Nest::new(function);
    let original = function.clone();
    let definitions = Definitions::new(&original);
    for within in nest.loops.iter().filter(|within| within.is_innermost) {
        let view = View { function: &original, definitions: &definitions, nest: &nest, within };
        if let Some(candidate) = Candidate::of(view) {
            candidate.apply(view, Guards::new(function, within), world);
        }
    }
    tidy::run(function);
}

/// The item that an instruction reads or writes, if that is a number.
fn item_of(inst: &Inst, function: &Function) -> Option<Rep> {
    let item = match inst.op {
        ARRAY_GET => inst.result(),
        ARRAY_SET => inst.args[2],
        _ => return None,
    };
    Some(function.reps[item]).filter(|rep| matches!(rep, Rep::Int | Rep::Float))
}

impl<'a> Candidate<'a> {
    fn of(view: View<'a>) -> Option<Self> {
        let View { function, nest, within, .. } = view;
        let counter = view.counter().filter(|counter| counts_up_by_one(counter, view))?;
        let jumps = |id: BlockId| matches!(function.blocks[id].exit.kind, ExitKind::Jump(_));
        let is_straight = within.blocks.iter().all(|&id| id == counter.tested_in || jumps(id))
            && within.blocks[1..].iter().all(|&id| function.blocks[id].params.is_empty());
        let next = &function.blocks[*within.blocks.last()?].exit.args;
        let params = &function.blocks[within.header].params;
        if !is_straight || params.is_empty() {
            return None;
        }
        let sums: Vec<_> = (0..params.len()).filter(|&place| place != counter.place).collect();
        let body = needed_insts(view, sums.iter().map(|&place| next[place]));
        let mut accesses = Vec::new();
        for inst in &body {
            if let Some(item) = item_of(inst, function) {
                let [array, index] = [inst.args[0], inst.args[1]];
                let is_fixed = |value| nest.is_invariant(value, within);
                let affine = view.affine(index, counter.value, is_fixed);
                let affine = affine.filter(|affine| is_fixed(array) && !affine.is_negated)?;
                accesses.push(Access {
                    array,
                    index,
                    affine,
                    item,
                    is_write: inst.op == ARRAY_SET,
                });
            }
        }
        let candidate = Self { counter, body, sums, next, accesses };
        let fits = candidate.body.len() <= LARGEST_KERNEL
            && !candidate.accesses.is_empty()
            && candidate.body.iter().all(|inst| has_vector_form(inst, view))
            && candidate.body.iter().all(|inst| !data(inst).contains(&counter.value))
            && candidate
                .sums
                .iter()
                .all(|&place| candidate.is_sum(params[place], next[place], view));
        fits.then_some(candidate)
    }

    /// Whether a parameter only has terms added to it or subtracted from it, until it is `next`.
    fn is_sum(&self, param: Value, next: Value, view: View) -> bool {
        let mut total = param;
        loop {
            let mut users = self.body.iter().flat_map(|inst| {
                let places = inst.args.iter().enumerate().filter(|&(_, &arg)| arg == total);
                places.map(move |(place, _)| (inst, place))
            });
            let user = users.next();
            let is_shared = users.next().is_some();
            let passed = self.next.iter().filter(|&&it| it == total).count();
            match user.map(|(inst, place)| (inst.op, place, inst.result())) {
                None => {
                    return total == next && passed == 1 && view.function.reps[total] == Rep::Int;
                }
                Some(_) if is_shared || passed > 0 => return false,
                Some(
                    (Op::Intrinsic(Intrinsic::IntAdd), _, result)
                    | (Op::Intrinsic(Intrinsic::IntSubtract), 0, result),
                ) => total = result,
                Some(_) => return false,
            }
        }
    }

    /// The pairs of accesses, in order, that may meet at one item in neighbouring rounds. `None` if
    /// a pair is sure to.
    fn overlaps(&self, nest: &Nest) -> Option<Vec<[&Access; 2]>> {
        let mut pairs = Vec::new();
        for (at, later) in self.accesses.iter().enumerate() {
            for earlier in &self.accesses[..at] {
                match distance(&earlier.affine, &later.affine, nest) {
                    _ if earlier.item != later.item || !earlier.is_write && !later.is_write => {}
                    Some(1) if earlier.array == later.array => return None,
                    Some(1) | None => pairs.push([earlier, later]),
                    Some(_) => {}
                }
            }
        }
        (pairs.len() <= MOST_OVERLAP_TESTS).then_some(pairs)
    }

    fn known_rounds(&self, start: Value, nest: &Nest) -> Option<i64> {
        let limit = match self.counter.limit {
            Operand::Value(limit) => nest.number(limit)?,
            Operand::Number(limit) => limit,
        };
        limit.checked_sub(nest.number(start)?)
    }

    fn apply(&self, view: View, mut guards: Guards, world: &mut World) {
        use Intrinsic::*;
        let Some(overlaps) = self.overlaps(view.nest) else { return };
        let mut args = guards.first_args.clone();
        let start = args[self.counter.place];
        let limit = guards.operand(self.counter.limit);
        let count = match self.known_rounds(start, view.nest) {
            Some(..FEWEST_ROUNDS) => return,
            Some(rounds) => guards.number(rounds & -Op::VECTORISED_ROUNDS),
            None => {
                guards.require_less(start, limit, true);
                let rounds = guards.intrinsic(IntSubtract, &[limit, start]);
                let fewest = guards.number(FEWEST_ROUNDS);
                guards.require_less(rounds, fewest, false);
                let mask = guards.number(-Op::VECTORISED_ROUNDS);
                guards.intrinsic(IntAnd, &[rounds, mask])
            }
        };
        for [earlier, later] in overlaps {
            let [first, second] = [earlier, later].map(|it| guards.evaluate(&it.affine, start));
            let following = guards.add(first, 1);
            let is_next = guards.emit(Op::Identical, &[following, second], Rep::Bool);
            let is_same = guards.emit(Op::Identical, &[earlier.array, later.array], Rep::Bool);
            let meets = guards.intrinsic(BoolAnd, &[is_same, is_next]);
            guards.require(meets, false);
        }
        let (kernel, inputs) = self.kernel(view, world);
        let mut operands = vec![count];
        operands.extend(self.sums.iter().map(|&place| args[place]));
        operands.extend(inputs.into_iter().map(|input| match input {
            Input::Fixed(value) => value,
            Input::Index(access) => guards.evaluate(&self.accesses[access].affine, start),
        }));
        let reps = vec![Rep::Int; self.sums.len()];
        let totals = guards.emit_call(Op::Vectorised(kernel), &operands, &reps);
        self.sums.iter().zip(totals).for_each(|(&place, total)| args[place] = total);
        args[self.counter.place] = guards.intrinsic(IntAdd, &[start, count]);
        guards.install(view.within.header, &args);
    }

    /// Adds the kernel to the program. Also gives what it takes after the sums.
    fn kernel(&self, view: View, world: &mut World) -> (FuncId, Vec<Input>) {
        let function = view.function;
        let reps = vec![Rep::Int; self.sums.len()];
        let name = format!("{}.kernel", function.name);
        let mut kernel = Function::declare(name, function.span, function.is_builtin, &reps, &reps);
        let params = &function.blocks[view.within.header].params;
        let sums = self.sums.iter().map(|&place| params[place]);
        let mut names: FxHashMap<_, _> = sums.zip(kernel.params().iter().copied()).collect();
        let mut inputs = IndexMap::<Input, Value, FxBuildHasher>::default();
        for inst in &self.body {
            let name_for = |(place, &arg): (usize, &Value)| {
                let is_index = place == 1 && item_of(inst, function).is_some();
                let input = match self.accesses.iter().position(|access| access.index == arg) {
                    Some(access) if is_index => Input::Index(access),
                    _ if let Some(&name) = names.get(&arg) => return name,
                    _ => Input::Fixed(arg),
                };
                let param = || kernel.add_param(BlockId::ENTRY, function.reps[arg]);
                *inputs.entry(input).or_insert_with(param)
            };
            let args: Values = inst.args.iter().enumerate().map(name_for).collect();
            let rep = function.reps[inst.result()];
            names
                .insert(inst.result(), kernel.push(BlockId::ENTRY, inst.op, &args, rep, inst.span));
        }
        let totals: Values = self.sums.iter().map(|&place| names[&self.next[place]]).collect();
        kernel.blocks[BlockId::ENTRY].exit = Exit::new(ExitKind::Return, &totals, function.span);
        (world.program.functions.push(kernel), inputs.into_keys().collect())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Input {
    Fixed(Value),
    /// The first index of the access with this number.
    Index(usize),
}

/// Every round in which the counter is below its limit then runs whole, wherever the test stands.
fn counts_up_by_one(counter: &Counter, view: View) -> bool {
    let has_fixed_limit = match counter.limit {
        Operand::Value(limit) => view.nest.is_invariant(limit, view.within),
        Operand::Number(_) => true,
    };
    counter.step == Operand::Number(1) && counter.offset == 0 && has_fixed_limit
}

/// The operands that are numbers to compute with, and not an array or an index.
fn data(inst: &Inst) -> &[Value] {
    if matches!(inst.op, ARRAY_GET | ARRAY_SET) { &inst.args[2..] } else { &inst.args }
}

/// The loop's writes, and what they and `results` are computed from.
fn needed_insts<'a>(view: View<'a>, results: impl Iterator<Item = Value>) -> Vec<&'a Inst> {
    let mut is_needed: SecondaryMap<Value, bool> = SecondaryMap::new();
    results.for_each(|result| is_needed[result] = true);
    let mut insts: Vec<_> = view.within.insts(view.function).collect();
    insts.reverse();
    insts.retain(|inst| {
        let stays = inst.op.effect() == Effect::Writes || is_needed[inst.result()];
        data(inst).iter().for_each(|&arg| is_needed[arg] |= stays);
        stays
    });
    insts.reverse();
    insts
}

/// Whether both targets have a vector instruction for it that is quicker than two plain ones.
fn has_vector_form(inst: &Inst, view: View) -> bool {
    use Intrinsic::*;
    let is_fixed = |value| view.nest.is_invariant(value, view.within);
    match inst.op {
        ARRAY_GET | ARRAY_SET => item_of(inst, view.function).is_some(),
        Op::Intrinsic(IntShiftLeft | IntShiftRightUnsigned) => is_fixed(inst.args[1]),
        Op::Intrinsic(IntAdd | IntSubtract | IntNegate | IntAnd | IntOr | IntXor | IntNot) => true,
        Op::Intrinsic(FloatAdd | FloatSubtract | FloatMultiply | FloatDivide) => true,
        Op::Intrinsic(FloatNegate | FloatAbs | FloatSqrt) => true,
        // The condition is a mask, which only a comparison in the kernel can give.
        Op::Intrinsic(IntCompare(Comparison::Less)) => true,
        Op::Within(..) => view.function.reps[inst.args[0]] == Rep::Int,
        Op::Select => !is_fixed(inst.args[0]) && view.function.reps[inst.result()] == Rep::Int,
        _ => false,
    }
}

/// How far the second index is above the first, if they differ only in constants.
fn distance(first: &Affine, second: &Affine, nest: &Nest) -> Option<i64> {
    let split = |affine: &Affine| {
        let mut others = Vec::new();
        let mut offset = 0_i64;
        for &(term, is_subtracted) in &affine.terms {
            match nest.number(term) {
                Some(number) if is_subtracted => offset = offset.wrapping_sub(number),
                Some(number) => offset = offset.wrapping_add(number),
                None => others.push((term, is_subtracted)),
            }
        }
        others.sort_unstable();
        (others, offset)
    };
    let [first, second] = [first, second].map(split);
    (first.0 == second.0).then_some(second.1.wrapping_sub(first.1))
}
