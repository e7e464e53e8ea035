//! Families of classes and traits.

use super::Generator;
use super::generics::type_params_code;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;
use std::rc::Rc;

impl Generator {
    /// A plain class with fields to read.
    pub(super) fn record(&mut self) {
        let mut class = Class::new(self.fresh("C"), ClassKind::Concrete, Generics::default());
        for _ in 0..self.rng.u32(1..=2) {
            class.fields.push((self.fresh("f"), self.atom()));
        }
        self.add_class(class);
    }

    /// A class with two type parameters, of which a field holds one.
    pub(super) fn generic_record(&mut self) -> Rc<Class> {
        let mut params: Vec<TypeParam> =
            (0..2).map(|_| TypeParam::unbounded(self.fresh("T"), INT)).collect();
        for param in &mut params {
            if self.wants(Feature::Variance, 15) {
                param.variance = Variance::Covariant;
            }
        }
        let field = (self.fresh("f"), params[self.rng.usize(..2)].ty());
        let mut class = Class::new(self.fresh("C"), ClassKind::Concrete, Generics::of(params));
        class.fields.push(field);
        self.add_class(class)
    }

    /// A sealed class or trait without children, which has no values.
    pub(super) fn empty_class(&mut self) {
        let kind = self.one_of([ClassKind::Abstract, ClassKind::Abstract, ClassKind::Trait]);
        let class = Class::new(self.fresh("C"), kind, Generics::default());
        self.add_class(Class { is_sealed: true, ..class });
    }

    /// A type whose operations go wrong on the values of most others.
    pub(super) fn bound_with_members(&mut self) -> Type {
        let record = self.declarations.classes_where(Class::has_constructor).remove(0);
        if self.chance(55) { record.ty() } else { self.atom() }
    }

    /// A root with up to two levels of descendants, or with none.
    pub(super) fn family(&mut self) {
        let kind = match self.wants(Feature::Trait, 35) {
            true => ClassKind::Trait,
            false => self.one_of([ClassKind::Abstract, ClassKind::Concrete]),
        };
        let params = (0..self.one_of([0, 0, 1, 1, 2])).map(|_| self.class_param()).collect();
        let mut root = Class::new(self.fresh("C"), kind, Generics::of(params));
        root.is_sealed = self.wants(Feature::Sealed, 60);
        self.add_fields(&mut root, None);
        let root = self.add_class(root);
        for index in 0..self.one_of([0, 1, 1, 2, 2, 3]) {
            // The first child holds none of its family, so that values can be built.
            let child = self.child(&root, index > 0);
            if child.kind != ClassKind::Final && (!child.has_constructor() || self.chance(20)) {
                self.child(&child, false);
            }
        }
    }

    /// A family whose values prove something of its type argument: a child has a bound that the
    /// root lacks.
    pub(super) fn evidence_family(&mut self) {
        let variance = if self.chance(85) { Variance::Contravariant } else { Variance::Covariant };
        let param = TypeParam { variance, ..TypeParam::unbounded(self.fresh("T"), self.atom()) };
        let kind = self.one_of([ClassKind::Trait, ClassKind::Abstract]);
        let mut root = Class::new(self.fresh("C"), kind, Generics::of(vec![param]));
        root.is_sealed = self.chance(85);
        let root = self.add_class(root);
        for _ in 0..self.one_of([1, 1, 1, 1, 2]) {
            let bound = self.bound_with_members();
            let param =
                TypeParam { upper: bound.clone(), ..TypeParam::unbounded(self.fresh("T"), bound) };
            let parent = Type::Class(root.name.clone(), vec![param.ty()]);
            let mut child =
                Class::new(self.fresh("C"), ClassKind::Final, Generics::of(vec![param]));
            let earlier = parent.clone().nullable();
            child.parents.push(parent);
            if self.chance(60) {
                self.add_fields(&mut child, Some(earlier));
            }
            self.add_class(child);
        }
    }

    /// The roots of the families whose children have bounds of their own.
    pub(super) fn evidence_roots(&self) -> Vec<Rc<Class>> {
        let has_bound = |class: &Class| !class.generics.facts().is_empty();
        self.declarations.classes_where(|root| {
            root.generics.params.len() == 1
                && !has_bound(root)
                && self.declarations.children(&root.name).iter().any(|child| has_bound(child))
        })
    }

    fn add_class(&mut self, class: Class) -> Rc<Class> {
        let class = Rc::new(class);
        self.declarations.classes.push(class.clone());
        class
    }

    fn class_param(&mut self) -> TypeParam {
        let mut param = TypeParam::unbounded(self.fresh("T"), self.atom());
        if self.wants(Feature::Variance, 55) {
            param.variance =
                self.one_of([Variance::Covariant, Variance::Covariant, Variance::Contravariant]);
        }
        if self.wants(Feature::UpperBound, 15) {
            param.upper = self.above(&param.witness, &Scope::default());
        }
        param
    }

    fn child(&mut self, parent: &Class, may_recurse: bool) -> Rc<Class> {
        let kind = match self.rng.u32(..10) {
            0 if parent.kind == ClassKind::Trait => ClassKind::Trait,
            1 => ClassKind::Abstract,
            2..6 => ClassKind::Concrete,
            _ => ClassKind::Final,
        };
        let mut child = Class::new(self.fresh("C"), kind, Generics::default());
        child.is_sealed = kind != ClassKind::Final && self.wants(Feature::Sealed, 30);
        let args: Vec<Type> = (parent.generics.params.iter())
            .map(|param| self.argument_for_parent(param, &mut child.generics))
            .collect();
        if self.wants(Feature::TypeParameter, 10) {
            // No pattern can tell this one from the type of the parent.
            child.generics.params.push(self.class_param());
        }
        child.fields = parent.fields_at(&args);
        child.inherited_fields = child.fields.len();
        let parent_type = Type::Class(parent.name.clone(), args);
        child.parents.push(parent_type.clone());
        let traits = self.declarations.classes_where(|class| {
            class.kind == ClassKind::Trait
                && class.generics.params.is_empty()
                && class.parents.is_empty()
                && self.declarations.arguments_as(&parent_type, &class.name).is_none()
        });
        if self.wants(Feature::Trait, 30) {
            child.parents.extend(self.pick(&traits).map(|mixin| mixin.ty()));
        }
        self.add_fields(&mut child, may_recurse.then_some(parent_type));
        self.add_class(child)
    }

    /// A fixed type, or a new parameter of the child that is like the parent's or narrower.
    fn argument_for_parent(&mut self, inherited: &TypeParam, child: &mut Generics) -> Type {
        let top = Scope::default();
        if self.chance(25) {
            return self.below(&inherited.upper, &top);
        }
        let mut param = TypeParam { name: self.fresh("T"), ..inherited.clone() };
        if self.chance(30) {
            param.variance = Variance::Invariant;
        }
        if self.wants(Feature::UpperBound, 20) {
            param.upper = self.below(&inherited.upper, &top);
            param.witness = param.upper.clone();
        }
        child.params.push(param.clone());
        param.ty()
    }

    fn add_fields(&mut self, class: &mut Class, recursive: Option<Type>) {
        if class.kind == ClassKind::Trait {
            return;
        }
        let scope = Scope::default().with_generics(&class.generics);
        for _ in 0..self.one_of([0, 1, 1, 2]) {
            let ty = match (&recursive, self.pick(&class.generics.params)) {
                (Some(ty), _) if self.chance(40) => ty.clone(),
                (_, Some(param)) if param.variance == Variance::Contravariant => {
                    Type::function(vec![param.ty()], self.atom())
                }
                (_, Some(param)) if self.chance(60) => self.type_around(&param.ty(), &scope),
                _ if self.chance(50) => self.atom(),
                _ => self.any_type(&scope),
            };
            if self.declarations.respects_variance(&ty, Variance::Covariant, &class.generics) {
                class.fields.push((self.fresh("f"), ty));
            }
        }
    }

    /// The declaration, with the methods that the class has by now.
    pub(super) fn class_code(&mut self, class: &Class) -> Code {
        let keywords = match class.kind {
            ClassKind::Trait => code!("trait").showing(Feature::Trait),
            ClassKind::Abstract => code!("abstract class"),
            ClassKind::Final => code!("final class"),
            ClassKind::Concrete | ClassKind::Prelude => code!("class"),
        };
        let mut head = code!("$ $$", keywords, &class.name, type_params_code(&class.generics));
        if class.is_sealed {
            head = code!("sealed $", head).showing(Feature::Sealed);
        }
        if class.kind != ClassKind::Trait {
            let fields = class.fields[class.inherited_fields..].iter();
            let fields = fields.map(|(name, ty)| code!("$: $", name, ty));
            head = code!("$($)", head, Code::join(fields, ", "));
        }
        if !class.parents.is_empty() {
            head = code!("$ extends $", head, Code::join(&class.parents, " with "));
        }
        let mut members = self.members.remove(&class.name).unwrap_or_default();
        if let Some(param) =
            class.generics.params.iter().find(|it| it.variance != Variance::Invariant)
            && self.misses(NearMiss::WrongVariance, 60)
        {
            members.push(self.method_against_variance(param));
        }
        if !members.is_empty() {
            head = code!("$$", head, code!(" {\n$}", Code::lines(members)).optional());
        }
        head.showing(Feature::Class)
    }
}
