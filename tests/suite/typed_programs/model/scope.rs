//! What an expression may use and assume where it stands.

use super::{Fact, Generics, Name, Signature, Type};
use std::rc::Rc;

/// How often a loop or a recursion is taken to repeat.
const ROUNDS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum VariableKind {
    Val,
    Var,
    Global,
}

pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub kind: VariableKind,
}

#[derive(Clone, Default)]
pub struct Scope {
    /// Those that were declared or learned about last come last, and are used most.
    pub variables: Vec<Rc<Variable>>,
    pub functions: Vec<Rc<Signature>>,
    pub type_params: Vec<Name>,
    pub facts: Rc<Vec<Fact>>,
    /// The type that `return` takes, where one may stand.
    pub returns: Option<Rc<Type>>,
    /// How many more levels may use any production. Below 0, only values are built.
    pub depth: i32,
    /// How many loops surround the place.
    pub loops: u32,
    /// The code must be safe: it ends, throws nothing and has no effect.
    pub is_safe: bool,
}

impl Scope {
    pub fn at_depth(&self, depth: i32) -> Scope {
        Scope { depth, ..self.clone() }
    }

    pub fn deeper(&self) -> Scope {
        self.at_depth(self.depth - 1)
    }

    pub fn in_loop(&self) -> Scope {
        Scope { loops: self.loops + 1, ..self.clone() }
    }

    /// How often the code runs for one call of its function, roughly.
    pub fn repeats(&self) -> usize {
        ROUNDS.pow(self.loops)
    }

    pub fn safe(&self) -> Scope {
        Scope { is_safe: true, ..self.keeping(|variable| variable.kind == VariableKind::Val) }
    }

    pub fn keeping(&self, test: impl Fn(&Variable) -> bool) -> Scope {
        let mut scope = self.clone();
        scope.variables.retain(|variable| test(variable));
        scope
    }

    pub fn with_generics(&self, generics: &Generics) -> Scope {
        let mut scope = self.clone();
        scope.type_params.extend(generics.params.iter().map(|param| param.name.clone()));
        generics.facts().into_iter().for_each(|fact| scope.assume(fact));
        scope
    }

    pub fn declare(&mut self, name: &Name, ty: &Type, kind: VariableKind) {
        self.variables.push(Rc::new(Variable { name: name.clone(), ty: ty.clone(), kind }));
    }

    /// Also brings forward the variables that the fact gives new uses.
    pub fn assume(&mut self, fact: Fact) {
        if let Type::Param(name) = &fact.lower {
            self.variables.sort_by_key(|variable| variable.ty.mentions(name));
        }
        Rc::make_mut(&mut self.facts).push(fact);
    }
}
