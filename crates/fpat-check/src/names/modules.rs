//! The top-level names of each module, and their lookup through imports.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span, did_you_mean};
use fpat_syntax::ast;
use fpat_tree::FunctionId;
use fpat_types::{ClassId, ModuleId, Name, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, Place, Space, Symbol};
use crate::checker::{ModuleChecker, Role};

#[derive(Default)]
pub struct Namespace {
    tables: [FxHashMap<Name, Entry>; 2],
    pub(super) imports: Vec<Import>,
}

pub(super) struct Import {
    /// The last part of the path, which qualifies names.
    pub name: Name,
    span: Span,
    /// `None` if the import failed.
    pub module: Option<ModuleId>,
    only: Option<FxHashSet<Name>>,
}

impl Import {
    pub fn takes_bare(&self, name: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(name))
    }
}

/// The outcome of reading a name as that of a module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModuleName {
    Module(ModuleId),
    /// Its import failed or is ambiguous, which has been reported.
    Error,
}

/// Why a bare name stands for nothing.
pub enum Miss {
    Unknown,
    Private(Entry),
    Clash([usize; 2]),
}

impl Namespace {
    pub fn table(&self, space: Space) -> &FxHashMap<Name, Entry> {
        &self.tables[space as usize]
    }

    fn find(&self, name: &str) -> Option<&Entry> {
        self.tables.iter().find_map(|table| table.get(name))
    }
}

impl ModuleChecker<'_> {
    pub fn add_imports(&mut self, imports: &[ast::Import], modules: &[Option<ModuleId>]) {
        for (import, &module) in imports.iter().zip(modules) {
            let Some(last) = import.path.last() else { continue };
            for name in import.only.iter().flatten() {
                let Some(module) = module else { break };
                let is_type =
                    self.known.namespaces[module].table(Space::Type).contains_key(&name.text);
                self.lookup_in(
                    module,
                    if is_type { Space::Type } else { Space::Value },
                    last,
                    name,
                );
            }
            let only = import
                .only
                .as_ref()
                .map(|names| names.iter().map(|name| name.text.clone()).collect());
            let import = Import { name: last.text.clone(), span: import.span, module, only };
            self.known.namespaces[self.module].imports.push(import);
        }
    }

    /// Gives the prelude the names that no source declares.
    pub fn add_predefined_names(&mut self, span: Span) {
        let tables = &mut self.known.namespaces[self.module].tables;
        let mut add = |space: Space, name: Name, symbol| {
            tables[space as usize].insert(name, Entry { symbol, span, is_private: false });
        };
        for (class, entry) in self.types.classes.iter().filter(|(class, _)| *class <= ClassId::REF)
        {
            add(Space::Type, entry.name.clone(), Symbol::Class(class));
            add(Space::Value, entry.name.clone(), Symbol::Class(class));
        }
        add(Space::Type, "Any".into(), Symbol::Class(ClassId::OBJ));
        add(Space::Type, "int".into(), Symbol::Class(ClassId::INT));
        add(Space::Type, "Nothing".into(), Symbol::Type(Ty::NOTHING));
    }

    /// Adds a top-level name, unless the module has it already.
    pub fn declare_symbol(
        &mut self,
        spaces: &[Space],
        name: &ast::Name,
        symbol: Symbol,
        is_private: bool,
    ) {
        let mut earlier = None;
        for &space in spaces {
            let entry = Entry { symbol, span: name.span, is_private };
            let table = &mut self.known.namespaces[self.module].tables[space as usize];
            let kept = table.entry(name.text.clone()).or_insert(entry);
            if kept.span != name.span && kept.symbol != Symbol::Error && symbol != Symbol::Error {
                earlier = Some(*kept);
            }
        }
        match earlier {
            Some(Entry { symbol: Symbol::Function(first), .. })
                if matches!(symbol, Symbol::Function(_)) =>
            {
                self.report_overload(name, first);
            }
            Some(entry) => self.report_duplicate(name, entry.span),
            None => {}
        }
    }

    pub fn report_overload(&mut self, name: &ast::Name, first: FunctionId) {
        self.known.overloaded.insert(first);
        self.report(
            duplicate(name, self.functions[first].span)
                .with_help("FPat has no overloading: give each its own name"),
        );
    }

    pub fn report_duplicate(&mut self, name: &ast::Name, earlier: Span) {
        self.report(duplicate(name, earlier));
    }

    /// Own names hide imported ones, which hide the prelude's.
    pub fn find_symbol(&self, space: Space, name: &str) -> Result<Symbol, Miss> {
        let own = &self.known.namespaces[self.module];
        if let Some(entry) =
            own.table(space).get(name).filter(|entry| self.is_in_reach(entry.symbol))
        {
            return Ok(entry.symbol);
        }
        let (mut found, mut private, mut may_be_lost) = (None::<(usize, Symbol)>, None, false);
        for (index, import) in
            own.imports.iter().enumerate().filter(|(_, import)| import.takes_bare(name))
        {
            let namespace = import.module.map(|module| &self.known.namespaces[module]);
            if import.only.is_some()
                && namespace.and_then(|names| names.find(name)).is_none_or(|it| it.is_private)
            {
                return Ok(Symbol::Error);
            }
            may_be_lost |= namespace.is_none();
            match (namespace.and_then(|names| names.table(space).get(name)), found) {
                (None, _) => {}
                (Some(entry), _) if entry.is_private => private = Some(*entry),
                (Some(entry), Some((first, symbol))) if symbol != entry.symbol => {
                    return Err(Miss::Clash([first, index]));
                }
                (Some(entry), _) => found = Some((index, entry.symbol)),
            }
        }
        let prelude = self.known.namespaces[ModuleId::PRELUDE].table(space).get(name);
        match (found, prelude.filter(|entry| !entry.is_private || self.role == Role::Builtin)) {
            (Some((_, symbol)), _) | (None, Some(&Entry { symbol, .. })) => Ok(symbol),
            _ if self.is_calculus && space == Space::Type && name == "Exc" => {
                Ok(Symbol::Type(Ty::NULL))
            }
            _ if may_be_lost => Ok(Symbol::Error),
            _ => Err(private.map_or(Miss::Unknown, Miss::Private)),
        }
    }

    /// A top-level `var` is visible only to later statements.
    fn is_in_reach(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Variable(declared) => {
                matches!(self.scope.place, Place::Step(step) if step > declared)
            }
            _ => true,
        }
    }

    /// As [`Self::find_symbol`], but reports a miss.
    pub fn lookup(&mut self, space: Space, name: &ast::Name) -> Symbol {
        match self.find_symbol(space, &name.text) {
            Ok(symbol) => return symbol,
            Err(Miss::Unknown) => self.report_unknown(space, name),
            Err(Miss::Private(entry)) => self.report_private(name, entry.span),
            Err(Miss::Clash(imports)) => {
                let [first, second] =
                    imports.map(|index| &self.known.namespaces[self.module].imports[index]);
                let text = &name.text;
                let diagnostic = Diagnostic::error(
                    DiagnosticCode::DuplicateName,
                    name.span,
                    format!("two imports supply the name `{text}`"),
                )
                .with_label(first.span, "one comes from here")
                .with_label(second.span, "and one from here")
                .with_help(format!("write `{}.{text}` or `{}.{text}`", first.name, second.name));
                self.report(diagnostic);
            }
        }
        Symbol::Error
    }

    pub fn lookup_path(&mut self, space: Space, path: &ast::Path) -> Symbol {
        let Some(qualifier) = &path.module else { return self.lookup(space, &path.name) };
        match self.find_module(qualifier) {
            Some(ModuleName::Module(module)) => {
                self.lookup_in(module, space, qualifier, &path.name)
            }
            Some(ModuleName::Error) => Symbol::Error,
            None => {
                self.report_unknown_module(qualifier, &path.name);
                Symbol::Error
            }
        }
    }

    /// The imported module that `name` qualifies, if any.
    pub fn find_module(&mut self, name: &ast::Name) -> Option<ModuleName> {
        let mut imports = self.known.namespaces[self.module]
            .imports
            .iter()
            .filter(|import| import.name == name.text);
        let first = imports.next()?;
        let Some(second) = imports.find(|other| other.module != first.module) else {
            return Some(first.module.map_or(ModuleName::Error, ModuleName::Module));
        };
        if first.module.is_some() && second.module.is_some() {
            let message = format!("two imported modules are called `{}`", name.text);
            let diagnostic = Diagnostic::error(DiagnosticCode::DuplicateName, name.span, message)
                .with_label(first.span, "this one")
                .with_label(second.span, "and this one")
                .with_help("take the names that you need bare, as in `import path.{name}`");
            self.report(diagnostic);
        }
        Some(ModuleName::Error)
    }

    /// Resolves `qualifier.name`, where the qualifier names `module`.
    pub fn lookup_in(
        &mut self,
        module: ModuleId,
        space: Space,
        qualifier: &ast::Name,
        name: &ast::Name,
    ) -> Symbol {
        let table = self.known.namespaces[module].table(space);
        match table.get(&name.text).copied() {
            Some(entry) if entry.is_private => self.report_private(name, entry.span),
            Some(entry) => return entry.symbol,
            None => {
                let what = if space == Space::Type { "type" } else { "name" };
                let message =
                    format!("the module `{}` has no {what} `{}`", qualifier.text, name.text);
                let public = table
                    .iter()
                    .filter(|(_, entry)| !entry.is_private)
                    .map(|(name, _)| name.as_str());
                let mut diagnostic =
                    Diagnostic::error(DiagnosticCode::UnknownName, name.span, message);
                diagnostic.help.extend(did_you_mean(&name.text, public));
                self.report(diagnostic);
            }
        }
        Symbol::Error
    }

    pub fn report_private(&mut self, name: &ast::Name, declaration: Span) {
        let diagnostic = Diagnostic::error(
            DiagnosticCode::PrivateName,
            name.span,
            format!("`{}` is private to its module", name.text),
        )
        .with_label(declaration, "declared `private` here");
        self.report(diagnostic);
    }

    /// A name on which the language's own constructs rely, whatever hides it.
    pub fn prelude_symbol(&self, name: &str) -> Symbol {
        let entry = self.known.namespaces[ModuleId::PRELUDE].table(Space::Value).get(name);
        entry.map_or(Symbol::Error, |entry| entry.symbol)
    }

    pub fn prelude_class(&self, name: &str) -> ClassId {
        match self.prelude_symbol(name) {
            Symbol::Class(class) => class,
            _ => panic!("the prelude declares the class `{name}`"),
        }
    }
}

fn duplicate(name: &ast::Name, earlier: Span) -> Diagnostic {
    Diagnostic::error(
        DiagnosticCode::DuplicateName,
        name.span,
        format!("`{}` is declared twice", name.text),
    )
    .with_label(earlier, "first declared here")
    .with_label(name.span, "declared again here")
}
