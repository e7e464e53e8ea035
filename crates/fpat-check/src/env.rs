//! The program so far, as the checking of one module sees it.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_diagnostics::{Diagnostic, Span};
use fpat_syntax::ast;
use fpat_tree::{
    Body, Function, FunctionId, FunctionKind, Local, LocalId, Module, Program, References, Safety,
};
use fpat_types::{ClassId, FieldId, ModuleId, Name, ParamId, Ty, Types, Variance};
use rustc_hash::FxHashMap;

use crate::checker::Role;
use crate::decl::{Declared, Interfaces, Space, Symbol};
use crate::diagnostics::Diagnostics;
use crate::infer::{Hole, Placeholders};
use crate::recorder::Recorder;
use crate::resolve::PendingTypes;
use crate::signature::SignatureFacts;
use crate::warnings::Outline;

/// What the checker keeps from one module to the next, beside the typed tree.
pub struct Tables {
    pub interfaces: Interfaces,
    pub signatures: SignatureFacts,
    placeholders: Placeholders,
    type_param_spans: SecondaryMap<ParamId, Span>,
    /// What each name refers to, if that has been asked for.
    pub references: Option<References>,
    pub is_library: bool,
}

impl Tables {
    pub fn new(types: &mut Types, is_library: bool) -> Self {
        Self {
            interfaces: Interfaces::default(),
            signatures: SignatureFacts::default(),
            placeholders: Placeholders::new(types),
            type_param_spans: SecondaryMap::new(),
            references: None,
            is_library,
        }
    }
}

pub struct Env<'p> {
    // What any code may add to: a body too makes types, functions and variables.
    pub types: &'p mut Types,
    pub functions: &'p mut PrimaryMap<FunctionId, Function>,
    pub locals: &'p mut PrimaryMap<LocalId, Local>,
    pub signatures: &'p mut SignatureFacts,
    pub placeholders: &'p mut Placeholders,
    pub hole: Hole,
    pub loop_exit: &'p mut Option<ClassId>,
    field_locals: &'p mut FxHashMap<FieldId, LocalId>,
    type_param_spans: &'p mut SecondaryMap<ParamId, Span>,

    /// The names, classes and globals, which only `decl` can change.
    pub declared: Declared<'p>,
    pub pending_types: PendingTypes<'p>,

    // The module being checked.
    pub module: ModuleId,
    pub role: Role,
    pub is_calculus: bool,
    pub is_library: bool,
    pub initialiser: FunctionId,
    modules: &'p PrimaryMap<ModuleId, Module>,

    /// How many expressions, patterns and types enclose this point, in all the declarations that
    /// wait for each other.
    pub depth: usize,

    // What the finished declarations and bodies have found.
    pub outline: Outline,
    diagnostics: Vec<Diagnostic>,
    references: Option<&'p mut References>,
}

impl<'p> Env<'p> {
    pub fn new(
        program: &'p mut Program,
        tables: &'p mut Tables,
        module: ModuleId,
        role: Role,
    ) -> Self {
        let Program { modules, globals, classes, covers, .. } = program;
        Self {
            types: &mut program.types,
            functions: &mut program.functions,
            locals: &mut program.locals,
            signatures: &mut tables.signatures,
            hole: tables.placeholders.hole,
            placeholders: &mut tables.placeholders,
            loop_exit: &mut program.loop_exit,
            field_locals: &mut program.field_locals,
            type_param_spans: &mut tables.type_param_spans,
            declared: Declared::new(globals, classes, covers, &mut tables.interfaces),
            pending_types: PendingTypes::default(),
            module,
            role,
            is_calculus: modules[module].is_calculus,
            is_library: tables.is_library,
            initialiser: modules[module].initialiser,
            modules,
            depth: 0,
            outline: Outline::default(),
            diagnostics: Vec::new(),
            references: tables.references.as_mut(),
        }
    }

    pub fn new_recorder(&self) -> Recorder {
        Recorder::new(self.references.is_some())
    }

    /// Keeps what a declaration or a body has found. No rollback reaches it from here on.
    pub fn commit(&mut self, diagnostics: Diagnostics, recorder: Recorder) {
        self.diagnostics.extend(diagnostics.into_vec());
        let first = self.outline.references.len();
        recorder.add_to(&mut self.outline.references);
        if let Some(references) = &mut self.references {
            references.extend(self.outline.references[first..].iter().copied());
        }
    }

    /// Notes that a call of `overridden` may run `method`.
    pub fn record_override(&mut self, method: FunctionId, overridden: FunctionId) {
        if let Some(references) = &mut self.references {
            references.add_override(method, overridden);
        }
    }

    pub fn committed_diagnostics(&self) -> usize {
        self.diagnostics.len()
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    /// A new function that takes nothing and has no body yet.
    pub fn add_function(&mut self, name: Name, span: Span, kind: FunctionKind) -> FunctionId {
        self.functions.push(Function {
            name,
            module: self.module,
            span,
            kind,
            is_private: false,
            safety: Safety::Unmarked,
            is_exported: false,
            doc: None,
            type_params: Vec::new(),
            params: Vec::new(),
            result: Ty::UNIT,
            captures: Vec::new(),
            body: Body::Abstract,
        })
    }

    /// A new immutable variable.
    pub fn add_local(&mut self, name: Name, ty: Ty, span: Span) -> LocalId {
        self.locals.push(Local { name, span, ty, is_mutable: false, is_captured: false })
    }

    /// The variable that holds a field while its object is being built.
    pub fn field_local(&mut self, field: FieldId) -> LocalId {
        if let Some(&local) = self.field_locals.get(&field) {
            return local;
        }
        let entry = &self.types.fields[field];
        let span = self.declared.field_facts(field).span;
        let local = self.add_local(entry.name.clone(), entry.ty, span);
        self.field_locals.insert(field, local);
        local
    }

    pub fn is_field_local(&self, local: LocalId) -> bool {
        self.field_locals.values().any(|&other| other == local)
    }

    /// A new type parameter that the source names.
    pub fn add_type_param(&mut self, name: &ast::Name, variance: Variance) -> ParamId {
        let param = self.types.add_param(name.text.clone(), variance);
        self.set_type_param_span(param, name.span);
        param
    }

    pub fn set_type_param_span(&mut self, param: ParamId, span: Span) {
        if self.references.is_some() {
            self.type_param_spans[param] = span;
        }
    }

    /// Where a type parameter is declared. That is known only while references are recorded.
    pub fn type_param_span(&self, param: ParamId) -> Span {
        self.type_param_spans[param]
    }

    /// A name on which the language's own constructs rely, whatever hides it.
    pub fn prelude_symbol(&self, name: &str) -> Symbol {
        let entry = self.declared.namespace(ModuleId::PRELUDE).table(Space::Value).get(name);
        entry.map_or(Symbol::Error, |entry| entry.symbol)
    }

    pub fn prelude_class(&self, name: &str) -> ClassId {
        match self.prelude_symbol(name) {
            Symbol::Class(class) => class,
            _ => panic!("the prelude declares the class `{name}`"),
        }
    }

    pub fn module_name(&self, module: ModuleId) -> &str {
        &self.modules[module].name
    }

    /// Whether it is the prelude, or one of `std.*`.
    pub fn is_builtin(&self, module: ModuleId) -> bool {
        self.modules[module].is_builtin
    }

    pub fn is_list(&mut self, ty: Ty) -> bool {
        self.types.ancestor_arguments(ty, self.prelude_class("List")).is_some()
    }

    /// Whether the name of a class is a value of it.
    pub fn is_lone_object(&self, class: ClassId) -> bool {
        class > ClassId::REF
            && self.types.classes[class].is_concrete()
            && self.types.constructor_fields(class).is_empty()
    }

    /// Whether an error in a declaration may have cost `ty` some of its ancestors.
    pub fn is_incomplete(&mut self, ty: Ty) -> bool {
        let erased = self.types.erasure(ty);
        self.types.has_error(ty)
            || erased.iter().any(|erased| self.declared.class_facts(erased.class).is_incomplete)
    }

    /// Assumes the `where` clause of a function.
    pub fn assume_constraints(&mut self, function: FunctionId) {
        for constraint in self.signatures.constraints_of(function) {
            constraint.assume(self.types);
        }
    }
}
