//! Statements: variables, assignments, loops, `return`, local `def`s and printing.

use super::{Generator, Table, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::Feature;
use crate::typed_programs::model::*;
use std::ops::RangeInclusive;

/// It declares its names in the scope only if it succeeds.
type Production = fn(&mut Generator, &mut Scope) -> Option<Code>;

const STATEMENTS: &Table<Production> = &[
    (Feature::Val, 4, Generator::val_of_any_type),
    (Feature::Val, 6, Generator::val_of_source),
    (Feature::List, 6, Generator::val_of_list),
    (Feature::Tuple, 1, Generator::val_with_pattern),
    (Feature::Var, 2, Generator::var),
    (Feature::Var, 4, Generator::assignment),
    (Feature::Array, 3, Generator::store),
    (Feature::Use, 6, Generator::print_of_source),
    (Feature::Loop, 3, Generator::for_list),
    (Feature::Loop, 1, Generator::while_loop),
    (Feature::Is, 1, Generator::while_is),
    (Feature::ForClauses, 3, Generator::for_clauses),
    (Feature::Range, 3, Generator::for_range),
    (Feature::Return, 2, Generator::early_return),
    (Feature::LocalDef, 1, Generator::local_def),
    (Feature::Assertion, 1, Generator::assertion),
];

/// Deeper loops would take too long.
pub const MOST_LOOPS: u32 = 3;

impl Generator {
    pub(super) fn statements(
        &mut self,
        count: RangeInclusive<u32>,
        scope: &mut Scope,
    ) -> Vec<Code> {
        let mut statements = Vec::new();
        for _ in 0..self.rng.u32(count) {
            statements.extend(self.near_miss_statement(scope));
            let statement = self.produce(STATEMENTS, |g, make| make(g, scope));
            statements.extend(statement.map(|(feature, code)| code.showing(feature)));
        }
        statements
    }

    pub(super) fn val(&mut self, term: Term, scope: &mut Scope) -> Code {
        code!("val $: $ = $", &self.bind(&term.ty, scope), &term.ty, term.code)
    }

    fn val_of_any_type(&mut self, scope: &mut Scope) -> Option<Code> {
        let ty = self.available_type(scope);
        let value = self.expression(&ty, scope)?;
        Some(self.val(Term::new(value, &ty), scope))
    }

    fn val_of_source(&mut self, scope: &mut Scope) -> Option<Code> {
        let source = self.source(scope)?;
        let ty = if self.chance(40) { self.above(&source.ty, scope) } else { source.ty };
        Some(self.val(Term::new(source.code, &ty), scope))
    }

    pub(super) fn val_of_list(&mut self, scope: &mut Scope) -> Option<Code> {
        let (list, item) = self.some_list(scope)?;
        let built = self.list_from(list, &item, scope)?;
        Some(self.val(built, scope))
    }

    fn val_with_pattern(&mut self, scope: &mut Scope) -> Option<Code> {
        let parts = vec![self.available_type(scope), self.available_type(scope)];
        let tuple = self.term(&Type::Tuple(parts.clone()), scope)?;
        let names: Vec<Name> = parts.iter().map(|ty| self.bind(ty, scope)).collect();
        Some(code!("val ($) = $", Code::join(&names, ", "), tuple.code))
    }

    fn var(&mut self, scope: &mut Scope) -> Option<Code> {
        let ty = self.available_type(scope);
        let value = self.expression(&ty, scope)?;
        let name = self.fresh("v");
        scope.declare(&name, &ty, VariableKind::Var);
        Some(code!("var $: $ = $", &name, &ty, value))
    }

    fn assignment(&mut self, scope: &mut Scope) -> Option<Code> {
        let target = self.variable(scope, |_, variable| variable.kind == VariableKind::Var)?;
        Some(code!("$ = $", target.code, self.stored_value(&target.ty, scope)?))
    }

    fn store(&mut self, scope: &mut Scope) -> Option<Code> {
        if scope.is_safe {
            return None;
        }
        let content = |ty: &Type| ty.argument_of("Array").or(ty.argument_of("Ref")).cloned();
        let Some(cell) = self.variable(scope, |_, variable| content(&variable.ty).is_some()) else {
            let class = self.one_of(["Array", "Ref"]);
            let ty = Type::Class(class.into(), vec![self.available_type(scope)]);
            let value = self.value(&ty, scope)?;
            return Some(self.val(Term::new(value, &ty), scope));
        };
        let value = self.stored_value(&content(&cell.ty)?, scope)?;
        Some(match cell.ty.argument_of("Array") {
            Some(_) => code!("$($) = $", cell.code, self.index(), value),
            None => code!("$.set($)", cell.code, value),
        })
    }

    fn print_of_source(&mut self, scope: &mut Scope) -> Option<Code> {
        let source = self.source(scope).filter(|_| !scope.is_safe)?;
        Some(self.print(source, scope))
    }

    /// Prints the value or its digest.
    pub(super) fn print(&mut self, term: Term, scope: &Scope) -> Code {
        let percent = if term.ty.is_scalar() { 70 } else { 10 };
        code!("println($)", if self.chance(percent) { term.code } else { self.digest(term, scope) })
    }

    /// The head declares the variable, whose use opens each round.
    fn loop_over(&mut self, source: Code, item: &Type, scope: &Scope) -> Option<Code> {
        if scope.loops >= MOST_LOOPS {
            return None;
        }
        let mut inner = scope.in_loop().deeper();
        let name = self.bind(item, &mut inner);
        let mut body = Vec::new();
        if !scope.is_safe && self.chance(60) {
            body.push(self.print(Term::new(&name, item), &inner));
        }
        if scope.depth > 0 {
            body.extend(self.statements(0..=2, &mut inner));
        }
        Some(code!("for ($ <- $) $", &name, source, Code::block(body, code!("()"))))
    }

    fn for_list(&mut self, scope: &mut Scope) -> Option<Code> {
        let array = self.variable(scope, |_, it| it.ty.argument_of("Array").is_some());
        let (source, item) = match array.filter(|_| !scope.is_safe) {
            Some(Term { code, ty }) => (code, ty.argument_of("Array")?.clone()),
            None => self.some_list(scope)?,
        };
        self.loop_over(source, &item, scope)
    }

    fn for_range(&mut self, scope: &mut Scope) -> Option<Code> {
        let ty = self.one_of([INT, CHAR]);
        let mut end = || match self.variable(scope, |g, it| {
            it.kind != VariableKind::Var && g.relations(scope).views(&it.ty) == [ty.clone()]
        }) {
            Some(variable) if self.chance(80) => Some(variable.code.text()),
            _ => Some(self.simple_value(&ty, &Scope::default())?.text()),
        };
        let from = end()?;
        let to = end()?;
        let range = format!("{from}{}{to}", self.one_of(["..", "..="]));
        let rounds = self.loop_over(range.into(), &ty, scope)?;
        Some(if ty == INT { code!("if ($ > -2 && $ < 4) $", from, to, rounds) } else { rounds })
    }

    fn while_loop(&mut self, scope: &mut Scope) -> Option<Code> {
        if scope.is_safe || scope.depth <= 0 || scope.loops >= MOST_LOOPS {
            return None;
        }
        let counter = &self.fresh("v");
        let body = self.statements(1..=2, &mut scope.in_loop().deeper());
        let body = Code::block(body, code!("$ += 1", counter));
        Some(code!("var $ = 0\nwhile ($ < one + 2) $", counter, counter, body))
    }

    pub(super) fn early_return(&mut self, scope: &mut Scope) -> Option<Code> {
        let result = self.expression(&*scope.returns.clone()?, scope)?;
        Some(code!("if ($) return $", self.expression(&BOOL, scope)?, result))
    }

    fn local_def(&mut self, scope: &mut Scope) -> Option<Code> {
        if scope.is_safe || scope.depth <= 0 {
            return None;
        }
        let declaration = self.functions(scope)?;
        let call = self.any_call(scope).map(|call| self.val(call, scope));
        Some(Code::join([declaration].into_iter().chain(call), "\n"))
    }

    fn assertion(&mut self, scope: &mut Scope) -> Option<Code> {
        let ty = self.any_type(scope);
        Some(match self.relations(scope).reduce(&ty) {
            Some(reduced) => code!("assert type $ =:= $", &ty, &reduced),
            None => code!("assert type $ <: $", &ty, &self.above(&ty, scope)),
        })
    }
}
