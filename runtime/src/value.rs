//! Views of the values that words stand for.
//!
//! Routines get their words from compiled code, whose types vouch for them: a word that is read as
//! a string is one. A view borrows the vm, so none outlives a collection.

use core::slice;

use crate::array::{HEADER_WORDS, Header, Items};
pub use crate::characters::Text;
use crate::tables::{Field, Shape};
use crate::vm::Vm;
use crate::word::{FLOAT_BIAS, FLOAT_ROTATION, Word, string, string_length, tag};

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Null,
    Unit,
    Bool(bool),
    Char(char),
    Int(i64),
    Float(f64),
    String(Text<'a>),
    Array(Items<'a>),
    Object(Object<'a>),
}

/// An instance of a class, a tuple, a cell or a closure.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub shape: &'a Shape,
    pub kinds: &'a [Field],
    address: *const u64,
    packed_field: Option<i64>,
}

impl Object<'_> {
    /// How a field is held, and its bits.
    #[inline(always)]
    pub fn field(&self, at: usize) -> (Field, u64) {
        let kind = self.kinds[at];
        let bits = match self.packed_field {
            Some(field) => field as u64,
            // SAFETY: an object that is not packed has a word for each of its kinds.
            None => unsafe { *self.address.add(at) },
        };
        (kind, bits)
    }
}

impl Vm {
    #[inline(always)]
    pub(crate) fn address(&self, word: Word) -> *mut u64 {
        self.format().payload(word) as *mut u64
    }

    #[inline(always)]
    pub(crate) fn value(&self, word: Word) -> Value<'_> {
        let payload = self.format().payload(word);
        // SAFETY: a word's tag says what its payload is.
        unsafe {
            match self.format().tag(word) {
                tag::NULL => Value::Null,
                tag::UNIT => Value::Unit,
                tag::BOOL => Value::Bool(payload != 0),
                tag::CHAR => Value::Char(char::from_u32_unchecked(payload as u32)),
                tag::INT if word.0 & 1 != 0 => Value::Int(word.0 as i64 >> 1),
                tag::INT => Value::Int(*self.address(word) as i64),
                tag::FLOAT if word.0 & 2 != 0 => Value::Float(f64::from_bits(
                    word.0.rotate_right(FLOAT_ROTATION).wrapping_sub(FLOAT_BIAS),
                )),
                tag::FLOAT => Value::Float(f64::from_bits(*self.address(word))),
                tag::STRING => Value::String(self.text(word)),
                tag::ARRAY => Value::Array(self.array(word)),
                tag => Value::Object(self.object(tag, word)),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn object(&self, tag: u32, word: Word) -> Object<'_> {
        let shape = &self.program.tables.shapes[tag as usize];
        let kinds = self.program.tables.fields_of(tag);
        Object {
            shape,
            kinds,
            address: self.address(word),
            packed_field: self.format().packed_field(word),
        }
    }

    #[inline(always)]
    pub(crate) fn field(&self, (kind, bits): (Field, u64)) -> Value<'_> {
        match kind {
            Field::Word => self.value(Word(bits)),
            Field::Int => Value::Int(bits as i64),
            Field::Float => Value::Float(f64::from_bits(bits)),
            Field::Bool => Value::Bool(bits != 0),
            Field::Char => Value::Char(char::from_u32(bits as u32).unwrap_or_default()),
        }
    }

    #[inline(always)]
    pub(crate) fn header(&self, string: Word) -> u64 {
        // SAFETY: every string has one.
        unsafe { *self.address(string) }
    }

    /// The string that holds this one's characters, and their distance in bytes from its first.
    #[inline(always)]
    pub(crate) fn base(&self, string: Word) -> (Word, usize) {
        if self.header(string) & string::VIEW == 0 {
            return (string, 0);
        }
        let view = self.address(string);
        // SAFETY: a view has these two words after its header.
        unsafe { (Word(*view.add(1)), *view.add(2) as usize) }
    }

    #[inline(always)]
    pub(crate) fn text(&self, string: Word) -> Text<'_> {
        let header = self.header(string);
        let length = string_length(header);
        let (base, offset) = self.base(string);
        // SAFETY: a string's header gives the number and width of its characters.
        unsafe {
            let first = self.address(base).add(1).byte_add(offset);
            match header & string::WIDE {
                0 => Text::Narrow(slice::from_raw_parts(first.cast(), length)),
                _ => Text::Wide(slice::from_raw_parts(first.cast(), length)),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn array_header(&self, array: Word) -> Header {
        // SAFETY: an array starts with its header.
        unsafe { *self.address(array).cast() }
    }

    /// Where an array that holds words has this one.
    #[inline(always)]
    pub(crate) fn item_slot(&self, array: Word, index: usize) -> *mut Word {
        self.address(array).wrapping_add(HEADER_WORDS + index).cast()
    }

    #[inline(always)]
    pub(crate) fn array(&self, array: Word) -> Items<'_> {
        let header = self.array_header(array);
        let size = header.length * header.kind().item_size();
        // SAFETY: the header gives the number and size of the items after it.
        let bytes = unsafe { slice::from_raw_parts(self.item_slot(array, 0).cast(), size) };
        Items { kind: header.kind(), bytes }
    }

    /// The items of an array whose type admits no raw value.
    #[inline(always)]
    pub(crate) fn items(&self, array: Word) -> &[Word] {
        // SAFETY: such an array holds words.
        unsafe { slice::from_raw_parts(self.item_slot(array, 0), self.array_header(array).length) }
    }

    /// The items of an `Array[Char]`.
    #[inline(always)]
    pub(crate) fn chars(&self, array: Word) -> &[char] {
        let length = self.array_header(array).length;
        // SAFETY: such an array holds raw characters.
        unsafe { slice::from_raw_parts(self.item_slot(array, 0).cast(), length) }
    }
}
