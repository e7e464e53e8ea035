//! Reads matches and patterns: which part of a parameter each variable is, and what they call.

use fpat_diagnostics::Span;
use fpat_tree::{Case, Expr, ExprKind, Extractor, Match, MatchKind, Pattern, PatternKind, Safety};
use fpat_types::{ClassId, ClassKind, Extension, reachable};

use super::Reader;
use crate::passes::safety::cycles::{Arguments, Part};

impl Reader<'_> {
    /// The part that the value is, or for a tuple that is built to be matched, those that its
    /// components are.
    pub(super) fn scrutinee(&mut self, value: &Expr) -> (Option<Part>, Arguments) {
        match &value.kind {
            ExprKind::New(class, operands)
                if self.program.types.classes[*class].kind == ClassKind::Tuple =>
            {
                (None, self.exprs(operands))
            }
            _ => (self.expr(value), Vec::new()),
        }
    }

    pub(super) fn match_expr(&mut self, matched: &Match) {
        let (whole, components) = self.scrutinee(&matched.scrutinee);
        if matched.kind == MatchKind::Typecase && self.may_find_no_branch(matched) {
            self.refuse(matched.keyword, "this `typecase` may find no branch");
        }
        self.cases(&matched.cases, |reader, pattern| {
            reader.top_pattern(pattern, whole, &components)
        });
    }

    pub(super) fn cases(
        &mut self,
        cases: &[Case],
        mut read_pattern: impl FnMut(&mut Self, &Pattern),
    ) {
        for case in cases {
            read_pattern(self, &case.pattern);
            case.guard.iter().chain([&case.body]).for_each(|part| _ = self.expr(part));
        }
    }

    fn may_find_no_branch(&self, matched: &Match) -> bool {
        let types = &self.program.types;
        let branches = matched.branch_classes();
        let has_branch = |class| branches.iter().any(|&branch| types.is_subclass(class, branch));
        let is_sum = |class: ClassId| {
            types.classes[class].extension == Extension::Sealed
                && !types.classes[class].is_concrete()
        };
        let starts = types.erasure(matched.scrutinee.ty).into_iter().map(|erased| erased.class);
        let mut classes = reachable(starts, |class, next| {
            if is_sum(class) && !has_branch(class) {
                next.extend(&types.classes[class].children);
            }
        });
        classes.any(|class| !is_sum(class) && !has_branch(class))
            && !types.has_error(matched.scrutinee.ty)
    }

    pub(super) fn top_pattern(
        &mut self,
        pattern: &Pattern,
        whole: Option<Part>,
        components: &[Option<Part>],
    ) {
        match &pattern.kind {
            PatternKind::Class(_, fields) if !components.is_empty() => {
                for (field, inner) in fields {
                    let index = self.program.types.fields[*field].index as usize;
                    self.pattern(inner, components.get(index).copied().flatten());
                }
            }
            PatternKind::Or(choices) => {
                choices.iter().for_each(|choice| self.top_pattern(choice, whole, components))
            }
            _ => self.pattern(pattern, whole),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern, part: Option<Part>) {
        match &pattern.kind {
            PatternKind::Bind(local, inner) => {
                // Alternatives bind a variable more than once, and it is only what all of them make
                // it.
                let known = self.parts.entry(*local).or_insert(part);
                let agreed = known.zip(part).filter(|(a, b)| a.param == b.param);
                *known = agreed.map(|(a, b)| if a.is_proper { b } else { a });
                self.pattern(inner, part);
            }
            PatternKind::Class(..) => {
                pattern.for_each_child(&mut |field| self.pattern(field, part.map(Part::field)))
            }
            PatternKind::Or(choices) => {
                choices.iter().for_each(|choice| self.pattern(choice, part))
            }
            PatternKind::Equal(value) => {
                self.expr(value);
                self.compare(pattern.ty, value.ty, pattern.span);
            }
            PatternKind::Extractor(extractor) => {
                let receiver = extractor.receiver.as_ref().and_then(|receiver| self.expr(receiver));
                self.extractor_call(extractor, pattern.span, receiver, part);
                pattern.for_each_child(&mut |inner| self.pattern(inner, None));
            }
            _ => {}
        }
    }

    pub(super) fn extractor_call(
        &mut self,
        extractor: &Extractor,
        span: Span,
        receiver: Option<Part>,
        input: Option<Part>,
    ) {
        let function = &self.program.functions[extractor.function];
        match &extractor.receiver {
            None => self.direct_call(extractor.function, &[], span, vec![input]),
            Some(object)
                if function.safety == Safety::Unmarked
                    && !matches!(object.kind, ExprKind::New(..)) =>
            {
                self.refuse(
                    span,
                    format!(
                        "`{}` is not `@safe`, and its receiver is not a constructor call",
                        function.name
                    ),
                );
            }
            Some(object) => self.dispatch(
                extractor.function,
                std::slice::from_ref(object),
                span,
                vec![receiver, input],
            ),
        }
    }
}
