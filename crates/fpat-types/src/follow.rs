//! What a value's static type says of the type arguments of a class that the value turns out to
//! have.

use crate::substitute::position;
use crate::{
    ClassId, Context, ParamId, Substitution, Ty, TyKind, Types, Variance, Walk, reachable,
};

/// What is known of one argument.
#[derive(Clone, Copy, PartialEq)]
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

/// A type over a class's parameters, which stands for `given` at a position of this variance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    passed: Ty,
    given: Ty,
    variance: Variance,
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
        let known = self.known_arguments(class, static_type, &mut Walk::default());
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
    fn known_arguments(
        &mut self,
        class: ClassId,
        ty: Ty,
        walk: &mut Walk<Ty, Vec<Known>>,
    ) -> Vec<Known> {
        let params = self.classes[class].params.clone();
        let unknown = vec![Known::NOTHING; params.len()];
        if params.is_empty() {
            return unknown;
        }
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            // With no value to speak of, any argument is right.
            TyKind::Error | TyKind::Nothing => vec![Known::exactly(ty); params.len()],
            TyKind::Class(base, arguments) | TyKind::Exact(base, arguments) => {
                let own = self.param_types(&params);
                let mut positions = Vec::new();
                for shared in self.shared_generic_ancestors(base, class) {
                    let passed = self.inherited_arguments(class, &own, shared);
                    let given = self.inherited_arguments(base, &arguments, shared);
                    let pairs = passed.into_iter().zip(given).zip(self.variances(shared));
                    positions.extend(pairs.map(|((passed, given), variance)| Position {
                        passed,
                        given,
                        variance,
                    }));
                }
                self.learn(positions, &params)
            }
            TyKind::Union(parts) => self.visit(walk, ty, unknown, |types, walk| {
                let each: Vec<_> = types
                    .telling_parts(&parts, class)
                    .into_iter()
                    .map(|part| types.known_arguments(class, part, walk))
                    .collect();
                types.combine(&each, params.len(), Self::either)
            }),
            TyKind::Intersection(parts) => self.visit(walk, ty, unknown, |types, walk| {
                let each: Vec<_> =
                    parts.iter().map(|&part| types.known_arguments(class, part, walk)).collect();
                types.combine(&each, params.len(), Self::both)
            }),
            kind if kind.is_abstract() => {
                self.visit_bound(walk, ty, unknown, |types, bound, walk| {
                    types.known_arguments(class, bound, walk)
                })
            }
            _ => unknown,
        }
    }

    /// Merges what the parts of a union or intersection say of each of `count` arguments.
    fn combine(
        &mut self,
        parts: &[Vec<Known>],
        count: usize,
        merge: fn(&mut Self, Known, Known) -> Known,
    ) -> Vec<Known> {
        let column = |index| {
            let known = parts.iter().map(|part: &Vec<Known>| part[index]);
            known.reduce(|a, b| merge(self, a, b)).unwrap_or(Known::NOTHING)
        };
        (0..count).map(column).collect()
    }

    /// The parts of a union that a value with this class may come from. If there are none, any
    /// arguments are right, and code that never runs gets those that the union names.
    fn telling_parts(&mut self, parts: &[Ty], class: ClassId) -> Vec<Ty> {
        let parts = parts.iter().copied();
        let possible: Vec<_> = parts.clone().filter(|&it| self.may_have_class(it, class)).collect();
        if !possible.is_empty() {
            return possible;
        }
        let is_related = |own| self.is_subclass(own, class) || self.is_subclass(class, own);
        parts.filter(|&part| self.class_of(part).is_some_and(is_related)).collect()
    }

    fn may_have_class(&mut self, ty: Ty, class: ClassId) -> bool {
        let any_instance = self.instance(class, Ty::OBJ);
        !self.is_disjoint(ty, any_instance)
    }

    /// The lowest classes and traits with type parameters that both inherit.
    pub(crate) fn shared_generic_ancestors(&self, first: ClassId, second: ClassId) -> Vec<ClassId> {
        let is_shared = |class| self.is_subclass(second, class);
        let above = reachable([first], |class, next| {
            if self.has_generic_ancestor(class) && !is_shared(class) {
                next.extend(self.supertypes(class).collect::<Vec<_>>().into_iter().rev());
            }
        });
        above.filter(|&class| self.has_generic_ancestor(class) && is_shared(class)).collect()
    }

    /// What these positions, and those inside them, say of each of `params`.
    fn learn(&mut self, positions: Vec<Position>, params: &[ParamId]) -> Vec<Known> {
        let mut known = vec![Known::NOTHING; params.len()];
        // An ancestor's arguments may be larger than the class's own, so this needs a budget.
        let all: Vec<_> = self.nested(Vec::new(), |types| {
            reachable(positions, |position, next| {
                types.nested((), |types| types.positions_inside(position, next))
            })
            .collect()
        });
        for Position { passed, given, variance } in all {
            let TyKind::Param(param) = *self.kind(passed) else { continue };
            let Some(index) = position(params, param) else { continue };
            let more = match variance {
                Variance::Covariant => Known { upper: given, has_upper: true, ..Known::NOTHING },
                Variance::Contravariant => {
                    Known { lower: given, has_lower: true, ..Known::NOTHING }
                }
                Variance::Invariant => Known::exactly(given),
            };
            known[index] = self.both(known[index], more);
        }
        known
    }

    fn positions_inside(&mut self, position: Position, found: &mut Vec<Position>) {
        let Position { passed, given, variance } = position;
        let part_at = |variance| move |passed| Position { passed, given, variance };
        match self.kind(passed).clone() {
            TyKind::Class(class, inner) if self.has_params(passed) => {
                let given = self.reduce(given);
                let TyKind::Class(other, wanted) = self.kind(given).clone() else { return };
                let (shared, passed, given) = match variance {
                    _ if class == other => (class, inner.to_vec(), wanted.to_vec()),
                    Variance::Covariant if self.is_subclass(class, other) => {
                        (other, self.inherited_arguments(class, &inner, other), wanted.to_vec())
                    }
                    Variance::Contravariant if self.is_subclass(other, class) => {
                        (class, inner.to_vec(), self.inherited_arguments(other, &wanted, class))
                    }
                    _ => return,
                };
                for ((passed, given), inner) in
                    passed.into_iter().zip(given).zip(self.variances(shared))
                {
                    found.push(Position { passed, given, variance: variance.compose(inner) });
                }
            }
            TyKind::Union(parts) if variance != Variance::Contravariant => {
                found.extend(parts.into_iter().map(part_at(Variance::Covariant)));
            }
            TyKind::Intersection(parts) if variance != Variance::Covariant => {
                found.extend(parts.into_iter().map(part_at(Variance::Contravariant)));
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
