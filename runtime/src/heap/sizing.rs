//! The size of the nursery. A small one stays in the cache; a large one gives objects time to die.

use crate::memory::{KB, MB};

/// Fits the second-level cache.
pub const SMALLEST_NURSERY: usize = 256 * KB;
/// Fits the third-level cache. A nursery grows beyond it only in proportion to the old space.
const CACHED_NURSERY: usize = 32 * MB;
pub const LARGEST_NURSERY: usize = 64 * MB;

#[derive(Default)]
pub struct Sizing {
    /// The bytes copied since the nursery last grew.
    copied: usize,
    /// How many collections in a row found next to nothing alive.
    idle: u32,
    /// How many in a row found a large nursery nearly all alive. From two on, the program is building something that
    /// lasts, which is best copied while it is still in the cache.
    futile: u32,
}

impl Sizing {
    /// The size after a collection that copied `copied` bytes out of a full nursery of `size`.
    pub fn next_size(&mut self, size: usize, copied: usize, old_size: usize, limit: usize) -> usize {
        self.copied += copied;
        self.idle = if copied < size / 1024 { self.idle + 1 } else { 0 };
        if copied < size / 2 {
            self.futile = 0;
        } else if copied > size / 4 * 3 && size >= CACHED_NURSERY / 2 {
            self.futile += 1;
        }
        let largest = (old_size / 4).clamp(CACHED_NURSERY, LARGEST_NURSERY).min(limit);
        // Fresh pages cost about as much as copying into them, so a larger nursery must first be earned.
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
        let (mut sizing, mut size) = (Sizing::default(), SMALLEST_NURSERY);
        let mut after_phase = |live: usize| {
            (0..500).for_each(|_| size = sizing.next_size(size, live.min(size), 0, usize::MAX));
            size
        };
        assert_eq!(after_phase(usize::MAX), SMALLEST_NURSERY);
        assert_eq!(after_phase(20 * KB), 4 * MB);
        assert_eq!(after_phase(4 * MB), CACHED_NURSERY);
        assert_eq!(after_phase(0), SMALLEST_NURSERY);
    }
}
