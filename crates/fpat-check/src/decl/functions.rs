//! The signatures and bodies of functions, methods and local functions.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, Member};
use fpat_tree::{Body, Expr, Function, FunctionId, FunctionKind, Intrinsic, OpenFunction, Safety};
use fpat_types::{Context, Name, Ty};

use super::ClassDeclaration;
use crate::checker::{ModuleChecker, Role};
use crate::expr::Want;
use crate::names::{Place, Returns};
use crate::passes::owner_class;

impl<'a> ModuleChecker<'a> {
    /// A new function that takes nothing and has no body yet.
    pub fn add_function(&mut self, name: Name, span: Span, kind: FunctionKind) -> FunctionId {
        let function = self.functions.push(Function {
            name,
            module: self.module,
            span,
            kind,
            is_private: false,
            safety: Safety::Unmarked,
            is_exported: false,
            doc: None,
            type_params: Vec::new(),
            params: Vec::new(),
            result: Ty::UNIT,
            captures: Vec::new(),
            body: Body::Abstract,
        });
        if matches!(kind, FunctionKind::Local | FunctionKind::Lambda) {
            self.scope.closures.push(function);
        }
        function
    }

    /// A new function with all that its modifiers say.
    pub fn add_def(&mut self, def: &ast::Def, kind: FunctionKind) -> FunctionId {
        let modifiers = &def.modifiers;
        let allowed: &[_] = if kind == FunctionKind::TopLevel {
            &["safe", "trusted", "export"]
        } else {
            &["safe", "trusted"]
        };
        self.check_annotations(modifiers, allowed);
        let safety = match (modifiers.annotation("safe"), modifiers.annotation("trusted")) {
            (Some(_), Some(trusted)) => {
                self.error(
                    DiagnosticCode::Annotation,
                    trusted.span,
                    "a function is either `@safe`, and checked, or `@trusted`",
                );
                Safety::Trusted
            }
            (Some(_), None) => Safety::Safe,
            (None, Some(_)) => Safety::Trusted,
            (None, None) => Safety::Unmarked,
        };
        let body = self.kind_of_body(def, kind);
        let id = self.add_function(def.name.text.clone(), def.name.span, kind);
        self.known.without_result_type.extend(def.result.is_none().then_some(id));
        let function = &mut self.functions[id];
        function.is_private = modifiers.private.is_some();
        function.is_exported = modifiers.annotation("export").is_some();
        function.doc = modifiers.doc.clone();
        function.safety = safety;
        function.body = body;
        id
    }

    fn kind_of_body(&mut self, def: &ast::Def, kind: FunctionKind) -> Body {
        let intrinsic =
            def.modifiers.annotation("intrinsic").filter(|_| self.role == Role::Builtin);
        let marks: Vec<_> = def
            .params
            .iter()
            .enumerate()
            .filter_map(|(at, param)| Some((at, param.owner?)))
            .collect();
        if let Some(&(_, mark)) = marks.get(usize::from(def.modifiers.open.is_some())) {
            self.error(
                DiagnosticCode::Misplaced,
                mark,
                "`#` marks the one owner position of an `open def`",
            );
        }
        let (body, help) = if let Some(annotation) = intrinsic {
            let Some(intrinsic) = annotation.argument.as_deref().and_then(Intrinsic::from_name)
            else {
                self.error(
                    DiagnosticCode::Annotation,
                    annotation.span,
                    "there is no such intrinsic",
                );
                return Body::Abstract;
            };
            (Body::Intrinsic(intrinsic), "an intrinsic has none".to_owned())
        } else if def.modifiers.open.is_some() {
            let owner = marks.first().map_or(0, |mark| mark.0);
            let help = format!("give its cases one by one: `extend {}(...) = ...`", def.name.text);
            (Body::Open(OpenFunction { owner, cases: Vec::new(), context: Context::EMPTY }), help)
        } else if def.modifiers.extern_.is_some() {
            (Body::Extern, "C supplies the body of an `extern def`".to_owned())
        } else if def.body.is_none() && matches!(kind, FunctionKind::Method(_)) {
            return Body::Abstract;
        } else {
            if def.body.is_none() {
                let message = format!("`{}` has no body", def.name.text);
                self.error_with_help(
                    DiagnosticCode::Misplaced,
                    def.name.span,
                    message,
                    "add `= ...`, or declare it `open` or `extern`",
                );
            }
            return Body::Expr(Expr::error(def.name.span));
        };
        if let Some(written) = &def.body {
            self.error_with_help(
                DiagnosticCode::Misplaced,
                written.span,
                format!("`{}` cannot have a body", def.name.text),
                help,
            );
        }
        body
    }

    pub(super) fn declare_methods(&mut self, class: &ClassDeclaration<'a>) {
        for member in class.members {
            match member {
                Member::Def(def) => {
                    let method = self.add_def(def, FunctionKind::Method(class.id));
                    self.declared.functions.push((method, def));
                    let first = *self.classes[class.id]
                        .methods
                        .entry(def.name.text.clone())
                        .or_insert(method);
                    if first != method {
                        self.report_overload(&def.name, first);
                    } else {
                        self.known
                            .members
                            .methods
                            .entry(def.name.text.clone())
                            .or_default()
                            .push(method);
                    }
                }
                Member::Error(_, names) => {
                    names.iter().for_each(|name| {
                        self.known.members.lost.entry(name.text.clone()).or_default().push(class.id)
                    });
                }
                Member::Val(_) => {}
            }
        }
    }

    pub(super) fn resolve_signatures(&mut self) {
        for (function, def) in self.declared.functions.clone() {
            self.in_declaration(Place::TopLevel, |this| {
                if let FunctionKind::Method(class) = this.functions[function].kind {
                    this.enter_class_params(class);
                }
                this.resolve_signature(function, def);
            });
        }
    }

    pub fn resolve_signature(&mut self, function: FunctionId, def: &ast::Def) {
        self.in_function(function, Returns::Nowhere, |this| {
            let type_params = this.declare_type_params(&def.type_params);
            if !def.constraints.is_empty() {
                let mut constraints = Vec::new();
                for written in &def.constraints {
                    let constraint = this.resolve_constraint(written);
                    this.assume(constraint);
                    constraints.push(constraint);
                }
                this.known.constraints.insert(function, constraints);
            }
            let mut params = Vec::new();
            if let FunctionKind::Method(class) = this.functions[function].kind {
                let ty = this.types.own_type(class);
                params.push(this.add_temporary("this", ty, def.name.span));
            }
            this.require_distinct(def.params.iter().map(|param| &param.name));
            for param in &def.params {
                let ty = this.resolve_declared_type(&param.ty);
                params.push(this.add_local(&param.name, ty));
            }
            let result = def.result.as_ref().map_or(Ty::UNIT, |ty| this.resolve_declared_type(ty));
            let function = &mut this.functions[function];
            (function.type_params, function.params, function.result) =
                (type_params, params, result);
        });
    }

    pub(super) fn check_declared_function(&mut self, function: FunctionId, def: &ast::Def) {
        let place = match self.functions[function].kind {
            FunctionKind::Method(class) => {
                Place::Method { class, this: self.functions[function].params[0] }
            }
            _ => Place::TopLevel,
        };
        self.in_declaration(place, |this| {
            if let Place::Method { class, .. } = place {
                this.enter_class_params(class);
                this.assume_fields_inhabited(class);
                this.check_method_variance(function, def);
            }
            this.check_owner_type(function, def);
            this.note_open_context(function);
            this.check_body(function, def);
        });
    }

    fn check_owner_type(&mut self, function: FunctionId, def: &ast::Def) {
        let Body::Open(OpenFunction { owner, .. }) = self.functions[function].body else { return };
        let (span, message) = match self.functions[function].params.get(owner) {
            None => (def.name.span, "an open function needs a parameter to dispatch on".to_owned()),
            Some(&param) => {
                let ty = self.types.reduce(self.locals[param].ty);
                if ty == Ty::ERROR || owner_class(self.types, ty).is_some() {
                    return;
                }
                let shown = self.types.show(ty);
                (
                    def.params[owner].ty.span,
                    format!("the owner's type must be a declared class, which `{shown}` is not"),
                )
            }
        };
        self.error_with_help(
            DiagnosticCode::CaseOwner,
            span,
            message,
            "mark a parameter whose type is a class with `#`",
        );
    }

    fn note_open_context(&mut self, function: FunctionId) {
        if matches!(self.functions[function].body, Body::Open(_)) {
            self.assume_constraints(function);
        }
        if let Body::Open(open) = &mut self.functions[function].body {
            open.context = self.types.context();
        }
    }

    pub fn check_body(&mut self, function: FunctionId, def: &ast::Def) {
        let (Some(body), Body::Expr(_)) = (&def.body, &self.functions[function].body) else {
            return;
        };
        let want = Want {
            ty: self.functions[function].result,
            origin: def.result.as_ref().map(|ty| ty.span),
        };
        let body = self.in_function(function, Returns::Value(want), |this| {
            this.enter_type_params(&this.functions[function].type_params.clone());
            this.assume_constraints(function);
            for index in 0..this.functions[function].params.len() {
                this.enter_local(this.functions[function].params[index]);
            }
            this.check(body, want)
        });
        self.functions[function].body = Body::Expr(body);
    }
}
