//! Checks the arguments of a call against a signature, inferring the type arguments that are not
//! written.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::Expr;
use fpat_types::{Substitution, Ty, TyKind};

use super::Inference;
use super::attempt::Attempt;
use super::relate::Evidence;
use super::solve::Widening;
use crate::body::{BodyChecker, Keep};
use crate::decl::Symbol;
use crate::expr::{Expect, Want, split_name};
use crate::signature::Signature;
use crate::wording::wrong_count;

pub struct Arguments<'e> {
    pub types: Option<&'e [ast::Type]>,
    pub values: Vec<&'e ast::Expr>,
    /// Where to point at the call.
    pub span: Span,
}

impl BodyChecker<'_, '_> {
    /// The checked arguments and the type of the call, which is `Error` if the call makes no sense.
    pub fn apply(
        &mut self,
        signature: &Signature,
        arguments: &Arguments,
        expect: Expect,
    ) -> (Vec<Expr>, Ty) {
        let (values, ty, _) = self.apply_and_solve(signature, arguments, expect);
        (values, ty)
    }

    /// As [`Self::apply`], and gives what the signature's type parameters stand for.
    pub fn apply_and_solve(
        &mut self,
        signature: &Signature,
        arguments: &Arguments,
        expect: Expect,
    ) -> (Vec<Expr>, Ty, Substitution) {
        if arguments.values.len() != signature.params.len() {
            self.report_arity(signature, arguments);
            return (self.check_blindly(&arguments.values), Ty::ERROR, Substitution::default());
        }
        if arguments.types.is_none() && !signature.type_params.is_empty() {
            return self.apply_inferring(signature, arguments, expect);
        }
        let Some(substitution) =
            self.instantiate(signature, arguments.types.unwrap_or_default(), arguments.span)
        else {
            return (self.check_blindly(&arguments.values), Ty::ERROR, Substitution::default());
        };
        let values = signature.params.iter().zip(&arguments.values).map(|(param, value)| {
            let ty = self.env.types.substitute(param.ty, &substitution);
            self.check(value, Want { ty, origin: param.span })
        });
        (values.collect(), self.env.types.substitute(signature.result, &substitution), substitution)
    }

    /// Checks the arguments of a call that has gone wrong, for errors of their own.
    pub fn check_blindly(&mut self, values: &[&ast::Expr]) -> Vec<Expr> {
        let check = |&value: &&ast::Expr| {
            let value = self.as_named_argument(value).map_or(value, |(_, value)| value);
            self.expr(value, Expect::Hint(Ty::ERROR))
        };
        values.iter().map(check).collect()
    }

    /// The parts of `x = 1`, unless that assigns to a variable.
    pub fn as_named_argument<'e>(
        &self,
        written: &'e ast::Expr,
    ) -> Option<(&'e ast::Name, &'e ast::Expr)> {
        split_name(written).filter(|(name, _)| !self.scope.is_variable(self.env, &name.text))
    }

    pub fn report_arity(&mut self, signature: &Signature, arguments: &Arguments) {
        let class = self.env.types.class_of(signature.result).map(|it| self.env.declared.class(it));
        let is_constructor = class.is_some_and(|class| signature.is_declared_at(class.span));
        // A class that has lost its parent has lost parameters too.
        if is_constructor && self.env.is_incomplete(signature.result) {
            return;
        }
        let message = wrong_count(
            &signature.title(),
            signature.params.len(),
            "argument",
            arguments.values.len(),
        );
        let mut diagnostic = Diagnostic::error(DiagnosticCode::Arity, arguments.span, message);
        if signature.origin.is_some() {
            diagnostic = diagnostic
                .with_note(format!("it is declared as `{}`", signature.show(self.env.types)));
        }
        let is_prelude = |name| match self.env.prelude_symbol(name) {
            Symbol::Function(id) => signature.is_declared_at(self.env.functions[id].span),
            _ => false,
        };
        if ["print", "println", "eprintln"].into_iter().any(is_prelude) {
            diagnostic.help.push(match arguments.values.len() {
                0 => "an empty line is `println(\"\")`".into(),
                _ => "put the values in one string, as in `s\"$a $b\"`".into(),
            });
        }
        self.diagnostics.report(diagnostic);
    }

    /// The substitution for type arguments that are written out, unless their number is wrong.
    pub fn instantiate(
        &mut self,
        signature: &Signature,
        written: &[ast::Type],
        span: Span,
    ) -> Option<Substitution> {
        let arguments: Vec<_> = written.iter().map(|ty| self.resolver().resolve_type(ty)).collect();
        if arguments.len() != signature.type_params.len() {
            let message = wrong_count(
                &signature.title(),
                signature.type_params.len(),
                "type argument",
                written.len(),
            );
            self.diagnostics.error(DiagnosticCode::Arity, span, message);
            return None;
        }
        let (substitution, _) =
            self.require_valid_arguments(signature, &arguments, span, |index| written[index].span);
        Some(substitution)
    }

    /// Checks type arguments against their bounds and the `where` clause, and says whether they are
    /// within the bounds.
    pub fn require_valid_arguments(
        &mut self,
        signature: &Signature,
        arguments: &[Ty],
        span: Span,
        span_of_argument: impl Fn(usize) -> Span,
    ) -> (Substitution, bool) {
        let substitution = signature.with_arguments(arguments);
        let mut is_within = true;
        for (index, (&param, &argument)) in signature.type_params.iter().zip(arguments).enumerate()
        {
            is_within &= self.resolver().require_within_bounds(
                param,
                argument,
                &substitution,
                span_of_argument(index),
            );
        }
        if is_within {
            self.resolver().require_constraints(&signature.constraints, &substitution, span);
        }
        (substitution, is_within)
    }

    /// The type arguments with which `signature` takes values of these types, as they are, and
    /// gives what is hoped for.
    pub fn infer_from_types(
        &mut self,
        signature: &Signature,
        given: &[Ty],
        result: Option<Ty>,
    ) -> Vec<Ty> {
        let mut inference = Inference::new(self.env.types, self.env.placeholders, signature);
        if let Some(hint) = result {
            let formal = inference.open(self.env.types, signature.result);
            inference.hope(self.env.types, formal, hint, false);
        }
        for (param, &ty) in signature.params.iter().zip(given) {
            let formal = inference.open(self.env.types, param.ty);
            if !self.env.hole.is_in(self.env.types, ty) {
                inference.accept(self.env.types, formal, ty, Evidence::Exact);
            }
        }
        inference.solve(self.env.types, Widening::None)
    }

    fn apply_inferring(
        &mut self,
        signature: &Signature,
        arguments: &Arguments,
        expect: Expect,
    ) -> (Vec<Expr>, Ty, Substitution) {
        let mut inference = Inference::new(self.env.types, self.env.placeholders, signature);
        let formals: Vec<_> =
            signature.params.iter().map(|param| inference.open(self.env.types, param.ty)).collect();
        if let Some(hint) = expect.hint() {
            let result = inference.open(self.env.types, signature.result);
            inference.hope(self.env.types, result, hint, matches!(expect, Expect::Is(_)));
        }
        let attempts = self.check_arguments(&mut inference, signature, &formals, &arguments.values);
        let solution = self.choose_solution(&mut inference, signature, &formals, &attempts, expect);
        let substitution = signature.with_arguments(&solution);

        // A type argument that breaks its bound is blamed on the first value that bears on it.
        let blamed: Vec<_> = inference
            .unknowns
            .iter()
            .map(|&unknown| {
                let first = formals.iter().position(|&ty| self.env.types.mentions(ty, &[unknown]));
                first.map_or(arguments.span, |at| arguments.values[at].span)
            })
            .collect();
        let reported = self.diagnostics.count();
        let mut values = Vec::with_capacity(attempts.len());
        for ((attempt, param), written) in
            attempts.into_iter().zip(&signature.params).zip(&arguments.values)
        {
            let ty = self.env.types.substitute(param.ty, &substitution);
            values.push(self.settle_argument(attempt, written, Want { ty, origin: param.span }));
        }
        let is_sound = self.diagnostics.count() == reported
            && self
                .require_valid_arguments(signature, &solution, arguments.span, |at| blamed[at])
                .1;
        if !is_sound && self.env.types.mentions(signature.result, &signature.type_params) {
            return (values, Ty::ERROR, substitution);
        }
        let result = self.env.types.substitute(signature.result, &substitution);
        if let Expect::Is(want) = expect
            && solution.contains(&Ty::NOTHING)
            && !self.env.types.is_subtype(result, want.ty)
            && self.report_wanted_out_of_bounds(signature, &solution, want, arguments.span)
        {
            return (values, Ty::ERROR, substitution);
        }
        (values, result, substitution)
    }

    /// A type argument is left at `Nothing` if the one that the context asks for breaks its bound.
    /// Reports that bound, and says whether there is one.
    fn report_wanted_out_of_bounds(
        &mut self,
        signature: &Signature,
        solution: &[Ty],
        want: Want,
        span: Span,
    ) -> bool {
        let types = &mut *self.env.types;
        let mut asked = solution.to_vec();
        let mut pairs = vec![(signature.result, want.ty)];
        while let Some((formal, wanted)) = pairs.pop() {
            if let TyKind::Param(param) = *types.kind(formal)
                && let Some(at) = signature.type_params.iter().position(|&it| it == param)
                && asked[at] == Ty::NOTHING
                && formal != signature.result
            {
                asked[at] = wanted;
            }
            let [formal, wanted] = [formal, wanted].map(|ty| types.without_null(ty));
            if let TyKind::Class(class, wanted) = types.kind(wanted).clone()
                && matches!(types.kind(formal), TyKind::Class(..) | TyKind::Exact(..))
                && let Some(formals) = types.ancestor_arguments(formal, class)
            {
                pairs.extend(formals.into_iter().zip(wanted.iter().copied()));
            }
        }
        let reported = self.diagnostics.count();
        if asked != solution && !asked.iter().any(|&ty| self.env.hole.is_in(self.env.types, ty)) {
            self.require_valid_arguments(signature, &asked, span, |_| span);
        }
        let Some(diagnostic) = self.diagnostics.first_since(reported) else { return false };
        let label = "the type argument comes from this";
        diagnostic.labels.extend(want.origin.map(|origin| (origin, label.into())));
        true
    }

    /// The type arguments of a call whose arguments have all been checked.
    fn choose_solution(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        formals: &[Ty],
        attempts: &[Attempt],
        expect: Expect,
    ) -> Vec<Ty> {
        for &constraint in &signature.constraints {
            inference.follow(self.env.types, constraint);
        }
        let usual = inference.solve(self.env.types, Widening::Usual);
        if !formals.iter().chain([&signature.result]).any(|&ty| self.env.types.has_computation(ty))
        {
            return usual;
        }
        // A match type hides from the unknowns what widening would break.
        let precise = inference.solve(self.env.types, Widening::None);
        let mut works = |solution: &[Ty]| self.is_solution(signature, solution, attempts, expect);
        if precise != usual && !works(&usual) && works(&precise) { precise } else { usual }
    }

    fn is_solution(
        &mut self,
        signature: &Signature,
        solution: &[Ty],
        attempts: &[Attempt],
        expect: Expect,
    ) -> bool {
        let substitution = signature.with_arguments(solution);
        let result = self.env.types.substitute(signature.result, &substitution);
        let hint = expect.hint().map_or(Ty::OBJ, |hint| self.env.hole.filled(self.env.types, hint));
        self.env.types.is_subtype(result, hint)
            && signature.params.iter().zip(attempts).all(|(param, attempt)| {
                let formal = self.env.types.substitute(param.ty, &substitution);
                self.env.types.is_subtype(attempt.value.ty, formal)
            })
    }

    /// An argument such as `Ref(Nil)` got its type before the others were seen. If it does not fit,
    /// it is checked again.
    fn settle_argument(&mut self, attempt: Attempt, written: &ast::Expr, want: Want) -> Expr {
        let may_improve =
            !attempt.trail.has_diagnostics() && self.was_inferred(written, &attempt.value);
        if may_improve
            && !self.env.types.is_subtype(attempt.value.ty, want.ty)
            && self.effort.allows_another_attempt()
        {
            self.roll_back(&attempt.trail, Keep::Nothing);
            return self.check(written, want);
        }
        self.require(attempt.value, want)
    }
}
