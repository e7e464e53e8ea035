//! The arguments of `extends P(args)`, and the type arguments that they imply.
//!
//! A class needs its parent before any expression can be checked. So each type argument that is
//! left out starts as an alias without a body, of which nothing is known, and is defined once the
//! arguments have been checked.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast;
use fpat_types::{AliasId, ClassId, Ty};

use super::ClassDeclaration;
use crate::checker::ModuleChecker;
use crate::expr::Expect;
use crate::infer::Arguments;
use crate::names::{Place, Space, Symbol};

/// A parent whose type arguments are left to inference.
pub struct InferredParent<'a> {
    written: &'a ast::Parent,
    class: ClassId,
    aliases: Vec<AliasId>,
}

impl<'a> ModuleChecker<'a> {
    /// The type that `class` names as a parent.
    pub(super) fn parent_type(&mut self, class: ClassId, written: &'a ast::Parent) -> Ty {
        let is_implied = written.type_args.is_empty()
            && written.args.as_ref().is_some_and(|args| !args.is_empty())
            && self.scope.find_type(&written.path.name.text).is_none();
        let parent = match is_implied.then(|| self.lookup_path(Space::Type, &written.path)) {
            Some(Symbol::Error) => return Ty::ERROR,
            Some(Symbol::Class(parent)) if !self.types.classes[parent].is_trait() => parent,
            _ => return self.resolve_parent(written),
        };
        let own = self.types.classes[class].params.clone();
        let own_types = self.types.param_types(&own);
        let (mut aliases, mut arguments) = (Vec::new(), Vec::new());
        for param in self.types.classes[parent].params.clone() {
            let alias = self.types.add_alias(self.types.params[param].name.clone(), own.clone());
            aliases.push(alias);
            arguments.push(self.types.alias(alias, &own_types));
        }
        if !aliases.is_empty() {
            self.declared.inferred_parents.entry(class).or_insert(InferredParent {
                written,
                class: parent,
                aliases,
            });
        }
        self.types.class_type(parent, &arguments)
    }

    /// `written` names the parent of `class`, and not one of its traits.
    pub(super) fn note_parent_call(&mut self, class: ClassId, written: &'a ast::Parent) {
        if written.args.is_some() {
            self.types.classes[class].passes_parent_arguments = true;
            self.declared.parent_calls.insert(class, written);
        }
    }

    /// The class's ancestors have been through this.
    pub(super) fn infer_parent(&mut self, class: ClassId) {
        let Some(inferred) = self.declared.inferred_parents.get(&class) else { return };
        let (written, parent, aliases) =
            (inferred.written, inferred.class, inferred.aliases.clone());
        let is_kept = self.types.parent_class(class) == Some(parent);
        let ty =
            if is_kept { self.construct_parent(class, written, parent, None) } else { Ty::ERROR };
        let mut arguments = self.types.ancestor_arguments(ty, parent).unwrap_or_default();
        for (alias, argument) in aliases.into_iter().zip(&mut arguments) {
            if !self.types.define_alias(alias, *argument) {
                let name = &written.path.name.text;
                let message = format!(
                    "the type arguments of `{name}` cannot be inferred, since they depend on themselves"
                );
                self.error_with_help(
                    DiagnosticCode::CannotInfer,
                    written.span,
                    message,
                    format!("write them: `{name}[...]`"),
                );
                *argument = Ty::ERROR;
            }
        }
        if is_kept {
            self.types.set_parent_arguments(class, &arguments);
        }
    }

    pub(super) fn check_parent_arguments(&mut self, class: &ClassDeclaration<'a>) {
        let entry = &self.types.classes[class.id];
        if let Some(&written) = self.declared.parent_calls.get(&class.id)
            && !self.declared.inferred_parents.contains_key(&class.id)
            && let Some(parent) = self.types.parent_class(class.id)
        {
            self.construct_parent(class.id, written, parent, entry.parent);
        }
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
        if self.known.classes[class].is_incomplete {
            return Ty::ERROR;
        }
        self.in_declaration(Place::Constructor { class, computed: None }, |this| {
            this.enter_class_params(class);
            let mut signature = this.constructor_signature(parent);
            if let Some(known) = known {
                signature.type_params.clear();
                signature.outer = this.class_arguments(known, parent);
            }
            let values = written.args.iter().flatten().collect();
            let arguments = Arguments { types: None, values, span: written.span };
            let (values, ty) = this.apply(&signature, &arguments, Expect::Anything);
            this.classes[class].parent_arguments = values;
            ty
        })
    }
}
