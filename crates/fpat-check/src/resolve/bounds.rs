//! Holds types to the limit on their size, to their bounds, and to `where` clauses.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_types::{ParamId, Substitution, Ty, Types};

use super::Resolver;
use crate::constraints::Constraint;
use crate::explain;
use crate::expr::Want;

/// A check on a written type, which must wait while the declarations that it depends on are being
/// resolved.
pub enum Demand {
    Bounds {
        params: Vec<ParamId>,
        arguments: Vec<Ty>,
        spans: Vec<Span>,
    },
    /// The parameter's lower bound is below its upper one.
    OrderedBounds(ParamId, Span),
    IntOperand(Ty, Span),
    /// What an alias may come to is below the alias's stated bound.
    Outcome(Ty, Span, Want),
}

/// The most parts that a type may have when written out. A few lines can double a type 64 times.
const LARGEST_TYPE: u32 = 1 << 20;

impl Resolver<'_, '_> {
    /// Says whether `ty` is too large to work with.
    pub fn report_if_huge(&mut self, ty: Ty, span: Span) -> bool {
        let is_huge = self.env.types.size(ty) > LARGEST_TYPE;
        if is_huge && !self.env.types.has_error(ty) {
            let message =
                format!("the type here has more than {LARGEST_TYPE} parts when written out");
            self.diagnostics.error(DiagnosticCode::Limit, span, message);
        }
        is_huge
    }

    /// Holds back each demand until [`Self::check_postponed_demands`]. Says whether that call is
    /// the caller's to make: it is not if demands are being postponed already.
    pub fn postpone_demands(&mut self) -> bool {
        let is_outermost = self.env.pending_types.demands.is_none();
        self.env.pending_types.demands.get_or_insert_default();
        is_outermost
    }

    pub fn check_postponed_demands(&mut self) {
        let outer = self.env.types.context();
        for (context, demand) in self.env.pending_types.demands.take().into_iter().flatten() {
            self.env.types.set_context(context);
            self.demand(demand);
        }
        self.env.types.set_context(outer);
    }

    pub fn demand(&mut self, demand: Demand) {
        if let Some(postponed) = &mut self.env.pending_types.demands {
            return postponed.push((self.env.types.context(), demand));
        }
        match demand {
            Demand::Bounds { params, arguments, spans } => {
                let substitution = Substitution::new(&params, &arguments);
                for ((param, argument), span) in params.into_iter().zip(arguments).zip(spans) {
                    self.require_within_bounds(param, argument, &substitution, span);
                }
            }
            Demand::OrderedBounds(param, span) => self.require_ordered_bounds(param, span),
            Demand::IntOperand(ty, span) => self.require_int_operand(ty, span),
            Demand::Outcome(ty, span, bound) => {
                if !self.env.types.fits_bound(ty, bound.ty)
                    && let Some(mismatch) = explain::mismatch(self.env, self.scope, span, ty, bound)
                {
                    self.diagnostics.report(mismatch);
                }
            }
        }
    }

    fn require_ordered_bounds(&mut self, param: ParamId, span: Span) {
        let types = &mut *self.env.types;
        let lower = types.params[param].lower;
        let upper = types.params[param].upper;
        if !types.is_subtype(lower, upper) {
            let [lower, upper] = [lower, upper].map(|bound| types.show(bound));
            let message = format!("the lower bound `{lower}` is not below `{upper}`");
            self.diagnostics.error(DiagnosticCode::TypeMismatch, span, message);
        }
    }

    fn require_int_operand(&mut self, ty: Ty, span: Span) {
        let types = &mut *self.env.types;
        if !types.is_subtype(ty, Ty::INT) && types.is_disjoint(ty, Ty::INT) {
            let message =
                format!("this operator needs an `Int` type, and `{}` is not one", types.show(ty));
            self.diagnostics.error(DiagnosticCode::TypeMismatch, span, message);
        }
    }

    /// Says whether `argument` is within the bounds of `param`, which may mention `all` the others.
    pub fn require_within_bounds(
        &mut self,
        param: ParamId,
        argument: Ty,
        all: &Substitution,
        span: Span,
    ) -> bool {
        let Some((relation, bound)) = broken_bound(self.env.types, param, argument, all) else {
            return true;
        };
        if !self.env.is_incomplete(argument) {
            let types = &mut *self.env.types;
            let shown = explain::show_beside(types, argument, bound);
            let limit = types.show(bound);
            let name = &types.params[param].name;
            let message = format!("`{shown}` is outside the bound `{name} {relation} {limit}`");
            let diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message);
            self.diagnostics.report_with_reduction(types, diagnostic, &[argument, bound]);
        }
        false
    }

    /// Checks a function's `where` clause at the place that names it.
    pub fn require_constraints(
        &mut self,
        constraints: &[Constraint],
        arguments: &Substitution,
        span: Span,
    ) {
        let types = &mut *self.env.types;
        for constraint in constraints {
            let constraint = constraint.substitute(types, arguments);
            if !constraint.holds(types) {
                let message =
                    format!("a `where` clause is not met: {}", constraint.describe_failure(types));
                let diagnostic = Diagnostic::error(DiagnosticCode::UnmetConstraint, span, message)
                    .with_label(constraint.span, "required here");
                let sides = [constraint.left, constraint.right];
                self.diagnostics.report_with_reduction(types, diagnostic, &sides);
            }
        }
    }

    /// Checks an `assert type`.
    pub fn check_assertion(&mut self, span: Span, written: &ast::Constraint) {
        let assertion = self.resolve_constraint(written);
        let types = &mut *self.env.types;
        if !assertion.holds(types) {
            let message = format!("the assertion fails: {}", assertion.describe_failure(types));
            let diagnostic = Diagnostic::error(DiagnosticCode::TypeAssertion, span, message);
            let sides = [assertion.left, assertion.right];
            self.diagnostics.report_with_reduction(types, diagnostic, &sides);
        }
    }
}

/// The bound of `param` that `argument` breaks, with the way it is written.
pub fn broken_bound(
    types: &mut Types,
    param: ParamId,
    argument: Ty,
    all: &Substitution,
) -> Option<(&'static str, Ty)> {
    let lower = types.substitute(types.params[param].lower, all);
    let upper = types.substitute(types.params[param].upper, all);
    if !types.is_subtype(argument, upper) {
        return Some(("<:", upper));
    }
    (!types.is_subtype(lower, argument)).then_some((">:", lower))
}
