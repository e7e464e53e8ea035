//! Comparing and searching strings. Each routine has a copy for each pair of widths.

use core::cmp::Ordering;

use crate::characters::{BLOCK, Text, Unit};
use crate::vm::Vm;
use crate::word::string::{LONG, WIDE};
use crate::word::{Word, string_length, string_words};

macro_rules! in_any_widths {
    ($function:ident($left:expr, $right:expr $(, $more:expr)*)) => {
        match ($left, $right) {
            (Text::Narrow(left), Text::Narrow(right)) => $function(left, right $(, $more)*),
            (Text::Narrow(left), Text::Wide(right)) => $function(left, right $(, $more)*),
            (Text::Wide(left), Text::Narrow(right)) => $function(left, right $(, $more)*),
            (Text::Wide(left), Text::Wide(right)) => $function(left, right $(, $more)*),
        }
    };
}

impl Vm {
    /// The word at `index` in a string that is not a view, counting from its header.
    ///
    /// # Safety
    /// The string has that word.
    #[inline(always)]
    unsafe fn string_word(&self, string: Word, index: usize) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { *self.address(string).add(index) }
    }
}

#[inline]
pub fn string_equal(vm: &Vm, left: Word, right: Word) -> u64 {
    let header = vm.header(left);
    let length = string_length(header);
    let is_equal = if length < LONG {
        // SAFETY: short strings with one header have one size.
        let agree = |at| unsafe { vm.string_word(left, at) == vm.string_word(right, at) };
        header == vm.header(right) && (1..string_words(header)).all(agree)
    } else {
        length == string_length(vm.header(right)) && are_long_strings_equal(vm, left, right)
    };
    is_equal.into()
}

#[inline(never)]
fn are_long_strings_equal(vm: &Vm, left: Word, right: Word) -> bool {
    match (vm.text(left), vm.text(right)) {
        _ if left == right => true,
        (Text::Narrow(left), Text::Narrow(right)) => left == right,
        (Text::Wide(left), Text::Wide(right)) => left == right,
        (left, right) => in_any_widths!(order(left, right)).is_eq(),
    }
}

pub fn string_order(vm: &Vm, left: Word, right: Word) -> i64 {
    let headers = [left, right].map(|string| vm.header(string));
    let is_plain = |header| header & WIDE == 0 && string_length(header) < LONG;
    if !(is_plain(headers[0]) && is_plain(headers[1])) {
        return order_of_any(vm, left, right) as i64;
    }
    for at in 1..string_words(headers[0].min(headers[1])) {
        // SAFETY: the shorter string has this word.
        let [a, b] = unsafe { [vm.string_word(left, at), vm.string_word(right, at)] };
        if a != b {
            return a.to_be().cmp(&b.to_be()) as i64;
        }
    }
    // The padding is zeros, so only the lengths tell a string from itself with NULs at its end.
    headers[0].cmp(&headers[1]) as i64
}

#[inline(never)]
fn order_of_any(vm: &Vm, left: Word, right: Word) -> Ordering {
    match (vm.text(left), vm.text(right)) {
        (Text::Narrow(left), Text::Narrow(right)) => left.cmp(right),
        (left, right) => in_any_widths!(order(left, right)),
    }
}

#[inline(always)]
fn order<A: Unit, B: Unit>(left: &[A], right: &[B]) -> Ordering {
    let differences = |(a, b): &(&[A; BLOCK], &[B; BLOCK])| {
        (0..BLOCK).fold(0, |bits, at| bits | (a[at].code() ^ b[at].code()))
    };
    let blocks = left.as_chunks().0.iter().zip(right.as_chunks().0);
    let same = BLOCK * blocks.take_while(|pair| differences(pair) == 0).count();
    let rests = left[same..].iter().zip(&right[same..]);
    let difference = rests.map(|(a, b)| a.code().cmp(&b.code())).find(|order| order.is_ne());
    difference.unwrap_or(left.len().cmp(&right.len()))
}

pub fn string_has_at(vm: &Vm, string: Word, part: Word, at: usize) -> u64 {
    in_any_widths!(has_at(vm.text(string), vm.text(part), at)).into()
}

#[inline(always)]
fn has_at<T: Unit, P: Unit>(text: &[T], part: &[P], at: usize) -> bool {
    let text = &text[at..at + part.len()];
    if part.len() < BLOCK {
        text.iter().zip(part).all(|(a, b)| a.code() == b.code())
    } else {
        is_long_match(text, part)
    }
}

#[inline(never)]
fn is_long_match<T: Unit, P: Unit>(text: &[T], part: &[P]) -> bool {
    order(text, part).is_eq()
}

pub fn string_find(vm: &Vm, string: Word, part: Word, from: usize) -> i64 {
    let found = match (vm.text(string), vm.text(part)) {
        (_, Text::Narrow([])) => Some(from),
        (Text::Narrow(text), Text::Narrow(&[wanted])) => find_one(text, wanted, from),
        (Text::Wide(text), Text::Narrow(&[wanted])) => find_one(text, wanted.into(), from),
        (text, part) => in_any_widths!(find(text, part, from)),
    };
    found.map_or(-1, |at| at as i64)
}

#[inline(always)]
fn find_one<T: Unit>(text: &[T], wanted: T, mut at: usize) -> Option<usize> {
    while let Some(block) = text[at..].first_chunk() {
        match wanted.places_in(block) {
            0 => at += BLOCK,
            places => return Some(at + places.trailing_zeros() as usize),
        }
    }
    let Some(last) = text.last_chunk() else {
        return (at..text.len()).find(|&at| text[at] == wanted);
    };
    let places = wanted.places_in(last) >> (at + BLOCK - text.len());
    (places != 0).then(|| at + places.trailing_zeros() as usize)
}

/// Compares the part only where its first and last characters fit.
#[inline(never)]
fn find<T: Unit, P: Unit>(text: &[T], part: &[P], from: usize) -> Option<usize> {
    let span = part.len() - 1;
    let first = T::try_from(part[0].into()).ok()?;
    let last = T::try_from(part[span].into()).ok()?;
    let mut at = from;
    let mut compared = 0;
    while let Some(ends) = text.get(at + span..).and_then(<[T]>::first_chunk) {
        let mut places = first.places_in(text[at..].first_chunk()?) & last.places_in(ends);
        while places != 0 {
            let place = at + places.trailing_zeros() as usize;
            if has_at(text, part, place) {
                return Some(place);
            }
            compared += part.len();
            places &= places - 1;
        }
        at += BLOCK;
        // So many false starts would make the search quadratic.
        if compared > 8 * (at - from + part.len()) {
            let rest = &text[at..];
            let is_match = |place| has_at(rest, part, place);
            return roll(rest.iter(), part.iter(), is_match).map(|place| at + place);
        }
    }
    (at..text.len().checked_sub(span)?).find(|&at| text[at] == first && has_at(text, part, at))
}

pub fn string_find_last(vm: &Vm, string: Word, part: Word) -> i64 {
    in_any_widths!(find_last(vm.text(string), vm.text(part))).map_or(-1, |at| at as i64)
}

fn find_last<T: Unit, P: Unit>(text: &[T], part: &[P]) -> Option<usize> {
    let last = text.len().checked_sub(part.len())?;
    if let [wanted] = part {
        return text.iter().rposition(|unit| unit.code() == wanted.code());
    }
    let is_match = |skipped| has_at(text, part, last - skipped);
    roll(text.iter().rev(), part.iter().rev(), is_match).map(|skipped| last - skipped)
}

/// Rabin and Karp's search, which needs no table and is linear but for collisions.
fn roll<'a, T: Unit + 'a, P: Unit + 'a>(
    text: impl Iterator<Item = &'a T> + Clone,
    part: impl Iterator<Item = &'a P>,
    is_match: impl Fn(usize) -> bool,
) -> Option<usize> {
    const BASE: u64 = 0x9E37_79B9_7F4A_7C15;
    let add = |hash: u64, code: u32| hash.wrapping_mul(BASE).wrapping_add(code.into());
    let mut entering = text.clone();
    let mut leaving = text;
    let mut wanted = 0;
    let mut hash = 0;
    let mut weight = 1;
    for unit in part {
        wanted = add(wanted, unit.code());
        hash = add(hash, entering.next()?.code());
        weight = add(weight, 0);
    }
    let mut at = 0;
    while hash != wanted || !is_match(at) {
        hash = add(hash, entering.next()?.code())
            .wrapping_sub(weight.wrapping_mul(leaving.next()?.code().into()));
        at += 1;
    }
    Some(at)
}
