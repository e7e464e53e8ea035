//! Inclusion and emptiness of value sets, among the values of a type.
//!
//! The type is taken apart into its members, and each is judged alone. So on a `Sub?`, `Base(1)` is
//! within `_: Sub`; and on `(Int, Int) | (Bool, Bool)`, `(_: Int, _)` is within `(_, _: Int)`.

use fpat_types::{Erased, Ty, Types};
use rustc_hash::FxHashMap;

use super::bound::{Bound, Bounds, Member};
use super::value_set::{ValueSet, is_within, narrower};

/// One question. Several members may have one bound for a field, so answers are kept, by the bound
/// and the address of the set.
struct Comparison<'t> {
    bounds: Bounds<'t>,
    /// By the wider set, whose place tells what it is compared with.
    subsets: FxHashMap<(Bound, *const ValueSet), bool>,
    empties: FxHashMap<(Bound, *const ValueSet), bool>,
}

impl ValueSet {
    /// Whether `other` accepts all the values of `ty` that this one does.
    pub fn is_subset(&self, types: &Types, ty: Ty, other: &Self) -> bool {
        *other == Self::Any
            || self == other
            || Comparison::new(types).is_subset(Bound::of(ty), self, other)
    }

    /// Whether it accepts no value of `ty`. A set that tests nothing is never found empty.
    pub(super) fn is_empty(&self, types: &Types, ty: Ty) -> bool {
        *self != Self::Any && Comparison::new(types).is_empty(Bound::of(ty), self)
    }

    /// The class of the member's values that pass its outermost test, if any do.
    fn class_within(&self, types: &Types, member: &Member) -> Option<Erased> {
        let tested = match self {
            Self::Any => return Some(member.class),
            Self::Literal(own) if member.literal.as_ref().is_some_and(|only| only != own) => {
                return None;
            }
            Self::Literal(literal) => Erased { class: literal.class(), is_exact: false },
            Self::Class(tested, _) => *tested,
        };
        narrower(types, tested, member.class)
    }
}

impl<'t> Comparison<'t> {
    fn new(types: &'t Types) -> Self {
        Self {
            bounds: Bounds::new(types),
            subsets: FxHashMap::default(),
            empties: FxHashMap::default(),
        }
    }

    fn is_subset(&mut self, bound: Bound, set: &ValueSet, other: &ValueSet) -> bool {
        let members = self.bounds.members(bound);
        members
            .iter()
            .all(|member| self.is_subset_in(member, set, other) || self.is_empty_in(member, set))
    }

    fn is_subset_in(&mut self, member: &Member, set: &ValueSet, other: &ValueSet) -> bool {
        let types = self.bounds.types;
        let Some(own) = set.class_within(types, member) else { return true };
        match other {
            ValueSet::Any => true,
            ValueSet::Literal(literal) => set == other || member.literal.as_ref() == Some(literal),
            ValueSet::Class(tested, fields) => {
                is_within(types, own, *tested)
                    && fields.iter().all(|(field, wider)| {
                        let bound = self.bounds.field(member, own.class, *field);
                        let key = (bound, std::ptr::from_ref(wider));
                        let known = self.subsets.get(&key).copied();
                        let answer = known
                            .unwrap_or_else(|| self.is_subset(bound, set.field(*field), wider));
                        *self.subsets.entry(key).or_insert(answer)
                    })
            }
        }
    }

    fn is_empty(&mut self, bound: Bound, set: &ValueSet) -> bool {
        self.bounds.members(bound).iter().all(|member| self.is_empty_in(member, set))
    }

    fn is_empty_in(&mut self, member: &Member, set: &ValueSet) -> bool {
        let Some(own) = set.class_within(self.bounds.types, member) else { return true };
        set.fields().iter().any(|(field, inner)| {
            let bound = self.bounds.field(member, own.class, *field);
            let key = (bound, std::ptr::from_ref(inner));
            let known = self.empties.get(&key).copied();
            let answer = known.unwrap_or_else(|| self.is_empty(bound, inner));
            *self.empties.entry(key).or_insert(answer)
        })
    }
}
