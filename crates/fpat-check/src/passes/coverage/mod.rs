//! The pass that reports missing cases, unreachable ones and false covers.
//!
//! It sees only what the module imports, and takes every open class to have more children, so a
//! verdict never changes when another module is added. It looks into no extractor, except to prove
//! a cover.

mod covers;
mod open_world;
mod report;
mod witness;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_match::TooComplex;
use fpat_patterns::annotate::{Annotator, Notes};
use fpat_patterns::{Adapter, Callees, Site, World};
use fpat_tree::{MatchKind, Pattern, Program};
use fpat_types::{Context, ModuleId, Ty};

use open_world::{OpenTags, OpenWorld};
use witness::Printer;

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
    /// Each whole case; none for a binding.
    cases: Vec<Span>,
    input: fpat_match::Match,
}

impl Question {
    /// `None` for a site that has an error, or that cannot fail.
    fn of(program: &Program, annotator: &mut Annotator, site: Site) -> Option<Self> {
        let (form, keyword, ty, context) = match site {
            Site::Match(matched) => {
                let form = match matched.kind {
                    MatchKind::Match => Form::Match,
                    MatchKind::Typecase => Form::Typecase,
                    MatchKind::Test => return None,
                };
                (form, matched.keyword, matched.scrutinee.ty, matched.context)
            }
            Site::Catch([first, ..]) => {
                (Form::Catch, first.pattern.span, first.pattern.ty, Context::EMPTY)
            }
            Site::Binding(binding) => {
                (Form::Binding, binding.span, binding.pattern.ty, binding.context)
            }
            Site::Catch([]) | Site::Open(_) => return None,
        };
        let patterns = match site {
            Site::Binding(binding) => vec![binding.pattern.span],
            _ => site.cases().iter().map(|case| case.pattern.span).collect(),
        };
        let cases = site.cases().iter().map(|case| case.span).collect();
        let input = annotator.site(site, context).filter(|_| !program.types.has_error(ty))?;
        Some(Self { form, keyword, ty, context, patterns, cases, input })
    }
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
    let questions =
        checker.annotate(program, |program, annotator| questions(program, module, annotator));
    for question in questions {
        program.types.set_context(question.context);
        checker.check(program, &question, diagnostics);
    }
    program.types.set_context(Context::EMPTY);
}

fn questions(program: &Program, module: ModuleId, annotator: &mut Annotator) -> Vec<Question> {
    let mut questions = Vec::new();
    for expr in program.code_of(module) {
        Site::for_each(expr, &mut |site| questions.extend(Question::of(program, annotator, site)));
    }
    questions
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
        let input = self.annotate(program, |_, annotator| annotator.table(columns, rows));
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

    /// Converts patterns, and does so again if that raised questions about types.
    fn annotate<T>(
        &mut self,
        program: &mut Program,
        convert: impl Fn(&Program, &mut Annotator) -> T,
    ) -> T {
        loop {
            let Self { tags, callees, notes, .. } = self;
            let converted = convert(program, &mut Annotator::new(program, tags, callees, notes));
            if !notes.answer(program, covers::fits) {
                return converted;
            }
        }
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
}
