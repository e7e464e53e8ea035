//! Replaces the arms of a switch that differ only in their constants by reads of tables, which
//! cannot be mispredicted.
//!
//! An arm qualifies if each value that it gives is a constant, or `scale * base + offset` with the
//! same base as in the other arms.

use cranelift_entity::PrimaryMap;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::tidy;
use crate::analysis::{Cfg, Definitions};
use crate::ir::{
    BlockId, Case, Const, Exit, ExitKind, Function, Inst, Intrinsic, Op, Rep, Table, TableId, Tag,
    Value, Values,
};

/// The most instructions and nested switches in an arm.
const LONGEST_ARM: usize = 6;
/// A wider run of values, such as that of a default, keeps its branch.
const WIDEST_RUN: u64 = 256;
/// A table may have this many entries for each run of values.
const SPARSEST_TABLE: usize = 32;
/// Fewer outcomes are cheaper to tell apart by branches and selects.
const FEWEST_OUTCOMES: usize = 3;
const MOST_VALUES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Base {
    /// A value from before the switch.
    Earlier(Value),
    /// A field of such a value, or what it holds boxed.
    Part(Op, Value, Rep),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Formula {
    Constant(Const),
    Linear { base: Base, scale: i64, offset: i64 },
}

/// Where an arm goes, and with what.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outcome {
    /// `None` for a return.
    target: Option<BlockId>,
    formulas: Vec<Formula>,
}

/// Values that one edge of the switch takes, and their outcome if it is simple enough.
type Run = (Case, Option<Outcome>);

struct Explorer<'f> {
    function: &'f Function,
    definitions: &'f Definitions<'f>,
    cfg: &'f Cfg,
    switch: BlockId,
    subject: Value,
    runs: Vec<Run>,
}

pub(crate) fn run(function: &mut Function, tables: &mut PrimaryMap<TableId, Table>) {
    let is_wide = |id: &BlockId| {
        function.blocks[*id].exit.kind.successors().nth(FEWEST_OUTCOMES - 1).is_some()
    };
    let switches: Vec<_> = function.blocks.keys().filter(is_wide).collect();
    if switches.is_empty() {
        return;
    }
    let (definitions, cfg) = (Definitions::new(function), Cfg::new(function));
    let plans: Vec<_> = switches
        .into_iter()
        .filter_map(|id| Some((id, plan(function, &definitions, &cfg, id)?)))
        .collect();
    plans.into_iter().for_each(|(id, runs)| rewrite(function, id, &runs, tables));
    tidy::reorder(function);
}

/// The runs of a switch, with outcomes only for those that are worth putting in tables.
fn plan(
    function: &Function,
    definitions: &Definitions,
    cfg: &Cfg,
    id: BlockId,
) -> Option<Vec<Run>> {
    let Exit { kind: ExitKind::Switch(cases), args, .. } = &function.blocks[id].exit else {
        return None;
    };
    let mut explorer =
        Explorer { function, definitions, cfg, switch: id, subject: args[0], runs: Vec::new() };
    cases
        .iter()
        .for_each(|&case| explorer.explore(case, case.target, FxHashMap::default(), LONGEST_ARM));
    let mut runs = explorer.runs;

    let mut families = IndexMap::<_, FxHashSet<_>, FxBuildHasher>::default();
    for outcome in runs.iter().filter_map(|(_, outcome)| outcome.as_ref()) {
        families.entry(outcome.family()).or_default().insert(outcome);
    }
    let (family, outcomes) =
        families.into_iter().map(|(family, all)| (family, all.len())).max_by_key(|it| it.1)?;
    runs.iter_mut()
        .for_each(|(_, outcome)| _ = outcome.take_if(|outcome| outcome.family() != family));

    let listed = || runs.iter().filter(|(_, outcome)| outcome.is_some()).map(|(case, _)| case);
    let entries = listed().next_back()?.last.abs_diff(listed().next()?.first);
    let edge = |(case, outcome): &Run| outcome.is_none().then_some(case.target);
    let tests_left = runs.chunk_by(|a, b| edge(a) == edge(b)).count();
    (outcomes >= FEWEST_OUTCOMES
        && entries < (SPARSEST_TABLE * listed().count()) as u64
        && 2 * tests_left <= cases.len())
    .then_some(runs)
}

impl Outcome {
    /// What arms must agree on to share tables.
    fn family(&self) -> (Option<BlockId>, Vec<Option<Base>>) {
        let base = |formula: &Formula| match *formula {
            Formula::Constant(_) => None,
            Formula::Linear { base, .. } => Some(base),
        };
        (self.target, self.formulas.iter().map(base).collect())
    }
}

impl Explorer<'_> {
    /// Follows the values of `case` from block `at` on, through any further switches on the
    /// subject.
    fn explore(
        &mut self,
        case: Case,
        at: BlockId,
        mut known: FxHashMap<Value, Formula>,
        budget: usize,
    ) {
        let block = &self.function.blocks[at];
        let mut learn = |inst: &Inst| {
            self.evaluate(inst, &known).map(|it| known.insert(inst.result(), it)).is_some()
        };
        let budget = budget
            .checked_sub(block.insts.len() + 1)
            .filter(|_| at > self.switch && block.insts.iter().all(&mut learn));
        let target = match (&block.exit.kind, budget) {
            (ExitKind::Switch(inner), Some(budget)) if block.exit.args[0] == self.subject => {
                for part in Case::within(inner, case.first, case.last) {
                    self.explore(
                        Case { target: case.target, ..part },
                        part.target,
                        known.clone(),
                        budget,
                    );
                }
                return;
            }
            // A join that only this arm leads to may use what the arm defines.
            (&ExitKind::Jump(target), Some(_)) if self.cfg.dominator[target] <= self.switch => {
                Some(target)
            }
            (ExitKind::Return, Some(_)) => None,
            _ => return self.runs.push((case, None)),
        };
        // The word of an immediate number holds no tag to index with.
        let has_numbers = self.function.reps[self.subject] == Rep::Word
            && case.first <= Tag::FLOAT.0.into()
            && case.last >= Tag::INT.0.into();
        let fits = !has_numbers
            && case.last.abs_diff(case.first) < WIDEST_RUN
            && block.exit.args.len() <= MOST_VALUES;
        let formulas = block.exit.args.iter().map(|&arg| self.formula(arg, &known)).collect();
        self.runs.push((case, fits.then_some(Outcome { target, formulas })));
    }

    fn formula(&self, value: Value, known: &FxHashMap<Value, Formula>) -> Formula {
        let constant = || self.definitions.constant(value).map(Formula::Constant);
        known.get(&value).copied().or_else(constant).unwrap_or(Formula::of(Base::Earlier(value)))
    }

    fn evaluate(&self, inst: &Inst, known: &FxHashMap<Value, Formula>) -> Option<Formula> {
        use Formula::{Constant, Linear};
        use Intrinsic::{IntAdd, IntMultiply, IntNegate, IntSubtract};
        let operands: Vec<_> =
            inst.args.iter().take(3).map(|&arg| self.formula(arg, known)).collect();
        let (linear, times, plus) = match (inst.op, &operands[..]) {
            (Op::Const(constant), _) => return Some(Constant(constant)),
            (
                Op::Field(_) | Op::Unpack | Op::Unbox,
                &[Linear { base: Base::Earlier(whole), .. }],
            ) => {
                return Some(Formula::of(Base::Part(
                    inst.op,
                    whole,
                    self.function.reps[inst.result()],
                )));
            }
            (Op::Intrinsic(IntAdd), &[linear, Constant(Const::Raw(_, number))]) => {
                (linear, 1, number)
            }
            (Op::Intrinsic(IntMultiply), &[linear, Constant(Const::Raw(_, number))]) => {
                (linear, number, 0)
            }
            (Op::Intrinsic(IntSubtract), &[Constant(Const::Raw(_, number)), linear]) => {
                (linear, -1, number)
            }
            (Op::Intrinsic(IntNegate), &[linear]) => (linear, -1, 0),
            _ => return None,
        };
        let Linear { base, scale, offset } = linear else { return None };
        Some(Linear {
            base,
            scale: scale.wrapping_mul(times),
            offset: offset.wrapping_mul(times).wrapping_add(plus),
        })
    }
}

impl Formula {
    fn of(base: Base) -> Self {
        Self::Linear { base, scale: 1, offset: 0 }
    }

    /// What differs between arms: the constant, or the scale and the offset.
    fn constants(self) -> [Const; 2] {
        match self {
            Self::Constant(constant) => [constant; 2],
            Self::Linear { scale, offset, .. } => [scale, offset].map(Const::int),
        }
    }
}

/// Sends the runs that have outcomes to one new block, which looks their constants up.
fn rewrite(
    function: &mut Function,
    id: BlockId,
    runs: &[Run],
    tables: &mut PrimaryMap<TableId, Table>,
) {
    let (subject, span) = (function.blocks[id].exit.args[0], function.blocks[id].exit.span);
    let block = function.add_block(function.blocks[id].handler);
    let listed: Vec<_> =
        runs.iter().filter_map(|(case, outcome)| Some((case, outcome.as_ref()?))).collect();
    let (first, (target, bases)) = (listed[0].0.first, listed[0].1.family());
    // Gives nothing where every arm has the `neutral` constant.
    let mut look_up = |function: &mut Function, value: usize, part: usize, neutral: Option<i64>| {
        let mut entries = Vec::new();
        for (case, outcome) in &listed {
            entries.resize(
                (case.last - first) as usize + 1,
                outcome.formulas[value].constants()[part],
            );
        }
        let sample = entries[0];
        if entries.iter().all(|&entry| entry == sample) {
            return (Some(sample) != neutral.map(Const::int))
                .then(|| function.push_const(block, sample, span));
        }
        Some(function.push(
            block,
            Op::Lookup(tables.push(Table { first, entries })),
            &[subject],
            sample.rep(),
            span,
        ))
    };
    let mut results = Values::new();
    for (index, base) in bases.into_iter().enumerate() {
        let mut value = match base {
            None => {
                results.extend(look_up(function, index, 0, None));
                continue;
            }
            Some(Base::Earlier(value)) => value,
            Some(Base::Part(op, whole, rep)) => function.push(block, op, &[whole], rep, span),
        };
        for (part, (operation, neutral)) in
            [(Intrinsic::IntMultiply, 1), (Intrinsic::IntAdd, 0)].into_iter().enumerate()
        {
            if let Some(operand) = look_up(function, index, part, Some(neutral)) {
                value = function.push(
                    block,
                    Op::Intrinsic(operation),
                    &[value, operand],
                    Rep::Int,
                    span,
                );
            }
        }
        results.push(value);
    }
    function.blocks[block].exit =
        Exit::new(target.map_or(ExitKind::Return, ExitKind::Jump), &results, span);
    let cases =
        runs.iter().map(
            |(case, outcome)| {
                if outcome.is_some() { Case { target: block, ..*case } } else { *case }
            },
        );
    function.blocks[id].exit.kind = ExitKind::Switch(cases.collect());
}
