//! All of a `def` but its body: modifiers, type parameters, parameters and result. Functions,
//! methods and local functions share this.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix};
use fpat_syntax::ast;
use fpat_tree::{Body, Expr, FunctionId, FunctionKind, Intrinsic, OpenFunction, Referent, Safety};
use fpat_types::{Context, ParamId, Ty, Variance};

use super::{Demand, Resolver};
use crate::checker::Role;
use crate::constraints::Constraint;

impl Resolver<'_, '_> {
    /// A new function with all that its modifiers say. Its name is the caller's to bind.
    pub fn add_def(&mut self, def: &ast::Def, kind: FunctionKind) -> FunctionId {
        let modifiers = &def.modifiers;
        let allowed: &[_] = match kind {
            FunctionKind::TopLevel => &["safe", "trusted", "export"],
            _ => &["safe", "trusted"],
        };
        self.check_annotations(modifiers, allowed);
        let is_operator = def.name.text.ends_with(|last: char| "+-*/%&|^<>=".contains(last));
        if is_operator && !matches!(kind, FunctionKind::Method(_)) {
            let message = "only a method can be named by an operator";
            let help = "declare it in the class of the left operand";
            let span = def.name.span;
            self.diagnostics.error_with_help(DiagnosticCode::Misplaced, span, message, help);
        }
        let safety = self.safety(modifiers);
        let body = self.kind_of_body(def, kind);
        let id = self.env.add_function(def.name.text.clone(), def.name.span, kind);
        self.references.define(&def.name, Referent::Function(id));
        if def.result.is_none() {
            self.env.signatures.without_result_type.insert(id);
        }
        let function = &mut self.env.functions[id];
        function.is_private = modifiers.private.is_some();
        function.is_exported = modifiers.annotation("export").is_some();
        function.doc = modifiers.doc.clone();
        function.safety = safety;
        function.body = body;
        id
    }

    fn safety(&mut self, modifiers: &ast::Modifiers) -> Safety {
        match (modifiers.annotation("safe"), modifiers.annotation("trusted")) {
            (Some(_), Some(trusted)) => {
                let message = "a function is either `@safe`, and checked, or `@trusted`";
                self.diagnostics.error(DiagnosticCode::Annotation, trusted.span, message);
                Safety::Trusted
            }
            (Some(_), None) => Safety::Safe,
            (None, Some(_)) => Safety::Trusted,
            (None, None) => Safety::Unmarked,
        }
    }

    fn kind_of_body(&mut self, def: &ast::Def, kind: FunctionKind) -> Body {
        let name = &def.name;
        let owner = self.owner_position(def);
        let intrinsic =
            def.modifiers.annotation("intrinsic").filter(|_| self.env.role == Role::Builtin);
        let (body, help) = if let Some(annotation) = intrinsic {
            let Some(intrinsic) = annotation.argument.as_deref().and_then(Intrinsic::from_name)
            else {
                let message = "there is no such intrinsic";
                self.diagnostics.error(DiagnosticCode::Annotation, annotation.span, message);
                return Body::Abstract;
            };
            (Body::Intrinsic(intrinsic), "an intrinsic has none".to_owned())
        } else if def.modifiers.open.is_some() {
            let help = format!("give its cases one by one: `extend {}(...) = ...`", name.text);
            (Body::Open(OpenFunction { owner, cases: Vec::new(), context: Context::EMPTY }), help)
        } else if def.modifiers.extern_.is_some() {
            (Body::Extern, "C supplies the body of an `extern def`".to_owned())
        } else {
            return self.ordinary_body(def, kind);
        };
        if let Some(written) = &def.body {
            let message = format!("`{}` cannot have a body", name.text);
            self.diagnostics.error_with_help(
                DiagnosticCode::Misplaced,
                written.span,
                message,
                help,
            );
        }
        body
    }

    /// A stand-in for the body until it is checked. Only a method may go without one.
    fn ordinary_body(&mut self, def: &ast::Def, kind: FunctionKind) -> Body {
        let name = &def.name;
        match (&def.body, kind) {
            (Some(_), _) => {}
            (None, FunctionKind::Method(_)) => return Body::Abstract,
            (None, _) => {
                let message = format!("`{}` has no body", name.text);
                let help = "add `= ...`, or declare it `open` or `extern`";
                self.diagnostics.error_with_help(
                    DiagnosticCode::Misplaced,
                    name.span,
                    message,
                    help,
                );
            }
        }
        Body::Expr(Expr::error(name.span))
    }

    /// The index of the parameter that `#` marks, or of the first. A mark too many is reported.
    fn owner_position(&mut self, def: &ast::Def) -> usize {
        let allowed = usize::from(def.modifiers.open.is_some());
        if let Some(mark) = def.params.iter().filter_map(|param| param.owner).nth(allowed) {
            let message = "`#` marks the one owner position of an `open def`";
            let diagnostic = Diagnostic::error(DiagnosticCode::Misplaced, mark, message)
                .with_fix(Fix::suggested("remove the `#`", [Edit::delete(mark)]));
            self.diagnostics.report(diagnostic);
        }
        def.params.iter().position(|param| param.owner.is_some()).unwrap_or(0)
    }

    pub fn resolve_signature(&mut self, function: FunctionId, def: &ast::Def) {
        self.in_block(|this| {
            let type_params = this.declare_type_params(&def.type_params);
            for written in &def.constraints {
                let constraint = this.resolve_constraint(written);
                constraint.assume(this.env.types);
                this.env.types.mark_constrained(&type_params);
                this.env.signatures.constraints.entry(function).or_default().push(constraint);
            }
            let mut params = Vec::new();
            if let FunctionKind::Method(class) = this.env.functions[function].kind {
                let ty = this.env.types.own_type(class);
                params.push(this.env.add_local("this".into(), ty, def.name.span));
            }
            this.diagnostics.require_distinct(def.params.iter().map(|param| &param.name));
            for ast::Param { name, ty, .. } in &def.params {
                let ty = this.resolve_declared_type(ty);
                let local = this.env.add_local(name.text.clone(), ty, name.span);
                this.references.define(name, Referent::Local(local));
                params.push(local);
            }
            let result = def.result.as_ref().map_or(Ty::UNIT, |ty| this.resolve_declared_type(ty));
            let function = &mut this.env.functions[function];
            function.type_params = type_params;
            function.params = params;
            function.result = result;
        });
        self.declare_defaults(function, def);
    }

    pub(super) fn resolve_constraint(&mut self, written: &ast::Constraint) -> Constraint {
        let left = self.resolve_type(&written.left);
        let right = self.resolve_type(&written.right);
        Constraint { span: written.span, left, relation: written.relation, right }
    }

    /// Brings the type parameters of a function into scope.
    pub fn declare_type_params(&mut self, written: &[ast::TypeParam]) -> Vec<ParamId> {
        let params = self.add_invariant_params(written);
        self.scope.enter_type_params(self.env, &params);
        // A bound may mention a later parameter, whose own bound is not set yet.
        let is_outermost = self.postpone_demands();
        self.resolve_bounds(&params, written);
        if is_outermost {
            self.check_postponed_demands();
        }
        params
    }

    /// New type parameters of a function or an alias, without their bounds.
    pub fn add_invariant_params(&mut self, written: &[ast::TypeParam]) -> Vec<ParamId> {
        self.diagnostics.require_distinct(written.iter().map(|param| &param.name));
        for param in written.iter().filter(|param| param.variance != ast::Variance::Invariant) {
            let message = "only the type parameter of a class or a trait has a variance";
            let help = "remove the `+` or `-`";
            self.diagnostics.error_with_help(
                DiagnosticCode::Variance,
                param.name.span,
                message,
                help,
            );
        }
        written.iter().map(|param| self.add_type_param(&param.name, Variance::Invariant)).collect()
    }

    pub fn add_type_param(&mut self, name: &ast::Name, variance: Variance) -> ParamId {
        self.references.define_type_param(name);
        self.env.add_type_param(name, variance)
    }

    /// Sets the bounds of type parameters that are in scope.
    pub fn resolve_bounds<'w>(
        &mut self,
        params: &[ParamId],
        written: impl IntoIterator<Item = &'w ast::TypeParam>,
    ) {
        let mut bounded = Vec::new();
        for (&param, written) in params.iter().zip(written) {
            let lower =
                written.lower.as_ref().map_or(Ty::NOTHING, |bound| self.resolve_type(bound));
            let upper = written.upper.as_ref().map_or(Ty::OBJ, |bound| self.resolve_type(bound));
            if !self.env.types.set_bounds(param, lower, upper) {
                let message = format!("the bound of `{}` leads back to itself", written.name.text);
                self.diagnostics.error(DiagnosticCode::CyclicType, written.name.span, message);
            } else if let (Some(bound), Some(_)) = (&written.lower, &written.upper) {
                bounded.push((param, bound.span));
            }
        }
        if !bounded.is_empty() {
            self.demand(Demand::OrderedBounds { params: params.to_vec(), bounded });
        }
    }
}
