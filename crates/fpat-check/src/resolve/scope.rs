//! The names that are in scope at one point of a declaration. Nothing here reports.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{FunctionId, LocalId};
use fpat_types::{ClassId, Context, ModuleId, Name, ParamId, Ty, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use super::precedence::Precedence;
use crate::checker::Role;
use crate::decl::{Entry, Space, Symbol};
use crate::env::Env;
use crate::members;

#[derive(Default)]
pub struct Scope {
    pub enclosing: Enclosing,
    /// The names that an `is` has bound so far, in scope or not, for a message to explain.
    pub bound_by_is: FxHashSet<Name>,
    /// The scrutinee's or the expected type, which decides between cases of one name.
    pub deciding_type: Option<Ty>,
    values: FxHashMap<Name, Binding>,
    /// What each binding hid, to restore when its block ends.
    hidden: Vec<(Name, Option<Binding>)>,
    types: Vec<(Name, TypeBinding)>,
}

/// The declaration that a scope belongs to, as far as that decides what a name means.
#[derive(Clone, Copy, Debug, Default)]
pub enum Enclosing {
    #[default]
    TopLevel,
    Method {
        class: ClassId,
        this: LocalId,
    },
    /// A computed field, which sees the inherited fields and this many computed ones; or, with
    /// `None`, a parent's arguments, which see only the class's own parameters.
    Constructor {
        class: ClassId,
        computed: Option<usize>,
    },
    /// The top-level `val` or statement of this index.
    Step(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Local(LocalId),
    Function(FunctionId),
    /// A value that the checker has set aside, under a name that no source can spell.
    StandIn(LocalId),
    /// Its declaration could not be parsed.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct TypeBinding {
    pub ty: Ty,
    /// The name in its declaration, unless that could not be parsed.
    pub declaration: Option<Span>,
}

/// What was in scope, and what was assumed, where a block began.
pub struct BlockStart {
    values: usize,
    types: usize,
    context: Context,
}

/// Why a bare name stands for nothing.
pub enum Miss {
    Unknown,
    Private(Entry),
    /// The indices of two imports that supply it.
    Clash([usize; 2]),
}

impl Enclosing {
    /// The class whose members are in scope.
    pub fn class(self) -> Option<ClassId> {
        match self {
            Self::Method { class, .. } | Self::Constructor { class, .. } => Some(class),
            Self::TopLevel | Self::Step(_) => None,
        }
    }
}

impl Scope {
    pub fn new(enclosing: Enclosing) -> Self {
        Self { enclosing, ..Self::default() }
    }

    pub fn open_block(&self, types: &Types) -> BlockStart {
        BlockStart { values: self.hidden.len(), types: self.types.len(), context: types.context() }
    }

    /// Forgets the names that have been bound, and what has been assumed, since `start`.
    pub fn close_block(&mut self, types: &mut Types, start: BlockStart) {
        for (name, hidden) in self.hidden.drain(start.values..).rev() {
            match hidden {
                Some(binding) => self.values.insert(name, binding),
                None => self.values.remove(&name),
            };
        }
        self.types.truncate(start.types);
        types.set_context(start.context);
    }

    pub fn bind_value(&mut self, name: &Name, binding: Binding) {
        if name != "_" {
            self.hidden.push((name.clone(), self.values.insert(name.clone(), binding)));
        }
    }

    pub fn bind_type(&mut self, name: &ast::Name, ty: Ty) {
        self.types.push((name.text.clone(), TypeBinding { ty, declaration: Some(name.span) }));
    }

    /// Lets the name of `param` stand for `ty`.
    pub fn bind_param_as(&mut self, env: &Env, param: ParamId, ty: Ty) {
        let name = env.types.params[param].name.clone();
        self.types.push((name, TypeBinding { ty, declaration: Some(env.type_param_span(param)) }));
    }

    /// Lets a name whose declaration could not be parsed stand for any type and any value.
    pub fn bind_unparsed(&mut self, name: &Name) {
        self.bind_value(name, Binding::Error);
        self.types.push((name.clone(), TypeBinding { ty: Ty::ERROR, declaration: None }));
    }

    pub fn enter_type_params(&mut self, env: &mut Env, params: &[ParamId]) {
        for &param in params {
            let ty = env.types.param(param);
            self.bind_param_as(env, param, ty);
        }
    }

    pub fn enter_class_params(&mut self, env: &mut Env, class: ClassId) {
        let params = env.types.classes[class].params.clone();
        self.enter_type_params(env, &params);
    }

    pub fn find_value(&self, name: &str) -> Option<Binding> {
        self.values.get(name).copied()
    }

    pub fn find_type(&self, name: &str) -> Option<TypeBinding> {
        self.types.iter().rev().find(|(candidate, _)| candidate == name).map(|(_, it)| *it)
    }

    /// The local names of one space.
    pub fn names(&self, space: Space) -> Vec<&Name> {
        match space {
            Space::Type => self.types.iter().map(|(name, _)| name).collect(),
            Space::Value => self.values.keys().collect(),
        }
    }

    /// What `name` stands for at the top level. Own names hide imported ones, which hide the
    /// prelude's, but see [`Precedence`].
    pub fn find_symbol(&self, env: &Env, space: Space, name: &str) -> Result<Symbol, Miss> {
        let own = env.declared.namespace(env.module);
        if let Some(entry) = own.table(space).get(name)
            && self.is_in_reach(entry.symbol)
        {
            return Ok(entry.symbol);
        }
        let mut offers = Vec::new();
        let mut private = None;
        let mut may_be_lost = false;
        for (index, import) in own.imports().iter().enumerate() {
            if !import.takes_bare(name) {
                continue;
            }
            let namespace = import.module.map(|module| env.declared.namespace(module));
            // A name in braces that the module does not offer has been reported at the import.
            if import.lists_names() && !namespace.is_some_and(|names| names.offers(name)) {
                return Ok(Symbol::Error);
            }
            may_be_lost |= namespace.is_none();
            let entry = namespace.and_then(|names| names.table(space).get(name));
            let Some((module, entry)) = import.module.zip(entry) else { continue };
            // The library's modules share their private names.
            if entry.is_private && env.role != Role::Builtin {
                private = Some(*entry);
            } else {
                let precedence = Precedence::of_import(env, import, module, name);
                offers.push((precedence, index, entry.symbol));
            }
        }
        let predefined = predefined(env, space, name);
        if let Some(strongest) = offers.iter().map(|(precedence, ..)| *precedence).max()
            && (predefined.is_none() || strongest > Precedence::of_prelude(name))
        {
            offers.retain(|(precedence, ..)| *precedence == strongest);
            let (_, first, symbol) = offers[0];
            return match offers.iter().find(|(.., other)| *other != symbol) {
                Some(&(_, second, _)) => Err(Miss::Clash([first, second])),
                None => Ok(symbol),
            };
        }
        match predefined {
            Some(symbol) => Ok(symbol),
            None if may_be_lost => Ok(Symbol::Error),
            None => Err(private.map_or(Miss::Unknown, Miss::Private)),
        }
    }

    /// A top-level `var` is visible only to later statements.
    fn is_in_reach(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Variable(declared) => {
                matches!(self.enclosing, Enclosing::Step(step) if step > declared)
            }
            _ => true,
        }
    }

    /// Whether `name` stands for a `var`.
    pub fn is_variable(&self, env: &Env, name: &str) -> bool {
        match self.find_value(name) {
            Some(Binding::Local(local)) => env.locals[local].is_mutable,
            Some(_) => false,
            None => matches!(self.find_symbol(env, Space::Value, name), Ok(Symbol::Variable(_))),
        }
    }

    /// Whether a variable or a field hides any top-level meaning of `name`.
    pub fn is_locally_bound(&self, env: &Env, name: &str) -> bool {
        let has_field = |class| members::find_field_of(env, class, name).is_some();
        self.enclosing.class().is_some_and(has_field)
            || matches!(self.find_value(name), Some(Binding::Local(_) | Binding::Error))
    }
}

/// What a name stands for that the module neither declares nor imports.
fn predefined(env: &Env, space: Space, name: &str) -> Option<Symbol> {
    match env.declared.namespace(ModuleId::PRELUDE).table(space).get(name) {
        Some(entry) if !entry.is_private || env.role == Role::Builtin => Some(entry.symbol),
        _ if env.is_calculus && space == Space::Type && name == "Exc" => {
            Some(Symbol::Type(Ty::NULL))
        }
        _ => None,
    }
}
