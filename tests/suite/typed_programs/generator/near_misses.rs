//! Departures from the typing rules. A program has at most one, and then uses what it gains by it,
//! so that a checker which lets it through is found out.

use super::{Generator, Term};
use crate::typed_programs::code::{Code, Role, code};
use crate::typed_programs::feature::NearMiss;
use crate::typed_programs::model::*;

impl Generator {
    /// Whether to place this near miss here.
    pub(super) fn misses(&mut self, miss: NearMiss, percent: u32) -> bool {
        let is_here = self.planned_miss == Some(miss) && self.chance(percent);
        if is_here {
            self.planned_miss = None;
        }
        is_here
    }

    /// The planned near miss, if it is a statement and one can be found here.
    pub(super) fn near_miss_statement(&mut self, scope: &Scope) -> Option<Code> {
        let miss = self.planned_miss.filter(|_| !scope.is_safe && self.chance(30))?;
        // The statement's own parts must not place another.
        self.planned_miss = None;
        let statement = (0..4).find_map(|_| match miss {
            NearMiss::WrongType | NearMiss::DoubtfulType => self.coercion(miss, scope),
            NearMiss::BrokenBound => self.broken_bound(scope),
            NearMiss::FalseAssertion => self.false_assertion(scope),
            NearMiss::ArbitraryBounds => self.arbitrary_bounds(scope),
            _ => None,
        });
        self.planned_miss = statement.is_none().then_some(miss);
        statement
    }

    fn coercion(&mut self, miss: NearMiss, scope: &Scope) -> Option<Code> {
        let source = self.source(scope)?;
        let target = self.beside(&source.ty, scope);
        let is_refuted = self.relations(scope).refutes(&source.ty, &target);
        // Where `Unit` is expected, any value is discarded.
        if target == UNIT
            || is_refuted != (miss == NearMiss::WrongType)
            || self.is_subtype(&source.ty, &target, scope)
            || !self.is_well_formed(&target, scope)
        {
            return None;
        }
        let given = self.ascribe(source.code, &source.ty).code;
        let name = &self.fresh("v");
        let usage = code!("\n$", self.print(Term::new(name, &target), scope)).optional();
        Some(code!("val $: $ = $$", name, &target, given, usage).missing(miss))
    }

    fn false_assertion(&mut self, scope: &Scope) -> Option<Code> {
        let ty = self.any_type(scope);
        let reduced = self.relations(scope).reduce(&ty).unwrap_or(ty.clone());
        let other = self.beside(&reduced, scope);
        let is_false = self.relations(scope).refutes(&reduced, &other);
        is_false.then(|| code!("assert type $ <: $", &ty, &other).missing(NearMiss::FalseAssertion))
    }

    /// A function whose bounds may be unsatisfiable, and whose body moves values up through them.
    /// It is called after a type test, which asks for no type arguments.
    fn arbitrary_bounds(&mut self, scope: &Scope) -> Option<Code> {
        let params = (0..self.rng.u32(1..=3)).map(|_| TypeParam::unbounded(self.fresh("A"), INT));
        let mut generics = Generics::of(params.collect());
        let types = generics.types();
        let bound = |g: &mut Self, own: &Type| match g.pick(&types) {
            Some(other) if other != *own && g.chance(75) => other,
            _ => g.atom(),
        };
        for param in &mut generics.params {
            if self.chance(80) {
                param.lower = bound(self, &param.ty());
            }
            if self.chance(80) {
                param.upper = bound(self, &param.ty());
            }
        }
        let signature = Signature::new(self.fresh("g"), generics, Vec::new(), INT);
        let definition = self.definition(&signature, scope, |g, _, inner| {
            let rises = signature.generics.facts().into_iter().filter_map(|it| g.rise(&it, inner));
            Some(Code::block(rises.collect(), code!("0")))
        })?;
        let erased = self.ascribe(Code::from(&signature.name), &Type::Obj).code;
        let call = code!("println($ match { case f: (() => Obj) => f(); case _ => 0 })", erased);
        let call = call.with_role(Role::CallsClosure);
        Some(code!("$\n$", definition, call).missing(NearMiss::ArbitraryBounds))
    }

    /// Makes a value of a fact's lower type, and uses it at a bound of the upper one.
    fn rise(&mut self, fact: &Fact, scope: &Scope) -> Option<Code> {
        let value = self.simple_value(&fact.lower, scope)?;
        let term = self.ascribe(value, &fact.upper);
        Some(code!("println($)", self.digest(term, scope)))
    }

    /// What a careless checker might conclude of the binders in `tested`: what holds for only one of
    /// the `known` types, or the reverse of what holds.
    pub(super) fn forged_facts(
        &mut self,
        tested: &Type,
        known: &[Type],
        scope: &Scope,
    ) -> Option<Vec<Fact>> {
        let one = self.pick(known).filter(|_| self.planned_miss == Some(NearMiss::ForgedFact))?;
        let mut facts = self.facts_of_binders(tested, &[one], scope);
        let percent = if known.len() > 1 { 90 } else { 20 };
        if facts.is_empty() || !self.misses(NearMiss::ForgedFact, percent) {
            return None;
        }
        if known.len() == 1 {
            facts = facts.iter().map(Fact::reversed).collect();
        }
        Some(facts)
    }

    /// A method in which a variant parameter stands on the wrong side.
    pub(super) fn method_against_variance(&mut self, param: &TypeParam) -> Code {
        let ty = self.type_around(&param.ty(), &Scope::default());
        let name = &self.fresh("m");
        let method = match param.variance {
            Variance::Covariant => code!("def $(x: $): Int = 0", name, &ty),
            _ => code!("def $(): $ = throw Error(\"none\")", name, &ty),
        };
        method.missing(NearMiss::WrongVariance)
    }

    pub(super) fn body_with_effect(&mut self, result: &Type, scope: &Scope) -> Option<Code> {
        let effect = self.one_of(["println(1)", "spend()", "fuel.set(1)", "if (one > 1) fail(1)"]);
        let effect = Code::from(effect).missing(NearMiss::UnsafeExtractor);
        Some(Code::block(vec![effect], self.expression(result, scope)?))
    }
}
