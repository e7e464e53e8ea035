//! The expressions that take patterns: `match`, `typecase` and `?{}`.

use super::patterns::Case;
use super::{Generator, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;

impl Generator {
    pub(super) fn any_match(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let scrutinee = self.scrutinee(scope)?;
        self.match_on(scrutinee, goal, scope)
    }

    pub(super) fn scrutinee(&mut self, scope: &Scope) -> Option<Term> {
        self.source(scope).filter(|_| self.chance(85)).or_else(|| {
            let ty = self.available_type(scope);
            self.term(&ty, scope)
        })
    }

    pub(super) fn match_on(&mut self, scrutinee: Term, goal: &Type, scope: &Scope) -> Option<Code> {
        let mut arms = Vec::new();
        if self.chance(15) {
            let cases = self.split(&scrutinee.ty, scope, 2);
            let Case { pattern, scope } = self.pick(&cases)?;
            let guard = self.expression(&BOOL, &scope.deeper())?;
            arms.push(code!("case $ if $ => $", pattern, guard, self.body(goal, &scope)?));
        }
        let levels = self.one_of([1, 1, 2]);
        let cases = self.split(&scrutinee.ty, scope, levels);
        self.match_code(scrutinee.code, arms, cases, |g, scope| g.body_after_use(goal, scope))
    }

    pub(super) fn match_by_extractors(
        &mut self,
        scrutinee: Term,
        goal: &Type,
        scope: &Scope,
    ) -> Option<Code> {
        let cases = self.split_by_extractors(&scrutinee.ty, scope, 0)?;
        self.match_code(scrutinee.code, Vec::new(), cases, |g, scope| g.body_after_use(goal, scope))
    }

    /// `arms` are followed by `cases`, which cover the scrutinee but for a near miss.
    fn match_code(
        &mut self,
        mut scrutinee: Code,
        mut arms: Vec<Code>,
        mut cases: Vec<Case>,
        mut body: impl FnMut(&mut Self, &Scope) -> Option<Code>,
    ) -> Option<Code> {
        if cases.len() > 1 && self.misses(NearMiss::MissingCase, 30) {
            cases.remove(self.rng.usize(..cases.len()));
            scrutinee = scrutinee.missing(NearMiss::MissingCase);
        }
        for Case { pattern, scope } in cases {
            arms.push(code!("case $ => $", pattern, body(self, &scope)?));
        }
        Some(code!("($ match {\n$})", scrutinee, Code::lines(arms)).showing(Feature::Match))
    }

    /// Digests what each case binds.
    pub(super) fn digest_by_cases(&mut self, term: Term, scope: &Scope, levels: u32) -> Code {
        let cases = self.split(&term.ty, scope, 1);
        let is_new = |name: &Name| scope.variables.iter().all(|old| old.name != *name);
        let digest = |g: &mut Self, inner: &Scope| {
            Some(match g.variable(inner, |_, variable| is_new(&variable.name)) {
                Some(bound) if levels > 0 || bound.ty != term.ty => {
                    g.digest_within(bound, inner, levels)
                }
                _ => g.rng.u32(..9).to_string().into(),
            })
        };
        self.match_code(term.code, Vec::new(), cases, digest).expect("each case has a body")
    }

    /// Matches on a value that proves something of a type parameter. The value may come from a
    /// call, which need not return, and other work may stand before it.
    pub(super) fn match_on_evidence(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let roots = self.evidence_roots();
        let is_evidence = |ty: &Type| {
            !ty.is_ground() && roots.iter().any(|root| ty.argument_of(&root.name).is_some())
        };
        let mut term =
            self.variable(scope, |_, it| it.ty.subterms().into_iter().any(is_evidence))?;
        for _ in 0..2 {
            if !is_evidence(&term.ty) {
                term = self.project(term, scope)?;
            }
        }
        let mut inner = scope.clone();
        let most = self.one_of([0, 0, 1]);
        let mut statements = self.statements(0..=most, &mut inner);
        if self.wants(Feature::List, 75) {
            statements.extend(self.val_of_list(&mut inner));
        }
        Some(code!("($)", Code::block(statements, self.match_on(term, goal, &inner)?)))
    }

    pub(super) fn typecase(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let scrutinee = self.scrutinee(scope)?;
        let mut classes = self.declarations.classes_where(|class| class.kind != ClassKind::Trait);
        self.rng.shuffle(&mut classes);
        let mut cases: Vec<Case> =
            classes.iter().take(2).map(|class| self.class_test(class, &[], scope)).collect();
        let primitive = self.one_of([INT, FLOAT, CHAR, BOOL, STRING]);
        cases.extend([primitive, Type::Obj].iter().map(|ty| self.type_test(ty, scope)));
        self.rng.shuffle(&mut cases);
        let mut arms = Vec::new();
        for Case { pattern, scope } in cases {
            arms.push(code!("case $ => $\n", pattern, self.body_after_use(goal, &scope.deeper())?));
        }
        let scrutinee = self.ascribe(scrutinee.code, &Type::Obj).code;
        Some(code!("($ typecase {\n$})", scrutinee, Code::join(arms, "")))
    }

    pub(super) fn test_expression(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let scrutinee = self.scrutinee(scope)?;
        let tested = self.atom();
        let mut inner = scope.clone();
        let name = self.bind(&tested, &mut inner);
        let then = self.body_after_use(goal, &inner)?;
        let otherwise = self.expression(goal, scope)?;
        Some(code!("($?{$: $ => $}/{$})", scrutinee.code, &name, &tested, then, otherwise))
    }
}
