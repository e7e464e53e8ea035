//! Type aliases, match types among them.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, TypeKind};
use fpat_types::{AliasId, Ty};

use crate::checker::ModuleChecker;
use crate::expr::Want;
use crate::names::{Place, Space, Symbol};

impl<'a> ModuleChecker<'a> {
    pub(super) fn collect_alias(&mut self, syntax: &'a ast::TypeAlias) {
        self.check_annotations(&syntax.modifiers, &[]);
        let params = self.add_invariant_params(&syntax.type_params);
        let alias = self.types.add_alias(syntax.name.text.clone(), params);
        self.declare_symbol(
            &[Space::Type],
            &syntax.name,
            Symbol::Alias(alias),
            syntax.modifiers.private.is_some(),
        );
        self.declared.aliases.insert(alias, syntax);
    }

    /// Defines a plain alias at its first use, so that the use can be expanded. A match type is
    /// known by its name. Says whether the use makes sense.
    pub fn prepare_alias(&mut self, alias: AliasId, usage: Span) -> bool {
        match self.declared.aliases.get(&alias).copied() {
            None
            | Some(ast::TypeAlias {
                body: ast::Type { kind: TypeKind::Match { .. }, .. }, ..
            }) => {}
            Some(_) if !self.may_interrupt(usage) => return false,
            Some(syntax) => {
                self.declared.aliases.remove(&alias);
                self.define_alias(alias, syntax);
            }
        }
        true
    }

    pub(super) fn define_aliases(&mut self) {
        while let Some((alias, syntax)) = self.declared.aliases.pop_first() {
            self.define_alias(alias, syntax);
        }
    }

    fn define_alias(&mut self, alias: AliasId, syntax: &ast::TypeAlias) {
        self.in_declaration(Place::TopLevel, |this| {
            let params = this.types.aliases[alias].params.to_vec();
            this.enter_type_params(&params);
            this.resolve_bounds(&params, &syntax.type_params);
            let bound = syntax.bound.as_ref().map(|bound| Want::because(this.resolve_type(bound), bound.span));
            this.types.set_alias_bound(alias, bound.map_or(Ty::OBJ, |bound| bound.ty));
            let body = this.resolve_outcomes(&syntax.body, bound);
            if !this.types.define_alias(alias, body) {
                let message = format!("the type `{}` is defined by itself", syntax.name.text);
                let help = "only a case of a match type may recurse; for recursive data, declare an `enum` or a class";
                this.error_with_help(DiagnosticCode::CyclicType, syntax.name.span, message, help);
            }
        });
    }
}
