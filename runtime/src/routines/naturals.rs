//! Arithmetic on the magnitudes of `std.bigint`.

use alloc::borrow::Cow;

use super::strings::Builder;
use crate::characters::Text;
use crate::natural;
use crate::vm::Vm;
use crate::word::Word;

pub fn natural_compute(vm: &mut Vm, operation: u64, a: Word, x: i64, b: Word, y: i64) -> Word {
    let bytes = |string| match vm.text(string) {
        Text::Narrow(bytes) => Cow::Borrowed(bytes),
        wide => wide.chars().map(|c| c as u8).collect(),
    };
    let answer = natural::compute(operation, (&bytes(a), x), (&bytes(b), y));
    let mut builder = Builder::new(vm, answer.bytes().len(), false, &mut []);
    builder.push(Text::Narrow(answer.bytes()));
    builder.string
}
