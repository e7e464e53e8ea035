//! The pass that reports missing cases, unreachable ones and false covers.
//!
//! It sees only what the module imports, and takes every open class to have more children, so a
//! verdict never changes when another module is added. It looks into no extractor, except to prove
//! a cover.

mod covers;
mod open_world;
mod witness;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Severity, Span};
use fpat_match::{TooComplex, Unreachable, Witness};
use fpat_patterns::annotate::{Annotator, Labelled, Notes};
use fpat_patterns::{Adapter, Callees, Site, World};
use fpat_tree::{MatchKind, Pattern, Program};
use fpat_types::{Context, ModuleId, Ty};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use open_world::{OpenTags, OpenWorld};
use witness::Printer;

/// The most missing cases, and hiding cases, that a diagnostic lists.
const LISTED: usize = 6;

/// Answers questions of coverage as one module sees the classes. Making one takes time linear in
/// their number.
pub(super) struct CoverageChecker {
    module: ModuleId,
    tags: OpenTags,
    callees: Callees,
    notes: Notes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Match,
    Typecase,
    Catch,
    Binding,
}

/// A site, apart from the tree, which cannot be held while types are asked about.
struct Question {
    form: Form,
    keyword: Span,
    ty: Ty,
    context: Context,
    patterns: Vec<Span>,
    input: fpat_match::Match,
}

pub(super) fn check_module(
    program: &mut Program,
    module: ModuleId,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut checker = CoverageChecker::new(program, module);
    for index in 0..program.covers.len() {
        if program.covers[index].module == module && !program.covers[index].is_trusted {
            diagnostics.extend(checker.prove(program, index, diagnostics));
        }
    }
    let mut questions = checker.questions(program);
    if !checker.notes.unanswered.is_empty() {
        for (cover, ty) in std::mem::take(&mut checker.notes.unanswered) {
            let fits = || covers::fits(&mut program.types, &program.covers[cover], ty);
            checker.notes.fits.entry((cover, ty)).or_insert_with(fits);
        }
        questions = checker.questions(program);
    }
    for question in questions {
        program.types.set_context(question.context);
        checker.check(program, &question, diagnostics);
    }
    program.types.set_context(Context::EMPTY);
}

impl CoverageChecker {
    pub fn new(program: &mut Program, module: ModuleId) -> Self {
        let visible = program.visible_from(module);
        let mut notes = Notes::default();
        for (index, cover) in
            program.covers.iter().enumerate().filter(|(_, cover)| visible.contains(&cover.module))
        {
            for extractor in cover.extractors.iter().filter_map(Pattern::extractor) {
                let covers = notes.covers.entry(extractor.function).or_default();
                covers.extend((covers.last() != Some(&index)).then_some(index));
            }
        }
        Self {
            module,
            tags: OpenTags::new(&mut program.types, &visible),
            callees: Callees::default(),
            notes,
        }
    }

    /// Values of the columns' types that no row accepts, as a pattern for each column. The rows
    /// hold no extractors, and if one has an error, they are taken to cover everything.
    pub fn uncovered(
        &mut self,
        program: &mut Program,
        columns: &[Ty],
        rows: &[&[Pattern]],
    ) -> Result<Option<Vec<String>>, TooComplex> {
        let input = Annotator::new(program, &mut self.tags, &mut self.callees, &mut self.notes)
            .table(columns, rows);
        let Some(input) = input.filter(|_| columns.iter().all(|&ty| self.has_values(program, ty)))
        else {
            return Ok(None);
        };
        let missing = fpat_match::missing(&mut self.host(program), &input)?;
        let mut printer = self.printer(program);
        let column = |part| printer.patterns(part).into_iter().next().unwrap_or_else(|| "_".into());
        Ok(missing.first().map(|witness| witness.arguments.iter().map(column).collect()))
    }

    fn host<'a>(&'a mut self, program: &'a mut Program) -> Adapter<'a, OpenWorld<'a>> {
        Adapter { world: OpenWorld { program, tags: &mut self.tags }, callees: &mut self.callees }
    }

    fn printer<'a>(&'a self, program: &'a Program) -> Printer<'a> {
        Printer {
            program,
            tags: &self.tags,
            notes: &self.notes,
            module: self.module,
            remarks: Vec::new(),
        }
    }

    fn has_values(&mut self, program: &mut Program, ty: Ty) -> bool {
        !self.host(program).world.tags(ty).is_empty()
    }

    fn questions(&mut self, program: &Program) -> Vec<Question> {
        let mut annotator =
            Annotator::new(program, &mut self.tags, &mut self.callees, &mut self.notes);
        let mut questions = Vec::new();
        for expr in program.code_of(self.module) {
            Site::for_each(expr, &mut |site| {
                let (form, keyword, ty, context) = match site {
                    Site::Match(matched) if matched.kind != MatchKind::Test => {
                        let form = if matched.kind == MatchKind::Match {
                            Form::Match
                        } else {
                            Form::Typecase
                        };
                        (form, matched.keyword, matched.scrutinee.ty, matched.context)
                    }
                    Site::Catch([first, ..]) => {
                        (Form::Catch, first.pattern.span, first.pattern.ty, Context::EMPTY)
                    }
                    Site::Binding(binding) => {
                        (Form::Binding, binding.span, binding.pattern.ty, binding.context)
                    }
                    _ => return,
                };
                let patterns = match site {
                    Site::Binding(binding) => vec![binding.pattern.span],
                    _ => site.cases().iter().map(|case| case.pattern.span).collect(),
                };
                let input = annotator.site(site).filter(|_| !program.types.has_error(ty));
                questions.extend(input.map(|input| Question {
                    form,
                    keyword,
                    ty,
                    context,
                    patterns,
                    input,
                }));
            });
        }
        questions
    }

    fn check(
        &mut self,
        program: &mut Program,
        question: &Question,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let (missing, unreachable) = match question.form {
            Form::Typecase => {
                (fpat_match::missing(&mut self.host(program), &question.input), Vec::new())
            }
            _ => {
                let coverage = fpat_match::coverage(&mut self.host(program), &question.input);
                (coverage.missing, coverage.unreachable)
            }
        };
        match missing {
            _ if question.form == Form::Catch => {}
            Ok(missing) if missing.is_empty() || !self.has_values(program, question.ty) => {}
            Ok(missing) => diagnostics.push(self.non_exhaustive(program, question, &missing)),
            Err(TooComplex) => diagnostics.push(
                Diagnostic::error(
                    DiagnosticCode::Limit,
                    question.keyword,
                    "this match is too intricate to check that it misses no value",
                )
                .with_help("end it with `case _ => ...`, or split it into smaller matches"),
            ),
        }
        // A pattern that can fail is reported as such, even if it always does.
        let dead = unreachable
            .iter()
            .filter(|dead| question.form != Form::Binding || dead.alternative.is_some());
        diagnostics.extend(dead.map(|dead| self.unreachable(program, question, dead)));
    }

    fn non_exhaustive(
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
        let first = patterns.first().map_or("_", String::as_str);
        let (message, verb) = match question.form {
            Form::Typecase => {
                (format!("this `typecase` may find no branch for a `{ty}`"), "no branch takes")
            }
            Form::Binding => (format!("this pattern does not accept every `{ty}`"), "it rejects"),
            _ => (format!("this match does not cover every `{ty}`"), "no case accepts"),
        };
        let is_warning =
            question.form == Form::Typecase || program.modules[self.module].is_calculus;
        let severity = if is_warning { Severity::Warning } else { Severity::Error };
        let label = if first == "_" {
            "some values are missed".into()
        } else {
            format!("{verb} `{first}`")
        };
        let mut diagnostic =
            Diagnostic::new(severity, DiagnosticCode::NonExhaustive, question.keyword, message)
                .with_label(question.keyword, label);
        diagnostic.notes = printer.remarks;
        if question.input.cases.iter().any(|case| case.guard.is_some()) {
            diagnostic = diagnostic
                .with_note("a case with a guard does not count, since the guard may fail");
        }
        diagnostic.with_help(match question.form {
            Form::Typecase => format!(
                "add a branch for the classes that are left, or for `{ty}` itself; without one this throws `MatchError`"
            ),
            Form::Binding => "use a `match`, which can have a case for the other values".into(),
            _ => {
                let lines = patterns.iter().take(LISTED).map(|pattern| format!("\n    case {pattern} => ..."));
                let more = if patterns.len() > LISTED {
                    format!("\nand {} more", patterns.len() - LISTED)
                } else {
                    String::new()
                };
                format!(
                    "add the missing {}:{}{more}",
                    if patterns.len() == 1 { "case" } else { "cases" },
                    lines.collect::<String>()
                )
            }
        })
    }

    fn unreachable(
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
        let (span, what) = alternative
            .map_or((question.patterns[dead.case], "case"), |span| (span, "alternative"));
        let mut diagnostic = Diagnostic::warning(
            DiagnosticCode::Unreachable,
            span,
            format!("this {what} is unreachable"),
        );
        if dead.is_empty {
            let label = format!("no `{}` can match this", program.types.display(question.ty));
            return diagnostic.with_label(span, label).with_help(format!("remove the {what}"));
        }
        let own = if dead.hidden_by.contains(&dead.case) {
            "an earlier alternative accepts its values"
        } else {
            "no value is left for it"
        };
        diagnostic = diagnostic.with_label(span, own);
        for &case in dead.hidden_by.iter().filter(|&&case| case != dead.case).take(LISTED) {
            let share = if dead.hidden_by.len() == 1 { "all" } else { "some" };
            diagnostic = diagnostic.with_label(
                question.patterns[case],
                format!("this case takes {share} of its values"),
            );
        }
        diagnostic.with_help(format!("remove the {what}, or move it up"))
    }
}
