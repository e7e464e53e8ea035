//! Declarations.

use super::{Expr, Name, Path, Pattern, SmolStr, Stmt, Type};
use fpat_diagnostics::Span;

/// What stands at the top level of a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Class(Box<Class>),
    Enum(Box<Enum>),
    /// Plain, `open` or `extern`.
    Def(Box<Def>),
    Extend(Box<Extend>),
    Cover(Box<Cover>),
    TypeAlias(Box<TypeAlias>),
    /// `assert type A =:= B`; the span starts at `assert`.
    AssertType(Span, Box<Constraint>),
    /// A global.
    Val(Box<Val>),
    /// A `var` or an expression; never a `val` or a `def`.
    Stmt(Stmt),
    /// Text that could not be parsed, with the names that it seems to declare.
    Error(Span, Vec<Name>),
}

/// What precedes a declaration's keyword. Each word is given by its span. The parser rejects words
/// that repeat, conflict or do not go with the declaration, and leaves annotations to the checker.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Modifiers {
    /// The comment directly above, without its markers.
    pub doc: Option<String>,
    pub annotations: Vec<Annotation>,
    pub private: Option<Span>,
    pub abstract_: Option<Span>,
    pub final_: Option<Span>,
    pub sealed: Option<Span>,
    pub override_: Option<Span>,
    pub open: Option<Span>,
    pub extern_: Option<Span>,
}

impl Modifiers {
    pub fn annotation(&self, name: &str) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name.text == name)
    }
}

/// `@name` or `@name("text")`.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub span: Span,
    pub name: Name,
    pub argument: Option<SmolStr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Trait,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    /// From the keyword on, as for every declaration.
    pub span: Span,
    pub modifiers: Modifiers,
    pub kind: ClassKind,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    /// The `private` before the parameters.
    pub private_constructor: Option<Span>,
    /// `None` if declared without `()`, as a trait always is.
    pub params: Option<Vec<Param>>,
    /// What follows `extends`, then what follows each `with`.
    pub parents: Vec<Parent>,
    pub members: Vec<Member>,
}

/// `P[T]` or `P[T](args)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Parent {
    pub span: Span,
    pub path: Path,
    pub type_args: Vec<Type>,
    pub args: Option<Vec<Expr>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Member {
    Def(Box<Def>),
    /// Its pattern is a variable.
    Val(Box<Val>),
    /// A mutable field. It has the parts of a `val`, with `var` for the keyword.
    Var(Box<Val>),
    /// Text that could not be parsed, with the names that it seems to declare.
    Error(Span, Vec<Name>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Enum {
    pub span: Span,
    pub modifiers: Modifiers,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Option<Vec<Param>>,
    pub parents: Vec<Parent>,
    /// `case A, B` gives two.
    pub cases: Vec<EnumCase>,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct EnumCase {
    /// From the name on.
    pub span: Span,
    pub modifiers: Modifiers,
    pub name: Name,
    /// `None` if it takes those of its enum.
    pub type_params: Option<Vec<TypeParam>>,
    pub params: Option<Vec<Param>>,
    pub parents: Vec<Parent>,
}

/// A function, a method or a local function.
#[derive(Clone, Debug, PartialEq)]
pub struct Def {
    pub span: Span,
    pub modifiers: Modifiers,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Param>,
    pub result: Option<Type>,
    /// The `where` clause.
    pub constraints: Vec<Constraint>,
    /// The parser lets any `def` go without one.
    pub body: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    /// The `#` that marks the owner position of an open function.
    pub owner: Option<Span>,
    /// The `private` of a class's parameter.
    pub private: Option<Span>,
    pub name: Name,
    pub ty: Type,
    pub default: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Invariant,
    Covariant,
    Contravariant,
}

/// `+T >: Lower <: Upper`.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeParam {
    pub variance: Variance,
    pub name: Name,
    pub lower: Option<Type>,
    pub upper: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=:=`
    Equal,
    /// `<:`
    Subtype,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub span: Span,
    pub left: Type,
    pub relation: Relation,
    pub right: Type,
}

/// `val pattern: T = value`, as a global, a field or a local. In `val x: T = e` the pattern is the
/// variable `x` and `T` is in `ty`. A lone name is always a variable here, so `val Limit = 9`
/// declares `Limit`.
#[derive(Clone, Debug, PartialEq)]
pub struct Val {
    pub span: Span,
    /// The `val`.
    pub keyword: Span,
    pub modifiers: Modifiers,
    pub pattern: Pattern,
    pub ty: Option<Type>,
    pub value: Expr,
}

/// `extend f[T](patterns) = body`: one case of an open function.
#[derive(Clone, Debug, PartialEq)]
pub struct Extend {
    pub span: Span,
    pub modifiers: Modifiers,
    pub function: Path,
    pub type_params: Vec<TypeParam>,
    pub patterns: Vec<Pattern>,
    /// A guard is never allowed; it is parsed so that the checker can say so.
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// `cover[A] T by e1, e2`.
#[derive(Clone, Debug, PartialEq)]
pub struct Cover {
    pub span: Span,
    pub modifiers: Modifiers,
    pub type_params: Vec<TypeParam>,
    pub ty: Type,
    pub extractors: Vec<Callee>,
}

/// What a pattern applies or a cover names: `f`, `C`, `r.m`, `module.C` or `R(args).m`.
#[derive(Clone, Debug, PartialEq)]
pub struct Callee {
    pub span: Span,
    /// Made of names, members, calls and literals; anything else is the checker's to reject. A lone
    /// name may be a module.
    pub receiver: Option<Box<Expr>>,
    pub name: Name,
}

/// `type N[X] <: Bound = body`; a match type if the body is one.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeAlias {
    pub span: Span,
    pub modifiers: Modifiers,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub bound: Option<Type>,
    pub body: Type,
}
