//! `impossible-comparison`: `==` or `!=` on two types that share no value.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_tree::{Expr, ExprKind, Program};
use fpat_types::{Literal, Ty, TyKind, Types};

use crate::explain::show_beside;

pub struct Comparison {
    span: Span,
    sides: [Side; 2],
}

#[derive(Clone, Copy)]
struct Side {
    ty: Ty,
    span: Span,
    is_literal: bool,
    /// A literal or a constructor's call, whose type is narrower than its writer has in mind.
    is_spelt_out: bool,
}

impl Comparison {
    pub fn of(expr: &Expr) -> Option<Self> {
        let ExprKind::Equal(left, right) = &expr.kind else { return None };
        let sides = [left, right].map(|side| {
            let is_literal = matches!(side.kind, ExprKind::Literal(_));
            let is_spelt_out =
                is_literal || matches!(side.kind, ExprKind::New(..) | ExprKind::List(_));
            Side { ty: side.ty, span: side.span, is_literal, is_spelt_out }
        });
        (left.ty != right.ty).then_some(Self { span: expr.span, sides })
    }

    pub fn check(&self, program: &mut Program) -> Option<Diagnostic> {
        let types = &mut program.types;
        let [left, right] = self.sides;
        let is_example = left.is_spelt_out && right.is_spelt_out;
        let [first, second] =
            self.sides.map(|side| if is_example { types.widen(side.ty) } else { side.ty });
        if !are_never_equal(types, first, second) {
            return None;
        }
        let shown = [show_beside(types, first, second), show_beside(types, second, first)];
        let message = format!("values of `{}` and `{}` are never equal", shown[0], shown[1]);
        let mut diagnostic =
            Diagnostic::warning(DiagnosticCode::ImpossibleComparison, self.span, message)
                .with_label(left.span, format!("`{}`", shown[0]))
                .with_label(right.span, format!("`{}`", shown[1]));
        for (literal, other) in [(right, left), (left, right)] {
            if let Some(text) = respelt(program, literal, other.ty) {
                let advice = format!("compare with `{text}`");
                diagnostic.help.push(advice.clone());
                diagnostic.fixes.push(Fix::suggested(advice, [Edit::replace(literal.span, text)]));
                break;
            }
        }
        Some(diagnostic)
    }
}

fn are_never_equal(types: &mut Types, first: Ty, second: Ty) -> bool {
    if types.has_error(first) || types.has_error(second) || !types.is_disjoint(first, second) {
        return false;
    }
    if types.is_empty(first) || types.is_empty(second) {
        return false;
    }
    if let (Some(first), Some(second)) = (types.as_tuple(first), types.as_tuple(second))
        && first.len() == second.len()
    {
        return first.into_iter().zip(second).any(|(a, b)| are_never_equal(types, a, b));
    }
    // `==` does not see type arguments: an empty `Set[Int]` equals an empty `Set[String]`.
    let others = types.erasure(second);
    types.erasure(first).iter().all(|one| {
        others.iter().all(|other| {
            types.classes_are_disjoint(one.class, other.class)
                || [one, other].iter().all(|it| types.classes[it.class].params.is_empty())
        })
    })
}

/// The literal of type `wanted` that the side was probably meant to be.
fn respelt(program: &mut Program, side: Side, wanted: Ty) -> Option<String> {
    let types = &mut program.types;
    if side.is_literal && side.ty == Ty::NULL {
        let option = *program.prelude_classes.get("Option")?;
        return types.ancestor_arguments(wanted, option).map(|_| "None".into());
    }
    let wanted = types.widen(wanted);
    let TyKind::Literal(literal) = types.kind(side.ty) else { return None };
    let text = match (literal, wanted) {
        (Literal::Int(number), Ty::FLOAT) => format!("{number}.0"),
        (Literal::Char(only), Ty::STRING) => Literal::String(only.to_string().into()).to_string(),
        (Literal::String(text), Ty::CHAR) => Literal::Char(text.parse().ok()?).to_string(),
        _ => return None,
    };
    side.is_literal.then_some(text)
}
