//! `where` clauses and `assert type`.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, Relation};
use fpat_tree::FunctionId;
use fpat_types::{Substitution, Ty};

use crate::checker::ModuleChecker;

/// One part of a `where` clause, or an assertion.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub span: Span,
    pub left: Ty,
    pub relation: Relation,
    pub right: Ty,
}

impl ModuleChecker<'_> {
    pub fn resolve_constraint(&mut self, written: &ast::Constraint) -> Constraint {
        let (left, right) = (self.resolve_type(&written.left), self.resolve_type(&written.right));
        Constraint { span: written.span, left, relation: written.relation, right }
    }

    pub fn check_assertion(&mut self, span: Span, written: &ast::Constraint) {
        let assertion = self.resolve_constraint(written);
        if !self.holds(assertion) {
            let message = format!("the assertion fails: {}", self.describe_failure(assertion));
            let diagnostic = Diagnostic::error(DiagnosticCode::TypeAssertion, span, message);
            self.report_with_reduction(diagnostic, &[assertion.left, assertion.right]);
        }
    }

    pub fn assume_constraints(&mut self, function: FunctionId) {
        for constraint in self.known.constraints.get(&function).cloned().unwrap_or_default() {
            self.assume(constraint);
        }
    }

    pub fn holds(&mut self, constraint: Constraint) -> bool {
        match constraint.relation {
            Relation::Equal => self.types.is_equivalent(constraint.left, constraint.right),
            Relation::Subtype => self.types.is_subtype(constraint.left, constraint.right),
        }
    }

    pub fn assume(&mut self, constraint: Constraint) {
        match constraint.relation {
            Relation::Equal => self.types.assume_equal(constraint.left, constraint.right),
            Relation::Subtype => self.types.assume_subtype(constraint.left, constraint.right),
        }
    }

    pub fn substitute_constraint(
        &mut self,
        constraint: Constraint,
        substitution: &Substitution,
    ) -> Constraint {
        let [left, right] =
            [constraint.left, constraint.right].map(|ty| self.types.substitute(ty, substitution));
        Constraint { left, right, ..constraint }
    }

    /// Says how the two sides of a constraint that does not hold come out.
    fn describe_failure(&mut self, constraint: Constraint) -> String {
        let (left, right) = (self.types.show(constraint.left), self.types.show(constraint.right));
        match constraint.relation {
            Relation::Equal => format!("`{left}` is not the same type as `{right}`"),
            Relation::Subtype => format!("`{left}` is not a subtype of `{right}`"),
        }
    }

    /// Checks a function's `where` clause at the place that names it.
    pub fn require_constraints(
        &mut self,
        constraints: &[Constraint],
        arguments: &Substitution,
        span: Span,
    ) {
        for &constraint in constraints {
            let constraint = self.substitute_constraint(constraint, arguments);
            if !self.holds(constraint) {
                let message =
                    format!("a `where` clause is not met: {}", self.describe_failure(constraint));
                let diagnostic = Diagnostic::error(DiagnosticCode::UnmetConstraint, span, message)
                    .with_label(constraint.span, "required here");
                self.report_with_reduction(diagnostic, &[constraint.left, constraint.right]);
            }
        }
    }
}
