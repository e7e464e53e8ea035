//! The one form in which functions, methods, constructors and function values are called.

use fpat_diagnostics::Span;
use fpat_tree::{FunctionId, FunctionKind};
use fpat_types::{ClassId, Name, ParamId, Substitution, Ty, TyKind};

use crate::checker::ModuleChecker;
use crate::constraints::Constraint;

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

pub struct Parameter {
    pub name: Name,
    pub ty: Ty,
    pub span: Option<Span>,
}

impl Signature {
    /// How a message names the callee.
    pub fn title(&self) -> String {
        self.origin.as_ref().map_or("this function".to_owned(), |(name, _)| format!("`{name}`"))
    }

    /// The whole substitution for one use, with these type arguments.
    pub fn with_arguments(&self, arguments: &[Ty]) -> Substitution {
        let mut substitution = self.outer.clone();
        self.type_params
            .iter()
            .zip(arguments)
            .for_each(|(&param, &ty)| substitution.insert(param, ty));
        substitution
    }
}

impl ModuleChecker<'_> {
    pub fn function_signature(&self, id: FunctionId, outer: Substitution) -> Signature {
        let function = &self.functions[id];
        let params = function
            .params
            .iter()
            .skip(usize::from(matches!(function.kind, FunctionKind::Method(_))));
        let params = params.map(|&param| &self.locals[param]);
        Signature {
            origin: Some((function.name.clone(), function.span)),
            type_params: function.type_params.clone(),
            outer,
            params: params
                .map(|it| Parameter { name: it.name.clone(), ty: it.ty, span: Some(it.span) })
                .collect(),
            result: function.result,
            constraints: self.known.constraints.get(&id).cloned().unwrap_or_default(),
        }
    }

    pub fn constructor_signature(&mut self, class: ClassId) -> Signature {
        let type_params = self.types.classes[class].params.clone();
        let arguments = self.types.param_types(&type_params);
        let own = self.types.class_type(class, &arguments);
        let params = self.types.constructor_fields(class).into_iter().map(|field| Parameter {
            name: self.types.fields[field].name.clone(),
            ty: self.types.field_type(field, own),
            span: Some(self.known.fields[field].span),
        });
        Signature {
            params: params.collect(),
            origin: Some((self.types.classes[class].name.clone(), self.classes[class].span)),
            type_params,
            outer: Substitution::default(),
            result: self.types.exact(class, &arguments),
            constraints: Vec::new(),
        }
    }

    /// The signature of a value of type `ty`, if that is a function.
    pub fn value_signature(&mut self, ty: Ty) -> Option<Signature> {
        let mut bound = self.types.reduce(ty);
        if !matches!(self.types.kind(bound), TyKind::Poly(..)) {
            bound = self.types.upper_bound(bound);
        }
        let (type_params, function) = match self.types.kind(bound) {
            TyKind::Poly(params, function) => (params.to_vec(), *function),
            _ => (Vec::new(), ty),
        };
        let (params, result) = self.types.as_function(function)?;
        let params = params
            .into_iter()
            .map(|ty| Parameter { name: Name::default(), ty, span: None })
            .collect();
        Some(Signature {
            origin: None,
            type_params,
            outer: Substitution::default(),
            params,
            result,
            constraints: Vec::new(),
        })
    }

    /// As in `area(scale: Int): Float`.
    pub fn show_signature(&mut self, signature: &Signature) -> String {
        let mut show = |ty| {
            let ty = self.types.substitute(ty, &signature.outer);
            if matches!(self.types.kind(ty), TyKind::Exact(..)) {
                self.show_widened(ty)
            } else {
                self.types.show(ty)
            }
        };
        let params =
            signature.params.iter().map(|param| format!("{}: {}", param.name, show(param.ty)));
        let (params, result) = (params.collect::<Vec<_>>().join(", "), show(signature.result));
        let generics: Vec<_> = signature
            .type_params
            .iter()
            .map(|&param| self.types.params[param].name.as_str())
            .collect();
        let generics =
            if generics.is_empty() { String::new() } else { format!("[{}]", generics.join(", ")) };
        let name = signature.origin.as_ref().map_or("", |(name, _)| name);
        format!("{name}{generics}({params}): {result}")
    }
}
