//! Single tests, settled at once where the term or its type allows.

use super::{Impossible, Translator};
use crate::store::{CondId, SetId, Subject, Term, TermId};
use crate::{Constant, Relation, Scalar, Set, Type};

impl Translator<'_> {
    /// When the term's value, or its tag if `scalar` is `None`, is in the set.
    pub(super) fn test(
        &mut self,
        scalar: Option<Scalar>,
        term: TermId,
        set: &Set,
        of: Option<Type>,
    ) -> CondId {
        if let Some((cond, yes, no)) = self.enter_choice(term) {
            let [yes, no] = [yes, no].map(|term| self.test(scalar, term, set, of));
            self.nesting -= 1;
            return self.store.branch(cond, yes, no);
        }
        let known = match (self.store.term(term), scalar) {
            (Term::Stuck, _) => return self.stuck(),
            (&Term::Construct(tag, _), None) => Some(tag),
            (Term::Constant(constant), None) => Some(self.host.scalar_tag(constant.scalar())),
            (Term::Constant(constant), Some(_)) => self.store.key(&constant.clone()),
            _ => {
                let possible = self.possible(scalar, term, of);
                // No value can stand here, so none passes the tests that lead here.
                if scalar.is_none()
                    && self.store.set(possible).is_empty()
                    && self.takes_assumptions()
                {
                    self.impossible.push(Impossible { cond: CondId::TRUE, hides: false });
                }
                let subject =
                    scalar.map_or(Subject::Tag(term), |scalar| Subject::Value(scalar, term));
                return self.store.test(subject, set, possible);
            }
        };
        if known.is_some_and(|key| set.contains(key)) { CondId::TRUE } else { CondId::FALSE }
    }

    /// When the term is of this kind, and its value is in the set.
    pub(super) fn scalar_in(
        &mut self,
        scalar: Scalar,
        term: TermId,
        set: &Set,
        of: Type,
    ) -> CondId {
        let is_of_kind = self.test(None, term, &Set::one(self.host.scalar_tag(scalar)), Some(of));
        self.under(is_of_kind, |this| this.test(Some(scalar), term, set, Some(of)))
    }

    pub(super) fn literal(&mut self, term: TermId, value: &Constant, of: Type) -> CondId {
        let Some(key) = self.store.key(value) else { return CondId::FALSE };
        self.scalar_in(value.scalar(), term, &Set::one(key), of)
    }

    pub(super) fn is_true(&mut self, term: TermId) -> CondId {
        self.test(Some(Scalar::Bool), term, &Set::one(1), None)
    }

    /// A comparison with a constant is an interval test, which joins the other tests of that value.
    pub(super) fn compare(
        &mut self,
        relation: Relation,
        scalar: Scalar,
        left: TermId,
        right: TermId,
    ) -> CondId {
        // The signs of `left - right` for which the relation holds.
        let (low, high) = match relation {
            Relation::Less => (-1, -1),
            Relation::LessOrEqual => (-1, 0),
            Relation::Equal => (0, 0),
            Relation::GreaterOrEqual => (0, 1),
            Relation::Greater => (1, 1),
        };
        let rank = |term| (self.store.constant(term).is_some(), term);
        // A constant goes to the right, and `a < b` and `b > a` become one test.
        let (left, right, low, high) = if rank(left) <= rank(right) {
            (left, right, low, high)
        } else {
            (right, left, -high, -low)
        };
        if let Some(bound) =
            self.store.constant(right).cloned().and_then(|bound| self.store.key(&bound))
        {
            let first = if low < 0 { Some(i64::MIN) } else { bound.checked_add(low) };
            let last = if high > 0 { Some(i64::MAX) } else { bound.checked_add(high) };
            let set =
                first.zip(last).map(|(first, last)| Set::between(first, last)).unwrap_or_default();
            return self.test(Some(scalar), left, &set, None);
        }
        if left == TermId::STUCK {
            return self.stuck();
        }
        let possible =
            self.store.add_set(if left == right { Set::one(0) } else { Set::between(-1, 1) });
        self.store.test(Subject::Order(scalar, left, right), &Set::between(low, high), possible)
    }

    fn possible(&mut self, scalar: Option<Scalar>, term: TermId, of: Option<Type>) -> SetId {
        let mut possible = self.domain(of, scalar);
        // A body knows its parameters only by their declared types, while the argument may have a
        // narrower one.
        if !self.opened.is_empty() {
            let own = self.type_of(term);
            let own = self.domain(own, scalar);
            let range = self.ranges.get(&term).copied().filter(|_| scalar == Some(Scalar::Int));
            for other in std::iter::once(own).chain(range) {
                if other != possible {
                    possible = self
                        .store
                        .add_set(self.store.set(possible).intersection(self.store.set(other)));
                }
            }
        }
        possible
    }

    pub(super) fn type_of(&mut self, term: TermId) -> Option<Type> {
        if let Some(&known) = self.types.get(&term) {
            return known;
        }
        let ty = match *self.store.term(term) {
            Term::Field(object, field) => {
                let object = self.type_of(object);
                self.host.field_type(object, field)
            }
            Term::Call { function, .. } => self.host.result_type(function),
            _ => None,
        };
        self.types.insert(term, ty);
        ty
    }

    fn domain(&mut self, ty: Option<Type>, scalar: Option<Scalar>) -> SetId {
        if let Some(&known) = self.domains.get(&(ty, scalar)) {
            return known;
        }
        let set = match scalar {
            None => ty.map_or_else(Set::all, |ty| self.host.tags(ty)),
            Some(scalar) => match (ty.and_then(|ty| self.host.literals(ty, scalar)), scalar) {
                (Some(literals), _) => literals
                    .iter()
                    .filter_map(|literal| self.store.key(literal))
                    .map(|key| (key, key))
                    .collect(),
                (None, Scalar::Bool) => Set::between(0, 1),
                (None, Scalar::Char) => [(0, 0xD7FF), (0xE000, 0x10_FFFF)].into_iter().collect(),
                (None, _) => Set::all(),
            },
        };
        let set = self.store.add_set(set);
        self.domains.insert((ty, scalar), set);
        set
    }
}
