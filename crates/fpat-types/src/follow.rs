//! What a value's static type says of the type arguments of a class that the value turns out to
//! have.

use rustc_hash::FxHashSet;

use crate::substitute::position;
use crate::{ClassId, Context, ParamId, Substitution, Ty, TyKind, Types, Variance};

/// What is known of one argument.
#[derive(Clone, Copy)]
struct Known {
    lower: Ty,
    upper: Ty,
    /// It is known to be just this, and so both bounds are this too.
    is_exact: bool,
    /// The static type has a bearing on `upper`, even if that is still `Obj`.
    has_upper: bool,
    /// The static type has a bearing on `lower`, even if that is still `Nothing`.
    has_lower: bool,
}

impl Known {
    const NOTHING: Self = Self {
        lower: Ty::NOTHING,
        upper: Ty::OBJ,
        is_exact: false,
        has_upper: false,
        has_lower: false,
    };

    fn exactly(ty: Ty) -> Self {
        Self { lower: ty, upper: ty, is_exact: true, has_upper: true, has_lower: true }
    }
}

impl Types {
    /// The class's arguments that follow from the static type, and fresh abstract types for the
    /// rest.
    pub fn pattern_arguments(&mut self, class: ClassId, static_type: Ty) -> Vec<Ty> {
        self.matched_arguments(class, static_type).0
    }

    /// As [`pattern_arguments`](Self::pattern_arguments), with the subtypings that hold only once a
    /// value has matched.
    ///
    /// A type that is declared between two unrelated bounds would relate them wherever it can be
    /// named, as in another alternative. So unless some arguments are sure to fit, the lower bounds
    /// are left for the caller to assume.
    pub fn matched_arguments(
        &mut self,
        class: ClassId,
        static_type: Ty,
    ) -> (Vec<Ty>, Vec<(Ty, Ty)>) {
        let (arguments, fresh) = self.fresh_arguments(class, static_type);
        let least: Vec<_> = fresh.iter().map(|&param| self.params[param].lower).collect();
        let is_satisfiable = fresh.iter().zip(&least).all(|(&param, &lower)| {
            let upper = self.instantiate(self.params[param].upper, &fresh, &least);
            self.in_context(Context::EMPTY, |types| types.is_subtype(lower, upper))
        });
        let mut implied = Vec::new();
        for (&param, lower) in fresh.iter().zip(least).filter(|_| !is_satisfiable) {
            self.params[param].lower = Ty::NOTHING;
            implied.push((lower, self.param(param)));
        }
        (arguments, implied)
    }

    /// A type that holds every value of `ty` that has this class.
    pub fn instance(&mut self, class: ClassId, ty: Ty) -> Ty {
        let is_open = self.has_params(ty);
        let key = (self.context_for(is_open), class, ty);
        if let Some(&instance) = self.queries.tables(is_open).instances.get(&key) {
            return instance;
        }
        let (arguments, fresh) = self.fresh_arguments(class, ty);
        self.unknowns.extend(fresh);
        let instance = self.class_type(class, &arguments);
        self.queries.tables(is_open).instances.insert(key, instance);
        instance
    }

    /// The class's arguments, and those of them that are new abstract types.
    fn fresh_arguments(&mut self, class: ClassId, static_type: Ty) -> (Vec<Ty>, Vec<ParamId>) {
        let params = self.classes[class].params.clone();
        let known = self.known_arguments(class, static_type);
        let mut arguments = Vec::new();
        let mut fresh = Vec::new();
        for (&param, &known) in params.iter().zip(&known) {
            arguments.push(self.following(known, param).unwrap_or_else(|| {
                let copy = self.add_param(self.params[param].name.clone(), Variance::Invariant);
                fresh.push((copy, param, known));
                self.param(copy)
            }));
        }
        let substitution = Substitution::new(&params, &arguments);
        for &(copy, param, known) in &fresh {
            let declared = self.substitute(self.params[param].upper, &substitution);
            self.params[copy].upper = self.intersection([declared, known.upper]);
            self.params[copy].lower = known.lower;
        }
        (arguments, fresh.into_iter().map(|(copy, ..)| copy).collect())
    }

    /// The argument for `param`, if one type serves for every value that `known` allows.
    fn following(&mut self, known: Known, param: ParamId) -> Option<Ty> {
        let declared = self.params[param].upper;
        match self.params[param].variance {
            _ if known.is_exact => Some(known.upper),
            Variance::Covariant if known.has_upper => {
                let is_within = self.has_params(declared) || self.is_subtype(known.upper, declared);
                Some(if is_within {
                    known.upper
                } else {
                    self.intersection([known.upper, declared])
                })
            }
            Variance::Contravariant if known.has_lower => Some(known.lower),
            _ => None,
        }
    }

    /// What is known of each argument of `class`, for a value of type `ty` that has this class.
    fn known_arguments(&mut self, class: ClassId, ty: Ty) -> Vec<Known> {
        let params = self.classes[class].params.clone();
        let mut known = vec![Known::NOTHING; params.len()];
        if params.is_empty() {
            return known;
        }
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            // With no value to speak of, any argument is right.
            TyKind::Error | TyKind::Nothing => known.fill(Known::exactly(ty)),
            TyKind::Class(base, arguments) | TyKind::Exact(base, arguments) => {
                let own = self.param_types(&params);
                for shared in self.shared_generic_ancestors(base, class) {
                    let passed = self.inherited_arguments(class, &own, shared);
                    let given = self.inherited_arguments(base, &arguments, shared);
                    for ((passed, given), variance) in
                        passed.into_iter().zip(given).zip(self.variances(shared))
                    {
                        self.learn(passed, given, variance, &params, &mut known);
                    }
                }
            }
            TyKind::Union(parts) => self.nested((), |types| {
                let possible: Vec<_> =
                    parts.iter().filter(|&&part| types.may_have_class(part, class)).collect();
                let each: Vec<_> =
                    possible.into_iter().map(|&part| types.known_arguments(class, part)).collect();
                for (index, known) in known.iter_mut().enumerate() {
                    let column = each.iter().map(|part| part[index]);
                    *known = column.reduce(|a, b| types.either(a, b)).unwrap_or(Known::NOTHING);
                }
            }),
            TyKind::Intersection(parts) => self.nested((), |types| {
                for &part in &parts {
                    let more = types.known_arguments(class, part);
                    known
                        .iter_mut()
                        .zip(more)
                        .for_each(|(known, more)| *known = types.both(*known, more));
                }
            }),
            kind if kind.is_abstract() => {
                return self
                    .through_bound(ty, known, |types, bound| types.known_arguments(class, bound));
            }
            _ => {}
        }
        known
    }

    fn may_have_class(&mut self, ty: Ty, class: ClassId) -> bool {
        let any_instance = self.instance(class, Ty::OBJ);
        !self.is_disjoint(ty, any_instance)
    }

    /// The lowest classes and traits with type parameters that both inherit.
    fn shared_generic_ancestors(&self, first: ClassId, second: ClassId) -> Vec<ClassId> {
        let mut found = Vec::new();
        let mut pending = vec![first];
        let mut seen = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if self.has_generic_ancestor(class) && seen.insert(class) {
                match self.is_subclass(second, class) {
                    true => found.push(class),
                    false => pending.extend(self.supertypes(class)),
                }
            }
        }
        found
    }

    /// Learns from `passed`, a type over `params`, standing for `given` at a position of this
    /// variance.
    fn learn(
        &mut self,
        passed: Ty,
        given: Ty,
        variance: Variance,
        params: &[ParamId],
        known: &mut [Known],
    ) {
        match self.kind(passed).clone() {
            TyKind::Param(param) => {
                let Some(index) = position(params, param) else { return };
                let more = match variance {
                    Variance::Covariant => {
                        Known { upper: given, has_upper: true, ..Known::NOTHING }
                    }
                    Variance::Contravariant => {
                        Known { lower: given, has_lower: true, ..Known::NOTHING }
                    }
                    Variance::Invariant => Known::exactly(given),
                };
                known[index] = self.both(known[index], more);
            }
            TyKind::Class(class, inner) if self.has_params(passed) => self.nested((), |types| {
                let given = types.reduce(given);
                let TyKind::Class(other, wanted) = types.kind(given).clone() else { return };
                let (shared, passed, given) = match variance {
                    _ if class == other => (class, inner.to_vec(), wanted.to_vec()),
                    Variance::Covariant if types.is_subclass(class, other) => {
                        (other, types.inherited_arguments(class, &inner, other), wanted.to_vec())
                    }
                    Variance::Contravariant if types.is_subclass(other, class) => {
                        (class, inner.to_vec(), types.inherited_arguments(other, &wanted, class))
                    }
                    _ => return,
                };
                for ((passed, given), inner) in
                    passed.into_iter().zip(given).zip(types.variances(shared))
                {
                    types.learn(passed, given, variance.compose(inner), params, known);
                }
            }),
            TyKind::Union(parts) if variance != Variance::Contravariant => {
                parts
                    .iter()
                    .for_each(|&part| self.learn(part, given, Variance::Covariant, params, known));
            }
            TyKind::Intersection(parts) if variance != Variance::Covariant => {
                parts.iter().for_each(|&part| {
                    self.learn(part, given, Variance::Contravariant, params, known)
                });
            }
            _ => {}
        }
    }

    /// What is known if both hold, as for an intersection.
    fn both(&mut self, a: Known, b: Known) -> Known {
        match (a.is_exact, b.is_exact) {
            (true, _) => a,
            (_, true) => b,
            _ => Known {
                lower: self.union([a.lower, b.lower]),
                upper: self.intersection([a.upper, b.upper]),
                is_exact: false,
                has_upper: a.has_upper || b.has_upper,
                has_lower: a.has_lower || b.has_lower,
            },
        }
    }

    /// What is known if one of the two holds, as for a union.
    fn either(&mut self, a: Known, b: Known) -> Known {
        if a.is_exact && b.is_exact && self.is_equivalent(a.upper, b.upper) {
            return a;
        }
        Known {
            lower: self.intersection([a.lower, b.lower]),
            upper: self.join([a.upper, b.upper]),
            is_exact: false,
            has_upper: a.has_upper && b.has_upper,
            has_lower: a.has_lower && b.has_lower,
        }
    }
}
