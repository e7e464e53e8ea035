//! Prefix, infix and postfix operators, and interpolation.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, BinaryOp, Piece, UnaryOp};
use fpat_tree::{Comparison, Expr, ExprKind, Intrinsic};
use fpat_types::{ClassId, Literal, Ty};

use super::operator_methods::Infix;
use super::references::Target;
use super::{Expect, Want};
use crate::body::BodyChecker;
use crate::explain;
use crate::infer::Arguments;
use crate::members;

/// The types that operators work on.
const OPERANDS: [Ty; 5] = [Ty::INT, Ty::FLOAT, Ty::STRING, Ty::CHAR, Ty::BOOL];

enum Operation {
    Arithmetic(Intrinsic),
    Compare(Intrinsic),
    Concat,
}

/// What `op` does to two operands of type `ty`.
fn operation(op: BinaryOp, ty: Ty) -> Option<Operation> {
    use {BinaryOp::*, Intrinsic::*};
    let comparison = match op {
        Lt => Some(Comparison::Less),
        Le => Some(Comparison::LessOrEqual),
        Gt => Some(Comparison::Greater),
        Ge => Some(Comparison::GreaterOrEqual),
        _ => None,
    };
    if let Some(comparison) = comparison {
        return Some(Operation::Compare(match ty {
            Ty::INT => IntCompare(comparison),
            Ty::FLOAT => FloatCompare(comparison),
            Ty::CHAR => CharCompare(comparison),
            Ty::STRING => StringCompare(comparison),
            _ => return None,
        }));
    }
    Some(Operation::Arithmetic(match (ty, op) {
        (Ty::STRING, Add) => return Some(Operation::Concat),
        (Ty::INT, Add) => IntAdd,
        (Ty::INT, Sub) => IntSubtract,
        (Ty::INT, Mul) => IntMultiply,
        (Ty::INT, Div) => IntDivide,
        (Ty::INT, Rem) => IntRemainder,
        (Ty::INT, Shl) => IntShiftLeft,
        (Ty::INT, Shr) => IntShiftRight,
        (Ty::INT, UnsignedShr) => IntShiftRightUnsigned,
        (Ty::INT, BitAnd) => IntAnd,
        (Ty::INT, BitXor) => IntXor,
        (Ty::INT, BitOr) => IntOr,
        (Ty::FLOAT, Add) => FloatAdd,
        (Ty::FLOAT, Sub) => FloatSubtract,
        (Ty::FLOAT, Mul) => FloatMultiply,
        (Ty::FLOAT, Div) => FloatDivide,
        (Ty::FLOAT, Rem) => FloatRemainder,
        (Ty::BOOL, BitAnd) => BoolAnd,
        (Ty::BOOL, BitXor) => BoolXor,
        (Ty::BOOL, BitOr) => BoolOr,
        _ => return None,
    }))
}

impl BodyChecker<'_, '_> {
    /// The primitive type that `ty` is within, if any.
    pub(super) fn operand_type(&mut self, ty: Ty) -> Option<Ty> {
        OPERANDS
            .into_iter()
            .find(|&candidate| candidate == ty || self.env.types.is_subtype(ty, candidate))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, written: &ast::Expr, span: Span) -> Expr {
        let (intrinsic, ty, operand) = match op {
            UnaryOp::Not => (Intrinsic::BoolNot, Ty::BOOL, self.check(written, Want::BOOL)),
            UnaryOp::Complement => {
                (Intrinsic::IntNot, Ty::INT, self.check(written, Want::of(Ty::INT)))
            }
            UnaryOp::Negate => {
                let operand = self.infer(written);
                match self.operand_type(operand.ty) {
                    _ if operand.ty == Ty::ERROR || operand.ty == Ty::NOTHING => return operand,
                    Some(Ty::INT) => (Intrinsic::IntNegate, Ty::INT, operand),
                    Some(Ty::FLOAT) => (Intrinsic::FloatNegate, Ty::FLOAT, operand),
                    _ => return self.negate_object(operand, span),
                }
            }
        };
        Expr::new(ExprKind::Intrinsic(intrinsic, vec![operand]), ty, span)
    }

    fn negate_object(&mut self, operand: Expr, span: Span) -> Expr {
        let call = self.call_operator(operand, ("unary_-", None), None, span, Expect::Anything);
        call.unwrap_or_else(|operand| {
            self.report_operand("unary_-", &operand, &[Ty::INT, Ty::FLOAT]);
            Expr::failed(vec![operand], span)
        })
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        [left, right]: [&ast::Expr; 2],
        span: Span,
        expect: Expect,
    ) -> Expr {
        match op {
            BinaryOp::And | BinaryOp::Or => {
                let operands = [left, right].map(|operand| self.check(operand, Want::BOOL));
                self.short_circuit(op, operands, span)
            }
            BinaryOp::Coalesce => self.coalesce(left, op_span, right, span, expect),
            BinaryOp::Eq | BinaryOp::Ne => self.equality(op, left, right, span),
            BinaryOp::Cons => {
                if let (ast::ExprKind::Name(owner), ast::ExprKind::Name(case)) =
                    (&left.kind, &right.kind)
                    && self.resolver().report_path_with_colons(owner, case)
                {
                    return Expr::error(span);
                }
                let arguments = Arguments { types: None, values: vec![left, right], span: op_span };
                self.call_target(
                    Target::Class(self.env.prelude_class("Cons")),
                    &arguments,
                    span,
                    expect,
                )
            }
            BinaryOp::Range | BinaryOp::RangeInclusive => {
                let help =
                    "loop over it with `for (i <- a..b)`, or match against it with `case a..b`";
                let message = "a range is not a value";
                self.diagnostics.error_with_help(DiagnosticCode::Misplaced, op_span, message, help);
                Expr::failed(self.check_blindly(&[left, right]), span)
            }
            _ => {
                let left = self.infer(left);
                self.operate(Infix { op, span: Some(op_span) }, left, right, span, expect)
            }
        }
    }

    pub(super) fn short_circuit(
        &mut self,
        op: BinaryOp,
        [left, right]: [Expr; 2],
        span: Span,
    ) -> Expr {
        let decided = self.literal(Literal::Bool(op == BinaryOp::Or), span);
        let (yes, no) = if op == BinaryOp::And { (right, decided) } else { (decided, right) };
        Expr::new(ExprKind::If(Box::new(left), Box::new(yes), Box::new(no)), Ty::BOOL, span)
    }

    fn equality(&mut self, op: BinaryOp, left: &ast::Expr, right: &ast::Expr, span: Span) -> Expr {
        let left = self.infer(left);
        let right = self.infer(right);
        let equal = Expr::new(ExprKind::Equal(Box::new(left), Box::new(right)), Ty::BOOL, span);
        match op {
            BinaryOp::Eq => equal,
            _ => Expr::new(ExprKind::Intrinsic(Intrinsic::BoolNot, vec![equal]), Ty::BOOL, span),
        }
    }

    /// An operator on primitives or a method, which the type of its left operand chooses.
    pub(super) fn operate(
        &mut self,
        infix: Infix,
        left: Expr,
        right: &ast::Expr,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let op = infix.op;
        if left.ty == Ty::ERROR {
            return Expr::failed(vec![left, self.infer(right)], span);
        }
        if left.ty == Ty::NOTHING {
            return self.never_reaching(left, &[right]);
        }
        let found = self.operand_type(left.ty).and_then(|ty| Some((ty, operation(op, ty)?)));
        let Some((ty, operation)) = found else {
            let name = (op.symbol(), infix.span);
            let left = match self.call_operator(left, name, Some(right), span, expect) {
                Ok(call) => return call,
                Err(left) => left,
            };
            let allowed: Vec<_> =
                OPERANDS.into_iter().filter(|&ty| operation(op, ty).is_some()).collect();
            self.report_operand(op.symbol(), &left, &allowed);
            return Expr::failed(vec![left, self.infer(right)], span);
        };
        let right = self.check(right, Want::because(ty, left.span));
        // With operands at odds, either may be the wrong one, so the result is in doubt too.
        let ty = if right.ty == Ty::ERROR { Ty::ERROR } else { ty };
        match operation {
            Operation::Arithmetic(intrinsic) => {
                Expr::new(ExprKind::Intrinsic(intrinsic, vec![left, right]), ty, span)
            }
            Operation::Compare(intrinsic) => {
                Expr::new(ExprKind::Intrinsic(intrinsic, vec![left, right]), Ty::BOOL, span)
            }
            Operation::Concat => {
                let mut parts = match left.kind {
                    ExprKind::Concat(parts) => parts,
                    _ => vec![left],
                };
                parts.push(right);
                Expr::new(ExprKind::Concat(parts), ty, span)
            }
        }
    }

    /// Reports an operand that is none of the `allowed` types, and has no method called `method`.
    fn report_operand(&mut self, method: &str, operand: &Expr, allowed: &[Ty]) {
        let symbol = method.trim_start_matches("unary_");
        // An operand that would do but for `null` is a plain mismatch.
        let present = self.env.types.without_null(operand.ty);
        if let Some(ty) = self.operand_type(present).filter(|ty| allowed.contains(ty)) {
            return self.report_mismatch(operand.span, operand.ty, Want::of(ty));
        }
        if members::find_method(self.env, present, method).is_some() {
            let name = ast::Name { text: method.into(), span: operand.span };
            return self.report_missing_member(operand.ty, &name, true);
        }
        let mut names: Vec<_> =
            allowed.iter().map(|&ty| format!("`{}`", self.env.types.display(ty))).collect();
        if names.is_empty() {
            names.push("lists and on classes that declare it".into());
        }
        let classes = members::classes_of(self.env.types, operand.ty);
        if classes.iter().any(|&class| members::may_have_lost(self.env, class, method)) {
            return;
        }
        let message = format!(
            "`{symbol}` works on {}, but not on `{}`",
            names.join(", "),
            explain::show_widened(self.env.types, operand.ty)
        );
        let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, operand.span, message);
        if self.env.types.is_subtype(operand.ty, Ty::CHAR) {
            diagnostic.help.push("convert the character with `.toInt()` or `.toString()`".into());
        } else if matches!(symbol, "^" | "++") && self.env.types.is_subtype(operand.ty, Ty::STRING)
        {
            diagnostic.help.push("join two strings with `+`".into());
        } else if symbol == "+" && self.env.is_list(operand.ty) {
            diagnostic.help.push("join two lists with `xs ++ ys`".into());
        } else if symbol == "++" && self.env.types.is_subtype(operand.ty, Ty::INT) {
            diagnostic.help.push("add one with `x += 1`".into());
        } else if let [class] = classes[..]
            && self.env.types.classes[class].module == self.env.module
            && symbol != ">>>"
        {
            let class = &self.env.types.classes[class].name;
            diagnostic.help.push(format!("give `{class}` a method called `{method}`"));
        }
        if !self.env.types.has_error(operand.ty) {
            let reported = self.diagnostics.count();
            let diagnostic = self.with_lessons(diagnostic);
            self.diagnostics.report_with_reduction(self.env.types, diagnostic, &[operand.ty]);
            self.explain_unit(operand, reported);
        }
    }

    pub(super) fn non_null(&mut self, written: &ast::Expr, span: Span, expect: Expect) -> Expr {
        let hint = expect.hint().map(|hint| self.env.types.nullable(hint));
        let operand = self.expr(written, hint.map_or(Expect::Anything, Expect::Hint));
        let ty = self.env.types.without_null(operand.ty);
        Expr::new(ExprKind::NotNull(Box::new(operand)), ty, span)
    }

    pub(super) fn interpolation(&mut self, pieces: &[Piece], span: Span) -> Expr {
        let parts = pieces.iter().map(|piece| match piece {
            Piece::Text(text) => self.literal(Literal::String(text.clone()), span),
            Piece::Value(written) => {
                let value = self.infer(written);
                self.text_of(value)
            }
        });
        let mut parts: Vec<_> = parts.collect();
        if parts.is_empty() {
            parts.push(self.literal(Literal::String("".into()), span));
        }
        Expr::new(ExprKind::Concat(parts), Ty::STRING, span)
    }

    fn text_of(&mut self, value: Expr) -> Expr {
        if self.env.types.is_subtype(value.ty, Ty::STRING) {
            return value;
        }
        let own =
            members::find_method(self.env, value.ty, "toString").map(|method| method.function);
        let span = value.span;
        match own.or(members::own_method(self.env, ClassId::OBJ, "toString")) {
            Some(method) => Expr::new(ExprKind::Dispatch(method, vec![value]), Ty::STRING, span),
            None => Expr::failed(vec![value], span),
        }
    }
}
