//! The two hashes of a string: the one that programs see, and a faster one for tables.

use core::slice;

use crate::text::hash::{self, MULTIPLIER, SEED};
use crate::value::Text;
use crate::vm::Vm;
use crate::word::string::LONG;
use crate::word::{Word, string_words};

#[inline]
pub fn string_code(vm: &Vm, string: Word) -> u64 {
    match vm.text(string) {
        Text::Narrow(bytes) => hash::chars(bytes.iter().map(|&byte| byte.into())),
        Text::Wide(chars) => hash::chars(chars.iter().copied()),
    }
}

pub fn string_quick_hash(vm: &Vm, string: Word) -> i64 {
    let text = vm.text(string);
    let length = text.length() as u64;
    match text {
        _ if text.length() < LONG => {
            // SAFETY: a short string has its header, its characters and zeros in this many words.
            let words = unsafe {
                slice::from_raw_parts(vm.address(string), string_words(vm.header(string)))
            };
            digest(length, words[1..].iter().copied())
        }
        // A long string may be wide without need, so the two forms must hash alike.
        Text::Narrow(bytes) => digest(length, bytes.chunks(8).map(packed)),
        Text::Wide(chars) => digest(length, chars.chunks(8).map(packed)),
    }
}

fn packed<C: Copy + Into<u64>>(chars: &[C]) -> u64 {
    chars.iter().fold(0, |word: u64, &c| word.rotate_left(8) ^ c.into())
}

#[inline(always)]
fn digest(length: u64, words: impl Iterator<Item = u64>) -> i64 {
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * u128::from(MULTIPLIER);
        product as u64 ^ (product >> 64) as u64
    };
    mix(words.fold(mix(SEED, length), mix), SEED) as i64
}
