//! The diagnostics for missing and unreachable cases, and their fixes.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Severity};
use fpat_match::{Unreachable, Witness};
use fpat_patterns::annotate::Labelled;
use fpat_tree::Program;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{CoverageChecker, Form, Question};
use crate::explain;
use crate::passes::UNWRITTEN_BODY;

/// The most missing cases, and hiding cases, that a diagnostic lists.
const LISTED: usize = 6;

impl CoverageChecker {
    pub(super) fn non_exhaustive(
        &self,
        program: &mut Program,
        question: &Question,
        missing: &[Witness],
    ) -> Diagnostic {
        let ty = program.types.widen(question.ty);
        let ty = program.types.show(ty);
        let mut printer = self.printer(program);
        let patterns: IndexSet<_, FxBuildHasher> =
            missing.iter().flat_map(|witness| printer.patterns(witness)).collect();
        let patterns = Vec::from_iter(patterns);
        let (message, verb, help) = match question.form {
            Form::Typecase => (
                format!("this `typecase` may find no branch for a `{ty}`"),
                "no branch takes",
                format!(
                    "add a branch for the classes that are left, or for `{ty}` itself; without \
                     one this throws `MatchError`"
                ),
            ),
            Form::Binding => (
                format!("this pattern does not accept every `{ty}`"),
                "it rejects",
                "use a `match`, which can have a case for the other values".into(),
            ),
            Form::Match | Form::Catch => (
                format!("this match does not cover every `{ty}`"),
                "no case accepts",
                list_missing(&patterns),
            ),
        };
        let label = match patterns.first().filter(|first| *first != "_") {
            Some(first) => format!("{verb} `{first}`"),
            None => "some values are missed".into(),
        };
        let is_warning =
            question.form == Form::Typecase || program.modules[self.module].is_calculus;
        let severity = if is_warning { Severity::Warning } else { Severity::Error };
        let mut diagnostic =
            Diagnostic::new(severity, DiagnosticCode::NonExhaustive, question.keyword, message)
                .with_label(question.keyword, label)
                .with_help(help);
        diagnostic.notes = printer.remarks;
        if question.input.cases.iter().any(|case| case.guard.is_some()) {
            diagnostic = diagnostic
                .with_note("a case with a guard does not count, since the guard may fail");
        }
        diagnostic.fixes.extend(add_missing(question, &patterns));
        diagnostic
    }

    pub(super) fn unreachable(
        &self,
        program: &Program,
        question: &Question,
        dead: &Unreachable,
    ) -> Diagnostic {
        let alternative =
            dead.alternative.and_then(|(label, position)| match self.notes.label(label)? {
                Labelled::Alternatives(spans) => spans.get(position).copied(),
                Labelled::Extractor { .. } => None,
            });
        let (what, span, removed) = match alternative {
            // A pattern's span leaves out the parentheses around it, so it is not safe to cut.
            Some(span) => ("alternative", span, None),
            // A match needs a case, so its only one stays.
            None => {
                let case = question.cases.get(dead.case).filter(|_| question.cases.len() > 1);
                ("case", question.patterns[dead.case], case.copied())
            }
        };
        let message = format!("this {what} is unreachable");
        let mut diagnostic = Diagnostic::warning(DiagnosticCode::Unreachable, span, message);
        if let Some(meant) = question
            .whole_results
            .iter()
            .find(|it| dead.is_empty && span.start <= it.whole.start && it.whole.end <= span.end)
        {
            let label = format!("this is tried on the field of what `{}` gives", meant.extractor);
            meant.offer(&mut diagnostic);
            return diagnostic.with_label(meant.part, label);
        }
        if dead.is_empty && explain::holds_nothing(&program.types, question.ty) {
            let label = format!("no `{}` can match this", program.types.display(question.ty));
            return diagnostic.with_label(span, label).with_help(explain::INFERRED_FROM_EMPTY);
        }
        let remove = format!("remove the {what}");
        diagnostic.fixes.extend(removed.map(|span| Fix::suggested(&remove, [Edit::delete(span)])));
        if dead.is_empty {
            let label = format!("no `{}` can match this", program.types.display(question.ty));
            return diagnostic.with_label(span, label).with_help(remove);
        }
        let own = if dead.hidden_by.contains(&dead.case) {
            "an earlier alternative accepts its values"
        } else {
            "no value is left for it"
        };
        diagnostic = diagnostic.with_label(span, own);
        let share = if dead.hidden_by.len() == 1 { "all" } else { "some" };
        for &case in dead.hidden_by.iter().filter(|&&case| case != dead.case).take(LISTED) {
            let label = format!("this case takes {share} of its values");
            diagnostic = diagnostic.with_label(question.patterns[case], label);
        }
        diagnostic.with_help(format!("{remove}, or move it up"))
    }
}

fn add_missing_message(patterns: &[String]) -> &'static str {
    if patterns.len() == 1 { "add the missing case" } else { "add the missing cases" }
}

fn list_missing(patterns: &[String]) -> String {
    let mut help = format!("{}:", add_missing_message(patterns));
    help.extend(patterns.iter().take(LISTED).map(|pattern| format!("\n    case {pattern} => ...")));
    if patterns.len() > LISTED {
        help += &format!("\nand {} more", patterns.len() - LISTED);
    }
    help
}

/// The tree knows nothing of layout, so the cases follow the last one on its line.
fn add_missing(question: &Question, patterns: &[String]) -> Option<Fix> {
    let last = *question.cases.last()?;
    // A `typecase` takes no constructor patterns, and a `_` there hides no other branch.
    let wildcard = ["_".to_owned()];
    let is_vague = question.form == Form::Typecase || patterns.is_empty();
    let patterns = if is_vague { &wildcard } else { patterns };
    // A `_` stands for values that no pattern can name, and would hide any case after it.
    let (vague, named): (Vec<_>, Vec<_>) = patterns.iter().partition(|pattern| *pattern == "_");
    let cases =
        named.iter().chain(&vague).map(|pattern| format!("; case {pattern} => {UNWRITTEN_BODY}"));
    Some(Fix::suggested(
        add_missing_message(patterns),
        [Edit::insert_after(last, cases.collect::<String>())],
    ))
}
