//! The pieces of a saved text that normalisation changes. Between them, offsets only shift.

use std::iter;
use std::ops::Range;
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc, is_nfc_quick};

/// Which end of a changed piece stands for a place inside it.
#[derive(Clone, Copy)]
pub enum Round {
    Down,
    Up,
}

/// A `\r\n`, or a letter and its accents, in each of the two texts. Neither range is empty.
#[derive(Clone, Debug)]
struct Change {
    saved: Range<u32>,
    normalised: Range<u32>,
}

/// In order.
#[derive(Clone, Debug, Default)]
pub struct Changes(Vec<Change>);

impl Changes {
    pub fn of(saved: &str) -> Self {
        let mut changes = Self::default();
        let mut start = 0;
        while start < saved.len() {
            let rest = &saved[start..];
            if rest.starts_with("\r\n") {
                changes.push(start, "\r\n", "\n");
                start += 2;
                continue;
            }
            // NFC changes each segment without regard to the others.
            let next = rest.char_indices().skip(1).find(|&(_, next)| starts_segment(next));
            let segment = next.map_or(rest, |(end, _)| &rest[..end]);
            if !segment.is_ascii() && !is_nfc(segment) {
                let normalised: String = segment.nfc().collect();
                // A token may end before the first change, as `(` does before a stray accent.
                let kept = common_prefix(segment, &normalised);
                changes.push(start + kept, &segment[kept..], &normalised[kept..]);
            }
            start += segment.len();
        }
        changes
    }

    fn push(&mut self, saved_start: usize, saved: &str, normalised: &str) {
        let range = |start, text: &str| start..start + text.len() as u32;
        let normalised = range(self.to_normalised(saved_start as u32), normalised);
        self.0.push(Change { saved: range(saved_start as u32, saved), normalised });
    }

    pub fn to_saved(&self, offset: u32, round: Round) -> u32 {
        self.translate(offset, round, |change| (&change.normalised, &change.saved))
    }

    pub fn to_normalised(&self, offset: u32) -> u32 {
        self.translate(offset, Round::Down, |change| (&change.saved, &change.normalised))
    }

    /// `sides` gives a change's range in the text that `offset` counts in, and then in the other.
    fn translate(
        &self,
        offset: u32,
        round: Round,
        sides: fn(&Change) -> (&Range<u32>, &Range<u32>),
    ) -> u32 {
        let started = self.0.partition_point(|change| sides(change).0.start < offset);
        let Some((from, to)) = self.0[..started].last().map(sides) else { return offset };
        match round {
            _ if offset >= from.end => to.end + (offset - from.end),
            Round::Down => to.start,
            Round::Up => to.end,
        }
    }
}

/// Whether NFC neither joins this character to what precedes it nor moves it there.
fn starts_segment(character: char) -> bool {
    if character.is_ascii() {
        return true;
    }
    let mut first = None;
    decompose_canonical(character, |part| first = first.or(Some(part)));
    let first = first.unwrap_or(character);
    canonical_combining_class(first) == 0 && is_nfc_quick(iter::once(first)) == IsNormalized::Yes
}

/// How many bytes of whole characters two texts share at their start.
fn common_prefix(a: &str, b: &str) -> usize {
    a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}
