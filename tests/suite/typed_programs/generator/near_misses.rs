//! Departures from the typing rules. A program has at most one, and then uses what it gains by it,
//! so that a checker which lets it through is found out.

use super::{Generator, Term};
use crate::typed_programs::code::{Code, Role, code};
use crate::typed_programs::feature::NearMiss;
use crate::typed_programs::model::*;
use fastrand::Rng;
use std::iter::repeat_n;

/// How many programs in a hundred aim at each kind.
fn share(miss: NearMiss) -> usize {
    use NearMiss::*;
    match miss {
        WrongVariance | FalseAssertion | UnsafeExtractor => 1,
        WrongType | BrokenBound | DoubtfulType | MissingCase | FalseClaim | ArbitraryBounds => 4,
        NameOutOfReach => 2,
        ReversedFact | StrayFact => 2,
        MisusedMutableField | MisplacedArgument | UndecidedCase => 1,
        ForgedFact => 6,
    }
}

pub fn plan(rng: &mut Rng) -> Option<NearMiss> {
    let mut lots = NearMiss::ALL.iter().flat_map(|&miss| repeat_n(miss, share(miss)));
    lots.nth(rng.usize(..100))
}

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
            NearMiss::NameOutOfReach => self.name_out_of_reach(scope),
            NearMiss::ArbitraryBounds => self.arbitrary_bounds(scope),
            NearMiss::ForgedFact => self.confused_instances(scope),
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
        let generics = self.unchecked_generics();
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

    /// A chain of parameters between two types, or closed to a cycle. Each link is declared at its
    /// lower end, at its upper end, at both, or in a `where` clause.
    fn unchecked_generics(&mut self) -> Generics {
        let params = (0..self.rng.u32(1..=3)).map(|_| TypeParam::unbounded(self.fresh("A"), INT));
        let mut generics = Generics::of(params.collect());
        let mut chain = generics.types();
        self.rng.shuffle(&mut chain);
        let top = if self.chance(20) { chain[0].clone() } else { self.bound_with_members() };
        chain.push(top);
        chain.insert(0, self.atom());
        for link in chain.windows(2).map(|pair| Fact::new(&pair[0], &pair[1])) {
            if self.chance(5) {
                generics.constraints.push(link);
                continue;
            }
            for param in &mut generics.params {
                if param.ty() == link.lower && self.chance(85) {
                    param.upper = link.upper.clone();
                }
                if param.ty() == link.upper && self.chance(85) {
                    param.lower = link.lower.clone();
                }
            }
        }
        generics
    }

    /// Matches on instances of one class that only their type arguments tell apart, and takes the
    /// arguments of one for those of all.
    fn confused_instances(&mut self, scope: &Scope) -> Option<Code> {
        let class = self.generic_record();
        let mut instance = || {
            let args = class.generics.params.iter().map(|_| {
                if self.chance(30) { self.empty_type() } else { self.bound_with_members() }
            });
            Type::Class(class.name.clone(), args.collect())
        };
        let known = [instance(), instance()];
        let values = self.expressions(&known, &scope.at_depth(0))?;
        let values = self.ascribe(code!("[$]", values), &Type::list(Type::union(known.clone())));
        self.planned_miss = Some(NearMiss::ForgedFact);
        let case = self.class_test(&class, &known, scope);
        self.planned_miss = None;
        let bound = case.scope.variables.last()?;
        let digest = self.digest(Term::new(&bound.name, &bound.ty), &case.scope);
        let name = &self.fresh("v");
        Some(code!(
            "for ($ <- $) println($ match { case $ => $ })",
            name,
            values.code,
            name,
            case.pattern,
            digest
        ))
    }

    /// Makes a value of a fact's lower type, and uses it at a bound of the upper one.
    fn rise(&mut self, fact: &Fact, scope: &Scope) -> Option<Code> {
        let value = self.simple_value(&fact.lower, scope)?;
        let term = self.ascribe(value, &fact.upper);
        Some(code!("println($)", self.digest(term, scope)))
    }

    /// What a careless checker might conclude of the binders in `tested`: what holds for only one
    /// of the `known` types, or the reverse of what holds.
    pub(super) fn forged_facts(
        &mut self,
        tested: &Type,
        known: &[Type],
        scope: &Scope,
    ) -> Option<Vec<Fact>> {
        let one = self.pick(known).filter(|_| self.planned_miss == Some(NearMiss::ForgedFact))?;
        let mut facts = self.facts_of_binders(tested, &[one], scope);
        let percent = if known.len() > 1 { 100 } else { 20 };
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
