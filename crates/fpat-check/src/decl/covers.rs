//! Types the parts of a `cover`; proving it is left to the pass on matches.

use fpat_syntax::ast;
use fpat_tree::Cover;

use super::DeclarationChecker;
use crate::resolve::Enclosing;

impl DeclarationChecker<'_, '_> {
    pub(super) fn check_cover(&mut self, written: &ast::Cover) {
        let cover = self.in_body(Enclosing::TopLevel, None, |body| {
            body.resolver().check_annotations(&written.modifiers, &["trusted"]);
            let type_params = body.resolver().declare_type_params(&written.type_params);
            let ty = body.resolver().resolve_type(&written.ty);
            let callees = written.extractors.iter();
            let extractors = callees.map(|callee| body.covering_extractor(callee, ty)).collect();
            Cover {
                module: body.env.module,
                span: written.span,
                is_trusted: written.modifiers.annotation("trusted").is_some(),
                type_params,
                ty,
                extractors,
            }
        });
        self.env.declared.covers.push(cover);
    }
}
