//! The input: patterns, and the small pure language in which the host describes extractors.

use crate::{Constant, Field, Function, Scalar, Set, Tag, Type, Var};

/// The host's name for a place in a pattern, by which coverage reports refer to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

/// Each `of` is the static type of the value at that place. A test that it settles costs nothing.
#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Bind(Var),
    /// What all accept. Each may rely on those before it, and its views may read their variables.
    All(Vec<Pattern>),
    /// The first alternative that accepts binds the variables. All bind the same ones. Coverage
    /// reports dead alternatives only where there is a label.
    Or(Option<Label>, Vec<Pattern>),
    /// A value with one of the tags, whose fields match.
    Class {
        of: Type,
        tags: Set,
        fields: Vec<(Field, Pattern)>,
    },
    Literal {
        of: Type,
        value: Constant,
    },
    /// The `Int`s or `Char`s from `first` to `last`, both included.
    Range {
        of: Type,
        scalar: Scalar,
        first: i64,
        last: i64,
    },
    /// Matches `result` against `view`, in which [`Expr::Viewed`] is the value. An extractor is a
    /// view whose result pattern rejects `None`, `null` or `false`.
    View {
        label: Label,
        view: Expr,
        result: Box<Pattern>,
    },
    /// A pattern whose tests may throw. They are made exactly when trying the cases one by one,
    /// each from left to right, would make them, so its case shares no test with another.
    Ordered(Box<Pattern>),
    /// Accepts anything, and tells coverage that `fact` accepts every value that can stand here. It
    /// can make a case unreachable only if it `hides`.
    Assume {
        fact: Box<Pattern>,
        hides: bool,
    },
}

/// A computation that ends, throws nothing and has no effect.
#[derive(Clone, Debug)]
pub enum Expr {
    /// A value that the host has at hand when the match starts, by a number of the host's choosing.
    Input(u32, Type),
    /// A parameter or variable of the enclosing [`Body`], or one that an earlier part of an
    /// enclosing [`Pattern::All`] binds. Coverage cannot read those of an or-pattern.
    Local(Var),
    /// The value that the enclosing [`Pattern::View`] is tried on.
    Viewed,
    Constant(Constant),
    Construct(Tag, Vec<Expr>),
    Field(Box<Expr>, Field),
    Call(Function, Vec<Expr>),
    /// Of two `Int`s or two `Char`s.
    Compare(Relation, Scalar, Box<[Expr; 2]>),
    /// A literal test if either side turns out to be a constant, and else a call of the function.
    Equal(Function, Box<[(Expr, Type); 2]>),
    /// Binds each variable in turn.
    Let(Vec<(Var, Expr)>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// If no arm accepts, the extractor rejects, or else the whole match fails.
    Match(Box<Expr>, Vec<Arm>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
    GreaterOrEqual,
    Greater,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Body {
    pub params: Vec<Var>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Match {
    /// An input, or for several values a tuple constructed of inputs. The tuple is built only if a
    /// case binds it.
    pub scrutinee: Expr,
    pub cases: Vec<Case>,
}

/// The matcher knows a case's body and guard only by the case's position.
#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Guard>,
}

/// A guard may have effects. It runs exactly when trying the cases one by one would run it.
#[derive(Clone, Debug)]
pub enum Guard {
    /// It may stand at several places in the graph. Only these variables are bound before it runs.
    Small(Vec<Var>),
    /// It stands once in the graph, after all the case's variables are bound.
    Large,
}
