//! Holds types to the limit on their size and to their bounds.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_types::{Context, ParamId, Substitution, Ty};

use crate::checker::ModuleChecker;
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

pub type Postponed = Option<Vec<(Context, Demand)>>;

/// The most parts that a type may have when written out. A few lines can double a type 64 times.
const LARGEST_TYPE: u32 = 1 << 20;

impl ModuleChecker<'_> {
    /// Says whether `ty` is too large to work with.
    pub fn report_if_huge(&mut self, ty: Ty, span: Span) -> bool {
        let is_huge = self.types.size(ty) > LARGEST_TYPE;
        if is_huge && !self.types.has_error(ty) {
            self.error(
                DiagnosticCode::Limit,
                span,
                format!("the type here has more than {LARGEST_TYPE} parts when written out"),
            );
        }
        is_huge
    }

    /// Runs `work`, and only then the checks on the types that it resolves.
    pub fn postponing_demands(&mut self, work: impl FnOnce(&mut Self)) {
        if self.declared.postponed.is_some() {
            return work(self);
        }
        self.declared.postponed = Some(Vec::new());
        work(self);
        let outer = self.types.context();
        for (context, demand) in self.declared.postponed.take().into_iter().flatten() {
            self.types.set_context(context);
            self.demand(demand);
        }
        self.types.set_context(outer);
    }

    pub fn demand(&mut self, demand: Demand) {
        if let Some(postponed) = &mut self.declared.postponed {
            return postponed.push((self.types.context(), demand));
        }
        match demand {
            Demand::Bounds { params, arguments, spans } => {
                let substitution = Substitution::new(&params, &arguments);
                for ((param, argument), span) in params.into_iter().zip(arguments).zip(spans) {
                    self.require_within_bounds(param, argument, &substitution, span);
                }
            }
            Demand::OrderedBounds(param, span) => {
                let (lower, upper) =
                    (self.types.params[param].lower, self.types.params[param].upper);
                if !self.types.is_subtype(lower, upper) {
                    let (lower, upper) = (self.types.show(lower), self.types.show(upper));
                    self.error(
                        DiagnosticCode::TypeMismatch,
                        span,
                        format!("the lower bound `{lower}` is not below `{upper}`"),
                    );
                }
            }
            Demand::Outcome(ty, span, bound) => {
                if !self.types.fits_bound(ty, bound.ty) {
                    self.report_mismatch(span, ty, bound);
                }
            }
            Demand::IntOperand(ty, span) => {
                if !self.types.is_subtype(ty, Ty::INT) && self.types.is_disjoint(ty, Ty::INT) {
                    let message = format!(
                        "this operator needs an `Int` type, and `{}` is not one",
                        self.types.show(ty)
                    );
                    self.error(DiagnosticCode::TypeMismatch, span, message);
                }
            }
        }
    }

    /// The bound of `param` that `argument` breaks, with the way it is written.
    pub fn broken_bound(
        &mut self,
        param: ParamId,
        argument: Ty,
        all: &Substitution,
    ) -> Option<(&'static str, Ty)> {
        let (lower, upper) = (self.types.params[param].lower, self.types.params[param].upper);
        let (lower, upper) = (self.types.substitute(lower, all), self.types.substitute(upper, all));
        if !self.types.is_subtype(argument, upper) {
            return Some(("<:", upper));
        }
        (!self.types.is_subtype(lower, argument)).then_some((">:", lower))
    }

    pub fn require_within_bounds(
        &mut self,
        param: ParamId,
        argument: Ty,
        all: &Substitution,
        span: Span,
    ) -> bool {
        let Some((relation, bound)) = self.broken_bound(param, argument, all) else { return true };
        if !self.is_incomplete(argument) {
            let (shown, limit) = (self.show_beside(argument, bound), self.types.show(bound));
            let message = format!(
                "`{shown}` is outside the bound `{} {relation} {limit}`",
                self.types.params[param].name
            );
            self.report_with_reduction(
                Diagnostic::error(DiagnosticCode::TypeMismatch, span, message),
                &[argument, bound],
            );
        }
        false
    }
}
