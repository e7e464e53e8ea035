//! Switch to lookup table: replaces the arms of a switch that differ only in their constants by
//! reads of tables, which cannot be mispredicted.
//!
//! ```text
//! b0(v0: Int, v1: Int):                 table0 = from 0: 1, 1, 5
//!   switch v0 { 0 => b1, 1 => b2,       table1 = from 0: 0, 7, 0
//!               2 => b3 }               b0(v0: Int, v1: Int):
//! b1(): return v1                         v4 = Lookup table0 v0
//! b2():                           =>      v5 = IntMultiply v1, v4
//!   v2 = IntAdd v1, 7                     v6 = Lookup table1 v0
//!   return v2                             v7 = IntAdd v5, v6
//! b3():                                   return v7
//!   v3 = IntMultiply v1, 5
//!   return v3
//! ```
//!
//! An arm qualifies if each value that it gives is a constant, or `scale * base + offset` with the
//! same base as in the other arms. `Int` wraps, so that form gives the same bits as the arm's own
//! steps. The switch stays, and sends only those arms' values to the tables: every index has an
//! entry, and a base that is a field is read only where an arm would have read it.

use cranelift_entity::PrimaryMap;
use fpat_diagnostics::Span;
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

type Tables = PrimaryMap<TableId, Table>;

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

/// The formula of each value that an arm has defined so far.
type Formulas = FxHashMap<Value, Formula>;

/// Where an arm goes, and with what.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outcome {
    /// `None` for a return.
    target: Option<BlockId>,
    formulas: Vec<Formula>,
}

/// What arms must agree on to share tables.
#[derive(PartialEq, Eq, Hash)]
struct Family {
    target: Option<BlockId>,
    /// `None` for a constant.
    bases: Vec<Option<Base>>,
}

/// Values that one edge of the switch takes, and their outcome if it goes in the tables.
struct Run {
    case: Case,
    outcome: Option<Outcome>,
}

pub(crate) fn run(function: &mut Function, tables: &mut Tables) {
    let is_wide = |id: &BlockId| {
        function.blocks[*id].exit.kind.successors().nth(FEWEST_OUTCOMES - 1).is_some()
    };
    let switches: Vec<_> = function.blocks.keys().filter(is_wide).collect();
    if switches.is_empty() {
        return;
    }
    let definitions = Definitions::new(function);
    let cfg = Cfg::new(function);
    let plans: Vec<_> = switches
        .into_iter()
        .filter_map(|id| Some((id, plan(function, &definitions, &cfg, id)?)))
        .collect();
    for (id, runs) in plans {
        rewrite(function, id, &runs, tables);
    }
    tidy::reorder(function);
}

/// The runs of a switch, if tables are worth making for it.
fn plan(
    function: &Function,
    definitions: &Definitions,
    cfg: &Cfg,
    switch: BlockId,
) -> Option<Vec<Run>> {
    let exit = &function.blocks[switch].exit;
    let ExitKind::Switch(cases) = &exit.kind else { return None };
    let mut explorer =
        Explorer { function, definitions, cfg, switch, subject: exit.args[0], runs: Vec::new() };
    for &case in cases {
        explorer.explore(case, case.target, Formulas::default(), LONGEST_ARM);
    }
    let mut runs = explorer.runs;
    let (family, outcomes) = largest_family(&runs)?;
    for run in &mut runs {
        run.outcome.take_if(|outcome| outcome.family() != family);
    }
    (outcomes >= FEWEST_OUTCOMES && is_dense(&runs) && halves_the_tests(&runs, cases))
        .then_some(runs)
}

/// The family with the most different outcomes, and their number.
fn largest_family(runs: &[Run]) -> Option<(Family, usize)> {
    let mut families = IndexMap::<_, FxHashSet<_>, FxBuildHasher>::default();
    for (_, outcome) in tabled(runs) {
        families.entry(outcome.family()).or_default().insert(outcome);
    }
    let sizes = families.into_iter().map(|(family, outcomes)| (family, outcomes.len()));
    sizes.max_by_key(|&(_, size)| size)
}

/// The runs that have outcomes.
fn tabled(runs: &[Run]) -> impl DoubleEndedIterator<Item = (Case, &Outcome)> {
    runs.iter().filter_map(|run| Some((run.case, run.outcome.as_ref()?)))
}

fn is_dense(runs: &[Run]) -> bool {
    tabled(runs).next().zip(tabled(runs).next_back()).is_some_and(|((lowest, _), (highest, _))| {
        highest.last.abs_diff(lowest.first) < (SPARSEST_TABLE * tabled(runs).count()) as u64
    })
}

/// Neighbouring runs that go to the tables, or to one other block, become one case.
fn halves_the_tests(runs: &[Run], cases: &[Case]) -> bool {
    let edge = |run: &Run| run.outcome.is_none().then_some(run.case.target);
    2 * runs.chunk_by(|a, b| edge(a) == edge(b)).count() <= cases.len()
}

impl Outcome {
    fn family(&self) -> Family {
        let base = |formula: &Formula| match *formula {
            Formula::Constant(_) => None,
            Formula::Linear { base, .. } => Some(base),
        };
        Family { target: self.target, bases: self.formulas.iter().map(base).collect() }
    }
}

impl Formula {
    fn of(base: Base) -> Self {
        Self::Linear { base, scale: 1, offset: 0 }
    }

    /// `self * factor + addend`.
    fn scaled(self, factor: i64, addend: i64) -> Option<Self> {
        let Self::Linear { base, scale, offset } = self else { return None };
        let offset = offset.wrapping_mul(factor).wrapping_add(addend);
        Some(Self::Linear { base, scale: scale.wrapping_mul(factor), offset })
    }

    /// A constant is a formula with a scale of zero.
    fn scale(self) -> Const {
        match self {
            Self::Constant(_) => Const::int(0),
            Self::Linear { scale, .. } => Const::int(scale),
        }
    }

    fn offset(self) -> Const {
        match self {
            Self::Constant(constant) => constant,
            Self::Linear { offset, .. } => Const::int(offset),
        }
    }
}

/// Evaluates the arms of one switch symbolically.
struct Explorer<'f> {
    function: &'f Function,
    definitions: &'f Definitions<'f>,
    cfg: &'f Cfg,
    switch: BlockId,
    subject: Value,
    runs: Vec<Run>,
}

impl Explorer<'_> {
    /// Follows the values of `case` from block `at` on, through any further switches on the
    /// subject.
    fn explore(&mut self, case: Case, at: BlockId, mut known: Formulas, budget: usize) {
        let block = &self.function.blocks[at];
        let cost = block.insts.len() + 1;
        let is_forward = at > self.switch;
        if cost > budget || !is_forward || !self.evaluate_all(&block.insts, &mut known) {
            return self.runs.push(Run { case, outcome: None });
        }
        match &block.exit.kind {
            ExitKind::Switch(inner) if block.exit.args[0] == self.subject => {
                for part in Case::within(inner, case.first, case.last) {
                    let narrower = Case { target: case.target, ..part };
                    self.explore(narrower, part.target, known.clone(), budget - cost);
                }
            }
            _ => {
                let outcome = self.outcome(&block.exit, &known).filter(|_| self.can_index(case));
                self.runs.push(Run { case, outcome });
            }
        }
    }

    fn outcome(&self, exit: &Exit, known: &Formulas) -> Option<Outcome> {
        let target = match exit.kind {
            ExitKind::Jump(target) if self.is_outside_arms(target) => Some(target),
            ExitKind::Return => None,
            _ => return None,
        };
        let formulas = exit.args.iter().map(|&arg| self.formula(arg, known));
        (exit.args.len() <= MOST_VALUES).then(|| Outcome { target, formulas: formulas.collect() })
    }

    /// A block that only one arm leads to may use what the arm defines.
    fn is_outside_arms(&self, block: BlockId) -> bool {
        self.cfg.dominator[block] <= self.switch
    }

    fn can_index(&self, case: Case) -> bool {
        // The word of an immediate number holds no tag to index with.
        let has_numbers = self.function.reps[self.subject] == Rep::Word
            && case.first <= Tag::FLOAT.0.into()
            && case.last >= Tag::INT.0.into();
        let is_narrow = case.last.abs_diff(case.first) < WIDEST_RUN;
        is_narrow && !has_numbers
    }

    fn formula(&self, value: Value, known: &Formulas) -> Formula {
        let constant = || self.definitions.constant(value).map(Formula::Constant);
        known.get(&value).copied().or_else(constant).unwrap_or(Formula::of(Base::Earlier(value)))
    }

    /// Says whether each instruction has a formula.
    fn evaluate_all(&self, insts: &[Inst], known: &mut Formulas) -> bool {
        for inst in insts {
            let Some(formula) = self.evaluate(inst, known) else { return false };
            known.insert(inst.result(), formula);
        }
        true
    }

    fn evaluate(&self, inst: &Inst, known: &Formulas) -> Option<Formula> {
        use Const::Raw;
        use Formula::{Constant, Linear};
        use Intrinsic::{IntAdd, IntMultiply, IntNegate, IntSubtract};
        // No rule takes three operands, so there is no need to look at more.
        let operands: Vec<_> =
            inst.args.iter().take(3).map(|&arg| self.formula(arg, known)).collect();
        match (inst.op, &operands[..]) {
            (Op::Const(constant), _) => Some(Constant(constant)),
            (
                Op::Field(_) | Op::Unpack | Op::Unbox,
                &[Linear { base: Base::Earlier(whole), .. }],
            ) => Some(Formula::of(Base::Part(inst.op, whole, self.function.reps[inst.result()]))),
            (Op::Intrinsic(IntAdd), &[x, Constant(Raw(_, number))]) => x.scaled(1, number),
            (Op::Intrinsic(IntMultiply), &[x, Constant(Raw(_, number))]) => x.scaled(number, 0),
            (Op::Intrinsic(IntSubtract), &[Constant(Raw(_, number)), x]) => x.scaled(-1, number),
            (Op::Intrinsic(IntNegate), &[x]) => x.scaled(-1, 0),
            _ => None,
        }
    }
}

/// Sends the runs that have outcomes to one new block, which looks their constants up.
fn rewrite(function: &mut Function, switch: BlockId, runs: &[Run], tables: &mut Tables) {
    let arms: Vec<_> = tabled(runs).collect();
    let Family { target, bases } = arms[0].1.family();
    let block = function.add_block(function.blocks[switch].handler);
    let subject = function.blocks[switch].exit.args[0];
    let span = function.blocks[switch].exit.span;
    let mut emitter = Emitter { function, tables, arms: &arms, block, subject, span };
    let results: Values =
        bases.into_iter().enumerate().map(|(index, base)| emitter.result(index, base)).collect();
    function.blocks[block].exit =
        Exit::new(target.map_or(ExitKind::Return, ExitKind::Jump), &results, span);
    let redirected = |run: &Run| {
        if run.outcome.is_some() { Case { target: block, ..run.case } } else { run.case }
    };
    function.blocks[switch].exit.kind = ExitKind::Switch(runs.iter().map(redirected).collect());
}

/// Writes the block that stands for all the arms of one family.
struct Emitter<'a> {
    function: &'a mut Function,
    tables: &'a mut Tables,
    arms: &'a [(Case, &'a Outcome)],
    block: BlockId,
    subject: Value,
    span: Span,
}

impl Emitter<'_> {
    /// Computes what the arms give at `index`.
    fn result(&mut self, index: usize, base: Option<Base>) -> Value {
        let offsets = self.column(index, Formula::offset);
        let base = match base {
            None => return self.look_up(offsets),
            Some(Base::Earlier(value)) => value,
            Some(Base::Part(op, whole, rep)) => self.push(op, &[whole], rep),
        };
        let scaled =
            self.apply(Intrinsic::IntMultiply, 1, base, self.column(index, Formula::scale));
        self.apply(Intrinsic::IntAdd, 0, scaled, offsets)
    }

    /// One constant of the formula at `index`, for each value of the subject. A value that no arm
    /// takes gets that of the next arm.
    fn column(&self, index: usize, constant: fn(Formula) -> Const) -> Table {
        let first = self.arms[0].0.first;
        let mut entries = Vec::new();
        for (case, outcome) in self.arms {
            entries.resize((case.last - first) as usize + 1, constant(outcome.formulas[index]));
        }
        Table { first, entries }
    }

    /// Combines `value` with its entry, unless every entry is the operation's identity.
    fn apply(&mut self, operation: Intrinsic, identity: i64, value: Value, table: Table) -> Value {
        if table.entries.iter().all(|&entry| entry == Const::int(identity)) {
            return value;
        }
        let operand = self.look_up(table);
        self.push(Op::Intrinsic(operation), &[value, operand], Rep::Int)
    }

    fn look_up(&mut self, table: Table) -> Value {
        let sample = table.entries[0];
        if table.entries.iter().all(|&entry| entry == sample) {
            return self.push(Op::Const(sample), &[], sample.rep());
        }
        let table = self.tables.push(table);
        self.push(Op::Lookup(table), &[self.subject], sample.rep())
    }

    fn push(&mut self, op: Op, args: &[Value], rep: Rep) -> Value {
        self.function.push(self.block, op, args, rep, self.span)
    }
}
