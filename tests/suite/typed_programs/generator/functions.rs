//! Declarations of functions: plain, recursive and mutually recursive, at the top or in a block.

use super::generics::{type_arguments_code, type_params_code, where_code};
use super::{Generator, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;
use std::rc::Rc;

impl Generator {
    /// One function or two that call each other. They are added to the scope.
    pub(super) fn functions(&mut self, scope: &mut Scope) -> Option<Code> {
        let mut signature = self.signature(scope);
        let is_recursive = self.wants(Feature::Recursion, 25);
        if is_recursive
            && signature.params.first().is_none_or(|it| it.argument_of("List").is_none())
        {
            signature.params.insert(0, INT);
            signature.counts_down = true;
        }
        let code = self.measuring(&mut signature, |g, signature| match is_recursive {
            true => g.recursive_functions(signature, scope),
            false => g.definition(signature, scope, Self::function_body),
        })?;
        scope.functions.push(Rc::new(signature));
        Some(code)
    }

    /// Writes the bodies of a function, and notes in its signature what a call may do.
    pub(super) fn measuring(
        &mut self,
        signature: &mut Signature,
        write: impl FnOnce(&mut Self, &Signature) -> Option<Code>,
    ) -> Option<Code> {
        let outer_cost = std::mem::take(&mut self.cost);
        let code = write(self, signature);
        signature.cost = std::mem::replace(&mut self.cost, outer_cost);
        signature.calls_closure = code.as_ref()?.calls_closure();
        code
    }

    pub(super) fn signature(&mut self, scope: &Scope) -> Signature {
        let count = if self.chance(75) { self.one_of([1, 1, 2, 2, 3]) } else { 0 };
        let generics = self.function_generics(count, scope);
        let mut inner = scope.with_generics(&generics);
        let mut params = Vec::new();
        for ty in generics.types() {
            let is_unbounded = self.relations(&inner).views(&ty).is_empty();
            let wants_evidence = is_unbounded && self.wants(Feature::Evidence, 50);
            if wants_evidence && self.wants(Feature::List, 40) {
                params.push(Type::list(ty.clone()));
            } else if wants_evidence || self.chance(80) {
                params.push(self.type_around(&ty, &inner));
            }
            if wants_evidence {
                params.extend(self.evidence_for(&ty));
            }
        }
        while params.len() < 3 && self.chance(35) {
            params.push(self.any_type(&inner));
        }
        self.rng.shuffle(&mut params);
        self.parameters(&params, &mut inner);
        let result = match self.pick(&generics.types()) {
            _ if self.chance(25) => INT,
            Some(ty) if self.wants(Feature::Closure, 15) => Type::function(Vec::new(), ty),
            Some(ty) if self.chance(50) => self.type_around(&ty, &inner),
            _ => self.available_type(&inner),
        };
        // Some functions never return, but most should.
        let is_available = self.simple_value(&result, &inner).is_some();
        let result =
            if is_available || self.wants(Feature::NeverReturns, 10) { result } else { INT };
        Signature::new(self.fresh("g"), generics, params, result)
    }

    /// The type of a value that proves something of `ty`, or of a function that may give one.
    pub(super) fn evidence_for(&mut self, ty: &Type) -> Option<Type> {
        let root = self.pick_recent(&self.evidence_roots())?;
        let evidence = Type::Class(root.name.clone(), vec![ty.clone()]);
        Some(match self.rng.u32(..8) {
            0 => evidence,
            1 => Type::function(vec![INT], evidence),
            _ => Type::function(Vec::new(), evidence),
        })
    }

    /// `def f[A](x: A): R where ... = body`. The parameters are the last variables of the scope
    /// that `body` gets.
    pub(super) fn definition(
        &mut self,
        signature: &Signature,
        scope: &Scope,
        body: impl FnOnce(&mut Self, &Type, &Scope) -> Option<Code>,
    ) -> Option<Code> {
        let mut inner = body_scope(signature, scope);
        let params = self.parameters(&signature.params, &mut inner);
        let body = body(self, &signature.result, &inner)?;
        Some(code!("$ = $", head_code(signature, params), body))
    }

    pub(super) fn function_body(&mut self, result: &Type, scope: &Scope) -> Option<Code> {
        if self.wants(Feature::Evidence, 70)
            && let Some(code) = self.match_on_evidence(result, &scope.deeper())
        {
            return Some(code.showing(Feature::Evidence));
        }
        let mut inner = scope.deeper();
        let statements = self.statements(0..=2, &mut inner);
        let result = self.body_after_use(result, &inner.at_depth(scope.depth))?;
        Some(Code::block(statements, result))
    }

    /// The caller's function comes first. The other, if there is one, is called only by that.
    fn recursive_functions(&mut self, first: &Signature, scope: &Scope) -> Option<Code> {
        let scope = &scope.in_loop();
        if !self.wants(Feature::MutualRecursion, 30) {
            return self.recursive_function(first, first, scope);
        }
        let second = Signature { name: self.fresh("g"), ..first.clone() };
        let there = self.recursive_function(first, &second, scope)?;
        let back = self.recursive_function(&second, first, scope)?;
        Some(code!("$\n$", there, back).showing(Feature::MutualRecursion))
    }

    /// It calls `callee` once, on one less than its first parameter or on that list's tail.
    fn recursive_function(
        &mut self,
        signature: &Signature,
        callee: &Signature,
        scope: &Scope,
    ) -> Option<Code> {
        let code = self.definition(signature, scope, |g, result, scope| {
            let first = &scope.variables[scope.variables.len() - signature.params.len()];
            let mut inner = scope.deeper();
            let base = g.body(result, &inner)?;
            let Some(item) = first.ty.argument_of("List") else {
                let step = g.recursive_step(callee, code!("$ - 1", &first.name), &inner)?;
                return Some(code!("if ($ <= 0) $ else $", &first.name, base, step));
            };
            let tail = &g.bind(&first.ty, &mut inner);
            let head = &g.bind(item, &mut inner);
            let step = g.recursive_step(callee, tail.into(), &inner)?;
            let cases = code!("case [] => $\ncase $ :: $ => $", base, head, tail, step);
            Some(code!("$ match {\n$\n}", &first.name, cases))
        });
        Some(code?.showing(Feature::Recursion))
    }

    fn recursive_step(&mut self, callee: &Signature, smaller: Code, scope: &Scope) -> Option<Code> {
        let mut args = vec![smaller];
        for param in &callee.params[1..] {
            args.push(self.stored_value(param, &scope.deeper())?);
        }
        let type_args = type_arguments_code(&callee.generics.types());
        let call = code!("$$($)", &callee.name, type_args, Code::join(args, ", "));
        let result = &callee.result;
        match result.argument_of("List") {
            Some(item) if self.chance(70) => {
                Some(code!("Cons[$]($, $)", item, self.body(item, scope)?, call))
            }
            _ if *result == INT && self.chance(50) => {
                Some(code!(self.one_of(["$ + $", "$ * $"]), self.operand(&INT, scope)?, call))
            }
            _ if self.chance(35) => Some(call),
            _ if self.chance(40) => self.match_on(Term::new(call, result), result, scope),
            _ => {
                let mut inner = scope.clone();
                let rest = self.val(Term::new(call, result), &mut inner);
                Some(Code::block(vec![rest], self.body_after_use(result, &inner)?))
            }
        }
    }
}

pub fn body_scope(signature: &Signature, scope: &Scope) -> Scope {
    let returns = Some(Rc::new(signature.result.clone()));
    Scope { returns, ..scope.with_generics(&signature.generics) }
}

pub fn head_code(signature: &Signature, params: Code) -> Code {
    let Signature { name, generics, result, .. } = signature;
    code!("def $$($): $$", name, type_params_code(generics), params, result, where_code(generics))
}
