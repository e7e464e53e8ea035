//! Random types, and random types above, below and beside a given one.

use super::{Generator, Table};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;

type Production = fn(&mut Generator, &Scope) -> Option<Type>;

/// A type with more parts than this is not built upon.
const LARGEST_PART: usize = 6;

const TYPES: &Table<Production> = &[
    (Feature::Primitive, 8, |g, _| Some(g.primitive())),
    (Feature::Primitive, 1, |_, _| Some(Type::Obj)),
    (Feature::Class, 10, Generator::class_type),
    (Feature::List, 7, |g, scope| Some(Type::list(g.part(scope)))),
    (Feature::Array, 1, |g, scope| {
        Some(Type::Class(g.one_of(["Array", "Ref"]).into(), vec![g.part(scope)]))
    }),
    (Feature::Tuple, 2, |g, scope| Some(Type::Tuple(vec![g.part(scope), g.part(scope)]))),
    (Feature::Nullable, 2, |g, scope| Some(g.part(scope).nullable())),
    (Feature::Union, 2, |g, scope| Some(Type::union([g.part(scope), g.part(scope)]))),
    (Feature::Union, 2, Generator::union_of_one_class),
    (Feature::Closure, 5, |g, scope| Some(g.function_type(scope))),
    (Feature::Polymorphic, 1, Generator::polymorphic_type),
    (Feature::Exact, 2, |g, scope| g.class_type(scope).and_then(|ty| g.exact(&ty))),
    (Feature::LiteralType, 1, |g, _| {
        let primitive = g.one_of([Primitive::Int, Primitive::Char, Primitive::Bool]);
        g.literal_type(primitive)
    }),
    (Feature::Intersection, 1, Generator::intersection_type),
    (Feature::EmptyType, 1, |g, _| Some(g.empty_type())),
    (Feature::MatchType, 3, |g, scope| {
        let name = g.rng.choice(&g.declarations.match_types)?.name.clone();
        Some(Type::Match(name, g.part(scope).into()))
    }),
];

impl Generator {
    /// Any type that is well formed in the scope. It may have no values.
    pub(super) fn any_type(&mut self, scope: &Scope) -> Type {
        self.type_within(&scope.at_depth(2))
    }

    /// A type of which a value can be had in the scope.
    pub(super) fn available_type(&mut self, scope: &Scope) -> Type {
        let found = (0..4).find_map(|_| {
            let ty = self.any_type(scope);
            self.simple_value(&ty, scope).map(|_| ty)
        });
        found.unwrap_or(INT)
    }

    fn part(&mut self, scope: &Scope) -> Type {
        self.type_within(&scope.deeper())
    }

    fn type_within(&mut self, scope: &Scope) -> Type {
        let familiar = match self.rng.u32(..10) {
            0..4 => self.pick_recent(&scope.type_params).map(Type::Param),
            4 => self.pick_recent(&scope.variables).map(|variable| variable.ty.clone()),
            5..7 => self.rng.choice(&self.favourites).cloned(),
            _ => None,
        };
        match familiar {
            Some(ty) if ty.subterms().len() <= LARGEST_PART => ty,
            _ if scope.depth <= 0 => self.atom(),
            _ => self.produce(TYPES, |g, make| make(g, scope)).map_or(INT, |(_, ty)| ty),
        }
    }

    /// A ground type without parts.
    pub(super) fn atom(&mut self) -> Type {
        let allows_abstract = self.chance(50);
        let classes = self.declarations.classes_where(|class| {
            class.generics.params.is_empty() && (allows_abstract || class.has_constructor())
        });
        match self.pick(&classes) {
            Some(class) if self.chance(40) => class.ty(),
            _ => self.primitive(),
        }
    }

    pub(super) fn primitive(&mut self) -> Type {
        if self.chance(2) { UNIT } else { self.one_of([INT, INT, FLOAT, CHAR, BOOL, STRING]) }
    }

    fn literal_type(&mut self, primitive: Primitive) -> Option<Type> {
        let has_literal_types = ![Primitive::Float, Primitive::Unit].contains(&primitive);
        let text = self.pick(primitive.literals()).filter(|_| has_literal_types)?;
        Some(Type::Literal(primitive, text))
    }

    /// `Nothing`, or another way to have no values.
    pub(super) fn empty_type(&mut self) -> Type {
        let classes = self.declarations.classes_where(|class| {
            class.kind == ClassKind::Abstract && class.generics.params.is_empty()
        });
        match self.pick_recent(&classes) {
            Some(class) if self.chance(60) => Type::Exact(class.name.clone(), Vec::new()),
            _ if self.chance(10) => Type::Tuple(vec![self.atom(), Type::Nothing]),
            _ => Type::Nothing,
        }
    }

    fn class_type(&mut self, scope: &Scope) -> Option<Type> {
        let prefers_root = self.chance(60);
        let classes = self.declarations.classes_where(|it| it.parents.is_empty() || !prefers_root);
        let class = self.pick(&classes)?;
        self.instance(&class, scope)
    }

    pub(super) fn instance(&mut self, class: &Class, scope: &Scope) -> Option<Type> {
        let guesses = class.generics.params.iter().map(|it| (it.name.clone(), self.part(scope)));
        let guesses = guesses.collect();
        let args = self.type_arguments(&class.generics, &guesses, scope, |_, _| true)?;
        Some(Type::Class(class.name.clone(), args))
    }

    fn exact(&mut self, ty: &Type) -> Option<Type> {
        let Type::Class(name, args) = ty else { return None };
        let kind = self.declarations.class(name).kind;
        let is_own_class = ![ClassKind::Trait, ClassKind::Prelude].contains(&kind);
        is_own_class.then(|| Type::Exact(name.clone(), args.clone()))
    }

    /// Only the type arguments tell its parts apart, and they are erased.
    fn union_of_one_class(&mut self, scope: &Scope) -> Option<Type> {
        let generic = self.declarations.classes_where(|class| !class.generics.params.is_empty());
        let class = self.pick(&generic)?;
        Some(Type::union([self.instance(&class, scope)?, self.instance(&class, scope)?]))
    }

    fn intersection_type(&mut self, scope: &Scope) -> Option<Type> {
        let class = self.pick(&self.declarations.classes_where(|class| class.parents.len() > 1));
        match class.and_then(|class| self.instance(&class, scope)) {
            Some(Type::Class(name, args)) => {
                Some(Type::Intersection(self.declarations.parents(&name, &args)))
            }
            _ => {
                let ty = self.part(scope);
                Some(Type::Intersection(vec![self.above(&ty, scope), self.above(&ty, scope)]))
            }
        }
    }

    fn function_type(&mut self, scope: &Scope) -> Type {
        let params = (0..self.one_of([0, 0, 1, 1, 2])).map(|_| self.part(scope)).collect();
        Type::function(params, self.part(scope))
    }

    fn polymorphic_type(&mut self, scope: &Scope) -> Option<Type> {
        let name = self.fresh("X");
        let bound = if self.chance(50) { self.atom() } else { Type::Obj };
        let param = Type::Param(name.clone());
        let other = self.atom();
        let result = self.type_around(&param, scope);
        let function = Type::function(vec![param], self.one_of([result.clone(), result, other]));
        Some(Type::Polymorphic(name, bound.into(), function.into()))
    }

    /// A type whose values hold or give those of `inner`.
    pub(super) fn type_around(&mut self, inner: &Type, scope: &Scope) -> Type {
        let inner = inner.clone();
        match self.rng.u32(..12) {
            0..4 if self.wants(Feature::List, 70) => Type::list(inner),
            4..7 if self.wants(Feature::Closure, 70) => {
                let params = (0..self.rng.u32(..2)).map(|_| self.primitive()).collect();
                Type::function(params, inner)
            }
            7 if self.wants(Feature::Nullable, 70) => inner.nullable(),
            8 if self.wants(Feature::Tuple, 70) => {
                Type::Tuple(vec![inner, self.part(&scope.at_depth(1))])
            }
            _ => inner,
        }
    }

    /// A supertype, which may be the type itself.
    pub(super) fn above(&mut self, ty: &Type, scope: &Scope) -> Type {
        let candidate = match ty {
            _ if self.chance(5) => Type::Obj,
            _ if self.wants(Feature::Union, 8) => Type::union([ty.clone(), self.atom()]),
            _ if self.wants(Feature::Nullable, 5) => ty.clone().nullable(),
            Type::Nothing => self.primitive(),
            Type::Class(name, args) if self.chance(50) => {
                self.pick(&self.declarations.parents(name, args)).unwrap_or(ty.clone())
            }
            Type::Param(_) | Type::Match(..) | Type::Literal(..) | Type::Exact(..) => {
                self.pick(&self.relations(scope).views(ty)).unwrap_or(ty.clone())
            }
            _ => self.vary_parts(ty, Variance::Covariant, scope),
        };
        let fits = self.is_subtype(ty, &candidate, scope) && self.is_well_formed(&candidate, scope);
        if fits { candidate } else { ty.clone() }
    }

    /// A subtype, which may be the type itself.
    pub(super) fn below(&mut self, ty: &Type, scope: &Scope) -> Type {
        let candidate = match ty {
            _ if self.wants(Feature::EmptyType, 4) => Some(Type::Nothing),
            Type::Obj => Some(self.atom()),
            Type::Union(parts) => self.pick(parts),
            Type::Primitive(primitive) if self.wants(Feature::LiteralType, 15) => {
                self.literal_type(*primitive)
            }
            Type::Class(..) if self.wants(Feature::Exact, 10) => self.exact(ty),
            Type::Class(name, _) if self.chance(50) => {
                let class = self.pick(&self.declarations.descendants(name));
                class.and_then(|class| {
                    let args = self.arguments_below(&class, ty, scope)?;
                    Some(Type::Class(class.name.clone(), args))
                })
            }
            Type::Param(_) | Type::Match(..) => self.pick(&self.relations(scope).lower_bounds(ty)),
            _ => Some(self.vary_parts(ty, Variance::Contravariant, scope)),
        };
        let fits = |it: &Type| self.is_subtype(it, ty, scope) && self.is_well_formed(it, scope);
        candidate.filter(fits).unwrap_or(ty.clone())
    }

    /// Moves the parts so that the whole goes up, or for `Contravariant` down.
    fn vary_parts(&mut self, ty: &Type, direction: Variance, scope: &Scope) -> Type {
        let vary = |g: &mut Self, part: &Type, variance| match direction.then(variance) {
            Variance::Covariant => g.above(part, scope),
            Variance::Contravariant => g.below(part, scope),
            Variance::Invariant => part.clone(),
        };
        match ty {
            Type::Class(name, args) => {
                let class = self.declarations.class(name);
                let args = args.iter().zip(&class.generics.params);
                let args = args.map(|(arg, param)| vary(self, arg, param.variance));
                Type::Class(name.clone(), args.collect())
            }
            Type::Function(params, result) => {
                let params = params.iter().map(|param| vary(self, param, Variance::Contravariant));
                Type::function(params.collect(), vary(self, result, Variance::Covariant))
            }
            Type::Tuple(_) => ty.map_parts(|part| vary(self, part, Variance::Covariant)),
            _ => ty.clone(),
        }
    }

    /// A type that differs in one place, in any direction.
    pub(super) fn beside(&mut self, ty: &Type, scope: &Scope) -> Type {
        let count = ty.parts().len();
        if count == 0 || matches!(ty, Type::Polymorphic(..)) || self.chance(30) {
            return match self.rng.u32(..4) {
                0 => self.above(ty, scope),
                1 | 2 => self.below(ty, scope),
                _ => self.part(&scope.at_depth(1)),
            };
        }
        let chosen = self.rng.usize(..count);
        let mut indices = 0..;
        ty.map_parts(|part| {
            if indices.next() == Some(chosen) { self.beside(part, scope) } else { part.clone() }
        })
    }

    /// Whether each class in it has arguments within its bounds.
    pub(super) fn is_well_formed(&self, ty: &Type, scope: &Scope) -> bool {
        ty.subterms().into_iter().all(|part| match part {
            Type::Class(name, args) | Type::Exact(name, args) => {
                self.satisfies(&self.declarations.class(name).generics, args, scope)
            }
            _ => true,
        })
    }
}
