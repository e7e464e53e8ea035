//! Making and copying arrays.

use core::slice;

use crate::heap::Heap;
use crate::vm::Vm;
use crate::word::{Word, tag};

pub fn array_new(vm: &mut Vm, length: usize, fill: Word) -> Word {
    let mut operands = [fill];
    // A large array is old, and one collection costs less than remembering each of its items.
    if Heap::is_large(length + 1) && vm.heap.is_young(fill) {
        vm.with_heap(0, &mut operands, |heap, roots| {
            heap.promote_all(roots);
            Ok(())
        });
    }
    let array = vm.allocate(length + 1, &mut operands);
    // SAFETY: these words were just allocated.
    unsafe {
        *array = length as u64;
        slice::from_raw_parts_mut(array.add(1), length).fill(operands[0].0);
    }
    vm.format().pack(tag::ARRAY, array as u64)
}

pub fn array_copy(
    vm: &mut Vm,
    from: Word,
    start: usize,
    to: Word,
    at: usize,
    count: usize,
) -> Word {
    // SAFETY: the library has checked both ranges.
    unsafe {
        let source = vm.address(from).add(1 + start).cast::<Word>();
        let target = vm.address(to).add(1 + at).cast::<Word>();
        if !vm.heap.is_young_address(target as usize) {
            for index in 0..count {
                if vm.heap.is_young(*source.add(index)) && !vm.heap.is_young(*target.add(index)) {
                    vm.heap.remember(&[target.add(index)]);
                }
            }
        }
        target.copy_from(source, count);
    }
    Word::UNIT
}
