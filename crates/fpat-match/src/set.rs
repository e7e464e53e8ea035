//! Sets of integers as sorted intervals. Every test in a match asks whether some key lies in one.

use smallvec::{SmallVec, smallvec};

/// The intervals include both ends, and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Set(SmallVec<[(i64, i64); 2]>);

impl Set {
    pub fn all() -> Self {
        Self::between(i64::MIN, i64::MAX)
    }

    pub fn one(value: i64) -> Self {
        Self::between(value, value)
    }

    /// Empty if `last < first`.
    pub fn between(first: i64, last: i64) -> Self {
        if first <= last { Self(smallvec![(first, last)]) } else { Self::default() }
    }

    pub fn intervals(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn contains(&self, value: i64) -> bool {
        self.within(value, value).next().is_some()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        Self(few.0.iter().flat_map(|&(first, last)| many.within(first, last)).collect())
    }

    pub fn union(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).copied().collect()
    }

    pub fn difference(&self, other: &Self) -> Self {
        let mut kept = SmallVec::new();
        for &(first, last) in &self.0 {
            let mut next = Some(first);
            for (low, high) in other.within(first, last) {
                kept.extend(next.filter(|&next| next < low).map(|next| (next, low - 1)));
                next = high.checked_add(1);
            }
            kept.extend(next.filter(|&next| next <= last).map(|next| (next, last)));
        }
        Self(kept)
    }

    /// The intervals, clipped to `first..=last`.
    fn within(&self, first: i64, last: i64) -> impl Iterator<Item = (i64, i64)> + '_ {
        let start = self.0.partition_point(|&(_, high)| high < first);
        let touching = self.0[start..].iter().take_while(move |&&(low, _)| low <= last);
        touching.map(move |&(low, high)| (low.max(first), high.min(last)))
    }
}

/// The union of intervals that come in any order.
impl FromIterator<(i64, i64)> for Set {
    fn from_iter<I: IntoIterator<Item = (i64, i64)>>(intervals: I) -> Self {
        let mut sorted: SmallVec<[(i64, i64); 2]> = intervals.into_iter().collect();
        sorted.sort();
        sorted.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(sorted)
    }
}
