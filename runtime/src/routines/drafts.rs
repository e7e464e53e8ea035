//! Drafts, in which the library builds strings.
//!
//! A draft is a string that no program sees yet. Its length is its capacity, and the library keeps
//! count of the characters that it has put there. To finish it, its length is cut to that count;
//! the collector never walks a space object by object, so the rest is simply free.

use super::strings::{Builder, TOO_LONG};
use crate::abi::DRAFT_SLACK;
use crate::vm::Vm;
use crate::word::string::WIDE;
use crate::word::{Word, string_header, string_length};

pub fn draft_new(vm: &mut Vm, capacity: usize) -> Word {
    Builder::new(vm, capacity.min(TOO_LONG) + DRAFT_SLACK, false, &mut []).string
}

pub fn draft_extend(vm: &mut Vm, draft: Word, count: usize, string: Word) -> Word {
    let header = vm.header(draft);
    let capacity = string_length(header);
    let needed = count + string_length(vm.header(string));
    let is_wide = (header | vm.header(string)) & WIDE != 0;
    if needed <= capacity && is_wide == (header & WIDE != 0) {
        let offset = count << (2 * usize::from(is_wide));
        // SAFETY: a draft has room up to its capacity, and a finished one has none.
        unsafe { Builder::within(vm, draft, offset, is_wide) }.push(vm.text(string));
        return draft;
    }
    let capacity = if needed <= capacity { capacity } else { needed + count + DRAFT_SLACK };
    let mut operands = [draft, string];
    let mut builder = Builder::new(vm, capacity, is_wide, &mut operands);
    builder.push(vm.text(operands[0]).slice(0..count));
    builder.push(vm.text(operands[1]));
    builder.string
}

pub fn draft_finish(vm: &Vm, draft: Word, count: usize) -> Word {
    let is_wide = vm.header(draft) & WIDE != 0;
    let size = count << (2 * usize::from(is_wide));
    let string = vm.address(draft);
    // SAFETY: the draft has these characters, in whole words.
    unsafe {
        *string = string_header(count, is_wide);
        if !size.is_multiple_of(8) {
            *string.add(1 + size / 8) &= (1 << (8 * (size % 8))) - 1;
        }
    }
    draft
}
