//! Builders of lists, and the loops and folds that walk them.

use super::values::{lambda_code, lambda_scope};
use super::{Generator, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;
use std::slice::from_ref;

impl Generator {
    /// A list and the type of its items. It is a variable where there is one.
    pub(super) fn some_list(&mut self, scope: &Scope) -> Option<(Code, Type)> {
        let is_list = |view: &Type| view.argument_of("List").is_some();
        let variable = self.variable(scope, |g, it| {
            let views = g.relations(scope).views(&it.ty);
            !views.is_empty() && views.iter().all(is_list)
        });
        let list = match variable {
            Some(term) if self.chance(85) => self.view(term, scope),
            _ => {
                let item = self.available_type(scope);
                self.term(&Type::list(item), &scope.deeper())?
            }
        };
        Some((list.code, list.ty.argument_of("List")?.clone()))
    }

    /// Another list, made from this one.
    pub(super) fn list_from(&mut self, list: Code, item: &Type, scope: &Scope) -> Option<Term> {
        let ty = Type::list(item.clone());
        let inner = &scope.deeper();
        let code = match self.rng.u32(..8) {
            0 | 1 => code!("$.take($)", list, self.rng.u32(1..5).to_string()),
            2 => code!(self.one_of(["$.reverse()", "$.drop(1)"]), list),
            3 => code!("$.append[$]($)", list, item, self.expression(&ty, inner)?),
            _ if scope.is_safe => return None,
            4 => code!("$.filter($)", list, self.lambda(from_ref(item), &BOOL, inner)?),
            5 => {
                let result = self.available_type(scope);
                return Some(Term::new(self.map(list, item, &result, inner)?, &Type::list(result)));
            }
            _ => self.map(list, item, item, inner)?,
        };
        Some(Term::new(code.showing(Feature::List), &ty))
    }

    fn map(&mut self, list: Code, item: &Type, result: &Type, scope: &Scope) -> Option<Code> {
        Some(code!("$.map[$]($)", list, result, self.lambda(from_ref(item), result, scope)?))
    }

    pub(super) fn list_for(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let wanted = goal.argument_of("List")?;
        if scope.is_safe || self.chance(30) {
            let head = self.expression(wanted, scope)?;
            return Some(code!("Cons[$]($, $)", wanted, head, self.expression(goal, scope)?));
        }
        let (list, item) = self.some_list(scope)?;
        self.map(list, &item, wanted, scope)
    }

    pub(super) fn fold(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        if scope.is_safe {
            return None;
        }
        let start = self.expression(goal, scope)?;
        let (list, item) = self.some_list(scope)?;
        let mut inner = lambda_scope(scope);
        let params = self.parameters(&[goal.clone(), item], &mut inner);
        let step = lambda_code(params, self.stored_value(goal, &inner)?);
        Some(code!("$.foldLeft[$]($, $)", list, goal, start, step))
    }

    /// Digests each item, in a fold or in a loop.
    pub(super) fn digest_list(
        &mut self,
        list: Code,
        item: &Type,
        scope: &Scope,
        levels: u32,
    ) -> Code {
        let sum = &self.fresh("v");
        let name = &self.fresh("v");
        let digest = self.digest_within(Term::new(name, item), &lambda_scope(scope), levels);
        let step = code!("$ * 3 + $", sum, digest);
        if !scope.is_safe && self.wants(Feature::Fold, 30) {
            let step = lambda_code(code!("$: Int, $: $", sum, name, item), step);
            return code!("$.foldLeft[Int](0, $)", list, step).showing(Feature::Fold);
        }
        code!("({ var $ = 0; for ($ <- $) $ = $; $ })", sum, name, list, sum, step, sum)
            .showing(Feature::Loop)
    }
}
