//! Literals, ranges and named values in patterns.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, Literal};
use fpat_tree::{Expr, ExprKind, PatternKind, Stmt};
use fpat_types::{ClassId, Ty};

use super::{Bindings, Checked, FAILED, bound_names};
use crate::body::BodyChecker;
use crate::explain;
use crate::expr::Target;
use crate::resolve::literal;

impl BodyChecker<'_, '_> {
    /// Reports a literal, range, tuple or list that no value of type `ty` could be, and says
    /// whether all is well.
    pub(super) fn require_possible(
        &mut self,
        class: ClassId,
        ty: Ty,
        span: Span,
        what: &str,
    ) -> bool {
        let classes = self.env.types.erasure(ty).into_iter().map(|erased| erased.class);
        let mut classes = classes.filter(|&class| class != ClassId::NULL).peekable();
        let is_possible = classes.peek().is_none()
            || classes.any(|other| !self.env.types.classes_are_disjoint(class, other));
        if is_possible || self.env.is_incomplete(ty) {
            return true;
        }
        let message = format!(
            "{what} cannot match a value of type `{}`",
            explain::show_widened(self.env.types, ty)
        );
        self.diagnostics.error(DiagnosticCode::TypeMismatch, span, message);
        false
    }

    pub(super) fn literal_pattern(&mut self, written: &Literal, ty: Ty, span: Span) -> Checked {
        let value = literal(written);
        let class = value.class();
        if class != ClassId::NULL && self.env.types.class_of(ty) != Some(class) {
            let what = format!("a literal of type `{}`", self.env.types.classes[class].name);
            if !self.require_possible(class, ty, span, &what) {
                return FAILED;
            }
        }
        (PatternKind::Literal(value.clone()), self.env.types.literal(value))
    }

    pub(super) fn range_pattern(
        &mut self,
        ends: [&Option<Literal>; 2],
        is_inclusive: bool,
        ty: Ty,
        span: Span,
    ) -> Checked {
        let [start, end] = ends.map(|end| {
            end.as_ref().map(|end| match end {
                Literal::Int(value) => (ClassId::INT, *value),
                Literal::Char(value) => (ClassId::CHAR, i64::from(u32::from(*value))),
                _ => (ClassId::OBJ, 0),
            })
        });
        let class = start.or(end).map_or(ClassId::OBJ, |(class, _)| class);
        if class == ClassId::OBJ || end.is_some_and(|(other, _)| other != class) {
            let message = "the ends of a range are two `Int`s or two `Char`s";
            self.diagnostics.error(DiagnosticCode::TypeMismatch, span, message);
            return FAILED;
        }
        let (least, greatest) = if class == ClassId::INT {
            (i64::MIN, i64::MAX)
        } else {
            (0, i64::from(u32::from(char::MAX)))
        };
        let first = start.map_or(least, |(_, first)| first);
        let last = end.map_or(Some(greatest), |(_, end)| end.checked_sub(i64::from(!is_inclusive)));
        let Some(last) = last.filter(|&last| first <= last) else {
            let help = if start == end {
                "`..` leaves its end out; `..=` takes it in"
            } else {
                "put the lesser end first"
            };
            let message = "this range is empty";
            self.diagnostics.error_with_help(DiagnosticCode::BadPattern, span, message, help);
            return FAILED;
        };
        let proved = self.env.types.class_type(class, &[]);
        let what = format!("a range of `{}`", self.env.types.classes[class].name);
        if !self.require_possible(class, ty, span, &what) {
            return FAILED;
        }
        (PatternKind::Range { class, first, last }, self.narrowed(ty, proved))
    }

    pub(super) fn quoted_pattern(
        &mut self,
        name: &ast::Name,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Checked {
        let first = self.references.position();
        let checked = self.named_pattern(&ast::Path::bare(name.clone()), ty, bindings);
        self.references.unquote_from(first);
        checked
    }

    pub(super) fn named_pattern(
        &mut self,
        path: &ast::Path,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Checked {
        let span = path.span();
        if path.module.is_none()
            && path.name.is_lower_case()
            && self.report_if_bound_here(&path.name, bindings)
        {
            return FAILED;
        }
        match self.deciding_by(Some(ty), |this| this.path_target(path)) {
            Target::Class(class) => self.class_pattern(class, &[], ty, span, bindings),
            Target::Value(value) => match self.stable_value(value) {
                Some(value) => (PatternKind::Equal(Box::new(value)), ty),
                None => FAILED,
            },
            _ => {
                let name = &path.name.text;
                let help = format!("to use it as an extractor, write `{name}(...)`");
                let message = format!("`{name}` is a function, not a value to compare with");
                self.diagnostics.error_with_help(DiagnosticCode::BadPattern, span, message, help);
                FAILED
            }
        }
    }

    /// A pattern cannot read what its own case binds. Says whether `name` is such a variable.
    pub(super) fn report_if_bound_here(&mut self, name: &ast::Name, bindings: &Bindings) -> bool {
        let bound =
            bindings.roots.iter().flat_map(bound_names).find(|bound| bound.text == name.text);
        if let Some(bound) = bound {
            let message =
                format!("a pattern cannot use `{}`, which the same case binds", name.text);
            let diagnostic = Diagnostic::error(DiagnosticCode::BadPattern, name.span, message)
                .with_label(bound.span, "bound here")
                .with_help("use a guard, or a nested `match`");
            self.diagnostics.report(diagnostic);
        }
        bound.is_some()
    }

    fn is_this(&self, value: &Expr) -> bool {
        matches!(value.kind, ExprKind::Local(local) if self.env.locals[local].name == "this")
    }

    /// `value`, if it is the same whenever a pattern evaluates it: a literal, an immutable
    /// variable, or constructor calls of those.
    pub(super) fn stable_value(&mut self, value: Expr) -> Option<Expr> {
        let Expr { kind, ty, span } = value;
        let kind = match kind {
            _ if ty == Ty::ERROR => return None,
            ExprKind::Local(local) if self.env.locals[local].is_mutable => {
                let name = &self.env.locals[local].name;
                let message = format!("a pattern cannot use the `var` `{name}`");
                let help = "copy it to a `val` first";
                self.diagnostics.error_with_help(DiagnosticCode::BadPattern, span, message, help);
                return None;
            }
            ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Global(_) => kind,
            ExprKind::New(class, parts) => ExprKind::New(
                class,
                parts.into_iter().map(|part| self.stable_value(part)).collect::<Option<_>>()?,
            ),
            ExprKind::List(items) => {
                let mut list =
                    Expr::new(ExprKind::New(self.env.prelude_class("Nil"), Vec::new()), ty, span);
                for item in items.into_iter().rev() {
                    list = Expr::new(
                        ExprKind::New(self.env.prelude_class("Cons"), vec![item, list]),
                        ty,
                        span,
                    );
                }
                return self.stable_value(list);
            }
            ExprKind::GetField(_, field) => {
                self.report_mutable_field(field, span);
                return None;
            }
            // An immutable field of `this` is read once, before the match.
            ExprKind::Field(ref object, field) if self.is_this(object) => {
                let local = self.add_temporary(self.env.types.fields[field].name.clone(), ty, span);
                self.hoisted.push(Stmt::Let(local, Expr::new(kind, ty, span)));
                ExprKind::Local(local)
            }
            _ => {
                let message = "a receiver in a pattern is made of literals, immutable variables \
                               and constructor calls";
                let help = "compute this in a `val` before the match";
                self.diagnostics.error_with_help(DiagnosticCode::BadPattern, span, message, help);
                return None;
            }
        };
        Some(Expr::new(kind, ty, span))
    }
}
