//! The operations of core.

use super::{ExternId, FuncId, GlobalId, Intrinsic, Rep, StaticId, TableId, Tag, Transfer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Const {
    /// The bits of an `Int`, `Float`, `Bool` (0 or 1) or `Char`.
    Raw(Rep, i64),
    /// The same, as a word.
    Boxed(Rep, i64),
    /// `null`, `()`, or an object or closure without fields.
    Atom(Tag),
    Static(StaticId),
}

impl Const {
    pub const NULL: Self = Self::Atom(Tag::NULL);
    pub const UNIT: Self = Self::Atom(Tag::UNIT);

    pub(crate) fn int(value: i64) -> Self {
        Self::Raw(Rep::Int, value)
    }

    pub(crate) fn bool(value: bool) -> Self {
        Self::Raw(Rep::Bool, value.into())
    }

    /// What a cell holds before its first value.
    pub(crate) fn unset(rep: Rep) -> Self {
        if rep == Rep::Word { Self::NULL } else { Self::Raw(rep, 0) }
    }

    pub fn rep(self) -> Rep {
        match self {
            Self::Raw(rep, _) => rep,
            _ => Rep::Word,
        }
    }
}

/// What an instrumented build counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Counter {
    Tests,
    ExtractorCalls,
    Allocations,
}

/// A mutable field of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// Its place among an object's fields.
    pub index: u32,
    /// Tells it from every other field of the program. Slots that differ in this never share
    /// memory, and no slot shares any with a cell or an array.
    pub id: u32,
}

/// Every operation but `Call` and `Vectorised` has one result; those with nothing to say give `()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(Const),
    /// A raw value as a word.
    Box,
    /// A word that is known to hold the result's representation.
    Unbox,
    /// An object of a shape that has fields, from all of them.
    New(Tag),
    /// The same for a shape with mutable fields. Each one made is an object of its own.
    NewMutable(Tag),
    /// Reads a mutable field of an object that is known to have it.
    Get(Slot),
    /// `(object, value)`: writes a mutable field. Its result is never used.
    Set(Slot),
    /// An immutable field of an object that is known to have it.
    Field(u32),
    /// The one field of an object of a packed shape.
    Unpack,
    /// Whether a word's tag, or an `Int` or `Char`, is from the first number to the second.
    Within(i64, i64),
    /// The entry of a table for a word's tag, or for an `Int` or `Char`, that is known to have one.
    Lookup(TableId),
    /// Reads a cell.
    Load,
    /// `(object, value)`: writes a cell's field 0, or fills in a field that `New` left `null`. Its
    /// result is never used, as the store may go with its cell.
    Store(u32),
    GetGlobal(GlobalId),
    SetGlobal(GlobalId),
    /// Whether two values of one representation, not `Float`, have the same bits.
    Identical,
    /// By IEEE.
    FloatEqual,
    StringEqual,
    /// `==` on any two words, as an `Int`: 0 for false, 1 for true, and 2 if two functions met.
    Equal,
    /// Two or more strings, end to end.
    Concat,
    /// `(condition, yes, no)`.
    Select,
    /// How an array holds its items at present, as the number of a [`Rep`].
    ItemRep,
    /// Makes an array hold words. Its type must admit values of several representations.
    Widen,
    /// A divisor is not zero. `Cast`, `Compare`, `Identical`, `Choose` and the three on `Ref` never
    /// stand here. The item of `ArrayGet`
    /// and `ArraySet` has the representation that the array is known to hold. `ArrayNew` with a raw
    /// item makes an array that is never widened.
    Intrinsic(Intrinsic),
    Call(FuncId),
    /// `(count, operands)`: runs a function of one block `count` times, two rounds at once. Its
    /// results are sums, which it takes first, and each operand that is an index goes up by one
    /// in each round. `count` is a positive multiple of [`Op::VECTORISED_ROUNDS`].
    Vectorised(FuncId),
    /// Its operands and result are on C's side of a [`Transfer`], and `()` is not passed.
    CallExtern(ExternId),
    Transfer(Transfer),
    Count(Counter),
    /// The most bytes that the heap may take.
    HeapLimit,
    /// Ends the program as a full heap does.
    OutOfMemory,
}

/// What the optimiser may do with an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// Its result depends on its operands alone: it may be shared, delayed or dropped. To run it
    /// earlier is another matter, which [`Op::is_total`] settles.
    Pure,
    /// It reads mutable state or makes an object with identity: it may be dropped if unused.
    Reads,
    Writes,
}

impl Op {
    pub const VECTORISED_ROUNDS: i64 = 4;

    /// The index of the field that it reads.
    pub(crate) fn field(self) -> Option<u32> {
        match self {
            Op::Field(index) => Some(index),
            Op::Unpack => Some(0),
            _ => None,
        }
    }

    pub fn gives_length(self) -> bool {
        matches!(self, Op::Intrinsic(Intrinsic::StringLength | Intrinsic::ArrayLength))
    }

    /// Whether it is pure, and makes a string that may be as long as its operands.
    pub(crate) fn copies_text(self) -> bool {
        matches!(self, Op::Concat | Op::Intrinsic(Intrinsic::StringSlice))
    }

    pub(crate) fn gives_string(self) -> bool {
        use Intrinsic::*;
        matches!(
            self,
            Op::Concat
                | Op::Intrinsic(
                    IntToString
                        | FloatToString
                        | FloatToFixed
                        | DraftFinish
                        | CharToString
                        | StringSlice
                        | StringFromChars
                        | StringJoin
                )
        )
    }

    /// Whether it writes to a string in the making, and to nothing else.
    pub(crate) fn writes_only_text(self) -> bool {
        use Intrinsic::*;
        matches!(self, Op::Intrinsic(DraftPutChar | DraftPutString | DraftExtend | DraftFinish))
    }

    /// Whether it is defined on all operands of the right representations, and so is safe to run
    /// early. Any other operation relies on a test, or on a type that an earlier call may prove.
    pub(crate) fn is_total(self) -> bool {
        use Intrinsic::*;
        match self {
            Op::Const(_)
            | Op::Box
            | Op::New(_)
            | Op::NewMutable(_)
            | Op::Within(..)
            | Op::GetGlobal(_)
            | Op::Identical
            | Op::FloatEqual
            | Op::Equal
            | Op::Select => true,
            Op::Intrinsic(IntDivide | IntRemainder | IntToChar | FloatToFixed | Argument) => false,
            // Of the others that take a word, each expects a string or an array.
            Op::Intrinsic(intrinsic) => {
                self.effect() == Effect::Pure
                    && (intrinsic == Hash || !Rep::signature(intrinsic).0.contains(&Rep::Word))
            }
            _ => false,
        }
    }

    /// Whether the program, or a call from the host, may end here. Calls of core are not counted.
    pub(crate) fn may_end_run(self) -> bool {
        matches!(
            self,
            Op::Intrinsic(Intrinsic::Exit) | Op::OutOfMemory | Op::CallExtern(_) | Op::Transfer(_)
        )
    }

    pub(crate) fn effect(self) -> Effect {
        use Intrinsic::*;
        match self {
            Op::Store(_)
            | Op::Set(_)
            | Op::SetGlobal(_)
            | Op::Call(_)
            | Op::Vectorised(_)
            | Op::CallExtern(_)
            | Op::Transfer(_)
            | Op::Count(_)
            | Op::Widen
            | Op::OutOfMemory => Effect::Writes,
            Op::Load | Op::ItemRep | Op::GetGlobal(_) => Effect::Reads,
            Op::Get(_) | Op::NewMutable(_) => Effect::Reads,
            Op::New(tag) if tag.is_cell() => Effect::Reads,
            Op::Intrinsic(intrinsic) => match intrinsic {
                ArraySet | ArrayCopy | WriteOut | WriteError | ReadLine | ReadAll | ReadFile
                | WriteFile | FileRequest | Exit => Effect::Writes,
                ArrayNew | ArrayGet | StringFromChars | StringJoin | ShowParts | IoFailure
                | MonotonicTime | WallTime => Effect::Reads,
                DraftPutChar | DraftPutString | DraftExtend | DraftFinish => Effect::Writes,
                DraftNew => Effect::Reads,
                _ => Effect::Pure,
            },
            _ => Effect::Pure,
        }
    }
}

impl Rep {
    /// The representations of an intrinsic's operands and result.
    pub fn signature(intrinsic: Intrinsic) -> (&'static [Rep], Rep) {
        use Intrinsic::*;
        use Rep::*;
        match intrinsic {
            IntAdd
            | IntSubtract
            | IntMultiply
            | IntDivide
            | IntRemainder
            | IntAnd
            | IntOr
            | IntXor
            | IntShiftLeft
            | IntShiftRight
            | IntShiftRightUnsigned => (&[Int, Int], Int),
            IntNegate | IntNot | IntBitCount => (&[Int], Int),
            IntCompare(_) | IntBelow => (&[Int, Int], Bool),
            IntToFloat => (&[Int], Float),
            IntToChar => (&[Int], Char),
            IntToString | Argument | Exit => (&[Int], Word),
            FloatAdd | FloatSubtract | FloatMultiply | FloatDivide | FloatRemainder | FloatPow
            | FloatAtan2 => (&[Float, Float], Float),
            FloatNegate | FloatAbs | FloatSqrt | FloatFloor | FloatCeil | FloatExp | FloatLog
            | FloatSin | FloatCos | FloatTan => (&[Float], Float),
            FloatCompare(_) => (&[Float, Float], Bool),
            FloatToInt => (&[Float], Int),
            FloatToString => (&[Float], Word),
            BoolNot => (&[Bool], Bool),
            BoolAnd | BoolOr | BoolXor => (&[Bool, Bool], Bool),
            CharCompare(_) => (&[Char, Char], Bool),
            CharToInt => (&[Char], Int),
            CharToString => (&[Char], Word),
            CharIsLetter | CharIsWhitespace => (&[Char], Bool),
            CharToUpper | CharToLower => (&[Char], Char),
            StringCompare(_) | WriteFile => (&[Word, Word], Bool),
            StringLength | ArrayLength | Hash => (&[Word], Int),
            StringAt => (&[Word, Int], Char),
            StringSlice => (&[Word, Int, Int], Word),
            StringFindLast | StringOrder => (&[Word, Word], Int),
            StringHasAt => (&[Word, Word, Int], Bool),
            DraftNew => (&[Int], Word),
            DraftPutChar => (&[Word, Int, Char], Bool),
            DraftPutString => (&[Word, Int, Word], Bool),
            DraftExtend => (&[Word, Int, Word], Word),
            DraftFinish => (&[Word, Int], Word),
            FloatToFixed => (&[Float, Int], Word),
            StringFind => (&[Word, Word, Int], Int),
            StringFromChars | StringJoin | ArrayGet => (&[Word, Int], Word),
            FileRequest => (&[Int, Word, Word], Word),
            NaturalCompute => (&[Int, Word, Int, Word, Int], Word),
            ArrayNew => (&[Int, Word], Word),
            ArraySet => (&[Word, Int, Word], Word),
            ArrayCopy => (&[Word, Int, Word, Int, Int], Word),
            RefSet => (&[Word, Word], Word),
            StringToFloat | RefNew | RefGet | Cast | ShowParts | WriteOut | WriteError
            | ReadFile | EnvironmentVariable => (&[Word], Word),
            Compare | EqualRecall => (&[Word, Word], Int),
            EqualRemember => (&[Word, Word, Int], Int),
            HashFrom => (&[Int, Word], Int),
            StringCode | StringQuickHash => (&[Word], Int),
            FloatCode => (&[Float], Int),
            Identical => (&[Word, Word], Bool),
            Choose => (&[Bool, Word, Word], Word),
            ReadLine | ReadAll | IoFailure => (&[], Word),
            MonotonicTime | WallTime => (&[], Int),
        }
    }
}
