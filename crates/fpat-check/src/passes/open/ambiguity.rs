//! Rule 2: no two visible cases are equally specific, and each overlap has a case of its own.

use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use fpat_patterns::specificity::{CaseIndex, Domain};
use fpat_tree::Program;
use fpat_types::Types;
use rustc_hash::FxHashSet;

use super::{Visible, VisibleCase};
use crate::passes::coverage::CoverageChecker;

/// An earlier case that a case ties with.
struct Conflict {
    /// Neither accepts all that the other does.
    is_partial: bool,
    other: usize,
    overlap: Domain,
}

/// `coverage` is made only if there is a conflict, which facts may yet rule out.
pub(super) fn check(
    program: &mut Program,
    visible: &Visible,
    coverage: &mut Option<CoverageChecker>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut cases: Vec<_> = visible.cases.iter().filter(|case| !case.breaks_owner_rule).collect();
    cases.sort_by_key(|case| {
        (case.module == visible.module, case.module, visible.declaration(program, case).span.start)
    });
    if cases.last().is_none_or(|case| case.module != visible.module) {
        return;
    }
    let columns = program.param_types(visible.function);
    let index = CaseIndex::new(&program.types, cases.iter().map(|case| &case.domain));
    let written: FxHashSet<_> = cases.iter().map(|case| &case.domain).collect();
    let is_settled = |types: &Types, overlap: &Domain| {
        let is_same = |other: usize| {
            cases[other].domain.is_subset(types, &columns, overlap)
                && overlap.is_subset(types, &columns, &cases[other].domain)
        };
        written.contains(overlap) || index.overlapping(types, overlap).into_iter().any(is_same)
    };

    // By the owner rule, no two imported cases overlap unless one of their modules sees both.
    for (later, case) in cases.iter().enumerate().filter(|(_, case)| case.module == visible.module)
    {
        let types = &program.types;
        let earlier =
            index.overlapping(types, &case.domain).into_iter().take_while(|&other| other < later);
        let conflicts = earlier.filter_map(|other| {
            let rival = &cases[other].domain;
            let is_below = case.domain.is_subset(types, &columns, rival);
            let is_above = rival.is_subset(types, &columns, &case.domain);
            let overlap =
                (is_below == is_above).then(|| case.domain.overlap(types, &columns, rival))??;
            let is_open = is_below || !is_settled(types, &overlap);
            is_open.then_some(Conflict { is_partial: !is_below, other, overlap })
        });
        let mut conflicts: Vec<_> = conflicts.collect();
        // A twin says more than an overlap does, so it is the one to report.
        conflicts.sort_by_key(|conflict| conflict.is_partial);
        let real = conflicts.into_iter().find(|Conflict { is_partial, other, overlap }| {
            let rows =
                [cases[*other], case].map(|it| visible.declaration(program, it).patterns.clone());
            let coverage =
                coverage.get_or_insert_with(|| CoverageChecker::new(program, visible.module));
            !is_partial || !coverage.is_impossible(program, &columns, &rows, overlap)
        });
        if let Some(Conflict { is_partial, other, overlap }) = real {
            diagnostics.push(report(program, visible, [cases[other], case], &overlap, is_partial));
        }
    }
}

fn report(
    program: &Program,
    visible: &Visible,
    cases: [&VisibleCase; 2],
    overlap: &Domain,
    is_partial: bool,
) -> Diagnostic {
    let types = &program.types;
    let name = &program.functions[visible.function].name;
    let [earlier, later] = cases.map(|case| visible.declaration(program, case).span);
    let example = overlap.0.iter().map(|set| set.example(types)).collect::<Vec<_>>().join(", ");
    let error = |message: String, label: &str| {
        Diagnostic::error(DiagnosticCode::AmbiguousCase, later, message)
            .with_label(earlier, label)
            .with_note(format!("both accept `{name}({example})`"))
    };
    if !is_partial {
        let message = format!("two cases of `{name}` accept the same arguments");
        return error(message, "this case is equally specific")
            .with_help("remove one of them, or narrow its patterns");
    }
    let patterns: Vec<_> = overlap.0.iter().map(|set| set.pattern(types)).collect();
    let head = visible.case_head(program, &patterns);
    let message = format!("two cases of `{name}` overlap, and neither is more specific");
    let mut diagnostic = error(message, "it overlaps this case")
        .with_help(format!("settle it with a case for just their overlap: `{head} = ...`"));
    diagnostic.fixes.extend(visible.add_cases(program, [head]));
    diagnostic
}
