//! Subtyping.

use crate::context::Fact;
use crate::query::Relation;
use crate::{ClassId, Literal, MatchId, ParamId, Substitution, Ty, TyKind, Types, Variance};

impl Types {
    pub fn is_equivalent(&mut self, a: Ty, b: Ty) -> bool {
        a == b || self.is_subtype(a, b) && self.is_subtype(b, a)
    }

    pub fn is_subtype(&mut self, sub: Ty, sup: Ty) -> bool {
        if sub == sup
            || matches!(sub, Ty::ERROR | Ty::NOTHING)
            || matches!(sup, Ty::ERROR | Ty::OBJ)
        {
            return true;
        }
        // The commonest questions are cheaper to answer than to remember.
        match (self.class_of(sub), self.kind(sup)) {
            (Some(class), TyKind::Class(ancestor, arguments)) if arguments.is_empty() => {
                self.is_subclass(class, *ancestor)
            }
            (Some(_), TyKind::Literal(_)) => false,
            (_, TyKind::Union(parts)) if parts.binary_search(&sub).is_ok() => true,
            _ => self.decide(Relation::Subtype, sub, sup, |types| types.derive_subtype(sub, sup)),
        }
    }

    fn derive_subtype(&mut self, sub: Ty, sup: Ty) -> bool {
        // A computation on constants is always run, so that its overflow or its endlessness is
        // seen.
        if self.has_params(sub) && self.is_promised_below(sub, sup) {
            return true;
        }
        let reduced_sub = self.reduce(sub);
        let reduced_sup = self.reduce(sup);
        if reduced_sub != sub || reduced_sup != sup {
            return self.is_subtype(reduced_sub, reduced_sup);
        }
        if self.has_failed() {
            return false;
        }
        // The first two rules lose nothing, so they are never undone. The others are guesses.
        match (self.kind(sub).clone(), self.kind(sup).clone()) {
            (TyKind::Union(parts), _) => parts.iter().all(|&part| self.is_subtype(part, sup)),
            (_, TyKind::Intersection(parts)) => {
                parts.iter().all(|&part| self.is_subtype(sub, part))
            }
            (left, right) => {
                self.is_below_by_shape(sub, &left, sup, &right)
                    || self.is_below_by_parts(sub, &left, sup, &right)
                    || self.is_below_by_bounds(sub, sup)
            }
        }
    }

    /// Whether a computation promises, before it is run, to be below a type. This spares a
    /// reduction that need not end.
    pub(crate) fn is_promised_below(&mut self, sub: Ty, sup: Ty) -> bool {
        let promised = match self.kind(sub).clone() {
            TyKind::Alias(alias, arguments) => self.alias_bound(alias, &arguments),
            TyKind::Operator(operator, ..) => operator.result(),
            _ => Ty::OBJ,
        };
        promised != Ty::OBJ && !self.kind(sup).is_computed() && self.is_subtype(promised, sup)
    }

    /// As `is_subtype`, but it runs no computation whose promise is enough, so that an argument
    /// stays unreduced.
    pub(crate) fn meets_bound(&mut self, argument: Ty, bound: Ty) -> bool {
        let promised = match self.kind(argument).clone() {
            _ if argument == bound || bound == Ty::OBJ => return true,
            TyKind::Union(parts) if self.has_computation(argument) => parts.to_vec(),
            TyKind::Alias(alias, arguments) => vec![self.alias_bound(alias, &arguments)],
            TyKind::Operator(operator, ..) => vec![operator.result()],
            _ => return self.is_subtype(argument, bound),
        };
        let is_promised =
            |types: &mut Self| promised.iter().all(|&ty| types.meets_bound(ty, bound));
        self.decide(Relation::Promises, argument, bound, is_promised)
            || self.is_subtype(argument, bound)
    }

    fn is_below_by_shape(&mut self, sub: Ty, left: &TyKind, sup: Ty, right: &TyKind) -> bool {
        match (left, right) {
            (
                TyKind::Class(..) | TyKind::Exact(..) | TyKind::Intersection(_),
                TyKind::Class(class, wanted),
            ) => self
                .ancestor_arguments(sub, *class)
                .is_some_and(|given| self.arguments_fit(*class, &given, wanted)),
            (TyKind::Exact(class, given), TyKind::Exact(other, wanted)) => {
                class == other && self.arguments_fit(*class, given, wanted)
            }
            (TyKind::Poly(params, function), TyKind::Poly(others, wanted)) => {
                self.polys_fit((params, *function), (others, *wanted))
            }
            _ if left.is_computed() && right.is_computed() => {
                let a = self.normal(sub).head;
                let b = self.normal(sup).head;
                match (self.kind(a), self.kind(b)) {
                    (&TyKind::Match(first, _), &TyKind::Match(second, _)) if first != second => {
                        self.cases_fit((first, second), a, b) && self.keeps_stated_bound(sub, sup)
                    }
                    _ => self.is_same_computation(a, b),
                }
            }
            _ => false,
        }
    }

    fn is_below_by_parts(&mut self, sub: Ty, left: &TyKind, sup: Ty, right: &TyKind) -> bool {
        if let TyKind::Union(parts) = right {
            if parts.iter().any(|&part| self.is_subtype(sub, part)) {
                return true;
            }
            if sub == Ty::BOOL {
                let values = [true, false].map(|value| self.literal(Literal::Bool(value)));
                return values.into_iter().all(|value| self.is_subtype(value, sup));
            }
        }
        let TyKind::Intersection(parts) = left else { return false };
        if parts.iter().any(|&part| self.is_subtype(part, sup)) {
            return true;
        }
        // Splitting on bounds takes a case for each path through them. The types on the way matter
        // only if `sup` or an assumption may name them.
        let concrete = self.concrete_bound(sub);
        if concrete != sub {
            let is_below = self.is_subtype(concrete, sup);
            if is_below || !self.assumptions.has_relations() && !self.is_partly_abstract(sup) {
                return is_below;
            }
        }
        self.is_below_by_cases(parts, sup)
    }

    /// Splits an intersection on its first union: `(A | B) & C` is `(A & C) | (B & C)`. The union
    /// may also be a part's bound.
    fn is_below_by_cases(&mut self, parts: &[Ty], sup: Ty) -> bool {
        for (index, &part) in parts.iter().enumerate() {
            let bound = self.upper_bound(part);
            let TyKind::Union(choices) = self.kind(bound).clone() else { continue };
            let is_abstract = bound != self.reduce(part);
            // An abstract part stays in each case, so it must not be split a second time.
            if is_abstract && choices.iter().any(|choice| self.is_within(parts, *choice)) {
                continue;
            }
            let rest = parts.iter().enumerate().filter(|&(other, _)| is_abstract || other != index);
            let rest = self.intersection(rest.map(|(_, &part)| part));
            return choices.iter().all(|&choice| {
                let case = self.intersection([rest, choice]);
                self.is_subtype(case, sup)
                    || !self.kind(sup).is_abstract() && self.is_disjoint(rest, choice)
            });
        }
        false
    }

    /// Whether the intersection of `parts` already says all that `ty` does.
    pub(crate) fn is_within(&self, parts: &[Ty], ty: Ty) -> bool {
        match self.kind(ty) {
            TyKind::Intersection(inner) => inner.iter().all(|part| parts.contains(part)),
            _ => parts.contains(&ty),
        }
    }

    fn is_below_by_bounds(&mut self, sub: Ty, sup: Ty) -> bool {
        let above = match self.kind(sub).is_abstract() {
            true => vec![self.upper_bound(sub)],
            false => self.assumed_bounds(sub, Variance::Covariant),
        };
        if above.into_iter().any(|bound| self.is_subtype(bound, sup)) {
            return true;
        }
        let below = match self.kind(sup).is_abstract() {
            true => vec![self.lower_bound(sup)],
            false => self.assumed_bounds(sup, Variance::Contravariant),
        };
        below.into_iter().any(|bound| self.is_subtype(sub, bound))
            || self.is_below_by_fact(sub, sup)
    }

    /// An assumption such as `Int <: A | B` is no type's bound, so it must be tried everywhere.
    fn is_below_by_fact(&mut self, sub: Ty, sup: Ty) -> bool {
        self.assumptions.relations().into_iter().any(|fact| {
            matches!(fact, Fact::Below(lower, upper)
                if !self.kind(lower).is_abstract()
                    && !self.kind(upper).is_abstract()
                    && self.is_subtype(sub, lower)
                    && self.is_subtype(upper, sup))
        })
    }

    fn arguments_fit(&mut self, class: ClassId, given: &[Ty], wanted: &[Ty]) -> bool {
        let pairs = given.iter().zip(wanted).zip(self.variances(class));
        pairs.into_iter().all(|((&given, &wanted), variance)| self.fits(variance, given, wanted))
    }

    /// Whether `given` may stand for `wanted` as the argument of a parameter with this variance.
    pub(crate) fn fits(&mut self, variance: Variance, given: Ty, wanted: Ty) -> bool {
        match variance {
            Variance::Covariant => self.is_subtype(given, wanted),
            Variance::Contravariant => self.is_subtype(wanted, given),
            Variance::Invariant => self.is_equivalent(given, wanted),
        }
    }

    /// Compares two polymorphic functions, each given as its parameters and its function type.
    fn polys_fit(
        &mut self,
        (given_params, given): (&[ParamId], Ty),
        (wanted_params, wanted): (&[ParamId], Ty),
    ) -> bool {
        if given_params.len() != wanted_params.len() {
            return false;
        }
        // The parameters may be in scope where this is asked, with assumptions that must not bear
        // on it.
        let mut left = Substitution::default();
        let shared = self.fresh_params(given_params, &mut left);
        let right = Substitution::new(wanted_params, &self.param_types(&shared));
        let bounds_agree = shared.iter().zip(wanted_params).all(|(&param, &other)| {
            let lower = self.substitute(self.params[other].lower, &right);
            let upper = self.substitute(self.params[other].upper, &right);
            self.is_equivalent(self.params[param].lower, lower)
                && self.is_equivalent(self.params[param].upper, upper)
        });
        let given = self.substitute(given, &left);
        let wanted = self.substitute(wanted, &right);
        bounds_agree && self.is_subtype(given, wanted)
    }

    /// Whether two unreduced types are one computation on equivalent arguments.
    pub(crate) fn is_same_computation(&mut self, a: Ty, b: Ty) -> bool {
        let left = self.kind(a).clone();
        let right = self.kind(b).clone();
        let is_same_head = match (&left, &right) {
            (TyKind::Alias(first, _), TyKind::Alias(second, _)) => first == second,
            (TyKind::Match(first, _), TyKind::Match(second, _)) => first == second,
            (TyKind::Operator(first, ..), TyKind::Operator(second, ..)) => first == second,
            _ => a == b,
        };
        is_same_head && left.children().zip(right.children()).all(|(a, b)| self.is_equivalent(a, b))
    }

    /// Two match types that were written apart are related if they match alike, and their results
    /// are related.
    fn cases_fit(&mut self, ids: (MatchId, MatchId), sub: Ty, sup: Ty) -> bool {
        // Each opening makes new binders, so a recursive pair would never repeat its question.
        if self.queries.comparing.contains(&ids) {
            return false;
        }
        let Some(((scrutinee, cases), (other_scrutinee, others))) =
            self.open_match(sub).zip(self.open_match(sup))
        else {
            return false;
        };
        self.queries.comparing.push(ids);
        let fits = cases.len() == others.len()
            && self.is_equivalent(scrutinee, other_scrutinee)
            && cases.iter().zip(&others).all(|(case, other)| {
                let renaming = Substitution::new(&other.binders, &self.param_types(&case.binders));
                let pattern = self.substitute(other.pattern, &renaming);
                let body = self.substitute(other.body, &renaming);
                self.is_equivalent(case.pattern, pattern) && self.is_subtype(case.body, body)
            });
        self.queries.comparing.pop();
        fits
    }

    /// The cases of `sup` may owe their place below its bound to their patterns, which a `match` on
    /// a value does not prove. So the values of `sub` must meet that bound for a reason of their
    /// own.
    fn keeps_stated_bound(&mut self, sub: Ty, sup: Ty) -> bool {
        let known = self.upper_bound(sub);
        let stated = self.normal(sup).bound;
        let cases = self.normal(sub).head;
        self.is_subtype(known, stated) || self.is_plainly_below(cases, stated)
    }

    /// The union, less the parts that lie below others: the type of an expression with these
    /// branches.
    pub fn join(&mut self, branches: impl IntoIterator<Item = Ty>) -> Ty {
        /// Comparing all pairs only tidies the type, so a wide union is left as it is.
        const WIDEST_TIDIED: usize = 12;
        let union = self.union(branches);
        let mut parts = self.union_parts(&union).to_vec();
        if !(2..=WIDEST_TIDIED).contains(&parts.len()) {
            return union;
        }
        for index in (0..parts.len()).rev() {
            let part = parts[index];
            if parts.iter().any(|&other| other != part && self.is_subtype(part, other)) {
                parts.remove(index);
            }
        }
        self.union(parts)
    }
}
