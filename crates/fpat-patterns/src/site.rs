//! The places in a program where patterns are tried.

use fpat_tree::{Case, Destructuring, Expr, ExprKind, FunctionId, Match, Stmt};

/// A place where patterns are tried.
#[derive(Clone, Copy, Debug)]
pub enum Site<'t> {
    Match(&'t Match),
    Catch(&'t [Case]),
    Binding(&'t Destructuring),
    /// The dispatch of an open function.
    Open(FunctionId),
}

impl<'t> Site<'t> {
    /// The sites in an expression, outermost first.
    pub fn for_each(expr: &'t Expr, visit: &mut dyn FnMut(Site<'t>)) {
        match &expr.kind {
            ExprKind::Match(matched) => visit(Site::Match(matched)),
            ExprKind::Try(_, cases) => visit(Site::Catch(cases)),
            ExprKind::For(item, ..) if item.pattern.as_variable().is_none() => {
                visit(Site::Binding(item))
            }
            ExprKind::Block(statements, _) => {
                for statement in statements {
                    if let Stmt::Destructure(binding, _) = statement {
                        visit(Site::Binding(binding));
                    }
                }
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| Self::for_each(child, visit));
    }

    /// Its cases as written, if it has bodies of its own.
    pub fn cases(self) -> &'t [Case] {
        match self {
            Self::Match(matched) => &matched.cases,
            Self::Catch(cases) => cases,
            Self::Binding(..) | Self::Open(_) => &[],
        }
    }
}
