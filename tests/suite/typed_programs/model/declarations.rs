//! What the model knows of a program's classes, functions, extractors and match types.

use super::{Name, Substitution, Type};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variance {
    Invariant,
    Covariant,
    Contravariant,
}

impl Variance {
    /// The variance of a position that has `inner` within one that has this.
    pub fn then(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Invariant, _) | (_, Variance::Invariant) => Variance::Invariant,
            _ if self == inner => Variance::Covariant,
            _ => Variance::Contravariant,
        }
    }
}

/// `lower <: upper`.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub lower: Type,
    pub upper: Type,
}

impl Fact {
    pub fn new(lower: &Type, upper: &Type) -> Self {
        Fact { lower: lower.clone(), upper: upper.clone() }
    }

    pub fn reversed(&self) -> Self {
        Fact::new(&self.upper, &self.lower)
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        Fact {
            lower: self.lower.substitute(substitution),
            upper: self.upper.substitute(substitution),
        }
    }
}

#[derive(Clone, Debug)]
pub struct TypeParam {
    pub name: Name,
    pub variance: Variance,
    pub lower: Type,
    pub upper: Type,
    /// The witnesses of a list of parameters together meet its bounds and its `where` clause.
    pub witness: Type,
}

impl TypeParam {
    pub fn unbounded(name: Name, witness: Type) -> Self {
        let variance = Variance::Invariant;
        TypeParam { name, variance, lower: Type::Nothing, upper: Type::Obj, witness }
    }

    pub fn ty(&self) -> Type {
        Type::Param(self.name.clone())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Generics {
    pub params: Vec<TypeParam>,
    /// The `where` clause. An equality is a fact and its reverse.
    pub constraints: Vec<Fact>,
}

impl Generics {
    pub fn of(params: Vec<TypeParam>) -> Self {
        Generics { params, constraints: Vec::new() }
    }

    pub fn types(&self) -> Vec<Type> {
        self.params.iter().map(TypeParam::ty).collect()
    }

    pub fn binding(&self, args: &[Type]) -> Substitution {
        self.params.iter().map(|param| param.name.clone()).zip(args.iter().cloned()).collect()
    }

    /// What a user must show, and the body may assume.
    pub fn facts(&self) -> Vec<Fact> {
        let bounds = self.params.iter().flat_map(|param| {
            [Fact::new(&param.lower, &param.ty()), Fact::new(&param.ty(), &param.upper)]
        });
        let says_something = |fact: &Fact| fact.lower != Type::Nothing && fact.upper != Type::Obj;
        bounds.filter(says_something).chain(self.constraints.iter().cloned()).collect()
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        let params = self.params.iter().map(|param| TypeParam {
            lower: param.lower.substitute(substitution),
            upper: param.upper.substitute(substitution),
            witness: param.witness.substitute(substitution),
            ..param.clone()
        });
        let constraints = self.constraints.iter().map(|fact| fact.substitute(substitution));
        Generics { params: params.collect(), constraints: constraints.collect() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClassKind {
    Trait,
    Abstract,
    Concrete,
    Final,
    /// `List`, `Array` and `Ref`, which have productions of their own.
    Prelude,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Name,
    pub kind: ClassKind,
    pub is_sealed: bool,
    pub generics: Generics,
    pub parents: Vec<Type>,
    /// The constructor's parameters, the inherited ones first.
    pub fields: Vec<(Name, Type)>,
    pub inherited_fields: usize,
}

impl Class {
    pub fn new(name: Name, kind: ClassKind, generics: Generics) -> Self {
        Class {
            name,
            kind,
            is_sealed: false,
            generics,
            parents: Vec::new(),
            fields: Vec::new(),
            inherited_fields: 0,
        }
    }

    /// The type of `this`.
    pub fn ty(&self) -> Type {
        Type::Class(self.name.clone(), self.generics.types())
    }

    pub fn has_constructor(&self) -> bool {
        matches!(self.kind, ClassKind::Concrete | ClassKind::Final)
    }

    pub fn fields_at(&self, args: &[Type]) -> Vec<(Name, Type)> {
        let binding = self.generics.binding(args);
        self.fields.iter().map(|(name, ty)| (name.clone(), ty.substitute(&binding))).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Name,
    pub generics: Generics,
    pub params: Vec<Type>,
    pub result: Type,
    /// The first parameter is the depth of a recursion, so its argument must be small.
    pub counts_down: bool,
    pub is_safe: bool,
    pub calls_closure: bool,
    /// How many expressions one call evaluates, roughly.
    pub cost: usize,
}

impl Signature {
    pub fn new(name: Name, generics: Generics, params: Vec<Type>, result: Type) -> Self {
        Signature {
            name,
            generics,
            params,
            result,
            counts_down: false,
            is_safe: false,
            calls_closure: false,
            cost: 1,
        }
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        Signature {
            generics: self.generics.substitute(substitution),
            params: self.params.iter().map(|param| param.substitute(substitution)).collect(),
            result: self.result.substitute(substitution),
            ..self.clone()
        }
    }
}

#[derive(Clone, Debug)]
pub struct Extractor {
    pub signature: Signature,
    /// The types of the sub-patterns.
    pub parts: Vec<Type>,
    /// It accepts every value of its parameter's type.
    pub is_total: bool,
}

#[derive(Clone, Debug)]
pub struct MatchType {
    pub name: Name,
    pub param: Name,
    pub bound: Type,
    /// Patterns and results. The only pattern with a binder is `List[t]`.
    pub cases: Vec<(Type, Type)>,
}

#[derive(Clone, Default)]
pub struct Declarations {
    /// Each after its parents.
    pub classes: Vec<Rc<Class>>,
    /// Each with the class that first declares it.
    pub methods: Vec<(Name, Signature)>,
    pub extractors: Vec<Rc<Extractor>>,
    pub covers: Vec<(Type, Vec<Rc<Extractor>>)>,
    pub match_types: Vec<MatchType>,
}

impl Declarations {
    pub fn of_prelude() -> Self {
        let class = |name: &str, variance| {
            let param = TypeParam { variance, ..TypeParam::unbounded("Item".into(), Type::Obj) };
            Rc::new(Class::new(name.into(), ClassKind::Prelude, Generics::of(vec![param])))
        };
        let classes = vec![
            class("List", Variance::Covariant),
            class("Array", Variance::Invariant),
            class("Ref", Variance::Invariant),
        ];
        Declarations { classes, ..Default::default() }
    }

    pub fn class(&self, name: &str) -> Rc<Class> {
        self.classes.iter().find(|class| *class.name == *name).expect("it is declared").clone()
    }

    /// The program's own classes that pass a test.
    pub fn classes_where(&self, test: impl Fn(&Class) -> bool) -> Vec<Rc<Class>> {
        let own = self.classes.iter().filter(|class| class.kind != ClassKind::Prelude);
        own.filter(|class| test(class)).cloned().collect()
    }

    pub fn children(&self, parent: &Name) -> Vec<Rc<Class>> {
        let is_parent = |ty: &Type| matches!(ty, Type::Class(name, _) if name == parent);
        self.classes_where(|class| class.parents.iter().any(is_parent))
    }

    /// The class itself comes first.
    pub fn descendants(&self, ancestor: &Name) -> Vec<Rc<Class>> {
        self.classes_where(|class| self.arguments_as(&class.ty(), ancestor).is_some())
    }

    /// The type arguments with which a class type inherits `ancestor`.
    pub fn arguments_as(&self, ty: &Type, ancestor: &Name) -> Option<Vec<Type>> {
        let (Type::Class(name, args) | Type::Exact(name, args)) = ty else { return None };
        if name == ancestor {
            return Some(args.clone());
        }
        self.parents(name, args).iter().find_map(|parent| self.arguments_as(parent, ancestor))
    }

    pub fn parents(&self, name: &Name, args: &[Type]) -> Vec<Type> {
        let class = self.class(name);
        let binding = class.generics.binding(args);
        class.parents.iter().map(|parent| parent.substitute(&binding)).collect()
    }

    pub fn match_type(&self, name: &Name) -> &MatchType {
        self.match_types.iter().find(|alias| alias.name == *name).expect("it is declared")
    }

    /// Whether `ty` may stand at a position of this variance in a class with these parameters.
    pub fn respects_variance(&self, ty: &Type, position: Variance, owner: &Generics) -> bool {
        let fits = |part: &Type, inner| self.respects_variance(part, position.then(inner), owner);
        match ty {
            Type::Param(name) => owner.params.iter().all(|param| {
                param.name != *name || [Variance::Invariant, position].contains(&param.variance)
            }),
            Type::Class(name, args) | Type::Exact(name, args) => {
                let class = self.class(name);
                args.iter().zip(&class.generics.params).all(|(arg, it)| fits(arg, it.variance))
            }
            Type::Function(params, result) => {
                params.iter().all(|param| fits(param, Variance::Contravariant))
                    && fits(result, Variance::Covariant)
            }
            Type::Match(..) | Type::Polymorphic(..) => {
                ty.parts().into_iter().all(|part| fits(part, Variance::Invariant))
            }
            _ => ty.parts().into_iter().all(|part| fits(part, Variance::Covariant)),
        }
    }
}
