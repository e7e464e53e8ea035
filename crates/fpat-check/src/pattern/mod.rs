//! Types patterns against the static type of the value that they are tried on.

mod classes;
mod constants;
mod extractors;
mod type_tests;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, PatternKind as Written};
use fpat_tree::{Destructuring, LocalId, Pattern, PatternKind};
use fpat_types::{ClassId, Name, Ty};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::checker::ModuleChecker;

/// What the patterns of one case have bound so far. None of it is in scope until they are all
/// checked.
struct Bindings<'p> {
    roots: &'p [ast::Pattern],
    /// The variables bound on the way to the current point.
    bound: IndexMap<Name, LocalId, FxBuildHasher>,
    /// Those of earlier alternatives too, which later ones share.
    all: FxHashMap<Name, LocalId>,
    types: Vec<(Name, Ty)>,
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

impl ModuleChecker<'_> {
    /// Checks a pattern and brings what it binds into scope.
    pub fn check_pattern(&mut self, written: &ast::Pattern, ty: Ty) -> (Pattern, Vec<LocalId>) {
        self.binding(std::slice::from_ref(written), |this, bindings| {
            this.pattern(written, ty, bindings).0
        })
    }

    /// As [`Self::check_pattern`], for a `val` or a `for`. If the pattern can fail, that is
    /// reported at `span`.
    pub fn check_destructuring(
        &mut self,
        written: &ast::Pattern,
        ty: Ty,
        span: Span,
    ) -> (Destructuring, Vec<LocalId>) {
        let context = self.types.context();
        let (pattern, locals) = self.check_pattern(written, ty);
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

    fn binding<T>(
        &mut self,
        roots: &[ast::Pattern],
        work: impl FnOnce(&mut Self, &mut Bindings) -> T,
    ) -> (T, Vec<LocalId>) {
        let (bound, all) = Default::default();
        let mut bindings = Bindings { roots, bound, all, types: Vec::new(), is_proving: false };
        let first = self.scope.implied.len();
        let result = work(self, &mut bindings);
        // Not before now, as the parts of a pattern may be tried in any order.
        self.scope
            .implied
            .split_off(first)
            .into_iter()
            .for_each(|(sub, sup)| self.types.assume_subtype(sub, sup));
        bindings.types.iter().for_each(|(name, ty)| self.scope.bind_type(name, *ty));
        let locals: Vec<_> = bindings.bound.into_values().collect();
        locals.iter().for_each(|&local| self.enter_local(local));
        (result, locals)
    }

    /// The type arguments of a value of type `ty` that turns out to be of `class`.
    fn matched_arguments(&mut self, class: ClassId, ty: Ty) -> Vec<Ty> {
        let (arguments, implied) = self.types.matched_arguments(class, ty);
        self.scope.implied.extend(implied);
        arguments
    }

    /// Checks a part of a pattern that need not match for the whole to match, and so implies
    /// nothing.
    fn one_choice<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.scope.implied.len();
        let result = work(self);
        self.scope.implied.truncate(first);
        result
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

    fn pattern_kind(&mut self, written: &ast::Pattern, ty: Ty, bindings: &mut Bindings) -> Checked {
        let span = written.span;
        match &written.kind {
            Written::Wildcard => (PatternKind::Wildcard, ty),
            Written::Variable(name) => (
                self.bind(name, Pattern { kind: PatternKind::Wildcard, ty, span }, ty, bindings),
                ty,
            ),
            Written::Bind { name, pattern } => {
                let outer = std::mem::replace(&mut bindings.is_proving, true);
                let (inner, proved) = self.pattern(pattern, ty, bindings);
                bindings.is_proving = outer;
                (self.bind(name, inner, proved, bindings), proved)
            }
            Written::Literal(value) => self.literal_pattern(value, ty, span),
            Written::Range { start, end, inclusive } => {
                self.range_pattern([start, end], *inclusive, ty, span)
            }
            Written::Named(path) => self.named_pattern(path, ty, bindings),
            Written::Quoted(name) => {
                self.named_pattern(&ast::Path { module: None, name: name.clone() }, ty, bindings)
            }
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
                    if self.types.class_of(ty) != Some(self.prelude_class("List"))
                        && self.report_path_with_colons(&owner.name, &case.name) =>
                {
                    FAILED
                }
                _ => self.list_pattern(std::slice::from_ref(head), Some(tail), ty, span, bindings),
            },
            Written::Or(alternatives) => self.alternatives(alternatives, ty, bindings),
            Written::Error => FAILED,
        }
    }

    /// Nothing can be said of the coverage of a pattern on a class that an error has cut off from
    /// its parent.
    fn unless_incomplete(&self, pattern: Pattern) -> Pattern {
        let Some(class) = pattern.named_class() else { return pattern };
        let mut classes = self.types.class_of(pattern.ty).into_iter().chain([class]);
        let is_incomplete = classes.any(|class| self.known.classes[class].is_incomplete);
        if is_incomplete { Pattern { kind: PatternKind::Error, ..pattern } } else { pattern }
    }

    /// Checks the parts of a pattern that has gone wrong, so that their variables exist.
    fn failed_pattern<'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p ast::Pattern>,
        bindings: &mut Bindings,
    ) -> Checked {
        parts.into_iter().for_each(|part| drop(self.pattern(part, Ty::ERROR, bindings)));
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
            let diagnostic = Diagnostic::error(
                DiagnosticCode::BadPattern,
                name.span,
                format!("this case binds `{}` twice", name.text),
            )
            .with_label(self.locals[first].span, "first bound here")
            .with_help(
                "to compare the two values, give them different names and add a guard: `if a == b`",
            );
            self.report(diagnostic);
            return PatternKind::Error;
        }
        let local = match bindings.all.get(&name.text) {
            Some(&shared) => {
                self.locals[shared].ty = self.types.join([self.locals[shared].ty, ty]);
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
                let outer = std::mem::replace(&mut bindings.is_proving, true);
                let (inner, proved) = self.pattern(written, ty, bindings);
                bindings.is_proving = outer;
                if self.types.is_subtype(proved, narrowed) {
                    return (inner.kind, proved);
                }
                self.error_with_help(
                    DiagnosticCode::BadPattern,
                    span,
                    "only a variable or `_` can be tested for a type",
                    "write `x: T`",
                );
                FAILED
            }
        }
    }

    fn alternatives(
        &mut self,
        written: &[ast::Pattern],
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Checked {
        let start = bindings.bound.len();
        let mut shared: Option<IndexMap<_, _, _>> = None;
        let (mut patterns, mut proofs, mut is_faulty) = (Vec::new(), Vec::new(), false);
        for alternative in written {
            let (pattern, proved) = self.one_choice(|this| this.pattern(alternative, ty, bindings));
            patterns.push(pattern);
            proofs.push(proved);
            let own = bindings.bound.split_off(start);
            let Some(shared) = &mut shared else {
                shared = Some(own);
                continue;
            };
            let extra = own
                .iter()
                .find(|(name, _)| !shared.contains_key(*name))
                .map(|found| (found, written[0].span));
            let lacking = || {
                shared
                    .iter()
                    .find(|(name, _)| !own.contains_key(*name))
                    .map(|found| (found, alternative.span))
            };
            if let Some(((name, &local), without)) = extra.or_else(lacking).filter(|_| !is_faulty) {
                let diagnostic = Diagnostic::error(
                    DiagnosticCode::BadPattern,
                    alternative.span,
                    format!("only some alternatives bind `{name}`"),
                )
                .with_label(self.locals[local].span, "bound here")
                .with_label(without, "but not here")
                .with_help("bind the same names in each, or give each its own case");
                self.report(diagnostic);
                is_faulty = true;
            }
            shared.extend(own);
        }
        bindings.bound.extend(shared.into_iter().flatten());
        match is_faulty {
            true => FAILED,
            false => (
                PatternKind::Or(patterns),
                if bindings.is_proving { self.types.join(proofs) } else { ty },
            ),
        }
    }
}
