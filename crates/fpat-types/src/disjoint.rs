//! Proves that two types share no value, whatever classes later modules add.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::query::Relation;
use crate::{ClassId, Extension, ParamId, Substitution, Ty, TyKind, Types, Variance, Walk};

/// A class type or an exact type, taken apart.
struct Instance {
    ty: Ty,
    class: ClassId,
    is_exact: bool,
}

impl Types {
    /// Whether no value has both types.
    pub fn is_disjoint(&mut self, a: Ty, b: Ty) -> bool {
        self.separates(Relation::Disjoint, a, b)
    }

    /// `relation` is `Disjoint` or `Apart`.
    pub(crate) fn separates(&mut self, relation: Relation, a: Ty, b: Ty) -> bool {
        match (self.kind(a), self.kind(b)) {
            (TyKind::Error, _) | (_, TyKind::Error) => return false,
            (TyKind::Nothing, _) | (_, TyKind::Nothing) => return true,
            (TyKind::Literal(_), TyKind::Literal(_)) => return a != b,
            _ => {}
        }
        if let (Some(first), Some(second)) = (self.class_of(a), self.class_of(b))
            && self.classes_are_disjoint(first, second)
        {
            return true;
        }
        self.decide(relation, a.min(b), a.max(b), |types| types.derive_disjoint(relation, a, b))
    }

    fn derive_disjoint(&mut self, relation: Relation, a: Ty, b: Ty) -> bool {
        let reduced = (self.reduce(a), self.reduce(b));
        if reduced != (a, b) {
            return self.separates(relation, reduced.0, reduced.1);
        }
        if self.is_empty(a) || self.is_empty(b) {
            return true;
        }
        for (ty, other) in [(a, b), (b, a)] {
            if let TyKind::Union(parts) = self.kind(ty).clone() {
                return parts.iter().all(|&part| self.separates(relation, part, other));
            }
        }
        for (ty, other) in [(a, b), (b, a)] {
            let above = match self.kind(ty).clone() {
                TyKind::Intersection(parts) => parts.to_vec(),
                TyKind::Poly(_, function) => vec![function],
                kind if kind.is_abstract() => vec![self.upper_bound(ty)],
                _ => continue,
            };
            if (relation == Relation::Disjoint || self.stays_inhabited(ty))
                && above.into_iter().any(|above| self.separates(relation, above, other))
            {
                return true;
            }
        }
        match (self.as_instance(a), self.as_instance(b)) {
            (Some(a), Some(b)) => self.instances_are_disjoint(relation, &a, &b),
            _ => false,
        }
    }

    /// Whether no choice of type arguments can turn this type into an empty one, which is below
    /// every pattern.
    pub(crate) fn stays_inhabited(&mut self, ty: Ty) -> bool {
        self.stays_inhabited_in(ty, &mut Walk::default())
    }

    fn stays_inhabited_in(&mut self, ty: Ty, walk: &mut Walk<Ty, bool>) -> bool {
        let ty = self.reduce(ty);
        let may_vanish = match self.kind(ty).clone() {
            TyKind::Param(param) => !self.unknowns.contains(&param),
            TyKind::Union(parts) => self.visit(walk, ty, true, |types, walk| {
                parts.iter().any(|&part| !types.stays_inhabited_in(part, walk))
            }),
            // Its parts may come to clash, as `Ref[A]` and `Ref[B]` do.
            TyKind::Intersection(_) => {
                self.is_partly_abstract(ty)
                    || self.free_params(ty).iter().any(|param| !self.unknowns.contains(param))
            }
            kind => kind.is_abstract(),
        };
        !may_vanish || self.is_inhabited(ty)
    }

    /// Whether no choice of type arguments makes `sub` a subtype of `sup`. That they are disjoint
    /// is not enough: `A` is disjoint from `Nothing`, and `Some[A]` from `Option[Nothing]`, but
    /// each is below the other type once it is empty.
    pub(crate) fn is_never_below(&mut self, sub: Ty, sup: Ty) -> bool {
        if let (Some(class), Some(other)) = (self.class_of(sub), self.class_of(sup))
            && !self.is_subclass(class, other)
        {
            return true;
        }
        self.decide(Relation::NeverBelow, sub, sup, |types| {
            types.differs_in_shape(sub, sup)
                || types.is_disjoint(sub, sup) && types.is_inhabited(sub)
        })
    }

    /// Whether the classes in the two types rule out a subtyping, at some depth.
    fn differs_in_shape(&mut self, sub: Ty, sup: Ty) -> bool {
        let reduced = (self.reduce(sub), self.reduce(sup));
        if reduced != (sub, sup) {
            return self.is_never_below(reduced.0, reduced.1);
        }
        match (self.kind(sub).clone(), self.kind(sup).clone()) {
            (TyKind::Union(parts), _) => parts.iter().any(|&part| self.is_never_below(part, sup)),
            (_, TyKind::Intersection(parts)) => {
                parts.iter().any(|&part| self.is_never_below(sub, part))
            }
            _ if self.class_of(sub).is_none() => false,
            (_, TyKind::Union(parts)) => parts.iter().all(|&part| self.is_never_below(sub, part)),
            (_, TyKind::Nothing | TyKind::Poly(..)) | (TyKind::Class(..), TyKind::Exact(..)) => {
                true
            }
            (_, TyKind::Exact(class, _)) if self.class_of(sub) != Some(class) => true,
            (_, TyKind::Class(class, wanted) | TyKind::Exact(class, wanted)) => {
                let given = self.ancestor_arguments(sub, class).unwrap_or_default();
                given.into_iter().zip(wanted).zip(self.variances(class)).any(
                    |((given, wanted), variance)| {
                        variance != Variance::Contravariant && self.is_never_below(given, wanted)
                            || variance != Variance::Covariant && self.is_never_below(wanted, given)
                    },
                )
            }
            (_, kind) if kind.is_abstract() => {
                let bound = self.upper_bound(sup);
                self.is_never_below(sub, bound)
            }
            _ => false,
        }
    }

    fn as_instance(&self, ty: Ty) -> Option<Instance> {
        let class = self.class_of(ty)?;
        let kind = self.kind(ty);
        Some(Instance { ty, class, is_exact: matches!(kind, TyKind::Exact(..)) })
    }

    /// The classes themselves are known not to be disjoint.
    fn instances_are_disjoint(&mut self, relation: Relation, a: &Instance, b: &Instance) -> bool {
        let is_below = self.is_subclass(a.class, b.class);
        let is_above = self.is_subclass(b.class, a.class);
        // An exact type has no descendants that could also inherit the other class.
        if a.is_exact && !is_below || b.is_exact && !is_above {
            return true;
        }
        // Only type arguments are left to tell them apart.
        if !self.has_generic_ancestor(a.class) && !self.has_generic_ancestor(b.class) {
            return false;
        }
        if is_above && !is_below {
            return self.instances_are_disjoint(relation, b, a);
        }
        if !is_above && self.is_subtype(a.ty, b.ty) {
            // Coverage asks this of every descendant of a class, and the walk below would be
            // quadratic.
            return false;
        }
        let theirs = self.generic_ancestors(b);
        for (ancestor, mine) in self.generic_ancestors(a) {
            let other =
                theirs.get(&ancestor).copied().unwrap_or_else(|| self.instance(ancestor, b.ty));
            let [first, second] =
                [mine, other].map(|ty| self.kind(ty).children().collect::<Vec<_>>());
            if self.arguments_are_disjoint(relation, ancestor, &first, &second) {
                return true;
            }
        }
        self.children_are_disjoint(relation, a, b)
            || !is_below && self.children_are_disjoint(relation, b, a)
    }

    /// The instance's class and those that it inherits, with their arguments, as far up as any has
    /// parameters.
    fn generic_ancestors(&mut self, instance: &Instance) -> IndexMap<ClassId, Ty, FxBuildHasher> {
        let mut found = IndexMap::from_iter([(instance.class, instance.ty)]);
        let mut next = 0;
        while let Some((&class, &ty)) = found.get_index(next) {
            let substitution = Substitution::new(
                &self.classes[class].params,
                &Vec::from_iter(self.kind(ty).children()),
            );
            for above in self.classes[class].supertypes().collect::<Vec<_>>() {
                if let Some(class) =
                    self.class_of(above).filter(|&class| self.has_generic_ancestor(class))
                {
                    found.entry(class).or_insert_with(|| self.substitute(above, &substitution));
                }
            }
            next += 1;
        }
        found
    }

    /// Whether the class is sealed, and none of its values that fit `sealed` is an `other`.
    fn children_are_disjoint(
        &mut self,
        relation: Relation,
        sealed: &Instance,
        other: &Instance,
    ) -> bool {
        let class = &self.classes[sealed.class];
        let shares_own_instances =
            class.is_concrete() && self.is_subclass(sealed.class, other.class);
        class.extension == Extension::Sealed
            && !shares_own_instances
            && self.expand_children(relation, sealed.class, [sealed.ty, other.ty], |types| {
                types.classes[sealed.class].children.clone().into_iter().all(|child| {
                    let child = types.instance(child, sealed.ty);
                    types.separates(relation, child, other.ty)
                        || types.separates(relation, child, sealed.ty)
                })
            })
    }

    /// Whether the parameter is the type of one of the class's own fields.
    pub(crate) fn stores(&self, class: ClassId, param: ParamId) -> bool {
        self.classes[class]
            .own_fields()
            .any(|field| *self.kind(self.fields[field].ty) == TyKind::Param(param))
    }

    /// Whether no value is an instance of `class` with both lists of arguments.
    fn arguments_are_disjoint(
        &mut self,
        relation: Relation,
        class: ClassId,
        first: &[Ty],
        second: &[Ty],
    ) -> bool {
        let params = self.classes[class].params.clone();
        params.into_iter().zip(first.iter().zip(second)).any(|(param, (&a, &b))| {
            match self.params[param].variance {
                Variance::Contravariant => false,
                _ if self.stores(class, param) => self.separates(relation, a, b),
                Variance::Covariant => false,
                // Two empty types are disjoint and yet may be the same type.
                Variance::Invariant => {
                    self.separates(relation, a, b) && (self.is_inhabited(a) || self.is_inhabited(b))
                }
            }
        })
    }
}
