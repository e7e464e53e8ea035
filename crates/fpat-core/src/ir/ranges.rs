//! Sets of integers or tags, as intervals.

use smallvec::SmallVec;

/// Sorted intervals, both ends included, that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Ranges(SmallVec<[(i64, i64); 2]>);

impl Ranges {
    pub fn all() -> Self {
        Self::between(i64::MIN, i64::MAX)
    }

    pub fn one(value: i64) -> Self {
        Self::between(value, value)
    }

    /// Empty if `first > last`.
    pub fn between(first: i64, last: i64) -> Self {
        Self((first <= last).then_some((first, last)).into_iter().collect())
    }

    pub fn intervals(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn members(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The member of a set of one.
    pub fn single(&self) -> Option<i64> {
        self.bounds().filter(|(first, last)| first == last).map(|(first, _)| first)
    }

    /// The least and greatest members.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    /// Whether it has a member from `first` to `last`.
    pub fn meets(&self, first: i64, last: i64) -> bool {
        self.within(first, last).next().is_some()
    }

    /// The parts of the set from `first` to `last`.
    pub fn within(&self, first: i64, last: i64) -> impl Iterator<Item = (i64, i64)> + '_ {
        let start = self.0.partition_point(|interval| interval.1 < first);
        let overlapping = self.0[start..].iter().take_while(move |interval| interval.0 <= last);
        overlapping.map(move |interval| (interval.0.max(first), interval.1.min(last)))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self(self.0.iter().flat_map(|&(first, last)| other.within(first, last)).collect())
    }

    pub fn complement(&self) -> Self {
        let mut gaps = SmallVec::new();
        let mut next = Some(i64::MIN);
        for &(first, last) in &self.0 {
            gaps.extend(next.filter(|&next| next < first).map(|next| (next, first - 1)));
            next = last.checked_add(1);
        }
        gaps.extend(next.map(|next| (next, i64::MAX)));
        Self(gaps)
    }
}

/// The intervals may come in any order, and may overlap.
impl FromIterator<(i64, i64)> for Ranges {
    fn from_iter<I: IntoIterator<Item = (i64, i64)>>(intervals: I) -> Self {
        let mut intervals: SmallVec<[(i64, i64); 2]> = intervals.into_iter().collect();
        intervals.sort_unstable();
        intervals.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1.saturating_add(1);
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        Self(intervals)
    }
}

#[cfg(test)]
mod tests {
    use super::Ranges;

    #[test]
    fn joins_touching_intervals_and_complements_at_the_ends_of_int() {
        let set: Ranges = [(5, 9), (i64::MIN, 0), (1, 2), (7, i64::MAX)].into_iter().collect();
        assert_eq!(set.intervals(), [(i64::MIN, 2), (5, i64::MAX)]);
        assert_eq!(set.complement(), Ranges::between(3, 4));
        assert_eq!(set.intersection(&Ranges::between(2, 5)).intervals(), [(2, 2), (5, 5)]);
        assert!(Ranges::all().complement().is_empty());
    }
}
