//! The cases of enums: `Token.Num`, and a bare `Num` that several enums of one module have.

use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use fpat_syntax::ast;
use fpat_tree::Referent;
use fpat_types::{ClassId, ClassKind, ModuleId, Ty};

use super::{ModuleName, Resolver};
use crate::decl::{EnumCase, Space, Symbol};
use crate::explain::{self, Advice, advised};

impl Resolver<'_, '_> {
    pub fn cases_of_module(&self, module: ModuleId, name: &str) -> Vec<EnumCase> {
        let all = self.env.declared.cases_named(name).iter().copied();
        all.filter(|case| self.env.types.classes[case.class].module == module).collect()
    }

    /// The enum that a symbol stands for.
    pub fn as_enum(&self, symbol: Symbol) -> Option<ClassId> {
        match symbol {
            Symbol::Class(id) if self.env.types.classes[id].kind == ClassKind::Enum => Some(id),
            _ => None,
        }
    }

    /// The enum that a bare name stands for at the top level.
    pub fn find_enum(&self, space: Space, name: &ast::Name) -> Option<ClassId> {
        self.as_enum(self.scope.find_symbol(self.env, space, &name.text).ok()?)
    }

    pub fn find_case(&self, owner: ClassId, name: &str) -> Option<ClassId> {
        let mut cases = self.env.declared.cases_named(name).iter();
        cases.find(|case| case.owner == owner).map(|case| case.class)
    }

    fn is_hidden_case(&self, class: ClassId) -> bool {
        let entry = &self.env.types.classes[class];
        entry.is_private && entry.module != self.env.module
    }

    /// Resolves `qualifier.name`, where the qualifier names the enum `owner`.
    pub fn lookup_case(
        &mut self,
        owner: ClassId,
        qualifier: &ast::Name,
        name: &ast::Name,
    ) -> Symbol {
        self.references.refer(qualifier.span, Referent::Class(owner));
        let Some(case) = self.find_case(owner, &name.text) else {
            self.report_unknown_case(owner, qualifier, name);
            return Symbol::Error;
        };
        self.references.refer(name.span, Referent::Class(case));
        if self.is_hidden_case(case) {
            self.diagnostics
                .report(explain::private_name(name, self.env.declared.class(case).span));
            return Symbol::Error;
        }
        Symbol::Class(case)
    }

    fn report_unknown_case(&mut self, owner: ClassId, qualifier: &ast::Name, name: &ast::Name) {
        if owner == self.env.prelude_class("List") {
            return self.report_unknown_module(qualifier, name);
        }
        let classes = &self.env.types.classes;
        let cases = classes[owner].children.iter().filter(|&&case| !self.is_hidden_case(case));
        let advice = Advice::nearest(name, cases.map(|&case| classes[case].name.as_str()))
            .unwrap_or_else(|| Advice::new("an enum qualifies only its cases"));
        let message = format!("`{}` has no case `{}`", qualifier.text, name.text);
        let diagnostic = Diagnostic::error(DiagnosticCode::UnknownName, name.span, message);
        self.diagnostics.report(advised(diagnostic, advice));
    }

    /// Resolves `outer.qualifier.name`, which can only be a module, an enum and a case.
    pub fn lookup_case_of_module(
        &mut self,
        space: Space,
        [outer, qualifier, name]: [&ast::Name; 3],
    ) -> Symbol {
        let symbol = match self.find_module(outer) {
            Some(ModuleName::Module(module)) => {
                self.lookup_qualified(module, space, outer, qualifier)
            }
            Some(ModuleName::Error) => Symbol::Error,
            None => {
                self.report_unknown_module(outer, qualifier);
                Symbol::Error
            }
        };
        if let Some(owner) = self.as_enum(symbol) {
            return self.lookup_case(owner, qualifier, name);
        }
        if symbol != Symbol::Error {
            let message = format!("`{}` is no enum, so it cannot qualify a name", qualifier.text);
            self.diagnostics.error(DiagnosticCode::UnknownName, qualifier.span, message);
        }
        Symbol::Error
    }

    /// The symbol itself, or the one of several cases that the deciding type admits.
    pub(super) fn decided(&mut self, symbol: Symbol, name: &ast::Name) -> Symbol {
        let Symbol::SharedCase(module) = symbol else { return symbol };
        let mut cases = self.cases_of_module(module, &name.text);
        cases.retain(|case| !self.is_hidden_case(case.class));
        let ty = self.scope.deciding_type.unwrap_or(Ty::OBJ);
        let reduced = self.env.types.reduce(ty);
        let types = &*self.env.types;
        let admitted = types.erasure(reduced);
        let fitting = cases.iter().filter(|case| {
            cases.len() == 1
                || admitted.iter().any(|part| !types.classes_are_disjoint(case.class, part.class))
        });
        if let [only] = fitting.collect::<Vec<_>>()[..] {
            return Symbol::Class(only.class);
        }
        if !types.has_error(ty) {
            self.report_shared_case(name, &cases);
        }
        Symbol::Error
    }

    fn report_shared_case(&mut self, name: &ast::Name, cases: &[EnumCase]) {
        const MOST_SHOWN: usize = 4;
        let message =
            format!("several enums have a case `{}`, and no type here decides", name.text);
        let mut diagnostic = Diagnostic::error(DiagnosticCode::DuplicateName, name.span, message);
        let mut paths = Vec::new();
        for case in cases.iter().take(MOST_SHOWN) {
            let owner = &self.env.types.classes[case.owner].name;
            let path = format!("{owner}.{}", name.text);
            diagnostic = diagnostic
                .with_label(self.env.declared.class(case.class).span, format!("that of `{owner}`"))
                .with_fix(explain::replacement(name, &path));
            paths.push(format!("`{path}`"));
        }
        self.diagnostics.report(diagnostic.with_help(format!("write {}", paths.join(" or "))));
    }
}
