//! The forms that abbreviate a match or a loop: `is`, `??`, functions of cases, the clauses of a
//! `for`, and `while (true)`.

use super::patterns::Case;
use super::statements::MOST_LOOPS;
use super::values::lambda_scope;
use super::{Generator, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::NearMiss;
use crate::typed_programs::model::*;

/// A class for a `for` to run over. Its handler must see every error, and no `return`.
pub const EACH: &str = "class Each[T](items: List[T]) { def foreach(f: T => Unit): Unit = \
    for (x <- items) try f(x) catch { case e => println(\"seen\"); throw e } }";

impl Generator {
    /// One `is` test, with the scope in which it has held.
    fn is_test(&mut self, scope: &Scope) -> Option<Case> {
        let scrutinee = self.scrutinee(scope)?;
        let levels = self.one_of([1, 1, 2]);
        let cases = self.split(&scrutinee.ty, scope, levels);
        Some(self.pick(&cases)?.map(|pattern| code!("($) is $", scrutinee.code, pattern)))
    }

    /// An `is` test, and perhaps further conjuncts that use what it binds.
    fn is_condition(&mut self, scope: &Scope) -> Option<Case> {
        let mut all = self.is_test(scope)?;
        while self.chance(35) {
            let next = match self.chance(50) {
                true => self.is_test(&all.scope)?,
                false => Case::new(self.expression(&BOOL, &all.scope.deeper())?, &all.scope),
            };
            all = next.map(|next| code!("$ && $", all.pattern, next));
        }
        Some(all)
    }

    pub(super) fn if_is(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let condition = self.is_condition(scope)?;
        if *goal == BOOL && self.chance(50) {
            return Some(code!(self.one_of(["($)", "(!($))", "($ || false)"]), condition.pattern));
        }
        let then = self.body_after_use(goal, &condition.scope)?;
        Some(code!("(if ($) $ else $)", condition.pattern, then, self.expression(goal, scope)?))
    }

    /// Cases whose guards test, and then one whose guard cannot fail.
    pub(super) fn match_with_is(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let scrutinee = self.scrutinee(scope)?;
        let mut arms = Vec::new();
        for _ in 0..self.rng.u32(1..=2) {
            let cases = self.split(&scrutinee.ty, scope, 1);
            let case = self.pick(&cases)?;
            let guard = self.is_condition(&case.scope)?;
            let body = self.body_after_use(goal, &guard.scope)?;
            arms.push(code!("case $ if $ => $", case.pattern, guard.pattern, body));
        }
        let other = self.scrutinee(scope)?;
        let last = self.catch_all(&other.ty, scope);
        let body = self.body_after_use(goal, &last.scope)?;
        let last = code!("case _ if ($) is $ => $", other.code, last.pattern, body);
        Some(code!("($ match {\n$$\n})", scrutinee.code, Code::lines(arms), last))
    }

    pub(super) fn while_is(&mut self, scope: &mut Scope) -> Option<Code> {
        if scope.is_safe || scope.depth <= 0 || scope.loops >= MOST_LOOPS {
            return None;
        }
        let (list, item) = self.some_list(scope)?;
        let mut inner = scope.in_loop().deeper();
        let pending = &self.fresh("v");
        let rest = &self.fresh("v");
        let first = &self.bind(&item, &mut inner);
        let mut body = vec![self.print(Term::new(first, &item), &inner)];
        body.extend(self.statements(0..=1, &mut inner));
        let body = Code::block(body, code!("$ = $", pending, rest));
        let start = code!("var $: $ = $", pending, &Type::list(item), list);
        Some(code!("$\nwhile ($ is $ :: $) $", start, pending, first, rest, body))
    }

    /// Uses a name where the `is` that binds it may have failed.
    pub(super) fn name_out_of_reach(&mut self, scope: &Scope) -> Option<Code> {
        let value = self.scrutinee(scope)?.code;
        let template = self.one_of([
            "if (($) is ($: Int) || one > 0) println($ + 1)",
            "if (!(($) is ($: Int))) println($ + 1)",
            "if (($) is ($: Int)) () else println($ + 1)",
            "println(($) is ($: Int) || $ > 0)",
            "while (($) is ($: Int) && one < 0) (); println($ + 1)",
        ]);
        let name = &self.fresh("v");
        Some(code!(template, value, name, name).missing(NearMiss::NameOutOfReach))
    }

    pub(super) fn coalesce(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let present = self.expression(goal, scope)?;
        let condition = self.expression(&BOOL, scope)?;
        let (ty, value) = match self.chance(50) {
            true => (code!("($)?", goal), code!("$ else null", present)),
            false => (code!("Option[$]", goal), code!("Some[$]($) else None", goal, present)),
        };
        let name = &self.fresh("v");
        let left = code!("({ val $: $ = if ($) $; $ })", name, ty, condition, value, name);
        Some(code!("($ ?? $)", left, self.body(goal, scope)?))
    }

    /// A function of cases, of one parameter or of two. It is called at once, and never kept.
    pub(super) fn case_function(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let argument = self.scrutinee(scope).filter(|_| !scope.is_safe)?;
        let is_fold = self.chance(40);
        let mut arms = Vec::new();
        for Case { pattern, scope } in self.split(&argument.ty, &lambda_scope(scope), 1) {
            let head = if is_fold { "case _, " } else { "case " };
            arms.push(code!("$$ => $", head, pattern, self.body_after_use(goal, &scope)?));
        }
        let cases = code!("{\n$}", Code::lines(arms));
        let list = self.ascribe(code!("[$]", argument.code), &Type::list(argument.ty)).code;
        Some(match is_fold {
            true => code!("$.foldLeft[$]($, $)", list, goal, self.expression(goal, scope)?, cases),
            false => code!("$.map[$] $.head()", list, goal, cases),
        })
    }

    /// Generators and filters over lists, strings and `Each`, with a `return` where one may stand.
    pub(super) fn for_clauses(&mut self, scope: &mut Scope) -> Option<Code> {
        let mut inner = scope.deeper();
        let mut clauses = Vec::new();
        while inner.loops < MOST_LOOPS && (clauses.is_empty() || self.chance(40)) {
            let (source, item) = match (self.rng.u32(..4), self.some_list(&inner)?) {
                (0, _) => (code!(self.one_of(["\"ab\"", "\"\"", "\"é😀\""])), CHAR),
                (1 | 2, (list, item)) if !scope.is_safe => (code!("Each[$]($)", &item, list), item),
                (_, list) => list,
            };
            inner = inner.in_loop();
            let mut clause = code!("$ <- $", &self.bind(&item, &mut inner), source);
            if self.chance(40) {
                let filter = self.is_condition(&inner)?;
                clause = code!("$ if $", clause, filter.pattern);
                inner = filter.scope;
            }
            clauses.push(clause);
        }
        let last = self.any_variable(&inner).filter(|_| !clauses.is_empty())?;
        let mut body = Vec::from_iter((!scope.is_safe).then(|| self.print(last, &inner)));
        body.extend(self.statements(0..=u32::from(scope.depth > 0), &mut inner));
        body.extend(self.early_return(&mut inner));
        Some(code!("for ($) $", Code::join(clauses, "; "), Code::block(body, code!("()"))))
    }

    /// A `while (true)` at the wanted type, which an error ends.
    pub(super) fn endless_loop(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let failure = self.failure(scope)?;
        let endless = self.ascribe(code!("while (true) $", failure), goal).code;
        Some(code!("(try $ catch { case _ => $ })", endless, self.expression(goal, scope)?))
    }

    pub(super) fn long_string(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let number = self.expression(&INT, scope).filter(|_| *goal == STRING)?;
        Some(code!("$$$", "s\"\"\"\\n \"${", number, "}\"\n$$\"\"\""))
    }
}
