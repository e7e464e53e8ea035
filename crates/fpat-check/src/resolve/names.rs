//! Looks up top-level names, bare or qualified. Each hit is recorded, and each miss reported.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix};
use fpat_syntax::ast;
use fpat_tree::Referent;
use fpat_types::ModuleId;

use super::Resolver;
use super::scope::Miss;
use crate::decl::{Entry, Space, Symbol};
use crate::explain;

/// The outcome of reading a name as that of a module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModuleName {
    Module(ModuleId),
    /// Its import failed or is ambiguous, which has been reported.
    Error,
}

impl Resolver<'_, '_> {
    pub fn lookup(&mut self, space: Space, name: &ast::Name) -> Symbol {
        let diagnostic = match self.scope.find_symbol(self.env, space, &name.text) {
            Ok(symbol) => {
                let symbol = self.decided(symbol, name);
                self.references.refer_to_symbol(name.span, symbol);
                return symbol;
            }
            Err(Miss::Private(entry)) => return self.refuse_private(name, entry),
            Err(Miss::Unknown) => {
                explain::unknown_name(self.env, self.scope, self.diagnostics, space, name)
            }
            Err(Miss::Clash(imports)) => self.import_clash(name, imports),
        };
        self.diagnostics.report(diagnostic);
        Symbol::Error
    }

    pub fn lookup_path(&mut self, space: Space, path: &ast::Path) -> Symbol {
        let Some(qualifier) = &path.module else { return self.lookup(space, &path.name) };
        if let Some(outer) = &path.outer {
            return self.lookup_case_of_module(space, [outer, qualifier, &path.name]);
        }
        match self.find_module(qualifier) {
            Some(ModuleName::Module(module)) => {
                self.lookup_qualified(module, space, qualifier, &path.name)
            }
            Some(ModuleName::Error) => Symbol::Error,
            None if let Some(owner) = self.find_enum(space, qualifier) => {
                self.lookup_case(owner, qualifier, &path.name)
            }
            None => {
                self.report_unknown_module(qualifier, &path.name);
                Symbol::Error
            }
        }
    }

    /// Resolves `qualifier.name`, where the qualifier names `module`.
    pub fn lookup_qualified(
        &mut self,
        module: ModuleId,
        space: Space,
        qualifier: &ast::Name,
        name: &ast::Name,
    ) -> Symbol {
        self.references.refer(qualifier.span, Referent::Module(module));
        self.lookup_in(module, space, qualifier, name)
    }

    /// Resolves `name` among those of `module`, which a message calls `title`.
    pub fn lookup_in(
        &mut self,
        module: ModuleId,
        space: Space,
        title: &ast::Name,
        name: &ast::Name,
    ) -> Symbol {
        match self.env.declared.namespace(module).table(space).get(&name.text).copied() {
            Some(entry) if entry.is_private => self.refuse_private(name, entry),
            Some(entry) => {
                let symbol = self.decided(entry.symbol, name);
                self.references.refer_to_symbol(name.span, symbol);
                symbol
            }
            None => {
                let diagnostic = explain::unknown_in_module(self.env, module, space, title, name);
                self.diagnostics.report(diagnostic);
                Symbol::Error
            }
        }
    }

    /// The imported module that `name` qualifies, if any.
    pub fn find_module(&mut self, name: &ast::Name) -> Option<ModuleName> {
        let imports = self.env.declared.namespace(self.env.module).imports();
        let mut namesakes = imports.iter().filter(|import| import.name == name.text);
        let first = namesakes.next()?;
        let Some(second) = namesakes.find(|other| other.module != first.module) else {
            return Some(first.module.map_or(ModuleName::Error, ModuleName::Module));
        };
        if first.module.is_some() && second.module.is_some() {
            let message = format!("two imported modules are called `{}`", name.text);
            let diagnostic = Diagnostic::error(DiagnosticCode::DuplicateName, name.span, message)
                .with_label(first.span, "this one")
                .with_label(second.span, "and this one")
                .with_help("take the names that you need bare, as in `import path.{name}`");
            self.diagnostics.report(diagnostic);
        }
        Some(ModuleName::Error)
    }

    pub fn report_unknown_module(&mut self, qualifier: &ast::Name, name: &ast::Name) {
        self.diagnostics.report(explain::unknown_module(self.env, self.scope, qualifier, name));
    }

    /// Reports `Colour::Red`, and says whether `left :: right` is that.
    pub fn report_path_with_colons(&mut self, left: &ast::Name, right: &ast::Name) -> bool {
        let owner = self.find_enum(Space::Value, left);
        let is_path = owner.is_some_and(|owner| self.find_case(owner, &right.text).is_some())
            && !self.scope.is_locally_bound(self.env, &left.text)
            && !self.scope.is_locally_bound(self.env, &right.text);
        if is_path {
            let path = format!("{}.{}", left.text, right.text);
            let edit = Edit::replace(left.span.to(right.span), path.as_str());
            let message = "`::` builds a list, and does not qualify a name";
            let diagnostic = Diagnostic::error(DiagnosticCode::UnknownName, left.span, message)
                .with_help(format!("write `{path}`, or `{}` alone", right.text))
                .with_fix(Fix::certain(format!("write `{path}`"), [edit]));
            self.diagnostics.report(diagnostic);
        }
        is_path
    }

    /// The name still refers to its declaration, which an editor should be able to reach.
    fn refuse_private(&mut self, name: &ast::Name, entry: Entry) -> Symbol {
        self.references.refer_to_symbol(name.span, entry.symbol);
        self.diagnostics.report(explain::private_name(name, entry.span));
        Symbol::Error
    }

    fn import_clash(&self, name: &ast::Name, indices: [usize; 2]) -> Diagnostic {
        let imports = self.env.declared.namespace(self.env.module).imports();
        let [first, second] = indices.map(|index| &imports[index]);
        let [one, other] = [first, second].map(|import| format!("{}.{}", import.name, name.text));
        let message = format!("two imports supply the name `{}`", name.text);
        Diagnostic::error(DiagnosticCode::DuplicateName, name.span, message)
            .with_label(first.span, "one comes from here")
            .with_label(second.span, "and one from here")
            .with_help(format!("write `{one}` or `{other}`"))
            .with_fix(explain::replacement(name, &one))
            .with_fix(explain::replacement(name, &other))
    }
}
