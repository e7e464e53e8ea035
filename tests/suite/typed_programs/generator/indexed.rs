//! Indexed families: classes that each fix the argument of their parent, and functions whose cases
//! rely on what that teaches.
//!
//! A family describes types. Its leaves stand for ground types, and its wrappers for a list or a
//! pair of what another description stands for. A consumer takes a value of the described type,
//! which needs `A <: index`. A producer gives one, which needs `index <: A`.

use super::{Generator, Term};
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;

struct Family {
    root: Name,
    variance: Variance,
    /// Two may have one index.
    leaves: Vec<Leaf>,
    /// `List[W]`, for a description of `W`.
    list: Name,
    /// `(V, W)`, for two.
    pair: Name,
    /// It fits every index, and so teaches nothing.
    vague: Name,
    /// The type parameter of the functions.
    param: Type,
}

#[derive(Clone)]
struct Leaf {
    name: Name,
    index: Type,
}

/// A function on descriptions: its head, and a pattern and a body for each case.
struct Function {
    name: Name,
    /// It has a second parameter, `x`, of the described type.
    takes_value: bool,
    result: Type,
    cases: Vec<(Code, Code)>,
}

impl Family {
    fn allows_consumer(&self) -> bool {
        self.variance != Variance::Covariant
    }

    fn allows_producer(&self) -> bool {
        self.variance != Variance::Contravariant
    }

    /// The scope of a case that has found this leaf.
    fn taught(&self, leaf: &Leaf, scope: &Scope) -> Scope {
        let mut scope = scope.clone();
        let below = Fact::new(&self.param, &leaf.index);
        let above = below.reversed();
        self.allows_consumer().then(|| scope.assume(below));
        self.allows_producer().then(|| scope.assume(above));
        scope
    }
}

impl Generator {
    /// A family, its functions, and statements that call them.
    pub(super) fn indexed_family(&mut self, scope: &mut Scope) -> Option<Vec<Code>> {
        let family = self.describing_family();
        // The function that the variance does not allow is the near miss.
        let is_reversed =
            family.variance != Variance::Invariant && self.misses(NearMiss::ReversedFact, 100);
        let mut items = self.family_code(&family);
        if family.allows_consumer() || is_reversed {
            items.extend(self.consumer(&family, scope)?);
        }
        if family.allows_producer() || is_reversed {
            items.extend(self.producer(&family, scope)?);
        }
        if family.variance == Variance::Invariant && self.chance(60) {
            items.extend(self.diagonal(&family, scope)?);
        }
        Some(items.into_iter().map(|item| item.showing(Feature::Indexed)).collect())
    }

    fn describing_family(&mut self) -> Family {
        use Variance::*;
        let variance = match self.planned_miss {
            Some(NearMiss::ReversedFact) => self.one_of([Covariant, Contravariant]),
            _ => self.one_of([Invariant, Invariant, Covariant, Contravariant]),
        };
        let mut leaves: Vec<Leaf> = Vec::new();
        for _ in 0..self.rng.u32(2..=3) {
            let twin = self.pick(&leaves).filter(|_| self.chance(25)).map(|leaf| leaf.index);
            leaves.push(Leaf {
                index: twin.unwrap_or_else(|| self.index_type()),
                name: self.fresh("K"),
            });
        }
        let [root, list, pair, vague] = ["F", "K", "K", "K"].map(|prefix| self.fresh(prefix));
        Family { root, variance, leaves, list, pair, vague, param: Type::Param(self.fresh("A")) }
    }

    /// A ground type with values, of which it says something that a type is above or below it.
    fn index_type(&mut self) -> Type {
        let scope = Scope::default();
        let ty = if self.chance(60) { self.primitive() } else { self.available_type(&scope) };
        let is_telling = !self.is_subtype(&UNIT, &ty, &scope)
            && self.relations(&scope).has_values(&ty)
            && !ty.subterms().iter().any(|part| matches!(part, Type::Match(..)));
        if is_telling { ty } else { INT }
    }

    fn family_code(&mut self, family: &Family) -> Vec<Code> {
        let Family { root, list, pair, vague, .. } = family;
        let mark = match family.variance {
            Variance::Invariant => "",
            Variance::Covariant => "+",
            Variance::Contravariant => "-",
        };
        let leaf = |Leaf { name, index }: &Leaf| code!("$() extends $[$]", name, root, index);
        let mut cases: Vec<_> = family.leaves.iter().map(leaf).collect();
        cases.push(code!("$[W](item: $[W]) extends $[List[W]]", list, root, root));
        cases.push(code!("$[V, W](l: $[V], r: $[W]) extends $[(V, W)]", pair, root, root, root));
        cases.push(code!("$[W]() extends $[W]", vague, root));
        if self.chance(50) {
            let cases = Code::lines(cases.into_iter().map(|case| code!("case $", case)));
            return vec![code!("enum $[$T] {\n$}", root, mark, cases)];
        }
        let classes = cases.into_iter().map(|case| code!("class $", case));
        [code!("sealed abstract class $[$T]", root, mark)].into_iter().chain(classes).collect()
    }

    /// A description that is at most so deep, and the type that it stands for.
    fn description(&mut self, family: &Family, depth: u32) -> Option<Term> {
        Some(match self.rng.u32(..if depth == 0 { 1 } else { 5 }) {
            3 => {
                let Term { code, ty } = self.description(family, depth - 1)?;
                Term::new(code!("$[$]($)", &family.list, &ty, code), &Type::list(ty))
            }
            4 => {
                let left = self.description(family, depth - 1)?;
                let right = self.description(family, depth - 1)?;
                let types = code!("$, $", &left.ty, &right.ty);
                let code = code!("$[$]($, $)", &family.pair, types, left.code, right.code);
                Term::new(code, &Type::Tuple(vec![left.ty, right.ty]))
            }
            _ => {
                let leaf = self.pick(&family.leaves)?;
                Term::new(code!("$()", &leaf.name), &leaf.index)
            }
        })
    }

    fn function_scope(&mut self, family: &Family, scope: &Scope) -> Scope {
        let mut inner = scope.deeper();
        if let Type::Param(name) = &family.param {
            inner.type_params.push(name.clone());
        }
        inner
    }

    /// The type at which a case uses its value: the leaf's index, or as a near miss, one that is
    /// neither above nor below that.
    fn claimed_index(&mut self, family: &Family, leaf: &Leaf, scope: &Scope) -> (Type, bool) {
        let relations = self.relations(scope);
        let is_apart = |other: &&Leaf| {
            relations.refutes(&other.index, &leaf.index)
                && relations.refutes(&leaf.index, &other.index)
        };
        match family.leaves.iter().find(is_apart) {
            Some(other) if self.misses(NearMiss::StrayFact, 50) => (other.index.clone(), true),
            _ => (leaf.index.clone(), false),
        }
    }

    fn leaf_pattern(&mut self, leaf: &Leaf) -> Code {
        code!(self.one_of(["$()", "$", "_: $"]), &leaf.name)
    }

    fn consumer(&mut self, family: &Family, scope: &Scope) -> Option<Vec<Code>> {
        let name = self.fresh("g");
        let mut inner = self.function_scope(family, scope);
        inner.declare(&"x".into(), &family.param, VariableKind::Val);
        let mut cases = Vec::new();
        for leaf in &family.leaves {
            let taught = family.taught(leaf, &inner);
            let (index, is_stray) = self.claimed_index(family, leaf, scope);
            let value = if !family.allows_consumer() {
                self.ascribe(code!("x").missing(NearMiss::ReversedFact), &index)
            } else if is_stray {
                self.ascribe(code!("x").missing(NearMiss::StrayFact), &index)
            } else {
                Term::new("x", &family.param)
            };
            let mut body = self.digest(value, &taught);
            if self.chance(30) {
                body = code!("($) + $", body, self.expression(&INT, &taught)?);
            }
            cases.push((self.leaf_pattern(leaf), body));
        }
        let items = code!("x.foldLeft(0, (sum, y) => sum + $(item, y))", &name);
        cases.push((code!("$(item)", &family.list), items));
        let parts = self
            .one_of(["$(l, x._1) - $(r, x._2)", "x match { case (a, b) => $(l, a) - $(r, b) }"]);
        cases.push((code!("$(l, r)", &family.pair), code!(parts, &name, &name)));
        cases.push((code!("$()", &family.vague), code!("-1")));
        let function = Function { name: name.clone(), takes_value: true, result: INT, cases };
        let mut items = self.function_code(family, function);

        // Through a class that hides the type, the optimiser knows neither argument.
        let holder = &self.fresh("H");
        items.push(code!("class $[W](t: $[W], x: W)", holder, &family.root));
        let calls = self.guarded(scope, |g, inner| {
            let Term { code: described, ty } = g.description(family, 2)?;
            let value = g.expression(&ty, inner)?;
            let both = code!("[$, $[$]()]", described, &family.vague, &ty);
            let call = if g.chance(50) {
                code!("$[$](t, x)", &name, &ty)
            } else {
                let held = g.ascribe(code!("$[$](t, x)", holder, &ty), &Type::Obj).code;
                code!("$ match { case $(u, y) => $(u, y); case _ => 0 }", held, holder, &name)
            };
            Some(vec![code!(
                "val x: $ = $\nval ts: List[$[$]] = $\nfor (t <- ts) println($)",
                &ty,
                value,
                &family.root,
                &ty,
                both,
                call
            )])
        });
        Some(items.into_iter().chain(calls).collect())
    }

    fn producer(&mut self, family: &Family, scope: &Scope) -> Option<Vec<Code>> {
        let name = self.fresh("g");
        let inner = self.function_scope(family, scope);
        let mut cases = Vec::new();
        for leaf in &family.leaves {
            let taught = family.taught(leaf, &inner);
            let (index, is_stray) = self.claimed_index(family, leaf, scope);
            let mut value = self.expression(&index, &taught)?;
            if !family.allows_producer() {
                value = self.ascribe(value, &index).code.missing(NearMiss::ReversedFact);
            } else if is_stray {
                value = self.ascribe(value, &index).code.missing(NearMiss::StrayFact);
            }
            cases.push((self.leaf_pattern(leaf), value));
        }
        cases.push((code!("$(item)", &family.list), code!("[$(item), $(item)]", &name, &name)));
        cases.push((code!("$(l, r)", &family.pair), code!("($(l), $(r))", &name, &name)));
        cases.push((code!("$()", &family.vague), code!("fail(7)")));
        let result = family.param.clone();
        let function = Function { name: name.clone(), takes_value: false, result, cases };
        let items = self.function_code(family, function);
        let calls = (0..2).filter_map(|_| {
            self.guarded(scope, |g, inner| {
                let Term { code, ty } = g.description(family, 2)?;
                let is_widened = family.variance == Variance::Covariant && g.chance(40);
                let ty = if is_widened { g.above(&ty, inner) } else { ty };
                Some(g.observe(Term::new(code!("$[$]($)", &name, &ty, code), &ty), inner))
            })
        });
        Some(items.into_iter().chain(calls).collect())
    }

    /// The function as an open one, as a chain of `is` tests, or as a `match` on the description,
    /// alone or beside the value.
    fn function_code(&mut self, family: &Family, function: Function) -> Vec<Code> {
        let Function { name, takes_value, result, mut cases } = function;
        self.rng.shuffle(&mut cases);
        if self.misses(NearMiss::MissingCase, 20) {
            cases.pop();
            cases[0].1 = cases[0].1.clone().missing(NearMiss::MissingCase);
        }
        let param = &family.param;
        let value = if takes_value { code!(", x: $", param) } else { Code::EMPTY };
        let head =
            code!("def $[$](t: $[$]$): $", &name, param, &family.root, param, value, &result);
        let beside = if takes_value { ", x" } else { "" };
        let (scrutinee, case) = match self.rng.u32(..4) {
            0 => {
                let extend = |(pattern, body)| {
                    code!("extend $[$]($$) = $", &name, param, pattern, beside, body)
                };
                return [code!("open $", head)]
                    .into_iter()
                    .chain(cases.into_iter().map(extend))
                    .collect();
            }
            2 if self.chance(50) => {
                let test = |(pattern, body)| code!("if (t is $) ($) else ", pattern, body);
                let tests = Code::join(cases.into_iter().map(test), "");
                return vec![code!("$ = $fail(8)", head, tests)];
            }
            1 if takes_value => ("(x, t)", "case (_, $) => $"),
            _ => ("t", "case $ => $"),
        };
        let cases = cases.into_iter().map(|(pattern, body)| code!(case, pattern, body));
        vec![code!("$ = $ match {\n$}", head, scrutinee, Code::lines(cases))]
    }

    /// A match on two descriptions of one type, without the pairs that the model can rule out.
    fn diagonal(&mut self, family: &Family, scope: &Scope) -> Option<Vec<Code>> {
        let Family { root, list, pair, vague, param, leaves, .. } = family;
        let name = &self.fresh("g");
        let mut inner = self.function_scope(family, scope);
        inner.declare(&"x".into(), param, VariableKind::Val);
        let mut cases = vec![code!("case ($(), _) | (_, $()) => -1", vague, vague)];
        for leaf in leaves {
            let relations = self.relations(scope);
            let may_meet = |other: &&Leaf| !relations.refutes(&leaf.index, &other.index);
            let partners = leaves.iter().filter(may_meet).map(|other| code!("$()", &other.name));
            let partners =
                if leaf.index.is_scalar() { Code::join(partners, " | ") } else { code!("_") };
            let body = self.digest(Term::new("x", param), &family.taught(leaf, &inner));
            cases.push(code!("case ($(), $) => $", &leaf.name, partners, body));
        }
        let items = code!("x.foldLeft(0, (sum, y) => sum + $(a, b, y))", name);
        cases.push(code!("case ($(a), $(b)) => $", list, list, items));
        cases.push(code!("case ($(a, _), $(b, _)) => $(a, b, x._1)", pair, pair, name));
        for leaf in leaves.iter().filter(|leaf| !leaf.index.is_scalar()) {
            cases.push(code!("case (_, $()) => -2", &leaf.name));
        }
        if self.misses(NearMiss::MissingCase, 50) {
            cases.remove(self.rng.usize(..cases.len()));
            cases[0] = cases[0].clone().missing(NearMiss::MissingCase);
        }
        let described = code!("$[$]", root, param);
        let head = code!(
            "def $[$](t: $, u: $, x: $): Int",
            name,
            param,
            described.clone(),
            described,
            param
        );
        let call = self.guarded(scope, |g, inner| {
            let Term { code, ty } = g.description(family, 2)?;
            let value = g.expression(&ty, inner)?;
            Some(vec![code!("println($[$]($, $, $))", name, &ty, code.clone(), code, value)])
        });
        Some(
            [code!("$ = (t, u) match {\n$}", head, Code::lines(cases))]
                .into_iter()
                .chain(call)
                .collect(),
        )
    }
}
