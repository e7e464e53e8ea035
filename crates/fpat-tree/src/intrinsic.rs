//! The operations that the language cannot define in itself.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

macro_rules! intrinsics {
    (
        operators { $($operator:ident,)* }
        comparisons { $($comparisons:tt)* }
        named { $($(#[$doc:meta])* $name:ident,)* }
    ) => {
        /// Only `IntDivide`, `IntRemainder` and `Compare` throw. Others state what their operands
        /// must satisfy, and the prelude checks that first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Intrinsic {
            $($operator,)*
            $($comparisons)*
            $($(#[$doc])* $name,)*
        }

        impl Intrinsic {
            /// Those that an operator stands for, but for the comparisons.
            pub const OPERATORS: &[Self] = &[$(Self::$operator),*];

            /// The one that the prelude's `@intrinsic("Name")` stands for.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($name) => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

intrinsics! {
    operators {
        IntAdd,
        IntSubtract,
        IntMultiply,
        IntDivide,
        IntRemainder,
        IntNegate,
        IntAnd,
        IntOr,
        IntXor,
        IntNot,
        IntShiftLeft,
        IntShiftRight,
        IntShiftRightUnsigned,
        FloatAdd,
        FloatSubtract,
        FloatMultiply,
        FloatDivide,
        FloatRemainder,
        FloatNegate,
        BoolNot,
        BoolAnd,
        BoolOr,
        BoolXor,
    }
    comparisons {
        IntCompare(Comparison),
        FloatCompare(Comparison),
        CharCompare(Comparison),
        /// By Unicode scalar values.
        StringCompare(Comparison),
    }
    named {
        /// `(a: Int, b: Int): Bool`: `a < b`, both taken as unsigned.
        IntBelow,
        /// `(Int): Int`: the number of one bits.
        IntBitCount,
        IntToFloat,
        /// The operand is a Unicode scalar value.
        IntToChar,
        IntToString,
        /// Truncates and saturates; NaN gives 0.
        FloatToInt,
        FloatToString,
        /// `(Float, digits: Int): String`; the number is finite, and `0 <= digits <= 1074`.
        FloatToFixed,
        FloatAbs,
        FloatSqrt,
        FloatFloor,
        FloatCeil,
        FloatExp,
        FloatLog,
        FloatPow,
        FloatSin,
        FloatCos,
        FloatTan,
        FloatAtan2,
        CharToInt,
        CharToString,
        /// Rust's `char::is_alphabetic`.
        CharIsLetter,
        /// Rust's `char::is_whitespace`.
        CharIsWhitespace,
        /// `(Char): Char`: the upper case where that is one character, else the operand.
        CharToUpper,
        /// As `CharToUpper`.
        CharToLower,
        StringLength,
        /// `(String, Int): Char`; the index is in range.
        StringAt,
        /// `(String, from: Int, to: Int): String`; `0 <= from <= to <= length`.
        StringSlice,
        /// `(String, part: String, from: Int): Int`: the first place at or after `from <= length`,
        /// or -1.
        StringFind,
        /// `(String, part: String): Int`: the last place, or -1.
        StringFindLast,
        /// `(String, part: String, at: Int): Bool`; the part would end within the string.
        StringHasAt,
        /// `(String, String): Int`: -1, 0 or 1, by Unicode scalar values.
        StringOrder,
        /// `(capacity: Int): Obj`: a draft, which is a string in the making. The capacity is a hint,
        /// and not negative. The next four take a draft and the count of its characters so far.
        DraftNew,
        /// `(Obj, count: Int, Char): Bool`: adds the character, or gives false where that is not
        /// quick.
        DraftPutChar,
        /// `(Obj, count: Int, String): Bool`: the same for a string.
        DraftPutString,
        /// `(Obj, count: Int, String): Obj`: adds the string, and gives the draft to go on with.
        DraftExtend,
        /// `(Obj, count: Int): String`: the text so far. The draft may still be added to.
        DraftFinish,
        /// `(Array[Char], count: Int): String`, of the first `count <= length` items.
        StringFromChars,
        /// `(Array[String], count: Int): String`: the first `count <= length` items, end to end.
        StringJoin,
        /// `(String): Float?`, as Rust's `parse` reads it.
        StringToFloat,
        /// `(operation: Int, a: String, x: Int, b: String, y: Int): String`: arithmetic for
        /// `std.bigint`, on magnitudes that are held as a byte in each character.
        NaturalCompute,
        /// `[T](length: Int, fill: T): Array[T]`; the length is not negative.
        ArrayNew,
        ArrayLength,
        /// The index is in range.
        ArrayGet,
        /// The index is in range.
        ArraySet,
        /// `[T](from: Array[T], start: Int, to: Array[T], at: Int, count: Int)`; both ranges are in
        /// bounds, and may overlap.
        ArrayCopy,
        RefNew,
        RefGet,
        RefSet,
        /// `[A, B](A): B`, for the library's own use where the value is known to be a `B`.
        Cast,
        /// `(Obj): Int`: equal values hash alike, in every way of running a program.
        Hash,
        /// `(state: Int, Obj): Int`: the state of a hash after one more value.
        HashFrom,
        /// `(String): Int`: what a hash mixes in for it.
        StringCode,
        /// `(Float): Int`: the same.
        FloatCode,
        /// `(String): Int`: a hash that no program can see, and so may be any.
        StringQuickHash,
        /// `(Obj, Obj): Int`: the prelude's `compare`.
        Compare,
        /// `(Obj, Obj): Int`: 0 if two objects are known to be `==`. Else the number of steps that
        /// comparing them may take before it asks again, or -1 if the stack is too deep for that.
        EqualRecall,
        /// `(Obj, Obj, verdict: Int): Int`: the verdict. Unless it is negative, the two are `==`.
        EqualRemember,
        /// `(Obj, Obj): Bool`: true only if nothing can tell the two apart.
        Identical,
        /// `[T](Bool, yes: T, no: T): T`, without a branch.
        Choose,
        /// `(Obj): String | Array[Obj]`: the default text of a value. If objects whose class
        /// overrides `toString` stand inside it, the result alternates pieces of text with those
        /// objects.
        ShowParts,
        /// `(String)`, to standard output.
        WriteOut,
        /// `(String)`, to standard error, after what standard output holds.
        WriteError,
        /// `(): String?`: a line of standard input without its end, or `null` at the end of input
        /// or on a failure.
        ReadLine,
        /// `(): String?`: the rest of standard input, or `null` on a failure.
        ReadAll,
        /// `(path: String): String?`: `null` on a failure.
        ReadFile,
        /// `(path: String, text: String): Bool`: false on a failure.
        WriteFile,
        /// `(request: Int, path: String, data: Array[Int]): Array[Int]?`: a service of `std.fs`, or
        /// `null` on a failure. Each array holds a count of bytes, and then eight bytes an item.
        FileRequest,
        /// `(): String?`: why the last of the five above failed, or `null` if it did not.
        IoFailure,
        /// `(index: Int): String?`: a program argument, from 0 and without the program's name.
        Argument,
        /// `(name: String): String?`.
        EnvironmentVariable,
        /// `(): Int`: nanoseconds on a clock that never goes back.
        MonotonicTime,
        /// `(): Int`: nanoseconds since 1970.
        WallTime,
        /// `(code: Int): Nothing`.
        Exit,
    }
}
