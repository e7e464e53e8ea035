//! The pass that reports missing cases, unreachable ones and false covers.
//!
//! It sees only what the module imports, and takes every open class to have more children, so a
//! verdict never changes when another module is added. It looks into no extractor, except to prove
//! a cover.

mod covers;
mod guards;
mod indexed;
mod open_world;
mod possible;
mod report;
mod witness;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_match::{Coverage, Field, TooComplex, Unreachable, Witness};
use fpat_patterns::annotate::{Annotator, Notes};
use fpat_patterns::specificity::{Domain, ValueSet};
use fpat_patterns::{Adapter, Callees, Numbering, Site, World};
use fpat_tree::{MatchKind, Pattern, Program};
use fpat_types::{Context, Indices, ModuleId, Ty};

use crate::explain::WholeResult;
use guards::TestGuard;
use indexed::Families;
use open_world::{OpenTags, OpenWorld};
use possible::Scrutinee;
use witness::{NESTED_ALTERNATIVES, Printer};

/// Answers questions of coverage as one module sees the classes. Making one takes time linear in
/// their number.
pub(super) struct CoverageChecker {
    module: ModuleId,
    tags: OpenTags,
    families: Families,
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
    /// The static types of the places that the patterns name.
    places: Vec<Ty>,
    test_guards: Vec<TestGuard>,
    /// The sub-patterns that lack a `this =`.
    whole_results: Vec<WholeResult>,
}

/// The static types that the patterns and their parts are tried on.
fn places_of<'p>(patterns: impl IntoIterator<Item = &'p Pattern>) -> Vec<Ty> {
    let mut pending = Vec::from_iter(patterns);
    let mut places = Vec::new();
    while let Some(pattern) = pending.pop() {
        places.push(pattern.ty);
        pattern.for_each_child(&mut |part| pending.push(part));
    }
    places.sort_unstable();
    places.dedup();
    places
}

impl Question {
    /// `None` for a site that has an error, or that cannot fail.
    fn of(program: &Program, annotator: &mut Annotator, site: Site) -> Option<Self> {
        let (form, keyword, ty, context) = match site {
            Site::Match(matched) => {
                let form = match matched.kind {
                    MatchKind::Match => Form::Match,
                    MatchKind::Typecase => Form::Typecase,
                    MatchKind::Test | MatchKind::Is => return None,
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
        let places = match site {
            Site::Binding(binding) => places_of([&binding.pattern]),
            _ => places_of(site.cases().iter().map(|case| &case.pattern)),
        };
        // A `typecase` orders its cases anew, and has no guards.
        let guarded = if form == Form::Typecase { &[] } else { site.cases() };
        let test_guards = TestGuard::all_of(annotator, guarded);
        let whole_results = site
            .cases()
            .iter()
            .filter_map(|case| WholeResult::find(program, &case.pattern))
            .collect();
        Some(Self {
            form,
            keyword,
            ty,
            context,
            patterns,
            cases,
            input,
            places,
            test_guards,
            whole_results,
        })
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
    for mut question in questions {
        checker.drop_certain_guards(program, &mut question);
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

/// A case that only a variant index rules out is not needed, but nor is it called unreachable.
fn gaps_and_dead_cases(
    host: &mut Adapter<OpenWorld>,
    input: &fpat_match::Match,
) -> (Result<Vec<Witness>, TooComplex>, Vec<Unreachable>) {
    host.world.indices = Indices::Invariant;
    let Coverage { mut missing, unreachable, .. } = fpat_match::coverage(host, input);
    host.world.indices = Indices::All;
    if host.world.has_dependent_places() && !missing.as_ref().is_ok_and(Vec::is_empty) {
        missing = fpat_match::missing(host, input);
    }
    (missing, unreachable)
}

/// The missing values, less the classes that facts rule out.
fn worth_offering(world: &mut OpenWorld, missing: Vec<Witness>) -> Vec<Witness> {
    if !world.has_dependent_places() {
        return missing;
    }
    missing.into_iter().map(|it| possible::narrowed(world, it, NESTED_ALTERNATIVES)).collect()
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
            families: Families::default(),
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
        let places = [columns, &places_of(rows.iter().copied().flatten())].concat();
        let scrutinee = Scrutinee::Columns(columns.to_vec());
        let mut host = self.refining_host(program, scrutinee, &places);
        let missing = fpat_match::missing(&mut host, &input)?;
        let missing = worth_offering(&mut host.world, missing);
        let mut printer = self.printer(program);
        let column = |part| printer.patterns(part).into_iter().next().unwrap_or_else(|| "_".into());
        Ok(missing.first().map(|witness| witness.arguments.iter().map(column).collect()))
    }

    fn host<'a>(&'a mut self, program: &'a mut Program) -> Adapter<'a, OpenWorld<'a>> {
        let Self { tags, families, callees, .. } = self;
        let world = OpenWorld {
            program,
            tags,
            families,
            scrutinee: None,
            indices: Indices::All,
            tries_left: possible::MOST_TRIES,
        };
        Adapter { world, callees }
    }

    /// A host that follows facts, if one of the `places` in the scrutinee may teach any.
    fn refining_host<'a>(
        &'a mut self,
        program: &'a mut Program,
        scrutinee: Scrutinee,
        places: &[Ty],
    ) -> Adapter<'a, OpenWorld<'a>> {
        let mut host = self.host(program);
        if places.iter().any(|&ty| host.world.is_indexed(ty)) {
            host.world.scrutinee = Some(scrutinee);
        }
        host
    }

    /// Whether facts show that no call of an open function lies in `calls`, which `rows` make up.
    pub fn is_impossible(
        &mut self,
        program: &mut Program,
        columns: &[Ty],
        rows: &[Vec<Pattern>],
        calls: &Domain,
    ) -> bool {
        let arguments = calls.0.iter().map(|set| self.as_witness(set)).collect();
        let places = [columns, &places_of(rows.iter().flatten())].concat();
        let mut host = self.refining_host(program, Scrutinee::Columns(columns.to_vec()), &places);
        !host.world.is_possible(&Witness { arguments, ..Witness::default() })
    }

    /// The values of the set, and with a literal, the others of its class.
    fn as_witness(&mut self, set: &ValueSet) -> Witness {
        let (tags, fields) = match set {
            ValueSet::Any => return Witness::default(),
            ValueSet::Literal(literal) => (self.tags.of_class(literal.class()), &[][..]),
            ValueSet::Class(tested, fields) => (self.tags.of_class(tested.class), &fields[..]),
        };
        let fields =
            fields.iter().map(|(field, set)| (Field(field.as_u32()), self.as_witness(set)));
        Witness { tags: Some(tags), fields: fields.collect(), ..Witness::default() }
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
        let mut host = self.refining_host(program, Scrutinee::One(question.ty), &question.places);
        // A match needs a case even if there is no value for it, so that case gets no warning.
        let is_vacuous = !host.world.is_possible(&Witness::default());
        host.world.scrutinee.take_if(|_| is_vacuous);
        let (missing, unreachable) = match question.form {
            Form::Typecase => (fpat_match::missing(&mut host, &question.input), Vec::new()),
            _ => gaps_and_dead_cases(&mut host, &question.input),
        };
        let missing = missing.map(|missing| worth_offering(&mut host.world, missing));
        match missing {
            _ if question.form == Form::Catch || is_vacuous => {}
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
