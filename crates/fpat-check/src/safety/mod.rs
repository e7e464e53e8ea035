//! The `@safe` check: a safe function ends, throws nothing and has no effect.
//!
//! [`steps`] reads one body for its unsafe steps and its calls, [`graph`] follows the calls and finds what is unproved,
//! and [`cycles`] finds recursion that need not end. This file says where the proof starts, and reports.

mod contents;
mod cycles;
mod graph;
mod steps;

use fpat_diagnostics::{Diagnostic, Severity, Span};
use fpat_types::{ClassId, ModuleId};
use rustc_hash::FxHashSet;

use crate::codes::UNSAFE;
use crate::matching::Site;
use crate::tree::{Body, Expr, Extractor, FunctionId, FunctionKind, Pattern, Program, Safety};
pub use contents::functions_may_meet;
use graph::{Fault, Graph, Node};

/// A longer chain of calls is shown by its two ends.
const CHAIN_ENDS: usize = 4;

pub fn check_module(program: &mut Program, module: ModuleId, diagnostics: &mut Vec<Diagnostic>) {
    inherit_safety(program, module, diagnostics);
    let program = &*program;
    let marked = program.functions_of(module).filter(|(_, function)| function.safety == Safety::Safe);
    let marked: Vec<_> = marked.map(|(id, _)| id).collect();
    let uses = extractor_uses(program, module);
    if marked.is_empty() && uses.is_empty() {
        return;
    }
    let mut graph = Graph::new(program, module);
    let bodies: Vec<_> = marked.iter().map(|&function| graph.add(Node::Body(function, None))).collect();
    let users: Vec<_> = uses.iter().map(|&(span, extractor)| graph.add_use(span, extractor)).collect();
    graph.prove();

    let mut reported = FxHashSet::default();
    let severity = if program.modules[module].is_calculus { Severity::Warning } else { Severity::Error };
    for (function, node) in marked.into_iter().zip(bodies) {
        let function = &program.functions[function];
        for fault in graph.faults(node).into_iter().filter(|fault| reported.insert(fault.span)) {
            let message = format!("`{}` must be safe, but {}", function.name, fault.reason);
            let diagnostic = Diagnostic::new(severity, UNSAFE, fault.span, message);
            diagnostics.push(with_chain(diagnostic, &graph, &fault).with_help(
                "a safe function ends, throws nothing and has no effect; if this one does, mark it `@trusted`",
            ));
        }
    }
    for ((span, extractor), node) in uses.into_iter().zip(users) {
        if let Some(fault) = graph.faults(node).into_iter().next().filter(|_| reported.insert(span)) {
            let name = &program.functions[extractor.function].name;
            let message = format!("`{name}` cannot be used as an extractor: {}", fault.reason);
            diagnostics.push(with_chain(Diagnostic::error(UNSAFE, span, message), &graph, &fault).with_help(format!(
                "an extractor must end, throw nothing and have no effect; mark `{name}` `@safe` or `@trusted`, or \
                 call it in a guard"
            )));
        }
    }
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

/// Marks as `@safe` what is held to it unwritten: overrides of a `@safe` method, and cases of a `@safe open def`.
fn inherit_safety(program: &mut Program, module: ModuleId, diagnostics: &mut Vec<Diagnostic>) {
    let (mut held, mut pending, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    for (id, function) in program.functions.iter().filter(|(_, function)| function.safety == Safety::Safe) {
        match (&function.body, function.kind) {
            (Body::Open(open), _) => held.extend(open.cases.iter().map(|case| case.body)),
            (_, FunctionKind::Method(class)) => pending.push((class, id)),
            _ => {}
        }
    }
    while let Some((class, promise)) = pending.pop() {
        let name = &program.functions[promise].name;
        for child in children(program, class).into_iter().filter(|&child| seen.insert((child, name))) {
            let Some(method) = own_implementation(program, child, class, name) else {
                pending.push((child, promise));
                continue;
            };
            let function = &program.functions[method];
            if function.module == module || function.safety != Safety::Unmarked {
                held.push(method);
            } else if program.types.classes[child].module == module {
                let class = &program.types.classes[child].name;
                let message = format!("`{class}` must have a safe `{name}`, but inherits one that is not `@safe`");
                diagnostics.push(
                    Diagnostic::error(UNSAFE, program.classes[child].span, message)
                        .with_label(program.functions[promise].span, "declared `@safe` here")
                        .with_help(format!("override `{name}` in `{class}`")),
                );
            }
            pending.push((child, promise));
        }
    }
    for function in held {
        let function = &mut program.functions[function];
        if function.safety == Safety::Unmarked {
            function.safety = Safety::Safe;
        }
    }
}

fn children(program: &Program, class: ClassId) -> Vec<ClassId> {
    let types = &program.types;
    match class {
        ClassId::OBJ => types.classes.keys().filter(|&child| types.parent_class(child) == Some(class)).collect(),
        _ => types.classes[class].children.clone(),
    }
}

/// The method that `class` has for `name`, unless it simply has that of its supertype `above`.
fn own_implementation(program: &Program, class: ClassId, above: ClassId, name: &str) -> Option<FunctionId> {
    match program.types.parent_class(class) == Some(above) {
        true => program.classes[class].methods.get(name).copied(),
        false => program.method(class, name),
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
