//! Making, copying and widening arrays.

use core::slice;

use crate::array::{HEADER_WORDS, Header};
use crate::tables::Field;
use crate::value::Value;
use crate::vm::Vm;
use crate::word::{Word, tag};

/// An array whose type may admit other kinds of value than `fill`.
pub fn array_new(vm: &mut Vm, length: usize, fill: Word) -> Word {
    let (kind, bits) = match vm.value(fill) {
        Value::Int(value) => (Field::Int, value as u64),
        Value::Float(value) => (Field::Float, value.to_bits()),
        Value::Bool(value) => (Field::Bool, value.into()),
        Value::Char(value) => (Field::Char, value.into()),
        _ => return word_array(vm, length, fill),
    };
    raw_array(vm, Header::new(length, kind, length), length, bits)
}

/// An array whose type admits only this kind of value, and that is never widened.
pub fn raw_array_new(vm: &mut Vm, length: usize, bits: u64, kind: Field) -> Word {
    let room = length.div_ceil(8 / kind.item_size());
    raw_array(vm, Header::new(length, kind, room), room, bits)
}

fn word_array(vm: &mut Vm, length: usize, fill: Word) -> Word {
    let mut operands = [fill];
    // One collection costs less than remembering each item of an old array.
    if vm.heap.starts_old(HEADER_WORDS + length) && vm.heap.is_young(fill) {
        vm.with_heap(0, &mut operands, |heap, roots| {
            heap.promote_all(roots);
            Ok(())
        });
    }
    let array = vm.allocate(HEADER_WORDS + length, &mut operands);
    // SAFETY: these words were just allocated.
    unsafe { initialise(vm, array, Header::new(length, Field::Word, length), operands[0].0) }
}

fn raw_array(vm: &mut Vm, header: Header, room: usize, bits: u64) -> Word {
    let repeated = match header.kind() {
        Field::Bool => bits * 0x0101_0101_0101_0101,
        Field::Char => bits << 32 | bits,
        _ => bits,
    };
    let array = vm.allocate(HEADER_WORDS + room, &mut []);
    // SAFETY: these words were just allocated.
    unsafe { initialise(vm, array, header, repeated) }
}

/// # Safety
/// `array` has the words that `header` states.
#[inline(always)]
unsafe fn initialise(vm: &Vm, array: *mut u64, header: Header, fill: u64) -> Word {
    // SAFETY: the caller's promise.
    unsafe {
        array.cast::<Header>().write(header);
        slice::from_raw_parts_mut(array, header.words())[HEADER_WORDS..].fill(fill);
    }
    vm.format().pack(tag::ARRAY, array as u64)
}

/// Makes a raw array hold words. Its type admits a value of another kind, so it has the room.
pub fn array_widen(vm: &mut Vm, array: Word) -> Word {
    widen(vm, &mut [array]);
    Word::UNIT
}

/// Widens the first of `arrays`, all of which follow their objects through a collection.
fn widen(vm: &mut Vm, arrays: &mut [Word]) {
    let header = vm.array_header(arrays[0]);
    if header.holds_words() {
        return;
    }
    // The boxes come first, since a collection must not meet an array that is half raw.
    for index in 0..header.length {
        let bits = vm.array(arrays[0]).bits(index);
        if let Err(tag) = immediate(vm, header.kind(), bits) {
            let address = vm.allocate(1, arrays);
            // SAFETY: the word was just allocated.
            unsafe { *address = bits };
            let boxed = vm.format().pack(tag, address as u64);
            vm.held.push(boxed);
        }
    }
    // From the end, as a word may take the place of several later raw items.
    for index in (0..header.length).rev() {
        let word = immediate(vm, header.kind(), vm.array(arrays[0]).bits(index));
        let word = word.unwrap_or_else(|_| vm.held.pop().unwrap_or(Word::NULL));
        let slot = vm.item_slot(arrays[0], index);
        // SAFETY: the array has a word of room for each item.
        unsafe { vm.heap.store(slot, word) };
    }
    let widened = Header::new(header.length, Field::Word, header.length);
    // SAFETY: an array starts with its header.
    unsafe { vm.address(arrays[0]).cast::<Header>().write(widened) };
}

/// The word of a raw item; else the tag of the box that it needs.
fn immediate(vm: &Vm, kind: Field, bits: u64) -> Result<Word, u32> {
    match kind {
        Field::Word => Ok(Word(bits)),
        Field::Int => Word::int(bits as i64).ok_or(tag::INT),
        Field::Float => Word::float(f64::from_bits(bits)).ok_or(tag::FLOAT),
        Field::Bool => Ok(vm.format().pack(tag::BOOL, bits)),
        Field::Char => Ok(vm.format().pack(tag::CHAR, bits)),
    }
}

/// Both arrays have one type. If they hold their items differently, it admits several kinds.
pub fn array_copy(
    vm: &mut Vm,
    from: Word,
    start: usize,
    to: Word,
    at: usize,
    count: usize,
) -> Word {
    if count == 0 {
        return Word::UNIT;
    }
    let mut arrays = [from, to];
    if vm.array_header(from).kind() != vm.array_header(to).kind() {
        for _ in 0..2 {
            widen(vm, &mut arrays);
            arrays.reverse();
        }
    }
    let [from, to] = arrays;
    let kind = vm.array_header(to).kind();
    let size = kind.item_size();
    // SAFETY: the library has checked both ranges.
    unsafe {
        let source = vm.item_slot(from, 0).byte_add(start * size);
        let target = vm.item_slot(to, 0).byte_add(at * size);
        if kind == Field::Word && !vm.heap.is_young_address(target as usize) {
            for index in 0..count {
                if vm.heap.is_young(*source.add(index)) && !vm.heap.is_young(*target.add(index)) {
                    vm.heap.remember(&[target.add(index)]);
                }
            }
        }
        target.cast::<u8>().copy_from(source.cast(), count * size);
    }
    Word::UNIT
}
