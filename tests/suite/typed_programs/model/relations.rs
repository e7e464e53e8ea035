//! Subtyping, its refutation, disjointness and reduction, under a scope's assumptions.

use super::{ClassKind, Declarations, Fact, Type, Variance};

/// How many assumptions and reductions one chain of reasoning may use. It ends every cycle.
const STEPS: u32 = 4;

#[derive(Clone, Copy)]
pub struct Relations<'a> {
    declarations: &'a Declarations,
    facts: &'a [Fact],
    steps: u32,
}

impl<'a> Relations<'a> {
    pub fn new(declarations: &'a Declarations, facts: &'a [Fact]) -> Self {
        Relations { declarations, facts, steps: STEPS }
    }

    fn step(self) -> Option<Self> {
        Some(Relations { steps: self.steps.checked_sub(1)?, ..self })
    }

    pub fn holds(self, fact: &Fact) -> bool {
        self.is_subtype(&fact.lower, &fact.upper)
    }

    pub fn is_subtype(self, lower: &Type, upper: &Type) -> bool {
        match (lower, upper) {
            _ if lower == upper => true,
            (Type::Nothing, _) | (_, Type::Obj) => true,
            (Type::Union(parts), _) => parts.iter().all(|part| self.is_subtype(part, upper)),
            (_, Type::Intersection(parts)) => parts.iter().all(|part| self.is_subtype(lower, part)),
            _ => self.is_subtype_by_form(lower, upper) || self.is_subtype_by_bounds(lower, upper),
        }
    }

    fn is_subtype_by_form(self, lower: &Type, upper: &Type) -> bool {
        let all_below = |lowers: &[Type], uppers: &[Type]| {
            lowers.len() == uppers.len()
                && lowers.iter().zip(uppers).all(|(lower, upper)| self.is_subtype(lower, upper))
        };
        match (lower, upper) {
            (_, Type::Union(parts)) => parts.iter().any(|part| self.is_subtype(lower, part)),
            (Type::Intersection(parts), _) => parts.iter().any(|part| self.is_subtype(part, upper)),
            (Type::Literal(of, _), Type::Primitive(primitive)) => of == primitive,
            (Type::Tuple(lowers), Type::Tuple(uppers)) => all_below(lowers, uppers),
            (Type::Function(takes, gives), Type::Function(given, wanted)) => {
                all_below(given, takes) && self.is_subtype(gives, wanted)
            }
            (Type::Exact(own, _), Type::Exact(name, _)) if own != name => false,
            (_, Type::Class(..)) | (Type::Exact(..), Type::Exact(..)) => self
                .argument_facts(lower, upper)
                .is_some_and(|facts| facts.iter().all(|fact| self.holds(fact))),
            _ => false,
        }
    }

    fn is_subtype_by_bounds(self, lower: &Type, upper: &Type) -> bool {
        let Some(next) = self.step() else { return false };
        self.upper_bounds(lower).iter().any(|bound| next.is_subtype(bound, upper))
            || self.lower_bounds(upper).iter().any(|bound| next.is_subtype(lower, bound))
    }

    /// What must hold of the type arguments for one class type to be below another.
    pub fn argument_facts(self, lower: &Type, upper: &Type) -> Option<Vec<Fact>> {
        let (Type::Class(name, wanted) | Type::Exact(name, wanted)) = upper else { return None };
        let given = self.declarations.arguments_as(lower, name)?;
        let class = self.declarations.class(name);
        let mut facts = Vec::new();
        for ((given, wanted), param) in given.iter().zip(wanted).zip(&class.generics.params) {
            if param.variance != Variance::Contravariant {
                facts.push(Fact::new(given, wanted));
            }
            if param.variance != Variance::Covariant {
                facts.push(Fact::new(wanted, given));
            }
        }
        Some(facts)
    }

    /// The types directly above an abstract one.
    pub fn upper_bounds(self, ty: &Type) -> Vec<Type> {
        match ty {
            Type::Param(_) => {
                let known = self.facts.iter().filter(|fact| fact.lower == *ty);
                known.map(|fact| fact.upper.clone()).collect()
            }
            Type::Match(name, _) => {
                vec![self.reduce(ty).unwrap_or(self.declarations.match_type(name).bound.clone())]
            }
            _ => Vec::new(),
        }
    }

    /// The types directly below an abstract one.
    pub fn lower_bounds(self, ty: &Type) -> Vec<Type> {
        match ty {
            Type::Param(_) => {
                let known = self.facts.iter().filter(|fact| fact.upper == *ty);
                known.map(|fact| fact.lower.clone()).collect()
            }
            _ => Vec::from_iter(self.reduce(ty)),
        }
    }

    /// The types with members or patterns at which a value of this one can be used.
    pub fn views(self, ty: &Type) -> Vec<Type> {
        let above = match ty {
            Type::Obj => return Vec::new(),
            Type::Literal(primitive, _) => return vec![Type::Primitive(*primitive)],
            Type::Exact(name, args) => return vec![Type::Class(name.clone(), args.clone())],
            Type::Intersection(parts) => parts.clone(),
            Type::Param(_) | Type::Match(..) => self.upper_bounds(ty),
            _ => return vec![ty.clone()],
        };
        let Some(next) = self.step() else { return Vec::new() };
        above.iter().flat_map(|bound| next.views(bound)).collect()
    }

    /// Takes one step, if `ty` is a match type whose argument settles the case.
    pub fn reduce(self, ty: &Type) -> Option<Type> {
        let Type::Match(name, argument) = ty else { return None };
        if !argument.is_ground() || !self.has_values(argument) {
            return None;
        }
        let alias = self.declarations.match_type(name);
        let (pattern, result) =
            alias.cases.iter().find(|(pattern, _)| !self.are_disjoint(argument, pattern))?;
        let result = result.replace(&alias.param, argument);
        match pattern.argument_of("List") {
            Some(Type::Param(binder)) => {
                Some(result.replace(binder, argument.argument_of("List")?))
            }
            _ => self.is_subtype(argument, pattern).then_some(result),
        }
    }

    pub fn has_values(self, ty: &Type) -> bool {
        match ty {
            Type::Nothing | Type::Param(_) | Type::Intersection(_) | Type::Match(..) => false,
            Type::Union(parts) => parts.iter().any(|part| self.has_values(part)),
            Type::Tuple(parts) => parts.iter().all(|part| self.has_values(part)),
            Type::Class(name, args) | Type::Exact(name, args) => {
                let class = self.declarations.class(name);
                let fields = class.fields_at(args);
                let can_fill = |next: Self| fields.iter().all(|(_, ty)| next.has_values(ty));
                **name == *"List" || class.has_constructor() && self.step().is_some_and(can_fill)
            }
            _ => true,
        }
    }

    /// Whether no value has the outermost form of both, whatever the type arguments are.
    pub fn are_disjoint(self, a: &Type, b: &Type) -> bool {
        let is_unknown = |ty: &Type| {
            matches!(ty, Type::Obj | Type::Param(_) | Type::Intersection(_) | Type::Match(..))
        };
        match (a, b) {
            (Type::Union(parts), other) | (other, Type::Union(parts)) => {
                parts.iter().all(|part| self.are_disjoint(part, other))
            }
            _ if is_unknown(a) || is_unknown(b) => false,
            (
                Type::Primitive(first) | Type::Literal(first, _),
                Type::Primitive(second) | Type::Literal(second, _),
            ) => first != second,
            (
                Type::Class(first, _) | Type::Exact(first, _),
                Type::Class(second, _) | Type::Exact(second, _),
            ) => {
                let kinds = [first, second].map(|name| self.declarations.class(name).kind);
                self.declarations.arguments_as(a, second).is_none()
                    && self.declarations.arguments_as(b, first).is_none()
                    && (kinds.contains(&ClassKind::Final) || !kinds.contains(&ClassKind::Trait))
            }
            (
                Type::Function(..) | Type::Polymorphic(..),
                Type::Function(..) | Type::Polymorphic(..),
            ) => false,
            _ => std::mem::discriminant(a) != std::mem::discriminant(b),
        }
    }

    /// Whether `lower <: upper` is false beyond doubt.
    pub fn refutes(self, lower: &Type, upper: &Type) -> bool {
        let is_free = |ty: &Type| {
            let is_about = |fact: &Fact| {
                fact.lower.subterms().contains(&ty) || fact.upper.subterms().contains(&ty)
            };
            matches!(ty, Type::Param(_)) && !self.facts.iter().any(is_about)
        };
        let any_refuted = |lowers: &[Type], uppers: &[Type]| {
            lowers.iter().zip(uppers).any(|(lower, upper)| self.refutes(lower, upper))
        };
        match (lower, upper) {
            (Type::Union(parts), _) => parts.iter().any(|part| self.refutes(part, upper)),
            // Both may become any type, so one that is in neither will do.
            _ if is_free(lower) || *lower == Type::Obj => {
                is_free(upper) && lower != upper || self.are_disjoint(&Type::Null, upper)
            }
            _ if !self.has_values(lower) => false,
            _ if is_free(upper) => lower.is_ground(),
            (Type::Tuple(lowers), Type::Tuple(uppers)) => any_refuted(lowers, uppers),
            (Type::Function(takes, gives), Type::Function(given, wanted)) => {
                any_refuted(given, takes) || self.refutes(gives, wanted)
            }
            _ => {
                let facts = self.argument_facts(lower, upper).unwrap_or_default();
                self.are_disjoint(lower, upper)
                    || facts.iter().any(|fact| self.refutes(&fact.lower, &fact.upper))
            }
        }
    }
}
