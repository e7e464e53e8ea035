//! `unused-name`, for imports and the names in their braces.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_syntax::ast;
use fpat_tree::{FunctionKind, Program, Referent};
use fpat_types::ModuleId;
use rustc_hash::FxHashSet;

use super::effects::Effects;
use super::names::Uses;
use super::outline::{Outline, encloses};
use crate::checker::ModuleInput;

pub fn check(
    uses: &Uses<'_>,
    effects: &mut Effects<'_>,
    outline: &Outline,
    input: &ModuleInput<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let imports = &input.syntax.imports;
    let (Some(first), Some(last)) = (imports.first(), imports.last()) else { return };
    let header = first.span.to(last.span);
    let mut named = FxHashSet::default();
    let mut used_in_braces = FxHashSet::default();
    for reference in &outline.references {
        if !encloses(header, reference.span) {
            named.extend(supplier(uses.program, outline, reference.referent));
        } else if uses.is_used_outside(reference.referent, header) {
            used_in_braces.insert(reference.span);
        }
    }
    for (import, module) in imports.iter().zip(input.imports) {
        let Some(module) = *module else { continue };
        if !named.contains(&module) && !acts_when_loaded(uses.program, effects, module) {
            diagnostics.push(unused_import(import));
            continue;
        }
        let listed = import.only.as_deref().unwrap_or_default();
        let unused = (0..listed.len()).filter(|&at| !used_in_braces.contains(&listed[at].span));
        diagnostics.extend(unused.map(|at| unused_in_braces(listed, at)));
    }
}

/// The module that must be imported to name `referent`. A member needs no import.
fn supplier(program: &Program, outline: &Outline, referent: Referent) -> Option<ModuleId> {
    match referent {
        Referent::Module(module) => Some(module),
        Referent::Class(class) => Some(program.types.classes[class].module),
        Referent::Global(global) => Some(program.globals[global].module),
        Referent::Alias(alias) => outline.alias_modules.get(&alias).copied(),
        Referent::Function(function) => {
            let function = &program.functions[function];
            (function.kind == FunctionKind::TopLevel).then_some(function.module)
        }
        _ => None,
    }
}

/// Whether the module, or one that it imports, matters to a program that names nothing of it: by an
/// `extend`, a `cover`, an `@export`, or an effect of computing its globals.
fn acts_when_loaded(program: &Program, effects: &mut Effects<'_>, import: ModuleId) -> bool {
    let mut modules = program.visible_from(import).into_iter();
    modules.any(|module| {
        let mut functions = program.functions_of(module);
        !program.modules[module].is_builtin
            && (functions.any(|(_, it)| it.is_exported || it.kind == FunctionKind::OpenCase)
                || program.covers.iter().any(|cover| cover.module == module)
                || effects.in_function(program.modules[module].initialiser))
    })
}

fn unused_import(import: &ast::Import) -> Diagnostic {
    let path: Vec<_> = import.path.iter().map(|name| name.text.as_str()).collect();
    let message = format!("nothing of `{}` is used", path.join("."));
    Diagnostic::warning(DiagnosticCode::UnusedName, import.span, message)
        .with_help("remove the import")
        .with_fix(Fix::certain("remove the import", [Edit::delete(import.span)]))
}

fn unused_in_braces(listed: &[ast::Name], at: usize) -> Diagnostic {
    let ast::Name { text, span } = &listed[at];
    let message = format!("the imported name `{text}` is never used");
    let with_comma = match (listed.get(at + 1), listed[..at].last()) {
        (Some(next), _) => Some(Span { end: next.span.start, ..*span }),
        (None, Some(previous)) => Some(Span { start: previous.span.end, ..*span }),
        (None, None) => None,
    };
    let mut diagnostic = Diagnostic::warning(DiagnosticCode::UnusedName, *span, message)
        .with_help("remove it from the import");
    let removal = |span| Fix::certain(format!("remove `{text}`"), [Edit::delete(span)]);
    diagnostic.fixes.extend(with_comma.map(removal));
    diagnostic
}
