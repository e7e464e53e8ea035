//! Holds expressions to the types that their places need, and explains why one does not fit.

use fpat_diagnostics::{Code, Diagnostic, Span};
use fpat_types::{ClassId, Ty, TyKind};

use crate::checker::ModuleChecker;
use crate::codes::TYPE_MISMATCH;
use crate::expr::Want;
use crate::tree::{Body, Expr, ExprKind, FunctionKind, Stmt};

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
        for (span, found, wanted) in self.culprits(value.clone(), want.ty) {
            self.report_mismatch(span, found, Want { ty: wanted, ..want });
        }
        Expr::failed(vec![value], span)
    }

    /// The innermost parts of `value` that keep it from being a `wanted`: branches, and the results of lambdas.
    fn culprits(&mut self, value: Expr, wanted: Ty) -> Vec<(Span, Ty, Ty)> {
        let whole = (value.span, value.ty, wanted);
        let mut found = Vec::new();
        let mut pending = vec![(value, wanted)];
        while let Some((part, wanted)) = pending.pop() {
            if self.types.is_subtype(part.ty, wanted) {
                continue;
            }
            let here = (part.span, part.ty, wanted);
            match part.kind {
                ExprKind::Block(_, result) => pending.push((*result, wanted)),
                ExprKind::If(_, yes, no) if yes.span != part.span && no.span != part.span => {
                    pending.extend([(*yes, wanted), (*no, wanted)]);
                }
                ExprKind::Match(matched) => pending.extend(matched.cases.into_iter().map(|case| (case.body, wanted))),
                ExprKind::Closure(lambda) if self.functions[lambda].kind == FunctionKind::Lambda => {
                    let (own, result) = (self.functions[lambda].result, self.types.as_function(wanted));
                    match (result, &self.functions[lambda].body) {
                        (Some((_, result)), Body::Expr(body)) if !self.types.is_subtype(own, result) => {
                            pending.push((body.clone(), result));
                        }
                        _ => found.push(here),
                    }
                }
                _ => found.push(here),
            }
        }
        if found.is_empty() { vec![whole] } else { found }
    }

    pub fn report_mismatch(&mut self, span: Span, found: Ty, want: Want) {
        if self.is_incomplete(found) || self.types.has_error(want.ty) {
            return;
        }
        // A literal is shown as such only where its value is what is wrong.
        let widened = self.types.widen(found);
        let is_near = self
            .types
            .class_of(found)
            .is_some_and(|class| self.types.erasure(want.ty).iter().any(|erased| erased.class == class));
        let is_literal = matches!(self.types.kind(found), TyKind::Literal(_) | TyKind::Exact(..));
        let shown = self.types.show(if is_literal && !is_near { widened } else { found });
        let wanted = self.types.show(want.ty);
        let mut diagnostic = Diagnostic::error(TYPE_MISMATCH, span, format!("expected `{wanted}`, found `{shown}`"))
            .with_label(span, format!("this has type `{shown}`"));
        diagnostic.labels.extend(want.origin.map(|origin| (origin, "expected because of this".to_owned())));
        if shown == wanted {
            diagnostic.notes.push("these are two different types with one name".into());
        }
        diagnostic.help.extend(self.conversion_advice(widened, want.ty));
        self.report_with_reduction(diagnostic, &[found, want.ty]);
    }

    fn conversion_advice(&mut self, found: Ty, wanted: Ty) -> Option<String> {
        let present = self.types.without_null(found);
        let advice = match (found, wanted) {
            (Ty::NULL, _) => {
                let nullable = self.types.nullable(wanted);
                return Some(format!("only a type such as `{}` admits `null`", self.types.show(nullable)));
            }
            (Ty::INT, Ty::FLOAT) => "nothing is converted implicitly: call `.toFloat()`, or write a literal as `1.0`",
            (Ty::FLOAT | Ty::CHAR, Ty::INT) => "nothing is converted implicitly: call `.toInt()`",
            (Ty::INT | Ty::FLOAT | Ty::CHAR | Ty::BOOL, Ty::STRING) => "call `.toString()`, or interpolate: `s\"$x\"`",
            (Ty::STRING, Ty::CHAR) => "a character is written in single quotes, as in `'a'`",
            (Ty::INT, Ty::BOOL) => "compare the number, as in `n != 0`",
            _ if present != found && self.types.is_subtype(present, wanted) => {
                "it may be `null`: test it with `?{x: T => ...}/{...}` or a `match`, or assert it with `!`"
            }
            _ if self.types.as_function(found).is_some_and(|(_, result)| self.types.is_subtype(result, wanted)) => {
                "this is a function: call it"
            }
            _ => return self.argument_advice(found, wanted),
        };
        Some(advice.to_owned())
    }

    /// Advice for two types of one class.
    fn argument_advice(&mut self, found: Ty, wanted: Ty) -> Option<String> {
        let TyKind::Class(class, wanted_arguments) = self.types.kind(wanted).clone() else { return None };
        let found_arguments = self.types.ancestor_arguments(found, class)?;
        if wanted_arguments.contains(&Ty::NOTHING) {
            return Some("`Nothing` was inferred from an empty value: write out the type where it is declared".into());
        }
        let is_narrower = found_arguments.iter().zip(&wanted_arguments).all(|(&a, &b)| self.types.is_subtype(a, b));
        let name = &self.types.classes[class].name;
        let reason =
            if matches!(class, ClassId::ARRAY | ClassId::REF) { "can be written to" } else { "is not covariant" };
        is_narrower.then(|| format!("`{name}` {reason}, so its type arguments must be the same"))
    }

    /// Reports a failed check on `types`, with the steps of any match type among them. If a reduction gave up, that
    /// is the error instead.
    pub fn report_with_reduction(&mut self, mut diagnostic: Diagnostic, types: &[Ty]) {
        let explanation = self.types.explain(types);
        if let Some(failure) = explanation.failure {
            diagnostic = Diagnostic::error(Code(failure.code()), diagnostic.span, failure.to_string());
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

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// "`f` takes 2 arguments, but 1 is given".
pub fn wrong_count(what: &str, wanted: usize, noun: &str, given: usize) -> String {
    let given = match given {
        0 => "none is".to_owned(),
        1 => "1 is".to_owned(),
        _ => format!("{given} are"),
    };
    format!("{what} takes {}, but {given} given", count(wanted, noun))
}
