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

    /// The least and greatest members.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    /// The member of a set of one.
    pub fn single(&self) -> Option<i64> {
        self.bounds().filter(|(first, last)| first == last).map(|(first, _)| first)
    }

    pub fn contains(&self, value: i64) -> bool {
        self.meets(value, value)
    }

    /// Whether it has a member in `first..=last`.
    pub fn meets(&self, first: i64, last: i64) -> bool {
        self.within(first, last).next().is_some()
    }

    pub fn complement(&self) -> Self {
        Self::all().difference(self)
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
    pub fn within(&self, first: i64, last: i64) -> impl Iterator<Item = (i64, i64)> + '_ {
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

#[cfg(test)]
mod tests {
    use super::Set;

    #[test]
    fn joins_touching_intervals_and_complements_at_the_ends_of_int() {
        let set: Set = [(5, 9), (i64::MIN, 0), (1, 2), (7, i64::MAX)].into_iter().collect();
        assert_eq!(set.intervals(), [(i64::MIN, 2), (5, i64::MAX)]);
        assert_eq!(set.complement(), Set::between(3, 4));
        assert_eq!(set.intersection(&Set::between(2, 5)).intervals(), [(2, 2), (5, 5)]);
        assert!(Set::all().complement().is_empty());
    }
}
