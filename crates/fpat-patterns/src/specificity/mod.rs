//! Compares the cases of an open function, as sets of argument lists.

mod bound;
mod compare;
mod index;
mod value_set;

use fpat_tree::{OpenCase, OpenFunction, Program};
use fpat_types::{Ty, Types};

pub use index::CaseIndex;
pub use value_set::ValueSet;

/// The argument lists that a case accepts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Domain(pub Vec<ValueSet>);

impl Domain {
    /// `None` if a pattern has an error.
    pub fn of(types: &Types, case: &OpenCase) -> Option<Self> {
        case.patterns
            .iter()
            .map(|pattern| ValueSet::of(types, pattern))
            .collect::<Option<_>>()
            .map(Self)
    }

    /// `columns` are the types of the function's parameters.
    pub fn is_subset(&self, types: &Types, columns: &[Ty], other: &Self) -> bool {
        self.0.iter().zip(&other.0).zip(columns).all(|((a, b), &ty)| a.is_subset(types, ty, b))
    }

    /// The argument lists that both accept, if there are any.
    pub fn overlap(&self, types: &Types, columns: &[Ty], other: &Self) -> Option<Self> {
        let pairs = self.0.iter().zip(&other.0).zip(columns);
        pairs.map(|((a, b), &ty)| a.overlap(types, ty, b)).collect::<Option<_>>().map(Self)
    }
}

/// The types of the function's parameters, as a case was checked against them.
fn columns_of(case: &OpenCase) -> Vec<Ty> {
    case.patterns.iter().map(|pattern| pattern.ty).collect()
}

/// Whether `case` accepts a strict subset of what `other` accepts.
pub fn is_more_specific(program: &Program, case: &OpenCase, other: &OpenCase) -> bool {
    let types = &program.types;
    let columns = columns_of(case);
    let domains = Domain::of(types, case).zip(Domain::of(types, other));
    domains
        .is_some_and(|(a, b)| a.is_subset(types, &columns, &b) && !b.is_subset(types, &columns, &a))
}

/// The case that every call with arguments of these types takes, if there is one such.
pub fn known_case(program: &Program, open: &OpenFunction, arguments: &[Ty]) -> Option<usize> {
    let types = &program.types;
    let columns = columns_of(open.cases.first()?);
    let calls = Domain(arguments.iter().map(|&ty| ValueSet::around(types, ty)).collect());
    let mut best: Option<(usize, Domain)> = None;
    for (index, case) in open.cases.iter().enumerate() {
        let domain = Domain::of(types, case)?;
        if !calls.is_subset(types, &columns, &domain) {
            if calls.overlap(types, &columns, &domain).is_some() {
                return None;
            }
        } else if best.as_ref().is_none_or(|(_, best)| domain.is_subset(types, &columns, best)) {
            best = Some((index, domain));
        }
    }
    best.map(|(index, _)| index)
}

/// The indices of a checked function's cases, ordered so that the first to accept is the most
/// specific that does.
pub fn dispatch_order(program: &Program, open: &OpenFunction) -> Vec<usize> {
    let types = &program.types;
    let columns = open.cases.first().map(columns_of).unwrap_or_default();
    let cases = open
        .cases
        .iter()
        .enumerate()
        .filter_map(|(index, case)| Some((index, Domain::of(types, case)?)));
    let cases: Vec<_> = cases.collect();
    let index = CaseIndex::new(types, cases.iter().map(|(_, domain)| domain));
    // A strict subset of a case is a subset of strictly more cases than that one is.
    let supersets = |domain: &Domain| {
        index
            .overlapping(types, domain)
            .into_iter()
            .filter(|&other| domain.is_subset(types, &columns, &cases[other].1))
            .count()
    };
    let mut order: Vec<_> =
        cases.iter().map(|(case, domain)| (std::cmp::Reverse(supersets(domain)), *case)).collect();
    order.sort_unstable();
    order.into_iter().map(|(_, case)| case).collect()
}
