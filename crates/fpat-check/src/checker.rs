//! The checker's public face, and the order of its stages on one module.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_diagnostics::{Diagnostic, FileId, Span};
use fpat_syntax::ast;
use fpat_tree::{self as tree, FunctionKind, Program, References};
use fpat_types::{ModuleId, Name, Ty, Types};
use rustc_hash::FxHashMap;

use crate::decl::{Space, Symbol};
use crate::env::{Env, Tables};
use crate::resolve::Resolver;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The steps that one reduction of a match type may take, if not the default.
    pub type_fuel: Option<u64>,
    /// The program is built for its exports, and its `main` is not called.
    pub is_library: bool,
}

/// How a module is checked. A program needs no entry file: any module may be the last. Its
/// diagnostics depend on its role and on the modules before it, and never on those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The file that the command names; it alone may hold statements, and its `main` is called.
    Entry,
    /// A module that others import, or one that is checked on its own as they would see it.
    Imported,
    /// The prelude, or one of `std.*`.
    Builtin,
}

pub struct ModuleInput<'a> {
    pub syntax: &'a ast::Module,
    pub name: Name,
    pub file: FileId,
    pub role: Role,
    /// What each of the module's imports stands for; `None` if it failed, which the caller reports.
    pub imports: &'a [Option<ModuleId>],
}

/// Checks the modules of one program: the prelude first, and each after its imports.
pub struct Checker {
    program: Program,
    tables: Tables,
    warns_about_library: bool,
    has_errors: bool,
}

impl Checker {
    pub fn new(options: Options) -> Self {
        let mut types = Types::new();
        types.fuel = options.type_fuel.unwrap_or(types.fuel);
        let tables = Tables::new(&mut types, options.is_library);
        let program = Program {
            types,
            modules: PrimaryMap::new(),
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            locals: PrimaryMap::new(),
            classes: SecondaryMap::new(),
            field_locals: FxHashMap::default(),
            covers: Vec::new(),
            safe_guards: FxHashMap::default(),
            loop_exit: None,
            boundary: tree::Boundary::default(),
            prelude_functions: FxHashMap::default(),
            prelude_classes: FxHashMap::default(),
        };
        Self { program, tables, warns_about_library: false, has_errors: false }
    }

    /// Holds the library's own modules to the warnings that programs get.
    pub fn warn_about_library(&mut self) {
        self.warns_about_library = true;
    }

    /// Keeps a record of what each name refers to, in the modules that are checked from here on.
    pub fn record_references(&mut self) {
        self.tables.references.get_or_insert_default();
    }

    /// The names of the modules so far, if [`Self::record_references`] has been called. The record
    /// holds for modules with errors too, and its ids are those of [`Self::program`].
    pub fn references(&self) -> Option<&References> {
        self.tables.references.as_ref()
    }

    /// Gives the record away, and ends the recording.
    pub fn take_references(&mut self) -> Option<References> {
        self.tables.references.take()
    }

    /// Adds a module to the program. Its diagnostics come in the order of their positions.
    pub fn check_module(&mut self, input: ModuleInput<'_>) -> (ModuleId, Vec<Diagnostic>) {
        let module = self.program.modules.push(tree::Module {
            name: input.name.clone(),
            file: input.file,
            is_builtin: input.role == Role::Builtin,
            is_calculus: input.syntax.calculus.is_some(),
            imports: input.imports.iter().flatten().copied().collect(),
            initialiser: self.program.functions.next_key(),
        });

        let mut env = Env::new(&mut self.program, &mut self.tables, module, input.role);
        let start = Span { file: input.file, start: 0, end: 0 };
        env.add_function("<init>".into(), start, FunctionKind::Initialiser);
        crate::decl::check_module(&mut env, input.syntax, input.imports);
        let outline = std::mem::take(&mut env.outline);
        let mut diagnostics = env.into_diagnostics();

        if module == ModuleId::PRELUDE {
            self.publish_prelude();
        }
        self.run_passes(module, &mut diagnostics);
        self.has_errors |=
            input.imports.contains(&None) || diagnostics.iter().any(Diagnostic::is_error);
        if input.role != Role::Builtin || self.warns_about_library {
            let is_whole = !self.has_errors;
            let program = &mut self.program;
            crate::warnings::check_module(
                program,
                module,
                &input,
                outline,
                is_whole,
                &mut diagnostics,
            );
        }
        // An expression that was checked twice may have said the same thing twice.
        diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        diagnostics.dedup();
        (module, diagnostics)
    }

    /// Resolves a type as if it stood at the top level of `module`.
    pub fn resolve_type(&mut self, module: ModuleId, ty: &ast::Type) -> (Ty, Vec<Diagnostic>) {
        let role =
            if self.program.modules[module].is_builtin { Role::Builtin } else { Role::Imported };
        let mut env = Env::new(&mut self.program, &mut self.tables, module, role);
        let ty = Resolver::at_top_level(&mut env, |resolver| resolver.resolve_type(ty));
        (ty, env.into_diagnostics())
    }

    pub fn types(&mut self) -> &mut Types {
        &mut self.program.types
    }

    /// The modules checked so far, as [`Self::into_partial`] describes them.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The program as far as it could be checked, whatever has been reported. Every id in it is
    /// valid, and an `Error` node or type stands for each faulty part. A tree with such parts is
    /// for inspection: it can be neither lowered nor interpreted.
    pub fn into_partial(mut self) -> Program {
        self.program.boundary.exports.retain(|_, _| self.tables.is_library);
        self.program
    }

    /// The program, once no module has had an error. One whose tree holds an error all the same is
    /// refused.
    pub fn finish(self) -> Result<Program, Box<Diagnostic>> {
        let program = self.into_partial();
        crate::unreported::first_error(&program).map_or(Ok(program), |error| Err(Box::new(error)))
    }

    /// The checks that work on a module's typed tree.
    fn run_passes(&mut self, module: ModuleId, diagnostics: &mut Vec<Diagnostic>) {
        let program = &mut self.program;
        crate::passes::check_module(program, module, diagnostics);
        crate::explain::drop_consequences(diagnostics);
        crate::foreign::check_module(program, &self.tables.signatures, module, diagnostics);
    }

    fn publish_prelude(&mut self) {
        let prelude = self.tables.interfaces.namespace(ModuleId::PRELUDE);
        for (name, entry) in prelude.table(Space::Value) {
            if let Symbol::Function(function) = entry.symbol {
                self.program.prelude_functions.insert(name.clone(), function);
            } else if let Symbol::Class(class) = entry.symbol {
                self.program.prelude_classes.insert(name.clone(), class);
            }
        }
    }
}
