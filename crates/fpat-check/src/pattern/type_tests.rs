//! Patterns that test for a type. Type arguments are erased, so whatever the test cannot see must
//! follow from the static type.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{PatternKind, TypeTest};
use fpat_types::{ClassId, ParamId, Substitution, Ty, TyKind};

use super::{Bindings, Checked};
use crate::checker::ModuleChecker;

/// The types that a tested type binds, and what has been found for them.
struct Binders<'b> {
    params: &'b [ParamId],
    found: Substitution,
}

impl ModuleChecker<'_> {
    pub(super) fn type_pattern(
        &mut self,
        written: &ast::Type,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Checked {
        let (tested, params) = self.resolve_tested_type(written);
        let (test, narrowed, found) = self.type_test(tested, &params, ty, written.span);
        bindings.types.extend(
            params
                .iter()
                .zip(found)
                .map(|(&param, ty)| (self.types.params[param].name.clone(), ty)),
        );
        (test.map_or(PatternKind::Error, PatternKind::Type), narrowed)
    }

    /// How to find out whether a value of type `ty` is a `tested`, unless that is an error; the
    /// value's type if it is; and the types that `params` then stand for.
    pub(super) fn type_test(
        &mut self,
        tested: Ty,
        params: &[ParamId],
        ty: Ty,
        span: Span,
    ) -> (Option<TypeTest>, Ty, Vec<Ty>) {
        let mut binders = Binders { params, found: Substitution::default() };
        let outcome = if self.types.has_error(tested) || ty == Ty::ERROR {
            None
        } else {
            Some(self.erase(tested, ty, &mut binders))
        };
        let missing = if matches!(outcome, Some(Ok(_))) { Ty::NOTHING } else { Ty::ERROR };
        let found: Vec<_> =
            params.iter().map(|&param| binders.found.get(param).unwrap_or(missing)).collect();
        match outcome {
            Some(Ok((test, narrowed))) => return (Some(test), narrowed, found),
            Some(Err(part)) => self.report_unchecked(part, ty, span),
            None => {}
        }
        (None, self.types.instantiate(tested, params, &found), found)
    }

    fn report_unchecked(&mut self, part: Ty, ty: Ty, span: Span) {
        if self.is_incomplete(ty) || self.is_incomplete(part) {
            return;
        }
        let (shown, known) = (self.types.show(part), self.types.show(ty));
        let (note, help) = match self.types.kind(part) {
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                let unknown = vec![self.known.placeholders.hole.ty; arguments.len()];
                let erased = self.types.class_type(*class, &unknown);
                let help =
                    format!("test for `{}`, and then test its parts", self.types.display(erased));
                (format!("type arguments are erased, and these do not follow from `{known}`"), help)
            }
            _ => (
                "only classes, traits and literals are known at run time".to_owned(),
                "test for a class instead".to_owned(),
            ),
        };
        let diagnostic = Diagnostic::error(
            DiagnosticCode::UncheckedTypeTest,
            span,
            format!("a test for `{shown}` cannot be made at run time"),
        );
        self.report_with_reduction(diagnostic.with_note(note).with_help(help), &[part]);
    }

    /// The test and the narrowed type, or the part of `tested` that cannot be tested.
    fn erase(&mut self, tested: Ty, ty: Ty, binders: &mut Binders) -> Result<(TypeTest, Ty), Ty> {
        let tested = self.types.reduce(tested);
        match self.types.kind(tested).clone() {
            TyKind::Nothing => Ok((TypeTest::AnyOf(Vec::new()), Ty::NOTHING)),
            TyKind::Literal(value) => Ok((TypeTest::Literal(value), tested)),
            TyKind::Class(class, arguments) => Ok((
                TypeTest::Class(class),
                self.test_class(tested, class, &arguments, ty, binders)?,
            )),
            TyKind::Exact(class, arguments) => Ok((
                TypeTest::Exact(class),
                self.test_class(tested, class, &arguments, ty, binders)?,
            )),
            TyKind::Union(parts) => {
                let outcomes = self.one_choice(|this| {
                    parts
                        .iter()
                        .map(|&part| this.erase(part, ty, binders))
                        .collect::<Result<Vec<_>, _>>()
                });
                let (tests, types): (Vec<_>, Vec<_>) = outcomes
                    .or_else(|part| {
                        self.test_abstract(tested, ty).map(|it| vec![it]).map_err(|_| part)
                    })?
                    .into_iter()
                    .unzip();
                Ok((TypeTest::AnyOf(tests), self.types.join(types)))
            }
            TyKind::Intersection(parts) => {
                let (mut tests, mut narrowed) = (Vec::new(), ty);
                for part in parts {
                    let (test, next) = self.erase(part, narrowed, binders)?;
                    tests.push(test);
                    narrowed = self.types.intersection([narrowed, next]);
                }
                let is_plain = binders.params.is_empty() && self.types.is_subtype(tested, ty);
                Ok((TypeTest::AllOf(tests), if is_plain { tested } else { narrowed }))
            }
            _ => self.test_abstract(tested, ty),
        }
    }

    fn test_class(
        &mut self,
        tested: Ty,
        class: ClassId,
        arguments: &[Ty],
        ty: Ty,
        binders: &mut Binders,
    ) -> Result<Ty, Ty> {
        if arguments.is_empty() {
            return Ok(self.narrowed(ty, tested));
        }
        let known = self.matched_arguments(class, ty);
        for (&argument, &known) in arguments.iter().zip(&known) {
            self.types.read_off(argument, known, binders.params, &mut |param, ty| {
                binders.found.propose(param, ty)
            });
        }
        let is_bound =
            |param: ParamId| !binders.params.contains(&param) || binders.found.get(param).is_some();
        let is_complete = self.types.free_params(tested).into_iter().all(is_bound);
        let full = self.types.substitute(tested, &binders.found);
        let known = if matches!(self.types.kind(tested), TyKind::Exact(..)) {
            self.types.exact(class, &known)
        } else {
            self.types.class_type(class, &known)
        };
        if is_complete && (self.types.is_subtype(known, full) || !self.may_be_of(ty, class)) {
            Ok(self.narrowed(ty, full))
        } else {
            Err(tested)
        }
    }

    fn may_be_of(&mut self, ty: Ty, class: ClassId) -> bool {
        self.types
            .erasure(ty)
            .iter()
            .any(|erased| !self.types.classes_are_disjoint(erased.class, class))
    }

    /// A type parameter or an unreduced type can be tested for only where the static type leaves no
    /// doubt, as in `case x: T` on a `T?`.
    fn test_abstract(&mut self, tested: Ty, ty: Ty) -> Result<(TypeTest, Ty), Ty> {
        let ty = self.types.reduce(ty);
        let parts = self.types.union_parts(&ty).to_vec();
        let (accepted, others): (Vec<Ty>, Vec<Ty>) =
            parts.into_iter().partition(|&part| self.types.is_subtype(part, tested));
        let (accepted, others) = (self.types.union(accepted), self.types.union(others));
        let classes: Vec<_> =
            self.types.erasure(tested).iter().map(|erased| erased.class).collect();
        let test = match others {
            _ if accepted == Ty::NOTHING && ty != Ty::NOTHING => return Err(tested),
            Ty::NOTHING => TypeTest::Class(ClassId::OBJ),
            Ty::NULL => TypeTest::NotNull,
            _ if classes.iter().any(|&class| self.may_be_of(others, class)) => return Err(tested),
            _ => TypeTest::AnyOf(classes.into_iter().map(TypeTest::Class).collect()),
        };
        Ok((test, accepted))
    }

    /// The type of a value of type `ty` that has been found to be a `proved`.
    pub(super) fn narrowed(&mut self, ty: Ty, proved: Ty) -> Ty {
        if self.types.is_subtype(proved, ty) {
            return proved;
        }
        let ty = self.types.reduce(ty);
        let class = self.types.class_of(proved);
        let mut parts = Vec::new();
        for part in self.types.union_parts(&ty).to_vec() {
            if self.types.is_subtype(part, proved) {
                parts.push(part);
            } else if class.is_some() && self.types.class_of(part) == class && part != ty {
                // The parts of `Ref[A] | Ref[B]` share no members, but each is the `Ref[t]` that
                // was proved.
                parts.push(proved);
            } else if class.is_none_or(|class| self.may_be_of(part, class)) {
                parts.push(self.types.intersection([part, proved]));
            }
        }
        // A test that cannot succeed is only a warning, so its case is checked as it was meant.
        let narrowed =
            Some(self.types.join(parts)).filter(|&ty| ty != Ty::NOTHING).unwrap_or(proved);
        if matches!(self.types.kind(narrowed), TyKind::Intersection(_)) {
            self.scope.proved.insert(narrowed, proved);
        }
        narrowed
    }
}
