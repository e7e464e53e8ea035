//! Types as terms: their text, substitution and one-way unification.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

/// Every name in a program is distinct, so a substitution captures none.
pub type Name = Rc<str>;
pub type Substitution = BTreeMap<Name, Type>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Int,
    Float,
    Char,
    Bool,
    String,
    Unit,
}

impl Primitive {
    /// The characters lie close together, so that a range between any two is short.
    pub fn literals(self) -> &'static [&'static str] {
        match self {
            Primitive::Int => &["0", "1", "2", "3", "7", "-1", "100", "4611686018427387904"],
            Primitive::Float => &["0.0", "1.5", "-2.25", "1e100", "3e-200"],
            Primitive::Char => &["'a'", "'b'", "'c'", "'e'"],
            Primitive::Bool => &["true", "false"],
            Primitive::String => &["\"\"", "\"a\"", "\"bc\"", "\"é\""],
            Primitive::Unit => &["()"],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Obj,
    Null,
    Nothing,
    Primitive(Primitive),
    Literal(Primitive, &'static str),
    /// A type parameter, or a type that a pattern names.
    Param(Name),
    Class(Name, Vec<Type>),
    Exact(Name, Vec<Type>),
    Union(Vec<Type>),
    Intersection(Vec<Type>),
    Tuple(Vec<Type>),
    Function(Vec<Type>, Box<Type>),
    /// A type parameter, its upper bound, and a function type.
    Polymorphic(Name, Box<Type>, Box<Type>),
    /// A match type's alias and its argument.
    Match(Name, Box<Type>),
}

pub const INT: Type = Type::Primitive(Primitive::Int);
pub const FLOAT: Type = Type::Primitive(Primitive::Float);
pub const CHAR: Type = Type::Primitive(Primitive::Char);
pub const BOOL: Type = Type::Primitive(Primitive::Bool);
pub const STRING: Type = Type::Primitive(Primitive::String);
pub const UNIT: Type = Type::Primitive(Primitive::Unit);

impl Type {
    pub fn list(item: Type) -> Type {
        Type::Class("List".into(), vec![item])
    }

    pub fn function(params: Vec<Type>, result: Type) -> Type {
        Type::Function(params, Box::new(result))
    }

    pub fn nullable(self) -> Type {
        Type::union([self, Type::Null])
    }

    pub fn union(types: impl IntoIterator<Item = Type>) -> Type {
        let mut parts = Vec::new();
        for ty in types {
            for part in ty.alternatives() {
                if *part != Type::Nothing && !parts.contains(part) {
                    parts.push(part.clone());
                }
            }
        }
        if parts.len() > 1 { Type::Union(parts) } else { parts.pop().unwrap_or(Type::Nothing) }
    }

    /// The parts of a union, or else the type alone.
    pub fn alternatives(&self) -> &[Type] {
        match self {
            Type::Union(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The one argument, if this is an instance of the class.
    pub fn argument_of(&self, class: &str) -> Option<&Type> {
        match self {
            Type::Class(name, args) if **name == *class => args.first(),
            _ => None,
        }
    }

    /// Whether all its values are of one small size.
    pub fn is_scalar(&self) -> bool {
        [INT, FLOAT, CHAR, BOOL].contains(self)
    }

    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Class(_, parts)
            | Type::Exact(_, parts)
            | Type::Union(parts)
            | Type::Intersection(parts)
            | Type::Tuple(parts) => parts.iter().collect(),
            Type::Function(params, result) => params.iter().chain([&**result]).collect(),
            Type::Polymorphic(_, bound, function) => vec![bound, function],
            Type::Match(_, argument) => vec![argument],
            _ => Vec::new(),
        }
    }

    pub fn map_parts(&self, mut change: impl FnMut(&Type) -> Type) -> Type {
        let mut all = |types: &[Type]| types.iter().map(&mut change).collect::<Vec<_>>();
        match self {
            Type::Class(name, args) => Type::Class(name.clone(), all(args)),
            Type::Exact(name, args) => Type::Exact(name.clone(), all(args)),
            Type::Union(parts) => Type::union(all(parts)),
            Type::Intersection(parts) => Type::Intersection(all(parts)),
            Type::Tuple(parts) => Type::Tuple(all(parts)),
            Type::Function(params, result) => Type::function(all(params), change(result)),
            Type::Polymorphic(name, bound, function) => {
                Type::Polymorphic(name.clone(), change(bound).into(), change(function).into())
            }
            Type::Match(name, argument) => Type::Match(name.clone(), change(argument).into()),
            _ => self.clone(),
        }
    }

    /// The type and its parts at any depth.
    pub fn subterms(&self) -> Vec<&Type> {
        let mut found = vec![self];
        let mut next = 0;
        while let Some(&ty) = found.get(next) {
            found.extend(ty.parts());
            next += 1;
        }
        found
    }

    pub fn mentions(&self, param: &Name) -> bool {
        matches!(self, Type::Param(name) if name == param)
            || self.parts().iter().any(|part| part.mentions(param))
    }

    pub fn is_ground(&self) -> bool {
        !matches!(self, Type::Param(_)) && self.parts().iter().all(|part| part.is_ground())
    }

    pub fn substitute(&self, substitution: &Substitution) -> Type {
        match self {
            Type::Param(name) => substitution.get(name).unwrap_or(self).clone(),
            _ => self.map_parts(|part| part.substitute(substitution)),
        }
    }

    pub fn replace(&self, param: &Name, argument: &Type) -> Type {
        self.substitute(&Substitution::from([(param.clone(), argument.clone())]))
    }

    /// Guesses what its parameters must be for it to look like `target`.
    pub fn unify(&self, target: &Type, guesses: &mut Substitution) {
        if let Type::Param(name) = self {
            guesses.entry(name.clone()).or_insert_with(|| target.clone());
        } else if std::mem::discriminant(self) == std::mem::discriminant(target) {
            for (part, target) in self.parts().into_iter().zip(target.parts()) {
                part.unify(target, guesses);
            }
        }
    }

    /// `[A, B]`, or nothing if there are none.
    pub fn arguments_text(args: &[Type]) -> String {
        if args.is_empty() { String::new() } else { format!("[{}]", listed(args, ", ")) }
    }
}

fn listed(types: &[Type], separator: &str) -> String {
    types.iter().map(Type::to_string).collect::<Vec<_>>().join(separator)
}

/// Every operator has its brackets, so that the text can stand anywhere.
impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Type::Obj | Type::Null | Type::Nothing => write!(f, "{self:?}"),
            Type::Primitive(primitive) => write!(f, "{primitive:?}"),
            Type::Literal(_, text) => f.write_str(text),
            Type::Param(name) => f.write_str(name),
            Type::Class(name, args) => write!(f, "{name}{}", Type::arguments_text(args)),
            Type::Exact(name, args) => write!(f, "exact {name}{}", Type::arguments_text(args)),
            Type::Union(parts) => match &parts[..] {
                [part @ (Type::Primitive(_) | Type::Class(..) | Type::Param(_)), Type::Null] => {
                    write!(f, "{part}?")
                }
                _ => write!(f, "({})", listed(parts, " | ")),
            },
            Type::Intersection(parts) => write!(f, "({})", listed(parts, " & ")),
            Type::Tuple(parts) => write!(f, "({})", listed(parts, ", ")),
            Type::Function(params, result) => write!(f, "(({}) => {result})", listed(params, ", ")),
            Type::Polymorphic(name, bound, function) => {
                write!(f, "([{name} <: {bound}] => {function})")
            }
            Type::Match(name, argument) => write!(f, "{name}[{argument}]"),
        }
    }
}
