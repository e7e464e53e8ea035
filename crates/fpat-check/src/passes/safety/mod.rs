//! The `@safe` check: a safe function ends, throws nothing and has no effect.
//!
//! [`steps`] reads one body for its unsafe steps and its calls, [`graph`] follows the calls and
//! finds what is unproved, and [`cycles`] finds recursion that need not end. This file says where
//! the proof starts, and reports.

mod cycles;
mod graph;
mod guards;
mod overrides;
mod steps;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Severity, Span};
use fpat_patterns::Site;
use fpat_tree::{Body, Expr, Extractor, FunctionId, Pattern, Program, Safety};
use fpat_types::{ClassId, ModuleId};
use rustc_hash::FxHashSet;

use graph::{Fault, Graph, Node};

/// A longer chain of calls is shown by its two ends.
const CHAIN_ENDS: usize = 4;

pub(super) fn check_module(
    program: &mut Program,
    module: ModuleId,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let adopted = overrides::inherit_safety(program, module, diagnostics);
    guards::mark_safe_guards(program, module);
    let program = &*program;
    let marked =
        program.functions_of(module).filter(|(_, function)| function.safety == Safety::Safe);
    let promises: Vec<_> = marked
        .map(|(id, _)| (id, Node::Body(id, None)))
        .chain(adopted.into_iter().map(|(class, method)| (method, Node::Adopted(class, method))))
        .collect();
    let uses = extractor_uses(program, module);
    if promises.is_empty() && uses.is_empty() {
        return;
    }

    let mut graph = Graph::new(program, module);
    let promises: Vec<_> = promises.into_iter().map(|(id, node)| (id, graph.add(node))).collect();
    let use_nodes: Vec<_> =
        uses.iter().map(|&(span, extractor)| graph.add_use(span, extractor)).collect();
    graph.prove();

    // One step may break several promises, and is reported for the first.
    let mut reported = FxHashSet::default();
    for (function, node) in promises {
        let faults = graph.faults(node).into_iter().filter(|fault| reported.insert(fault.span));
        diagnostics.extend(faults.map(|fault| {
            with_chain(broken_promise(program, module, function, &fault), &graph, &fault)
        }));
    }
    for ((span, extractor), node) in uses.into_iter().zip(use_nodes) {
        if let Some(fault) = graph.faults(node).first()
            && reported.insert(span)
        {
            let diagnostic = unsafe_extractor(program, span, extractor, fault);
            diagnostics.push(with_chain(diagnostic, &graph, fault));
        }
    }
}

fn broken_promise(
    program: &Program,
    module: ModuleId,
    function: FunctionId,
    fault: &Fault,
) -> Diagnostic {
    let severity =
        if program.modules[module].is_calculus { Severity::Warning } else { Severity::Error };
    let name = &program.functions[function].name;
    let message = format!("`{name}` must be safe, but {}", fault.reason);
    Diagnostic::new(severity, DiagnosticCode::Unsafe, fault.span, message).with_help(
        "a safe function ends, throws nothing and has no effect; if this one does, mark it \
         `@trusted`",
    )
}

fn unsafe_extractor(
    program: &Program,
    span: Span,
    extractor: &Extractor,
    fault: &Fault,
) -> Diagnostic {
    let name = &program.functions[extractor.function].name;
    let message = format!("`{name}` cannot be used as an extractor: {}", fault.reason);
    Diagnostic::error(DiagnosticCode::Unsafe, span, message).with_help(format!(
        "an extractor must end, throw nothing and have no effect; mark `{name}` `@safe` or \
         `@trusted`, or call it in a guard"
    ))
}

/// Whether all that the class's constructor runs is safe.
pub(super) fn is_built_safely(program: &Program, class: ClassId) -> bool {
    is_proved(program, program.types.classes[class].module, Node::Initialisers(class))
}

/// Whether the function has a body of its own, and that is safe.
pub(super) fn has_safe_body(program: &Program, id: FunctionId) -> bool {
    let function = &program.functions[id];
    matches!(function.body, Body::Expr(_))
        && is_proved(program, function.module, Node::Body(id, None))
}

fn is_proved(program: &Program, module: ModuleId, node: Node) -> bool {
    let mut graph = Graph::new(program, module);
    let root = graph.add(node);
    graph.prove();
    graph.faults(root).is_empty()
}

/// Adds the calls that lead from a fault to the unsafe step behind it.
fn with_chain(mut diagnostic: Diagnostic, graph: &Graph, fault: &Fault) -> Diagnostic {
    let chain = graph.chain(fault);
    let left_out = CHAIN_ENDS..chain.len().saturating_sub(CHAIN_ENDS);
    let mut names = Vec::new();
    for (index, (name, link)) in chain.iter().enumerate() {
        if !left_out.contains(&index) {
            diagnostic = diagnostic.with_label(link.span, format!("in `{name}`, {}", link.reason));
            names.push(format!("`{name}`"));
        } else if index == left_out.start {
            names.push(format!("({} more)", left_out.len()));
        }
    }
    match chain.last() {
        Some((_, last)) if chain.len() > 1 => {
            diagnostic.with_note(format!("through {}: {}", names.join(" -> "), last.reason))
        }
        _ => diagnostic,
    }
}

/// Every extractor pattern of the module.
fn extractor_uses(program: &Program, module: ModuleId) -> Vec<(Span, &Extractor)> {
    let mut uses = Vec::new();
    program.code_of(module).for_each(|expr| uses_in_expr(expr, &mut uses));
    for cover in program.covers.iter().filter(|cover| cover.module == module) {
        cover.extractors.iter().for_each(|pattern| uses_in_pattern(pattern, &mut uses));
    }
    uses
}

fn uses_in_expr<'a>(expr: &'a Expr, uses: &mut Vec<(Span, &'a Extractor)>) {
    Site::for_each(expr, &mut |site| match site {
        Site::Binding(binding) => uses_in_pattern(&binding.pattern, uses),
        _ => site.cases().iter().for_each(|case| uses_in_pattern(&case.pattern, uses)),
    });
}

fn uses_in_pattern<'a>(pattern: &'a Pattern, uses: &mut Vec<(Span, &'a Extractor)>) {
    uses.extend(pattern.extractor().map(|extractor| (pattern.span, extractor)));
    pattern.for_each_child(&mut |child| uses_in_pattern(child, uses));
}
