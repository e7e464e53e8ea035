//! Top-level functions and methods.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast::{self, Member};
use fpat_tree::{Body, FunctionId, FunctionKind, OpenFunction};
use fpat_types::{ClassId, Ty};

use super::variance::check_method_variance;
use super::{ClassDeclaration, DeclarationChecker, Space, Symbol};
use crate::body::BodyChecker;
use crate::passes::owner_class;
use crate::resolve::Enclosing;

impl<'p> DeclarationChecker<'_, 'p> {
    pub(super) fn collect_function(&mut self, def: &'p ast::Def) {
        let function = self.resolver().add_def(def, FunctionKind::TopLevel);
        let is_private = def.modifiers.private.is_some();
        self.declare_symbol(&[Space::Value], &def.name, Symbol::Function(function), is_private);
        self.defs.push((function, def));
    }

    pub(super) fn declare_methods(&mut self, class: &ClassDeclaration<'p>) {
        for member in class.members {
            match member {
                Member::Def(def) => self.declare_method(class.id, def),
                Member::Error(_, names) => {
                    for name in names {
                        self.env.declared.members.add_lost(&name.text, class.id);
                    }
                }
                Member::Val(_) | Member::Var(_) => {}
            }
        }
    }

    fn declare_method(&mut self, class: ClassId, def: &'p ast::Def) {
        let method = self.resolver().add_def(def, FunctionKind::Method(class));
        self.defs.push((method, def));
        let name = &def.name.text;
        let first = *self.env.declared.classes[class].methods.entry(name.clone()).or_insert(method);
        if first == method {
            self.env.declared.members.add_method(name, method);
        } else {
            self.report_overload(&def.name, first);
        }
    }

    pub(super) fn resolve_signatures(&mut self) {
        for (function, def) in self.defs.clone() {
            self.in_declaration(|this| {
                if let FunctionKind::Method(class) = this.env.functions[function].kind {
                    this.scope.enter_class_params(this.env, class);
                }
                this.resolver().resolve_signature(function, def);
                this.declare_method_defaults(function);
            });
        }
    }

    pub(super) fn check_function(&mut self, function: FunctionId, def: &ast::Def) {
        let entry = &self.env.functions[function];
        let enclosing = match entry.kind {
            FunctionKind::Method(class) => Enclosing::Method { class, this: entry.params[0] },
            _ => Enclosing::TopLevel,
        };
        self.in_body(enclosing, Some(function), |body| {
            if let Some(class) = enclosing.class() {
                body.enter_class(class);
                check_method_variance(body.env, &mut body.diagnostics, function, def);
            }
            if let Body::Open(OpenFunction { owner, .. }) = body.env.functions[function].body {
                check_owner_type(body, function, def, owner);
                note_open_context(body, function);
            }
            body.check_def(function, def);
        });
    }
}

/// An open function dispatches on its parameter of index `owner`.
fn check_owner_type(body: &mut BodyChecker, function: FunctionId, def: &ast::Def, owner: usize) {
    let env = &mut *body.env;
    let (span, message) = match env.functions[function].params.get(owner) {
        None => (def.name.span, "an open function needs a parameter to dispatch on".to_owned()),
        Some(&param) => {
            let ty = env.types.reduce(env.locals[param].ty);
            if ty == Ty::ERROR || owner_class(env.types, ty).is_some() {
                return;
            }
            let shown = env.types.show(ty);
            let message =
                format!("the owner's type must be a declared class, which `{shown}` is not");
            (def.params[owner].ty.span, message)
        }
    };
    let help = "mark a parameter whose type is a class with `#`";
    body.diagnostics.error_with_help(DiagnosticCode::CaseOwner, span, message, help);
}

/// The rules on an open function's cases are checked under its `where` clause.
fn note_open_context(body: &mut BodyChecker, function: FunctionId) {
    body.env.assume_constraints(function);
    if let Body::Open(open) = &mut body.env.functions[function].body {
        open.context = body.env.types.context();
    }
}
