//! Checks that a class's type parameters stand only where their variance allows.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, Relation};
use fpat_tree::FunctionId;
use fpat_types::Variance::{self, Contravariant, Covariant, Invariant};
use fpat_types::{ClassId, Ty, Types};

use super::{ClassDeclaration, DeclarationChecker};
use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::members;

impl DeclarationChecker<'_, '_> {
    pub(super) fn check_class_variance(&mut self, class: &ClassDeclaration) {
        let types = &mut *self.env.types;
        if !has_variant_params(types, class.id) {
            return;
        }
        let diagnostics = &mut self.diagnostics;
        let entry = types.classes[class.id].clone();
        // A pattern takes an unknown type argument to be within its bounds, which may mention the
        // other arguments.
        for (&param, written) in entry.params.iter().zip(&class.type_params) {
            let declared = &types.params[param];
            let bounds = [(declared.upper, Covariant), (declared.lower, Contravariant)];
            for (bound, position) in bounds {
                let others = types.instantiate(bound, &[param], &[Ty::NOTHING]);
                require_position(types, diagnostics, others, position, written.name.span);
            }
        }
        for supertype in entry.supertypes() {
            let name = types.class_of(supertype).map(|id| &types.classes[id].name);
            let written = class.parents.iter().find(|parent| Some(&parent.path.name.text) == name);
            let span = written.map_or(class.name.span, |parent| parent.span);
            require_position(types, diagnostics, supertype, Covariant, span);
        }
        for (&field, param) in entry.case_fields.iter().zip(class.params) {
            require_position(types, diagnostics, types.fields[field].ty, Covariant, param.ty.span);
        }
        for &field in &entry.computed_fields {
            let span = self.env.declared.field_facts[field].span;
            let position = if types.fields[field].is_mutable { Invariant } else { Covariant };
            require_position(types, diagnostics, types.fields[field].ty, position, span);
        }
    }
}

pub(super) fn check_method_variance(
    env: &mut Env,
    diagnostics: &mut Diagnostics,
    method: FunctionId,
    def: &ast::Def,
) {
    if !has_variant_params(env.types, members::owner_of(env, method)) {
        return;
    }
    let function = &env.functions[method];
    let mut positions = Vec::new();
    for (&param, written) in function.type_params.iter().zip(&def.type_params) {
        let param = &env.types.params[param];
        positions.push((param.lower, Covariant, written.name.span));
        positions.push((param.upper, Contravariant, written.name.span));
    }
    for (&param, written) in function.params[1..].iter().zip(&def.params) {
        positions.push((env.locals[param].ty, Contravariant, written.ty.span));
    }
    if let Some(written) = &def.result {
        positions.push((function.result, Covariant, written.span));
    }
    for constraint in env.signatures.constraints_of(method) {
        let left = if constraint.relation == Relation::Equal { Invariant } else { Covariant };
        positions.push((constraint.left, left, constraint.span));
        positions.push((constraint.right, left.flip(), constraint.span));
    }
    for (ty, position, span) in positions {
        require_position(env.types, diagnostics, ty, position, span);
    }
}

fn has_variant_params(types: &Types, class: ClassId) -> bool {
    types.classes[class].params.iter().any(|&param| types.params[param].variance != Invariant)
}

fn require_position(
    types: &mut Types,
    diagnostics: &mut Diagnostics,
    ty: Ty,
    position: Variance,
    span: Span,
) {
    let Some((param, found)) = types.variance_error(ty, position) else { return };
    let name = &types.params[param].name;
    let variance = types.params[param].variance;
    let article = if found == Invariant { "an" } else { "a" };
    let message = format!(
        "the {} parameter `{name}` stands in {article} {} position",
        word(variance),
        word(found)
    );
    let help = match (variance, position) {
        (Covariant, Contravariant) => format!(
            "give the method a parameter `[U >: {name}]` to use here, or declare `{name}` without \
             `+`"
        ),
        _ => format!("declare `{name}` without its variance mark"),
    };
    diagnostics.error_with_help(DiagnosticCode::Variance, span, message, help);
}

fn word(variance: Variance) -> &'static str {
    match variance {
        Invariant => "invariant",
        Covariant => "covariant",
        Contravariant => "contravariant",
    }
}
