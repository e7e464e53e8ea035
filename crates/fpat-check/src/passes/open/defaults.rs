//! Rules 3 and 4: some case accepts every call.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_match::TooComplex;
use fpat_patterns::specificity::{CaseIndex, Domain, ValueSet};
use fpat_tree::Program;
use fpat_types::{ClassId, Erased, Indices, ModuleId, Ty};

use super::{Visible, VisibleCase, owner_class};
use crate::passes::coverage::CoverageChecker;

/// How many classes one error names, when a function lacks cases for many of its own module.
const CLASSES_SHOWN: usize = 5;

/// The check of one module.
pub(super) struct Defaults {
    /// The concrete classes that the module declares.
    classes: Vec<ClassId>,
    /// Made at its first use, since most classes have a case that is plainly their default.
    pub coverage: Option<CoverageChecker>,
}

impl Defaults {
    pub fn new(program: &Program, module: ModuleId) -> Self {
        let classes =
            program.classes_of(module).filter(|&class| program.types.classes[class].is_concrete());
        Self { classes: classes.collect(), coverage: None }
    }

    pub fn check(
        &mut self,
        program: &mut Program,
        visible: &Visible,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let function = &program.functions[visible.function];
        let home = function.module;
        let span = function.span;
        let columns = program.param_types(visible.function);
        let owner_type =
            columns.get(visible.owner).map_or(Ty::ERROR, |&ty| program.types.reduce(ty));
        let Some(owner) = owner_class(&program.types, owner_type) else { return };
        if visible.has_broken_case || columns.iter().any(|&column| program.types.has_error(column))
        {
            return;
        }
        let errors = if program.types.classes[owner].module == home {
            // Where the function and its classes stand together, one error names them all.
            self.local_gaps(program, visible, owner, columns).map(|gaps| match gaps[..] {
                [_, ..] if home == visible.module => {
                    vec![local_error(program, visible, span, &gaps)]
                }
                _ => gaps
                    .chunks(1)
                    .map(|gap| local_error(program, visible, program.classes[gap[0].0].span, gap))
                    .collect(),
            })
        } else if home == visible.module {
            let gap = self.gap(
                program,
                visible,
                &columns,
                &ValueSet::Any,
                &Vec::from_iter(&visible.cases),
            );
            gap.map(|gap| {
                gap.iter().map(|gap| global_error(program, visible, owner, gap)).collect()
            })
        } else {
            // A global default serves every class, so rule 3 has nothing to add to rule 4.
            return;
        };
        diagnostics.extend(errors.unwrap_or_else(|TooComplex| {
            let name = &program.functions[visible.function].name;
            let message =
                format!("the cases of `{name}` are too intricate to check that they miss no call");
            vec![
                Diagnostic::error(DiagnosticCode::Limit, span, message)
                    .with_help("add a default case"),
            ]
        }));
    }

    /// The module's classes that lack a local default, each with arguments that no case accepts.
    fn local_gaps(
        &mut self,
        program: &mut Program,
        visible: &Visible,
        owner: ClassId,
        mut columns: Vec<Ty>,
    ) -> Result<Vec<(ClassId, Vec<String>)>, TooComplex> {
        let owner_type = columns[visible.owner];
        let mut gaps = Vec::new();
        let mut index = None;
        let context = program.types.context();
        let classes =
            self.classes.iter().copied().filter(|&class| program.types.is_subclass(class, owner));
        for class in classes.collect::<Vec<_>>() {
            // What the class teaches limits the other arguments.
            program.types.set_context(context);
            let Ok(instance) = program.types.assume_instance(class, owner_type, Indices::All)
            else {
                continue;
            };
            let arguments: Vec<_> = program.types.kind(instance).children().collect();
            columns[visible.owner] = program.types.exact(class, &arguments);
            if !program.types.is_disjoint(columns[visible.owner], owner_type) {
                let mut calls = Domain(vec![ValueSet::Any; columns.len()]);
                calls.0[visible.owner] =
                    ValueSet::Class(Erased { class, is_exact: true }, Vec::new());
                let domains = visible.cases.iter().map(|case| &case.domain);
                let index = index.get_or_insert_with(|| CaseIndex::new(&program.types, domains));
                let cases = index
                    .overlapping(&program.types, &calls)
                    .into_iter()
                    .map(|case| &visible.cases[case]);
                let cases: Vec<_> = cases.collect();
                gaps.extend(
                    self.gap(program, visible, &columns, &calls.0[visible.owner], &cases)?
                        .map(|gap| (class, gap)),
                );
            }
        }
        Ok(gaps)
    }

    /// Arguments of these types that none of the cases accepts. `owners` is the set of the
    /// owner's column.
    fn gap(
        &mut self,
        program: &mut Program,
        visible: &Visible,
        columns: &[Ty],
        owners: &ValueSet,
        cases: &[&VisibleCase],
    ) -> Result<Option<Vec<String>>, TooComplex> {
        let is_default =
            |case: &&VisibleCase| {
                let wanted = |index| if index == visible.owner { owners } else { &ValueSet::Any };
                case.domain.0.iter().enumerate().all(|(index, set)| {
                    wanted(index).is_subset(&program.types, columns[index], set)
                })
            };
        if cases.iter().any(is_default) {
            return Ok(None);
        }
        let rows: Vec<_> =
            cases.iter().map(|case| visible.declaration(program, case).patterns.clone()).collect();
        let coverage =
            self.coverage.get_or_insert_with(|| CoverageChecker::new(program, visible.module));
        let mut gap = coverage.uncovered(
            program,
            columns,
            &Vec::from_iter(rows.iter().map(Vec::as_slice)),
        )?;
        if let Some(owner) =
            gap.as_mut().map(|gap| &mut gap[visible.owner]).filter(|owner| *owner == "_")
        {
            *owner = owners.example(&program.types);
        }
        Ok(gap)
    }
}

fn default_head(program: &Program, visible: &Visible, owner: &ValueSet) -> String {
    let mut patterns = vec!["_".to_string(); program.functions[visible.function].params.len()];
    patterns[visible.owner] = owner.pattern(&program.types);
    visible.case_head(program, &patterns)
}

fn local_error(
    program: &Program,
    visible: &Visible,
    span: Span,
    gaps: &[(ClassId, Vec<String>)],
) -> Diagnostic {
    let types = &program.types;
    let function = &program.functions[visible.function];
    let name = &function.name;
    let module = &program.modules[visible.module].name;
    let shown = &gaps[..gaps.len().min(CLASSES_SHOWN)];
    let mut names: Vec<_> =
        shown.iter().map(|(class, _)| format!("`{}`", types.classes[*class].name)).collect();
    names.extend(
        (gaps.len() > shown.len()).then(|| format!("{} more classes", gaps.len() - shown.len())),
    );
    let message = format!("`{name}` has no default case for {}", names.join(", "));
    let mut diagnostic = Diagnostic::error(DiagnosticCode::MissingDefault, span, message);
    let head_for = |class| {
        default_head(
            program,
            visible,
            &ValueSet::Class(Erased { class, is_exact: false }, Vec::new()),
        )
    };
    let is_out_of_reach = function.is_private && function.module != visible.module;
    for (class, gap) in shown {
        let help = if is_out_of_reach {
            let home = &program.modules[function.module].name;
            let head = default_head(program, visible, &ValueSet::Any);
            format!("`{name}` is private, so in `{home}`, add `{head} = ...`")
        } else {
            format!("in `{module}`, add `{} = ...`", head_for(*class))
        };
        diagnostic = diagnostic
            .with_note(format!("no case accepts `{name}({})`", gap.join(", ")))
            .with_help(help);
    }
    diagnostic
        .fixes
        .extend(visible.add_cases(program, gaps.iter().map(|(class, _)| head_for(*class))));
    if span == function.span {
        diagnostic
    } else {
        diagnostic.with_label(function.span, "the open function")
    }
}

fn global_error(
    program: &Program,
    visible: &Visible,
    owner: ClassId,
    gap: &[String],
) -> Diagnostic {
    let function = &program.functions[visible.function];
    let owner = &program.types.classes[owner];
    let name = &function.name;
    let head = default_head(program, visible, &ValueSet::Any);
    let mut diagnostic = Diagnostic::error(
        DiagnosticCode::MissingDefault,
        function.span,
        format!("`{name}` has no global default case"),
    )
    .with_note(format!("no case accepts `{name}({})`", gap.join(", ")))
    .with_note(format!(
        "`{}` is declared in `{}`, so a module can use or extend it without seeing `{name}`",
        owner.name, program.modules[owner.module].name
    ))
    .with_help(format!("in `{}`, add `{head} = ...`", program.modules[visible.module].name));
    diagnostic.fixes.extend(visible.add_cases(program, [head]));
    diagnostic
}
