//! Types the parts of a `cover`; proving it is left to the pass on matches.

use fpat_syntax::ast;
use fpat_tree::Cover;

use crate::checker::ModuleChecker;

impl ModuleChecker<'_> {
    pub(super) fn check_cover(&mut self, cover: &ast::Cover) {
        self.check_annotations(&cover.modifiers, &["trusted"]);
        let type_params = self.declare_type_params(&cover.type_params);
        let ty = self.resolve_type(&cover.ty);
        let extractors =
            cover.extractors.iter().map(|callee| self.covering_extractor(callee, ty)).collect();
        let is_trusted = cover.modifiers.annotation("trusted").is_some();
        self.covers.push(Cover {
            module: self.module,
            span: cover.span,
            is_trusted,
            type_params,
            ty,
            extractors,
        });
    }
}
