//! The top-level names and the imports of a module.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{FunctionId, GlobalId, Referent};
use fpat_types::{AliasId, ClassId, ModuleId, Name, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use super::DeclarationChecker;
use super::declared::EnumCase;
use crate::checker::Role;
use crate::explain;

/// Types and values have separate names. A class is in both spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Type,
    Value,
}

/// What a top-level name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Class(ClassId),
    /// The cases of several enums of this module. A lookup decides between them.
    SharedCase(ModuleId),
    Alias(AliasId),
    /// A predefined type that is not named by its class.
    Type(Ty),
    Function(FunctionId),
    Global(GlobalId),
    /// A top-level `var`, by the index of its step in the initialiser.
    Variable(usize),
    /// A fault in its declaration or its lookup has been reported.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub symbol: Symbol,
    pub span: Span,
    pub is_private: bool,
}

#[derive(Default)]
pub struct Namespace {
    tables: [FxHashMap<Name, Entry>; 2],
    imports: Vec<Import>,
    is_builtin: bool,
}

pub struct Import {
    /// The last part of the path, which qualifies names.
    pub name: Name,
    pub span: Span,
    /// `None` if the import failed.
    pub module: Option<ModuleId>,
    only: Option<FxHashSet<Name>>,
}

impl Space {
    pub const BOTH: &[Self] = &[Self::Type, Self::Value];

    /// What a message calls one of its names.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Value => "name",
        }
    }
}

impl Symbol {
    /// A top-level `var` has none until its step has been checked and has made its variable.
    pub fn referent(self) -> Option<Referent> {
        match self {
            Self::Class(class) => Some(Referent::Class(class)),
            Self::Alias(alias) => Some(Referent::Alias(alias)),
            Self::Type(ty) => Some(Referent::Predefined(ty)),
            Self::Function(function) => Some(Referent::Function(function)),
            Self::Global(global) => Some(Referent::Global(global)),
            Self::SharedCase(_) | Self::Variable(_) | Self::Error => None,
        }
    }
}

impl Import {
    /// Whether it has names in braces.
    pub fn lists_names(&self) -> bool {
        self.only.is_some()
    }

    pub fn takes_bare(&self, name: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(name))
    }
}

impl Namespace {
    pub fn table(&self, space: Space) -> &FxHashMap<Name, Entry> {
        &self.tables[space as usize]
    }

    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// Whether it is that of the prelude, or of one of `std.*`.
    pub fn is_builtin(&self) -> bool {
        self.is_builtin
    }

    /// Whether an import may list `name` in its braces.
    pub fn offers(&self, name: &str) -> bool {
        self.tables.iter().find_map(|table| table.get(name)).is_some_and(|entry| !entry.is_private)
    }
}

impl DeclarationChecker<'_, '_> {
    /// Gives the module a namespace that holds its imports.
    pub(super) fn open_namespace(&mut self, imports: &[ast::Import], modules: &[Option<ModuleId>]) {
        let is_builtin = self.env.role == Role::Builtin;
        self.env.declared.namespaces.push(Namespace { is_builtin, ..Namespace::default() });
        for (import, &module) in imports.iter().zip(modules) {
            let (Some(first), Some(last)) = (import.path.first(), import.path.last()) else {
                continue;
            };
            if let Some(module) = module {
                self.references.refer(first.span.to(last.span), Referent::Module(module));
                for entry in self.env.declared.namespace(module).table(Space::Type).values() {
                    if let Symbol::Alias(alias) = entry.symbol {
                        self.env.outline.alias_modules.insert(alias, module);
                    }
                }
                for name in import.only.iter().flatten() {
                    self.check_listed_name(module, last, name);
                }
            }
            let only =
                import.only.as_ref().map(|names| names.iter().map(|it| it.text.clone()).collect());
            let import = Import { name: last.text.clone(), span: import.span, module, only };
            self.env.declared.namespaces[self.env.module].imports.push(import);
        }
        if self.env.module == ModuleId::PRELUDE {
            self.add_predefined_names();
        }
    }

    /// One of the names in an import's braces, which brings in both a type and a value.
    fn check_listed_name(&mut self, module: ModuleId, title: &ast::Name, name: &ast::Name) {
        let namespace = self.env.declared.namespace(module);
        if let Some(value) = namespace.table(Space::Value).get(&name.text) {
            self.references.refer_to_symbol(name.span, value.symbol);
        }
        if let Some(entry) = namespace.table(Space::Type).get(&name.text)
            && entry.symbol == Symbol::SharedCase(module)
            && !entry.is_private
        {
            for case in self.resolver().cases_of_module(module, &name.text) {
                self.references.refer(name.span, Referent::Class(case.class));
            }
            return;
        }
        let is_type = namespace.table(Space::Type).contains_key(&name.text);
        let space = if is_type { Space::Type } else { Space::Value };
        self.resolver().lookup_in(module, space, title, name);
    }

    /// Gives the prelude the names that no source declares.
    fn add_predefined_names(&mut self) {
        let span = self.env.functions[self.env.initialiser].span;
        let tables = &mut self.env.declared.namespaces[self.env.module].tables;
        let mut add = |space: Space, name: Name, symbol| {
            tables[space as usize].insert(name, Entry { symbol, span, is_private: false });
        };
        let classes = self.env.types.classes.iter();
        for (class, entry) in classes.filter(|(class, _)| *class <= ClassId::REF) {
            add(Space::Type, entry.name.clone(), Symbol::Class(class));
            add(Space::Value, entry.name.clone(), Symbol::Class(class));
        }
        add(Space::Type, "Any".into(), Symbol::Class(ClassId::OBJ));
        add(Space::Type, "int".into(), Symbol::Class(ClassId::INT));
        add(Space::Type, "Nothing".into(), Symbol::Type(Ty::NOTHING));
    }

    /// Adds a top-level name, unless the module has it already.
    pub(super) fn declare_symbol(
        &mut self,
        spaces: &[Space],
        name: &ast::Name,
        symbol: Symbol,
        is_private: bool,
    ) {
        if let Some(referent) = symbol.referent() {
            self.references.define(name, referent);
        }
        let mut earlier = None;
        for &space in spaces {
            let entry = Entry { symbol, span: name.span, is_private };
            let table = &mut self.env.declared.namespaces[self.env.module].tables[space as usize];
            let kept = table.entry(name.text.clone()).or_insert(entry);
            if kept.span != name.span && kept.symbol != Symbol::Error && symbol != Symbol::Error {
                earlier = Some(*kept);
            }
        }
        let Some(earlier) = earlier else { return };
        match (earlier.symbol, symbol) {
            (Symbol::Function(first), Symbol::Function(_)) => self.report_overload(name, first),
            _ => self.diagnostics.report(explain::duplicate_name(name, earlier.span)),
        }
    }

    /// Adds a case of the enum `owner`, whose name the cases of other enums may have too.
    pub(super) fn declare_case(&mut self, name: &ast::Name, owner: ClassId, class: ClassId) {
        let module = self.env.module;
        let is_private = self.env.types.classes[class].is_private;
        let entry = self.env.declared.namespace(module).table(Space::Type).get(&name.text);
        // The cases of one enum are declared in a row, so only the last namesake can be a sibling.
        let last = self.env.declared.cases_named(&name.text).last().copied();
        let namesake = last.filter(|last| last.owner != owner).filter(|last| {
            let shareable = [Symbol::Class(last.class), Symbol::SharedCase(module)];
            entry.is_some_and(|entry| shareable.contains(&entry.symbol))
        });
        self.env.declared.members.add_case(&name.text, EnumCase { owner, class });
        let Some(namesake) = namesake else {
            return self.declare_symbol(Space::BOTH, name, Symbol::Class(class), is_private);
        };
        self.references.define(name, Referent::Class(class));
        self.env.types.classes[class].shares_name = true;
        self.env.types.classes[namesake.class].shares_name = true;
        let tables = &mut self.env.declared.namespaces[module].tables;
        for entry in tables.iter_mut().filter_map(|table| table.get_mut(&name.text)) {
            entry.symbol = Symbol::SharedCase(module);
            entry.is_private &= is_private;
        }
    }

    /// Declares the names of text that could not be parsed, so that their uses are not reported.
    pub(super) fn declare_unparsed<'n>(
        &mut self,
        spaces: &[Space],
        names: impl IntoIterator<Item = &'n ast::Name>,
    ) {
        for name in names {
            self.declare_symbol(spaces, name, Symbol::Error, false);
        }
    }

    pub(super) fn report_overload(&mut self, name: &ast::Name, first: FunctionId) {
        self.env.declared.overloaded.insert(first);
        let diagnostic = explain::duplicate_name(name, self.env.functions[first].span)
            .with_help("FPat has no overloading: give each its own name");
        self.diagnostics.report(diagnostic);
    }
}
