//! Passes the promise of a `@safe` method or open function on to whatever may run in its place.

use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use fpat_tree::{Body, FunctionId, FunctionKind, Program, Safety};
use fpat_types::{ClassId, ModuleId};
use rustc_hash::FxHashSet;

/// Marks as `@safe` what is held to it unwritten: overrides of a `@safe` method, and cases of a
/// `@safe open def`. Gives the module's classes that keep such a promise with a method of another
/// module, each with that method.
pub(super) fn inherit_safety(
    program: &mut Program,
    module: ModuleId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(ClassId, FunctionId)> {
    let mut held = Vec::new();
    let mut adopted = Vec::new();
    let mut pending = Vec::new();
    let mut seen = FxHashSet::default();
    let mut judged = FxHashSet::default();
    for (id, function) in
        program.functions.iter().filter(|(_, function)| function.safety == Safety::Safe)
    {
        match (&function.body, function.kind) {
            (Body::Open(open), _) => held.extend(open.cases.iter().map(|case| case.body)),
            (_, FunctionKind::Method(class)) => pending.push((class, id)),
            _ => {}
        }
    }
    while let Some((class, promise)) = pending.pop() {
        let name = &program.functions[promise].name;
        for child in program.types.children(class) {
            pending.extend(seen.insert((child, name)).then_some((child, promise)));
            let Some(method) = own_implementation(program, child, class, name) else { continue };
            let function = &program.functions[method];
            match function.safety {
                _ if !judged.insert((child, method)) => {}
                _ if function.module == module => held.push(method),
                _ if program.types.classes[child].module != module => {}
                Safety::Trusted => {}
                Safety::Safe => adopted.push((child, method)),
                Safety::Unmarked => {
                    let class = &program.types.classes[child].name;
                    let message = format!(
                        "`{class}` must have a safe `{name}`, but inherits one that is not `@safe`"
                    );
                    diagnostics.push(
                        Diagnostic::error(
                            DiagnosticCode::Unsafe,
                            program.classes[child].span,
                            message,
                        )
                        .with_label(program.functions[promise].span, "declared `@safe` here")
                        .with_help(format!("override `{name}` in `{class}`")),
                    );
                }
            }
        }
    }
    for function in held {
        let function = &mut program.functions[function];
        if function.safety == Safety::Unmarked {
            function.safety = Safety::Safe;
        }
    }
    adopted
}

/// Whether the class takes this `@safe` method from another module.
pub(super) fn is_adopted(program: &Program, class: ClassId, method: FunctionId) -> bool {
    let method = &program.functions[method];
    method.safety == Safety::Safe && method.module != program.types.classes[class].module
}

/// The method that `class` has for `name`, unless it simply has that of its supertype `above`. A
/// trait takes no body from `Obj`: the class that has the trait does.
pub(super) fn own_implementation(
    program: &Program,
    class: ClassId,
    above: ClassId,
    name: &str,
) -> Option<FunctionId> {
    match program.types.classes[class].is_trait()
        || program.types.parent_class(class) == Some(above)
    {
        true => program.classes[class].methods.get(name).copied(),
        false => program.method(class, name),
    }
}
