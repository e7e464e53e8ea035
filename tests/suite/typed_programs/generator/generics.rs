//! Type parameters with their bounds and `where` clauses, and type arguments that meet them.

use super::Generator;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;

impl Generator {
    /// The witnesses come first and the bounds are made to fit, so that some call is legal.
    pub(super) fn function_generics(&mut self, count: usize, scope: &Scope) -> Generics {
        let mut generics = Generics::default();
        for _ in 0..count {
            let witness = match self.pick(&generics.params) {
                Some(earlier) if self.chance(35) => earlier.witness,
                Some(earlier) if self.chance(35) => self.below(&earlier.witness, scope),
                _ if self.chance(60) => self.atom(),
                _ => self.available_type(scope),
            };
            let mut param = TypeParam::unbounded(self.fresh("A"), witness);
            if self.wants(Feature::UpperBound, 40) {
                param.upper = self.bound_above(&param.witness, &generics, scope);
            }
            if self.wants(Feature::LowerBound, 15) {
                let lower = self.bound_below(&param.witness, &generics, scope);
                if self.is_subtype(&lower, &param.upper, &scope.with_generics(&generics)) {
                    param.lower = lower;
                }
            }
            generics.params.push(param);
        }
        for param in generics.params.clone() {
            if self.wants(Feature::Where, 30) {
                self.constrain(&param, &mut generics, scope);
            }
        }
        generics
    }

    /// A clause may name any parameter, so clauses form chains and cycles.
    fn constrain(&mut self, param: &TypeParam, generics: &mut Generics, scope: &Scope) {
        let facts = match self.rng.u32(..6) {
            0 => vec![Fact::new(&self.bound_below(&param.witness, generics, scope), &param.ty())],
            1 | 2 => {
                let fact = Fact::new(&param.ty(), &self.in_terms_of(generics, &param.witness));
                vec![fact.reversed(), fact]
            }
            _ => vec![Fact::new(&param.ty(), &self.bound_above(&param.witness, generics, scope))],
        };
        generics.constraints.extend(facts.into_iter().filter(|fact| fact.lower != fact.upper));
    }

    fn bound_above(&mut self, witness: &Type, generics: &Generics, scope: &Scope) -> Type {
        let bound = if self.chance(65) { witness.clone() } else { self.above(witness, scope) };
        self.in_terms_of(generics, &bound)
    }

    fn bound_below(&mut self, witness: &Type, generics: &Generics, scope: &Scope) -> Type {
        let bound = self.below(witness, scope);
        self.in_terms_of(generics, &bound)
    }

    /// Puts parameters in the place of some of their witnesses.
    fn in_terms_of(&mut self, generics: &Generics, ty: &Type) -> Type {
        let params = generics.params.iter().filter(|param| param.witness == *ty);
        match self.pick(&params.collect::<Vec<_>>()) {
            Some(param) if self.chance(50) => param.ty(),
            // The argument of one of the program's classes may have a bound to meet.
            _ if matches!(ty, Type::Class(name, _) | Type::Exact(name, _) if **name != *"List") => {
                ty.clone()
            }
            _ => ty.map_parts(|part| self.in_terms_of(generics, part)),
        }
    }

    pub(super) fn satisfies(&self, generics: &Generics, args: &[Type], scope: &Scope) -> bool {
        let binding = generics.binding(args);
        generics.facts().iter().all(|fact| self.relations(scope).holds(&fact.substitute(&binding)))
    }

    /// Searches for legal type arguments that pass a test, starting from some guesses.
    pub(super) fn type_arguments(
        &mut self,
        generics: &Generics,
        guesses: &Substitution,
        scope: &Scope,
        test: impl Fn(&Self, &Substitution) -> bool,
    ) -> Option<Vec<Type>> {
        let attempts = if generics.params.is_empty() { 1 } else { 5 };
        (1..=attempts).find_map(|attempt| {
            let mut args = Vec::new();
            for param in &generics.params {
                let upper = param.upper.substitute(&generics.binding(&args));
                args.push(match guesses.get(&param.name) {
                    _ if attempt == attempts => param.witness.clone(),
                    _ if self.wants(Feature::EmptyType, 5) => self.empty_type(),
                    // A result of this type can be taken for one of any other representation.
                    _ if upper.is_scalar() && self.wants(Feature::EmptyType, 25) => Type::Nothing,
                    Some(guess) if attempt == 1 || self.chance(50) => guess.clone(),
                    _ if self.chance(30) => param.witness.clone(),
                    _ => self.below(&upper, scope),
                });
            }
            let fits = self.satisfies(generics, &args, scope);
            (fits && test(self, &generics.binding(&args))).then_some(args)
        })
    }

    /// Type arguments with which `class` is below `goal`.
    pub(super) fn arguments_below(
        &mut self,
        class: &Class,
        goal: &Type,
        scope: &Scope,
    ) -> Option<Vec<Type>> {
        let mut guesses = Substitution::new();
        for fact in self.relations(scope).argument_facts(&class.ty(), goal).unwrap_or_default() {
            fact.lower.unify(&fact.upper, &mut guesses);
            fact.upper.unify(&fact.lower, &mut guesses);
        }
        let own = Type::Exact(class.name.clone(), class.generics.types());
        self.type_arguments(&class.generics, &guesses, scope, |g, binding| {
            g.is_subtype(&own.substitute(binding), goal, scope)
        })
    }
}

/// `[+A <: B, C >: D]`, or nothing.
pub fn type_params_code(generics: &Generics) -> Code {
    let param_code = |param: &TypeParam| {
        let mut code = match param.variance {
            Variance::Invariant => Code::from(&param.name),
            Variance::Covariant => code!("+$", &param.name).showing(Feature::Variance),
            Variance::Contravariant => code!("-$", &param.name).showing(Feature::Variance),
        };
        if param.lower != Type::Nothing {
            code = code!("$ >: $", code, &param.lower).showing(Feature::LowerBound);
        }
        if param.upper != Type::Obj {
            code = code!("$ <: $", code, &param.upper).showing(Feature::UpperBound);
        }
        code
    };
    if generics.params.is_empty() {
        return Code::EMPTY;
    }
    code!("[$]", Code::join(generics.params.iter().map(param_code), ", "))
}

/// ` where A <: B, C =:= D`, or nothing.
pub fn where_code(generics: &Generics) -> Code {
    let mut clauses = Vec::new();
    let mut facts = generics.constraints.iter().peekable();
    while let Some(fact) = facts.next() {
        let is_equality = facts.next_if_eq(&&fact.reversed()).is_some();
        let relation = if is_equality { "=:=" } else { "<:" };
        clauses.push(code!("$ $ $", &fact.lower, relation, &fact.upper));
    }
    if clauses.is_empty() {
        return Code::EMPTY;
    }
    code!(" where $", Code::join(clauses, ", ")).showing(Feature::Where)
}

/// `[A, B]`, or nothing.
pub fn type_arguments_code(args: &[Type]) -> Code {
    if args.is_empty() { Code::EMPTY } else { code!("[$]", Code::join(args, ", ")) }
}
