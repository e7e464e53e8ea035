//! What the compiler tells the runtime about a program: one block of bytes, free of pointers.

use alloc::vec::Vec;
use core::slice;

use crate::word::Format;

/// Marks a relocation whose word is a place in the code.
pub const IN_CODE: u32 = 1 << 31;

/// Part of another table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Run {
    pub start: u32,
    pub length: u32,
}

impl Run {
    pub fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..][..self.length as usize]
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Header {
    pub format: Format,
    /// The place in the code of the function that runs the program.
    pub entry: u32,
    /// How many words at the start of the data are globals that the collector follows.
    pub global_words: u32,
    /// The size in bytes of the largest frame.
    pub largest_frame: u32,
}

/// What the collector needs to know of a tag.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Layout {
    /// Bit `i` is set if field `i` is a word. Of an object longer than this mask, its [`Shape`]
    /// tells.
    pub word_fields: u64,
    /// In words; zero for strings, arrays and values without fields.
    pub size: u32,
    /// The first word field, where a moved object leaves its new address. An object without one is
    /// copied anew for each reference to it.
    pub forward: u32,
}

impl Layout {
    /// An object without word fields gets one, always `null`, if it has identity or is too large to
    /// copy twice.
    pub fn new(fields: &[Field], is_mutable: bool) -> Self {
        let is_padded = !fields.contains(&Field::Word) && (is_mutable || fields.len() > 2);
        let are_words =
            || fields.iter().map(|&field| field == Field::Word).chain(is_padded.then_some(true));
        Self {
            word_fields: are_words()
                .take(64)
                .enumerate()
                .map(|(at, is_word)| u64::from(is_word) << at)
                .sum(),
            size: are_words().count() as u32,
            forward: are_words().position(|is_word| is_word).unwrap_or(0) as u32,
        }
    }
}

/// How a field is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Field {
    Word,
    Int,
    Float,
    Bool,
    Char,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Kind {
    Builtin,
    Cell,
    Tuple,
    List,
    Closure,
    /// Prints as its name alone.
    Bare,
    /// Prints as a call of its constructor.
    Constructed,
}

/// What `==`, `hash` and printing need to know of a tag.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Shape {
    pub hash: u64,
    /// In `text`.
    pub name: Run,
    /// In `fields`.
    pub fields: Run,
    /// In `numbers`: the fields that print.
    pub printed: Run,
    /// In `numbers`: a class's mutable fields. An object that has any is `==` to itself alone, and
    /// its hash leaves them out.
    pub mutable: Run,
    pub kind: Kind,
    /// 1 if the class overrides `toString`.
    pub prints_itself: u32,
}

/// A call during which the runtime may look at the caller's frame.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Site {
    /// The place in the code that the call returns to.
    pub offset: u32,
    /// In `numbers`: pairs of a distance in words below the frame pointer, and a count of live
    /// words from there up.
    pub roots: Run,
    /// Where an error lands in the code, or 0 if it passes on.
    pub handler: u32,
    /// The distance in bytes from the frame pointer down to the stack pointer.
    pub frame_size: u32,
    /// At an allocation: the words that it wants, and how many of `Registers::spills` are live.
    pub request: u32,
    pub spills: u32,
    /// In `places`, from 1; or 0 inside the library.
    pub place: u32,
}

impl Site {
    /// Where the search for an offset starts in a `site_index` of this length.
    pub fn bucket(offset: u32, length: usize) -> usize {
        ((u64::from(offset.wrapping_mul(0x9E37_79B9)) * length as u64) >> 32) as usize
    }
}

/// A place in the source.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Place {
    /// In `text`.
    pub function: Run,
    pub file: Run,
    pub line: u32,
    pub column: u32,
}

/// The static type that a handle carries.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct HandleType {
    /// In `text`.
    pub name: Run,
    /// In `numbers`: the types that may stand for this one, in order.
    pub subtypes: Run,
}

macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident: $item:ty,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub struct Tables<'a> {
            pub header: Header,
            $($(#[$doc])* pub $name: &'a [$item],)*
        }

        impl Tables<'_> {
            /// The result must be placed at a multiple of 8.
            pub fn to_bytes(&self) -> Vec<u8> {
                let mut bytes = Vec::new();
                write(&mut bytes, &[self.header]);
                $(write(&mut bytes, self.$name);)*
                bytes
            }

            /// # Safety
            /// `bytes` is what `to_bytes` gave, aligned, and outlives the result.
            pub(crate) unsafe fn from_bytes(mut bytes: *const u8) -> Self {
                // SAFETY: this reads the same types, in the same order, as `to_bytes` writes.
                unsafe {
                    Self { header: read::<Header>(&mut bytes)[0], $($name: read(&mut bytes),)* }
                }
            }
        }
    };
}

tables! {
    /// By tag.
    layouts: Layout,
    /// By tag.
    shapes: Shape,
    fields: Field,
    numbers: u32,
    /// UTF-8.
    text: u8,
    sites: Site,
    /// A hash table with linear probing, never full: indices of `sites` from 1, and 0 where empty.
    site_index: u32,
    places: Place,
    handle_types: HandleType,
    /// The globals and statics that each vm starts with.
    data: u64,
    /// The words of `data` whose payloads are offsets into the region, unless marked [`IN_CODE`].
    relocations: u32,
}

impl<'a> Tables<'a> {
    pub(crate) fn name(&self, run: Run) -> &'a str {
        str::from_utf8(run.of(self.text)).unwrap_or_default()
    }

    pub(crate) fn fields_of(&self, tag: u32) -> &'a [Field] {
        self.shapes[tag as usize].fields.of(self.fields)
    }

    #[inline]
    pub(crate) fn site_at(&self, offset: usize) -> Option<&'a Site> {
        let mut bucket = Site::bucket(u32::try_from(offset).ok()?, self.site_index.len());
        loop {
            let site = self.sites.get((self.site_index[bucket] as usize).wrapping_sub(1))?;
            if site.offset as usize == offset {
                return Some(site);
            }
            bucket = if bucket + 1 == self.site_index.len() { 0 } else { bucket + 1 };
        }
    }
}

fn write<T: Copy>(bytes: &mut Vec<u8>, items: &[T]) {
    bytes.extend((items.len() as u64).to_le_bytes());
    // SAFETY: the types of the tables are `repr(C)` and have no padding.
    bytes.extend(unsafe { slice::from_raw_parts(items.as_ptr().cast::<u8>(), size_of_val(items)) });
    bytes.resize(bytes.len().next_multiple_of(8), 0);
}

unsafe fn read<'a, T>(bytes: &mut *const u8) -> &'a [T] {
    // SAFETY: the caller stands at what `write` wrote for `T`.
    unsafe {
        let items = slice::from_raw_parts(bytes.add(8).cast(), bytes.cast::<usize>().read());
        *bytes = bytes.add(8 + size_of_val(items).next_multiple_of(8));
        items
    }
}
