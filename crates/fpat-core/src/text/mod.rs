//! Core as text.
//!
//! A [`Program`](crate::ir::Program) prints briefly, for people. A [`Snapshot`] prints all that the
//! passes depend on, and can be parsed again:
//!
//! ```
//! use fpat_core::{Pass, Snapshot};
//!
//! let mut core = Snapshot::parse(
//!     "
//! def first: Int
//!   start(x: Int):
//!     unused = IntAdd x, 1
//!     return x
//! ",
//! )?;
//! core.run(Pass::named("dead_code")?);
//! assert_eq!(core.to_string(), "\ndef first: Int\n  b0(x: Int):\n    return x\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each line holds one thing, and `//` starts a comment. Declarations start in the first column,
//! and all but functions must stand before their uses.
//!
//! ```text
//! shape Pair(Int, Word)                  // takes the next tag
//! shape Wrap(Int) closure packed dead at 40
//! shape Counter(Word, Int) mutable(1)    // the indices of its mutable fields
//! global total: Int
//! static one = Pair(1, "one")
//! table squares = from 1: 1, 4, 9
//! extern sin(Float): Float
//! export library initialiser def f: Int, Word
//! ```
//!
//! A shape may be marked `tuple`, `list` or `closure`; then `packed`; then `dead` if no value has
//! its tag; and `at` skips to a tag. A function states its results, and the first function is the
//! program's entry. It may be marked `export`; then `library`; then `initialiser`,
//! `method_dispatcher` or `closure_dispatcher`; and then `proves_nothing` if its result can hold
//! no proof about types.
//!
//! The shapes `Null`, `Unit`, `Bool`, `Char`, `Int`, `Float`, `String`, `Array`, `Ref`, `IntCell`,
//! `FloatCell`, `BoolCell` and `CharCell` need no declaration. A name with punctuation stands in
//! backticks, and a suffix such as `#2` tells equal names apart.
//!
//! A function's blocks are indented, and each but the first must follow a block that leads to it.
//!
//! ```text
//! labels       loop(i: Int, xs: Word):       done:            body under handler cold:
//! constants    x = 1      x = 1.5     x = 'c'     x = true    x = boxed 1
//!              x = Nil    x = "text"  x = one
//! operations   p = New Pair x, y             x: Int = Field(0) p        Store(0) cell, x
//!              a, b = Call f x               x = GetGlobal(total)       x = Lookup squares i
//!              c = IntCompare(Less) x, 10    c = Within(Nil, Cons) xs
//!              m = NewMutable Counter x, 0   n: Int = Get(1, 7) m       Set(1, 7) m, n
//! exits        jump loop(i, xs)              branch c yes no
//!              switch i { 0 => a, 1..=9 => b }                try body catch handler
//!              return x   tail call f x      throw e   rethrow e   unreachable
//! ```
//!
//! Operations have the names of [`Op`](crate::ir::Op) and [`Intrinsic`](crate::ir::Intrinsic). A
//! constant may stand for an operand, and is then defined just before its use. Results that nothing
//! uses may be left out. Unless a result says otherwise, `Field`, `Load` and `Get` give a
//! `Word`, and `Unbox` and `Unpack` an `Int`. The numbers of a `Get` or a `Set` are the index and
//! the id of its [`Slot`](crate::ir::Slot).
//!
//! The text leaves out what only the back end reads: source positions, how objects print, and the
//! C signatures of exports.

mod body;
mod declarations;
mod line;
mod names;
mod ops;
mod print;
use std::fmt::{self, Display, Formatter};

use crate::passes::Pass;
use crate::world::World;
use names::GivenNames;
pub(crate) use print::show;

/// A program between two passes, with all that the passes know of it.
pub struct Snapshot {
    world: World,
    names: GivenNames,
}

/// Why a text is not valid core.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// Counted from 1.
    pub line: usize,
    pub message: String,
}

impl Snapshot {
    pub(crate) fn new(world: World) -> Self {
        Self { world, names: GivenNames::default() }
    }

    /// Reads core, and verifies it.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        declarations::parse(text)
    }

    /// Runs one pass alone.
    ///
    /// # Panics
    ///
    /// If the pass leaves core that the verifier refuses.
    pub fn run(&mut self, pass: &Pass) {
        pass.run_alone(&mut self.world);
    }
}

impl Display for Snapshot {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        print::in_full(f, &self.world, &self.names)
    }
}

impl Display for ParseError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}
