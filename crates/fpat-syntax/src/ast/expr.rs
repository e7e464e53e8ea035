//! Expressions and statements.

use super::{Constraint, Def, Literal, Name, Pattern, SmolStr, Type, TypeParam, Val};
use fpat_diagnostics::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    /// `s"..."`
    Interpolation(Vec<Piece>),
    Name(Name),
    This,
    /// Only as the object of a [`ExprKind::Member`].
    Super,
    /// `object.name`: a field, a tuple's component, a method about to be called, or a name in a
    /// module.
    Member {
        object: Box<Expr>,
        name: Name,
    },
    /// `callee[types]`; `f[Int](x)` is a call of this.
    TypeApply {
        callee: Box<Expr>,
        types: Vec<Type>,
    },
    /// In `callee { ... }`, the one argument ends where the call does.
    Call {
        callee: Box<Expr>,
        args: Vec<Expr>,
    },
    /// Two or more components.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `e!`
    NonNull(Box<Expr>),
    Test(Box<Test>),
    /// `scrutinee is pattern`
    Is {
        scrutinee: Box<Expr>,
        keyword: Span,
        pattern: Box<Pattern>,
    },
    /// `target = value`, or `target op= value`. The target is a name, a call (`a(i)`) or a member.
    Assign {
        op: Option<BinaryOp>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    /// Its value is that of the last statement if that is an expression, else `()`. A case's body
    /// is a block unless it is one expression.
    Block(Vec<Stmt>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    /// A range is a [`BinaryOp::Range`] or [`BinaryOp::RangeInclusive`] in `source`.
    For {
        pattern: Box<Pattern>,
        source: Box<Expr>,
        body: Box<Expr>,
    },
    /// A `for` with two or more clauses, of which the first is a generator.
    NestedFor {
        clauses: Vec<ForClause>,
        body: Box<Expr>,
    },
    Lambda(Box<Lambda>),
    /// `{ case p => a; case q => b }`, as a function.
    Cases(Vec<Case>),
    Match {
        scrutinee: Box<Expr>,
        keyword: Span,
        cases: Vec<Case>,
    },
    /// The cases are parsed like those of a `match`; the checker rejects forms that a `typecase`
    /// forbids.
    Typecase {
        scrutinee: Box<Expr>,
        keyword: Span,
        cases: Vec<Case>,
    },
    Try {
        body: Box<Expr>,
        cases: Vec<Case>,
    },
    Throw(Option<Box<Expr>>),
    Return(Option<Box<Expr>>),
    Error,
}

/// A part of an interpolated string.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(SmolStr),
    Value(Expr),
}

/// `scrutinee?{name: ty => then}/{otherwise}`; the name may be `_`.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub scrutinee: Expr,
    pub name: Name,
    pub ty: Type,
    pub then: Expr,
    pub otherwise: Expr,
}

/// A part of the head of a `for`. Each encloses the later ones.
#[derive(Clone, Debug, PartialEq)]
pub enum ForClause {
    /// `pattern <- source`
    Generator { pattern: Pattern, source: Expr },
    /// `if condition`
    Filter(Expr),
}

/// `[X] => (x: X, y) => body`
#[derive(Clone, Debug, PartialEq)]
pub struct Lambda {
    pub type_params: Vec<TypeParam>,
    pub params: Vec<LambdaParam>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LambdaParam {
    /// May be `_`.
    pub name: Name,
    pub ty: Option<Type>,
}

/// `case pattern if guard => body`. The pattern of `case p, q` is the tuple `(p, q)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub span: Span,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Val(Box<Val>),
    Var(Box<Var>),
    Def(Box<Def>),
    AssertType(Span, Box<Constraint>),
    Expr(Expr),
    /// Text that could not be parsed, with the names that it seems to declare.
    Error(Span, Vec<Name>),
}

impl Stmt {
    pub fn span(&self) -> Span {
        match self {
            Stmt::Val(val) => val.span,
            Stmt::Var(var) => var.span,
            Stmt::Def(def) => def.span,
            Stmt::Expr(expr) => expr.span,
            Stmt::AssertType(span, _) | Stmt::Error(span, _) => *span,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    pub span: Span,
    pub name: Name,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `-`
    Negate,
    /// `!`
    Not,
    /// `~`
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    /// `++`, which only a method can give a meaning.
    Append,
    Shl,
    /// `>>`
    Shr,
    /// `>>>`
    UnsignedShr,
    BitAnd,
    BitXor,
    BitOr,
    Cons,
    Range,
    RangeInclusive,
    /// `??`
    Coalesce,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    And,
    Or,
}

impl BinaryOp {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Mul => "*",
            BinaryOp::Div => "/",
            BinaryOp::Rem => "%",
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Append => "++",
            BinaryOp::Shl => "<<",
            BinaryOp::Shr => ">>",
            BinaryOp::UnsignedShr => ">>>",
            BinaryOp::BitAnd => "&",
            BinaryOp::BitXor => "^",
            BinaryOp::BitOr => "|",
            BinaryOp::Cons => "::",
            BinaryOp::Range => "..",
            BinaryOp::RangeInclusive => "..=",
            BinaryOp::Coalesce => "??",
            BinaryOp::Lt => "<",
            BinaryOp::Le => "<=",
            BinaryOp::Gt => ">",
            BinaryOp::Ge => ">=",
            BinaryOp::Eq => "==",
            BinaryOp::Ne => "!=",
            BinaryOp::And => "&&",
            BinaryOp::Or => "||",
        }
    }
}
