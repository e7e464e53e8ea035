//! Extractors and covers: their declarations, and their use as patterns.

use super::Generator;
use super::patterns::Case;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;
use std::rc::Rc;

impl Generator {
    pub(super) fn extractor(&mut self, scope: &mut Scope) -> Option<Code> {
        let is_false = self.misses(NearMiss::FalseClaim, 100);
        let mut extractor = self.extractor_signature(is_false, &scope.safe());
        let safe = scope.safe();
        let code = self.measuring(&mut extractor.signature, |g, signature| {
            if is_false {
                let body = |g: &mut Self, result: &Type, inner: &Scope| {
                    g.expression(result, inner).filter(|_| g.chance(15)).or(g.failure(scope))
                };
                let definition = g.definition(signature, &safe, body)?;
                return Some(code!("@trusted $", definition).missing(NearMiss::FalseClaim));
            }
            if g.misses(NearMiss::UnsafeExtractor, 100) {
                let definition = g.definition(signature, &safe, Self::body_with_effect)?;
                return Some(code!("@safe $", definition));
            }
            let definition = g.definition(signature, &safe, Self::function_body)?;
            Some(match g.wants(Feature::Trusted, 35) {
                true => code!("@trusted $", definition).showing(Feature::Trusted),
                false => code!(g.one_of(["@safe $", "@safe $", "$"]), definition),
            })
        })?;
        scope.functions.push(Rc::new(extractor.signature.clone()));
        self.declarations.extractors.push(Rc::new(extractor));
        Some(code)
    }

    /// Unless the extractor `may_throw`, its result is one that it can make.
    fn extractor_signature(&mut self, may_throw: bool, scope: &Scope) -> Extractor {
        let mut generics = Generics::default();
        let param = if may_throw || self.wants(Feature::TypeParameter, 25) {
            let param = TypeParam::unbounded(self.fresh("A"), self.atom());
            generics.params.push(param.clone());
            self.one_of([param.ty(), param.ty(), Type::list(param.ty())])
        } else {
            self.available_type(scope)
        };
        let mut inner = scope.with_generics(&generics);
        self.bind(&param, &mut inner);
        let evidence = self.pick_recent(&self.evidence_roots()).filter(|_| may_throw);
        let payload = match evidence {
            Some(root) => Type::Class(root.name.clone(), generics.types()),
            None if self.chance(25) => BOOL,
            None if self.chance(30) => Type::Tuple(vec![self.available_type(&inner), self.atom()]),
            None => self.available_type(&inner),
        };
        let (payload, parts) = match self.sub_patterns(&payload) {
            Some(parts) => (payload, parts),
            None => (INT, vec![INT]),
        };
        // A type parameter may hold `null`, which rejects.
        let is_total = payload != BOOL
            && !matches!(payload, Type::Param(_))
            && self.chance(if may_throw { 75 } else { 40 });
        let result = if is_total || payload == BOOL { payload } else { payload.nullable() };
        let signature = Signature::new(self.fresh("e"), generics, vec![param], result);
        Extractor { signature: Signature { is_safe: true, ..signature }, parts, is_total }
    }

    /// The types of the sub-patterns for a result, if the model knows the rule for it.
    fn sub_patterns(&self, payload: &Type) -> Option<Vec<Type>> {
        match payload {
            Type::Primitive(Primitive::Bool) => Some(Vec::new()),
            Type::Primitive(_) | Type::Param(_) => Some(vec![payload.clone()]),
            Type::Tuple(parts) => Some(parts.clone()),
            Type::Class(name, args) => {
                let class = self.declarations.class(name);
                let own = class.fields_at(args).split_off(class.inherited_fields);
                let own: Vec<Type> = own.into_iter().map(|(_, ty)| ty).collect();
                Some(if own.is_empty() { vec![payload.clone()] } else { own })
            }
            _ => None,
        }
    }

    /// One extractor for each case of a split, and the statement that they cover the type.
    pub(super) fn cover(&mut self, scope: &Scope) -> Option<(Type, Code)> {
        let scope = &scope.safe().at_depth(0);
        let ty = self.available_type(scope);
        let mut cases = self.split_by_form(&ty, scope, 1);
        if cases.len() < 2 {
            return None;
        }
        let is_incomplete = self.misses(NearMiss::MissingCase, 100);
        if is_incomplete {
            cases.remove(self.rng.usize(..cases.len()));
        }
        let mut lines = Vec::new();
        let mut extractors = Vec::new();
        for Case { pattern, scope } in cases {
            let name = self.fresh("e");
            let payload = self.one_of([INT, FLOAT, CHAR, STRING]);
            let value = self.simple_value(&payload, &scope)?;
            let result = payload.clone().nullable();
            let body = code!("x match { case $ => $; case _ => null }", pattern, value);
            lines.push(code!("@safe def $(x: $): $ = $", &name, &ty, &result, body));
            let signature = Signature::new(name, Generics::default(), vec![ty.clone()], result);
            extractors.push(Rc::new(Extractor {
                signature,
                parts: vec![payload],
                is_total: false,
            }));
        }
        let cover = code!(
            "cover $ by $",
            &ty,
            Code::join(extractors.iter().map(|it| &it.signature.name), ", ")
        );
        lines.push(match is_incomplete {
            true => cover.missing(NearMiss::MissingCase),
            false if self.wants(Feature::Trusted, 20) => code!("@trusted $", cover),
            false => cover,
        });
        self.declarations.covers.push((ty.clone(), extractors));
        Some((ty, Code::join(lines, "\n")))
    }

    /// Cases that cover `ty`, if a cover or an extractor fits it.
    pub(super) fn split_by_extractors(
        &mut self,
        ty: &Type,
        scope: &Scope,
        levels: u32,
    ) -> Option<Vec<Case>> {
        let cover = self.declarations.covers.iter().find(|(covered, _)| covered == ty).cloned();
        if let Some((_, extractors)) = cover {
            let cases = extractors.iter().flat_map(|extractor| {
                self.extractor_cases(extractor, &Substitution::new(), scope, levels)
            });
            return Some(cases.map(|case| case.map(|it| it.showing(Feature::Cover))).collect());
        }
        let fitting = self.declarations.extractors.iter().filter_map(|extractor| {
            let Signature { params, generics, .. } = &extractor.signature;
            let mut binding = Substitution::new();
            params[0].unify(ty, &mut binding);
            let fits = match generics.params.is_empty() {
                true => self.is_subtype(ty, &params[0], scope),
                false => !binding.is_empty() && params[0].substitute(&binding) == *ty,
            };
            fits.then(|| (extractor.clone(), binding))
        });
        let (extractor, binding) = self.pick(&fitting.collect::<Vec<_>>())?;
        let mut cases = self.extractor_cases(&extractor, &binding, scope, levels.max(1));
        if !extractor.is_total {
            cases.push(self.catch_all(ty, scope));
        }
        Some(cases)
    }

    fn extractor_cases(
        &mut self,
        extractor: &Extractor,
        binding: &Substitution,
        scope: &Scope,
        levels: u32,
    ) -> Vec<Case> {
        self.cost += extractor.signature.cost * scope.repeats();
        let mut parts: Vec<Type> =
            extractor.parts.iter().map(|ty| ty.substitute(binding)).collect();
        let is_whole = extractor.is_total && self.chance(25);
        if is_whole {
            parts = vec![extractor.signature.result.substitute(binding)];
        }
        let template = if is_whole { "$(this = $)" } else { "$($)" };
        // A generic extractor fits its own result, so its sub-patterns must not go on for ever.
        let extractors = std::mem::take(&mut self.declarations.extractors);
        let cases = self.split_parts(&parts, ", ", scope, levels);
        self.declarations.extractors = extractors;
        let call =
            |parts| code!(template, &extractor.signature.name, parts).showing(Feature::Extractor);
        cases.into_iter().map(|case| case.map(call)).collect()
    }
}
