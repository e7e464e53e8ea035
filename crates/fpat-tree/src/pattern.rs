//! Typed patterns.

use fpat_diagnostics::Span;
use fpat_types::{ClassId, FieldId, Literal, Ty};

use crate::{Expr, ExprKind, FunctionId, LocalId, Program};

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    /// The static type of the value that it is tried on.
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    /// `x @ p`; a plain `x` binds a wildcard, and `x: T` a type test.
    Bind(LocalId, Box<Pattern>),
    Literal(Literal),
    /// The `Int`s or `Char`s, as `class` says, from `first` to `last`, both included.
    Range {
        class: ClassId,
        first: i64,
        last: i64,
    },
    /// What is `==` to a variable or a global.
    Equal(Box<Expr>),
    Type(TypeTest),
    /// A class or a descendant, with patterns for some of its fields. Tuple and list patterns take
    /// this form too.
    Class(ClassId, Vec<(FieldId, Pattern)>),
    /// Each alternative binds the same variables.
    Or(Vec<Pattern>),
    Extractor(Box<Extractor>),
    /// Stands where an error has been reported.
    Error,
}

/// What is left of a type once its arguments are erased.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeTest {
    /// A class or trait and its descendants. `Obj` accepts every value, `null` too.
    Class(ClassId),
    Exact(ClassId),
    Literal(Literal),
    /// Every value but `null`: the calculus's test for `Obj`.
    NotNull,
    /// With no parts, it accepts nothing.
    AnyOf(Vec<TypeTest>),
    AllOf(Vec<TypeTest>),
}

#[derive(Clone, Debug)]
pub struct Extractor {
    pub function: FunctionId,
    /// For a method, which dispatches on it: literals, immutable variables, globals, and
    /// constructor calls of those.
    pub receiver: Option<Expr>,
    /// Made first, if the parameter's type is narrower than the value's.
    pub input_test: Option<TypeTest>,
    /// The result type at this use, `Null` included.
    pub result: Ty,
    pub shape: ResultShape,
}

/// How an extractor's result meets the sub-patterns. In every shape, `null` rejects.
#[derive(Clone, Debug)]
pub enum ResultShape {
    /// `false` rejects too.
    Bool,
    /// The components of a tuple, or the case fields of the declared class, which may have none.
    Fields(ClassId, Vec<(FieldId, Pattern)>),
    /// One pattern for the result itself.
    Whole(Pattern),
}

impl Extractor {
    /// With its receiver, such as `Above(100).excess`.
    pub fn name(&self, program: &Program) -> String {
        let name = &program.functions[self.function].name;
        self.receiver.as_ref().map_or_else(
            || name.to_string(),
            |value| format!("{}.{name}", receiver(program, value)),
        )
    }
}

fn receiver(program: &Program, expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Literal(literal) => literal.to_string(),
        ExprKind::Local(local) => program.locals[*local].name.to_string(),
        ExprKind::Global(global) => program.globals[*global].name.to_string(),
        ExprKind::NotNull(value) => receiver(program, value),
        ExprKind::New(class, arguments) => {
            let arguments: Vec<_> =
                arguments.iter().map(|argument| receiver(program, argument)).collect();
            format!("{}({})", program.types.classes[*class].name, arguments.join(", "))
        }
        _ => "_".into(),
    }
}

impl Pattern {
    /// The variable, if the pattern is nothing more.
    pub fn as_variable(&self) -> Option<LocalId> {
        match &self.kind {
            PatternKind::Bind(local, inner) if matches!(inner.kind, PatternKind::Wildcard) => {
                Some(*local)
            }
            _ => None,
        }
    }

    /// The pattern below any `x @`.
    pub fn unbound(&self) -> &Self {
        if let PatternKind::Bind(_, inner) = &self.kind { inner.unbound() } else { self }
    }

    /// The class that it names at its top.
    pub fn named_class(&self) -> Option<ClassId> {
        match self.unbound().kind {
            PatternKind::Class(class, _)
            | PatternKind::Type(TypeTest::Class(class) | TypeTest::Exact(class)) => Some(class),
            _ => None,
        }
    }

    pub fn extractor(&self) -> Option<&Extractor> {
        if let PatternKind::Extractor(extractor) = &self.kind { Some(extractor) } else { None }
    }

    /// Visits each variable that it binds, once.
    pub fn for_each_variable(&self, visit: &mut dyn FnMut(LocalId)) {
        if let PatternKind::Bind(local, _) = self.kind {
            visit(local);
        }
        match &self.kind {
            PatternKind::Or(alternatives) => {
                alternatives.iter().take(1).for_each(|first| first.for_each_variable(visit))
            }
            _ => self.for_each_child(&mut |child| child.for_each_variable(visit)),
        }
    }

    /// Visits each pattern directly below this one, left to right.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        match &self.kind {
            PatternKind::Bind(_, inner) => visit(inner),
            PatternKind::Class(_, fields) => fields.iter().for_each(|(_, field)| visit(field)),
            PatternKind::Or(alternatives) => alternatives.iter().for_each(visit),
            PatternKind::Extractor(extractor) => match &extractor.shape {
                ResultShape::Bool => {}
                ResultShape::Fields(_, fields) => fields.iter().for_each(|(_, field)| visit(field)),
                ResultShape::Whole(inner) => visit(inner),
            },
            _ => {}
        }
    }

    /// Visits the named constants and extractor receivers, at any depth.
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            PatternKind::Equal(value) => visit(value),
            PatternKind::Extractor(extractor) => extractor.receiver.iter().for_each(&mut *visit),
            _ => {}
        }
        self.for_each_child(&mut |child| child.for_each_expr(visit));
    }
}
