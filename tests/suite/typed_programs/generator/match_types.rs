//! Match types, each with the function that computes its values.

use super::Generator;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::model::*;
use std::rc::Rc;

impl Generator {
    pub(super) fn match_type(&mut self, scope: &mut Scope) -> Option<Code> {
        let alias = self.match_type_cases(scope);
        self.declarations.match_types.push(alias.clone());
        let param = TypeParam::unbounded(alias.param.clone(), self.atom());
        let result = Type::Match(alias.name.clone(), param.ty().into());
        let params = vec![param.ty()];
        let mut signature =
            Signature::new(self.fresh("g"), Generics::of(vec![param]), params, result);
        let function = self.measuring(&mut signature, |g, signature| {
            g.definition(signature, scope, |g, _, inner| {
                g.dependent_match(&alias, signature, inner)
            })
        })?;
        scope.functions.push(Rc::new(signature));

        let bound =
            if alias.bound == Type::Obj { Code::EMPTY } else { code!(" <: $", &alias.bound) };
        let cases =
            alias.cases.iter().map(|(pattern, result)| code!("case $ => $\n", pattern, result));
        let head = code!("type $[$]$", &alias.name, &alias.param, bound);
        let declaration = code!("$ = $ match {\n$}", head, &alias.param, Code::join(cases, ""));
        Some(code!("$\n$", declaration, function.optional()))
    }

    fn match_type_cases(&mut self, scope: &Scope) -> MatchType {
        let name = self.fresh("M");
        let param = self.fresh("X");
        let mut cases: Vec<(Type, Type)> = Vec::new();
        for _ in 0..self.rng.u32(1..=3) {
            let pattern = self.atom();
            if cases.iter().all(|(earlier, _)| *earlier != pattern) {
                cases.push((pattern, self.available_type(scope)));
            }
        }
        let is_bounded = self.chance(35);
        if !is_bounded && self.chance(60) {
            let binder = Type::Param(self.fresh("t"));
            let result = match self.chance(50) {
                true => Type::Match(name.clone(), binder.clone().into()),
                false => self.type_around(&binder, scope),
            };
            cases.insert(self.rng.usize(..=cases.len()), (Type::list(binder), result));
        }
        let last =
            if is_bounded || self.chance(40) { self.atom() } else { Type::Param(param.clone()) };
        cases.push((Type::Obj, last));
        let results = cases.iter().map(|(_, result)| result.clone());
        let bound = if is_bounded { Type::union(results) } else { Type::Obj };
        MatchType { name, param, bound, cases }
    }

    /// A match with the alias's patterns, each branch of which has the type of its case.
    fn dependent_match(
        &mut self,
        alias: &MatchType,
        signature: &Signature,
        scope: &Scope,
    ) -> Option<Code> {
        let scrutinee = scope.variables.last()?.name.clone();
        let mut arms = Vec::new();
        for (pattern, result) in &alias.cases {
            let mut inner = scope.deeper();
            let name = self.bind(pattern, &mut inner);
            let body = match (pattern.argument_of("List"), result) {
                (Some(item), Type::Match(..)) => {
                    code!("$[$]($.head())", &signature.name, item, &name)
                }
                (Some(item), _) => {
                    let head = code!("val $ = $.head()", &self.bind(item, &mut inner), &name);
                    Code::block(vec![head], self.body(result, &inner)?)
                }
                _ => self.body_after_use(result, &inner.deeper())?,
            };
            arms.push(code!("case $: $ => $\n", &name, pattern, body));
        }
        Some(code!("$ match {\n$}", &scrutinee, Code::join(arms, "")))
    }
}
