//! A whole program: classes, then functions of each kind, then statements that exercise them.

use super::calls::noting_closures;
use super::generics::type_arguments_code;
use super::{Generator, Table, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;

/// What a program prints if a match that was accepted as complete finds no case.
pub const NO_CASE: &str = "no case";

/// `one` is a number that the optimiser does not know.
const PREAMBLE: [&str; 7] = [
    super::forms::EACH,
    "class Oops(code: Int) extends Error",
    "val fuel = Ref(200)",
    "val one = fuel.get() / 200",
    "def fail(code: Int): Nothing = throw Oops(\"fail\", code)",
    "def spend(): Unit = if (fuel.get() > 0) fuel.set(fuel.get() - 1) else fail(0)",
    "def report(e: Error): Unit = println(e?{_: MatchError => \"no case\"}/{e.message})",
];

/// Declarations are added until they have this many bytes, with the statements that exercise them.
const LEAST_SIZE: usize = 2000;
/// A declaration with more is dropped, as it would take the time of several programs.
const LARGEST_DECLARATION: usize = 4500;
const MOST_DECLARATIONS: usize = 6;
const DEPTH: i32 = 3;
/// How many expressions of a declaration, and of a statement at the top, may use any production.
const DECLARATION_ROOM: usize = 10;
const STATEMENT_ROOM: usize = 2;

/// It gives a declaration, followed by the statements that exercise it.
type Production = fn(&mut Generator, &mut Scope) -> Option<Vec<Code>>;

const DECLARATIONS: &Table<Production> = &[
    (Feature::Call, 4, Generator::exercised_function),
    (Feature::TypeParameter, 6, Generator::exercised_function),
    (Feature::Method, 2, Generator::exercised_method),
    (Feature::OpenFunction, 2, |g, scope| {
        let declaration = g.open_function(scope)?;
        Some(g.with_calls(declaration, scope))
    }),
    (Feature::MatchType, 1, |g, scope| {
        let declaration = g.match_type(scope)?;
        Some(g.with_calls(declaration, scope))
    }),
    (Feature::Extractor, 2, Generator::exercised_extractor),
    (Feature::Cover, 1, |g, scope| {
        let (ty, declaration) = g.cover(scope)?;
        Some(g.with_matches(declaration, &ty, scope))
    }),
    (Feature::Indexed, 3, Generator::indexed_family),
    (Feature::MutableField, 3, Generator::mutable_class),
    (Feature::OperatorMethod, 1, Generator::operator_class),
    (Feature::DefaultArgument, 2, Generator::with_defaults),
    (Feature::SharedCase, 1, Generator::shared_cases),
    (Feature::Val, 1, Generator::global),
];

pub fn program(seed: u64) -> Code {
    Generator::new(seed).program()
}

fn size(items: &[Code]) -> usize {
    items.iter().map(|item| item.text().len()).sum()
}

impl Generator {
    fn program(mut self) -> Code {
        self.hierarchy();
        let mut scope = Scope::default().at_depth(DEPTH);
        scope.declare(&"one".into(), &INT, VariableKind::Global);
        let needs_extractor =
            matches!(self.planned_miss, Some(NearMiss::FalseClaim | NearMiss::UnsafeExtractor));
        let mut items = Vec::new();
        if needs_extractor {
            items.extend(self.exercised_extractor(&mut scope).unwrap_or_default());
        }
        if matches!(self.planned_miss, Some(NearMiss::ReversedFact | NearMiss::StrayFact)) {
            items.extend(self.indexed_family(&mut scope).unwrap_or_default());
        }
        items.extend(self.misused_member(&mut scope).unwrap_or_default());
        for _ in 0..MOST_DECLARATIONS {
            if size(&items) < LEAST_SIZE {
                items.extend(self.declaration(&mut scope));
            }
        }
        // A false claim leaves only the exit status to tell that the program ran to its end.
        if !needs_extractor && self.chance(10) {
            items.push(code!(self.one_of(["fail(1)", "exit(3)"])));
        }
        let classes = self.declarations.classes_where(|_| true);
        let classes: Vec<Code> = classes.iter().map(|class| self.class_code(class)).collect();
        Code::lines(PREAMBLE.map(Code::from).into_iter().chain(classes).chain(items))
    }

    fn declaration(&mut self, scope: &mut Scope) -> Vec<Code> {
        let declarations = self.declarations.clone();
        let members = self.members.clone();
        let mut longer = scope.clone();
        self.room = DECLARATION_ROOM;
        match self.produce(DECLARATIONS, |g, make| make(g, &mut longer)) {
            Some((_, items)) if size(&items) <= LARGEST_DECLARATION => {
                *scope = longer;
                items
            }
            _ => {
                self.declarations = declarations;
                self.members = members;
                Vec::new()
            }
        }
    }

    fn hierarchy(&mut self) {
        self.record();
        for _ in 0..self.rng.u32(1..=2) {
            self.family();
        }
        if self.wants(Feature::EmptyType, 60) {
            self.empty_class();
        }
        if self.wants(Feature::Evidence, 80) {
            self.evidence_family();
        }
        for _ in 0..3 {
            let favourite = self.available_type(&Scope::default());
            self.favourites.push(favourite);
        }
    }

    fn global(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let ty = self.available_type(scope);
        let value = self.simple_value(&ty, scope)?;
        let name = self.fresh("v");
        scope.declare(&name, &ty, VariableKind::Global);
        let statement = self.guarded(scope, |g, inner| Some(g.statements(2..=3, inner)));
        Some([code!("val $: $ = $", &name, &ty, value)].into_iter().chain(statement).collect())
    }

    fn exercised_function(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let declaration = self.functions(scope)?;
        Some(self.with_calls(declaration, scope))
    }

    fn exercised_method(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let root = self.method(scope)?;
        let call = |g: &mut Self, inner: &mut Scope| {
            let ty = g.instance(&root, inner)?;
            let receiver = g.term(&ty, inner)?;
            let result = g.method_call(receiver, inner)?;
            Some(g.observe(result, inner))
        };
        Some((0..2).filter_map(|_| self.guarded(scope, call)).collect())
    }

    /// A generic extractor is matched in a generic function, where its result can prove something.
    fn exercised_extractor(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let declaration = self.extractor(scope)?;
        let Signature { generics, params, .. } = (**scope.functions.last()?).clone();
        let mut signature = Signature::new(self.fresh("g"), generics, params, INT);
        let user = self.measuring(&mut signature, |g, signature| {
            g.definition(signature, scope, |g, result, inner| {
                let scrutinee = inner.variables.last()?;
                let scrutinee = Term::new(&scrutinee.name, &scrutinee.ty);
                g.match_by_extractors(scrutinee, result, &inner.deeper())
            })
        });
        let Some(user) = user else { return Some(vec![declaration]) };
        scope.functions.push(signature.into());
        Some([vec![declaration], self.with_calls(user, scope)].concat())
    }

    /// The declaration, and calls of the scope's latest function.
    fn with_calls(&mut self, declaration: Code, scope: &Scope) -> Vec<Code> {
        let calls = (0..self.rng.u32(2..=3)).filter_map(|_| {
            let function = scope.functions.last()?;
            self.guarded(scope, |g, inner| g.repeated_call(function, inner))
        });
        [declaration].into_iter().chain(calls).collect()
    }

    fn with_matches(&mut self, declaration: Code, ty: &Type, scope: &Scope) -> Vec<Code> {
        let statement = self.guarded(scope, |g, inner| {
            let values = g.term(&Type::list(ty.clone()), inner)?;
            let name = g.bind(ty, inner);
            let result = g.match_by_extractors(Term::new(&name, ty), &INT, inner)?;
            Some(vec![code!("for ($ <- $) println($)", &name, values.code, result)])
        });
        [declaration].into_iter().chain(statement).collect()
    }

    /// A call, perhaps in a loop over one of its arguments, which the optimiser then cannot know.
    fn repeated_call(&mut self, function: &Signature, scope: &mut Scope) -> Option<Vec<Code>> {
        let type_args = self.arguments_for_result(function, &function.result, &Type::Obj, scope)?;
        let instance = function.substitute(&function.generics.binding(&type_args));
        let mut args = self.arguments(&instance, scope)?;
        let closure = instance.params.iter().position(|ty| matches!(ty, Type::Function(..)));
        let any = self.rng.choice(usize::from(function.counts_down)..args.len());
        let varied = closure.filter(|_| self.chance(70)).or(any.filter(|_| self.chance(30)));
        let mut head = None;
        if let Some(index) = varied {
            let ty = &instance.params[index];
            let other = self.expression(ty, scope)?;
            let name = &self.fresh("v");
            let first = std::mem::replace(&mut args[index], name.into());
            let values = self.ascribe(code!("[$, $]", first, other), &Type::list(ty.clone()));
            head = Some(code!("for ($ <- $)", name, values.code));
        }
        let type_args = if self.chance(5) { Code::EMPTY } else { type_arguments_code(&type_args) };
        let call = code!("$$($)", &function.name, type_args, Code::join(args, ", "));
        let call = Term::new(noting_closures(call, function), &instance.result);
        let statements = self.observe(call, scope);
        Some(match head {
            Some(head) => vec![code!("$ $", head, Code::block(statements, code!("()")))],
            None => statements,
        })
    }

    /// Names a value, perhaps at a supertype, and prints what it holds.
    pub(super) fn observe(&mut self, term: Term, scope: &mut Scope) -> Vec<Code> {
        let percent = if term.ty.subterms().contains(&&Type::Nothing) { 90 } else { 40 };
        let ty = if self.chance(percent) { self.above(&term.ty, scope) } else { term.ty };
        let name = &self.bind(&ty, scope);
        let mut statements = vec![code!("val $: $ = $", name, &ty, term.code)];
        statements.push(self.print(Term::new(name, &ty), scope));
        statements.extend(self.near_miss_statement(scope));
        statements
    }

    /// Statements at the top level, after whose errors the program goes on.
    pub(super) fn guarded(
        &mut self,
        scope: &Scope,
        write: impl Fn(&mut Self, &mut Scope) -> Option<Vec<Code>>,
    ) -> Option<Code> {
        let statements = (0..3).find_map(|_| {
            self.room = STATEMENT_ROOM;
            write(self, &mut scope.deeper())
        })?;
        Some(code!("try {\n$} catch { case e => report(e) }", Code::lines(statements)))
    }
}
