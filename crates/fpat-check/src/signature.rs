//! The one form in which functions, methods, constructors and function values are called.

use fpat_diagnostics::Span;
use fpat_tree::{FunctionId, FunctionKind};
use fpat_types::{ClassId, Literal, Name, ParamId, Substitution, Ty, TyKind, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::Constraint;
use crate::env::Env;

/// What the declarations of functions say, and the typed tree does not keep.
#[derive(Default)]
pub struct SignatureFacts {
    /// The `where` clauses of the functions that have one.
    pub constraints: FxHashMap<FunctionId, Vec<Constraint>>,
    /// The functions that give `Unit` for want of a written result type, which a message may point
    /// out.
    pub without_result_type: FxHashSet<FunctionId>,
    /// For each function that has any, the index of each parameter with a default, and the function
    /// that gives it.
    pub defaults: FxHashMap<FunctionId, Vec<(usize, FunctionId)>>,
    /// The defaults that are a literal, which a call may hold in place of calling them.
    pub literal_defaults: FxHashMap<FunctionId, Literal>,
}

impl SignatureFacts {
    pub fn defaults_of(&self, function: FunctionId) -> &[(usize, FunctionId)] {
        self.defaults.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn constraints_of(&self, function: FunctionId) -> &[Constraint] {
        self.constraints.get(&function).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone)]
pub struct Signature {
    /// What is called, and where it is declared. A function value has none.
    pub origin: Option<(Name, Span)>,
    pub type_params: Vec<ParamId>,
    /// The arguments for the type parameters of a method's class. The other types here are not yet
    /// under it.
    pub outer: Substitution,
    /// Without a method's receiver.
    pub params: Vec<Parameter>,
    pub result: Ty,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Name,
    pub ty: Ty,
    pub span: Option<Span>,
}

impl Signature {
    pub fn of_function(env: &Env, id: FunctionId, outer: Substitution) -> Self {
        let function = &env.functions[id];
        let receivers = usize::from(matches!(function.kind, FunctionKind::Method(_)));
        let params = function.params.iter().skip(receivers).map(|&param| {
            let local = &env.locals[param];
            Parameter { name: local.name.clone(), ty: local.ty, span: Some(local.span) }
        });
        Self {
            origin: Some((function.name.clone(), function.span)),
            type_params: function.type_params.clone(),
            outer,
            params: params.collect(),
            result: function.result,
            constraints: env.signatures.constraints_of(id).to_vec(),
        }
    }

    pub fn of_constructor(env: &mut Env, class: ClassId) -> Self {
        let type_params = env.types.classes[class].params.clone();
        let arguments = env.types.param_types(&type_params);
        let own = env.types.class_type(class, &arguments);
        let params = env.types.constructor_fields(class).into_iter().map(|field| Parameter {
            name: env.types.fields[field].name.clone(),
            ty: env.types.field_type(field, own),
            span: Some(env.declared.field_facts(field).span),
        });
        Self {
            params: params.collect(),
            origin: Some((env.types.classes[class].name.clone(), env.declared.class(class).span)),
            type_params,
            outer: Substitution::default(),
            result: env.types.exact(class, &arguments),
            constraints: Vec::new(),
        }
    }

    /// The signature of a value of type `ty`, if that is a function.
    pub fn of_value(types: &mut Types, ty: Ty) -> Option<Self> {
        let mut bound = types.reduce(ty);
        if !matches!(types.kind(bound), TyKind::Poly(..)) {
            bound = types.upper_bound(bound);
        }
        let (type_params, function) = match types.kind(bound) {
            TyKind::Poly(params, function) => (params.to_vec(), *function),
            _ => (Vec::new(), ty),
        };
        let (params, result) = types.as_function(function)?;
        let unnamed = |ty| Parameter { name: Name::default(), ty, span: None };
        Some(Self {
            origin: None,
            type_params,
            outer: Substitution::default(),
            params: params.into_iter().map(unnamed).collect(),
            result,
            constraints: Vec::new(),
        })
    }

    /// Whether this is the signature of what is declared at `span`.
    pub fn is_declared_at(&self, span: Span) -> bool {
        self.origin.as_ref().is_some_and(|(_, own)| *own == span)
    }

    /// The whole substitution for one use, with these type arguments.
    pub fn with_arguments(&self, arguments: &[Ty]) -> Substitution {
        let mut substitution = self.outer.clone();
        for (&param, &ty) in self.type_params.iter().zip(arguments) {
            substitution.insert(param, ty);
        }
        substitution
    }

    /// How a message names the callee.
    pub fn title(&self) -> String {
        self.origin.as_ref().map_or("this function".to_owned(), |(name, _)| format!("`{name}`"))
    }

    /// As in `area(scale: Int): Float`.
    pub fn show(&self, types: &mut Types) -> String {
        let mut show = |ty| {
            let ty = types.substitute(ty, &self.outer);
            let is_exact = matches!(types.kind(ty), TyKind::Exact(..));
            let ty = if is_exact { types.widen(ty) } else { ty };
            types.show(ty)
        };
        let params = self.params.iter().map(|param| format!("{}: {}", param.name, show(param.ty)));
        let params = params.collect::<Vec<_>>().join(", ");
        let result = show(self.result);
        let generics: Vec<_> =
            self.type_params.iter().map(|&param| types.params[param].name.as_str()).collect();
        let generics =
            if generics.is_empty() { String::new() } else { format!("[{}]", generics.join(", ")) };
        let name = self.origin.as_ref().map_or("", |(name, _)| name);
        format!("{name}{generics}({params}): {result}")
    }
}
