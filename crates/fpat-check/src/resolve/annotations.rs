//! Holds a declaration to the annotations that its kind takes.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix};
use fpat_syntax::ast;

use super::Resolver;
use crate::checker::Role;
use crate::explain::{Advice, advised};

impl Resolver<'_, '_> {
    /// Reports the annotations that are not among the `allowed`.
    pub fn check_annotations(&mut self, modifiers: &ast::Modifiers, allowed: &[&str]) {
        for annotation in &modifiers.annotations {
            let name = annotation.name.text.as_str();
            let is_internal = matches!(name, "builtin" | "intrinsic");
            if is_internal && self.env.role == Role::Builtin {
                continue;
            }
            let error =
                |message| Diagnostic::error(DiagnosticCode::Annotation, annotation.span, message);
            if !allowed.contains(&name) {
                let diagnostic = error(format!("this declaration takes no `@{name}`"));
                self.diagnostics.report(advised(diagnostic, advice(annotation, allowed)));
            } else if annotation.argument.is_some() {
                let edit = Edit::replace(annotation.span, format!("@{name}"));
                let fix = Fix::suggested("remove the argument", [edit]);
                self.diagnostics
                    .report(error(format!("`@{name}` takes no argument")).with_fix(fix));
            }
        }
    }
}

fn advice(annotation: &ast::Annotation, allowed: &[&str]) -> Advice {
    let name = &annotation.name;
    if let Some(advice) = Advice::nearest(name, allowed.iter().copied()) {
        return advice;
    }
    let help = if name.text == "main" {
        "remove it: a program starts at its statements, or at `def main()`".to_owned()
    } else if allowed.is_empty() {
        "remove it".to_owned()
    } else {
        let list: Vec<_> = allowed.iter().map(|name| format!("`@{name}`")).collect();
        format!("it takes {}", list.join(", "))
    };
    let removal =
        Fix::suggested(format!("remove `@{}`", name.text), [Edit::delete(annotation.span)]);
    Advice::new(help).with_fix(removal)
}
