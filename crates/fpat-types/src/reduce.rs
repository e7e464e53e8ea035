//! Reduces match types, aliases and operators, on demand and only at the head.

use rustc_hash::FxHashMap;

use crate::alias::StoredCase;
use crate::bind::Mismatch;
use crate::context::Fact;
use crate::explain::{Blocker, Event, Outcome};
use crate::query::Relation;
use crate::{MatchId, Operator, Substitution, Ty, TyKind, Types};

/// A type that reduces no further at its head.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Normal {
    pub head: Ty,
    /// If the head is an unreduced computation, the stated bounds of the aliases that led to it.
    pub bound: Ty,
    /// The head as a reader knows it: by the alias that it is the body of, if there is one.
    pub name: Ty,
}

impl Normal {
    fn of(ty: Ty) -> Self {
        Self { head: ty, bound: Ty::OBJ, name: ty }
    }
}

impl Types {
    /// The type with its outermost computation done. One that stays unreduced comes back as it was.
    pub fn reduce(&mut self, ty: Ty) -> Ty {
        let head = self.normal(ty).head;
        if self.kind(head).is_computed() { ty } else { head }
    }

    pub(crate) fn normal(&mut self, ty: Ty) -> Normal {
        let unchanged = Normal::of(ty);
        if !self.may_reduce(ty) {
            return unchanged;
        }
        let is_open = self.has_params(ty);
        let context = self.context_for(is_open);
        if let Some(&normal) = self.queries.tables(is_open).normals.get(&(context, ty)) {
            return normal;
        }
        self.attempt(is_open, (Relation::Reduces, context, ty, ty), unchanged, |types| {
            let normal = types.in_context(context, |types| types.run(ty));
            if types.has_failed() {
                return unchanged;
            }
            types.queries.tables(is_open).normals.insert((context, ty), normal);
            normal
        })
    }

    /// What `reduce` gives if that is already known, else the type itself.
    pub(crate) fn known_reduction(&mut self, ty: Ty) -> Ty {
        let is_open = self.has_params(ty);
        let key = (self.context_for(is_open), ty);
        let head = self.queries.tables(is_open).normals.get(&key).map_or(ty, |normal| normal.head);
        if self.kind(head).is_computed() { ty } else { head }
    }

    fn may_reduce(&self, ty: Ty) -> bool {
        self.kind(ty).is_computed()
            || self.kind(ty).is_abstract() && self.assumptions.has_relations()
    }

    /// Takes steps until none is left. A recursion in tail position takes no stack.
    fn run(&mut self, mut ty: Ty) -> Normal {
        let mut bounds = Vec::new();
        // What a trace calls the current type: the alias, until one of its cases is taken.
        let mut name = ty;
        while self.may_reduce(ty) && !self.has_failed() {
            if self.kind(ty).is_computed() && self.has_error(ty) {
                return Normal::of(Ty::ERROR);
            }
            let outcome = match self.kind(ty).clone() {
                TyKind::Alias(alias, arguments) => {
                    bounds.push(self.alias_bound(alias, &arguments));
                    match self.unfold(alias, &arguments) {
                        Ok(body) if matches!(self.kind(body), TyKind::Match(..)) => {
                            ty = body;
                            continue;
                        }
                        Ok(body) => Outcome::Unfolded(body),
                        Err(blocker) => Outcome::Blocked(blocker),
                    }
                }
                TyKind::Match(id, arguments) => self.choose_case(id, &arguments),
                TyKind::Operator(operator, left, right) => self.fold(operator, left, right),
                _ => Outcome::Blocked(Blocker::Abstract),
            };
            let outcome = match outcome {
                Outcome::Blocked(_) => self.assumed_value(ty).map_or(outcome, Outcome::Assumed),
                _ => outcome,
            };
            let has_failed = self.has_failed();
            if let Some(events) = self.queries.events.as_mut().filter(|_| !has_failed) {
                events.push(Event { subject: name, outcome });
            }
            let Some(next) = outcome.result() else { break };
            ty = next;
            name = next;
        }
        let bound = if self.kind(ty).is_computed() { self.intersection(bounds) } else { Ty::OBJ };
        Normal { head: ty, bound, name }
    }

    fn assumed_value(&mut self, head: Ty) -> Option<Ty> {
        self.assumptions.relations().into_iter().find_map(|fact| match fact {
            Fact::Becomes(from, to) if self.is_same_computation(from, head) => Some(to),
            _ => None,
        })
    }

    fn fold(&mut self, operator: Operator, left: Ty, right: Ty) -> Outcome {
        let left = self.reduce(left);
        let right = self.reduce(right);
        if left == Ty::ERROR || right == Ty::ERROR {
            return Outcome::Unfolded(Ty::ERROR);
        }
        let Some(a) = self.as_literal(left) else {
            return Outcome::Blocked(Blocker::NotLiteral(left));
        };
        let Some(b) = self.as_literal(right) else {
            return Outcome::Blocked(Blocker::NotLiteral(right));
        };
        match operator.fold(&a, &b) {
            Ok(Some(value)) => {
                Outcome::Folded { operator, left, right, result: self.literal(value) }
            }
            Ok(None) => {
                let culprit = if self.is_subtype(left, Ty::INT) { right } else { left };
                Outcome::Blocked(Blocker::NotLiteral(culprit))
            }
            Err(failure) => {
                self.fail(failure);
                Outcome::Blocked(Blocker::Abstract)
            }
        }
    }

    fn choose_case(&mut self, id: MatchId, arguments: &[Ty]) -> Outcome {
        let definition = self.matches[id].clone();
        let mut substitution = Substitution::new(&definition.params, arguments);
        let written = self.substitute(definition.scrutinee, &substitution);
        let scrutinee = self.reduce(written);
        if scrutinee == Ty::ERROR {
            return Outcome::Unfolded(Ty::ERROR);
        }
        // Arguments are passed unreduced. Passing on those that have been reduced keeps
        // `N - 1 - 1 - 1` from piling up.
        for (&param, &argument) in definition.params.iter().zip(arguments) {
            substitution.insert(param, self.known_reduction(argument));
        }
        // A type that shares no value with itself has none.
        if self.is_disjoint(scrutinee, scrutinee) {
            return Outcome::Blocked(Blocker::Empty(scrutinee));
        }
        let mut cases = definition.cases.iter();
        cases
            .find_map(|case| self.try_case(scrutinee, case, &mut substitution))
            .unwrap_or(Outcome::Blocked(Blocker::NoCase(scrutinee)))
    }

    /// Takes the case or blocks at it. `None` if it is skipped.
    fn try_case(
        &mut self,
        scrutinee: Ty,
        case: &StoredCase,
        substitution: &mut Substitution,
    ) -> Option<Outcome> {
        let binders = case.written.binders.iter().copied().zip(case.unknowns.iter().copied());
        for (binder, unknown) in binders.clone() {
            substitution.insert(binder, self.param(unknown));
        }
        let pattern = self.substitute(case.written.pattern, substitution);
        let found = match self.bind(scrutinee, pattern, &case.unknowns) {
            Ok(found) => found,
            Err(Mismatch::NotBelow) if self.may_skip(scrutinee, pattern) => return None,
            Err(Mismatch::NotBelow) => {
                return Some(Outcome::Blocked(Blocker::Overlap { scrutinee, pattern }));
            }
            Err(Mismatch::Unbound(binder)) => {
                return Some(Outcome::Blocked(Blocker::Unbound { scrutinee, pattern, binder }));
            }
        };
        for (binder, unknown) in binders {
            if let Some(value) = found.get(unknown) {
                substitution.insert(binder, value);
            }
        }
        if let Err(blocker) = self.check_binders(&case.written.binders, substitution) {
            return Some(Outcome::Blocked(blocker));
        }
        self.burn_fuel();
        Some(Outcome::Taken { pattern, result: self.substitute(case.written.body, substitution) })
    }

    /// Whether no substitution can make the case fit. Disjointness alone shows that only if a
    /// variable proves that the scrutinee keeps a value.
    fn may_skip(&mut self, scrutinee: Ty, pattern: Ty) -> bool {
        self.separates(Relation::Apart, scrutinee, pattern)
            && self.is_never_below(scrutinee, pattern)
            || self.has_params(scrutinee)
                && self.has_variable(scrutinee)
                && self.is_disjoint(scrutinee, pattern)
    }

    /// The type with every computation done that can be, at any depth; or the type as it is, if
    /// that fails.
    pub fn simplify(&mut self, ty: Ty) -> Ty {
        if !self.has_computation(ty) {
            return ty;
        }
        let is_open = self.has_params(ty);
        let question = (Relation::Simplifies, self.context_for(is_open), ty, ty);
        self.attempt(is_open, question, ty, |types| {
            let simple = types.simplify_shared(ty, &mut FxHashMap::default());
            if types.has_failed() { ty } else { simple }
        })
    }

    fn simplify_shared(&mut self, ty: Ty, done: &mut FxHashMap<Ty, Ty>) -> Ty {
        if !self.has_computation(ty) {
            return ty;
        }
        if let Some(&simple) = done.get(&ty) {
            return simple;
        }
        // A type that unfolds to contain itself stays folded there.
        done.insert(ty, ty);
        let head = self.reduce(ty);
        let simple = self.nested(ty, |types| {
            types.map_children(head, |types, child| types.simplify_shared(child, done))
        });
        done.insert(ty, simple);
        simple
    }
}
