//! The arguments of `extends P(args)`, and the type arguments that they imply.
//!
//! A class needs its parent before any expression can be checked. So each type argument that is
//! left out starts as an alias without a body, of which nothing is known, and is defined once the
//! arguments have been checked.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast;
use fpat_types::{AliasId, ClassId, Ty};

use super::{ClassDeclaration, DeclarationChecker, Space, Symbol};
use crate::infer::Arguments;
use crate::members;
use crate::resolve::Enclosing;
use crate::signature::Signature;

/// A parent whose type arguments are left to inference.
#[derive(Clone)]
pub struct InferredParent<'p> {
    written: &'p ast::Parent,
    class: ClassId,
    aliases: Vec<AliasId>,
}

impl<'p> DeclarationChecker<'_, 'p> {
    /// The type that `class` names as a parent.
    pub(super) fn parent_type(&mut self, class: ClassId, written: &'p ast::Parent) -> Ty {
        let is_implied = written.type_args.is_empty()
            && written.args.as_ref().is_some_and(|args| !args.is_empty())
            && self.scope.find_type(&written.path.name.text).is_none();
        let parent =
            match is_implied.then(|| self.resolver().lookup_path(Space::Type, &written.path)) {
                Some(Symbol::Error) => return Ty::ERROR,
                Some(Symbol::Class(parent)) if !self.env.types.classes[parent].is_trait() => parent,
                _ => return self.resolver().resolve_parent(written),
            };
        let own = self.env.types.classes[class].params.clone();
        let own_types = self.env.types.param_types(&own);
        let mut aliases = Vec::new();
        let mut arguments = Vec::new();
        for param in self.env.types.classes[parent].params.clone() {
            let alias =
                self.env.types.add_alias(self.env.types.params[param].name.clone(), own.clone());
            aliases.push(alias);
            arguments.push(self.env.types.alias(alias, &own_types));
        }
        if !aliases.is_empty() {
            self.inferred_parents.entry(class).or_insert(InferredParent {
                written,
                class: parent,
                aliases,
            });
        }
        self.env.types.class_type(parent, &arguments)
    }

    /// `written` names the parent of `class`, and not one of its traits.
    pub(super) fn note_parent_call(&mut self, class: ClassId, written: &'p ast::Parent) {
        if written.args.is_some() {
            self.env.types.classes[class].passes_parent_arguments = true;
            self.parent_calls.insert(class, written);
        }
    }

    /// The class's ancestors have been through this.
    pub(super) fn infer_parent(&mut self, class: ClassId) {
        let Some(inferred) = self.inferred_parents.get(&class) else { return };
        let InferredParent { written, class: parent, aliases } = inferred.clone();
        // A parent that was refused, or that closed a cycle, has been left out.
        let is_kept = self.env.types.parent_class(class) == Some(parent);
        let ty =
            if is_kept { self.construct_parent(class, written, parent, None) } else { Ty::ERROR };
        let mut arguments = self.env.types.ancestor_arguments(ty, parent).unwrap_or_default();
        for (alias, argument) in aliases.into_iter().zip(&mut arguments) {
            if !self.env.types.define_alias(alias, *argument) {
                let name = &written.path.name.text;
                let message = format!(
                    "the type arguments of `{name}` cannot be inferred, since they depend on \
                     themselves"
                );
                let help = format!("write them: `{name}[...]`");
                self.diagnostics.error_with_help(
                    DiagnosticCode::CannotInfer,
                    written.span,
                    message,
                    help,
                );
                *argument = Ty::ERROR;
            }
        }
        if is_kept {
            self.env.types.set_parent_arguments(class, &arguments);
        }
    }

    pub(super) fn check_parent_arguments(&mut self, class: &ClassDeclaration<'p>) {
        if self.env.declared.class_facts[class.id].is_incomplete {
            return self.record_unchecked_arguments(class);
        }
        if let Some(&written) = self.parent_calls.get(&class.id)
            && !self.inferred_parents.contains_key(&class.id)
            && let Some(parent) = self.env.types.parent_class(class.id)
        {
            let known = self.env.types.classes[class.id].parent;
            self.construct_parent(class.id, written, parent, known);
        }
    }

    /// A class that has lost an ancestor has no constructor call to check.
    fn record_unchecked_arguments(&mut self, class: &ClassDeclaration<'p>) {
        let arguments: Vec<_> = class.parents.iter().flat_map(|it| &it.args).flatten().collect();
        self.in_body(Enclosing::Constructor { class: class.id, computed: None }, None, |body| {
            body.scope.enter_class_params(body.env, class.id);
            body.record_names_in(&arguments);
        });
    }

    /// Checks the call of the parent's constructor, and gives its type. That is inferred unless it
    /// is `known`.
    fn construct_parent(
        &mut self,
        class: ClassId,
        written: &ast::Parent,
        parent: ClassId,
        known: Option<Ty>,
    ) -> Ty {
        if self.env.declared.class_facts[class].is_incomplete {
            return Ty::ERROR;
        }
        let enclosing = Enclosing::Constructor { class, computed: None };
        let (values, order, ty) = self.in_body(enclosing, None, |body| {
            body.scope.enter_class_params(body.env, class);
            let mut signature = Signature::of_constructor(body.env, parent);
            if let Some(known) = known {
                signature.type_params.clear();
                signature.outer = members::class_arguments(body.env.types, known, parent);
            }
            let values = written.args.iter().flatten().collect();
            let arguments = Arguments { types: None, values, span: written.span };
            body.apply_to_parent(parent, &signature, &arguments)
        });
        self.env.declared.classes[class].parent_arguments = values;
        self.env.declared.classes[class].parent_argument_order = order;
        ty
    }
}
