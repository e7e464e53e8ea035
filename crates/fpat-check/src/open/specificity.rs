//! Compares the cases of an open function.

use fpat_types::{ClassId, Ty, Types};
use rustc_hash::FxHashMap;

use super::shape::Shape;
use crate::tree::{OpenCase, OpenFunction, Program};

/// The argument lists that a case accepts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Domain(pub Vec<Shape>);

impl Domain {
    pub fn of(types: &Types, case: &OpenCase) -> Option<Self> {
        case.patterns.iter().map(|pattern| Shape::of(types, pattern)).collect::<Option<_>>().map(Self)
    }

    pub fn is_subset(&self, types: &Types, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a.is_subset(types, b))
    }

    pub fn overlap(&self, types: &Types, other: &Self) -> Option<Self> {
        self.0.iter().zip(&other.0).map(|(a, b)| a.overlap(types, b)).collect::<Option<_>>().map(Self)
    }
}

/// Cases by the class at their owner position. Two overlap only if one's class there is the other's or its ancestor.
pub(super) struct ByOwner(FxHashMap<ClassId, Vec<usize>>);

impl ByOwner {
    pub fn new<'a>(owner: usize, domains: impl Iterator<Item = &'a Domain>) -> Self {
        let mut groups = FxHashMap::<_, Vec<_>>::default();
        for (index, domain) in domains.enumerate() {
            groups.entry(domain.0[owner].head()).or_default().push(index);
        }
        Self(groups)
    }

    /// The cases that may accept an object of just this class at the owner position.
    pub fn at_or_above(&self, types: &Types, class: ClassId) -> impl Iterator<Item = usize> {
        types.lineage(class).filter_map(|class| self.0.get(&class)).flatten().copied()
    }
}

/// Whether `case` accepts a strict subset of what `other` accepts.
pub fn is_more_specific(program: &Program, case: &OpenCase, other: &OpenCase) -> bool {
    let types = &program.types;
    let domains = Domain::of(types, case).zip(Domain::of(types, other));
    domains.is_some_and(|(a, b)| a.is_subset(types, &b) && !b.is_subset(types, &a))
}

/// The case that every call with arguments of these types takes, if there is one such.
pub fn known_case(program: &Program, open: &OpenFunction, arguments: &[Ty]) -> Option<usize> {
    let types = &program.types;
    let calls = Domain(arguments.iter().map(|&ty| Shape::around(types, ty)).collect());
    let mut best: Option<(usize, Domain)> = None;
    for (index, case) in open.cases.iter().enumerate() {
        let domain = Domain::of(types, case)?;
        if !calls.is_subset(types, &domain) {
            if calls.overlap(types, &domain).is_some() {
                return None;
            }
        } else if best.as_ref().is_none_or(|(_, best)| domain.is_subset(types, best)) {
            best = Some((index, domain));
        }
    }
    best.map(|(index, _)| index)
}

/// The indices of a checked function's cases, ordered so that the first to accept is the most specific that does.
pub fn dispatch_order(program: &Program, open: &OpenFunction) -> Vec<usize> {
    let types = &program.types;
    let cases = open.cases.iter().enumerate().filter_map(|(index, case)| Some((index, Domain::of(types, case)?)));
    let mut cases: Vec<_> = cases.map(|(index, domain)| (0, index, domain)).collect();
    let groups = ByOwner::new(open.owner, cases.iter().map(|(.., domain)| domain));
    // A strict subset of a case is a subset of strictly more cases than that one is.
    for index in 0..cases.len() {
        let domain = &cases[index].2;
        let candidates = groups.at_or_above(types, domain.0[open.owner].head());
        cases[index].0 = candidates.filter(|&other| domain.is_subset(types, &cases[other].2)).count();
    }
    cases.sort_by_key(|&(supersets, index, _)| (std::cmp::Reverse(supersets), index));
    cases.into_iter().map(|(_, index, _)| index).collect()
}
