//! Hash-consed terms and conditions.
//!
//! A *term* is a pure expression over the match's inputs. A *condition* says when a pattern
//! accepts, by tests on terms. Equal things have equal ids, so "the same extractor on the same
//! value" and "the same state" are integer compares.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Constant, Field, Function, Scalar, Set, Tag, Var};

pub(crate) type Interner<T> = IndexSet<T, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub(crate) u32);

/// Names a condition. Only the matcher looks inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CondId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Input(u32),
    Constant(Constant),
    Field(TermId, Field),
    Construct(Tag, Box<[TermId]>),
    /// `copy` tells apart the calls of a fresh function, and those that the naive strategy repeats.
    Call {
        function: Function,
        arguments: Box<[TermId]>,
        copy: u32,
    },
    /// A variable of a case. It is assigned, never computed.
    Variable(Var),
    /// The first term if the condition holds, else the second. In a graph it is assigned, never
    /// computed.
    Choice(CondId, TermId, TermId),
    /// The value of a match in an extractor that no arm accepts. It stands only in a `Choice`.
    Stuck,
}

/// The integer that a test looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Tag(TermId),
    /// The number, code point, or 0 or 1, of a term that is known to be of this kind.
    Value(Scalar, TermId),
    /// -1, 0 or 1, as the first `Int` or `Char` is below, equal to or above the second.
    Order(Scalar, TermId, TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub subject: Subject,
    pub set: SetId,
    /// What the subject can be wherever this test is on the frontier.
    pub possible: SetId,
}

/// The *frontier* of a condition is the tests that are safe to make now: not those behind an `If`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cond {
    False,
    True,
    Test(Test),
    If(CondId, CondId, CondId),
    Both(CondId, CondId),
    Either(CondId, CondId),
    /// Holds, and sets a variable. Only for strategies that keep the order of tests.
    Assign(TermId, TermId),
    /// Tests that are made in their turn, even if nothing depends on their outcome. No matrix holds
    /// one.
    Ordered(CondId),
}

impl CondId {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);
}

impl TermId {
    /// The id of [`Term::Stuck`].
    pub const STUCK: Self = Self(0);

    /// A number that no other term of the graph has.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Term {
    /// The terms that must be computed before this one.
    pub fn operands(&self) -> &[TermId] {
        match self {
            Self::Field(object, _) => std::slice::from_ref(object),
            Self::Construct(_, arguments) | Self::Call { arguments, .. } => arguments,
            _ => &[],
        }
    }
}

impl Subject {
    pub fn terms(self) -> impl Iterator<Item = TermId> {
        let (first, second) = match self {
            Self::Tag(term) | Self::Value(_, term) => (term, None),
            Self::Order(_, left, right) => (left, Some(right)),
        };
        std::iter::once(first).chain(second)
    }
}

/// A cheap superset of the subjects that something tests, which lets a split share all that it does
/// not touch. Terms are numbered left to right, so the range is sharp for wide rows, and the bits
/// for scattered ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mentions {
    lowest: u32,
    highest: u32,
    bits: u64,
}

impl Mentions {
    pub const NONE: Self = Self { lowest: u32::MAX, highest: 0, bits: 0 };

    pub fn of(subject: Subject) -> Self {
        let (term, kind) = match subject {
            Subject::Tag(term) => (term.0, 0),
            Subject::Value(_, term) => (term.0, 32),
            Subject::Order(_, left, right) => (right.0, left.0),
        };
        Self { lowest: term, highest: term, bits: 1 << (term.wrapping_add(kind) % 64) }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            bits: self.bits | other.bits,
        }
    }

    pub fn may_meet(self, other: Self) -> bool {
        self.bits & other.bits != 0 && self.lowest <= other.highest && other.lowest <= self.highest
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub mentions: Mentions,
    /// How many tests it holds, written out as a tree. That bounds the cost of a walk.
    pub weight: u32,
    /// The same, with each test counted by its intervals.
    pub size: u32,
    /// It holds a [`Cond::Ordered`].
    pub is_ordered: bool,
}

impl Summary {
    const EMPTY: Self = Self { mentions: Mentions::NONE, weight: 0, size: 0, is_ordered: false };

    fn and(self, other: Self) -> Self {
        Self {
            mentions: self.mentions.and(other.mentions),
            weight: self.weight.saturating_add(other.weight),
            size: self.size.saturating_add(other.size),
            is_ordered: self.is_ordered || other.is_ordered,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Store {
    terms: Interner<Term>,
    term_summaries: Vec<Summary>,
    /// By term: whether it must not be computed twice.
    once: Vec<bool>,
    conds: Interner<Cond>,
    cond_summaries: Vec<Summary>,
    sets: Interner<Set>,
    /// Strings and floats are tested by their place here.
    literals: Interner<Constant>,
}

impl Store {
    pub fn new() -> Self {
        const ROOM: usize = 14;
        let mut store = Self {
            terms: Interner::with_capacity_and_hasher(ROOM, FxBuildHasher),
            term_summaries: Vec::with_capacity(ROOM),
            once: Vec::with_capacity(ROOM),
            conds: Interner::with_capacity_and_hasher(ROOM, FxBuildHasher),
            cond_summaries: Vec::with_capacity(ROOM),
            sets: Interner::with_capacity_and_hasher(ROOM, FxBuildHasher),
            literals: Interner::default(),
        };
        store.add_term(Term::Stuck);
        store.add_cond(Cond::False);
        store.add_cond(Cond::True);
        store
    }

    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    pub fn into_terms(self) -> Vec<Term> {
        self.terms.into_iter().collect()
    }

    pub fn cond(&self, id: CondId) -> Cond {
        self.conds[id.0 as usize]
    }

    pub fn set(&self, id: SetId) -> &Set {
        &self.sets[id.0 as usize]
    }

    pub fn of_term(&self, id: TermId) -> Summary {
        self.term_summaries[id.index()]
    }

    pub fn of_cond(&self, id: CondId) -> Summary {
        self.cond_summaries[id.0 as usize]
    }

    pub fn is_once(&self, id: TermId) -> bool {
        self.once[id.index()]
    }

    pub fn constant(&self, id: TermId) -> Option<&Constant> {
        match self.term(id) {
            Term::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn add_set(&mut self, set: Set) -> SetId {
        SetId(self.sets.insert_full(set).0 as u32)
    }

    /// The integer by which a constant is tested. NaN, which equals nothing, has none.
    pub fn key(&mut self, constant: &Constant) -> Option<i64> {
        let literal = match *constant {
            Constant::Int(value) => return Some(value),
            Constant::Char(value) => return Some(u32::from(value).into()),
            Constant::Bool(value) => return Some(value.into()),
            Constant::Float(bits) if f64::from_bits(bits).is_nan() => return None,
            Constant::Float(bits) if f64::from_bits(bits) == 0.0 => Constant::Float(0),
            _ => constant.clone(),
        };
        Some(self.literals.insert_full(literal).0 as i64)
    }

    /// The string or float with this key.
    pub fn literal(&self, key: i64) -> Option<&Constant> {
        self.literals.get_index(usize::try_from(key).ok()?)
    }

    pub fn add_term(&mut self, term: Term) -> TermId {
        self.intern_term(term, false)
    }

    /// A term that runs the host's code. Its operands are never rewritten, so it keeps one
    /// identity, and so one value.
    pub fn add_once_term(&mut self, term: Term) -> TermId {
        self.intern_term(term, true)
    }

    fn intern_term(&mut self, term: Term, is_once: bool) -> TermId {
        if term.operands().contains(&TermId::STUCK) {
            return TermId::STUCK;
        }
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            let term = &self.terms[index];
            let mut summary = match *term {
                Term::Choice(cond, yes, no) => {
                    self.of_cond(cond).and(self.of_term(yes)).and(self.of_term(no))
                }
                _ => term
                    .operands()
                    .iter()
                    .fold(Summary::EMPTY, |sum, &operand| sum.and(self.of_term(operand))),
            };
            if is_once || matches!(term, Term::Field(..)) {
                summary.mentions = Mentions::NONE;
            }
            self.term_summaries.push(summary);
            self.once.push(is_once);
        }
        TermId(index as u32)
    }

    pub fn choice(&mut self, cond: CondId, yes: TermId, no: TermId) -> TermId {
        match cond {
            CondId::TRUE => yes,
            CondId::FALSE => no,
            _ if yes == no => yes,
            _ => self.add_term(Term::Choice(cond, yes, no)),
        }
    }

    pub fn add_cond(&mut self, cond: Cond) -> CondId {
        let (index, is_new) = self.conds.insert_full(cond);
        if is_new {
            self.cond_summaries.push(match cond {
                Cond::False | Cond::True | Cond::Assign(..) => Summary::EMPTY,
                Cond::Test(Test { subject, set, .. }) => {
                    let weight = subject
                        .terms()
                        .fold(1u32, |sum, term| sum.saturating_add(self.of_term(term).weight));
                    let size = weight.saturating_add(self.set(set).intervals().len() as u32 - 1);
                    Summary { mentions: Mentions::of(subject), weight, size, is_ordered: false }
                }
                Cond::Ordered(inner) => Summary { is_ordered: true, ..self.of_cond(inner) },
                Cond::If(first, yes, no) => {
                    self.of_cond(first).and(self.of_cond(yes)).and(self.of_cond(no))
                }
                Cond::Both(left, right) | Cond::Either(left, right) => {
                    self.of_cond(left).and(self.of_cond(right))
                }
            });
        }
        CondId(index as u32)
    }

    pub fn test(&mut self, subject: Subject, set: &Set, possible: SetId) -> CondId {
        let set = set.intersection(self.set(possible));
        if set.is_empty() {
            CondId::FALSE
        } else if set == *self.set(possible) {
            CondId::TRUE
        } else {
            let set = self.add_set(set);
            self.add_cond(Cond::Test(Test { subject, set, possible }))
        }
    }

    pub fn branch(&mut self, first: CondId, yes: CondId, no: CondId) -> CondId {
        match (first, yes, no) {
            (CondId::TRUE, ..) => yes,
            (CondId::FALSE, ..) => no,
            (_, CondId::TRUE, CondId::FALSE) => first,
            _ if yes == no && !self.of_cond(first).is_ordered => yes,
            _ => self.add_cond(Cond::If(first, yes, no)),
        }
    }

    /// Both hold, and `second` may be tried only once `first` does.
    pub fn then(&mut self, first: CondId, second: CondId) -> CondId {
        self.branch(first, second, CondId::FALSE)
    }

    pub fn not(&mut self, cond: CondId) -> CondId {
        self.branch(cond, CondId::FALSE, CondId::TRUE)
    }

    pub fn both(&mut self, left: CondId, right: CondId) -> CondId {
        match (left, right) {
            (CondId::FALSE, _) | (_, CondId::FALSE) if !self.of_cond(left).is_ordered => {
                CondId::FALSE
            }
            (CondId::TRUE, other) | (other, CondId::TRUE) => other,
            _ if left == right => left,
            _ => self.add_cond(Cond::Both(left, right)),
        }
    }

    pub fn either(&mut self, left: CondId, right: CondId) -> CondId {
        match (left, right) {
            (CondId::TRUE, _) | (_, CondId::TRUE) if !self.of_cond(left).is_ordered => CondId::TRUE,
            (CondId::FALSE, other) | (other, CondId::FALSE) => other,
            _ if left == right => left,
            _ => self.add_cond(Cond::Either(left, right)),
        }
    }

    /// Whether any holds. Plain tests of one subject become one test.
    pub fn any(&mut self, conds: &[CondId]) -> CondId {
        if conds.iter().any(|&cond| self.of_cond(cond).is_ordered) {
            return conds.iter().rfold(CondId::FALSE, |rest, &cond| self.either(cond, rest));
        }
        type Group = (CondId, Subject, SetId);
        let mut groups =
            indexmap::IndexMap::<Result<Group, CondId>, Vec<(i64, i64)>, FxBuildHasher>::default();
        for &cond in conds {
            let (before, last) = match self.cond(cond) {
                Cond::If(before, last, CondId::FALSE) => (before, last),
                _ => (CondId::TRUE, cond),
            };
            if let Cond::Test(Test { subject, set, possible }) = self.cond(last) {
                groups
                    .entry(Ok((before, subject, possible)))
                    .or_default()
                    .extend(self.set(set).intervals());
            } else {
                groups.entry(Err(cond)).or_default();
            }
        }
        groups.into_iter().rfold(CondId::FALSE, |rest, (group, intervals)| {
            let cond = match group {
                Ok((before, subject, possible)) => {
                    let test = self.test(subject, &intervals.into_iter().collect(), possible);
                    self.then(before, test)
                }
                Err(cond) => cond,
            };
            self.either(cond, rest)
        })
    }

    /// The subject of the leftmost test.
    pub fn first_subject(&self, mut cond: CondId) -> Option<Subject> {
        loop {
            match self.cond(cond) {
                Cond::Test(test) => return Some(test.subject),
                Cond::If(first, ..) | Cond::Both(first, _) | Cond::Either(first, _) => cond = first,
                Cond::Ordered(inner) => cond = inner,
                Cond::False | Cond::True | Cond::Assign(..) => return None,
            }
        }
    }
}
