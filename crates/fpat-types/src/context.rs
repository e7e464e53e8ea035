//! What may be assumed at a point in a program.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Ty, TyKind, Types, Variance, Walk};

/// A set of assumptions. Equal handles are equal sets, which is what lets answers be cached by
/// context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    relations: Chain,
    variables: Chain,
}

impl Context {
    pub const EMPTY: Self = Self { relations: Chain(0), variables: Chain(0) };

    /// Just what it assumes about types.
    pub fn without_variables(self) -> Self {
        Self { relations: self.relations, ..Self::EMPTY }
    }
}

/// A hash-consed list of facts: 0 is the empty one, and any other is one more than the index of its
/// first link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Chain(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Below(Ty, Ty),
    /// An abstract type, in reduced form, reduces further to one that is not.
    Becomes(Ty, Ty),
    HasVariable(Ty),
}

#[derive(Debug, Default)]
pub(crate) struct Assumptions {
    links: IndexSet<(Fact, Chain), FxBuildHasher>,
    current: Context,
}

/// How far back to look for a variable of the same type, so that most variables leave the context
/// as it is.
const RECENT_VARIABLES: usize = 32;

impl Assumptions {
    fn facts(&self, mut chain: Chain) -> impl Iterator<Item = Fact> {
        std::iter::from_fn(move || {
            let (fact, rest) = self.links[chain.0.checked_sub(1)? as usize];
            chain = rest;
            Some(fact)
        })
    }

    fn add(&mut self, fact: Fact) {
        let chain = match fact {
            Fact::HasVariable(_) => &mut self.current.variables,
            _ => &mut self.current.relations,
        };
        *chain = Chain(self.links.insert_full((fact, *chain)).0 as u32 + 1);
    }

    pub fn relations(&self) -> Vec<Fact> {
        self.facts(self.current.relations).collect()
    }

    pub fn has_relations(&self) -> bool {
        self.current.relations != Chain::default()
    }
}

impl Types {
    pub fn context(&self) -> Context {
        self.assumptions.current
    }

    pub fn set_context(&mut self, context: Context) {
        self.assumptions.current = context;
    }

    /// Whether all that `context` assumes about types is assumed here, by having been built on.
    pub fn builds_on(&self, context: Context) -> bool {
        let rest = |chain: &Chain| Some(self.assumptions.links[chain.0.checked_sub(1)? as usize].1);
        std::iter::successors(Some(self.context().relations), rest)
            .any(|chain| chain == context.relations)
    }

    /// Adds a fact as it stands, unless it is there.
    pub(crate) fn assume_fact(&mut self, fact: Fact) {
        if !self.assumptions.facts(self.context().relations).any(|known| known == fact) {
            self.assumptions.add(fact);
        }
    }

    /// Notes that a variable of this type is in scope, so that the type has a value wherever the
    /// code runs.
    pub fn assume_inhabited(&mut self, ty: Ty) {
        let fact = Fact::HasVariable(ty);
        let known = self.context().variables;
        if self.has_params(ty)
            && !self.assumptions.facts(known).take(RECENT_VARIABLES).any(|other| other == fact)
        {
            self.assumptions.add(fact);
        }
    }

    pub(crate) fn has_variable(&mut self, ty: Ty) -> bool {
        let variables: Vec<_> = self.assumptions.facts(self.context().variables).collect();
        variables.into_iter().any(
            |fact| matches!(fact, Fact::HasVariable(variable) if self.is_subtype(variable, ty)),
        )
    }

    pub fn assume_subtype(&mut self, sub: Ty, sup: Ty) {
        self.assume_subtype_in(sub, sup, &mut Walk::default());
    }

    fn assume_subtype_in(&mut self, sub: Ty, sup: Ty, walk: &mut Walk<(Ty, Ty), ()>) {
        // Nothing is known of a type that is related to a faulty one, so no error may follow from
        // it.
        if let (Ty::ERROR, other) | (other, Ty::ERROR) = (sub, sup)
            && matches!(self.kind(other), TyKind::Param(_))
        {
            return self.assumptions.add(Fact::Becomes(other, Ty::ERROR));
        }
        if self.is_subtype(sub, sup) {
            return;
        }
        let sub = self.reduce(sub);
        let sup = self.reduce(sup);
        self.visit(walk, (sub, sup), (), |types, walk| {
            match (types.kind(sub).clone(), types.kind(sup).clone()) {
                (TyKind::Union(parts), _) => {
                    parts.iter().for_each(|&part| types.assume_subtype_in(part, sup, walk))
                }
                (_, TyKind::Intersection(parts)) => {
                    parts.iter().for_each(|&part| types.assume_subtype_in(sub, part, walk))
                }
                (TyKind::Class(..) | TyKind::Exact(..), TyKind::Class(class, wanted)) => {
                    let given = types.ancestor_arguments(sub, class).unwrap_or_default();
                    for ((given, wanted), variance) in
                        given.into_iter().zip(wanted).zip(types.variances(class))
                    {
                        match variance {
                            Variance::Covariant => types.assume_subtype_in(given, wanted, walk),
                            Variance::Contravariant => types.assume_subtype_in(wanted, given, walk),
                            Variance::Invariant => types.assume_equal_in(given, wanted, walk),
                        }
                    }
                }
                (TyKind::Param(param), _) => {
                    // With `B >: A`, nothing leads up from `A` to `B`, so `A` needs the fact too.
                    types.assume_subtype_in(types.params[param].lower, sup, walk);
                    types.assumptions.add(Fact::Below(sub, sup));
                }
                _ => types.assumptions.add(Fact::Below(sub, sup)),
            }
        });
    }

    pub fn assume_equal(&mut self, first: Ty, second: Ty) {
        self.assume_equal_in(first, second, &mut Walk::default());
    }

    fn assume_equal_in(&mut self, first: Ty, second: Ty, walk: &mut Walk<(Ty, Ty), ()>) {
        for (from, to) in [(first, second), (second, first)] {
            let head = self.normal(from).head;
            let value = self.normal(to).head;
            let is_circular =
                matches!(self.kind(head), TyKind::Param(param) if self.mentions(value, &[*param]));
            if self.kind(head).is_abstract() && !self.is_partly_abstract(value) && !is_circular {
                // The bounds of `from` would be lost with it.
                let lower = self.lower_bound(from);
                let upper = self.upper_bound(from);
                self.assumptions.add(Fact::Becomes(head, value));
                self.assume_subtype_in(value, upper, walk);
                self.assume_subtype_in(lower, value, walk);
                return;
            }
        }
        self.assume_subtype_in(first, second, walk);
        self.assume_subtype_in(second, first, walk);
    }
}
