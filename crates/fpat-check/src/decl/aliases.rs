//! Type aliases, match types among them.

use fpat_diagnostics::Diagnostic;
use fpat_syntax::ast::{self, TypeKind};
use fpat_types::{AliasId, Ty};

use super::Progress;
use crate::checker::ModuleChecker;
use crate::codes::{CYCLIC_TYPE, TYPE_MISMATCH};
use crate::names::{Place, Space, Symbol};

pub struct AliasDeclaration<'a> {
    syntax: &'a ast::TypeAlias,
    progress: Progress,
    body: Ty,
    bound: Ty,
}

impl<'a> ModuleChecker<'a> {
    pub(super) fn collect_alias(&mut self, syntax: &'a ast::TypeAlias) {
        self.check_annotations(&syntax.modifiers, &[]);
        self.require_distinct(syntax.type_params.iter().map(|param| &param.name));
        let params = self.add_type_params(&syntax.type_params);
        let alias = self.types.add_alias(syntax.name.text.clone(), params);
        self.declare_symbol(&[Space::Type], &syntax.name, Symbol::Alias(alias), syntax.modifiers.private.is_some());
        let declaration = AliasDeclaration { syntax, progress: Progress::Waiting, body: Ty::ERROR, bound: Ty::OBJ };
        self.declared.aliases.insert(alias, declaration);
    }

    /// Defines a plain alias at its first use, so that the use can be expanded. A match type is known by its name.
    pub fn prepare_alias(&mut self, alias: AliasId) {
        if self.declared.aliases.get(&alias).is_some_and(|it| !matches!(it.syntax.body.kind, TypeKind::Match { .. })) {
            self.define_alias(alias);
        }
    }

    pub(super) fn define_aliases(&mut self) {
        for alias in self.declared.aliases.keys().copied().collect::<Vec<_>>() {
            self.define_alias(alias);
        }
    }

    fn define_alias(&mut self, alias: AliasId) {
        let AliasDeclaration { syntax, progress: Progress::Waiting, .. } = self.declared.aliases[&alias] else {
            return;
        };
        self.declared.aliases[&alias].progress = Progress::Started;
        self.in_declaration(Place::TopLevel, |this| {
            let params = this.types.aliases[alias].params.to_vec();
            this.enter_type_params(&params);
            this.resolve_bounds(&params, &syntax.type_params);
            let bound = syntax.bound.as_ref().map_or(Ty::OBJ, |bound| this.resolve_type(bound));
            this.types.set_alias_bound(alias, bound);
            let mut body = this.resolve_type(&syntax.body);
            if !this.types.define_alias(alias, body) {
                let message = format!("the type `{}` is defined by itself", syntax.name.text);
                let help = "only a case of a match type may recurse; for recursive data, declare an `enum` or a class";
                this.error_with_help(CYCLIC_TYPE, syntax.name.span, message, help);
                body = Ty::ERROR;
            }
            this.declared.aliases[&alias] = AliasDeclaration { syntax, progress: Progress::Done, body, bound };
        });
    }

    pub(super) fn check_alias_bounds(&mut self) {
        for (_, AliasDeclaration { syntax, body, bound, .. }) in std::mem::take(&mut self.declared.aliases) {
            let Some(written) = &syntax.bound else { continue };
            if !self.types.fits_bound(body, bound) {
                let message =
                    format!("`{}` is not always below its bound `{}`", syntax.name.text, self.types.show(bound));
                let diagnostic = Diagnostic::error(TYPE_MISMATCH, syntax.body.span, message);
                self.report(diagnostic.with_label(written.span, "the bound"));
            }
        }
    }
}
