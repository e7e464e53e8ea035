//! `match`, `typecase`, `?{}` and `try`.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, PatternKind as Written};
use fpat_tree::{Case, Expr, ExprKind, Match, MatchKind, Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, Ty, TypeCase};
use rustc_hash::FxHashMap;

use super::{Expect, Want};
use crate::body::BodyChecker;
use crate::resolve::literal;

/// The test of a pattern such as `x: T`, below its variable.
fn below_binding(pattern: &mut Pattern) -> &mut PatternKind {
    match &mut pattern.kind {
        PatternKind::Bind(_, inner) => below_binding(inner),
        kind => kind,
    }
}

/// Whether a pattern, by its spelling alone, names the class.
fn names_class(pattern: &ast::Pattern, class: &str) -> bool {
    match &pattern.kind {
        Written::Apply { callee, .. } => callee.name.text == class,
        Written::Named(path) => path.name.text == class,
        Written::Cons { .. } => class == "Cons",
        Written::Bind { pattern, .. } => names_class(pattern, class),
        Written::Or(alternatives) => {
            alternatives.iter().all(|alternative| names_class(alternative, class))
        }
        _ => false,
    }
}

impl BodyChecker<'_, '_> {
    /// The matched value. One that is built on the spot is matched at its widened type, as if a
    /// `val` held it.
    pub(super) fn scrutinee(&mut self, written: &ast::Expr) -> (Expr, Ty) {
        if let ast::ExprKind::Tuple(parts) = &written.kind {
            let (parts, types): (Vec<_>, Vec<_>) =
                parts.iter().map(|part| self.scrutinee(part)).unzip();
            let class = self.env.types.tuple_class(parts.len());
            let ty = self.env.types.tuple(&types);
            return (Expr::new(ExprKind::New(class, parts), ty, written.span), ty);
        }
        let value = self.infer(written);
        let is_built =
            matches!(value.kind, ExprKind::Literal(_) | ExprKind::New(..) | ExprKind::If(..));
        let ty = if is_built { self.env.types.widen(value.ty) } else { value.ty };
        (value, ty)
    }

    pub(super) fn finish_match(
        &mut self,
        kind: MatchKind,
        keyword: Span,
        scrutinee: Expr,
        cases: Vec<Case>,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let ty = self.branch_type(expect, cases.iter().map(|case| &case.body));
        let context = self.env.types.context();
        Expr::new(
            ExprKind::Match(Box::new(Match { kind, keyword, scrutinee, cases, context })),
            ty,
            span,
        )
    }

    fn case(&mut self, written: &ast::Case, ty: Ty, expect: Expect) -> Case {
        self.case_with(written.span, written.guard.as_ref(), &written.body, expect, |this| {
            this.check_pattern(&written.pattern, ty).0
        })
    }

    fn case_with(
        &mut self,
        span: Span,
        guard: Option<&ast::Expr>,
        body: &ast::Expr,
        expect: Expect,
        pattern: impl FnOnce(&mut Self) -> Pattern,
    ) -> Case {
        let ((pattern, guard), body) = self.in_branch(expect, |this| {
            let pattern = pattern(this);
            let guard = guard.map(|guard| this.condition(guard));
            ((pattern, guard), this.expr(body, expect))
        });
        Case { span, pattern, guard, body }
    }

    pub(super) fn matching(
        &mut self,
        scrutinee: &ast::Expr,
        keyword: Span,
        written: &[ast::Case],
        span: Span,
        expect: Expect,
    ) -> Expr {
        let scrutinee = self.scrutinee(scrutinee);
        self.match_on(scrutinee, keyword, written, span, expect)
    }

    /// A match on a value that has been checked, and is matched at the type `ty`.
    pub(super) fn match_on(
        &mut self,
        (scrutinee, mut ty): (Expr, Ty),
        keyword: Span,
        written: &[ast::Case],
        span: Span,
        expect: Expect,
    ) -> Expr {
        // Cases that all name the class just built were not written with its siblings in mind.
        if let ExprKind::New(class, _) = scrutinee.kind
            && written
                .iter()
                .all(|case| names_class(&case.pattern, &self.env.types.classes[class].name))
        {
            ty = scrutinee.ty;
        }
        let mirrored = self.mirrored_cases(ty, written, expect);
        // Only the wanted type can tell the branches apart, so one that is merely hoped for is now
        // demanded.
        let expect = match expect {
            Expect::Hint(hint) if mirrored.is_some() => Expect::Is(Want::of(hint)),
            _ => expect,
        };
        let cases = match mirrored {
            Some(mirrored) => written
                .iter()
                .zip(mirrored)
                .map(|(case, mirror)| self.mirroring_case(case, ty, &mirror, expect))
                .collect(),
            None => written.iter().map(|case| self.case(case, ty, expect)).collect(),
        };
        self.finish_match(MatchKind::Match, keyword, scrutinee, cases, span, expect)
    }

    /// The cases of the wanted match type, if the `match` has the same patterns in the same order,
    /// and no guards.
    fn mirrored_cases(
        &mut self,
        ty: Ty,
        written: &[ast::Case],
        expect: Expect,
    ) -> Option<Vec<TypeCase>> {
        let wanted = expect.hint().filter(|&hint| !self.env.hole.is_in(self.env.types, hint))?;
        let (scrutinee, cases) = self.env.types.open_match_for_values(wanted)?;
        let reduced = self.env.types.reduce(wanted);
        let is_abstract =
            self.env.types.has_params(scrutinee) || self.env.types.has_computation(reduced);
        if !is_abstract || cases.len() != written.len() || !self.env.types.is_subtype(ty, scrutinee)
        {
            return None;
        }
        written.iter().zip(&cases).all(|(case, mirror)| self.mirrors(case, mirror)).then_some(cases)
    }

    /// Whether a case of a `match` tests for just the type that a case of a match type does.
    fn mirrors(&mut self, case: &ast::Case, mirror: &TypeCase) -> bool {
        let is_variable = |pattern: &ast::Pattern| {
            matches!(pattern.kind, Written::Wildcard | Written::Variable(_))
        };
        let (tested, binders) = match &case.pattern.kind {
            _ if case.guard.is_some() => return false,
            Written::Wildcard | Written::Variable(_) => (Ty::OBJ, Vec::new()),
            Written::Literal(ast::Literal::Float(_)) => return false,
            Written::Literal(value) => (self.env.types.literal(literal(value)), Vec::new()),
            Written::Typed { pattern, ty } if is_variable(pattern) => {
                self.resolver().resolve_tested_type(ty)
            }
            _ => return false,
        };
        // A test for a type parameter only tells its values from the rest of a union, and refuses
        // `null`.
        if binders.len() != mirror.binders.len() || self.env.types.is_partly_abstract(tested) {
            return false;
        }
        let theirs = self.env.types.param_types(&mirror.binders);
        let tested = self.env.types.instantiate(tested, &binders, &theirs);
        self.env.types.is_equivalent(tested, mirror.pattern)
    }

    /// The types that the pattern binds are those of the match type's case, of which the static
    /// type says no more.
    fn mirroring_case(
        &mut self,
        written: &ast::Case,
        ty: Ty,
        mirror: &TypeCase,
        expect: Expect,
    ) -> Case {
        self.case_with(written.span, None, &written.body, expect.for_part(mirror.body), |this| {
            let (pattern, locals) = this.check_pattern(&written.pattern, ty);
            if let Written::Typed { ty: tested, .. } = &written.pattern.kind
                && !mirror.binders.is_empty()
            {
                let (_, binders) = this.resolver().resolve_tested_type(tested);
                for (own, &theirs) in binders.into_iter().zip(&mirror.binders) {
                    let theirs = this.env.types.param(theirs);
                    this.scope.bind_param_as(this.env, own, theirs);
                }
                for local in locals {
                    this.env.locals[local].ty = this.env.types.intersection([ty, mirror.pattern]);
                    this.enter_local(local);
                }
            }
            pattern
        })
    }

    pub(super) fn typecase(
        &mut self,
        scrutinee: &ast::Expr,
        keyword: Span,
        written: &[ast::Case],
        span: Span,
        expect: Expect,
    ) -> Expr {
        let (scrutinee, ty) = self.scrutinee(scrutinee);
        let mut seen = FxHashMap::default();
        let mut cases = Vec::new();
        for branch in written {
            let mut case = self.case(branch, ty, expect);
            let span = branch.pattern.span;
            let kind = below_binding(&mut case.pattern);
            let class = self.branch_class(branch, kind);
            *kind = PatternKind::Error;
            if let Some(class) = class {
                let first = *seen.entry(class).or_insert(span);
                if first == span {
                    *kind = PatternKind::Type(TypeTest::Class(class));
                } else {
                    let message =
                        format!("two branches name `{}`", self.env.types.classes[class].name);
                    let diagnostic = Diagnostic::error(DiagnosticCode::BadPattern, span, message);
                    self.diagnostics.report(diagnostic.with_label(first, "the first is here"));
                }
            }
            cases.push(case);
        }
        self.finish_match(MatchKind::Typecase, keyword, scrutinee, cases, span, expect)
    }

    /// The class that a branch of a `typecase` names. Any other form of `checked`, its pattern, is
    /// reported.
    fn branch_class(&mut self, branch: &ast::Case, checked: &PatternKind) -> Option<ClassId> {
        let message = match (&branch.pattern.kind, checked) {
            (_, PatternKind::Error) => return None,
            _ if branch.guard.is_some() => "a `typecase` branch cannot have a guard".to_owned(),
            (Written::Wildcard | Written::Variable(_), _) => return Some(ClassId::OBJ),
            (Written::Typed { .. }, &PatternKind::Type(TypeTest::Class(class))) => {
                let entry = &self.env.types.classes[class];
                if !entry.is_trait() {
                    return Some(class);
                }
                format!("a `typecase` cannot branch on the trait `{}`", entry.name)
            }
            _ => "a `typecase` branch names one class, as in `case x: Circle`".to_owned(),
        };
        let help = "use `match`, which tries its cases in order";
        self.diagnostics.error_with_help(
            DiagnosticCode::BadPattern,
            branch.pattern.span,
            message,
            help,
        );
        None
    }

    pub(super) fn test(&mut self, test: &ast::Test, span: Span, expect: Expect) -> Expr {
        let (scrutinee, ty) = self.scrutinee(&test.scrutinee);
        let mut accepted = self.case_with(test.then.span, None, &test.then, expect, |this| {
            this.check_test_pattern(&test.name, &test.ty, ty)
        });
        // In the calculus, `null` is not an `Obj`.
        if let kind @ PatternKind::Type(TypeTest::Class(ClassId::OBJ)) =
            below_binding(&mut accepted.pattern)
            && self.env.is_calculus
        {
            *kind = PatternKind::Type(TypeTest::NotNull);
        }
        let wildcard = Pattern { kind: PatternKind::Wildcard, ty, span: test.otherwise.span };
        let rejected = Case {
            span: wildcard.span,
            pattern: wildcard,
            guard: None,
            body: self.expr(&test.otherwise, expect),
        };
        let keyword = Span { start: test.scrutinee.span.end, ..test.ty.span };
        self.finish_match(
            MatchKind::Test,
            keyword,
            scrutinee,
            vec![accepted, rejected],
            span,
            expect,
        )
    }

    pub(super) fn try_catch(
        &mut self,
        body: &ast::Expr,
        written: &[ast::Case],
        span: Span,
        expect: Expect,
    ) -> Expr {
        let body = self.expr(body, expect);
        let error = self.env.types.class_type(self.env.prelude_class("Error"), &[]);
        let cases: Vec<_> = written.iter().map(|case| self.case(case, error, expect)).collect();
        let ty = self.branch_type(expect, cases.iter().map(|case| &case.body).chain([&body]));
        Expr::new(ExprKind::Try(Box::new(body), cases), ty, span)
    }
}
