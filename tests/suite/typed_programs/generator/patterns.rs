//! Lists of patterns that cover a type, each with what it binds and proves.

use super::Generator;
use crate::typed_programs::code::{Code, code};
use crate::typed_programs::feature::{Feature, NearMiss};
use crate::typed_programs::model::*;

/// A pattern, and the scope of its guard and its body.
#[derive(Clone)]
pub struct Case {
    pub pattern: Code,
    pub scope: Scope,
}

impl Case {
    pub fn new(pattern: impl Into<Code>, scope: &Scope) -> Self {
        Case { pattern: pattern.into(), scope: scope.clone() }
    }

    pub fn map(self, change: impl FnOnce(Code) -> Code) -> Case {
        Case { pattern: change(self.pattern), scope: self.scope }
    }
}

impl Generator {
    /// Cases that together accept every value of `ty`, and look at most `levels` deep.
    pub(super) fn split(&mut self, ty: &Type, scope: &Scope, levels: u32) -> Vec<Case> {
        if levels == 0 {
            return vec![self.catch_all(ty, scope)];
        }
        if self.wants(Feature::Extractor, 40)
            && let Some(cases) = self.split_by_extractors(ty, scope, levels - 1)
        {
            return cases;
        }
        self.split_by_form(ty, scope, levels)
    }

    pub(super) fn split_by_form(&mut self, ty: &Type, scope: &Scope, levels: u32) -> Vec<Case> {
        let views = self.relations(scope).views(ty);
        let (mut cases, is_complete) = match &views[..] {
            [Type::Primitive(primitive)] => self.split_primitive(*primitive, scope),
            [Type::Tuple(parts)] => {
                let cases = self.split_parts(parts, ", ", scope, levels - 1).into_iter();
                (cases.map(|case| case.map(|parts| code!("($)", parts))).collect(), true)
            }
            [Type::Class(name, args)] if **name == *"List" => {
                (self.split_list(&args[0], scope, levels - 1), true)
            }
            [class @ Type::Class(name, _)] => (self.split_class(name, class, scope, levels), true),
            [Type::Union(parts)] => self.split_union(parts, scope, levels),
            [] => ((0..2).map(|_| self.blind_test(scope)).collect(), false),
            _ => (Vec::new(), false),
        };
        if !is_complete || cases.is_empty() {
            cases.push(self.catch_all(ty, scope));
        }
        cases
    }

    pub(super) fn catch_all(&mut self, ty: &Type, scope: &Scope) -> Case {
        let mut scope = scope.clone();
        let pattern =
            if self.chance(15) { code!("_") } else { (&self.bind(ty, &mut scope)).into() };
        Case { pattern, scope }
    }

    /// Also tells whether the cases cover the type.
    fn split_primitive(&mut self, primitive: Primitive, scope: &Scope) -> (Vec<Case>, bool) {
        let (patterns, is_complete): (&[&str], bool) = match primitive {
            Primitive::Int if self.chance(50) => (&["..0", "0 | 1", "2.."], true),
            Primitive::Int => (&["1", "2..=7"], false),
            Primitive::Char => (&["'a'", "'b'..='d'"], false),
            Primitive::Float => (&["1.5"], false),
            Primitive::String => (&["\"a\" | \"\""], false),
            Primitive::Bool => (&["true", "false"], true),
            Primitive::Unit => (&["()"], true),
        };
        (patterns.iter().map(|&it| Case::new(code!("($)", it), scope)).collect(), is_complete)
    }

    /// Covers a row of values by splitting one of them.
    pub(super) fn split_parts(
        &mut self,
        parts: &[Type],
        separator: &str,
        scope: &Scope,
        levels: u32,
    ) -> Vec<Case> {
        let chosen = self.rng.usize(..parts.len().max(1));
        let mut rows = vec![Case::new(Code::EMPTY, scope)];
        for (index, part) in parts.iter().enumerate() {
            let levels = if index == chosen { levels } else { 0 };
            let separator = if index == 0 { "" } else { separator };
            let mut longer = Vec::new();
            for row in rows {
                let append = |last| code!("$$$", row.pattern.clone(), separator, last);
                let cases = self.split(part, &row.scope, levels);
                longer.extend(cases.into_iter().map(|case| case.map(append)));
            }
            rows = longer;
        }
        rows
    }

    fn split_list(&mut self, item: &Type, scope: &Scope, levels: u32) -> Vec<Case> {
        let mut cases = vec![Case::new("[]", scope)];
        if self.chance(25) {
            cases.push(self.catch_all(item, scope).map(|only| code!("[$]", only)));
        }
        let parts = [item.clone(), Type::list(item.clone())];
        let cells = self.split_parts(&parts, " :: ", scope, levels).into_iter();
        cases.extend(cells.map(|case| case.map(|cell| code!("($)", cell))));
        cases
    }

    fn split_class(&mut self, name: &Name, ty: &Type, scope: &Scope, levels: u32) -> Vec<Case> {
        let class = self.declarations.class(name);
        let mut tested = self.declarations.children(name);
        if !class.is_sealed {
            tested.retain(|_| self.chance(70));
        }
        if !class.is_sealed || class.has_constructor() {
            tested.push(class);
        }
        let known = std::slice::from_ref(ty);
        tested.iter().flat_map(|class| self.class_cases(class, known, scope, levels - 1)).collect()
    }

    /// Also tells whether the cases cover the union.
    fn split_union(&mut self, parts: &[Type], scope: &Scope, levels: u32) -> (Vec<Case>, bool) {
        let mut cases = Vec::new();
        let mut is_complete = true;
        for part in parts {
            let mut rivals = parts.to_vec();
            rivals.retain(|other| !self.relations(scope).are_disjoint(part, other));
            match part {
                Type::Null => cases.push(Case::new("null", scope)),
                Type::Primitive(primitive) | Type::Literal(primitive, _) => {
                    cases.push(self.type_test(&Type::Primitive(*primitive), scope));
                }
                Type::Class(name, _) | Type::Exact(name, _) => {
                    let class = self.declarations.class(name);
                    cases.extend(self.class_cases(&class, &rivals, scope, levels - 1));
                }
                Type::Tuple(_) | Type::Function(..)
                    if rivals.len() == 1 && self.relations(scope).has_values(part) =>
                {
                    cases.push(self.type_test(part, scope));
                }
                _ => is_complete = false,
            }
        }
        (cases, is_complete)
    }

    pub(super) fn type_test(&mut self, ty: &Type, scope: &Scope) -> Case {
        let mut scope = scope.clone();
        Case { pattern: code!("($: $)", &self.bind(ty, &mut scope), ty), scope }
    }

    /// A test that needs to know nothing of the value.
    pub(super) fn blind_test(&mut self, scope: &Scope) -> Case {
        match self.rng.choice(&self.declarations.classes).cloned() {
            Some(class) if self.chance(50) => self.class_test(&class, &[], scope),
            _ => {
                let ty = self.primitive();
                self.type_test(&ty, scope)
            }
        }
    }

    /// Cases for all instances of `class` among values that have one of the `known` types.
    pub(super) fn class_cases(
        &mut self,
        class: &Class,
        known: &[Type],
        scope: &Scope,
        levels: u32,
    ) -> Vec<Case> {
        let has_fields = ![ClassKind::Trait, ClassKind::Prelude].contains(&class.kind);
        let args = self.implied_arguments(class, known).filter(|_| has_fields && self.chance(60));
        let Some(args) = args else { return vec![self.class_test(class, known, scope)] };
        let fields: Vec<Type> = class.fields_at(&args).into_iter().map(|(_, ty)| ty).collect();
        let cases = self.split_parts(&fields, ", ", scope, levels).into_iter();
        let mut cases: Vec<Case> =
            cases.map(|case| case.map(|fields| code!("$($)", &class.name, fields))).collect();
        if let [case] = &mut cases[..]
            && self.chance(20)
        {
            let name = self.bind(&Type::Class(class.name.clone(), args), &mut case.scope);
            case.pattern = code!("($ @ $)", &name, case.pattern.clone());
        }
        cases
    }

    /// The class's type arguments, if it passes each parameter on unchanged to the known type.
    fn implied_arguments(&self, class: &Class, known: &[Type]) -> Option<Vec<Type>> {
        let implied = |param: &TypeParam| {
            let [Type::Class(name, args)] = known else { return None };
            let passed = self.declarations.arguments_as(&class.ty(), name)?;
            let index = passed.iter().position(|arg| *arg == param.ty())?;
            let inherited = &self.declarations.class(name).generics.params[index];
            let is_alike = inherited.variance == param.variance && inherited.upper == param.upper;
            is_alike.then(|| args[index].clone())
        };
        class.generics.params.iter().map(implied).collect()
    }

    /// `x: C[t, u]`, with what the bounds of `C` and the `known` types say of `t` and `u`.
    pub(super) fn class_test(&mut self, class: &Class, known: &[Type], scope: &Scope) -> Case {
        let mut scope = scope.clone();
        let binders: Vec<Name> = class.generics.params.iter().map(|_| self.fresh("t")).collect();
        let args: Vec<Type> = binders.iter().cloned().map(Type::Param).collect();
        let ty = Type::Class(class.name.clone(), args.clone());
        let binding = class.generics.binding(&args);
        let declared: Vec<Fact> =
            class.generics.facts().iter().map(|fact| fact.substitute(&binding)).collect();
        // A case may want only what the test proves.
        let is_named = self.planned_miss == Some(NearMiss::ForgedFact) || self.chance(70);
        let name = if is_named { self.bind(&ty, &mut scope) } else { "_".into() };
        let mut pattern = code!("($: $)", &name, &ty);
        let mut learned = self.facts_of_binders(&ty, known, &scope);
        if let Some(forged) = self.forged_facts(&ty, known, &scope) {
            learned = forged;
            pattern = pattern.missing(NearMiss::ForgedFact);
        }
        // An invariant argument is the known type itself, and gives that type no new bound.
        let is_fixed = |ty: &Type| {
            learned.iter().any(|fact| fact.lower == *ty && learned.contains(&fact.reversed()))
        };
        let declared: Vec<Fact> = declared.into_iter().filter(|it| !is_fixed(&it.lower)).collect();
        scope.type_params.extend(binders);
        declared.into_iter().chain(learned).for_each(|fact| scope.assume(fact));
        Case { pattern, scope }
    }

    /// What follows for the binders in `tested` from the value's having one of the `known` types.
    pub(super) fn facts_of_binders(
        &self,
        tested: &Type,
        known: &[Type],
        scope: &Scope,
    ) -> Vec<Fact> {
        let binders = tested.parts();
        let facts_by = |known: &Type| {
            let mut facts = self.relations(scope).argument_facts(tested, known).unwrap_or_default();
            facts.retain(|fact| binders.contains(&&fact.lower) || binders.contains(&&fact.upper));
            facts
        };
        match known {
            [only] => facts_by(only),
            _ => Vec::new(),
        }
    }
}
