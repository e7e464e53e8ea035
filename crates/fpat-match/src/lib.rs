//! A match compiler that sees through extractors, and a coverage checker, for any language.
//!
//! The host describes its types through [`Host`] and a match as a [`Match`]. [`compile`] gives a
//! [`Graph`] of switches, [`coverage`] gives missing values and dead cases, and [`prove_cover`]
//! shows from their bodies that some extractors accept every value. `examples/ml.rs` does all three
//! for a toy ML.
//!
//! # How it works
//!
//! Take an extractor that presents two representations as one, and a match that uses it:
//!
//! ```text
//! link(s) = s match { case l: Link => l; case One(i) => Link(i, Empty); case Empty => null }
//!
//! s match { case link(0, _) => A; case link(x, rest) => B; case _ => C }
//! ```
//!
//! 1. **Translate.** Each pattern becomes a condition over hash-consed terms. The body of `link` is
//!    evaluated on the term `s`, and the sub-patterns meet each of its results. No call and no
//!    `Link` is left:
//!    ```text
//!    A: if s is Link then s.hd = 0 else if s is One then s.i = 0 else false
//!    B: s is Link or One         x = if s is Link then s.hd else s.i,  rest = ...
//!    C: true
//!    ```
//! 2. **Split.** A test that the first row needs is chosen: the tag of `s`. Its keys are divided
//!    into the sets that the rows tell apart, and each outcome is substituted into all rows. Equal
//!    lists of rows are one state.
//!    ```text
//!    Link:  A: s.hd = 0   B: true, x = s.hd, rest = s.tl
//!    One:   A: s.i = 0    B: true, x = s.i,  rest = Empty
//!    Empty: C: true
//!    ```
//!    If the graph outgrows a budget that is linear in the patterns, the cases are cut into groups
//!    that fall through.
//! 3. **Schedule.** Each field, call and constructor is placed where it is first needed.
//!
//! Coverage walks the same states without opening any body, and a cover proof walks them with the
//! bodies open.
//!
//! Recursion is as deep as the longest path of the graph, so very large matches need a large stack.

mod compile;
mod coverage;
mod graph;
mod host;
mod matrix;
mod pattern;
mod schedule;
mod set;
mod store;
mod strategy;
#[cfg(test)]
mod tests;
mod translate;

pub use compile::compile;
pub use coverage::{
    Coverage, Literals, Obstacle, TooComplex, Unreachable, Witness, coverage, missing, prove_cover,
};
pub use graph::{Block, BlockId, Edge, Exit, Graph, Step, Storage};
pub use host::{Constant, Field, Folded, Function, Host, Initialiser, Scalar, Tag, Type, Var};
pub use pattern::{Arm, Body, Case, Expr, Guard, Label, Match, Pattern, Relation};
pub use set::Set;
pub use store::{CondId, Subject, Term, TermId};
pub use strategy::Strategy;
