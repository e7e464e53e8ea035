//! Puts a reduction into words: the steps taken, the case that blocks, and why it is neither taken
//! nor skipped.

use std::mem;

use rustc_hash::FxHashSet;

use crate::display::MAX_LENGTH;
use crate::query::Relation;
use crate::{
    Class, ClassId, ClassKind, Extension, Failure, Operator, ParamId, Ty, TyKind, Types, Variance,
    reachable,
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub subject: Ty,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Outcome {
    Unfolded(Ty),
    Assumed(Ty),
    Taken { pattern: Ty, result: Ty },
    Folded { operator: Operator, left: Ty, right: Ty, result: Ty },
    Blocked(Blocker),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Blocker {
    /// A parameter, of which there is nothing to say.
    Abstract,
    NotLiteral(Ty),
    Empty(Ty),
    Overlap {
        scrutinee: Ty,
        pattern: Ty,
    },
    Unbound {
        scrutinee: Ty,
        pattern: Ty,
        binder: ParamId,
    },
    NoCase(Ty),
    /// Of an alias's parameter, or of a binder.
    OutOfBounds {
        param: ParamId,
        argument: Ty,
    },
}

impl Outcome {
    pub fn result(self) -> Option<Ty> {
        match self {
            Self::Unfolded(result) | Self::Assumed(result) => Some(result),
            Self::Taken { result, .. } | Self::Folded { result, .. } => Some(result),
            Self::Blocked(_) => None,
        }
    }
}

/// What to add to an error about some types.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    /// If there is one, it is the error to report.
    pub failure: Option<Failure>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Trace {
    /// A sentence for each step, in the order that they were taken, and for each reduction that is
    /// blocked.
    pub lines: Vec<String>,
    /// As far as it reduces.
    pub result: Ty,
    pub failure: Option<Failure>,
}

/// How many lines from each end of a long trace an error shows.
const ENDS_IN_ERRORS: usize = 5;
/// A reduction that fails has often grown at every step, so its types are shown in about this many
/// bytes.
const LENGTH_IN_FAILURES: usize = 40;

impl Types {
    /// Reduces the type at every depth, and tells each step. A reduction that fails shows only its
    /// two ends.
    pub fn trace(&mut self, ty: Ty) -> Trace {
        self.trace_ends(ty, usize::MAX)
    }

    /// Explains the computations in the types of a failed check. Two types are taken as a subtype
    /// and a supertype.
    pub fn explain(&mut self, types: &[Ty]) -> Explanation {
        let mut explanation = Explanation::default();
        // The types may share a computation, whose lines are then shown once.
        let mut shown = FxHashSet::default();
        for (index, &ty) in types.iter().enumerate() {
            if self.has_computation(ty)
                && !types[..index].contains(&ty)
                && explanation.failure.is_none()
            {
                let mut trace = self.trace_ends(ty, ENDS_IN_ERRORS);
                if trace.failure.is_none() {
                    trace.lines.retain(|line| shown.insert(line.clone()));
                }
                explanation.notes.extend((!trace.lines.is_empty()).then(|| trace.lines.join("\n")));
                explanation.failure = trace.failure;
            }
        }
        if let (&[sub, sup], None) = (types, &explanation.failure) {
            explanation.failure = self.failure_of(|types| _ = types.is_subtype(sub, sup));
        }
        if let Some(Failure::OutOfFuel { .. }) = explanation.failure {
            explanation
                .notes
                .push("if the reduction does end, allow it more steps with `--type-fuel N`".into());
        }
        explanation
    }

    /// The failure, if any, that the questions which `ask` asks run into.
    fn failure_of(&mut self, ask: impl FnOnce(&mut Self)) -> Option<Failure> {
        self.nested((), ask);
        self.queries.failure.take()
    }

    /// The type as a message shows it: with its computations done, where they can be.
    pub fn show(&mut self, ty: Ty) -> String {
        let simple = self.simplify(ty);
        self.display(simple)
    }

    fn trace_ends(&mut self, ty: Ty, ends: usize) -> Trace {
        // Remembered answers would hide steps.
        let closed = mem::take(&mut self.queries.closed);
        let open = mem::take(&mut self.queries.open);
        self.queries.events = Some(Vec::new());
        let failure = self.failure_of(|types| _ = types.simplify(ty));
        let mut events = self.queries.events.take().unwrap_or_default();
        events.retain(|event| !matches!(event.outcome, Outcome::Blocked(Blocker::Abstract)));
        let (ends, length) = if failure.is_some() {
            (ENDS_IN_ERRORS, LENGTH_IN_FAILURES)
        } else {
            (ends, MAX_LENGTH)
        };
        let left_out = events.len().saturating_sub(ends.saturating_mul(2));
        let mut lines = Vec::new();
        for (index, &event) in events.iter().enumerate() {
            if left_out < 2 || index < ends || index >= ends + left_out {
                lines.push(self.describe(event, length));
            } else if index == ends {
                lines.push(format!("... {left_out} more steps ..."));
            }
        }
        let reached = if failure.is_none() { self.normal(ty).name } else { ty };
        let result = self.simplify(reached);
        self.queries.closed = closed;
        self.queries.open = open;
        Trace { lines, result, failure }
    }

    fn describe(&mut self, event: Event, length: usize) -> String {
        // The subject shows those of its arguments reduced that the traced reduction has reduced.
        let subject = self.map_children(event.subject, Self::known_reduction);
        let show = |ty| self.display_within(ty, length);
        let subject = show(subject);
        match event.outcome {
            Outcome::Unfolded(result) => format!("`{subject}` stands for `{}`", show(result)),
            Outcome::Assumed(result) => format!("`{subject}` is assumed to be `{}`", show(result)),
            Outcome::Taken { pattern, result } => {
                format!("`{subject}` reduces to `{}`, by `case {}`", show(result), show(pattern))
            }
            Outcome::Folded { operator, left, right, result } => {
                let [left, right, result] = [left, right, result].map(show);
                format!("`{left} {} {right}` is `{result}`", operator.symbol())
            }
            Outcome::Blocked(blocker) => {
                format!("`{subject}` does not reduce: {}", self.describe_blocker(blocker))
            }
        }
    }

    fn describe_blocker(&mut self, blocker: Blocker) -> String {
        match blocker {
            Blocker::Abstract => "it is abstract".into(),
            Blocker::NotLiteral(operand) if self.as_literal(operand).is_some() => {
                format!("`{}` is not an `Int`", self.display(operand))
            }
            Blocker::NotLiteral(operand) => format!("`{}` is not a literal", self.display(operand)),
            Blocker::Empty(scrutinee) => {
                let shown = self.display(scrutinee);
                let advice = self.advice_on_childless(scrutinee).unwrap_or_default();
                format!("`{shown}` has no values, so every case would fit it equally{advice}")
            }
            Blocker::NoCase(scrutinee) => format!("no case accepts `{}`", self.display(scrutinee)),
            Blocker::OutOfBounds { param, argument } => {
                format!(
                    "`{}` is not known to be within the bounds of `{}`",
                    self.display(argument),
                    self.params[param].name
                )
            }
            Blocker::Unbound { scrutinee, pattern, binder } => format!(
                "`case {}` accepts `{}`, but only through a bound or an empty part, which \
                 leaves `{}` undetermined",
                self.display(pattern),
                self.display(scrutinee),
                self.params[binder].name
            ),
            Blocker::Overlap { scrutinee, pattern } => {
                let reason = self.why_not_skipped(scrutinee, pattern);
                let scrutinee = self.display(scrutinee);
                let pattern = self.display(pattern);
                format!(
                    "it is blocked at `case {pattern}`\n  \
                     not taken: `{scrutinee}` is not a subtype of `{pattern}`\n  \
                     not skipped: {reason}"
                )
            }
        }
    }

    /// A sealed type without children is often meant as a mere name, for an index.
    fn advice_on_childless(&self, empty: Ty) -> Option<String> {
        let parts = reachable([empty], |ty, next| next.extend(self.kind(ty).children()));
        let mut classes = parts.filter_map(|ty| self.class_of(ty)).map(|it| &self.classes[it]);
        let Class { name, params, .. } = classes.find(|class| {
            class.extension == Extension::Sealed
                && !class.is_concrete()
                && class.children.is_empty()
        })?;
        let params: Vec<_> = params.iter().map(|&param| self.params[param].name.as_str()).collect();
        let params =
            if params.is_empty() { String::new() } else { format!("[{}]", params.join(", ")) };
        Some(format!(
            "\n  `{name}` is sealed and has no children: to use it as an index, declare it as \
             `final class {name}{params}`"
        ))
    }

    fn has_unstored_variant_argument(&self, class: ClassId) -> bool {
        let mut params = self.classes[class].params.iter();
        params.any(|&param| {
            self.params[param].variance != Variance::Invariant && !self.stores(class, param)
        })
    }

    fn why_not_skipped(&mut self, scrutinee: Ty, pattern: Ty) -> String {
        let shown = self.display(scrutinee);
        let params = [scrutinee, pattern].map(|ty| self.free_params(ty)).concat();
        let param = params
            .iter()
            .find(|param| !self.unknowns.contains(param))
            .map(|&p| self.params[p].name.clone());
        if self.is_disjoint(scrutinee, pattern)
            && !self.separates(Relation::Apart, scrutinee, pattern)
        {
            let culprit =
                param.filter(|_| !self.has_computation(scrutinee)).map_or(shown, String::from);
            return format!(
                "`{culprit}` may become `Nothing`, as no variable of that type is in scope"
            );
        }
        if self.is_disjoint(scrutinee, pattern) {
            return format!(
                "`{shown}` may have no values, and so fit, as no variable of that type is in scope"
            );
        }
        let overlap = format!("`{shown}` and `{}` may share a value", self.display(pattern));
        let cause = match (self.class_of(scrutinee), self.class_of(pattern), param) {
            _ if self.kind(scrutinee).is_computed() => format!("`{shown}` does not reduce"),
            (.., Some(param)) => format!("`{param}` is a type parameter"),
            (Some(a), Some(b), _) if self.classes[a].kind == ClassKind::Function && a == b => {
                "functions of one arity are never disjoint".into()
            }
            (Some(a), Some(b), _) if a == b && self.has_unstored_variant_argument(a) => {
                "a variant argument keeps types apart only if it is the type of a field".into()
            }
            (Some(a), Some(b), _) if !self.is_subclass(a, b) && !self.is_subclass(b, a) => {
                "another module may declare a class that extends both".into()
            }
            _ if matches!(self.kind(scrutinee), TyKind::Union(_)) => {
                "a union is matched as a whole".into()
            }
            _ => return overlap,
        };
        format!("{overlap} ({cause})")
    }
}
