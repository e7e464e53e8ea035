//! Functions that are chosen by the class of a value: methods and open functions.

use super::Generator;
use super::functions::{body_scope, head_code};
use super::patterns::Case;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;
use std::rc::Rc;
use std::slice::from_ref;

impl Generator {
    /// Adds a method to the root of a family, with all its overrides. They are written together, so
    /// that none can call another.
    pub(super) fn method(&mut self, scope: &Scope) -> Option<Rc<Class>> {
        let root = self.pick(&self.declarations.classes_where(|class| class.parents.is_empty()))?;
        let mut signature = self.method_signature(&root, scope);
        let is_abstract = !root.has_constructor() && self.chance(50);
        let children = self.declarations.children(&root.name);
        self.measuring(&mut signature, |g, signature| {
            let mut bodies = Vec::new();
            for class in g.declarations.descendants(&root.name) {
                let is_root = class.name == root.name;
                let is_child = children.iter().any(|child| child.name == class.name);
                let member = if is_root && is_abstract {
                    head_code(signature, g.parameters(&signature.params, &mut scope.clone()))
                } else if is_root || is_child && is_abstract || g.chance(40) {
                    g.method_body(&class, &root, signature, scope)?
                } else {
                    continue;
                };
                g.members.entry(class.name.clone()).or_default().push(member.clone());
                bodies.push(member);
            }
            Some(Code::join(bodies, ""))
        })?;
        self.declarations.methods.push((root.name.clone(), signature));
        Some(root)
    }

    fn method_signature(&mut self, owner: &Class, scope: &Scope) -> Signature {
        let count = self.one_of([0, 0, 1]);
        let mut generics = self.function_generics(count, scope);
        for param in &owner.generics.params {
            if param.variance == Variance::Covariant && self.wants(Feature::LowerBound, 40) {
                let above = TypeParam::unbounded(self.fresh("A"), param.ty());
                generics.params.push(TypeParam { lower: param.ty(), ..above });
            }
        }
        let mut inner = self.class_scope(owner, scope).with_generics(&generics);
        let mut params: Vec<Type> = generics.types();
        params.extend((0..self.rng.u32(..2)).map(|_| self.any_type(&inner)));
        let may_stand = |g: &Self, ty: &Type, position| {
            g.declarations.respects_variance(ty, position, &owner.generics)
        };
        params.retain(|ty| may_stand(self, ty, Variance::Contravariant));
        self.parameters(&params, &mut inner);
        let result = self.available_type(&inner);
        let result = if may_stand(self, &result, Variance::Covariant) { result } else { INT };
        Signature::new(self.fresh("m"), generics, params, result)
    }

    fn class_scope(&self, class: &Class, scope: &Scope) -> Scope {
        let mut inner = scope.with_generics(&class.generics);
        inner.declare(&"this".into(), &class.ty(), VariableKind::Val);
        class.fields.iter().for_each(|(name, ty)| inner.declare(name, ty, VariableKind::Val));
        inner
    }

    fn method_body(
        &mut self,
        class: &Class,
        root: &Class,
        signature: &Signature,
        scope: &Scope,
    ) -> Option<Code> {
        let inner = self.class_scope(class, scope).deeper();
        let args = self.declarations.arguments_as(&class.ty(), &root.name)?;
        let mut own = signature.substitute(&root.generics.binding(&args));
        // A narrower result may have another representation.
        if class.kind == ClassKind::Final && self.chance(40) {
            let narrower = self.below(&own.result, &inner.with_generics(&own.generics));
            if self.declarations.respects_variance(&narrower, Variance::Covariant, &class.generics)
            {
                own.result = narrower;
            }
        }
        self.definition(&own, &inner, Self::body_after_use)
    }

    /// It has a default, and cases for distinct classes, which cannot be ambiguous.
    pub(super) fn open_function(&mut self, scope: &mut Scope) -> Option<Code> {
        let owners = self.declarations.classes_where(|class| {
            class.kind != ClassKind::Trait && !self.declarations.children(&class.name).is_empty()
        });
        let owner = self.pick(&owners)?;
        let params = (0..self.rng.u32(..2)).map(|_| TypeParam::unbounded(self.fresh("A"), INT));
        let generics = Generics::of(params.collect());
        let mut inner = scope.with_generics(&generics);
        let params = vec![self.instance(&owner, &inner.at_depth(1))?, self.any_type(&inner)];
        let param_list = self.parameters(&params, &mut inner);
        let result = self.available_type(&inner);
        let mut signature = Signature::new(self.fresh("g"), generics, params, result);
        let cases = self.measuring(&mut signature, |g, it| g.open_cases(it, &owner, scope))?;
        let code = code!("open $\n$", head_code(&signature, code!("#$", param_list)), cases);
        scope.functions.push(Rc::new(signature));
        Some(code.showing(Feature::OpenFunction))
    }

    fn open_cases(&mut self, signature: &Signature, owner: &Class, scope: &Scope) -> Option<Code> {
        let scope = &body_scope(signature, scope).deeper();
        let [owner_type, second] = &signature.params[..] else { return None };
        let mut firsts = vec![(self.catch_all(owner_type, scope), false)];
        for class in self.declarations.descendants(&owner.name).iter().skip(1) {
            if self.chance(70) {
                let case = self.class_cases(class, from_ref(owner_type), scope, 0).pop()?;
                firsts.push((case, self.declarations.children(&class.name).is_empty()));
            }
        }
        let mut rows = Vec::new();
        for (Case { pattern, scope }, is_leaf) in firsts {
            let mut seconds = vec![self.catch_all(second, &scope)];
            // No other case names a descendant of a leaf, so its cases may also test the second.
            if let Type::Primitive(primitive) = second
                && is_leaf
                && *primitive != Primitive::Unit
            {
                seconds.push(Case::new(self.pick(primitive.literals())?, &scope));
            }
            for case in seconds {
                let body = self.body_after_use(&signature.result, &case.scope)?;
                let type_params = Type::arguments_text(&signature.generics.types());
                let patterns = code!("$, $", pattern.clone(), case.pattern);
                rows.push(code!("extend $$($) = $", &signature.name, type_params, patterns, body));
            }
        }
        self.rng.shuffle(&mut rows);
        Some(Code::lines(rows))
    }
}
