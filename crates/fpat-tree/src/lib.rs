//! The typed tree: a program with every name resolved and every expression typed.
//!
//! Lambdas, local `def`s and open-function cases are [`Function`]s of their own, so each body is
//! first-order. Nothing here speaks of tags, layout or boxing.

mod boundary;
pub mod c_names;
mod expr;
mod intrinsic;
mod pattern;
mod references;
mod structure;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use fpat_diagnostics::{FileId, Span};
use fpat_types::{ClassId, Context, FieldId, ModuleId, Name, ParamId, Ty, Types};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use boundary::{Boundary, Crossing, Foreign, HandleType};
pub use expr::{Case, Destructuring, Expr, ExprKind, Iteration, Match, MatchKind, Stmt};
pub use intrinsic::{Comparison, Intrinsic};
pub use pattern::{Extractor, Pattern, PatternKind, ResultShape, TypeTest};
pub use references::{Reference, References, Referent};
pub use structure::Hook;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

/// A variable. Ids are unique in the whole program, so a captured variable has one id in every
/// function that sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

#[derive(Debug)]
pub struct Program {
    pub types: Types,
    /// In the order of initialisation; the entry file is the last.
    pub modules: PrimaryMap<ModuleId, Module>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub locals: PrimaryMap<LocalId, Local>,
    pub classes: SecondaryMap<ClassId, ClassBody>,
    /// The variable by which parent arguments and body `val`s name a field. Only fields that they
    /// name need one.
    pub field_locals: FxHashMap<FieldId, LocalId>,
    pub covers: Vec<Cover>,
    /// For each guard that starts with safe conjuncts, by its span: how many of them there are, up
    /// to the last that is an `is`.
    pub safe_guards: FxHashMap<Span, usize>,
    /// The class that is thrown for a `return` out of a `for` over a `foreach`, if the program has
    /// such a `return`. Only the handlers that [stop](Self::stops_loop_exit) it may be tried on it.
    pub loop_exit: Option<ClassId>,
    pub boundary: Boundary,
    /// The prelude's top-level functions by name, private ones included.
    pub prelude_functions: FxHashMap<Name, FunctionId>,
    /// The prelude's classes by name, private ones included.
    pub prelude_classes: FxHashMap<Name, ClassId>,
}

#[derive(Debug)]
pub struct Module {
    /// The dotted path by which it was first imported, or the entry file's stem.
    pub name: Name,
    pub file: FileId,
    /// The prelude, or one of `std.*`.
    pub is_builtin: bool,
    pub is_calculus: bool,
    pub imports: Vec<ModuleId>,
    /// Takes nothing; sets the module's globals and runs its statements, in order. In the entry
    /// file it also prints the last expression, or calls `main`. It is the first of the module's
    /// functions, which are numbered in a row.
    pub initialiser: FunctionId,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub module: ModuleId,
    /// The name in the declaration, or the whole of a lambda.
    pub span: Span,
    pub kind: FunctionKind,
    pub is_private: bool,
    pub safety: Safety,
    pub is_exported: bool,
    pub doc: Option<String>,
    pub type_params: Vec<ParamId>,
    /// A method's first is `this`.
    pub params: Vec<LocalId>,
    pub result: Ty,
    /// The variables of enclosing functions that it needs, for itself or for the local functions
    /// that it names. All are in scope and set wherever it is called or made a value.
    pub captures: Vec<LocalId>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    TopLevel,
    Method(ClassId),
    /// A `def` in a block.
    Local,
    Lambda,
    Initialiser,
    /// The body of an `extend`. Its parameters are the variables that the case's patterns bind.
    OpenCase,
    /// The default of a top-level function's or a constructor's parameter. It takes the earlier
    /// parameters. That of a method is a method itself, and that of a local function is local.
    Default,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Safety {
    Unmarked,
    Safe,
    Trusted,
}

#[derive(Debug)]
pub enum Body {
    Expr(Expr),
    Abstract,
    /// The operation, applied to the parameters.
    Intrinsic(Intrinsic),
    /// The C function of the same name.
    Extern,
    Open(OpenFunction),
}

#[derive(Debug)]
pub struct OpenFunction {
    /// The index of the owner parameter.
    pub owner: usize,
    /// From every module checked so far, as they were declared.
    pub cases: Vec<OpenCase>,
    /// What its `where` clause assumes.
    pub context: Context,
}

#[derive(Debug)]
pub struct OpenCase {
    pub span: Span,
    /// One for each parameter.
    pub patterns: Vec<Pattern>,
    pub body: FunctionId,
}

#[derive(Debug)]
pub struct Global {
    pub name: Name,
    pub module: ModuleId,
    pub span: Span,
    pub is_private: bool,
    pub ty: Ty,
    /// Its value, if that is a literal, an earlier global that is a constant, or constructors and
    /// lists of those. The initialiser still sets it, and reading it before then still throws.
    pub constant: Option<Expr>,
}

#[derive(Debug)]
pub struct Local {
    pub name: Name,
    pub span: Span,
    pub ty: Ty,
    pub is_mutable: bool,
    /// Some function lists it in `captures`.
    pub is_captured: bool,
}

/// What a class holds beyond its entry in [`Types`].
#[derive(Clone, Debug, Default)]
pub struct ClassBody {
    pub span: Span,
    /// Its own methods, and those for which it takes a trait's body rather than its parent's.
    pub methods: IndexMap<Name, FunctionId, FxBuildHasher>,
    /// The `args` of `extends P(args)`: one for each parameter of the parent's constructor.
    pub parent_arguments: Vec<Expr>,
    /// The indices of `parent_arguments` in the order of their evaluation; empty for left to right.
    pub parent_argument_order: Vec<usize>,
    /// One for each computed field.
    pub computed_values: Vec<Expr>,
}

/// `cover T by e1, e2`.
#[derive(Debug)]
pub struct Cover {
    pub module: ModuleId,
    pub span: Span,
    pub is_trusted: bool,
    pub type_params: Vec<ParamId>,
    pub ty: Ty,
    /// Extractor patterns on `ty`, whose sub-patterns are wildcards.
    pub extractors: Vec<Pattern>,
}

impl ClassBody {
    /// The expressions that the class's constructor runs itself.
    pub fn initialisers(&self) -> impl Iterator<Item = &Expr> {
        self.parent_arguments.iter().chain(&self.computed_values)
    }
}

impl Program {
    pub fn functions_of(&self, module: ModuleId) -> impl Iterator<Item = (FunctionId, &Function)> {
        let ids =
            (self.modules[module].initialiser.index()..self.functions.len()).map(FunctionId::new);
        ids.map(|id| (id, &self.functions[id]))
            .take_while(move |(_, function)| function.module == module)
    }

    pub fn classes_of(&self, module: ModuleId) -> impl Iterator<Item = ClassId> {
        self.types.classes.iter().filter(move |(_, class)| class.module == module).map(|(id, _)| id)
    }

    /// The module's outermost expressions: the bodies of its functions, and its classes'
    /// initialisers.
    pub fn code_of(&self, module: ModuleId) -> impl Iterator<Item = &Expr> {
        let bodies = self.functions_of(module).filter_map(|(_, function)| match &function.body {
            Body::Expr(body) => Some(body),
            _ => None,
        });
        bodies.chain(self.classes_of(module).flat_map(|class| self.classes[class].initialisers()))
    }

    /// The module, and all that it imports directly or not.
    pub fn visible_from(&self, module: ModuleId) -> FxHashSet<ModuleId> {
        let mut visible = FxHashSet::default();
        let mut pending = vec![module, ModuleId::PRELUDE];
        while let Some(module) = pending.pop() {
            if visible.insert(module) {
                pending.extend(&self.modules[module].imports);
            }
        }
        visible
    }

    /// Whether these are the handlers that the checker has put around a `for`, as no source can.
    pub fn stops_loop_exit(&self, handlers: &[Case]) -> bool {
        let named = handlers.first().and_then(|first| first.pattern.named_class());
        named.is_some() && named == self.loop_exit
    }

    /// The types of the function's parameters.
    pub fn param_types(&self, function: FunctionId) -> Vec<Ty> {
        self.functions[function].params.iter().map(|&param| self.locals[param].ty).collect()
    }

    /// The method that an object of the concrete class runs for `name`.
    pub fn method(&self, class: ClassId, name: &str) -> Option<FunctionId> {
        self.types.lineage(class).find_map(|class| self.classes[class].methods.get(name).copied())
    }

    /// How a constructor fills the fields that it does not take, in the order of evaluation: parent
    /// arguments from the class upwards, then computed fields from the root down. Earlier fields
    /// are in scope by `field_locals`.
    pub fn field_initialisers(&self, class: ClassId) -> Vec<(FieldId, &Expr)> {
        let lineage: Vec<_> = self.types.lineage(class).collect();
        let mut steps = Vec::new();
        for pair in lineage.windows(2) {
            let ClassBody { parent_arguments, parent_argument_order, .. } = &self.classes[pair[0]];
            if parent_arguments.is_empty() {
                continue;
            }
            let fields = self.types.constructor_fields(pair[1]);
            if parent_argument_order.is_empty() {
                steps.extend(fields.into_iter().zip(parent_arguments));
            } else {
                steps.extend(
                    parent_argument_order.iter().map(|&at| (fields[at], &parent_arguments[at])),
                );
            }
        }
        for &class in lineage.iter().rev() {
            let fields = self.types.classes[class].computed_fields.iter().copied();
            steps.extend(fields.zip(&self.classes[class].computed_values));
        }
        steps
    }
}
