//! Words: any value in 64 bits, with its class.
//!
//! | low bits | value |
//! | --- | --- |
//! | `1` | an `Int` of 63 bits |
//! | `10` | a `Float`, biased and rotated |
//! | `00` | `payload << shift \| tag << 2` |
//!
//! The payload is an object's address, a `Bool`, a `Char`, or zero for a value without fields.
//! Objects have no header. An `Int` or `Float` that does not fit, and only such a one, is an object
//! that holds its bits.
//!
//! An object whose one field is an `Int`, `Bool` or `Char` may be *packed*: its payload is
//! `field << 1 | 1`, which no address is. It too is allocated only if the field does not fit.

/// The tags that every program has.
pub mod tag {
    pub const NULL: u32 = 0;
    pub const UNIT: u32 = 1;
    pub const BOOL: u32 = 2;
    pub const CHAR: u32 = 3;
    pub const INT: u32 = 4;
    pub const FLOAT: u32 = 5;
    pub const STRING: u32 = 6;
    pub const ARRAY: u32 = 7;
}

/// Added to a `Float`'s bits, this leaves `10` in bits 61 and 60 for zero, infinity, `NaN` and each
/// magnitude from 2^-127 to 2^129.
pub const FLOAT_BIAS: u64 = (1 << 59) + (2 << 60);
/// Brings those two bits to the bottom.
pub const FLOAT_ROTATION: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    pub const NULL: Self = Self::atom(tag::NULL);
    pub const UNIT: Self = Self::atom(tag::UNIT);

    pub const fn atom(tag: u32) -> Self {
        Self((tag as u64) << 2)
    }

    /// `None` if it needs a box.
    pub fn int(value: i64) -> Option<Self> {
        value.checked_mul(2).map(|doubled| Self(doubled as u64 | 1))
    }

    /// `None` if it needs a box.
    pub fn float(value: f64) -> Option<Self> {
        let word = value.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(FLOAT_ROTATION);
        (word & 3 == 2).then_some(Self(word))
    }
}

/// Where a program's words divide the tag from the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Format {
    /// The tag is a machine's 16-bit load away, and any address will do.
    Narrow = 16,
    /// For programs with more classes; their memory lies below 2^40.
    Wide = 24,
}

impl Format {
    /// The format for this many tags. The greatest tag of each is kept for the collector.
    pub fn for_tags(count: usize) -> Option<Self> {
        [Self::Narrow, Self::Wide].into_iter().find(|format| count < 1 << (format.shift() - 2))
    }

    pub const fn shift(self) -> u32 {
        self as u32
    }

    /// The bits below the payload.
    pub const fn tag_mask(self) -> u64 {
        (1 << self.shift()) - 1
    }

    pub const fn pack(self, tag: u32, payload: u64) -> Word {
        Word(payload << self.shift() | Word::atom(tag).0)
    }

    /// The bits that are all zero in a word whose payload is an address.
    pub const fn immediate_mask(self) -> u64 {
        1 << self.shift() | 3
    }

    /// An object of a packed class; `None` if it must be allocated.
    pub fn pack_field(self, tag: u32, field: i64) -> Option<Word> {
        let word = self.pack(tag, (field << 1 | 1) as u64);
        (self.packed_field(word) == Some(field)).then_some(word)
    }

    /// `None` if the object is allocated, or has no fields.
    pub(crate) fn packed_field(self, object: Word) -> Option<i64> {
        (self.payload(object) & 1 != 0).then_some(object.0 as i64 >> (self.shift() + 1))
    }

    pub(crate) const fn payload(self, word: Word) -> u64 {
        word.0 >> self.shift()
    }

    pub(crate) const fn tag(self, word: Word) -> u32 {
        match word.0 & 3 {
            0 => (word.0 & self.tag_mask()) as u32 >> 2,
            2 => tag::FLOAT,
            _ => tag::INT,
        }
    }
}

/// The parts of a string's header, which is its length above four flags.
///
/// A string of fewer than [`LONG`](string::LONG) characters has no flag but `WIDE`, and that only
/// if it must. Zeros fill its last word. So equal short strings have equal words.
pub mod string {
    pub const LENGTH_SHIFT: u32 = 4;
    /// Each character takes four bytes. Otherwise each is below U+0100, and takes one.
    pub const WIDE: u64 = 1;
    /// The characters lie in another string, the *base*. The header is followed by the base, and
    /// by the distance in bytes from the base's first character.
    pub const VIEW: u64 = 2;
    /// It took part in a long slice or concatenation, so it will likely take part in more.
    pub(crate) const EDITED: u64 = 4;
    /// It is only the base of views, and has room for them to grow.
    pub(crate) const BUFFER: u64 = 8;
    /// A copy of fewer characters costs about what a view does.
    pub const LONG: usize = 128;
    pub const VIEW_WORDS: usize = 3;
    /// How many times larger than a view its base may be.
    pub const MOST_WASTE: usize = 4;
}

/// The first word of a string whose characters follow it.
pub const fn string_header(length: usize, is_wide: bool) -> u64 {
    (length as u64) << string::LENGTH_SHIFT | is_wide as u64
}

pub(crate) const fn string_length(header: u64) -> usize {
    (header >> string::LENGTH_SHIFT) as usize
}

/// The size in words of the string with this header.
pub const fn string_words(header: u64) -> usize {
    if header & string::VIEW != 0 {
        return string::VIEW_WORDS;
    }
    1 + (string_length(header) << (2 * (header & string::WIDE))).div_ceil(8)
}

#[cfg(test)]
mod tests {
    use super::Word;

    #[test]
    fn common_numbers_need_no_box() {
        let fits = |value: f64| Word::float(value).is_some();
        assert!(
            [0.0, -0.0, 1e-38, -6e38, f64::INFINITY, f64::NEG_INFINITY, f64::NAN]
                .into_iter()
                .all(fits)
        );
        assert!(![1e-39, 7e38].into_iter().any(fits));
        assert_eq!([-1 << 62, 1 << 62].map(Word::int), [Some(Word(1 << 63 | 1)), None]);
    }
}
