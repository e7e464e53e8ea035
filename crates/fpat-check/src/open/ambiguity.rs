//! Rule 2: no two visible cases are equally specific, and each overlap has a case of its own.

use fpat_diagnostics::Diagnostic;
use rustc_hash::FxHashSet;

use super::specificity::{ByOwner, Domain};
use super::{Visible, VisibleCase};
use crate::codes::AMBIGUOUS_CASE;
use crate::tree::Program;

pub(super) fn check(program: &Program, visible: &Visible, diagnostics: &mut Vec<Diagnostic>) {
    let types = &program.types;
    let mut cases: Vec<_> = visible.cases.iter().filter(|case| !case.breaks_owner_rule).collect();
    cases.sort_by_key(|case| {
        (case.module == visible.module, case.module, visible.declaration(program, case).span.start)
    });
    let groups = ByOwner::new(visible.owner, cases.iter().map(|case| &case.domain));
    let written: FxHashSet<_> = cases.iter().map(|case| &case.domain).collect();
    let is_settled = |overlap: &Domain| {
        let mut candidates =
            groups.at_or_above(types, overlap.0[visible.owner].head()).map(|index| &cases[index].domain);
        written.contains(overlap)
            || candidates.any(|domain| domain.is_subset(types, overlap) && overlap.is_subset(types, domain))
    };

    // By the owner rule, a case of this module is below any imported one that it overlaps, so it finds all its rivals.
    let mut conflicts = Vec::new();
    for (index, case) in cases.iter().enumerate().filter(|(_, case)| case.module == visible.module) {
        let head = case.domain.0[visible.owner].head();
        for other in groups.at_or_above(types, head) {
            let rival = &cases[other].domain;
            if other >= index && rival.0[visible.owner].head() == head {
                continue;
            }
            let (is_below, is_above) = (case.domain.is_subset(types, rival), rival.is_subset(types, &case.domain));
            if is_below == is_above
                && let Some(overlap) = case.domain.overlap(types, rival)
                && (is_below || !is_settled(&overlap))
            {
                conflicts.push((index.max(other), !is_below, index.min(other), overlap));
            }
        }
    }
    conflicts.sort_by_key(|&(later, is_partial, earlier, _)| (later, is_partial, earlier));
    conflicts.dedup_by_key(|(later, ..)| *later);
    for (later, is_partial, earlier, overlap) in conflicts {
        diagnostics.push(report(program, visible, [cases[earlier], cases[later]], &overlap, is_partial));
    }
}

fn report(
    program: &Program,
    visible: &Visible,
    cases: [&VisibleCase; 2],
    overlap: &Domain,
    is_partial: bool,
) -> Diagnostic {
    let (types, name) = (&program.types, &program.functions[visible.function].name);
    let [earlier, later] = cases.map(|case| visible.declaration(program, case).span);
    let example = overlap.0.iter().map(|shape| shape.example(types)).collect::<Vec<_>>().join(", ");
    let (message, label, help) = if is_partial {
        let patterns: Vec<_> = overlap.0.iter().map(|shape| shape.pattern(types)).collect();
        let help =
            format!("settle it with a case for just their overlap: `{}`", visible.extend_line(program, &patterns));
        (format!("two cases of `{name}` overlap, and neither is more specific"), "it overlaps this case", help)
    } else {
        let help = "remove one of them, or narrow its patterns".into();
        (format!("two cases of `{name}` accept the same arguments"), "this case is equally specific", help)
    };
    Diagnostic::error(AMBIGUOUS_CASE, later, message)
        .with_label(earlier, label)
        .with_note(format!("both accept `{name}({example})`"))
        .with_help(help)
}
