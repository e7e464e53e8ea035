//! Checks the arguments of a call against a signature, inferring the type arguments that are not
//! written.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::Expr;
use fpat_types::{Substitution, Ty};

use super::attempt::Attempt;
use super::relate::Evidence;
use super::solve::Widening;
use super::{Inference, Signature};
use crate::checker::ModuleChecker;
use crate::expr::{Expect, Want};
use crate::names::Symbol;
use crate::wording::wrong_count;

pub struct Arguments<'e> {
    pub types: Option<&'e [ast::Type]>,
    pub values: Vec<&'e ast::Expr>,
    /// Where to point at the call.
    pub span: Span,
}

impl ModuleChecker<'_> {
    /// The checked arguments and the type of the call, which is `Error` if the call makes no sense.
    pub fn apply(
        &mut self,
        signature: &Signature,
        arguments: &Arguments,
        expect: Expect,
    ) -> (Vec<Expr>, Ty) {
        if self.report_named_argument(signature, arguments) {
            return (Vec::new(), Ty::ERROR);
        }
        if arguments.values.len() != signature.params.len() {
            self.report_arity(signature, arguments);
            return (self.check_blindly(&arguments.values), Ty::ERROR);
        }
        if arguments.types.is_none() && !signature.type_params.is_empty() {
            return self.apply_inferring(signature, arguments, expect);
        }
        let Some(substitution) =
            self.instantiate(signature, arguments.types.unwrap_or_default(), arguments.span)
        else {
            return (self.check_blindly(&arguments.values), Ty::ERROR);
        };
        let values = signature.params.iter().zip(&arguments.values).map(|(param, value)| {
            let ty = self.types.substitute(param.ty, &substitution);
            self.check(value, Want { ty, origin: param.span })
        });
        (values.collect(), self.types.substitute(signature.result, &substitution))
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
    fn as_named_argument<'e>(
        &self,
        written: &'e ast::Expr,
    ) -> Option<(&'e ast::Name, &'e ast::Expr)> {
        let ast::ExprKind::Assign { op: None, target, value } = &written.kind else { return None };
        let ast::ExprKind::Name(name) = &target.kind else { return None };
        (!self.is_variable(&name.text)).then_some((name, value))
    }

    /// Reports `f(x = 1)`, and says whether there is one.
    fn report_named_argument(&mut self, signature: &Signature, arguments: &Arguments) -> bool {
        let is_param =
            |name: &ast::Name| signature.params.iter().any(|param| param.name == name.text);
        let named = arguments
            .values
            .iter()
            .find(|it| self.as_named_argument(it).is_some_and(|(name, _)| is_param(name)));
        if let Some(named) = named {
            let help = format!("give them in order: `{}`", self.show_signature(signature));
            self.error_with_help(
                DiagnosticCode::Misplaced,
                named.span,
                "arguments cannot be given by name",
                help,
            );
        }
        named.is_some()
    }

    fn report_arity(&mut self, signature: &Signature, arguments: &Arguments) {
        let is_constructor = self.types.class_of(signature.result).is_some_and(|class| {
            signature.origin.as_ref().is_some_and(|(_, span)| *span == self.classes[class].span)
        });
        if is_constructor && self.is_incomplete(signature.result) {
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
                .with_note(format!("it is declared as `{}`", self.show_signature(signature)));
        }
        let is_prelude = |name| match self.prelude_symbol(name) {
            Symbol::Function(id) => {
                signature.origin.as_ref().is_some_and(|(_, span)| *span == self.functions[id].span)
            }
            _ => false,
        };
        if ["print", "println", "eprintln"].into_iter().any(is_prelude) {
            diagnostic.help.push(match arguments.values.len() {
                0 => "an empty line is `println(\"\")`".into(),
                _ => "put the values in one string, as in `s\"$a $b\"`".into(),
            });
        }
        self.report(diagnostic);
    }

    /// The substitution for type arguments that are written out, unless their number is wrong.
    pub fn instantiate(
        &mut self,
        signature: &Signature,
        written: &[ast::Type],
        span: Span,
    ) -> Option<Substitution> {
        let arguments: Vec<_> = written.iter().map(|ty| self.resolve_type(ty)).collect();
        if arguments.len() != signature.type_params.len() {
            let message = wrong_count(
                &signature.title(),
                signature.type_params.len(),
                "type argument",
                written.len(),
            );
            self.error(DiagnosticCode::Arity, span, message);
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
            is_within &=
                self.require_within_bounds(param, argument, &substitution, span_of_argument(index));
        }
        if is_within {
            self.require_constraints(&signature.constraints, &substitution, span);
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
        let mut inference = Inference::new(self.types, &mut self.known.placeholders, signature);
        if let Some(hint) = result {
            let formal = inference.open(self.types, signature.result);
            inference.hope(self.types, formal, hint, false);
        }
        for (param, &ty) in signature.params.iter().zip(given) {
            let formal = inference.open(self.types, param.ty);
            if !self.known.placeholders.hole.is_in(self.types, ty) {
                inference.accept(self.types, formal, ty, Evidence::Exact);
            }
        }
        inference.solve(self.types, Widening::None)
    }

    fn apply_inferring(
        &mut self,
        signature: &Signature,
        arguments: &Arguments,
        expect: Expect,
    ) -> (Vec<Expr>, Ty) {
        let mut inference = Inference::new(self.types, &mut self.known.placeholders, signature);
        let formals: Vec<_> =
            signature.params.iter().map(|param| inference.open(self.types, param.ty)).collect();
        if let Some(hint) = expect.hint() {
            let result = inference.open(self.types, signature.result);
            inference.hope(self.types, result, hint, matches!(expect, Expect::Is(_)));
        }
        let attempts = self.check_arguments(&mut inference, signature, &formals, &arguments.values);

        signature
            .constraints
            .iter()
            .for_each(|&constraint| inference.follow(self.types, constraint));
        let mut solution = inference.solve(self.types, Widening::Usual);
        if self.types.has_computation(signature.result)
            || formals.iter().any(|&ty| self.types.has_computation(ty))
        {
            // A match type hides from the unknowns what widening would break.
            let precise = inference.solve(self.types, Widening::None);
            let mut works =
                |solution: &[Ty]| self.is_solution(signature, solution, &attempts, expect);
            if precise != solution && !works(&solution) && works(&precise) {
                solution = precise;
            }
        }

        let blamed: Vec<_> = (0..solution.len())
            .map(|index| {
                formals
                    .iter()
                    .position(|&ty| self.types.mentions(ty, &inference.unknowns[index..=index]))
            })
            .collect();
        let span_of =
            |index: usize| blamed[index].map_or(arguments.span, |at| arguments.values[at].span);
        let reported = self.scope.diagnostics.len();
        let substitution = signature.with_arguments(&solution);
        let mut values = Vec::with_capacity(attempts.len());
        for ((attempt, param), written) in
            attempts.into_iter().zip(&signature.params).zip(&arguments.values)
        {
            let want =
                Want { ty: self.types.substitute(param.ty, &substitution), origin: param.span };
            values.push(self.settle_argument(attempt, written, want));
        }
        let is_sound = self.scope.diagnostics.len() == reported
            && self.require_valid_arguments(signature, &solution, arguments.span, span_of).1;
        let is_doubtful =
            !is_sound && self.types.mentions(signature.result, &signature.type_params);
        (
            values,
            if is_doubtful {
                Ty::ERROR
            } else {
                self.types.substitute(signature.result, &substitution)
            },
        )
    }

    fn is_solution(
        &mut self,
        signature: &Signature,
        solution: &[Ty],
        attempts: &[Attempt],
        expect: Expect,
    ) -> bool {
        let substitution = signature.with_arguments(solution);
        let result = self.types.substitute(signature.result, &substitution);
        let hint = expect
            .hint()
            .map_or(Ty::OBJ, |hint| self.known.placeholders.hole.filled(self.types, hint));
        self.types.is_subtype(result, hint)
            && signature.params.iter().zip(attempts).all(|(param, attempt)| {
                let formal = self.types.substitute(param.ty, &substitution);
                self.types.is_subtype(attempt.value.ty, formal)
            })
    }

    /// An argument such as `Ref(Nil)` got its type before the others were seen. If it does not fit,
    /// it is checked again.
    fn settle_argument(&mut self, attempt: Attempt, written: &ast::Expr, want: Want) -> Expr {
        let may_improve =
            attempt.effects.diagnostics.is_empty() && self.was_inferred(written, &attempt.value);
        if may_improve
            && !self.types.is_subtype(attempt.value.ty, want.ty)
            && self.scope.effort.allows_another_attempt()
        {
            self.abandon(&attempt.effects);
            return self.check(written, want);
        }
        self.require(attempt.value, want)
    }
}
