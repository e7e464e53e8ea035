//! Holds expressions to the types that their places need, and explains why one does not fit.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_tree::{Body, Expr, ExprKind, FunctionKind, Stmt};
use fpat_types::{ClassId, Ty, TyKind};

use crate::checker::ModuleChecker;
use crate::expr::Want;

impl ModuleChecker<'_> {
    /// `value` as a value of the wanted type. Where `Unit` is wanted, any other value is discarded.
    pub fn require(&mut self, value: Expr, want: Want) -> Expr {
        if value.ty == want.ty || self.types.is_subtype(value.ty, want.ty) {
            return value;
        }
        let span = value.span;
        if want.ty == Ty::UNIT {
            return Expr::block(vec![Stmt::Expr(value)], Expr::unit(span), span);
        }
        if !self.blame_parts(&value, want) {
            self.blame(&value, want);
        }
        Expr::failed(vec![value], span)
    }

    /// Reports the branches and lambda results in `value` that keep it from fitting, and says
    /// whether there are any.
    fn blame_parts(&mut self, value: &Expr, want: Want) -> bool {
        let body;
        let (parts, want) = match &value.kind {
            ExprKind::Block(_, result) => (vec![&**result], want),
            ExprKind::If(_, yes, no) if yes.span != value.span && no.span != value.span => {
                (vec![&**yes, &**no], want)
            }
            ExprKind::Match(matched) => {
                (matched.cases.iter().map(|case| &case.body).collect(), want)
            }
            ExprKind::Try(body, cases) => {
                (cases.iter().map(|case| &case.body).chain([&**body]).collect(), want)
            }
            &ExprKind::Closure(lambda) if self.functions[lambda].kind == FunctionKind::Lambda => {
                let (Some((_, ty)), Body::Expr(own)) =
                    (self.types.as_function(want.ty), &self.functions[lambda].body)
                else {
                    return false;
                };
                body = own.clone();
                (vec![&body], Want { ty, ..want })
            }
            _ => return false,
        };
        let mut is_blamed = false;
        for part in parts {
            if !self.types.is_subtype(part.ty, want.ty) {
                is_blamed = true;
                if !self.blame_parts(part, want) {
                    self.blame(part, want);
                }
            }
        }
        is_blamed
    }

    fn blame(&mut self, value: &Expr, want: Want) {
        let reported = self.scope.diagnostics.len();
        self.report_mismatch(value.span, value.ty, want);
        self.explain_unit(value, reported);
    }

    /// If the diagnostic of this index is about the call of a function that names no result type,
    /// says so in it.
    pub fn explain_unit(&mut self, value: &Expr, index: usize) {
        if let ExprKind::Call(function, _) | ExprKind::Dispatch(function, _) = value.kind
            && self.known.without_result_type.contains(&function)
            && let Some(diagnostic) = self.scope.diagnostics.get_mut(index)
        {
            let function = &self.functions[function];
            diagnostic
                .labels
                .push((function.span, "this names no result type, so it gives `Unit`".into()));
            diagnostic.help.push(format!(
                "result types are never inferred: write `def {}(...): T = ...`",
                function.name
            ));
        }
    }

    pub fn report_mismatch(&mut self, span: Span, found: Ty, want: Want) {
        self.scope.mismatches.push([found, want.ty]);
        if self.is_incomplete(found) || self.types.has_error(want.ty) {
            return;
        }
        let (shown, wanted) = (self.show_beside(found, want.ty), self.types.show(want.ty));
        let mut diagnostic = Diagnostic::error(
            DiagnosticCode::TypeMismatch,
            span,
            format!("expected `{wanted}`, found `{shown}`"),
        )
        .with_label(span, format!("this has type `{shown}`"));
        diagnostic
            .labels
            .extend(want.origin.map(|origin| (origin, "expected because of this".to_owned())));
        if shown == wanted {
            diagnostic.notes.push("these are two different types with one name".into());
        }
        diagnostic.notes.extend(self.parameter_note(want.ty));
        let widened = self.types.widen(found);
        diagnostic.help.extend(self.conversion_advice(widened, want.ty));
        self.report_with_reduction(diagnostic, &[found, want.ty]);
    }

    /// Names `found` as a literal only if its value is what sets it apart from `other`.
    pub fn show_beside(&mut self, found: Ty, other: Ty) -> String {
        let class = self.types.class_of(found);
        let is_near = self.types.erasure(other).iter().any(|erased| Some(erased.class) == class);
        if is_near { self.types.show(found) } else { self.show_widened(found) }
    }

    fn parameter_note(&self, wanted: Ty) -> Option<String> {
        let TyKind::Param(param) = *self.types.kind(wanted) else { return None };
        let name = &self.types.params[param].name;
        Some(match self.scope.find_type(name) == Some(wanted) {
            true => format!(
                "`{name}` may stand for any type within its bounds, and no pattern narrows it"
            ),
            false => format!(
                "`{name}` is a type argument of a matched object, which the static type does not reveal"
            ),
        })
    }

    fn conversion_advice(&mut self, found: Ty, wanted: Ty) -> Option<String> {
        let present = self.types.without_null(found);
        let advice = match (found, wanted) {
            (_, Ty::NOTHING | Ty::NULL) => INFERRED_FROM_EMPTY,
            (Ty::NULL, _) => {
                let nullable = self.types.nullable(wanted);
                return Some(format!(
                    "only a type such as `{}` admits `null`",
                    self.types.show(nullable)
                ));
            }
            (Ty::INT, Ty::FLOAT) => {
                "nothing is converted implicitly: call `.toFloat()`, or write a literal as `1.0`"
            }
            (Ty::FLOAT | Ty::CHAR, Ty::INT) => "nothing is converted implicitly: call `.toInt()`",
            (Ty::INT | Ty::FLOAT | Ty::CHAR | Ty::BOOL, Ty::STRING) => {
                "call `.toString()`, or interpolate: `s\"$x\"`"
            }
            (Ty::STRING, Ty::CHAR) => "a character is written in single quotes, as in `'a'`",
            (Ty::INT, Ty::BOOL) => "compare the number, as in `n != 0`",
            _ if present != found && self.types.is_subtype(present, wanted) => {
                "it may be `null`: test it with `?{x: T => ...}/{...}` or a `match`, or assert it with `!`"
            }
            _ if self
                .types
                .as_function(found)
                .is_some_and(|(_, result)| self.types.is_subtype(result, wanted)) =>
            {
                "this is a function: call it"
            }
            _ => return self.argument_advice(found, wanted),
        };
        Some(advice.to_owned())
    }

    /// Advice for a wanted type that has type arguments.
    fn argument_advice(&mut self, found: Ty, wanted: Ty) -> Option<String> {
        let TyKind::Class(class, wanted_arguments) = self.types.kind(wanted).clone() else {
            return None;
        };
        let Some(found_arguments) = self.types.ancestor_arguments(found, class) else {
            let is_option = class == self.prelude_class("Option")
                && self.types.is_subtype(found, wanted_arguments[0]);
            let is_below = class != ClassId::OBJ && self.types.is_subtype(wanted, found);
            let narrow = is_below.then(|| {
                format!("narrow it with a pattern, as in `case x: {}`", self.types.show(wanted))
            });
            return narrow.or(is_option.then(|| "wrap it: `Some(...)`".to_owned()));
        };
        if wanted_arguments.contains(&Ty::NOTHING) {
            return Some(INFERRED_FROM_EMPTY.into());
        }
        let is_narrower = found_arguments
            .iter()
            .zip(&wanted_arguments)
            .all(|(&a, &b)| self.types.is_subtype(a, b));
        let name = &self.types.classes[class].name;
        let reason = if matches!(class, ClassId::ARRAY | ClassId::REF) {
            "can be written to"
        } else {
            "is not covariant"
        };
        is_narrower.then(|| format!("`{name}` {reason}, so its type arguments must be the same"))
    }

    /// Reports a failed check on `types`, with the steps of any match type among them. If a
    /// reduction gave up, that is the error instead.
    pub fn report_with_reduction(&mut self, mut diagnostic: Diagnostic, types: &[Ty]) {
        let explanation = self.types.explain(types);
        if let Some(failure) = explanation.failure {
            diagnostic =
                Diagnostic::error(failure.diagnostic_code(), diagnostic.span, failure.to_string());
        }
        diagnostic.notes.extend(explanation.notes);
        self.report(diagnostic);
    }

    /// A value's type as a message should name it: `Int` rather than `1`.
    pub fn show_widened(&mut self, ty: Ty) -> String {
        let is_precise = matches!(self.types.kind(ty), TyKind::Literal(_) | TyKind::Exact(..));
        let ty = if is_precise { self.types.widen(ty) } else { ty };
        self.types.show(ty)
    }
}

pub const INFERRED_FROM_EMPTY: &str = "if that type was inferred from `Nil`, `None` or `null`, write the one you mean, as in `var xs: List[Int] = Nil`";
