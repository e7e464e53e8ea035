//! Patterns that test for a type. Type arguments are erased, so whatever the test cannot see must
//! follow from the static type.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{PatternKind, TypeTest};
use fpat_types::{ClassId, ParamId, Substitution, Ty, TyKind};

use super::{Bindings, Checked};
use crate::body::BodyChecker;

/// The types that a tested type binds, and what has been found for them.
struct Binders<'b> {
    params: &'b [ParamId],
    found: Substitution,
    /// The unions and intersections that have been taken apart.
    splits: usize,
    /// The test, as written.
    span: Span,
}

/// A test is a tree, while aliases can share their parts many times over, or never end.
const MOST_SPLITS: usize = 1_024;

impl BodyChecker<'_, '_> {
    pub(super) fn type_pattern(
        &mut self,
        written: &ast::Type,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Checked {
        let (tested, params) =
            self.deciding_by(Some(ty), |this| this.resolver().resolve_tested_type(written));
        let (test, narrowed, found) = self.type_test(tested, &params, ty, written.span);
        bindings.types.extend(params.into_iter().zip(found));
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
        let mut binders = Binders { params, found: Substitution::default(), splits: 0, span };
        let outcome = if self.env.types.has_error(tested) || ty == Ty::ERROR {
            None
        } else {
            Some(self.erase_whole(tested, ty, &mut binders))
        };
        let missing = if matches!(outcome, Some(Ok(_))) { Ty::NOTHING } else { Ty::ERROR };
        let found: Vec<_> =
            params.iter().map(|&param| binders.found.get(param).unwrap_or(missing)).collect();
        match outcome {
            Some(Ok((test, narrowed))) => return (Some(test), narrowed, found),
            Some(Err(part)) => self.report_unchecked(part, ty, span),
            None => {}
        }
        (None, self.env.types.instantiate(tested, params, &found), found)
    }

    fn report_unchecked(&mut self, part: Ty, ty: Ty, span: Span) {
        if self.env.is_incomplete(ty) || self.env.is_incomplete(part) {
            return;
        }
        let shown = self.env.types.show(part);
        let known = self.env.types.show(ty);
        let (note, help) = match self.env.types.kind(part) {
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                let unknown = vec![self.env.hole.ty; arguments.len()];
                let erased = self.env.types.class_type(*class, &unknown);
                let help = format!(
                    "test for `{}`, and then test its parts",
                    self.env.types.display(erased)
                );
                (format!("type arguments are erased, and these do not follow from `{known}`"), help)
            }
            _ => (
                "only classes, traits and literals are known at run time".to_owned(),
                "test for a class instead".to_owned(),
            ),
        };
        let message = format!("a test for `{shown}` cannot be made at run time");
        let diagnostic = Diagnostic::error(DiagnosticCode::UncheckedTypeTest, span, message);
        self.diagnostics.report_with_reduction(
            self.env.types,
            diagnostic.with_note(note).with_help(help),
            &[part],
        );
    }

    /// As `erase`. If that gives too large a test, it tries again with what aliases repeat merged.
    fn erase_whole(
        &mut self,
        tested: Ty,
        ty: Ty,
        binders: &mut Binders,
    ) -> Result<(TypeTest, Ty), Ty> {
        let outcome = self.erase(tested, ty, binders);
        if binders.splits <= MOST_SPLITS {
            return outcome;
        }
        // The concrete bound is the same type only if no part is abstract.
        if self.env.types.is_partly_abstract(tested) {
            return Err(tested);
        }
        binders.splits = 0;
        let merged = self.env.types.concrete_bound(tested);
        self.erase(merged, ty, binders).map_err(|_| tested)
    }

    /// The test and the narrowed type, or the part of `tested` that cannot be tested.
    fn erase(&mut self, tested: Ty, ty: Ty, binders: &mut Binders) -> Result<(TypeTest, Ty), Ty> {
        let tested = self.env.types.reduce(tested);
        let kind = self.env.types.kind(tested).clone();
        binders.splits += usize::from(matches!(kind, TyKind::Union(_) | TyKind::Intersection(_)));
        match kind {
            _ if binders.splits > MOST_SPLITS => Err(tested),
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
            TyKind::Union(parts) => self.erase_union(tested, &parts, ty, binders),
            TyKind::Intersection(parts) => {
                let mut tests = Vec::new();
                let mut narrowed = ty;
                for part in parts {
                    let (test, next) = self.erase(part, narrowed, binders)?;
                    tests.push(test);
                    narrowed = self.env.types.intersection([narrowed, next]);
                }
                let is_plain = binders.params.is_empty() && self.env.types.is_subtype(tested, ty);
                Ok((TypeTest::AllOf(tests), if is_plain { tested } else { narrowed }))
            }
            _ => self.test_abstract(tested, ty),
        }
    }

    /// A union is tested part by part, or failing that as a whole.
    fn erase_union(
        &mut self,
        tested: Ty,
        parts: &[Ty],
        ty: Ty,
        binders: &mut Binders,
    ) -> Result<(TypeTest, Ty), Ty> {
        let first_found = self.refinements.position();
        let by_parts =
            self.each_choice(parts, binders.span, |this, &part| this.erase(part, ty, binders));
        let outcomes = match by_parts.into_iter().collect::<Result<Vec<_>, _>>() {
            Ok(outcomes) => outcomes,
            Err(part) if binders.splits > MOST_SPLITS => return Err(part),
            Err(part) => {
                self.refinements.take_from(first_found);
                vec![self.test_abstract(tested, ty).map_err(|_| part)?]
            }
        };
        let (tests, types): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        Ok((TypeTest::AnyOf(tests), self.env.types.join(types)))
    }

    /// The narrowed type, if the `arguments` of the tested class follow from the static type.
    fn test_class(
        &mut self,
        tested: Ty,
        class: ClassId,
        arguments: &[Ty],
        ty: Ty,
        binders: &mut Binders,
    ) -> Result<Ty, Ty> {
        let first_found = self.refinements.position();
        let known = self.matched_arguments(class, ty, binders.span);
        if arguments.is_empty() {
            return Ok(self.narrowed(ty, tested));
        }
        for (&argument, &known) in arguments.iter().zip(&known) {
            self.env.types.read_off(argument, known, binders.params, &mut |param, ty| {
                binders.found.propose(param, ty)
            });
        }
        let is_bound =
            |param: ParamId| !binders.params.contains(&param) || binders.found.get(param).is_some();
        let is_complete = self.env.types.free_params(tested).into_iter().all(is_bound);
        let full = self.env.types.substitute(tested, &binders.found);
        let known = if matches!(self.env.types.kind(tested), TyKind::Exact(..)) {
            self.env.types.exact(class, &known)
        } else {
            self.env.types.class_type(class, &known)
        };
        let follows = |this: &mut Self| {
            this.env.types.is_subtype(known, full)
                || !this.may_be_of(ty, class)
                || this.is_subtype_once_found(first_found, known, full)
        };
        if is_complete && follows(self) { Ok(self.narrowed(ty, full)) } else { Err(tested) }
    }

    /// Whether some value of type `ty` may be of `class`.
    fn may_be_of(&mut self, ty: Ty, class: ClassId) -> bool {
        self.env
            .types
            .erasure(ty)
            .iter()
            .any(|erased| !self.env.types.classes_are_disjoint(erased.class, class))
    }

    /// A type parameter or an unreduced type can be tested for only where the static type leaves no
    /// doubt, as in `case x: T` on a `T?`.
    fn test_abstract(&mut self, tested: Ty, ty: Ty) -> Result<(TypeTest, Ty), Ty> {
        let ty = self.env.types.reduce(ty);
        let parts = self.env.types.union_parts(&ty).to_vec();
        let (accepted, others): (Vec<Ty>, Vec<Ty>) =
            parts.into_iter().partition(|&part| self.env.types.is_subtype(part, tested));
        let accepted = self.env.types.union(accepted);
        let others = self.env.types.union(others);
        let classes: Vec<_> =
            self.env.types.erasure(tested).iter().map(|erased| erased.class).collect();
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
        if self.env.types.is_subtype(proved, ty) {
            return proved;
        }
        let ty = self.env.types.reduce(ty);
        let class = self.env.types.class_of(proved);
        let mut parts = Vec::new();
        for part in self.env.types.union_parts(&ty).to_vec() {
            if self.env.types.is_subtype(part, proved) {
                parts.push(part);
            } else if class.is_some() && self.env.types.class_of(part) == class && part != ty {
                // The parts of `Ref[A] | Ref[B]` share no members, but each is the `Ref[t]` that
                // was proved.
                parts.push(proved);
            } else if class.is_none_or(|class| self.may_be_of(part, class)) {
                parts.push(self.env.types.intersection([part, proved]));
            }
        }
        // A test that cannot succeed is only a warning, so its case is checked as it was meant.
        let narrowed =
            Some(self.env.types.join(parts)).filter(|&ty| ty != Ty::NOTHING).unwrap_or(proved);
        if matches!(self.env.types.kind(narrowed), TyKind::Intersection(_)) {
            self.proved.insert(narrowed, proved);
        }
        narrowed
    }
}
