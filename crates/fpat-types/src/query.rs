//! What every question shares: its budgets, and the tables of answers.

use std::fmt;

use fpat_diagnostics::DiagnosticCode;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expand::Expansions;
use crate::explain::Event;
use crate::reduce::Normal;
use crate::{ClassId, Context, MatchId, Ty, Types, with_stack};

pub const DEFAULT_FUEL: u64 = 30_000;

/// Fuel counts only the cases taken. These bound the rest, which a step on a growing type makes
/// ever dearer.
const BASE_WORK: u64 = 1_000_000;
const WORK_PER_FUEL: u64 = 40;
const NEGLIGIBLE_WORK: u64 = 100;
const BASE_NESTING: u64 = 20_000;
const NESTING_PER_FUEL: u64 = 3;
const MAX_NESTING: u64 = 1_000_000;

/// Why a question was given up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    OutOfFuel { fuel: u64 },
    Overflow { operation: String },
    DivisionByZero { operation: String },
    TooLarge,
}

impl Failure {
    /// The code of the diagnostic that reports it.
    pub fn diagnostic_code(&self) -> DiagnosticCode {
        match self {
            Self::OutOfFuel { .. } => DiagnosticCode::TypeFuel,
            _ => DiagnosticCode::Limit,
        }
    }

    /// The name of [that code](Self::diagnostic_code).
    pub fn code(&self) -> &'static str {
        self.diagnostic_code().name()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfFuel { fuel } => {
                write!(out, "this type is still reducing after {fuel} steps")
            }
            Self::Overflow { operation } => write!(out, "the type `{operation}` overflows `Int`"),
            Self::DivisionByZero { operation } => {
                write!(out, "the type `{operation}` divides by zero")
            }
            Self::TooLarge => write!(out, "this type grows too large to check"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Subtype,
    Disjoint,
    /// Disjoint, and for a reason that no parameter's becoming `Nothing` can spoil.
    Apart,
    /// Not a subtype, whatever the parameters become.
    NeverBelow,
    /// A subtype, by the stated bounds of its computations.
    Promises,
    Empty,
    /// Empty by a field, whatever the children of its class are.
    EmptyField,
    Inhabited,
    ExcludesNull,
    Reduces,
    Simplifies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answer {
    Yes,
    No,
    Pending,
}

pub(crate) type Question = (Relation, Context, Ty, Ty);

#[derive(Debug, Default)]
pub(crate) struct Tables {
    answers: FxHashMap<Question, Answer>,
    failures: FxHashMap<Question, Failure>,
    pub normals: FxHashMap<(Context, Ty), Normal>,
    pub instances: FxHashMap<(Context, ClassId, Ty), Ty>,
}

#[derive(Debug, Default)]
pub(crate) struct Queries {
    /// For types without parameters, on which no context has any bearing.
    pub closed: Tables,
    pub open: Tables,
    /// A class's arguments for an ancestor, over the class's parameters.
    pub inherited: FxHashMap<(ClassId, ClassId), Ty>,
    /// The questions answered no since the outermost began, any of which may rest on a pending one.
    refusals: Vec<(bool, Question)>,
    /// How often a question has met one that is pending.
    cycles: u64,
    nesting: u64,
    /// The questions asked and the parts of types built since the outermost question began.
    pub work: u64,
    /// The match-type cases taken since then.
    steps: u64,
    pub failure: Option<Failure>,
    pub expansions: Expansions,
    /// The pairs of match types that are being compared case by case.
    pub comparing: Vec<(MatchId, MatchId)>,
    /// The abstract types whose bounds are being looked through.
    pub climbing: FxHashSet<Ty>,
    /// The subjects of assumptions that are being reduced, to see what they bound.
    pub subjects: FxHashSet<Ty>,
    /// Present while a reduction is being traced.
    pub events: Option<Vec<Event>>,
}

impl Queries {
    pub fn forget(&mut self) {
        self.closed = Tables::default();
        self.inherited = FxHashMap::default();
        self.forget_open_types();
    }

    pub fn forget_open_types(&mut self) {
        self.open = Tables::default();
    }

    pub fn tables(&mut self, is_open: bool) -> &mut Tables {
        if is_open { &mut self.open } else { &mut self.closed }
    }
}

impl Types {
    /// The number of match-type cases that the latest question took.
    pub fn steps_taken(&self) -> u64 {
        self.queries.steps
    }

    /// The work that the latest question took: the questions within it, and the parts of the types
    /// that it built.
    pub fn work_done(&self) -> u64 {
        self.queries.work
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.queries.nesting > 0 && self.queries.failure.is_some()
    }

    pub(crate) fn fail(&mut self, failure: Failure) {
        self.queries.failure.get_or_insert(failure);
    }

    pub(crate) fn burn_fuel(&mut self) {
        self.queries.steps += 1;
        if self.queries.steps > self.fuel {
            self.fail(Failure::OutOfFuel { fuel: self.fuel });
        }
    }

    /// Runs one level of a question, or gives `fallback` if the question has failed. The outermost
    /// gets new budgets.
    pub(crate) fn nested<R>(&mut self, fallback: R, work: impl FnOnce(&mut Self) -> R) -> R {
        let queries = &mut self.queries;
        if queries.nesting == 0 {
            queries.work = 0;
            queries.steps = 0;
            queries.failure = None;
            queries.refusals.clear();
        }
        queries.work += 1;
        let budget = |base, per_fuel| self.fuel.saturating_mul(per_fuel).saturating_add(base);
        if queries.nesting >= budget(BASE_NESTING, NESTING_PER_FUEL).min(MAX_NESTING)
            || queries.work > budget(BASE_WORK, WORK_PER_FUEL)
        {
            self.fail(Failure::TooLarge);
        }
        if self.has_failed() {
            return fallback;
        }
        self.queries.nesting += 1;
        let result = with_stack(|| work(self));
        self.queries.nesting -= 1;
        result
    }

    /// As `nested`, but a question that has failed on a whole budget fails again at once.
    pub(crate) fn attempt<R: Copy>(
        &mut self,
        is_open: bool,
        question: Question,
        fallback: R,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.nested(fallback, |types| {
            if let Some(failure) = types.queries.tables(is_open).failures.get(&question).cloned() {
                types.fail(failure);
                return fallback;
            }
            let has_whole_budget = types.queries.steps == 0 && types.queries.work < NEGLIGIBLE_WORK;
            let result = work(types);
            if let Some(failure) = types.queries.failure.clone().filter(|_| has_whole_budget) {
                types.queries.tables(is_open).failures.insert(question, failure);
            }
            result
        })
    }

    /// The context that bears on a question.
    pub(crate) fn context_for(&self, is_open: bool) -> Context {
        if is_open { self.context() } else { Context::EMPTY }
    }

    pub(crate) fn in_context<R>(
        &mut self,
        context: Context,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let outer = self.context();
        self.set_context(context);
        let result = work(self);
        self.set_context(outer);
        result
    }

    /// Finds the least relation closed under `rule`, by tabling: a question that meets itself is
    /// answered no, and if it then turns out true, the refusals made in the meantime are withdrawn.
    pub(crate) fn decide(
        &mut self,
        relation: Relation,
        a: Ty,
        b: Ty,
        rule: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let is_open = self.has_params(a) || self.has_params(b);
        let context = self.context_for(is_open);
        let question = (relation, context, a, b);
        if let Some(&answer) = self.queries.tables(is_open).answers.get(&question) {
            self.queries.cycles += u64::from(answer == Answer::Pending);
            return answer == Answer::Yes;
        }
        self.attempt(is_open, question, false, |types| {
            let mark = types.queries.refusals.len();
            let cycles = types.queries.cycles;
            types.queries.tables(is_open).answers.insert(question, Answer::Pending);
            let holds = types.in_context(context, rule);
            let queries = &mut types.queries;
            if holds && queries.cycles != cycles {
                for (is_open, refused) in queries.refusals.split_off(mark) {
                    queries.tables(is_open).answers.remove(&refused);
                }
            }
            if holds {
                queries.tables(is_open).answers.insert(question, Answer::Yes);
            } else if queries.failure.is_some() {
                queries.tables(is_open).answers.remove(&question);
            } else {
                queries.tables(is_open).answers.insert(question, Answer::No);
                queries.refusals.push((is_open, question));
            }
            holds
        })
    }
}
