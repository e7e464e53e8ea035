//! Finds the `is` tests at the start of a guard that are safe, and so may join their match.

use fpat_patterns::Site;
use fpat_tree::{Expr, Program};
use fpat_types::ModuleId;

use super::graph::Graph;

/// Adds the module's guards to [`Program::safe_guards`].
pub(super) fn mark_safe_guards(program: &mut Program, module: ModuleId) {
    // There a match may miss a value, and `@safe` may be unproved.
    if program.modules[module].is_calculus {
        return;
    }
    let mut graph = Graph::new(program, module);
    let mut guards = Vec::new();
    for code in program.code_of(module) {
        Site::for_each(code, &mut |site| {
            for guard in site.cases().iter().filter_map(|case| case.guard.as_ref()) {
                let conjuncts = guard.conjuncts();
                let candidates = &conjuncts[..up_to_last_is(&conjuncts)];
                let nodes: Vec<_> = candidates.iter().map(|it| graph.add_condition(it)).collect();
                guards.push((guard.span, conjuncts, nodes));
            }
        });
    }
    graph.prove();
    let safe = guards.into_iter().filter_map(|(span, conjuncts, nodes)| {
        let safe = nodes.iter().take_while(|&&node| graph.faults(node).is_empty()).count();
        Some((span, up_to_last_is(&conjuncts[..safe]))).filter(|&(_, count)| count > 0)
    });
    let safe: Vec<_> = safe.collect();
    program.safe_guards.extend(safe);
}

fn up_to_last_is(conjuncts: &[&Expr]) -> usize {
    conjuncts.iter().rposition(|conjunct| conjunct.as_is().is_some()).map_or(0, |last| last + 1)
}
