//! Types as they are written.

use super::{BinaryOp, Literal, Path, TypeParam};
use fpat_diagnostics::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    /// `C` or `C[args]`. In a pattern a lower-case name may bind a type, which is the checker's to
    /// decide.
    Named {
        path: Box<Path>,
        args: Vec<Type>,
    },
    /// `_`
    Wildcard,
    /// Any literal, `1.5`, `null` and `()` included.
    Literal(Literal),
    /// `exact C`
    Exact(Box<Type>),
    /// `T?`
    Nullable(Box<Type>),
    /// Two or more parts.
    Union(Vec<Type>),
    /// Two or more parts.
    Intersection(Vec<Type>),
    /// Two or more components.
    Tuple(Vec<Type>),
    /// `(A, B) => R`, or with type parameters `[X <: B] => (X, A) => R`.
    Function {
        type_params: Vec<TypeParam>,
        params: Vec<Type>,
        result: Box<Type>,
    },
    /// One of `+ - * / % < <= > >= == !=`.
    Operator {
        op: BinaryOp,
        left: Box<Type>,
        right: Box<Type>,
    },
    Match {
        scrutinee: Box<Type>,
        keyword: Span,
        cases: Vec<TypeCase>,
    },
    Error,
}

/// `case pattern => body` in a match type.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeCase {
    pub pattern: Type,
    pub body: Type,
}
