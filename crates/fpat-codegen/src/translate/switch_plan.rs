//! Chooses the tests that decide a `Switch`. Values between its cases never occur, and go wherever
//! is cheapest.

use fpat_core::ir::{BlockId, Case};

/// Up to this many cases, a tree of branches is used and no table. At 16 it was measured up to a
/// third faster on subjects with a pattern, and a fifth slower on random ones.
const LONGEST_TREE: usize = 16;
/// A table may have this many entries for each case.
const SPARSEST_TABLE: u128 = 16;
/// The most cases, counting those between, that are tested one after another.
const LONGEST_CHAIN: usize = 7;

#[derive(Debug)]
pub enum Plan {
    Go(BlockId),
    Test(Test, Box<[Plan; 2]>),
    /// The targets of the values from `first` on, and what to do with any others that may occur.
    Table {
        first: i64,
        targets: Vec<BlockId>,
        outside: Option<Box<Plan>>,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    Below(i64),
    Within(i64, i64),
    /// Whether the bit `value - first` of `mask` is set, for one of the `width` values from `first`
    /// on.
    Bit {
        first: i64,
        width: u128,
        mask: u128,
    },
}

/// Joins neighbours that have the same target.
pub fn merged<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Vec<Case> {
    let mut cases: Vec<Case> = cases.into_iter().copied().collect();
    cases.dedup_by(|next, kept| {
        kept.last = if next.target == kept.target { next.last } else { kept.last };
        next.target == kept.target
    });
    cases
}

/// How many values the cases span.
fn span(cases: &[Case]) -> u128 {
    u128::from(cases[cases.len() - 1].last.abs_diff(cases[0].first)) + 1
}

impl Plan {
    /// `cases` are merged, and at least one.
    pub fn new(cases: &[Case]) -> Self {
        match *cases {
            [only] => Self::Go(only.target),
            [one, other] | [other, one] if one.first == one.last => {
                Self::within(one, Self::Go(other.target))
            }
            [before, one, after] if before.target == after.target => {
                Self::within(one, Self::Go(after.target))
            }
            _ => Self::bits(cases)
                .or_else(|| Self::table(cases))
                .unwrap_or_else(|| Self::search(cases)),
        }
    }

    pub fn within(case: Case, otherwise: Self) -> Self {
        Self::Test(
            Test::Within(case.first, case.last),
            Box::new([Self::Go(case.target), otherwise]),
        )
    }

    /// For two targets that alternate.
    fn bits(cases: &[Case]) -> Option<Self> {
        let [outer, inner, _, _, ..] = *cases else { return None };
        let is_enclosed = span(cases) > 64 && cases.len() % 2 == 1;
        let tested = if is_enclosed { &cases[1..cases.len() - 1] } else { cases };
        if span(tested) > 128 || !cases.iter().zip(&cases[2..]).all(|(a, b)| a.target == b.target) {
            return None;
        }
        let first = tested[0].first;
        let last = tested[tested.len() - 1].last;
        let values = tested
            .iter()
            .filter(|case| case.target == inner.target)
            .flat_map(|case| case.first..=case.last);
        let mask = values.map(|value| 1 << (value - first)).sum();
        let plan = Self::Test(
            Test::Bit { first, width: span(tested), mask },
            Box::new([Self::Go(inner.target), Self::Go(outer.target)]),
        );
        Some(if is_enclosed {
            Self::Test(Test::Within(first, last), Box::new([plan, Self::Go(outer.target)]))
        } else {
            plan
        })
    }

    fn table(cases: &[Case]) -> Option<Self> {
        let lowest = cases[0];
        let highest = cases[cases.len() - 1];
        let is_left_out =
            |case: Case| lowest.target == highest.target || span(&[case]) > SPARSEST_TABLE;
        let listed = &cases
            [usize::from(is_left_out(lowest))..cases.len() - usize::from(is_left_out(highest))];
        if listed.len() <= LONGEST_TREE || span(listed) > SPARSEST_TABLE * listed.len() as u128 {
            return None;
        }
        let first = listed[0].first;
        let mut targets = Vec::new();
        listed
            .iter()
            .for_each(|case| targets.resize((case.last - first) as usize + 1, case.target));
        let others = merged([lowest, highest].iter().filter(|&&case| is_left_out(case)));
        Some(Self::Table {
            first,
            targets,
            outside: (!others.is_empty()).then(|| Box::new(Self::new(&others))),
        })
    }

    fn search(cases: &[Case]) -> Self {
        if let [before, one, after, ..] = *cases
            && before.target == after.target
            && cases.len() <= LONGEST_CHAIN
        {
            return Self::within(one, Self::new(&merged(cases[..1].iter().chain(&cases[2..]))));
        }
        // A split near the middle, and at the widest gap there, keeps dense runs whole for tables.
        let middle = cases.len() / 2;
        let reach = if cases.len() > LONGEST_TREE { cases.len() / 4 } else { 0 };
        let width = |at: usize| {
            (span(&cases[at - 1..at]).ilog2() / 4, std::cmp::Reverse(at.abs_diff(middle)))
        };
        let split = (middle - reach..=middle + reach).max_by_key(|&at| width(at)).unwrap_or(middle);
        let (low, high) = cases.split_at(split);
        Self::Test(Test::Below(high[0].first), Box::new([Self::new(low), Self::new(high)]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The target of a value, and how many steps find it.
    fn follow(plan: &Plan, value: i64) -> (BlockId, u32) {
        let next = match plan {
            Plan::Go(target) => return (*target, 0),
            Plan::Test(Test::Below(bound), next) => &next[usize::from(value >= *bound)],
            Plan::Test(Test::Within(first, last), next) => {
                &next[usize::from(!(*first..=*last).contains(&value))]
            }
            Plan::Test(Test::Bit { first, mask, .. }, next) => {
                &next[usize::from(mask >> (value - first) & 1 == 0)]
            }
            Plan::Table { first, targets, outside } => {
                match targets.get(value.wrapping_sub(*first) as usize) {
                    Some(&target) => return (target, 1),
                    None => outside.as_ref().expect("the value lies outside the table"),
                }
            }
        };
        let (target, steps) = follow(next, value);
        (target, steps + 1)
    }

    #[test]
    fn every_case_reaches_its_target_in_few_steps() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let count = 1 << random.u32(..8);
            let targets = random.u32(2..9);
            let stride = 1 << random.u32(..14);
            let mut next = random.i64(-99..99);
            let mut cases = Vec::new();
            for _ in 0..random.usize(1..=count) {
                let first = next + random.i64(0..2);
                let last = first + if random.bool() { 0 } else { random.i64(0..stride) };
                cases.push(Case { first, last, target: BlockId::from_u32(random.u32(..targets)) });
                next = last + 1;
            }
            if random.bool() {
                let end = cases.len() - 1;
                cases[0].first = i64::MIN;
                cases[end].last = i64::MAX;
            }
            let plan = Plan::new(&merged(&cases));
            for (case, value) in
                cases.iter().flat_map(|case| [(case, case.first), (case, case.last)])
            {
                let (target, steps) = follow(&plan, value);
                assert!(
                    target == case.target && steps <= 2 * cases.len().ilog2() + 3,
                    "{value} in {cases:?}"
                );
            }
        }
    }
}
