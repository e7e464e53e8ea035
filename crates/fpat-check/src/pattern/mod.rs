//! Types patterns against the static type of the value that they are tried on.

mod classes;
mod constants;
mod extractors;
mod refinement;
mod type_tests;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, PatternKind as Written};
use fpat_tree::{Destructuring, LocalId, Pattern, PatternKind, Referent};
use fpat_types::{Name, ParamId, Ty, TyKind};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::body::BodyChecker;

pub use refinement::Refinements;

type Variables = IndexMap<Name, LocalId, FxBuildHasher>;

/// What the patterns of one case have bound so far. None of it is in scope until they are all
/// checked.
#[derive(Default)]
struct Bindings<'p> {
    roots: &'p [ast::Pattern],
    /// The variables bound on the way to the current point.
    bound: Variables,
    /// Those of earlier alternatives too, which later ones share.
    all: FxHashMap<Name, LocalId>,
    /// The types that type tests bind, and what each stands for.
    types: Vec<(ParamId, Ty)>,
    /// An enclosing `@` needs to know the type that the pattern proves.
    is_proving: bool,
}

/// A pattern's form, and the type of the values that it accepts.
type Checked = (PatternKind, Ty);

const FAILED: Checked = (PatternKind::Error, Ty::ERROR);

/// The variables that a pattern binds, each once, in order.
pub fn bound_names(pattern: &ast::Pattern) -> Vec<&ast::Name> {
    fn collect<'p>(pattern: &'p ast::Pattern, names: &mut Vec<&'p ast::Name>) {
        match &pattern.kind {
            Written::Variable(name) => names.push(name),
            Written::Bind { name, pattern } => {
                names.push(name);
                collect(pattern, names);
            }
            Written::Typed { pattern, .. } => collect(pattern, names),
            Written::Apply { args, .. } => args.iter().for_each(|arg| collect(&arg.pattern, names)),
            Written::Tuple(parts) | Written::Or(parts) => {
                parts.iter().for_each(|part| collect(part, names))
            }
            Written::List { items, rest } => {
                items.iter().chain(rest.as_deref()).for_each(|part| collect(part, names))
            }
            Written::Cons { head, tail } => {
                [head, tail].into_iter().for_each(|part| collect(part, names))
            }
            _ => {}
        }
    }
    let mut names = Vec::new();
    collect(pattern, &mut names);
    if names.len() > 1 {
        let mut seen = FxHashSet::default();
        names.retain(|name| seen.insert(&name.text));
    }
    names
}

impl BodyChecker<'_, '_> {
    /// Checks a pattern, brings what it binds into scope, and assumes what it teaches.
    pub fn check_pattern(&mut self, written: &ast::Pattern, ty: Ty) -> (Pattern, Vec<LocalId>) {
        self.binding(std::slice::from_ref(written), |this, bindings| {
            this.pattern(written, ty, bindings).0
        })
    }

    /// As [`Self::check_pattern`], for a `val` or a `for`, whose pattern teaches nothing. If it can
    /// fail, that is reported at `span`.
    pub fn check_destructuring(
        &mut self,
        written: &ast::Pattern,
        ty: Ty,
        span: Span,
    ) -> (Destructuring, Vec<LocalId>) {
        let context = self.env.types.context();
        let (pattern, locals) = self.binding(std::slice::from_ref(written), |this, bindings| {
            let first = this.refinements.position();
            let (pattern, _) = this.pattern(written, ty, bindings);
            this.refinements.take_from(first);
            pattern
        });
        (Destructuring { pattern, span, context }, locals)
    }

    /// Checks patterns that belong to one case, and brings what they bind into scope.
    pub fn check_patterns(
        &mut self,
        written: &[ast::Pattern],
        types: &[Ty],
    ) -> (Vec<Pattern>, Vec<LocalId>) {
        self.binding(written, |this, bindings| {
            written
                .iter()
                .zip(types)
                .map(|(pattern, &ty)| this.pattern(pattern, ty, bindings).0)
                .collect()
        })
    }

    /// Checks the `name: tested` of a `?{}`, and brings what it binds into scope.
    pub fn check_test_pattern(&mut self, name: &ast::Name, tested: &ast::Type, ty: Ty) -> Pattern {
        let span = name.span.to(tested.span);
        let check = |this: &mut Self, bindings: &mut Bindings| {
            let (kind, narrowed) = this.type_pattern(tested, ty, bindings);
            Pattern {
                kind: this.bind(name, Pattern { kind, ty, span }, narrowed, bindings),
                ty,
                span,
            }
        };
        self.binding(&[], check).0
    }

    /// Runs `work` on the patterns of one case, then brings what they bind and imply into scope.
    fn binding<T>(
        &mut self,
        roots: &[ast::Pattern],
        work: impl FnOnce(&mut Self, &mut Bindings) -> T,
    ) -> (T, Vec<LocalId>) {
        let mut bindings = Bindings { roots, ..Bindings::default() };
        let first = self.implied.len();
        let first_found = self.refinements.position();
        let result = work(self, &mut bindings);
        // Not before now, as the parts of a pattern may be tried in any order.
        let found = self.refinements.take_from(first_found);
        self.learn(&found);
        for (sub, sup) in self.implied.split_off(first) {
            self.env.types.assume_subtype(sub, sup);
        }
        for (param, ty) in bindings.types {
            self.scope.bind_param_as(self.env, param, ty);
        }
        let locals: Vec<_> = bindings.bound.into_values().collect();
        locals.iter().for_each(|&local| self.enter_local(local));
        (result, locals)
    }

    fn pattern(
        &mut self,
        written: &ast::Pattern,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> (Pattern, Ty) {
        let (kind, proved) = self.deeper(|this| this.pattern_kind(written, ty, bindings));
        (self.unless_incomplete(Pattern { kind, ty, span: written.span }), proved)
    }

    /// As [`Self::pattern`], where the caller needs the narrowest type that the pattern proves.
    fn proving_pattern(
        &mut self,
        written: &ast::Pattern,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> (Pattern, Ty) {
        let outer = std::mem::replace(&mut bindings.is_proving, true);
        let checked = self.pattern(written, ty, bindings);
        bindings.is_proving = outer;
        checked
    }

    fn pattern_kind(&mut self, written: &ast::Pattern, ty: Ty, bindings: &mut Bindings) -> Checked {
        let span = written.span;
        match &written.kind {
            Written::Wildcard => (PatternKind::Wildcard, ty),
            Written::Variable(name) => (
                self.bind(name, Pattern { kind: PatternKind::Wildcard, ty, span }, ty, bindings),
                ty,
            ),
            Written::Bind { name, pattern } => {
                let (inner, proved) = self.proving_pattern(pattern, ty, bindings);
                (self.bind(name, inner, proved, bindings), proved)
            }
            Written::Literal(value) => self.literal_pattern(value, ty, span),
            Written::Range { start, end, inclusive } => {
                self.range_pattern([start, end], *inclusive, ty, span)
            }
            Written::Named(path) => self.named_pattern(path, ty, bindings),
            Written::Quoted(name) => self.quoted_pattern(name, ty, bindings),
            Written::Typed { pattern, ty: tested } => {
                let test = self.type_pattern(tested, ty, bindings);
                self.below_type_test(pattern, test, ty, span, bindings)
            }
            Written::Apply { callee, args } => {
                self.applied_pattern(callee, args, ty, span, bindings)
            }
            Written::Tuple(parts) => self.tuple_pattern(parts, ty, span, bindings),
            Written::List { items, rest } => {
                self.list_pattern(items, rest.as_deref(), ty, span, bindings)
            }
            Written::Cons { head, tail } => match (&head.kind, &tail.kind) {
                (Written::Named(owner), Written::Named(case))
                    if self.env.types.class_of(ty) != Some(self.env.prelude_class("List"))
                        && self.resolver().report_path_with_colons(&owner.name, &case.name) =>
                {
                    FAILED
                }
                _ => self.list_pattern(std::slice::from_ref(head), Some(tail), ty, span, bindings),
            },
            Written::Or(alternatives) => self.alternatives(alternatives, ty, span, bindings),
            Written::Error => FAILED,
        }
    }

    /// Nothing can be said of the coverage of a pattern on a class that an error has cut off from
    /// its parent.
    fn unless_incomplete(&self, pattern: Pattern) -> Pattern {
        let Some(class) = pattern.named_class() else { return pattern };
        let mut classes = self.env.types.class_of(pattern.ty).into_iter().chain([class]);
        let is_incomplete = classes.any(|class| self.env.declared.class_facts(class).is_incomplete);
        if is_incomplete { Pattern { kind: PatternKind::Error, ..pattern } } else { pattern }
    }

    /// Checks the parts of a pattern that has gone wrong, so that their variables exist.
    fn failed_pattern<'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p ast::Pattern>,
        bindings: &mut Bindings,
    ) -> Checked {
        for part in parts {
            self.pattern(part, Ty::ERROR, bindings);
        }
        FAILED
    }

    fn bind(
        &mut self,
        name: &ast::Name,
        inner: Pattern,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> PatternKind {
        if name.is_wildcard() {
            return inner.kind;
        }
        if let Some(&first) = bindings.bound.get(&name.text) {
            let message = format!("this case binds `{}` twice", name.text);
            let help = "to compare the two values, give them different names and add a guard: \
                        `if a == b`";
            let diagnostic = Diagnostic::error(DiagnosticCode::BadPattern, name.span, message)
                .with_label(self.env.locals[first].span, "first bound here")
                .with_help(help);
            self.diagnostics.report(diagnostic);
            self.references.define(name, Referent::Local(first));
            return PatternKind::Error;
        }
        let local = match bindings.all.get(&name.text) {
            Some(&shared) => {
                self.references.define(name, Referent::Local(shared));
                self.env.locals[shared].ty = self.env.types.join([self.env.locals[shared].ty, ty]);
                shared
            }
            None => self.add_local(name, ty),
        };
        bindings.all.insert(name.text.clone(), local);
        bindings.bound.insert(name.text.clone(), local);
        PatternKind::Bind(local, Box::new(inner))
    }

    /// `written: T`, where `test` is the outcome for `T`.
    fn below_type_test(
        &mut self,
        written: &ast::Pattern,
        test: Checked,
        ty: Ty,
        span: Span,
        bindings: &mut Bindings,
    ) -> Checked {
        let narrowed = test.1;
        match &written.kind {
            Written::Wildcard => test,
            Written::Variable(name) => {
                (self.bind(name, Pattern { kind: test.0, ty, span }, narrowed, bindings), narrowed)
            }
            Written::Bind { name, pattern } => {
                let (kind, proved) = self.below_type_test(pattern, test, ty, span, bindings);
                (self.bind(name, Pattern { kind, ty, span }, proved, bindings), proved)
            }
            _ if matches!(test.0, PatternKind::Error) => self.failed_pattern([written], bindings),
            _ => {
                // The test must add nothing to what the pattern itself finds out.
                let (inner, proved) = self.proving_pattern(written, ty, bindings);
                if self.env.types.is_subtype(proved, narrowed) {
                    return (inner.kind, proved);
                }
                let message = "only a variable or `_` can be tested for a type";
                let help = "write `x: T`";
                self.diagnostics.error_with_help(DiagnosticCode::BadPattern, span, message, help);
                FAILED
            }
        }
    }

    fn alternatives(
        &mut self,
        written: &[ast::Pattern],
        ty: Ty,
        span: Span,
        bindings: &mut Bindings,
    ) -> Checked {
        let start = bindings.bound.len();
        let mut shared: Option<Variables> = None;
        let mut is_faulty = false;
        let checked = self.each_choice(written, span, |this, alternative| {
            let checked = this.pattern(alternative, ty, bindings);
            let own = bindings.bound.split_off(start);
            let Some(shared) = &mut shared else {
                shared = Some(own);
                return checked;
            };
            if !is_faulty {
                is_faulty =
                    this.report_unshared((shared, written[0].span), (&own, alternative.span));
            }
            shared.extend(own);
            checked
        });
        let (patterns, proofs): (Vec<_>, Vec<_>) = checked.into_iter().unzip();
        bindings.bound.extend(shared.into_iter().flatten());
        if is_faulty {
            return FAILED;
        }
        let proved = if bindings.is_proving { self.either_proof(ty, proofs) } else { ty };
        (PatternKind::Or(patterns), proved)
    }

    /// The type of a value of type `ty` that has one of the `proofs`. `E[T] & (A | B)` is written
    /// so, and not as two intersections, so that inference takes `T` and not `A`'s index.
    fn either_proof(&mut self, ty: Ty, proofs: Vec<Ty>) -> Ty {
        let types = &mut *self.env.types;
        let without_ty = |&proof: &Ty| match types.kind(proof) {
            TyKind::Intersection(parts) if parts.len() == 2 && parts.contains(&ty) => {
                parts.iter().copied().find(|&part| part != ty)
            }
            _ => None,
        };
        let rests: Option<Vec<_>> = proofs.iter().map(without_ty).collect();
        match rests.filter(|_| types.class_of(ty).is_some() && types.has_params(ty)) {
            Some(rests) => {
                let rest = types.join(rests);
                types.intersection([ty, rest])
            }
            None => types.join(proofs),
        }
    }

    /// Reports a variable that only one of two alternatives binds, and says whether there is one.
    fn report_unshared(&mut self, first: (&Variables, Span), later: (&Variables, Span)) -> bool {
        for ((variables, _), (others, without)) in [(later, first), (first, later)] {
            if let Some((name, &local)) = variables.iter().find(|(it, _)| !others.contains_key(*it))
            {
                let message = format!("only some alternatives bind `{name}`");
                let diagnostic = Diagnostic::error(DiagnosticCode::BadPattern, later.1, message)
                    .with_label(self.env.locals[local].span, "bound here")
                    .with_label(without, "but not here")
                    .with_help("bind the same names in each, or give each its own case");
                self.diagnostics.report(diagnostic);
                return true;
            }
        }
        false
    }
}
