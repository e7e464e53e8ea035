//! `unused-value`: a value that is discarded, though computing it does nothing else.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_tree::{Body, Expr, ExprKind, FunctionKind, Intrinsic, Program, Stmt};
use fpat_types::{Literal, Name, Ty, Types};

use super::effects::Effects;
use super::outline::{Outline, Untyped};
use crate::explain::show_widened;

pub struct Discarded {
    span: Span,
    ty: Ty,
    mistake: Mistake,
}

/// Why the value is probably lost.
enum Mistake {
    NoResultType(Untyped),
    LeadingMinus,
    /// A method is called as if it changed its receiver, which may be a `var` of this name.
    NoChange {
        receiver: Ty,
        variable: Option<Name>,
    },
    Unknown,
}

pub fn find(effects: &mut Effects<'_>, outline: &Outline, code: &Expr, found: &mut Vec<Discarded>) {
    let mut pending = vec![(code, false)];
    while let Some((expr, is_tried)) = pending.pop() {
        if let Some(value) = discarded(expr).or_else(|| dropped_by_foreach(effects.program, expr))
            && !effects.in_expr(value, is_tried)
        {
            let mistake = mistake(effects, outline, value);
            found.push(Discarded { span: value.span, ty: value.ty, mistake });
        }
        let is_tried = is_tried || matches!(expr.kind, ExprKind::Try(..));
        // In `a ?? throw e`, nobody has written the branch that gives `a`'s value.
        if let ExprKind::Match(test) = &expr.kind
            && let [present, absent] = &test.cases[..]
            && present.pattern.span == test.keyword
            && present.body.span == test.scrutinee.span
        {
            pending.extend([(&test.scrutinee, is_tried), (&absent.body, is_tried)]);
            continue;
        }
        expr.for_each_child(&mut |child| pending.push((child, is_tried)));
    }
}

/// The value, if `expr` is the block in which the checker has discarded it.
fn discarded(expr: &Expr) -> Option<&Expr> {
    let ExprKind::Block(statements, unit) = &expr.kind else { return None };
    let [Stmt::Expr(value)] = &statements[..] else { return None };
    let is_discard = matches!(unit.kind, ExprKind::Literal(Literal::Unit))
        && unit.span == value.span
        && !matches!(value.ty, Ty::UNIT | Ty::NOTHING | Ty::ERROR);
    is_discard.then_some(value)
}

/// The body of the lambda, if `expr` gives one that has a result to a `foreach` of the library.
fn dropped_by_foreach<'p>(program: &'p Program, expr: &Expr) -> Option<&'p Expr> {
    let (ExprKind::Call(callee, operands) | ExprKind::Dispatch(callee, operands)) = &expr.kind
    else {
        return None;
    };
    let callee = &program.functions[*callee];
    let ExprKind::Closure(lambda) = operands.last()?.kind else { return None };
    let lambda = &program.functions[lambda];
    let Body::Expr(body) = &lambda.body else { return None };
    let is_dropped = program.modules[callee.module].is_builtin
        && &*callee.name == "foreach"
        && lambda.kind == FunctionKind::Lambda
        && !matches!(body.ty, Ty::UNIT | Ty::NOTHING | Ty::ERROR);
    is_dropped.then_some(body)
}

fn mistake(effects: &Effects<'_>, outline: &Outline, value: &Expr) -> Mistake {
    if starts_with_minus(value) && !outline.untyped.contains_key(&value.span) {
        return Mistake::LeadingMinus;
    }
    if let ExprKind::Dispatch(_, operands) = &value.kind
        && let Some(receiver) = operands.first()
    {
        let variable = match receiver.kind {
            ExprKind::Local(local) => Some(&effects.program.locals[local]),
            _ => None,
        };
        let variable = variable.filter(|it| it.is_mutable).map(|it| it.name.clone());
        if variable.is_some() && receiver.ty == value.ty
            || !outline.untyped.contains_key(&value.span)
        {
            return Mistake::NoChange { receiver: receiver.ty, variable };
        }
    }
    outline.untyped.get(&value.span).map_or(Mistake::Unknown, |&it| Mistake::NoResultType(it))
}

fn starts_with_minus(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Intrinsic(Intrinsic::IntNegate | Intrinsic::FloatNegate, _) => true,
        ExprKind::Intrinsic(_, operands) => operands.first().is_some_and(starts_with_minus),
        ExprKind::Literal(Literal::Int(number)) => *number < 0,
        _ => false,
    }
}

impl Discarded {
    pub fn warning(self, types: &mut Types) -> Diagnostic {
        let shown = show_widened(types, self.ty);
        let message = format!("this `{shown}` is discarded, and computing it has no effect");
        let mut diagnostic = Diagnostic::warning(DiagnosticCode::UnusedValue, self.span, message);
        let help = match self.mistake {
            Mistake::NoResultType(Untyped { name, gap }) => {
                let label = "this names no result type, so it gives `Unit`";
                diagnostic.labels.push((name, label.into()));
                let edit = gap.map(|gap| Edit::replace(gap, format!("): {shown} = ")));
                let fix = |edit| Fix::suggested(format!("add the result type `{shown}`"), [edit]);
                diagnostic.fixes.extend(edit.map(fix));
                format!("result types are never inferred: write `: {shown}` after the parameters")
            }
            Mistake::LeadingMinus => {
                "a line that starts with `-` is a new statement: to subtract, end the line before \
                 with the `-`"
                    .into()
            }
            Mistake::NoChange { receiver, variable } if types.is_subtype(self.ty, receiver) => {
                if let Some(name) = variable {
                    let edit = Edit::insert_before(self.span, format!("{name} = "));
                    diagnostic.fixes.push(Fix::suggested(format!("assign it to `{name}`"), [edit]));
                }
                "the call gives a new value, and leaves the old one as it is: keep the result"
                    .into()
            }
            Mistake::NoChange { .. } | Mistake::Unknown => {
                "use the value or remove it; `val _ = ...` discards one on purpose".into()
            }
        };
        diagnostic.with_help(help)
    }
}
