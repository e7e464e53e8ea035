//! Expressions of a wanted type: the table of productions, operators and control flow.

use super::{Generator, Table, Term};
use crate::typed_programs::code::{Code, Role, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;

type Production = fn(&mut Generator, &Type, &Scope) -> Option<Code>;

const EXPRESSIONS: &Table<Production> = &[
    (Feature::Primitive, 6, Generator::value),
    (Feature::Operator, 8, Generator::operation),
    (Feature::Conditional, 3, Generator::conditional),
    (Feature::Val, 8, Generator::block),
    (Feature::Use, 10, Generator::use_of_variable),
    (Feature::Call, 8, Generator::call_for),
    (Feature::Closure, 2, Generator::function_as_value),
    (Feature::Match, 8, Generator::any_match),
    (Feature::Evidence, 12, Generator::match_on_evidence),
    (Feature::Is, 3, Generator::if_is),
    (Feature::IsGuard, 3, Generator::match_with_is),
    (Feature::Coalesce, 1, Generator::coalesce),
    (Feature::CaseFunction, 1, Generator::case_function),
    (Feature::Loop, 1, Generator::endless_loop),
    (Feature::Primitive, 1, Generator::long_string),
    (Feature::Typecase, 1, Generator::typecase),
    (Feature::Match, 1, Generator::test_expression),
    (Feature::List, 6, Generator::list_for),
    (Feature::Fold, 3, Generator::fold),
    (Feature::Exception, 2, Generator::try_catch),
    (Feature::NeverReturns, 1, Generator::rare_failure),
    (Feature::Val, 2, Generator::through_subtype),
];

impl Generator {
    /// An expression that stands without brackets as an operand, if one of the type can be had.
    pub(super) fn expression(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        self.cost += scope.repeats();
        if scope.depth <= 0 || self.room == 0 {
            let value = self.simple_value(goal, scope)?;
            return Some(value.with_role(Role::Expression(None)));
        }
        self.room -= 1;
        let simplest = self.simple_value(goal, &scope.at_depth(-1)).map(|code| code.text());
        let inner = scope.deeper();
        let code = match self.produce(EXPRESSIONS, |g, make| make(g, goal, &inner)) {
            Some((feature, code)) => code.showing(feature),
            None => self.value(goal, scope)?,
        };
        Some(code.with_role(Role::Expression(simplest)))
    }

    /// An expression, or else one that does not return. Only in safe code can this fail.
    pub(super) fn body(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        self.expression(goal, scope).or_else(|| self.failure(scope))
    }

    /// A body that first uses one of the scope's latest variables.
    pub(super) fn body_after_use(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let body = self.body(goal, scope)?;
        let latest =
            scope.variables.last().filter(|it| it.kind != VariableKind::Global && self.chance(50));
        let term =
            latest.map(|it| Term::new(&it.name, &it.ty)).or_else(|| self.any_variable(scope));
        let Some(term) = term.filter(|_| self.chance(80)) else {
            return Some(body);
        };
        let digest = self.digest(term, scope);
        let used = match *goal == INT {
            true => code!("($ + $)", digest, body),
            false if scope.is_safe => return Some(body),
            false => Code::block(vec![code!("println($)", digest)], body),
        };
        Some(used.with_role(Role::Expression(None)))
    }

    /// An expression whose static type is just `ty`.
    pub(super) fn term(&mut self, ty: &Type, scope: &Scope) -> Option<Term> {
        let code = self.expression(ty, scope)?;
        Some(self.ascribe(code, ty))
    }

    pub(super) fn ascribe(&mut self, code: Code, ty: &Type) -> Term {
        let name = self.fresh("v");
        Term::new(code!("({ val $: $ = $; $ })", &name, ty, code, &name), ty)
    }

    /// An expression of type `Nothing`.
    pub(super) fn failure(&mut self, scope: &Scope) -> Option<Code> {
        if scope.is_safe {
            return None;
        }
        let number = self.rng.u32(..10).to_string();
        let code = match self.rng.u32(..3) {
            0 => code!("fail($)", number),
            1 => code!("(throw Oops(\"oops\", $))", number),
            _ => code!("(throw Error(\"error $\"))", number),
        };
        Some(code.showing(Feature::NeverReturns))
    }

    fn rare_failure(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let failure = self.failure(scope)?;
        let number = self.expression(&INT, scope)?;
        Some(code!("(if ($ % 3 == 2) $ else $)", number, failure, self.expression(goal, scope)?))
    }

    fn conditional(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let then = self.expression(goal, scope)?;
        let condition = self.expression(&BOOL, scope)?;
        Some(code!("(if ($) $ else $)", condition, then, self.expression(goal, scope)?))
    }

    fn block(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let mut inner = scope.clone();
        let statements = self.statements(1..=3, &mut inner);
        Some(code!("($)", Code::block(statements, self.expression(goal, &inner)?)))
    }

    /// The value changes its static type, and perhaps its representation, on its way.
    fn through_subtype(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let subtype = self.below(goal, scope);
        Some(self.term(&subtype, scope)?.code)
    }

    fn try_catch(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        if scope.is_safe {
            return None;
        }
        let mut handler = scope.clone();
        let pattern = match self.rng.u32(..3) {
            0 => code!("Oops(_, $)", &self.bind(&INT, &mut handler)),
            1 => code!("Error($)", &self.bind(&STRING, &mut handler)),
            _ => code!("_: DivideByZero | _: IndexError | _: NullError"),
        };
        let recovery = self.expression(goal, &handler)?;
        Some(code!("(try $ catch { case $ => $ })", self.body(goal, scope)?, pattern, recovery))
    }

    fn operation(&mut self, goal: &Type, scope: &Scope) -> Option<Code> {
        let Type::Primitive(result) = goal else { return None };
        let (template, operands) = match (result, self.rng.u32(..8)) {
            (Primitive::Int, 0) if !scope.is_safe => ("($ / $)", vec![INT, INT]),
            (Primitive::Int, 1) => (self.one_of(["($ % 5)", "($ >> 2)", "(-$)"]), vec![INT]),
            (Primitive::Int, _) => {
                (self.one_of(["($ + $)", "($ - $)", "($ * $)", "($ ^ $)"]), vec![INT, INT])
            }
            (Primitive::Float, 0 | 1) => ("$.toFloat()", vec![INT]),
            (Primitive::Float, _) => (self.one_of(["($ + $)", "($ * $)"]), vec![FLOAT, FLOAT]),
            (Primitive::Bool, 0 | 1) => (self.one_of(["($ && $)", "(!$ || $)"]), vec![BOOL, BOOL]),
            (Primitive::Bool, 2 | 3) if !scope.is_safe => {
                let ty = self.available_type(scope);
                let left = self.term(&ty, scope)?.code;
                return Some(code!("($ == $)", left, self.term(&ty, scope)?.code));
            }
            (Primitive::Bool, _) => {
                let ty = self.one_of([INT, INT, FLOAT, CHAR, STRING]);
                (self.one_of(["($ < $)", "($ >= $)", "($ != $)"]), vec![ty.clone(), ty])
            }
            (Primitive::String, 0..3) => ("$.toString()", vec![self.primitive()]),
            (Primitive::String, _) => ("($ + \"z\")", vec![STRING]),
            (Primitive::Char | Primitive::Unit, _) => return None,
        };
        let operands: Option<Vec<Code>> =
            operands.iter().map(|ty| self.operand(ty, scope)).collect();
        Some(Code::fill(template, operands?))
    }

    /// An expression with the members of `ty`. It is often a variable that has them by a bound.
    pub(super) fn operand(&mut self, ty: &Type, scope: &Scope) -> Option<Code> {
        match self.variable(scope, |g, it| g.relations(scope).views(&it.ty) == [ty.clone()]) {
            Some(term) if self.chance(50) => Some(term.code),
            _ if scope.depth <= 0 => self.pick_literal(ty),
            _ => Some(self.term(ty, scope)?.code),
        }
    }

    fn pick_literal(&mut self, ty: &Type) -> Option<Code> {
        Some(code!("($)", self.simple_value(ty, &Scope::default())?))
    }
}
