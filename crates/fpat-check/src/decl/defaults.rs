//! The defaults of constructors' parameters, and the place of methods' defaults in their classes.

use fpat_tree::{FunctionId, FunctionKind, Referent};
use fpat_types::FieldId;

use super::{ClassDeclaration, DeclarationChecker};
use crate::members;
use crate::resolve::Enclosing;

impl<'p> DeclarationChecker<'_, 'p> {
    /// Makes each default a method of the class, so that it is inherited and can be overridden.
    pub(super) fn declare_method_defaults(&mut self, method: FunctionId) {
        let FunctionKind::Method(class) = self.env.functions[method].kind else { return };
        for (_, default) in self.env.signatures.defaults_of(method).to_vec() {
            let name = &self.env.functions[default].name;
            self.env.declared.classes[class].methods.insert(name.clone(), default);
            self.env.declared.members.add_method(name, default);
        }
    }

    pub(super) fn declare_constructor_defaults(&mut self, class: &ClassDeclaration<'p>) {
        if class.params.iter().all(|param| param.default.is_none()) {
            return;
        }
        let fields = self.env.types.constructor_fields(class.id);
        let own = self.env.types.own_type(class.id);
        let types: Vec<_> = fields.iter().map(|&it| self.env.types.field_type(it, own)).collect();
        for (index, param) in (fields.len() - class.params.len()..).zip(class.params) {
            let Some(written) = &param.default else { continue };
            let earlier = fields[..index].iter().zip(&types).map(|(&field, &ty)| {
                let name = self.env.types.fields[field].name.clone();
                self.env.add_local(name, ty, self.env.declared.field_facts[field].span)
            });
            let params = earlier.collect();
            let default = self.env.add_default(&class.name.text, index, written);
            let function = &mut self.env.functions[default];
            function.type_params = self.env.types.classes[class.id].params.clone();
            function.params = params;
            function.result = types[index];
            self.env.declared.field_facts[fields[index]].default = Some(default);
        }
    }

    pub(super) fn check_constructor_defaults(&mut self, class: &ClassDeclaration<'p>) {
        let own = self.env.types.classes[class.id].case_fields.clone();
        for (field, param) in own.into_iter().zip(class.params) {
            let Some(default) = self.env.declared.field_facts[field].default else { continue };
            self.in_body(Enclosing::TopLevel, Some(default), |body| {
                let fields = body.env.types.constructor_fields(class.id);
                let visible = |field: FieldId| {
                    (!members::is_hidden_field(body.env, field)).then_some(Referent::Field(field))
                };
                let earlier: Vec<_> = fields.into_iter().map(visible).collect();
                body.check_default(default, param, &earlier);
            });
        }
    }
}
