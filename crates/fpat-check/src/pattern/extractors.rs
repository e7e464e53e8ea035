//! Extractor patterns: what they apply, to what, and how the result meets the sub-patterns.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Expr, Extractor, FunctionId, Pattern, PatternKind, ResultShape, TypeTest};
use fpat_types::{ClassId, ClassKind, Context, Substitution, Ty, TyKind};

use super::classes::Parts;
use super::{Bindings, Checked, FAILED};
use crate::body::BodyChecker;
use crate::explain::WholeResult;
use crate::expr::{Target, Want};
use crate::resolve::broken_bound;
use crate::signature::Signature;
use crate::wording::{count, wrong_count};

/// An extractor that has been applied to a value of some static type.
struct Application {
    function: FunctionId,
    receiver: Option<Expr>,
    input_test: Option<TypeTest>,
    /// The type of the values that reach the extractor.
    input: Ty,
    result: Ty,
}

/// The sub-patterns that a declared result type calls for.
enum Layout {
    Bool,
    /// A tuple, or a class with case fields.
    Fields(ClassId),
    /// A class or trait without case fields: none, or one for the result.
    Plain(ClassId),
    Whole,
}

impl BodyChecker<'_, '_> {
    pub(super) fn applied_pattern(
        &mut self,
        callee: &ast::Callee,
        args: &[ast::SubPattern],
        ty: Ty,
        span: Span,
        bindings: &mut Bindings,
    ) -> Checked {
        let is_sound = callee
            .receiver
            .as_ref()
            .is_none_or(|receiver| !self.reads_own_variable(receiver, bindings));
        let application =
            match is_sound.then(|| self.deciding_by(Some(ty), |it| it.callee_target(callee))) {
                Some(Target::Class(class)) => {
                    return self.class_pattern(class, args, ty, span, bindings);
                }
                target => target.and_then(|target| self.apply_extractor(target, callee, ty)),
            };
        let Some(mut application) = application else {
            return self.failed_pattern(args.iter().map(|arg| &arg.pattern), bindings);
        };
        if bindings.is_proving {
            application.input = self.within_scrutinee(ty, application.input);
        }
        match self.result_shape(&application, &callee.name.text, args, span, bindings) {
            Some(shape) => application.into_pattern(shape),
            None => FAILED,
        }
    }

    /// The type of a value of type `ty` that an extractor has taken as an `input`. The test for the
    /// parameter's type may give that type alone, but the value has not lost its own.
    fn within_scrutinee(&mut self, ty: Ty, input: Ty) -> Ty {
        // A part whose test cannot succeed comes back as it was declared, and adds no value.
        let types = &mut *self.env.types;
        let mut possible = types.union_parts(&input).to_vec();
        possible.retain(|&part| types.is_subtype(part, ty) || !types.is_disjoint(part, ty));
        let input = if possible.is_empty() { input } else { types.union(possible) };
        if self.env.types.is_subtype(input, ty) {
            return input;
        }
        let both = self.env.types.intersection([ty, input]);
        if matches!(self.env.types.kind(both), TyKind::Intersection(_)) {
            self.proved.insert(both, input);
        }
        both
    }

    /// An extractor of a `cover`, as a pattern that takes whatever it gives.
    pub fn covering_extractor(&mut self, callee: &ast::Callee, ty: Ty) -> Pattern {
        let span = callee.span;
        let target = self.callee_target(callee);
        let Some(application) = self.apply_extractor(target, callee, ty) else {
            return Pattern { kind: PatternKind::Error, ty, span };
        };
        let present = self.env.types.without_null(application.result);
        let anything = |ty| Pattern { kind: PatternKind::Wildcard, ty, span };
        let shape = match self.layout(application.function) {
            Layout::Bool => ResultShape::Bool,
            Layout::Fields(class) | Layout::Plain(class) => {
                let fields = self.env.types.classes[class].case_fields.clone().into_iter();
                let parts = fields.map(|id| (id, anything(self.env.types.field_type(id, present))));
                ResultShape::Fields(class, parts.collect())
            }
            Layout::Whole => ResultShape::Whole(anything(present)),
        };
        Pattern { kind: application.into_pattern(shape).0, ty, span }
    }

    /// Reports a variable in a receiver that the same case binds, and says whether there is one.
    fn reads_own_variable(&mut self, receiver: &ast::Expr, bindings: &Bindings) -> bool {
        match &receiver.kind {
            Written::Name(name) => self.report_if_bound_here(name, bindings),
            Written::Call { args: parts, .. } | Written::Tuple(parts) | Written::List(parts) => {
                parts.iter().any(|part| self.reads_own_variable(part, bindings))
            }
            _ => false,
        }
    }

    /// The function that `target` names, its receiver and its signature, if it is an extractor.
    fn as_extractor(
        &mut self,
        target: Target,
        callee: &ast::Callee,
    ) -> Option<(FunctionId, Option<Expr>, Signature)> {
        let name = &callee.name.text;
        let (function, receiver, outer) = match target {
            Target::Function(function) => (function, None, Substitution::default()),
            Target::Method(receiver, method) => {
                (method.function, Some(self.stable_value(receiver)?), method.outer)
            }
            Target::Value(value) if value.ty == Ty::ERROR => return None,
            _ => {
                let message = format!("`{name}` is not an extractor");
                let help =
                    "an extractor is a `def` of one parameter, named directly or on a receiver";
                self.diagnostics.error_with_help(
                    DiagnosticCode::BadPattern,
                    callee.span,
                    message,
                    help,
                );
                return None;
            }
        };
        let signature = Signature::of_function(self.env, function, outer);
        if signature.params.len() != 1 {
            let taken = count(signature.params.len(), "parameter");
            let message = format!("an extractor takes one parameter, but `{name}` takes {taken}");
            let help = "put the other arguments in a receiver, as in `Above(3).excess(d)`";
            self.diagnostics.error_with_help(DiagnosticCode::Arity, callee.span, message, help);
            return None;
        }
        Some((function, receiver, signature))
    }

    /// Applies an extractor to a value of type `ty`. If its parameter is narrower, the value is
    /// tested first, and the type arguments are inferred from what passes.
    fn apply_extractor(
        &mut self,
        target: Target,
        callee: &ast::Callee,
        ty: Ty,
    ) -> Option<Application> {
        let span = callee.span;
        let (function, receiver, signature) = self.as_extractor(target, callee)?;
        let mut input = ty;
        let mut input_test = None;
        let mut arguments = self.infer_from_types(&signature, &[ty], None);
        if !self.takes_all_of(&signature, &arguments, ty) {
            let (test, narrowed) = self.input_test(&signature, ty, span)?;
            input = narrowed;
            input_test = Some(test);
            arguments = self.infer_from_types(&signature, &[input], None);
        }
        let (substitution, is_within) =
            self.require_valid_arguments(&signature, &arguments, span, |_| span);
        let [param, result] = [signature.params[0].ty, signature.result]
            .map(|ty| self.env.types.substitute(ty, &substitution));
        if is_within && !self.env.types.is_subtype(input, param) {
            self.report_mismatch(span, input, Want { ty: param, origin: signature.params[0].span });
            return None;
        }
        (is_within && !self.env.types.has_error(result)).then_some(Application {
            function,
            receiver,
            input_test,
            input,
            result,
        })
    }

    /// Whether the extractor, with these type arguments, takes every value of type `ty`.
    fn takes_all_of(&mut self, signature: &Signature, arguments: &[Ty], ty: Ty) -> bool {
        let substitution = signature.with_arguments(arguments);
        let param = self.env.types.substitute(signature.params[0].ty, &substitution);
        let mut bounds = signature.type_params.iter().zip(arguments);
        self.env.types.is_subtype(ty, param)
            && bounds.all(|(&param, &argument)| {
                broken_bound(self.env.types, param, argument, &substitution).is_none()
            })
    }

    /// The test for an extractor's parameter type, in which its type parameters are free to be
    /// anything.
    fn input_test(&mut self, signature: &Signature, ty: Ty, span: Span) -> Option<(TypeTest, Ty)> {
        let mut renaming = signature.outer.clone();
        let params = self.env.types.fresh_params(&signature.type_params, &mut renaming);
        let mut tested = self.env.types.substitute(signature.params[0].ty, &renaming);
        if matches!(self.env.types.kind(tested), TyKind::Param(param) if params.contains(param)) {
            tested = self.env.types.upper_bound(tested);
        }
        let (test, narrowed, _) = self.type_test(tested, &params, ty, span);
        Some((test?, narrowed))
    }

    fn layout(&mut self, function: FunctionId) -> Layout {
        // What is assumed here about a class's parameters need not hold of the receiver's.
        let context = self.env.types.context();
        self.env.types.set_context(Context::EMPTY);
        let declared = self.env.types.without_null(self.env.functions[function].result);
        let declared = self.env.types.reduce(declared);
        self.env.types.set_context(context);
        let is_bool = |this: &Self, ty| this.env.types.class_of(ty) == Some(ClassId::BOOL);
        if self.env.types.union_parts(&declared).iter().all(|&part| is_bool(self, part))
            && declared != Ty::NOTHING
        {
            return Layout::Bool;
        }
        match self.env.types.class_of(declared).map(|class| (class, &self.env.types.classes[class]))
        {
            Some((class, _)) if matches!(class, ClassId::OBJ | ClassId::ARRAY | ClassId::REF) => {
                Layout::Plain(class)
            }
            Some((_, entry)) if matches!(entry.kind, ClassKind::Builtin | ClassKind::Function) => {
                Layout::Whole
            }
            Some((class, entry)) if entry.case_fields.is_empty() => Layout::Plain(class),
            Some((class, _)) => Layout::Fields(class),
            None => Layout::Whole,
        }
    }

    fn result_shape(
        &mut self,
        application: &Application,
        name: &str,
        args: &[ast::SubPattern],
        span: Span,
        bindings: &mut Bindings,
    ) -> Option<ResultShape> {
        let present = self.env.types.without_null(application.result);
        if let [ast::SubPattern { field: Some(field), pattern }] = args
            && field.text == "this"
        {
            return Some(ResultShape::Whole(self.pattern(pattern, present, bindings).0));
        }
        let has_names = args.iter().any(|arg| arg.field.is_some());
        let layout = self.layout(application.function);
        let wanted = match (layout, args) {
            (Layout::Bool, []) => return Some(ResultShape::Bool),
            (Layout::Plain(_) | Layout::Whole, [arg]) if !has_names => {
                return Some(ResultShape::Whole(self.pattern(&arg.pattern, present, bindings).0));
            }
            (Layout::Plain(_), [_, _, ..]) if !has_names => 1,
            (Layout::Fields(class) | Layout::Plain(class), _) => {
                let parts = Parts {
                    title: name,
                    class,
                    ty: present,
                    positions: self.env.types.classes[class].case_fields.clone(),
                };
                let reported = self.diagnostics.count();
                let fields = self.field_patterns(&parts, args, span, bindings);
                self.offer_whole_result(reported, name, args, span);
                return Some(ResultShape::Fields(class, fields?));
            }
            (Layout::Bool, _) => 0,
            (Layout::Whole, _) => 1,
        };
        match args.iter().find_map(|arg| arg.field.as_ref()) {
            Some(field) if args.len() == wanted && field.text != "this" => {
                self.report_missing_member(present, field, false)
            }
            _ => {
                let declared = self.env.types.show(self.env.functions[application.function].result);
                let message = wrong_count(&format!("`{name}`"), wanted, "sub-pattern", args.len());
                let diagnostic = Diagnostic::error(DiagnosticCode::Arity, span, message);
                let reported = self.diagnostics.count();
                self.diagnostics
                    .report(diagnostic.with_note(format!("its result type is `{declared}`")));
                self.offer_whole_result(reported, name, args, span);
            }
        }
        self.failed_pattern(args.iter().map(|arg| &arg.pattern), bindings);
        None
    }

    /// If the extractor pattern at `span` has one sub-pattern and has just been reported for that,
    /// says how to match the whole result.
    fn offer_whole_result(
        &mut self,
        reported: usize,
        name: &str,
        args: &[ast::SubPattern],
        span: Span,
    ) {
        if let [ast::SubPattern { field: None, pattern }] = args
            && let Some(diagnostic) = self.diagnostics.first_since(reported)
            && diagnostic.code == DiagnosticCode::Arity
            && diagnostic.span == span
        {
            WholeResult { extractor: name.into(), whole: span, part: pattern.span }
                .offer(diagnostic);
        }
    }
}

impl Application {
    fn into_pattern(self, shape: ResultShape) -> Checked {
        let Self { function, receiver, input_test, input, result } = self;
        let extractor = Extractor { function, receiver, input_test, result, shape };
        (PatternKind::Extractor(Box::new(extractor)), input)
    }
}
