//! Typed expressions.

use fpat_diagnostics::Span;
use fpat_types::{ClassId, Context, FieldId, Literal, Ty};

use crate::{FunctionId, GlobalId, Intrinsic, LocalId, Pattern};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

/// Operands are evaluated left to right. A value always has its expression's type: where the
/// language discards one for `Unit`, the tree has a block that says so.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Local(LocalId),
    Assign(LocalId, Box<Expr>),
    /// Throws `InitError` before the global is set.
    Global(GlobalId),
    /// Sets a global; stands only in its module's initialiser.
    InitGlobal(GlobalId, Box<Expr>),
    /// An immutable field or a tuple component of an object that is not `null`.
    Field(Box<Expr>, FieldId),
    /// Reads a mutable field of an object that is not `null`.
    GetField(Box<Expr>, FieldId),
    /// `object.field = value`.
    SetField(Box<Expr>, FieldId, Box<Expr>),
    /// A call of a class's constructor, or a tuple.
    New(ClassId, Vec<Expr>),
    /// `[a, b, c]`.
    List(Vec<Expr>),
    /// A call of just this function: top-level, local, open, or a method through `super` (the
    /// receiver first).
    Call(FunctionId, Vec<Expr>),
    /// A call of the method of this one's name that the first argument's class has.
    Dispatch(FunctionId, Vec<Expr>),
    /// A lambda, or a function's name as a value.
    Closure(FunctionId),
    /// A call of a function value.
    Apply(Box<Expr>, Vec<Expr>),
    /// An operator on primitives.
    Intrinsic(Intrinsic, Vec<Expr>),
    /// `==`; `!=` is its negation.
    Equal(Box<Expr>, Box<Expr>),
    /// Joins strings: `a + b`, or an interpolation with `toString` called on its parts.
    Concat(Vec<Expr>),
    /// Also `&&` and `||`.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<Destructuring>, Box<Iteration>, Box<Expr>),
    Block(Vec<Stmt>, Box<Expr>),
    Match(Box<Match>),
    /// The body and its handlers; an error that none accepts is thrown on.
    Try(Box<Expr>, Vec<Case>),
    /// The operand is an `Error`, and not `null`.
    Throw(Box<Expr>),
    /// Leaves the [`Function`](crate::Function) that it stands in.
    Return(Box<Expr>),
    /// `e!`.
    NotNull(Box<Expr>),
    /// Stands where an error has been reported.
    Error,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Expr(Expr),
    /// A `val` or `var` of one name.
    Let(LocalId, Expr),
    /// A `val` with a pattern.
    Destructure(Destructuring, Expr),
}

/// The pattern of a `val` or a `for`. A value that it rejects is a `MatchError`.
#[derive(Clone, Debug)]
pub struct Destructuring {
    pub pattern: Pattern,
    /// Where to report that it can fail.
    pub span: Span,
    /// As that of a [`Match`].
    pub context: Context,
}

#[derive(Clone, Debug)]
pub enum Iteration {
    List(Expr),
    Array(Expr),
    /// Over `Int`s or `Char`s; both ends are evaluated once. The type of `start` says which: it is
    /// `Int` or `Char` itself, and never a type that is only proved to be below one.
    Range {
        start: Expr,
        end: Expr,
        is_inclusive: bool,
    },
}

/// A value that no case accepts is a `MatchError`.
#[derive(Clone, Debug)]
pub struct Match {
    pub kind: MatchKind,
    pub keyword: Span,
    /// Several values are one tuple, and `case p, q` is a tuple pattern.
    pub scrutinee: Expr,
    /// In source order.
    pub cases: Vec<Case>,
    /// What is assumed of types here, as by a `where` clause.
    pub context: Context,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchKind {
    Match,
    /// Each pattern is a [`TypeTest::Class`](crate::TypeTest::Class), bound or not; the closest
    /// ancestor wins.
    Typecase,
    /// `e?{x: T => a}/{b}`: a type pattern, then a wildcard.
    Test,
    /// `e is p`: the pattern gives `true`, then a wildcard gives `false`. Among the
    /// [`conjuncts`](Expr::conjuncts) of a condition, it also binds the pattern's variables for the
    /// later ones and for the code that the condition guards.
    Is,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// From `case` to the end of the body, with any `;` after it.
    pub span: Span,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

impl Match {
    /// The class that each branch of a `typecase` names.
    pub fn branch_classes(&self) -> Vec<ClassId> {
        self.cases.iter().map(|case| case.pattern.named_class().unwrap_or(ClassId::OBJ)).collect()
    }
}

impl Case {
    /// The conjuncts of its guard.
    pub fn conditions(&self) -> Vec<&Expr> {
        self.guard.as_ref().map_or_else(Vec::new, Expr::conjuncts)
    }

    /// Its pattern, and those of the `is` tests among the first `count` of its conditions.
    pub fn patterns(&self, count: usize) -> Vec<&Pattern> {
        let tests = self.conditions().into_iter().take(count).filter_map(Expr::as_is);
        [&self.pattern].into_iter().chain(tests.map(|(_, pattern)| pattern)).collect()
    }
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn unit(span: Span) -> Self {
        Self::new(ExprKind::Literal(Literal::Unit), Ty::UNIT, span)
    }

    pub fn error(span: Span) -> Self {
        Self::new(ExprKind::Error, Ty::ERROR, span)
    }

    pub fn block(statements: Vec<Stmt>, result: Expr, span: Span) -> Self {
        let ty = result.ty;
        if statements.is_empty() {
            result
        } else {
            Self::new(ExprKind::Block(statements, Box::new(result)), ty, span)
        }
    }

    /// The same value at a supertype. This keeps a fact that the checker has proved, perhaps from
    /// assumptions that later stages do not have.
    pub fn ascribed(self, ty: Ty) -> Self {
        let span = self.span;
        if self.ty == ty {
            self
        } else {
            Self::new(ExprKind::Block(Vec::new(), Box::new(self)), ty, span)
        }
    }

    /// An expression that has been reported. It keeps its parts, in which later passes may find
    /// more.
    pub fn failed(parts: Vec<Expr>, span: Span) -> Self {
        Self::block(parts.into_iter().map(Stmt::Expr).collect(), Self::error(span), span)
    }

    /// The operands of a chain of `&&`, from left to right; of anything else, itself.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let mut conjuncts = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::If(left, right, otherwise)
                    if matches!(otherwise.kind, ExprKind::Literal(Literal::Bool(false))) =>
                {
                    pending.extend([&**right, &**left]);
                }
                _ => conjuncts.push(expr),
            }
        }
        conjuncts
    }

    /// The match and the pattern of `e is p`.
    pub fn as_is(&self) -> Option<(&Match, &Pattern)> {
        match &self.kind {
            ExprKind::Match(test) if test.kind == MatchKind::Is => {
                Some((test, &test.cases.first()?.pattern))
            }
            _ => None,
        }
    }

    /// Visits each expression directly below this one, those in its patterns included. The bodies
    /// of lambdas and local functions are not below it.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        use ExprKind::*;
        match &self.kind {
            Literal(_) | Local(_) | Global(_) | Closure(_) | Error => {}
            Assign(_, operand) | InitGlobal(_, operand) | Field(operand, _) => visit(operand),
            GetField(object, _) => visit(object),
            Throw(operand) | Return(operand) | NotNull(operand) => visit(operand),
            New(_, operands)
            | Call(_, operands)
            | Dispatch(_, operands)
            | Intrinsic(_, operands) => {
                operands.iter().for_each(visit);
            }
            List(operands) | Concat(operands) => operands.iter().for_each(visit),
            Apply(function, arguments) => {
                visit(function);
                arguments.iter().for_each(visit);
            }
            Equal(first, second) | While(first, second) | SetField(first, _, second) => {
                visit(first);
                visit(second);
            }
            If(condition, yes, no) => [condition, yes, no].into_iter().for_each(|part| visit(part)),
            For(item, iteration, body) => {
                match &**iteration {
                    Iteration::List(items) | Iteration::Array(items) => visit(items),
                    Iteration::Range { start, end, .. } => {
                        [start, end].into_iter().for_each(&mut *visit)
                    }
                }
                item.pattern.for_each_expr(visit);
                visit(body);
            }
            Block(statements, result) => {
                for statement in statements {
                    match statement {
                        Stmt::Expr(value) | Stmt::Let(_, value) => visit(value),
                        Stmt::Destructure(Destructuring { pattern, .. }, value) => {
                            visit(value);
                            pattern.for_each_expr(visit);
                        }
                    }
                }
                visit(result);
            }
            Match(matched) => visit_cases(&matched.scrutinee, &matched.cases, visit),
            Try(body, cases) => visit_cases(body, cases, visit),
        }
    }
}

fn visit_cases<'a>(first: &'a Expr, cases: &'a [Case], visit: &mut dyn FnMut(&'a Expr)) {
    visit(first);
    for case in cases {
        case.pattern.for_each_expr(visit);
        case.guard.iter().for_each(&mut *visit);
        visit(&case.body);
    }
}
