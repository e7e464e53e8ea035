//! The warnings about code that is legal, and probably not what was meant.
//!
//! | module | reports |
//! | --- | --- |
//! | [`values`] | `unused-value`, for what [`effects`] finds to do nothing |
//! | [`comparisons`] | `impossible-comparison` |
//! | [`flow`] | `dead-code` |
//! | [`names`], [`imports`] | `unused-name` |
//!
//! They read a module's finished tree, and its [`Outline`] for what the tree does not keep. Where
//! one cannot be sure, it says nothing.

mod comparisons;
mod effects;
mod flow;
mod imports;
mod names;
mod outline;
mod values;

use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind, Program};
use fpat_types::ModuleId;

use crate::checker::{ModuleInput, Role};
pub use outline::Outline;

/// The codes that `@allow` takes.
pub const ALLOWABLE: [DiagnosticCode; 5] = [
    DiagnosticCode::DeadCode,
    DiagnosticCode::ImpossibleComparison,
    DiagnosticCode::Unreachable,
    DiagnosticCode::UnusedName,
    DiagnosticCode::UnusedValue,
];

/// Adds a module's warnings to its diagnostics, and takes out those that it allows. `is_whole` says
/// that no error has been reported so far; after one, some uses of names may be lost.
pub fn check_module(
    program: &mut Program,
    module: ModuleId,
    input: &ModuleInput<'_>,
    mut outline: Outline,
    is_whole: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    input.syntax.items.iter().for_each(|item| outline.note_item(item));
    if input.syntax.calculus.is_none() {
        let mut effects = effects::Effects::new(program, input.role == Role::Entry);
        let mut uses = names::Uses::new(program, &outline.references);
        let mut compared = Vec::new();
        let mut discarded = Vec::new();
        let is_unparsed = |item| matches!(item, &ast::Item::Error(..));
        let mut is_whole = is_whole && !input.syntax.items.iter().any(is_unparsed);
        for code in program.code_of(module) {
            if holds_error(code) {
                is_whole = false;
                continue;
            }
            flow::check(program, &outline, code, diagnostics);
            values::find(&mut effects, &outline, code, &mut discarded);
            for_each_expr(code, &mut |expr| {
                uses.note_call(expr);
                compared.extend(comparisons::Comparison::of(expr));
            });
        }
        if is_whole {
            names::check(&uses, &outline, input.role, diagnostics);
            imports::check(&uses, &mut effects, &outline, input, diagnostics);
        }
        diagnostics.extend(discarded.into_iter().map(|value| value.warning(&mut program.types)));
        diagnostics.extend(compared.iter().filter_map(|comparison| comparison.check(program)));
    }
    diagnostics.retain(|diagnostic| !outline.allows(diagnostic));
}

/// Visits an expression and all below it.
fn for_each_expr<'a>(root: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    let mut pending = vec![root];
    while let Some(expr) = pending.pop() {
        visit(expr);
        expr.for_each_child(&mut |child| pending.push(child));
    }
}

fn holds_error(code: &Expr) -> bool {
    let mut is_found = false;
    for_each_expr(code, &mut |expr| is_found |= matches!(expr.kind, ExprKind::Error));
    is_found
}
