//! Loop versioning: gives an innermost loop a copy without bounds checks, which runs if tests
//! before the loop show that none of them would fail.
//!
//! ```text
//! for (j <- from..to)                   if (from < to && i below a.length) {
//!   a(i)(j) = 0                           val row = a(i)
//!                                 =>      if (to - 1 below row.length && from >= 0)
//!                                           for (j <- from..to) row(j) = 0     without checks
//!                                       } otherwise the loop as it was
//! ```
//!
//! A check goes if its operands are the same in every round, or if its index is the loop's counter
//! plus or minus such values. That index moves one way, so it is in range if it is at both ends.
//! What stood behind a check that has gone, as `a(i)` did, can then be hoisted.
//!
//! The tests have no effect. If one fails the old loop runs, so an index that is out of range
//! throws at the same place, after the same effects. A test or a read may go before the loop if the
//! first round is sure to come to it, or if it relies on nothing that is not shown there
//! (`hoist.rs`).

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use super::counter::{Affine, Condition, Counter, Operand, SMALL, Test, View};
use super::guards::Guards;
use super::hoist::Mover;
use super::nest::{Loop, Nest};
use crate::analysis::Definitions;
use crate::ir::{BlockId, Comparison, Const, Exit, Function, Inst, Intrinsic, Op, Rep, Tag, Value};
use crate::passes::{promote_cells, tidy};
use crate::world::World;

/// The size of the largest loop that is copied, and of all the copies in one function.
const LARGEST_LOOP: usize = 200;
const MOST_GROWTH: usize = 2000;

const LESS: Intrinsic = Intrinsic::IntCompare(Comparison::Less);
const ARRAY_GET: Op = Op::Intrinsic(Intrinsic::ArrayGet);

/// Works out the tests before one loop, and what its copy can leave out.
struct Planner<'a> {
    view: View<'a>,
    mover: Mover<'a>,
    guards: Guards<'a>,
    counter: Option<Counter>,
    plan: Plan,
    /// The blocks that the first round is sure to reach, once the tests so far have held.
    certain: FxHashSet<BlockId>,
    /// The blocks that run only for some values of the counter, its own test aside.
    restricted: FxHashSet<BlockId>,
}

#[derive(Default)]
struct Plan {
    /// The values of the loop that are computed before its copy.
    hoisted: FxHashMap<Value, Value>,
    /// The blocks whose test goes, with where each then leads.
    decided: FxHashMap<BlockId, BlockId>,
    hoists_item: bool,
    may_leave_early: bool,
}

/// A loop that has been copied: the copy of each of its blocks, and of each of its values.
struct Version {
    blocks: FxHashMap<BlockId, BlockId>,
    values: FxHashMap<Value, Value>,
}

pub(crate) fn run(function: &mut Function, facts: &mut Facts, world: &World) -> bool {
    let is_access = |inst: &Inst| {
        use Intrinsic::*;
        matches!(inst.op, Op::Intrinsic(ArrayGet | ArraySet | StringAt))
    };
    if !function.has_loop() || !function.insts().any(is_access) {
        return false;
    }
    let nest = Nest::new(function);
    let original = function.clone();
    let definitions = Definitions::new(&original);
    let set_globals = facts.globals.in_blocks(facts.id, &original);
    let mut versions = Vec::new();
    let mut growth = 0;
    for within in nest.loops.iter().filter(|within| within.is_innermost) {
        let size: usize = within.blocks.iter().map(|&id| original.blocks[id].size()).sum();
        let footprint = within.footprint(&original);
        if footprint.calls || size > LARGEST_LOOP || growth + size > MOST_GROWTH {
            continue;
        }
        let view = View { function: &original, definitions: &definitions, nest: &nest, within };
        let mut planner = Planner {
            view,
            mover: Mover { within, footprint, set_globals: &set_globals, world },
            guards: Guards::new(function, within),
            counter: view.counter(),
            plan: Plan::default(),
            certain: [within.header].into_iter().collect(),
            restricted: FxHashSet::default(),
        };
        within.blocks.iter().for_each(|&id| planner.block(id, facts));
        let Planner { guards, plan, .. } = planner;
        if plan.repays_tests() {
            let version = copy_loop(guards.function, within, plan);
            version.values.iter().for_each(|(&value, &copy)| facts.aliases.copy(value, copy));
            let args = guards.first_args.clone();
            guards.install(version.blocks[&within.header], &args);
            versions.push(version);
            growth += size;
        }
    }
    join_versions(function, &versions, &nest);
    tidy::reorder(function);
    promote_cells::run(function);
    !versions.is_empty()
}

impl Plan {
    /// A loop that searches often ends after a round or two.
    fn repays_tests(&self) -> bool {
        self.hoists_item || !self.decided.is_empty() && !self.may_leave_early
    }
}

impl Planner<'_> {
    fn block(&mut self, id: BlockId, facts: &Facts) {
        let block = &self.view.function.blocks[id];
        let is_certain = self.certain.contains(&id);
        if self.restricted.contains(&self.view.nest.cfg.dominator[id]) {
            self.restricted.insert(id);
        }
        block.insts.iter().for_each(|inst| self.hoist(inst, is_certain, facts));
        let test = self.view.test(id);
        let is_passed = match (test, self.counter) {
            (Some(_), Some(counter)) if counter.tested_in == id => self.range(true).is_some(),
            (Some(test), _) if test.is_check && self.decide(id, test, is_certain) => {
                self.plan.decided.insert(id, test.onward);
                true
            }
            _ => {
                self.note_choice(id, test);
                false
            }
        };
        if let Some(test) = test.filter(|_| is_passed && is_certain) {
            self.certain.insert(test.onward);
        }
    }

    /// Notes an exit that stays in the copy.
    fn note_choice(&mut self, id: BlockId, test: Option<Test>) {
        let View { function, within, definitions, .. } = self.view;
        let exit = &function.blocks[id].exit;
        let leaves = |next| !within.contains(next) && !function.blocks[next].is_cold;
        self.plan.may_leave_early |= exit.kind.successors().any(leaves);
        let is_choice =
            exit.kind.successors().nth(1).is_some() && test.is_none_or(|it| !it.is_check);
        let Some(&tested) = exit.args.first().filter(|_| is_choice) else { return };
        let compares = |inst: &&Inst| {
            use Intrinsic::*;
            matches!(inst.op, Op::Identical | Op::Intrinsic(IntCompare(_) | IntBelow))
        };
        let compared = definitions.inst(tested).filter(compares).map_or(&exit.args, |it| &it.args);
        if compared.iter().any(|&value| self.affine(value).is_some()) {
            let arms = exit.kind.successors();
            self.restricted.extend(arms.filter(|&arm| self.view.nest.cfg.has_one_predecessor(arm)));
        }
    }

    /// The value before the loop that is the same as `value` in every round.
    fn fixed(&self, value: Value) -> Option<Value> {
        let is_invariant = self.view.nest.is_invariant(value, self.view.within);
        if is_invariant { Some(value) } else { self.plan.hoisted.get(&value).copied() }
    }

    fn affine(&self, value: Value) -> Option<Affine> {
        let is_fixed = |term| self.fixed(term).is_some();
        let mut affine = self.view.affine(value, self.counter?.value, is_fixed)?;
        for (term, _) in &mut affine.terms {
            *term = self.fixed(*term)?;
        }
        Some(affine)
    }

    fn hoist(&mut self, inst: &Inst, is_certain: bool, facts: &Facts) {
        let View { function, nest, .. } = self.view;
        let args: Option<Vec<_>> = inst.args.iter().map(|&arg| self.fixed(arg)).collect();
        let Some(args) = args.filter(|_| self.mover.gives_the_same(inst, function, facts)) else {
            return;
        };
        let rep = function.reps[inst.result()];
        if !is_certain && !self.mover.may_run_early(inst, function, nest, facts) {
            if inst.op != ARRAY_GET || !facts.allows_item(inst, rep) {
                return;
            }
            let length = self.guards.intrinsic(Intrinsic::ArrayLength, &args[..1]);
            self.guards.require_below(args[1], length, true);
        }
        self.plan.hoists_item |= inst.op == ARRAY_GET;
        let early = self.guards.emit(inst.op, &args, rep);
        self.plan.hoisted.insert(inst.result(), early);
    }

    /// Adds tests that show that a check always passes, if there are such.
    fn decide(&mut self, id: BlockId, test: Test, is_certain: bool) -> bool {
        // The choice above may well be there to keep the index in range.
        let may_vary = is_certain || !self.restricted.contains(&id);
        match test.condition {
            Condition::Is(condition, wanted) if let Some(condition) = self.fixed(condition) => {
                self.guards.require(condition, wanted);
            }
            Condition::Between(value, range, _) if let Some(value) = self.fixed(value) => {
                self.guards.require_between([value; 2], range);
            }
            Condition::Is(condition, true)
                if let Some([index, length]) =
                    self.view.operands(condition, Intrinsic::IntBelow)
                    && let Some(length) = self.fixed(length)
                    && let Some([low, high]) = self.ends(index, id, may_vary) =>
            {
                if self.ends_before(index, length, id) {
                    let zero = self.guards.number(0);
                    self.guards.require_less(low, zero, false);
                } else {
                    self.guards.require_below(high, length, true);
                    self.guards.require_below(high, low, false);
                }
            }
            // What is left of a bounds check where both numbers are known not to be negative.
            Condition::Is(condition, true)
                if let Some([index, length]) = self.view.operands(condition, LESS)
                    && let Some(length) = self.fixed(length)
                    && let Some([low, high]) = self.ends(index, id, may_vary) =>
            {
                self.guards.require_less(high, length, true);
                self.guards.require_less(high, low, false);
            }
            Condition::Between(index, range, _)
                if let Some([low, high]) = self.ends(index, id, may_vary) =>
            {
                self.guards.require_between([low, high], range);
                self.guards.require_less(high, low, false);
            }
            _ => return false,
        }
        true
    }

    /// Whether `index` is a counter that its own test has just found less than `length`.
    fn ends_before(&self, index: Value, length: Value, id: BlockId) -> bool {
        self.counter.is_some_and(|counter| {
            let has_length_as_limit =
                matches!(counter.limit, Operand::Value(limit) if self.fixed(limit) == Some(length));
            let is_plain = counter.goes_up() && counter.is_strict && counter.offset == 0;
            counter.value == index && is_plain && has_length_as_limit && id > counter.tested_in
        })
    }

    /// What `index` is at the two ends of the counter's range in a block, from low to high. If they
    /// do stand in that order then the sum has not wrapped, and every other value lies between.
    fn ends(&mut self, index: Value, id: BlockId, may_vary: bool) -> Option<[Value; 2]> {
        let affine = self.affine(index).filter(|it| may_vary || it.terms.is_empty())?;
        // The test is on the spine, so every later block of a round is behind it.
        let range = self.range(id > self.counter?.tested_in)?;
        let [first, second] = range.map(|end| self.guards.evaluate(&affine, end));
        Some(if affine.is_negated { [second, first] } else { [first, second] })
    }

    /// The least and the greatest that the counter may be, after its test or before it. Requires
    /// that the first round passes that test, and that the counter cannot wrap.
    fn range(&mut self, is_tested: bool) -> Option<[Value; 2]> {
        let counter = self.counter?;
        let limit = match counter.limit {
            Operand::Value(limit) => self.fixed(limit)?,
            number => self.guards.operand(number),
        };
        let guards = &mut self.guards;
        let start = guards.first_args[counter.place];
        let step = guards.operand(counter.step);
        let direction = if counter.goes_up() { 1 } else { -1 };
        let in_order = |end| if counter.goes_up() { [start, end] } else { [end, start] };
        // Such a counter stops at its limit, whatever that is.
        if counter.step == Operand::Number(direction) && counter.offset == 0 && counter.is_strict {
            let [low, high] = in_order(limit);
            guards.require_less(low, high, true);
            return Some(in_order(guards.add(limit, if is_tested { -direction } else { 0 })));
        }
        let last = guards.add(limit, -counter.offset - direction * i64::from(counter.is_strict));
        let [low, high] = in_order(last);
        guards.require_less(high, low, false);
        guards.require_between([low, high], (-SMALL, SMALL));
        if let Operand::Value(step) = counter.step {
            guards.require_between([step; 2], (1, SMALL));
        }
        let end = if is_tested { last } else { guards.intrinsic(Intrinsic::IntAdd, &[last, step]) };
        Some(in_order(end))
    }
}

fn copy_loop(function: &mut Function, within: &Loop, plan: Plan) -> Version {
    let mut values = plan.hoisted.clone();
    let mut blocks = FxHashMap::default();
    for &id in &within.blocks {
        let mut block = function.blocks[id].clone();
        block.insts.retain(|inst| inst.results.iter().all(|it| !plan.hoisted.contains_key(it)));
        if let Some(&onward) = plan.decided.get(&id) {
            block.exit = Exit::jump(onward, &[], block.exit.span);
        }
        values.extend(block.definitions().map(|it| (it, function.reps.push(function.reps[it]))));
        block.rename(|value| values.get(&value).copied().unwrap_or(value));
        blocks.insert(id, function.blocks.push(block));
    }
    for &copy in blocks.values() {
        function.blocks[copy].exit.kind.retarget(|to| blocks.get(&to).copied().unwrap_or(to));
    }
    Version { blocks, values }
}

/// A value of a loop has two definitions now, so the code after the loop gets it through a cell.
fn join_versions(function: &mut Function, versions: &[Version], nest: &Nest) {
    let mut owners = SecondaryMap::<BlockId, Option<usize>>::new();
    for (number, version) in versions.iter().enumerate() {
        version.blocks.keys().for_each(|&id| owners[id] = Some(number));
    }
    let mut cells = FxHashMap::default();
    let mut joined = Vec::new();
    for (id, block) in &mut function.blocks {
        let mut loads = Vec::new();
        let span = block.exit.span;
        for operand in block.uses_mut() {
            let value = *operand;
            let Some(owner) = owners[nest.homes[value]].filter(|&it| owners[id] != Some(it)) else {
                continue;
            };
            let cell = *cells.entry(value).or_insert_with(|| {
                joined.push((value, &versions[owner]));
                function.reps.push(Rep::Word)
            });
            *operand = function.reps.push(function.reps[value]);
            loads.push(Inst::new(Op::Load, &[cell], *operand, span));
        }
        block.insts.splice(0..0, loads);
    }
    let span = function.span;
    for (value, version) in joined {
        let cell = cells[&value];
        let rep = function.reps[value];
        let unset = function.push_const(BlockId::ENTRY, Const::unset(rep), span);
        let new_cell = Inst::new(Op::New(Tag::of_cell(rep)), &[unset], cell, span);
        function.blocks[BlockId::ENTRY].insts.push(new_cell);
        let home = nest.homes[value];
        for (block, value) in [(home, value), (version.blocks[&home], version.values[&value])] {
            function.push(block, Op::Store(0), &[cell, value], Rep::Word, span);
        }
    }
}
