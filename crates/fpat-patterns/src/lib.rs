//! What a typed pattern means. The checker and the lowering to core both ask here, so the match
//! that is proved complete is the match that is compiled.
//!
//! # Patterns, for the matcher
//!
//! `fpat-match` knows nothing of FPat. Its patterns test tags and literals, read fields, and call
//! pure functions. An [`Adapter`] restates a [`Site`], a place where patterns are tried, in those
//! terms. Take this program:
//!
//! ```text
//! enum Shape { case Dot; case Circle(r: Int) }
//! @safe def half(n: Int): Int? = if (n % 2 == 0) n / 2 else null
//! def f(s: Shape): Int = s match { case Circle(half(h)) => h; case _ => 0 }
//! ```
//!
//! If `Circle` has the tag 9, [`Adapter::problem`] gives the first case as:
//!
//! ```text
//! Class { tags: {9}, fields: [r: View { view: half(viewed), result: not null, and Bind(h) }] }
//! ```
//!
//! The adapter is also the matcher's host. Asked for the body of `half`, it gives that as a pure
//! expression, so the matcher can test `r % 2` in place and never make the `Int?`. [`Callees`]
//! remembers what each of the matcher's functions stands for.
//!
//! The tags come from the caller's [`World`]. Core numbers the classes of the whole program. The
//! checker numbers those that one module sees, with spare tags for classes yet to come, and
//! converts with an [`annotate::Annotator`], which adds what types and covers promise.
//!
//! # Cases of an open function
//!
//! ```text
//! extend collide(_, _) = "dust"
//! extend collide(_: Ship, _: Rock) = "a dent"
//! extend collide(Ship(0), _: Rock) = "a wreck"
//! ```
//!
//! Each case accepts a set of argument lists, and here each set holds the next.
//! [`specificity::dispatch_order`] puts subsets first, which gives `[2, 1, 0]`. In that order the
//! cases are one more [`Site`], where the first to accept is the most specific.
//!
//! # Comparing values
//!
//! A pattern that names a constant compares with `==`, which throws if two functions meet.
//! [`contents`] says what a value of a type may hold, and so whether that can happen.

mod adapter;
pub mod contents;
mod site;
pub mod specificity;

pub use adapter::{
    Adapter, Callee, Callees, Input, Numbering, Problem, World, annotate, field_of, literal_of,
    local_of, range_text,
};
pub use site::Site;
