//! The checker's state, and the order of its stages on one module.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId, Span};
use fpat_syntax::ast;
use fpat_tree::{
    self as tree, ClassBody, Cover, Function, FunctionId, Global, GlobalId, Local, LocalId, Program,
};
use fpat_types::{ClassId, FieldId, ModuleId, Name, Ty, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::captures::Captures;
use crate::constraints::Constraint;
use crate::decl::{ClassFacts, Declarations, FieldFacts};
use crate::infer::Placeholders;
use crate::names::{MemberIndex, Namespace, Scope, Space, Symbol};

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
    interfaces: Interfaces,
}

/// What later modules need of earlier ones, beyond the typed tree.
pub(crate) struct Interfaces {
    pub namespaces: PrimaryMap<ModuleId, Namespace>,
    pub classes: SecondaryMap<ClassId, ClassFacts>,
    pub fields: SecondaryMap<FieldId, FieldFacts>,
    pub members: MemberIndex,
    /// The `where` clauses of the functions that have one.
    pub constraints: FxHashMap<FunctionId, Vec<Constraint>>,
    /// The functions that give `Unit` for want of a written result type, which a message may point
    /// out.
    pub without_result_type: FxHashSet<FunctionId>,
    /// The functions whose name has been reported as declared twice. A call may mean either, so it
    /// is not checked.
    pub overloaded: FxHashSet<FunctionId>,
    pub placeholders: Placeholders,
    pub is_library: bool,
}

/// The checker at work on one module.
pub(crate) struct ModuleChecker<'a> {
    pub types: &'a mut Types,
    pub functions: &'a mut PrimaryMap<FunctionId, Function>,
    pub globals: &'a mut PrimaryMap<GlobalId, Global>,
    pub locals: &'a mut PrimaryMap<LocalId, Local>,
    pub classes: &'a mut SecondaryMap<ClassId, ClassBody>,
    pub field_locals: &'a mut FxHashMap<FieldId, LocalId>,
    pub covers: &'a mut Vec<Cover>,
    pub known: &'a mut Interfaces,
    pub module: ModuleId,
    pub role: Role,
    pub is_calculus: bool,
    pub initialiser: FunctionId,
    pub declared: Declarations<'a>,
    pub scope: Scope,
    pub captures: Captures,
    /// How many expressions, patterns and types enclose this point, in all the declarations that
    /// wait for each other.
    pub depth: usize,
    /// How many of those are loops.
    pub loops: usize,
    /// Those of the scopes that have ended.
    pub diagnostics: Vec<Diagnostic>,
}

impl Checker {
    pub fn new(options: Options) -> Self {
        let mut types = Types::new();
        types.fuel = options.type_fuel.unwrap_or(types.fuel);
        let interfaces = Interfaces {
            namespaces: PrimaryMap::new(),
            classes: SecondaryMap::new(),
            fields: SecondaryMap::new(),
            members: MemberIndex::default(),
            constraints: FxHashMap::default(),
            without_result_type: FxHashSet::default(),
            overloaded: FxHashSet::default(),
            placeholders: Placeholders::new(&mut types),
            is_library: options.is_library,
        };
        let program = Program {
            types,
            modules: PrimaryMap::new(),
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            locals: PrimaryMap::new(),
            classes: SecondaryMap::new(),
            field_locals: FxHashMap::default(),
            covers: Vec::new(),
            boundary: tree::Boundary::default(),
            prelude_functions: FxHashMap::default(),
            prelude_classes: FxHashMap::default(),
        };
        Self { program, interfaces }
    }

    /// Adds a module to the program. Its diagnostics come in the order of their positions.
    pub fn check_module(&mut self, input: ModuleInput<'_>) -> (ModuleId, Vec<Diagnostic>) {
        let module = self.program.modules.push(tree::Module {
            name: input.name,
            file: input.file,
            is_builtin: input.role == Role::Builtin,
            is_calculus: input.syntax.calculus.is_some(),
            imports: input.imports.iter().flatten().copied().collect(),
            initialiser: self.program.functions.next_key(),
        });
        self.interfaces.namespaces.push(Namespace::default());

        let mut checker = self.enter(module, input.role);
        checker.add_initialiser(Span { file: input.file, start: 0, end: 0 });
        checker.add_imports(&input.syntax.imports, input.imports);
        checker.check_items(&input.syntax.items);
        checker.settle_captures();
        let mut diagnostics = checker.into_diagnostics();

        if module == ModuleId::PRELUDE {
            self.publish_prelude();
        }
        self.run_passes(module, &mut diagnostics);
        // An expression that was checked twice may have said the same thing twice.
        diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        diagnostics.dedup();
        (module, diagnostics)
    }

    /// Resolves a type as if it stood at the top level of `module`.
    pub fn resolve_type(&mut self, module: ModuleId, ty: &ast::Type) -> (Ty, Vec<Diagnostic>) {
        let role =
            if self.program.modules[module].is_builtin { Role::Builtin } else { Role::Imported };
        let mut checker = self.enter(module, role);
        (checker.resolve_type(ty), checker.into_diagnostics())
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
        self.program.boundary.exports.retain(|_, _| self.interfaces.is_library);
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
        crate::passes::check_module(&mut self.program, module, diagnostics);
        crate::foreign::check_module(&mut self.program, &self.interfaces, module, diagnostics);
    }

    fn enter(&mut self, module: ModuleId, role: Role) -> ModuleChecker<'_> {
        let Program {
            types,
            modules,
            functions,
            globals,
            locals,
            classes,
            field_locals,
            covers,
            ..
        } = &mut self.program;
        ModuleChecker {
            captures: Captures::new(locals.next_key().index()),
            types,
            functions,
            globals,
            locals,
            classes,
            field_locals,
            covers,
            known: &mut self.interfaces,
            module,
            role,
            is_calculus: modules[module].is_calculus,
            initialiser: modules[module].initialiser,
            declared: Declarations::default(),
            scope: Scope::default(),
            depth: 0,
            loops: 0,
            diagnostics: Vec::new(),
        }
    }

    fn publish_prelude(&mut self) {
        for (name, entry) in self.interfaces.namespaces[ModuleId::PRELUDE].table(Space::Value) {
            match entry.symbol {
                Symbol::Function(function) => {
                    drop(self.program.prelude_functions.insert(name.clone(), function))
                }
                Symbol::Class(class) => {
                    drop(self.program.prelude_classes.insert(name.clone(), class))
                }
                _ => {}
            }
        }
    }
}

impl ModuleChecker<'_> {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.scope.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, code: DiagnosticCode, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    pub fn error_with_help(
        &mut self,
        code: DiagnosticCode,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.report(Diagnostic::error(code, span, message).with_help(help));
    }

    fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.diagnostics.append(&mut self.scope.diagnostics);
        self.diagnostics
    }
}
