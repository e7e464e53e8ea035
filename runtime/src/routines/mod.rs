//! The functions that compiled code calls. Each takes the vm, then operands of 64 bits: words,
//! `Float`s, and integers for the other representations.

pub(crate) mod arrays;
mod control;
mod drafts;
mod equal_pairs;
mod io;
mod naturals;
mod numbers;
mod show;
mod string_hashes;
mod string_search;
mod string_views;
mod strings;
mod structure;

pub(crate) use equal_pairs::EqualPairs;
pub(crate) use io::Io;
pub(crate) use structure::Pending;

use crate::checked::{self, Check};
use crate::host::values;
use crate::tables::Field;
use crate::vm::{Status, Vm};
use crate::word::Word;

macro_rules! routines {
    ($($kind:ident {
        $(
            $(#[$doc:meta])*
            $variant:ident = $module:ident::$name:ident($($param:ident: $ty:ty),*) -> $result:ty;
        )*
    })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Routine {
            $($($(#[$doc])* $variant,)*)*
        }

        impl Routine {
            /// Its name in the runtime's object file.
            pub fn symbol(self) -> &'static str {
                match self { $($(Self::$variant => concat!("fpat_rt_", stringify!($name)),)*)* }
            }

            /// Its code in this process.
            pub fn address(self) -> *const u8 {
                match self { $($(Self::$variant => $name as *const u8,)*)* }
            }

            /// For each operand, whether it is a `Float`.
            pub fn float_operands(self) -> &'static [bool] {
                match self {
                    $($(Self::$variant => const {
                        &[$(matches!(stringify!($ty).as_bytes(), b"f64")),*]
                    },)*)*
                }
            }

            /// Whether it may collect, read frames or leave the vm. The caller must then store the
            /// frame and allocation pointers in the `Registers`, and load the latter afterwards.
            pub fn takes_control(self) -> bool {
                match self { $($(Self::$variant => routines!(@takes_control $kind),)*)* }
            }
        }

        $($(
            #[cfg_attr(standalone, unsafe(export_name = concat!("fpat_rt_", stringify!($name))))]
            extern "C" fn $name(vm: &mut Vm, $($param: $ty),*) -> $result {
                if routines!(@takes_control $kind) {
                    vm.check_stack();
                }
                $module::$name(vm, $($param),*)
            }
        )*)*
    };
    (@takes_control leaves) => { false };
    (@takes_control controlling) => { true };
}

routines! {
    leaves {
        FloatRemainder = numbers::float_remainder(dividend: f64, divisor: f64) -> f64;
        CharIsLetter = strings::char_is_letter(code: u64) -> u64;
        CharIsWhitespace = strings::char_is_whitespace(code: u64) -> u64;
        CharToUpper = strings::char_to_upper(code: u64) -> u64;
        CharToLower = strings::char_to_lower(code: u64) -> u64;
        StringEqual = string_search::string_equal(left: Word, right: Word) -> u64;
        /// -1, 0 or 1.
        StringOrder = string_search::string_order(left: Word, right: Word) -> i64;
        StringFind = string_search::string_find(string: Word, part: Word, from: usize) -> i64;
        StringFindLast = string_search::string_find_last(string: Word, part: Word) -> i64;
        StringHasAt = string_search::string_has_at(string: Word, part: Word, at: usize) -> u64;
        DraftFinish = drafts::draft_finish(draft: Word, count: usize) -> Word;
        StringCode = string_hashes::string_code(string: Word) -> u64;
        StringQuickHash = string_hashes::string_quick_hash(string: Word) -> i64;
        MonotonicTime = io::monotonic_time() -> i64;
        WallTime = io::wall_time() -> i64;
    }
    controlling {
        /// Collects, and allocates what the call's `Site` requests.
        Collect = control::collect() -> Word;
        /// Empties the registers' log.
        TakeLog = control::take_log() -> Word;
        Throw = control::throw(error: Word) -> Word;
        Rethrow = control::rethrow(error: Word) -> Word;
        StackOverflow = control::stack_overflow() -> Word;
        OutOfMemory = control::out_of_memory() -> Word;
        Exit = control::exit(code: i64) -> Word;
        Equal = structure::equal(left: Word, right: Word) -> u64;
        Hash = structure::hash(value: Word) -> i64;
        HashFrom = structure::hash_from(state: u64, value: Word) -> u64;
        EqualRecall = equal_pairs::equal_recall(left: Word, right: Word) -> i64;
        EqualRemember = equal_pairs::equal_remember(left: Word, right: Word, verdict: i64) -> i64;
        ShowParts = show::show_parts(value: Word) -> Word;
        IntToString = numbers::int_to_string(value: i64) -> Word;
        FloatToString = numbers::float_to_string(value: f64) -> Word;
        FloatToFixed = numbers::float_to_fixed(value: f64, digits: usize) -> Word;
        StringToFloat = numbers::string_to_float(string: Word) -> Word;
        CharToString = strings::char_to_string(code: u64) -> Word;
        Concat = strings::concat(parts: *mut Word, count: usize) -> Word;
        DraftNew = drafts::draft_new(capacity: usize) -> Word;
        DraftExtend = drafts::draft_extend(draft: Word, count: usize, string: Word) -> Word;
        StringSlice = strings::string_slice(string: Word, from: usize, to: usize) -> Word;
        StringFromChars = strings::string_from_chars(chars: Word, count: usize) -> Word;
        StringJoin = strings::string_join(parts: Word, count: usize) -> Word;
        ArrayNew = arrays::array_new(length: usize, fill: Word) -> Word;
        RawArrayNew = arrays::raw_array_new(length: usize, bits: u64, kind: Field) -> Word;
        ArrayWiden = arrays::array_widen(array: Word) -> Word;
        ArrayCopy = arrays::array_copy(
            from: Word, start: usize, to: Word, at: usize, count: usize
        ) -> Word;
        WriteOut = io::write_out(string: Word) -> Word;
        WriteError = io::write_error(string: Word) -> Word;
        ReadLine = io::read_line() -> Word;
        ReadAll = io::read_all() -> Word;
        ReadFile = io::read_file(path: Word) -> Word;
        WriteFile = io::write_file(path: Word, string: Word) -> u64;
        FileRequest = io::file_request(request: u64, path: Word, data: Word) -> Word;
        NaturalCompute = naturals::natural_compute(
            operation: u64, a: Word, x: i64, b: Word, y: i64
        ) -> Word;
        IoFailure = io::io_failure() -> Word;
        Argument = io::argument(index: usize) -> Word;
        EnvironmentVariable = io::environment_variable(name: Word) -> Word;
        Flush = values::flush() -> Word;
        TakeChar = values::take_char(code: u64, what: Word) -> u64;
        TakeString = values::take_string(string: *const values::Str, what: Word) -> Word;
        TakeHandle = values::take_handle(
            handle: u64, what: Word, ty: u64, is_nullable: u64
        ) -> Word;
        GiveString = values::give_string(string: Word, buffer: usize) -> *const values::Str;
        GiveHandle = values::give_handle(value: Word, ty: u64) -> u64;
        CheckFailed = checked::check_failed(check: Check, operand: u64) -> Word;
    }
}

impl Vm {
    /// An overflow must not strike inside the collector or `malloc`, which it would leave broken.
    #[inline(always)]
    fn check_stack(&mut self) {
        if self.registers.frame_pointer < self.registers.stack_limit {
            self.leave(Status::StackOverflow);
        }
    }
}
