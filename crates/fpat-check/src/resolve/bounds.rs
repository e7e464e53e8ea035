//! Holds types to the limit on their size, to their bounds, and to `where` clauses.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_types::{AliasId, ParamId, Substitution, Ty, Types};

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
    /// Some type arguments meet the bounds of these parameters, which are declared together.
    OrderedBounds {
        params: Vec<ParamId>,
        /// Those with two bounds, each with the place of its lower one.
        bounded: Vec<(ParamId, Span)>,
    },
    /// The alias's stated bound does not rest on the alias.
    GroundedBound(AliasId, Span),
    IntOperand(Ty, Span),
    /// What an alias may come to is below the alias's stated bound.
    Outcome(Ty, Span, Want),
}

/// The most parts that a type may have when written out. A few lines can double a type 64 times.
const LARGEST_TYPE: u32 = 1 << 20;
/// Each use of a generic type copies these, which a few lines can double as well.
const MOST_OPEN_POLYS: u32 = 1 << 10;

impl Resolver<'_, '_> {
    /// Says whether `ty` is too large to work with.
    pub fn report_if_huge(&mut self, ty: Ty, span: Span) -> bool {
        let types = &self.env.types;
        let message = if types.size(ty) > LARGEST_TYPE {
            format!("the type here has more than {LARGEST_TYPE} parts when written out")
        } else if types.open_polys(ty) > MOST_OPEN_POLYS {
            format!("the type here holds more than {MOST_OPEN_POLYS} polymorphic function types")
        } else {
            return false;
        };
        if !types.has_error(ty) {
            self.diagnostics.error(DiagnosticCode::Limit, span, message);
        }
        true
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
            Demand::OrderedBounds { params, bounded } => {
                self.require_ordered_bounds(&params, &bounded)
            }
            Demand::GroundedBound(alias, span) => self.require_grounded_bound(alias, span),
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

    fn require_ordered_bounds(&mut self, params: &[ParamId], bounded: &[(ParamId, Span)]) {
        let types = &mut *self.env.types;
        let out_of_order = |types: &mut Types, param: ParamId, span| {
            let bounds = [types.params[param].lower, types.params[param].upper];
            let [lower, upper] = bounds.map(|bound| types.show(bound));
            let message = format!("the lower bound `{lower}` is not below `{upper}`");
            Diagnostic::error(DiagnosticCode::TypeMismatch, span, message)
        };
        let mut are_ordered = true;
        for &(param, span) in bounded {
            if !types.is_subtype(types.params[param].lower, types.params[param].upper) {
                self.diagnostics.report(out_of_order(types, param, span));
                are_ordered = false;
            }
        }
        if are_ordered
            && let Some(param) = types.unsatisfiable_param(params)
            && let Some(&(_, span)) = bounded.iter().find(|&&(other, _)| other == param)
        {
            let note = "that would follow only from the bounds that are being declared here";
            self.diagnostics.report(out_of_order(types, param, span).with_note(note));
        }
    }

    fn require_grounded_bound(&mut self, alias: AliasId, span: Span) {
        let types = &mut *self.env.types;
        if types.bound_leads_back(alias) {
            let message =
                format!("the bound of `{}` leads back to itself", types.aliases[alias].name);
            let help = "state a bound that does not depend on this type, or none";
            self.diagnostics.error_with_help(DiagnosticCode::CyclicType, span, message, help);
            types.set_alias_bound(alias, Ty::ERROR);
            types.define_alias(alias, Ty::ERROR);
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
