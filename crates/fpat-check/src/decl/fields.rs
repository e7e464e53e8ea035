//! Fields, and the values of the computed ones.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, Member, PatternKind};
use fpat_tree::{Expr, Local, LocalId};
use fpat_types::{ClassId, FieldId, Ty};

use super::{ClassDeclaration, Progress};
use crate::checker::ModuleChecker;
use crate::expr::Want;
use crate::names::Place;

pub struct ComputedField<'a> {
    syntax: &'a ast::Val,
    /// Its place among its class's computed fields.
    index: usize,
    progress: Progress,
}

impl<'a> ModuleChecker<'a> {
    pub(super) fn declare_fields(&mut self, class: &ClassDeclaration<'a>) {
        let vals = class.members.iter().filter_map(|member| match member {
            Member::Val(val) => match &val.pattern.kind {
                PatternKind::Variable(name) => Some((name, &**val)),
                _ => None,
            },
            _ => None,
        });
        let vals: Vec<_> = vals.collect();
        let names: Vec<_> = class
            .params
            .iter()
            .map(|param| &param.name)
            .chain(vals.iter().map(|val| val.0))
            .collect();
        self.require_distinct(names.into_iter());
        self.in_declaration(Place::TopLevel, |this| {
            this.enter_class_params(class.id);
            for param in class.params {
                // As in `class Refused(message: String) extends Error(message)`, a parameter that
                // is handed on may share the name of the parent's.
                if !this.types.classes[class.id].passes_parent_arguments {
                    this.require_new_field(class.id, &param.name);
                }
                let ty = this.resolve_declared_type(&param.ty);
                this.add_field(class.id, &param.name, ty, false);
            }
            for (index, (name, syntax)) in vals.into_iter().enumerate() {
                this.declare_computed_field(class.id, name, syntax, index);
            }
        });
    }

    fn declare_computed_field(
        &mut self,
        class: ClassId,
        name: &ast::Name,
        syntax: &'a ast::Val,
        index: usize,
    ) {
        self.check_annotations(&syntax.modifiers, &[]);
        if self.types.classes[class].is_trait() {
            self.known.members.lost.entry(name.text.clone()).or_default().push(class);
            let help = format!("declare a method, as in `def {}(): T`", name.text);
            return self.error_with_help(
                DiagnosticCode::Misplaced,
                syntax.keyword,
                "a trait has no fields",
                help,
            );
        }
        self.require_new_field(class, name);
        let ty = syntax.ty.as_ref().map_or(Ty::OBJ, |ty| self.resolve_declared_type(ty));
        let field = self.add_field(class, name, ty, true);
        self.known.fields[field].is_private = syntax.modifiers.private.is_some();
        self.classes[class].computed_values.push(Expr::error(syntax.value.span));
        self.declared
            .computed_fields
            .insert(field, ComputedField { syntax, index, progress: Progress::Waiting });
    }

    fn add_field(
        &mut self,
        class: ClassId,
        name: &ast::Name,
        ty: Ty,
        is_computed: bool,
    ) -> FieldId {
        let field = self.types.add_field(class, name.text.clone(), ty, is_computed);
        self.known.fields[field].span = name.span;
        self.known.members.fields.entry(name.text.clone()).or_default().push(field);
        field
    }

    fn require_new_field(&mut self, class: ClassId, name: &ast::Name) {
        let inherited = self
            .types
            .parent_class(class)
            .and_then(|parent| self.find_field_of(parent, &name.text));
        if let Some(field) = inherited.filter(|&field| !self.is_hidden_field(field)) {
            self.report_duplicate(name, self.known.fields[field].span);
        }
    }

    /// Makes sure that a field has its type, which may have to be inferred, before `usage` reads
    /// it.
    pub fn infer_field(&mut self, field: FieldId, usage: Span) {
        let inferred = self
            .declared
            .computed_fields
            .get(&field)
            .filter(|computed| computed.syntax.ty.is_none());
        match inferred.map(|computed| computed.progress) {
            Some(Progress::Started) => {
                self.report_cyclic_inference(&self.types.fields[field].name.clone(), usage);
                self.types.set_field_type(field, Ty::ERROR);
            }
            Some(Progress::Waiting) if self.may_interrupt(usage) => {
                self.check_computed_field(field)
            }
            Some(Progress::Waiting) => self.types.set_field_type(field, Ty::ERROR),
            Some(Progress::Done) | None => {}
        }
    }

    pub(super) fn report_cyclic_inference(&mut self, name: &str, usage: Span) {
        let message =
            format!("the type of `{name}` cannot be inferred, since its value depends on itself");
        self.error_with_help(
            DiagnosticCode::CannotInfer,
            usage,
            message,
            format!("write its type: `val {name}: T = ...`"),
        );
    }

    pub(super) fn check_computed_fields(&mut self) {
        for field in self.declared.computed_fields.keys().copied().collect::<Vec<_>>() {
            self.check_computed_field(field);
        }
    }

    fn check_computed_field(&mut self, field: FieldId) {
        let ComputedField { syntax, index, progress: Progress::Waiting } =
            self.declared.computed_fields[&field]
        else {
            return;
        };
        self.declared.computed_fields[&field].progress = Progress::Started;
        let class = self.types.fields[field].owner;
        self.in_declaration(Place::Constructor { class, computed: Some(index) }, |this| {
            this.enter_class_params(class);
            this.assume_fields_inhabited(class);
            let want =
                syntax.ty.as_ref().map(|ty| Want::because(this.types.fields[field].ty, ty.span));
            let (value, ty) = this.initial_value(&syntax.value, want);
            this.types.set_field_type(field, ty);
            this.classes[class].computed_values[index] = value;
        });
        self.declared.computed_fields[&field].progress = Progress::Done;
    }

    /// Inside a class, its own parameters are variables in scope.
    pub(super) fn assume_fields_inhabited(&mut self, class: ClassId) {
        if !self.types.classes[class].params.is_empty() {
            for field in self.types.classes[class].case_fields.clone() {
                self.types.assume_inhabited(self.types.fields[field].ty);
            }
        }
    }

    /// The field that a bare name stands for while an object of `class` is being built.
    pub fn constructor_field(
        &self,
        class: ClassId,
        computed: Option<usize>,
        name: &str,
    ) -> Option<FieldId> {
        let field =
            self.find_field_of(class, name).filter(|&field| !self.is_hidden_field(field))?;
        let entry = &self.types.classes[class];
        let is_set = match computed {
            Some(count) => !entry.computed_fields[count..].contains(&field),
            None => entry.case_fields.contains(&field),
        };
        is_set.then_some(field)
    }

    /// The variable that holds a field while its object is being built.
    pub fn field_local(&mut self, field: FieldId) -> LocalId {
        *self.field_locals.entry(field).or_insert_with(|| {
            let (entry, span) = (&self.types.fields[field], self.known.fields[field].span);
            self.locals.push(Local {
                name: entry.name.clone(),
                span,
                ty: entry.ty,
                is_mutable: false,
                is_captured: false,
            })
        })
    }
}
