//! Calls of functions and methods, and functions as values.

use super::generics::type_arguments_code;
use super::{Generator, Term};
use crate::typed_programs::code::{Code, Role, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;
use std::rc::Rc;

/// How many expressions the calls at one place may evaluate, roughly.
const MOST_COST: usize = 1500;

impl Generator {
    pub(super) fn any_call(&mut self, scope: &Scope) -> Option<Term> {
        let function = self.pick_recent(&scope.functions)?;
        self.call(Code::from(&function.name), &function, &Type::Obj, scope)
    }

    pub(super) fn call_for(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let mut functions: Vec<Rc<Signature>> = scope.functions.clone();
        self.rng.shuffle(&mut functions);
        let call = functions.iter().find_map(|it| self.call(Code::from(&it.name), it, goal, scope));
        Some(call?.code)
    }

    pub(super) fn method_call(&mut self, receiver: Term, scope: &Scope) -> Option<Term> {
        let methods = self.declarations.methods.iter().filter_map(|(owner, method)| {
            let args = self.declarations.arguments_as(&receiver.ty, owner)?;
            Some(method.substitute(&self.declarations.class(owner).generics.binding(&args)))
        });
        let method = self.pick(&methods.collect::<Vec<_>>())?;
        let callee = code!("$.$", receiver.code, &method.name).showing(Feature::Method);
        self.call(callee, &method, &Type::Obj, scope)
    }

    /// A call whose result is below `goal`.
    pub(super) fn call(
        &mut self,
        callee: Code,
        signature: &Signature,
        goal: &Type,
        scope: &Scope,
    ) -> Option<Term> {
        if scope.is_safe && !signature.is_safe || signature.cost * scope.repeats() > MOST_COST {
            return None;
        }
        let type_args = self.arguments_for_result(signature, &signature.result, goal, scope)?;
        let instance = signature.substitute(&signature.generics.binding(&type_args));
        let args = self.arguments(&instance, &scope.deeper())?;
        let code = code!("$$($)", callee, type_arguments_code(&type_args), Code::join(args, ", "));
        self.cost += signature.cost * scope.repeats();
        Some(Term::new(noting_closures(code, signature).showing(Feature::Call), &instance.result))
    }

    /// Type arguments for the signature with which `result` is below `goal`.
    pub(super) fn arguments_for_result(
        &mut self,
        signature: &Signature,
        result: &Type,
        goal: &Type,
        scope: &Scope,
    ) -> Option<Vec<Type>> {
        let mut guesses = Substitution::new();
        if *goal != Type::Obj {
            result.unify(goal, &mut guesses);
        }
        // Evidence can be had for the bound of a class that gives it, and for few other types.
        let givers: Vec<Rc<Class>> = self
            .evidence_roots()
            .iter()
            .flat_map(|root| self.declarations.children(&root.name))
            .collect();
        for param in &signature.generics.params {
            if let Some(bounded) =
                self.pick(&givers).and_then(|it| it.generics.params.first().cloned())
                && self.chance(30)
            {
                guesses.entry(param.name.clone()).or_insert(bounded.upper);
            }
        }
        // The types of the variables in scope make it likely that arguments can be had.
        for param in &signature.params {
            if let Some(variable) = self.pick_recent(&scope.variables).filter(|_| self.chance(30)) {
                param.unify(&variable.ty, &mut guesses);
            }
        }
        self.type_arguments(&signature.generics, &guesses, scope, |g, binding| {
            g.is_subtype(&result.substitute(binding), goal, scope)
        })
    }

    pub(super) fn arguments(&mut self, instance: &Signature, scope: &Scope) -> Option<Vec<Code>> {
        let args = instance.params.iter().enumerate().map(|(index, param)| match index {
            0 if instance.counts_down => Some(code!(self.one_of(["1", "3", "one", "one + 2"]))),
            _ => self.expression(param, scope),
        });
        args.collect()
    }

    pub(super) fn function_as_value(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let function = self.pick(&scope.functions)?;
        // Such a function spends no fuel, and a caller of the value could give any depth.
        if function.calls_closure || function.counts_down || function.cost > MOST_COST / 10 {
            return None;
        }
        let ty = Type::function(function.params.clone(), function.result.clone());
        let args = self.arguments_for_result(&function, &ty, goal, scope)?;
        Some(code!("$$", &function.name, type_arguments_code(&args)))
    }

    /// Names a function with type arguments that it must refuse.
    pub(super) fn broken_bound(&mut self, scope: &Scope) -> Option<Code> {
        let function = self.pick(&scope.functions)?;
        let generics = &function.generics;
        let mut args: Vec<Type> = generics.params.iter().map(|it| it.witness.clone()).collect();
        let changed = self.rng.choice(&mut args)?;
        *changed = self.beside(changed, scope);
        let binding = generics.binding(&args);
        let mut facts = generics.facts().into_iter().map(|fact| fact.substitute(&binding));
        if !facts.any(|fact| self.relations(scope).refutes(&fact.lower, &fact.upper)) {
            return None;
        }
        let instance = function.substitute(&binding);
        let values = Code::join(self.arguments(&instance, &scope.at_depth(0))?, ", ");
        let call = code!("$$($)", &function.name, type_arguments_code(&args), values);
        Some(call.missing(NearMiss::BrokenBound))
    }
}

pub fn noting_closures(call: Code, callee: &Signature) -> Code {
    if callee.calls_closure { call.with_role(Role::CallsClosure) } else { call }
}
