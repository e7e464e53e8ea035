//! The typed tree of a program with errors, and of one without an entry file.

use fpat_check::Role;
use fpat_tree::{Body, ExprKind};
use fpat_types::Ty;

use crate::Project;

#[test]
fn the_sound_parts_of_a_faulty_module_have_their_types() {
    let mut project = Project::new();
    let text = "val size = half(8)\ndef half(n: Int): Int = n / 2\ndef broken(): Int = missing";
    let checked = project.add("lib", Role::Imported, text);
    assert_eq!(checked.errors(), ["unknown-name"]);

    let program = project.checker.into_partial();
    let size = program.globals.values().find(|global| global.name == "size").unwrap();
    assert_eq!(size.ty, Ty::INT);
    let mut functions = program.functions_of(checked.module);
    let (_, broken) = functions.find(|(_, function)| function.name == "broken").unwrap();
    assert!(matches!(&broken.body, Body::Expr(body) if matches!(body.kind, ExprKind::Error)));
}

#[test]
fn a_root_without_statements_is_checked_as_when_it_is_imported() {
    let text = "def main(n: Int): Int = n\ndef wrong(): Int = \"one\"";
    assert_eq!(Project::new().add("lib", Role::Imported, text).errors(), ["type-mismatch"]);
    assert_eq!(Project::new().add("lib", Role::Entry, text).errors(), ["arity", "type-mismatch"]);
}

#[test]
fn an_attempt_that_is_rolled_back_captures_nothing() {
    let mut project = Project::new();
    let text = "def f(n: Int): Int = [1].foldLeft(Nil, (all, x) => (x + n) :: all).length()";
    let checked = project.add("lib", Role::Imported, text);
    assert_eq!(checked.diagnostics, []);
    let lambdas = project.checker.program().functions_of(checked.module).skip(2);
    let lambdas: Vec<_> =
        lambdas.map(|(_, it)| (matches!(it.body, Body::Expr(_)), it.captures.len())).collect();
    assert_eq!(lambdas, [(false, 0), (true, 1)]);
}
