//! Fields, and the values of the computed ones.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast::{self, Member, PatternKind};
use fpat_tree::{Expr, Referent};
use fpat_types::{ClassId, FieldId, Ty};

use super::{ClassDeclaration, DeclarationChecker, Progress};
use crate::body::BodyChecker;
use crate::expr::Want;
use crate::{explain, members};

#[derive(Clone, Copy)]
pub(super) struct ComputedField<'p> {
    pub syntax: &'p ast::Val,
    /// Its place among its class's computed fields.
    pub index: usize,
    pub progress: Progress,
}

impl ComputedField<'_> {
    pub fn check(self, body: &mut BodyChecker, field: FieldId) {
        let class = body.env.types.fields[field].owner;
        body.enter_class(class);
        let written = self.syntax.ty.as_ref();
        let want = written.map(|ty| Want::because(body.env.types.fields[field].ty, ty.span));
        let (value, ty) = body.initial_value(&self.syntax.value, want);
        body.env.types.set_field_type(field, ty);
        body.env.declared.classes[class].computed_values[self.index] = value;
    }
}

/// A `val` or `var` of a class's body.
struct BodyField<'p> {
    name: &'p ast::Name,
    syntax: &'p ast::Val,
    is_mutable: bool,
}

fn as_field(member: &Member) -> Option<BodyField<'_>> {
    let (Member::Val(syntax) | Member::Var(syntax)) = member else { return None };
    let PatternKind::Variable(name) = &syntax.pattern.kind else { return None };
    Some(BodyField { name, syntax, is_mutable: matches!(member, Member::Var(_)) })
}

impl<'p> DeclarationChecker<'_, 'p> {
    pub(super) fn declare_fields(&mut self, class: &ClassDeclaration<'p>) {
        let vals: Vec<_> = class.members.iter().filter_map(as_field).collect();
        let params = class.params.iter().map(|param| &param.name);
        let names: Vec<_> = params.chain(vals.iter().map(|field| field.name)).collect();
        self.diagnostics.require_distinct(names.into_iter());
        self.in_declaration(|this| {
            this.scope.enter_class_params(this.env, class.id);
            for param in class.params {
                // As in `class Refused(message: String) extends Error(message)`, a parameter that
                // is handed on may share the name of the parent's.
                if !this.env.types.classes[class.id].passes_parent_arguments {
                    this.require_new_field(class.id, &param.name);
                }
                let ty = this.resolver().resolve_declared_type(&param.ty);
                let field = this.add_field(class.id, &param.name, ty, false);
                this.env.types.fields[field].is_private = param.private.is_some();
            }
            this.declare_constructor_defaults(class);
            for (index, field) in vals.into_iter().enumerate() {
                this.declare_computed_field(class.id, field, index);
            }
        });
    }

    fn declare_computed_field(&mut self, class: ClassId, field: BodyField<'p>, index: usize) {
        let BodyField { name, syntax, is_mutable } = field;
        self.resolver().check_annotations(&syntax.modifiers, &[]);
        if self.env.types.classes[class].is_trait() {
            self.env.declared.members.add_lost(&name.text, class);
            let message = "a trait has no fields";
            let help = format!("declare a method, as in `def {}(): T`", name.text);
            self.diagnostics.error_with_help(
                DiagnosticCode::Misplaced,
                syntax.keyword,
                message,
                help,
            );
            return;
        }
        self.require_new_field(class, name);
        let ty = syntax.ty.as_ref().map_or(Ty::OBJ, |ty| self.resolver().resolve_declared_type(ty));
        let field = self.add_field(class, name, ty, true);
        self.env.types.fields[field].is_mutable = is_mutable;
        self.env.types.fields[field].is_private = syntax.modifiers.private.is_some();
        self.env.declared.classes[class].computed_values.push(Expr::error(syntax.value.span));
        let computed = ComputedField { syntax, index, progress: Progress::Waiting };
        self.deferred.computed_fields.insert(field, computed);
    }

    fn add_field(
        &mut self,
        class: ClassId,
        name: &ast::Name,
        ty: Ty,
        is_computed: bool,
    ) -> FieldId {
        let field = self.env.types.add_field(class, name.text.clone(), ty, is_computed);
        self.env.declared.field_facts[field].span = name.span;
        self.env.declared.members.add_field(&name.text, field);
        self.references.define(name, Referent::Field(field));
        field
    }

    fn require_new_field(&mut self, class: ClassId, name: &ast::Name) {
        if let Some(parent) = self.env.types.parent_class(class)
            && let Some(inherited) = members::find_field_of(self.env, parent, &name.text)
            && !members::is_hidden_field(self.env, inherited)
        {
            let earlier = self.env.declared.field_facts[inherited].span;
            self.diagnostics.report(explain::duplicate_name(name, earlier));
        }
    }
}
