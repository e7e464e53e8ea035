//! Checks the arguments of a generic call, in the order that learns the most.
//!
//! Plain arguments come first, left to right. Lambdas come after them, once the types of their
//! parameters are known. So does a plain argument that fails for want of those types, such as
//! `Some(x => x + 1)`.

use std::mem;

use fpat_syntax::ast;
use fpat_types::{ClassKind, Ty, TyKind};

use super::attempt::Attempt;
use super::relate::Evidence;
use super::{Inference, LARGEST_WALK};
use crate::body::{BodyChecker, Keep};
use crate::expr::{Expect, Want};
use crate::signature::Signature;

/// An argument that is checked after the plain ones.
struct Waiting {
    index: usize,
    /// The unknowns to settle first.
    inputs: Vec<usize>,
    /// It is a plain argument that has failed once.
    has_failed: bool,
}

/// How often an argument is checked again because its accumulator grew, or because it failed.
const MOST_RETRIES: usize = 3;

impl BodyChecker<'_, '_> {
    pub(super) fn check_arguments(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        formals: &[Ty],
        written: &[&ast::Expr],
    ) -> Vec<Attempt> {
        let mut attempts = Vec::with_capacity(written.len());
        let mut waiting = Vec::new();
        for (index, (&formal, &value)) in formals.iter().zip(written).enumerate() {
            if !inference.is_open(self.env.types, formal) {
                let want = Want { ty: formal, origin: signature.params[index].span };
                attempts.push((index, self.attempt(value, Expect::Is(want))));
            } else if self.needs_context(value) {
                let mut inputs = Vec::new();
                self.collect_inputs(inference, formal, Some(value), &mut inputs);
                waiting.push(Waiting { index, inputs, has_failed: false });
            } else {
                match self.check_plain(inference, formal, value) {
                    Ok(attempt) => attempts.push((index, attempt)),
                    Err(inputs) => waiting.push(Waiting { index, inputs, has_failed: true }),
                }
            }
        }
        while !waiting.is_empty() {
            let next = readiest(inference, &waiting);
            let Waiting { index, mut inputs, has_failed } = waiting.remove(next);
            inputs.retain(|&input| !has_failed || inference.has_evidence_or_hope(input));
            let attempt = self.check_waiting(inference, formals[index], written[index], inputs);
            attempts.push((index, attempt));
        }
        attempts.sort_by_key(|(index, _)| *index);
        attempts.into_iter().map(|(_, attempt)| attempt).collect()
    }

    /// Checks an argument that needs no context, and learns from it. One that fails where the
    /// others could help is rolled back, and the unknowns that it waits for are given instead.
    fn check_plain(
        &mut self,
        inference: &mut Inference,
        formal: Ty,
        value: &ast::Expr,
    ) -> Result<Attempt, Vec<usize>> {
        let hint = inference.hint(self.env.types, formal);
        let attempt = self.attempt(value, Expect::Hint(hint));
        if attempt.trail.has_diagnostics() && self.effort.allows_another_attempt() {
            let inputs = inference.consumed_by(self.env.types, formal);
            if !inputs.is_empty() || inference.follow_function_values(self.env.types, formal) {
                self.roll_back(&attempt.trail, Keep::Nothing);
                return Err(inputs);
            }
        }
        let is_inferred = self.was_inferred(value, &attempt.value);
        let evidence = if is_inferred { Evidence::InferredValue } else { Evidence::Value };
        inference.accept(self.env.types, formal, attempt.value.ty, evidence);
        Ok(attempt)
    }

    /// The unknowns that must be settled before `value`, which is or holds a function, can be
    /// checked as a `formal`.
    fn collect_inputs(
        &mut self,
        inference: &Inference,
        formal: Ty,
        value: Option<&ast::Expr>,
        inputs: &mut Vec<usize>,
    ) {
        let lambda = value.and_then(as_lambda);
        match self.env.types.kind(formal).clone() {
            _ if !inference.is_open(self.env.types, formal)
                || self.env.types.size(formal) > LARGEST_WALK => {}
            TyKind::Class(class, arguments)
                if self.env.types.classes[class].kind == ClassKind::Function =>
            {
                let Some((&result, params)) = arguments.split_last() else { return };
                for (index, &param) in params.iter().enumerate() {
                    let own = lambda.filter(|lambda| lambda.params.len() == params.len());
                    if own.is_none_or(|lambda| lambda.params[index].ty.is_none()) {
                        inputs.extend(inference.unknowns_in(self.env.types, param));
                    }
                }
                if let Some(lambda) = lambda.filter(|lambda| self.needs_context(&lambda.body)) {
                    self.collect_inputs(inference, result, Some(&lambda.body), inputs);
                }
            }
            TyKind::Class(_, parts) => {
                parts.iter().for_each(|&part| self.collect_inputs(inference, part, None, inputs))
            }
            TyKind::Union(parts) => {
                parts.iter().for_each(|&part| self.collect_inputs(inference, part, value, inputs))
            }
            TyKind::Poly(_, function) => self.collect_inputs(inference, function, value, inputs),
            _ => {}
        }
    }

    /// An argument that fails starts afresh, as long as there is another way to go about it.
    fn check_waiting(
        &mut self,
        inference: &mut Inference,
        formal: Ty,
        value: &ast::Expr,
        mut inputs: Vec<usize>,
    ) -> Attempt {
        let mut retries = 0;
        loop {
            let start = inference.facts.clone();
            let attempt = self.check_growing(inference, formal, value, &inputs);
            let is_faulty = attempt.trail.has_diagnostics();
            let has_failed = is_faulty
                || as_lambda(value).is_none()
                    && !matches!(value.kind, ast::ExprKind::Cases(_))
                    && !inference.can_take(self.env.types, formal, attempt.value.ty);
            if !has_failed || !self.may_retry(retries) {
                return attempt;
            }
            let outcome = mem::replace(&mut inference.facts, start);
            let has_another_way = !is_faulty && inference.drop_blind_inputs(&mut inputs)
                || inference.follow_function_values(self.env.types, formal)
                || self.fill_empty_inputs(inference, formal, value, &inputs);
            if !has_another_way {
                inference.facts = outcome;
                return attempt;
            }
            self.roll_back(&attempt.trail, Keep::Nothing);
            retries += 1;
        }
    }

    /// Settles the inputs and checks the argument, again if its result outgrows them.
    fn check_growing(
        &mut self,
        inference: &mut Inference,
        formal: Ty,
        value: &ast::Expr,
        inputs: &[usize],
    ) -> Attempt {
        let inputs: Vec<_> =
            inputs.iter().copied().filter(|&input| inference.fix(self.env.types, input)).collect();
        let mut retries = 0;
        loop {
            let hint = inference.hint(self.env.types, formal);
            let attempt = self.attempt(value, Expect::Hint(hint));
            inference.accept(self.env.types, formal, attempt.value.ty, Evidence::Value);
            if !self.may_retry(retries) {
                return attempt;
            }
            let mut has_grown = false;
            for &input in &inputs {
                has_grown |= inference.loosen(self.env.types, input);
            }
            if !has_grown {
                return attempt;
            }
            self.roll_back(&attempt.trail, Keep::Nothing);
            retries += 1;
        }
    }

    fn may_retry(&self, retries: usize) -> bool {
        retries < MOST_RETRIES && self.effort.allows_another_attempt()
    }
}

/// The index of the waiting argument of whose inputs the most is known.
fn readiest(inference: &Inference, waiting: &[Waiting]) -> usize {
    let first_with = |is_known: fn(&Inference, usize) -> bool| {
        waiting.iter().position(|it| it.inputs.iter().all(|&input| is_known(inference, input)))
    };
    first_with(Inference::has_evidence)
        .or_else(|| waiting.iter().position(|it| it.has_failed))
        .or_else(|| first_with(Inference::has_evidence_or_hope))
        .unwrap_or(0)
}

/// The lambda that an expression is, even in braces.
fn as_lambda(expr: &ast::Expr) -> Option<&ast::Lambda> {
    match &expr.kind {
        ast::ExprKind::Lambda(lambda) => Some(lambda),
        ast::ExprKind::Block(statements) => match statements.last()? {
            ast::Stmt::Expr(last) => as_lambda(last),
            _ => None,
        },
        _ => None,
    }
}
