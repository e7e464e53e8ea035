//! Where large strings and arrays start.
//!
//! One that lasts is best made in the old space, where no minor collection copies it. A temporary
//! one is best made in the nursery, which is in the cache and costs no marking to free. So they
//! start old until a major collection finds that dead ones are most of what the program makes, and
//! then young until minor collections promote a quarter of them.

use alloc::vec::Vec;
use core::ops::Range;

use crate::memory::{KB, MB};

/// A smaller object always starts young.
pub const LARGE_OBJECT: usize = 64 * KB;
/// After about so many have started young, their fate is judged.
const TRIAL: usize = 8;
/// So many dead bytes are evidence enough.
const LEAST_WASTE: usize = 2 * MB;

#[derive(Default)]
pub struct LargeObjects {
    /// The size in bytes up to which they start young.
    young_limit: usize,
    /// Those that have started old since the last major collection.
    recent: Vec<Range<usize>>,
    /// The bytes of all objects that had been made by then.
    allocated: usize,
    /// The largest that has started young since the last minor collection.
    largest_young: usize,
    /// The bytes that have started young since the last verdict, and of those the promoted.
    tried: usize,
    promoted: usize,
    /// How often starting young has proved wasteful, and how many chances that makes them skip.
    failures: u32,
    pause: u32,
}

impl LargeObjects {
    pub fn starts_young(&self, size: usize) -> bool {
        size <= self.young_limit
    }

    pub fn note_old(&mut self, object: Range<usize>) {
        self.recent.push(object);
    }

    pub fn note_young(&mut self, size: usize) {
        self.tried += size;
        self.largest_young = self.largest_young.max(size);
    }

    /// After a minor collection that promoted so many bytes of large objects: the least size for
    /// the nursery.
    pub fn after_minor(&mut self, promoted: usize) -> usize {
        self.promoted += promoted;
        if self.tried >= TRIAL * self.young_limit {
            if self.young_limit > 0 && self.promoted > self.tried / 4 {
                self.young_limit = 0;
                self.failures = (self.failures + 1).min(8);
                self.pause = 1 << (2 * self.failures);
            }
            self.tried = 0;
            self.promoted = 0;
        }
        // The one that is in use at a collection should be a small part of the nursery; but less
        // so where that takes much memory.
        let largest = core::mem::take(&mut self.largest_young);
        (4 * largest)
            .min(4 * MB)
            .next_power_of_two()
            .max((3 * largest).next_multiple_of(LARGE_OBJECT))
    }

    /// After marking, when `allocated` bytes have been made in all. True if more objects, of up to
    /// about `largest` bytes, start young from now on.
    pub fn after_marking(
        &mut self,
        allocated: usize,
        largest: usize,
        is_live: impl Fn(usize) -> bool,
    ) -> bool {
        let before = self.young_limit;
        let candidates = self.recent.iter().filter(|object| object.len() <= largest);
        let dead = || candidates.clone().filter(|object| !is_live(object.start)).map(Range::len);
        let wasted: usize = dead().sum();
        // Among many other objects they would outlast a nursery, and cost little anyway.
        let made = allocated - core::mem::replace(&mut self.allocated, allocated);
        if wasted >= LEAST_WASTE && wasted >= made / 2 {
            if self.pause == 0 {
                self.young_limit = dead().fold(self.young_limit, usize::max).next_power_of_two();
            }
            self.pause = self.pause.saturating_sub(1);
        }
        self.recent.clear();
        self.young_limit > before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 100 * KB;

    fn start_old(large: &mut LargeObjects, are_live: bool) {
        (0..80).for_each(|at| large.note_old(at * SIZE..(at + 1) * SIZE));
        large.after_marking(large.allocated + 80 * SIZE, usize::MAX, |_| are_live);
    }

    fn start_young(large: &mut LargeObjects, are_promoted: bool) {
        for _ in 0..20 {
            large.note_young(SIZE);
            let least_nursery = large.after_minor(if are_promoted { SIZE } else { 0 });
            assert_eq!(least_nursery, 512 * KB);
        }
    }

    #[test]
    fn they_start_young_while_they_die_young() {
        let mut large = LargeObjects::default();
        start_old(&mut large, true);
        assert!(!large.starts_young(SIZE));
        start_old(&mut large, false);
        start_young(&mut large, false);
        assert!(large.starts_young(SIZE) && !large.starts_young(2 * SIZE));
        start_young(&mut large, true);
        assert!(!large.starts_young(SIZE));
        start_old(&mut large, false);
        assert!(!large.starts_young(SIZE), "a failure is not repeated at once");
    }
}
