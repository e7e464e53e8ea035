//! Checks that a class's type parameters stand only where their variance allows.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, Relation};
use fpat_tree::FunctionId;
use fpat_types::{ClassId, Ty, Variance};

use super::ClassDeclaration;
use crate::checker::ModuleChecker;

fn word(variance: Variance) -> &'static str {
    match variance {
        Variance::Invariant => "invariant",
        Variance::Covariant => "covariant",
        Variance::Contravariant => "contravariant",
    }
}

impl<'a> ModuleChecker<'a> {
    fn has_variant_params(&self, class: ClassId) -> bool {
        self.types.classes[class]
            .params
            .iter()
            .any(|&param| self.types.params[param].variance != Variance::Invariant)
    }

    pub(super) fn check_class_variance(&mut self, class: &ClassDeclaration<'a>) {
        if !self.has_variant_params(class.id) {
            return;
        }
        let entry = self.types.classes[class.id].clone();
        // A pattern takes an unknown type argument to be within its bounds, which may mention the
        // other arguments.
        for (&param, written) in entry.params.iter().zip(&class.type_params) {
            let bounds = [
                (self.types.params[param].upper, Variance::Covariant),
                (self.types.params[param].lower, Variance::Contravariant),
            ];
            for (bound, position) in bounds {
                let others = self.types.instantiate(bound, &[param], &[Ty::NOTHING]);
                self.require_position(others, position, written.name.span);
            }
        }
        for supertype in entry.supertypes() {
            let name = self.types.class_of(supertype).map(|id| &self.types.classes[id].name);
            let written = class.parents.iter().find(|parent| Some(&parent.path.name.text) == name);
            self.require_position(
                supertype,
                Variance::Covariant,
                written.map_or(class.name.span, |it| it.span),
            );
        }
        for (&field, param) in entry.case_fields.iter().zip(class.params) {
            self.require_position(self.types.fields[field].ty, Variance::Covariant, param.ty.span);
        }
        for &field in &entry.computed_fields {
            self.require_position(
                self.types.fields[field].ty,
                Variance::Covariant,
                self.known.fields[field].span,
            );
        }
    }

    pub(super) fn check_method_variance(&mut self, method: FunctionId, def: &ast::Def) {
        if !self.has_variant_params(self.owner_of(method)) {
            return;
        }
        let function = &self.functions[method];
        let mut positions = Vec::new();
        for (&param, written) in function.type_params.iter().zip(&def.type_params) {
            positions.push((
                self.types.params[param].lower,
                Variance::Covariant,
                written.name.span,
            ));
            positions.push((
                self.types.params[param].upper,
                Variance::Contravariant,
                written.name.span,
            ));
        }
        for (&param, written) in function.params[1..].iter().zip(&def.params) {
            positions.push((self.locals[param].ty, Variance::Contravariant, written.ty.span));
        }
        positions.extend(
            def.result.as_ref().map(|written| (function.result, Variance::Covariant, written.span)),
        );
        for constraint in self.known.constraints.get(&method).into_iter().flatten() {
            let left = if constraint.relation == Relation::Equal {
                Variance::Invariant
            } else {
                Variance::Covariant
            };
            positions.push((constraint.left, left, constraint.span));
            positions.push((constraint.right, left.flip(), constraint.span));
        }
        for (ty, position, span) in positions {
            self.require_position(ty, position, span);
        }
    }

    fn require_position(&mut self, ty: Ty, position: Variance, span: Span) {
        let Some((param, found)) = self.types.variance_error(ty, position) else { return };
        let (name, variance) = (&self.types.params[param].name, self.types.params[param].variance);
        let article = if found == Variance::Invariant { "an" } else { "a" };
        let message = format!(
            "the {} parameter `{name}` stands in {article} {} position",
            word(variance),
            word(found)
        );
        let help = match (variance, position) {
            (Variance::Covariant, Variance::Contravariant) => {
                format!(
                    "give the method a parameter `[U >: {name}]` to use here, or declare `{name}` without `+`"
                )
            }
            _ => format!("declare `{name}` without its variance mark"),
        };
        self.error_with_help(DiagnosticCode::Variance, span, message, help);
    }
}
