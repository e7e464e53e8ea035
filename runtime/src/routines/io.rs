//! Standard streams, files, arguments and clocks.

use alloc::ffi::CString;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::arrays::raw_array_new;
use crate::array::HEADER_WORDS;
use crate::files;
use crate::host::stdio;
use crate::sys::{self, Errno, STDERR, STDIN, STDOUT};
use crate::tables::Field;
use crate::text::{Input, InputError, decode};
use crate::vm::{Status, Vm};
use crate::word::Word;

const OUTPUT_BUFFER: usize = 1 << 16;

#[derive(Default)]
pub struct Io {
    output: String,
    /// Whether standard output is a terminal, which gets each line at once.
    is_terminal: Option<bool>,
    pub output_failure: Option<Errno>,
    /// The process is a host's.
    pub is_guest: bool,
    input: Input,
    /// Why the last read or write of a file or of standard input failed.
    failure: Option<String>,
    arguments: Vec<String>,
    /// Bytes on their way into the heap. The vm owns them, as an allocation may never return.
    answer: Vec<u8>,
}

impl Io {
    pub fn new(arguments: Vec<String>) -> Self {
        Self { arguments, ..Self::default() }
    }

    pub fn has_output(&self) -> bool {
        !self.output.is_empty()
    }

    /// Writes out what the program has printed.
    pub fn flush(&mut self) -> Result<(), Errno> {
        let result = stdio::write(STDOUT, self.output.as_bytes(), self.is_guest);
        self.output.clear();
        result.inspect_err(|&error| self.output_failure = Some(error))
    }

    pub fn describe_output_failure(&self) -> String {
        self.output_failure
            .map_or_else(String::new, |error| format!("cannot write standard output: {error}"))
    }
}

impl Vm {
    pub(crate) fn flush(&mut self) {
        if self.io.flush().is_err() {
            self.leave(Status::OutputFailed);
        }
    }

    /// The outcome of a read as a `String?`. A text that was read stands in `self.text`.
    fn finish_read(&mut self, outcome: Result<bool, String>) -> Word {
        let has_text = outcome == Ok(true);
        self.io.failure = outcome.err();
        let string =
            if has_text { self.string_from_buffer(0..self.text.len()) } else { Word::NULL };
        if self.text.capacity() > OUTPUT_BUFFER {
            self.text = String::new();
        }
        string
    }

    fn optional_string(&mut self, text: Option<String>) -> Word {
        let Some(text) = text else { return Word::NULL };
        self.text = text;
        self.string_from_buffer(0..self.text.len())
    }
}

pub fn write_out(vm: &mut Vm, string: Word) -> Word {
    let mut output = core::mem::take(&mut vm.io.output);
    let start = output.len();
    vm.text(string).push_to(&mut output);
    let is_terminal = *vm.io.is_terminal.get_or_insert_with(|| sys::isatty(STDOUT) == 1);
    let is_due = output.len() >= OUTPUT_BUFFER || is_terminal && output[start..].contains('\n');
    vm.io.output = output;
    if is_due {
        vm.flush();
    }
    Word::UNIT
}

pub fn write_error(vm: &mut Vm, string: Word) -> Word {
    vm.flush();
    _ = stdio::write(STDERR, vm.text(string).to_utf8().as_bytes(), vm.io.is_guest);
    Word::UNIT
}

pub fn read_line(vm: &mut Vm) -> Word {
    read_input(vm, |input, read| input.line(read))
}

pub fn read_all(vm: &mut Vm) -> Word {
    read_input(vm, |input, read| input.rest(read).map(Some))
}

type Read<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<usize, Errno>;

fn read_input(
    vm: &mut Vm,
    take: impl for<'a> FnOnce(&'a mut Input, Read) -> Result<Option<&'a str>, InputError<Errno>>,
) -> Word {
    let mut allowance = vm.heap.limit;
    let mut input = core::mem::take(&mut vm.io.input);
    // A prompt must show before the program waits for its answer.
    let outcome = take(&mut input, &mut |into| {
        _ = vm.io.flush();
        let count = sys::read(STDIN, into)?;
        allowance = allowance.checked_sub(count).ok_or(Errno::NO_MEMORY)?;
        Ok(count)
    });
    vm.text.clear();
    let outcome = outcome.map(|text| text.map(|text| vm.text.push_str(text)).is_some());
    vm.io.input = input;
    if vm.io.output_failure.is_some() {
        vm.leave(Status::OutputFailed);
    }
    vm.finish_read(outcome.map_err(|error| error.to_string()))
}

pub fn read_file(vm: &mut Vm, path: Word) -> Word {
    let outcome = {
        let path = vm.text(path).to_utf8();
        let text =
            files::read(&path, vm.heap.limit).and_then(|bytes| match String::from_utf8(bytes) {
                Ok(text) if !text.starts_with('\u{FEFF}') => Ok(text),
                other => {
                    let bytes = other.map_or_else(|error| error.into_bytes(), String::into_bytes);
                    let text = decode(&bytes).map(|text| text.into_owned());
                    text.map_err(|why| format!("cannot read `{path}`: {why}"))
                }
            });
        text.map(|text| vm.text = text)
    };
    vm.finish_read(outcome.map(|()| true))
}

pub fn write_file(vm: &mut Vm, path: Word, string: Word) -> u64 {
    // The path may be that of standard output.
    vm.flush();
    let path = vm.text(path).to_utf8();
    let outcome = match vm.text(string).as_ascii() {
        Some(text) => files::write(&path, text.as_bytes()),
        None => files::write(&path, vm.text(string).to_utf8().as_bytes()),
    };
    vm.io.failure = outcome.err();
    vm.io.failure.is_none().into()
}

/// `data` and the result are `Array[Int]`s: a count of bytes, and then the bytes.
pub fn file_request(vm: &mut Vm, request: u64, path: Word, data: Word) -> Word {
    vm.flush();
    let (count, data) = vm.array(data).split_first().expect("the count is there");
    let data = &data.bytes[..count as usize];
    let outcome = files::serve(request, &vm.text(path).to_utf8(), data, vm.heap.limit);
    vm.io.failure = outcome.as_ref().err().cloned();
    let Ok(bytes) = outcome else { return Word::NULL };
    vm.io.answer = bytes;
    let array = raw_array_new(vm, 1 + vm.io.answer.len().div_ceil(8), 0, Field::Int);
    let bytes = core::mem::take(&mut vm.io.answer);
    // SAFETY: the array was just made with room for the count and the bytes.
    unsafe {
        let items = vm.address(array).add(HEADER_WORDS);
        items.write(bytes.len() as u64);
        items.add(1).cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
    }
    array
}

pub fn io_failure(vm: &mut Vm) -> Word {
    vm.optional_string(vm.io.failure.clone())
}

pub fn argument(vm: &mut Vm, index: usize) -> Word {
    vm.optional_string(vm.io.arguments.get(index).cloned())
}

pub fn environment_variable(vm: &mut Vm, name: Word) -> Word {
    let value = CString::new(vm.text(name).to_utf8()).ok().and_then(|name| sys::variable(&name));
    vm.optional_string(value.map(|value| String::from_utf8_lossy(&value).into_owned()))
}

pub fn monotonic_time(_: &Vm) -> i64 {
    sys::nanoseconds(sys::CLOCK_MONOTONIC)
}

pub fn wall_time(_: &Vm) -> i64 {
    sys::nanoseconds(sys::CLOCK_REALTIME)
}
