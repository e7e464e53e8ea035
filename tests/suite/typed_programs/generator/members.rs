//! What a class may have beyond fields and named methods: mutable fields, operators, defaults and
//! `copy`. Each production declares its own classes, which the rest of the program does not know.

use super::functions::head_code;
use super::{Generator, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;

const OPERATORS: [&str; 15] =
    ["+", "-", "*", "/", "%", "++", "&", "|", "^", "<<", ">>", "<", "<=", ">", ">="];

/// A parameter, and whether it has a default.
struct Parameter {
    name: Name,
    ty: Type,
    has_default: bool,
}

/// A class with two mutable fields: `item`, of its type parameter, and `other`, of a ground type.
/// Its `get` and `set` reach the first, and its `step` works on the second.
struct Holder {
    class: Name,
    other: Type,
}

impl Generator {
    /// A declaration that holds the planned near miss, if that is one about members.
    pub(super) fn misused_member(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        match self.planned_miss? {
            NearMiss::MisusedMutableField => self.mutable_class(scope),
            NearMiss::MisplacedArgument => self.with_defaults(scope),
            NearMiss::UndecidedCase => self.shared_cases(scope),
            _ => None,
        }
    }

    pub(super) fn mutable_class(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let holder = Holder { class: self.fresh("C"), other: self.available_type(scope) };
        let first = self.simple_value(&holder.other, &Scope::default())?;
        let mut inside = scope.deeper();
        inside.declare(&"other".into(), &holder.other, VariableKind::Var);
        let step = Code::block(self.statements(1..=2, &mut inside), code!("()"));
        let members = [
            code!("var item: T = first"),
            code!("var other: $ = $", &holder.other, first),
            code!("def get(index: Int): T = item"),
            code!("def set(index: Int, value: T): Unit = item = value"),
            code!("def step(): Unit = $", step),
        ];
        let members = Code::join(members, "\n");
        let class = code!("class $[T](first: T) {\n$\n}", &holder.class, members);
        let mut items = vec![class.showing(Feature::MutableField)];
        items.extend((0..2).filter_map(|_| self.guarded(scope, |g, it| g.mutate(&holder, it))));
        if self.misses(NearMiss::MisusedMutableField, 100) {
            let misuse = self.one_of([
                "class Wide[+T](first: T) { var item: T = first }",
                "def test(c: $[Int]): Int = c match { case $(item = 0) => 0; case _ => 1 }",
                "@safe def read(c: $[Int]): Int = c.item",
                "def widen(c: $[Int]): Unit = c.item = \"text\"",
            ]);
            items.push(
                Code::from(misuse.replace('$', &holder.class))
                    .missing(NearMiss::MisusedMutableField),
            );
        }
        Some(items)
    }

    /// Each way to reach a field counts as a `var`, so that any statement may read or write it.
    fn mutate(&mut self, holder: &Holder, scope: &mut Scope) -> Option<Vec<Code>> {
        let item = self.available_type(scope);
        let [object, alias] = [self.fresh("v"), self.fresh("v")];
        let made = code!("$[$]($)", &holder.class, &item, self.expression(&item, scope)?);
        let mut statements = vec![code!("val $ = $", &object, made.clone())];
        // The optimiser cannot tell which the second is, so the first then escapes.
        statements.push(match self.one_of([None, Some("one > 0"), Some("one > 1")]) {
            Some(condition) => code!("val $ = if ($) $ else $", &alias, condition, &object, made),
            None => code!("val $ = $", &alias, &object),
        });
        let places = [
            (format!("{object}.item"), &item),
            (format!("{alias}(0)"), &item),
            (format!("{object}.other"), &holder.other),
            (format!("{alias}.other"), &holder.other),
        ];
        for (place, ty) in &places {
            scope.declare(&place.as_str().into(), ty, VariableKind::Var);
        }
        for _ in 0..2 {
            let (place, ty) = self.pick(&places)?;
            let is_updated = [INT, FLOAT].contains(ty) && self.chance(60);
            let operator = if is_updated { self.one_of(["+=", "-=", "*="]) } else { "=" };
            statements.push(code!("$ $ $", place, operator, self.stored_value(ty, scope)?));
            statements.extend(self.statements(0..=2, scope));
            statements.extend(self.chance(40).then(|| code!("$.step()", &alias)));
        }
        for (place, ty) in places {
            statements.push(self.print(Term::new(place, ty), scope));
        }
        statements.extend(self.chance(30).then(|| code!("println($ == $)", &object, &alias)));
        Some(statements)
    }

    pub(super) fn operator_class(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let class = &self.fresh("C");
        let symbol = self.one_of(OPERATORS);
        let operand = self.available_type(scope);
        let result = self.available_type(scope);
        let mut inside = scope.deeper();
        inside.declare(&"held".into(), &INT, VariableKind::Val);
        let signature =
            Signature::new(symbol.into(), Generics::default(), vec![operand.clone()], result);
        let method = self.definition(&signature, &inside, Self::body_after_use)?;
        let negation = code!("def unary_-(): $ = $(-held)", class, class);
        let declaration = code!("class $(held: Int) {\n$\n$\n}", class, method, negation);
        let usage = self.guarded(scope, |g, inner| {
            let sign = g.one_of(["", "-"]);
            let call = code!("($$(one) $ $)", sign, class, symbol, g.expression(&operand, inner)?);
            Some(g.observe(Term::new(call, &signature.result), inner))
        });
        Some([declaration.showing(Feature::OperatorMethod)].into_iter().chain(usage).collect())
    }

    /// A function, a method or a constructor with defaults, and calls that name their arguments.
    pub(super) fn with_defaults(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let mut inside = scope.deeper();
        let (params, list) = self.parameters_with_defaults(&mut inside)?;
        let class = &self.fresh("C");
        let function = Signature::new(self.fresh("g"), Generics::default(), Vec::new(), INT);
        let digests = params.iter().map(|it| self.digest(Term::new(&it.name, &it.ty), &inside));
        let body = Code::join(digests.collect::<Vec<_>>(), " + ");
        let def = code!("$ = $", head_code(&function, list.clone()), body.clone());
        let (declaration, callee, suffix) = match self.rng.u32(..3) {
            0 => (def, code!("$", &function.name), ""),
            1 => (code!("class $ {\n$\n}", class, def), code!("$.$", class, &function.name), ""),
            _ => {
                let head = code!("class $ $($)", class, self.one_of(["", "private "]), list);
                (code!("$ {\ndef sum(): Int = $\n}", head, body), code!("$", class), ".sum()")
            }
        };
        let mut items = vec![declaration.showing(Feature::DefaultArgument)];
        items.extend((0..2).filter_map(|_| {
            self.guarded(scope, |g, inner| {
                let given = g.named_arguments(&params, |param| param.has_default, inner)?;
                let mut call = code!("$($)", callee.clone(), given);
                if !suffix.is_empty() && g.chance(60) {
                    call = code!("$.copy($)", call, g.named_arguments(&params, |_| true, inner)?);
                }
                Some(vec![code!("println($$)", call, suffix)])
            })
        }));
        let Parameter { name, ty, .. } = &params[0];
        if let Some(value) = self.simple_value(ty, scope)
            && self.misses(NearMiss::MisplacedArgument, 100)
        {
            let wrong = match self.rng.u32(..3) {
                0 => code!("$, $ = $", value.clone(), name, value),
                1 => code!("$ = $, $", name, value.clone(), value),
                _ => code!("unknown = $", value),
            };
            items.push(code!("println($($))", callee, wrong).missing(NearMiss::MisplacedArgument));
        }
        Some(items)
    }

    fn parameters_with_defaults(&mut self, scope: &mut Scope) -> Option<(Vec<Parameter>, Code)> {
        let mut params = Vec::new();
        let mut list = Vec::new();
        for index in 0..self.rng.u32(2..=3) {
            let ty = self.available_type(scope);
            let has_default = self.chance(if index == 0 { 30 } else { 80 });
            let default =
                if has_default { code!(" = $", self.expression(&ty, scope)?) } else { Code::EMPTY };
            let name = self.bind(&ty, scope);
            list.push(code!("$: $$", &name, &ty, default));
            params.push(Parameter { name, ty, has_default });
        }
        Some((params, Code::join(list, ", ")))
    }

    /// Some arguments by position, then the others by name and in any order.
    fn named_arguments(
        &mut self,
        params: &[Parameter],
        may_omit: fn(&Parameter) -> bool,
        scope: &Scope,
    ) -> Option<Code> {
        let positional = self.rng.usize(..params.len());
        let mut arguments = Vec::new();
        for (index, param) in params.iter().enumerate() {
            if index < positional {
                arguments.push(self.expression(&param.ty, scope)?);
            } else if !may_omit(param) || self.chance(50) {
                arguments.push(code!("$ = $", &param.name, self.expression(&param.ty, scope)?));
            }
        }
        self.rng.shuffle(&mut arguments[positional..]);
        Some(Code::join(arguments, ", "))
    }

    /// Two enums with a case of one name, whose fields differ in type.
    pub(super) fn shared_cases(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let case = &self.fresh("K");
        let mut items = Vec::new();
        for _ in 0..2 {
            let owner = &self.fresh("E");
            let spare = &self.fresh("K");
            let ty = self.available_type(scope);
            let declaration = code!("enum $ { case $(held: $); case $ }", owner, case, &ty, spare);
            items.push(declaration.showing(Feature::SharedCase));
            items.extend(self.guarded(scope, |g, inner| {
                let spellings = [Code::from(case), code!("$.$", owner, case)];
                let value = code!("$($)", g.pick(&spellings)?, g.expression(&ty, inner)?);
                let name = &g.fresh("v");
                let held = &g.bind(&ty, inner);
                let digest = g.digest(Term::new(held, &ty), inner);
                let first = code!("case $($) => $", g.pick(&spellings)?, held, digest);
                Some(vec![
                    code!("val $: $ = if (one > 0) $ else $.$", name, owner, value, owner, spare),
                    code!("println($ match { $; case $ => 0 })", name, first, spare),
                ])
            }));
        }
        if self.misses(NearMiss::UndecidedCase, 100) {
            let test = code!("def undecided(x: Obj): Bool = x?{_: $ => true}/{false}", case);
            items.push(test.missing(NearMiss::UndecidedCase));
        }
        Some(items)
    }
}
