//! The size of the nursery. A small one stays in the cache; a large one gives objects time to die.

use crate::memory::{KB, MB};

/// Fits the second-level cache.
pub const SMALLEST_NURSERY: usize = 256 * KB;
/// Fits the third-level cache. A nursery grows beyond it only in proportion to the old space.
const CACHED_NURSERY: usize = 32 * MB;
pub const LARGEST_NURSERY: usize = 64 * MB;
/// A nursery of this size that stays nearly all alive grows no more, until the old space fills with
/// garbage.
const FIRST_TRY: usize = 2 * MB;

#[derive(Default)]
pub struct Sizing {
    /// The bytes copied since the nursery last grew.
    copied: usize,
    /// How many collections in a row found next to nothing alive.
    idle: u32,
    /// How many in a row found a large nursery nearly all alive. From two on, the program is
    /// building something that lasts, which is best copied while it is still in the cache.
    futile: u32,
    /// The last collection found the nursery nearly all alive.
    pub is_building: bool,
    /// What seemed to last has been seen to die in the old space, so larger nurseries are worth a
    /// try.
    is_patient: bool,
}

impl Sizing {
    /// A major collection has found much garbage.
    pub fn note_churn(&mut self) {
        if !core::mem::replace(&mut self.is_patient, true) {
            self.futile = 0;
        }
    }

    /// The size after a collection that copied `copied` bytes out of a full nursery of `size`.
    pub fn next_size(
        &mut self,
        size: usize,
        copied: usize,
        old_size: usize,
        limit: usize,
    ) -> usize {
        self.copied += copied;
        self.is_building = copied > size / 4 * 3;
        self.idle = if copied < size / 1024 { self.idle + 1 } else { 0 };
        if copied < size / 2 {
            self.futile = 0;
        } else if self.is_building
            && size >= if self.is_patient { CACHED_NURSERY / 2 } else { FIRST_TRY }
        {
            self.futile += 1;
        }
        let largest = (old_size / 4).clamp(CACHED_NURSERY, LARGEST_NURSERY).min(limit);
        // Fresh pages cost about as much as copying into them, so a larger nursery must first be
        // earned.
        let is_earned = self.copied >= if self.futile == 0 { size / 2 } else { 2 * size };
        if self.futile >= 2 {
            SMALLEST_NURSERY
        } else if copied > size / 128 && is_earned && 2 * size <= largest {
            self.copied = 0;
            2 * size
        } else if self.idle >= 16 {
            self.idle = 0;
            SMALLEST_NURSERY.max(size / 2)
        } else {
            size
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nursery_follows_a_programs_phases() {
        let mut sizing = Sizing::default();
        let mut size = SMALLEST_NURSERY;
        let mut after_phase = |live: usize| {
            (0..500).for_each(|_| size = sizing.next_size(size, live.min(size), 0, usize::MAX));
            size
        };
        assert_eq!(after_phase(usize::MAX), SMALLEST_NURSERY);
        assert_eq!(after_phase(20 * KB), 4 * MB);
        assert_eq!(after_phase(4 * MB), CACHED_NURSERY);
        assert_eq!(after_phase(0), SMALLEST_NURSERY);
    }

    #[test]
    fn large_temporaries_get_their_nursery_once_they_are_seen_to_die() {
        let settle = |sizing: &mut Sizing| {
            (0..500).fold(SMALLEST_NURSERY, |size, _| {
                sizing.next_size(size, size.min(6 * MB), 0, usize::MAX)
            })
        };
        let mut sizing = Sizing::default();
        assert_eq!(settle(&mut sizing), SMALLEST_NURSERY);
        sizing.note_churn();
        assert_eq!(settle(&mut sizing), CACHED_NURSERY);
    }
}
