//! Holds a declaration to the annotations that its kind takes.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, nearest};
use fpat_syntax::ast;

use super::Resolver;
use crate::checker::Role;
use crate::explain::{Advice, advised};
use crate::warnings::ALLOWABLE;

impl Resolver<'_, '_> {
    /// Reports the annotations that are not among the `allowed`. Any declaration takes `@allow`.
    pub fn check_annotations(&mut self, modifiers: &ast::Modifiers, allowed: &[&str]) {
        for annotation in &modifiers.annotations {
            let name = annotation.name.text.as_str();
            let is_internal = matches!(name, "builtin" | "intrinsic");
            if is_internal && self.env.role == Role::Builtin {
                continue;
            }
            let error =
                |message| Diagnostic::error(DiagnosticCode::Annotation, annotation.span, message);
            if name == "allow" {
                self.check_allowed_code(annotation);
            } else if !allowed.contains(&name) {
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

    fn check_allowed_code(&mut self, annotation: &ast::Annotation) {
        let codes = ALLOWABLE.map(DiagnosticCode::name);
        let message = match &annotation.argument {
            Some(code) if codes.contains(&code.as_str()) => return,
            Some(code) => format!("`{code}` is not the code of a warning"),
            None => "`@allow` takes the code of a warning, in quotes".to_owned(),
        };
        let advice =
            match annotation.argument.as_ref().and_then(|code| nearest(code, codes.into_iter())) {
                Some(meant) => {
                    let edit = Edit::replace(annotation.span, format!("@allow(\"{meant}\")"));
                    Advice::new(format!("did you mean `{meant}`?"))
                        .with_fix(Fix::suggested(format!("allow `{meant}`"), [edit]))
                }
                None => Advice::new(format!("the codes are `{}`", codes.join("`, `"))),
            };
        let diagnostic = Diagnostic::error(DiagnosticCode::Annotation, annotation.span, message);
        self.diagnostics.report(advised(diagnostic, advice));
    }
}

fn advice(annotation: &ast::Annotation, allowed: &[&str]) -> Advice {
    let name = &annotation.name;
    if let Some(advice) = Advice::nearest(name, allowed.iter().copied().chain(["allow"])) {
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
