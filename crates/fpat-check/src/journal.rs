//! A list from which a run of entries can be withdrawn.

use std::ops::Range;

/// A withdrawn entry leaves a gap, so that the positions of later ones stay valid: an attempt need
/// not be the latest to be rolled back.
pub struct Journal<T> {
    entries: Vec<Option<T>>,
}

impl<T> Default for Journal<T> {
    fn default() -> Self {
        Self { entries: Vec::new() }
    }
}

impl<T> Journal<T> {
    /// The position of the next entry.
    pub fn position(&self) -> usize {
        self.entries.len()
    }

    pub fn push(&mut self, entry: T) {
        self.entries.push(Some(entry));
    }

    pub fn withdraw(&mut self, range: Range<usize>) {
        self.entries[range].fill_with(|| None);
    }

    pub fn entries_in(&self, range: Range<usize>) -> impl Iterator<Item = &T> {
        self.entries[range].iter().flatten()
    }

    pub fn entries_from_mut(&mut self, position: usize) -> impl Iterator<Item = &mut T> {
        self.entries[position..].iter_mut().flatten()
    }

    /// Removes the entries from `position` on, and gives them.
    pub fn take_from(&mut self, position: usize) -> impl Iterator<Item = T> {
        self.entries.drain(position..).flatten()
    }
}
