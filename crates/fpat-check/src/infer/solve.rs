//! Chooses a type for each unknown from what has been learnt of it.

use fpat_syntax::ast::Relation;
use fpat_types::{ParamId, Substitution, Ty, TyKind, Types, Variance};

use super::relate::Evidence;
use super::{Facts, Inference, LARGEST_WALK};
use crate::constraints::Constraint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Widening {
    Usual,
    /// Literals, exact classes and enum cases are kept.
    None,
}

impl Inference {
    /// `formal` as far as it is known, to guide the checking of an argument.
    pub fn hint(&self, types: &mut Types, formal: Ty) -> Ty {
        let guesses = self.facts.iter().zip(&self.unknowns).map(|(facts, &unknown)| {
            let closed = |bound: Ty, trivial| {
                Some(bound).filter(|&ty| ty != trivial && !self.is_open(types, ty))
            };
            let above = facts.hoped.upper.first().or(facts.needed.upper.first()).copied();
            let below = closed(facts.floor, Ty::NOTHING).or(facts.needed.lower.first().copied());
            let near =
                above.or(below.filter(|&ty| ty != Ty::NOTHING)).or(closed(facts.ceiling, Ty::OBJ));
            // Where the argument must match exactly, a mere bound would be taken for the type
            // itself.
            let near = near.filter(|_| is_only_covariant(types, formal, unknown));
            facts
                .fixed
                .or(facts.needed.equal)
                .or(facts.hoped.equal)
                .or(near)
                .unwrap_or(self.hole.ty)
        });
        let guesses: Vec<_> = guesses.collect();
        types.instantiate(formal, &self.unknowns, &guesses)
    }

    /// The type arguments, in the order of the callee's type parameters.
    pub fn solve(&mut self, types: &mut Types, widening: Widening) -> Vec<Ty> {
        self.propagate_bounds(types);
        let mut solution = Vec::new();
        let mut earlier = Substitution::default();
        for (index, facts) in self.facts.iter().enumerate() {
            let chosen = facts
                .fixed
                .or_else(|| self.choose(types, index, &earlier, widening))
                .unwrap_or(Ty::NOTHING);
            solution.push(chosen);
            earlier.insert(self.unknowns[index], chosen);
        }
        solution
    }

    /// Lets one side of a `where` clause decide the unknowns on the other, if the arguments say
    /// nothing of them.
    pub(super) fn follow(&mut self, types: &mut Types, constraint: Constraint) {
        let left = self.open(types, constraint.left);
        let right = self.open(types, constraint.right);
        let backwards = (constraint.relation == Relation::Equal).then_some((right, left));
        for (source, target) in [(left, right)].into_iter().chain(backwards) {
            let is_known = |&index: &usize| self.has_evidence(index);
            let is_source_known = self.unknowns_in(types, source).iter().all(is_known);
            let is_target_unknown = !self.unknowns_in(types, target).iter().any(is_known);
            if is_source_known && is_target_unknown {
                let solution = self.solve(types, Widening::Usual);
                let source = types.instantiate(source, &self.unknowns, &solution);
                self.accept(types, target, source, Evidence::Exact);
            }
        }
    }

    /// The indices of the unknowns in `ty`.
    pub(super) fn unknowns_in(&self, types: &Types, ty: Ty) -> Vec<usize> {
        (0..self.unknowns.len())
            .filter(|&index| types.mentions(ty, &self.unknowns[index..=index]))
            .collect()
    }

    pub(super) fn has_evidence(&self, index: usize) -> bool {
        let facts = &self.facts[index];
        facts.fixed.or(facts.needed.equal).is_some()
            || !facts.values.is_empty()
            || !facts.needed.lower.is_empty()
    }

    pub(super) fn has_evidence_or_hope(&self, index: usize) -> bool {
        let hoped = &self.facts[index].hoped;
        self.has_evidence(index) || hoped.equal.is_some() || !hoped.lower.is_empty()
    }

    /// The unsettled unknowns that a value of type `formal` may take in, as a function or a
    /// comparator does.
    pub(super) fn consumed_by(&self, types: &Types, formal: Ty) -> Vec<usize> {
        let is_settled =
            |facts: &Facts| facts.fixed.or(facts.needed.equal).or(facts.hoped.equal).is_some();
        (0..self.facts.len())
            .filter(|&index| {
                !is_settled(&self.facts[index])
                    && !is_only_covariant(types, formal, self.unknowns[index])
            })
            .collect()
    }

    /// Settles an unknown that the parameters of a lambda depend on. Says whether it was still
    /// open.
    pub(super) fn fix(&mut self, types: &mut Types, index: usize) -> bool {
        if self.facts[index].fixed.is_some() {
            return false;
        }
        self.propagate_bounds(types);
        let ceiling = Some(self.facts[index].ceiling)
            .filter(|&ty| !self.is_open(types, ty))
            .unwrap_or(Ty::OBJ);
        let mut chosen = self.choose_alone(types, index).unwrap_or(ceiling);
        self.facts[index].started_empty = is_empty_start(types, chosen);
        if self.facts[index].needed.equal.is_none() && self.facts[index].started_empty {
            chosen = self
                .hoped_ceiling(types, index)
                .filter(|&hoped| types.is_subtype(chosen, hoped))
                .unwrap_or(chosen);
        }
        self.facts[index].fixed = Some(chosen);
        true
    }

    /// Widens a fixed unknown that a lambda's result has outgrown: if it started empty or narrowed,
    /// if the old and the new type have an ancestor other than `Obj`, or if the context hopes for a
    /// type that holds both. Says whether it did.
    pub(super) fn loosen(&mut self, types: &mut Types, index: usize) -> bool {
        let Some((fixed, wider)) = self.facts[index].fixed.zip(self.choose_alone(types, index))
        else {
            return false;
        };
        if types.has_error(wider) || types.is_subtype(wider, fixed) {
            return false;
        }
        let hoped =
            self.hoped_ceiling(types, index).filter(|&hoped| types.is_subtype(wider, hoped));
        let was_narrowed = matches!(types.kind(fixed), TyKind::Intersection(_));
        let may_grow =
            self.facts[index].started_empty || was_narrowed || adds_relatives(types, fixed, wider);
        let Some(wider) = hoped.or(may_grow.then_some(wider)) else { return false };
        self.facts[index].fixed = Some(wider);
        true
    }

    /// The type that the context hopes for, if it is complete and within the declared bound.
    fn hoped_ceiling(&self, types: &mut Types, index: usize) -> Option<Ty> {
        let facts = &self.facts[index];
        let hoped = facts.hoped.equal.or(facts.hoped.upper.first().copied())?;
        let is_allowed =
            !self.is_open(types, facts.ceiling) && types.is_subtype(hoped, facts.ceiling);
        (is_allowed && !self.hole.is_in(types, hoped)).then_some(hoped)
    }

    /// What is below an unknown is below its bound, which may say something of other unknowns.
    fn propagate_bounds(&mut self, types: &mut Types) {
        for index in (0..self.facts.len()).rev() {
            if !self.is_open(types, self.facts[index].ceiling) {
                continue;
            }
            let facts = self.facts[index].clone();
            for &value in &facts.values {
                self.accept(types, facts.ceiling, value, Evidence::Value);
            }
            for &lower in facts.needed.lower.iter().chain(&facts.needed.equal) {
                self.accept(types, facts.ceiling, lower, Evidence::Exact);
            }
        }
    }

    fn choose_alone(&self, types: &mut Types, index: usize) -> Option<Ty> {
        self.choose(types, index, &Substitution::default(), Widening::Usual)
    }

    /// The best type for one unknown, given the solutions of some earlier ones; none if nothing is
    /// known of it.
    fn choose(
        &self,
        types: &mut Types,
        index: usize,
        earlier: &Substitution,
        widening: Widening,
    ) -> Option<Ty> {
        let facts = &self.facts[index];
        if facts.needed.equal.is_some() {
            return facts.needed.equal;
        }
        let [floor, ceiling] =
            [(facts.floor, Ty::NOTHING), (facts.ceiling, Ty::OBJ)].map(|(bound, trivial)| {
                Some(types.substitute(bound, earlier))
                    .filter(|&ty| !self.is_open(types, ty))
                    .unwrap_or(trivial)
            });
        let is_allowed = |types: &mut Types, ty: Ty| {
            let mut uppers = facts.needed.upper.iter().chain([&ceiling]);
            !self.hole.is_in(types, ty)
                && types.is_subtype(floor, ty)
                && uppers.all(|&upper| types.is_subtype(ty, upper))
        };
        let least = self.least_above(types, index, floor, ceiling, widening);
        // A hope that the arguments break is still followed where it is strict, so that the
        // argument gets the blame.
        if let Some(hoped) = facts.hoped.equal.filter(|&hoped| is_allowed(types, hoped))
            && (self.is_strict || least.is_none_or(|least| types.is_subtype(least, hoped)))
        {
            return Some(hoped);
        }
        if let Some(likely) = facts.likely.filter(|&likely| is_allowed(types, likely))
            && least.is_none_or(|least| types.is_subtype(least, likely))
        {
            return Some(likely);
        }
        let mut hoped = facts.hoped.upper.iter().copied();
        // `Nil` says nothing of its items, so what takes them in decides, unless the context needs
        // less.
        let taken = (!facts.needed.upper.is_empty())
            .then(|| types.intersection(facts.needed.upper.iter().copied().chain([ceiling])));
        let fits =
            |types: &mut Types, taken| hoped.clone().all(|hoped| types.is_subtype(taken, hoped));
        match least {
            Some(Ty::NOTHING) if taken.is_some_and(|taken| fits(types, taken)) => taken,
            Some(least) if self.is_strict => Some(
                hoped
                    .find(|&hoped| !types.is_subtype(least, hoped) && is_allowed(types, hoped))
                    .unwrap_or(least),
            ),
            Some(least) => Some(least),
            None => taken.or_else(|| hoped.find(|&hoped| is_allowed(types, hoped))),
        }
    }

    /// The union of all that must be below an unknown, widened as far as what must be above it
    /// allows.
    fn least_above(
        &self,
        types: &mut Types,
        index: usize,
        floor: Ty,
        ceiling: Ty,
        widening: Widening,
    ) -> Option<Ty> {
        let facts = &self.facts[index];
        let mut parts = lower_limits(types, facts);
        parts.extend(Some(floor).filter(|&floor| floor != Ty::NOTHING));
        parts.extend(facts.hoped.lower.iter().filter(|&&hoped| {
            !self.hole.is_in(types, hoped)
                && facts.needed.upper.iter().all(|&upper| types.is_subtype(hoped, upper))
        }));
        if parts.is_empty() && facts.values.is_empty() {
            return None;
        }
        let settled = types.join(parts.iter().copied());
        for &value in &facts.values {
            if types.is_subtype(value, settled) && value != Ty::ERROR {
                continue;
            }
            // An empty collection that is not what a lambda says it takes is checked again, as one
            // that is.
            if is_empty_start(types, value)
                && facts.needed.upper.iter().any(|&upper| !types.is_subtype(value, upper))
            {
                continue;
            }
            let mut widened = if widening == Widening::Usual {
                types.widen_for_bound(value, ceiling)
            } else {
                value
            };
            let hoped = facts.hoped.upper.iter().chain(&facts.hoped.equal).chain(&facts.likely);
            for &limit in facts.needed.upper.iter().chain(hoped) {
                widened = self.hole.widened_within(types, value, widened, limit);
            }
            parts.push(widened);
        }
        Some(types.join(parts))
    }
}

/// What the arguments need to be below an unknown. An index of a fixed shape is never a union, so
/// one with gaps yields to a fuller one, and its argument is checked again.
fn lower_limits(types: &mut Types, facts: &Facts) -> Vec<Ty> {
    let mut limits = facts.needed.lower.clone();
    let Some(&fullest) = facts.partial.iter().max_by_key(|&&ty| types.size(ty)) else {
        return limits;
    };
    let all = types.join(limits.iter().copied());
    if matches!(types.kind(all), TyKind::Union(_)) {
        limits.retain(|limit| *limit != Ty::NOTHING && !facts.partial.contains(limit));
        if limits.is_empty() {
            limits.push(fullest);
        }
    }
    limits
}

/// Whether `wider` adds to `ty` only relatives of its class, rather than other type arguments or
/// strangers.
fn adds_relatives(types: &mut Types, ty: Ty, wider: Ty) -> bool {
    types.erasure(wider) != types.erasure(ty)
        && types.member_bases(wider).iter().any(|&base| base != Ty::OBJ)
}

/// Whether `unknown` stands in `ty` only as the argument of covariant parameters, if at all.
fn is_only_covariant(types: &Types, ty: Ty, unknown: ParamId) -> bool {
    match types.kind(ty) {
        _ if !types.mentions(ty, &[unknown]) => true,
        _ if types.size(ty) > LARGEST_WALK => false,
        TyKind::Class(class, arguments) => {
            types.classes[*class].params.iter().zip(arguments).all(|(&param, &argument)| {
                let is_covariant = types.params[param].variance == Variance::Covariant;
                if is_covariant {
                    is_only_covariant(types, argument, unknown)
                } else {
                    !types.mentions(argument, &[unknown])
                }
            })
        }
        TyKind::Union(parts) => parts.iter().all(|&part| is_only_covariant(types, part, unknown)),
        kind => matches!(kind, TyKind::Param(_)),
    }
}

/// Whether a type looks like that of `Nil`, `None` or `null`, or of a value that holds one.
pub(super) fn is_empty_start(types: &Types, ty: Ty) -> bool {
    holds_part(types, ty, &|part| part == Ty::NOTHING || part == Ty::NULL)
}

/// Whether the type, or an argument of a class in it, passes the test.
pub(super) fn holds_part(types: &Types, ty: Ty, test: &dyn Fn(Ty) -> bool) -> bool {
    match types.kind(ty) {
        _ if test(ty) => true,
        TyKind::Class(_, arguments) | TyKind::Exact(_, arguments) => {
            types.size(ty) <= LARGEST_WALK
                && arguments.iter().any(|&argument| holds_part(types, argument, test))
        }
        _ => false,
    }
}
