//! Defines type aliases, match types among them, each before the first use that needs its body.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, TypeKind};
use fpat_types::{AliasId, Ty};

use super::bounds::Demand;
use super::{PendingTypes, Resolver, may_interrupt};
use crate::expr::Want;

impl<'p> PendingTypes<'p> {
    pub fn add_alias(&mut self, alias: AliasId, syntax: &'p ast::TypeAlias) {
        self.aliases.insert(alias, syntax);
    }
}

impl Resolver<'_, '_> {
    /// Defines a plain alias at its first use, so that the use can be expanded. A match type is
    /// known by its name. Says whether the use makes sense.
    pub(super) fn prepare_alias(&mut self, alias: AliasId, usage: Span) -> bool {
        let Some(&syntax) = self.env.pending_types.aliases.get(&alias) else { return true };
        if matches!(syntax.body.kind, TypeKind::Match { .. }) {
            return true;
        }
        if !may_interrupt(self.env, self.diagnostics, usage) {
            return false;
        }
        self.env.pending_types.aliases.remove(&alias);
        Resolver::at_top_level(self.env, |resolver| resolver.define_alias(alias, syntax));
        true
    }

    /// Defines the aliases that nothing has needed yet.
    pub fn define_remaining_aliases(&mut self) {
        while let Some((alias, syntax)) = self.env.pending_types.aliases.pop_first() {
            Resolver::at_top_level(self.env, |resolver| resolver.define_alias(alias, syntax));
        }
    }

    fn define_alias(&mut self, alias: AliasId, syntax: &ast::TypeAlias) {
        let params = self.env.types.aliases[alias].params.to_vec();
        self.scope.enter_type_params(self.env, &params);
        self.resolve_bounds(&params, &syntax.type_params);
        let bound =
            syntax.bound.as_ref().map(|bound| Want::because(self.resolve_type(bound), bound.span));
        self.env.types.set_alias_bound(alias, bound.map_or(Ty::OBJ, |bound| bound.ty));
        if let Some(written) = &syntax.bound {
            self.demand(Demand::GroundedBound(alias, written.span));
        }
        let body = self.resolve_outcomes(&syntax.body, bound);
        if !self.env.types.define_alias(alias, body) {
            let name = &syntax.name;
            let message = format!("the type `{}` is defined by itself", name.text);
            let help = "only a case of a match type may recurse; for recursive data, declare an \
                        `enum` or a class";
            self.diagnostics.error_with_help(DiagnosticCode::CyclicType, name.span, message, help);
        }
    }
}
