//! Patterns.

use super::{Callee, Literal, Name, Path, Type};
use fpat_diagnostics::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    Wildcard,
    Variable(Name),
    Literal(Literal),
    /// At least one end is given. Ends are any literals; the checker wants two `Int`s or two
    /// `Char`s.
    Range {
        start: Option<Literal>,
        end: Option<Literal>,
        inclusive: bool,
    },
    /// `Limit`, `Leaf` or `module.name`: a `val` or parameter to compare with, or a class written
    /// without `()`.
    Named(Path),
    /// `` `limit` ``
    Quoted(Name),
    /// `p: T`, where `p` is most often a variable or `_`. A lone name before `:` or `@` is always a
    /// variable.
    Typed {
        pattern: Box<Pattern>,
        ty: Type,
    },
    /// A constructor or an extractor with its sub-patterns.
    Apply {
        callee: Box<Callee>,
        args: Vec<SubPattern>,
    },
    /// Two or more components.
    Tuple(Vec<Pattern>),
    /// `[p, q]` or `[p, ..rest]`; a bare `..` has a wildcard for its rest.
    List {
        items: Vec<Pattern>,
        rest: Option<Box<Pattern>>,
    },
    Cons {
        head: Box<Pattern>,
        tail: Box<Pattern>,
    },
    /// `name @ pattern`
    Bind {
        name: Name,
        pattern: Box<Pattern>,
    },
    /// Two or more alternatives.
    Or(Vec<Pattern>),
    Error,
}

/// `p` or `field = p`. The field `this` is an extractor's whole result.
#[derive(Clone, Debug, PartialEq)]
pub struct SubPattern {
    pub field: Option<Name>,
    pub pattern: Pattern,
}
