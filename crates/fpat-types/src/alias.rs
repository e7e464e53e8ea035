//! Aliases and match types, as they are declared.
//!
//! A match type is stored once, as a closed definition over the parameters that it mentions, and a
//! use of it is that definition with arguments. So substitution never passes under a binder, and a
//! step builds only the case it takes.

use std::sync::Arc;

use cranelift_entity::entity_impl;

use crate::explain::Blocker;
use crate::{Name, ParamId, Substitution, Ty, TyKind, Types, Variance, reachable};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AliasId(u32);
entity_impl!(AliasId, "alias");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MatchId(u32);
entity_impl!(MatchId, "match");

#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub params: Vec<ParamId>,
    /// `Obj` unless one is stated.
    pub bound: Ty,
    pub body: Option<Ty>,
}

#[derive(Clone, Debug)]
pub struct TypeCase {
    /// The names that the pattern binds, with one called `_` for each wildcard.
    pub binders: Vec<ParamId>,
    pub pattern: Ty,
    pub body: Ty,
}

#[derive(Clone, Debug)]
pub(crate) struct MatchType {
    pub params: Arc<[ParamId]>,
    pub scrutinee: Ty,
    pub cases: Arc<[StoredCase]>,
}

#[derive(Debug)]
pub(crate) struct StoredCase {
    pub written: TypeCase,
    /// What stands for each binder during reduction. Unlike the binders, these can never occur in a
    /// scrutinee.
    pub unknowns: Vec<ParamId>,
}

impl Types {
    pub fn add_alias(&mut self, name: impl Into<Name>, params: Vec<ParamId>) -> AliasId {
        self.aliases.push(Alias { name: name.into(), params, bound: Ty::OBJ, body: None })
    }

    pub fn set_alias_bound(&mut self, alias: AliasId, bound: Ty) {
        self.aliases[alias].bound = bound;
        self.queries.forget();
    }

    /// Sets the body, or an error if the alias would contain itself outside any match type; says
    /// which it did.
    pub fn define_alias(&mut self, alias: AliasId, body: Ty) -> bool {
        let is_cyclic = reachable([body], |ty, next| {
            if let TyKind::Alias(other, _) = self.kind(ty) {
                next.extend(self.aliases[*other].body);
            }
            next.extend(self.kind(ty).children().filter(|&child| self.has_computation(child)));
        })
        .any(|ty| matches!(self.kind(ty), TyKind::Alias(other, _) if *other == alias));
        self.aliases[alias].body = Some(if is_cyclic { Ty::ERROR } else { body });
        self.queries.forget();
        !is_cyclic
    }

    /// Applies an alias. One that only abbreviates is expanded; one that computes keeps its name.
    pub fn alias(&mut self, alias: AliasId, arguments: &[Ty]) -> Ty {
        match self.aliases[alias].body {
            Some(body) if !self.kind(body).is_computed() => {
                self.instantiate(body, &self.aliases[alias].params.clone(), arguments)
            }
            _ => self.intern(TyKind::Alias(alias, arguments.into())),
        }
    }

    pub(crate) fn alias_bound(&mut self, alias: AliasId, arguments: &[Ty]) -> Ty {
        self.instantiate(self.aliases[alias].bound, &self.aliases[alias].params.clone(), arguments)
    }

    /// The alias's body for these arguments.
    ///
    /// Subtyping and erasure trust a stated bound, which was proved only for arguments within their
    /// own bounds. Others arise in patterns, and in a case that is opened for a `match` on a value.
    /// For those the alias stays folded.
    pub(crate) fn unfold(&mut self, alias: AliasId, arguments: &[Ty]) -> Result<Ty, Blocker> {
        let Alias { params, bound, body, .. } = self.aliases[alias].clone();
        let body = body.ok_or(Blocker::Abstract)?;
        let substitution = Substitution::new(&params, arguments);
        if bound != Ty::OBJ || !self.kind(body).is_computed() {
            params.iter().try_for_each(|&param| self.check_bounds(param, &substitution))?;
        }
        Ok(self.substitute(body, &substitution))
    }

    /// Whether what the substitution gives to the parameter is within the parameter's bounds.
    pub(crate) fn check_bounds(
        &mut self,
        param: ParamId,
        substitution: &Substitution,
    ) -> Result<(), Blocker> {
        let written = [self.params[param].lower, self.param(param), self.params[param].upper];
        let [lower, argument, upper] = written.map(|ty| self.substitute(ty, substitution));
        let is_within = self.meets_bound(argument, upper) && self.meets_bound(lower, argument);
        if is_within { Ok(()) } else { Err(Blocker::OutOfBounds { param, argument }) }
    }

    pub fn match_type(&mut self, scrutinee: Ty, cases: Vec<TypeCase>) -> Ty {
        if self.has_error(scrutinee) || cases.iter().any(|case| self.has_error(case.pattern)) {
            return Ty::ERROR;
        }
        let mut params = self.free_params(scrutinee);
        for case in &cases {
            for param in [case.pattern, case.body].into_iter().flat_map(|ty| self.free_params(ty)) {
                if !params.contains(&param) && !case.binders.contains(&param) {
                    params.push(param);
                }
            }
        }
        let cases = cases.into_iter().map(|written| {
            let unknowns = written.binders.iter().map(|&binder| self.unknown_for(binder)).collect();
            StoredCase { written, unknowns }
        });
        let cases = cases.collect();
        let arguments = self.param_types(&params).into();
        let id = self.matches.push(MatchType { params: params.into(), scrutinee, cases });
        self.intern(TyKind::Match(id, arguments))
    }

    fn unknown_for(&mut self, binder: ParamId) -> ParamId {
        let unknown = self.add_param(self.params[binder].name.clone(), Variance::Invariant);
        if !self.has_params(self.params[binder].upper) {
            self.params[unknown].upper = self.params[binder].upper;
        }
        self.unknowns.insert(unknown);
        unknown
    }

    /// The scrutinee and the cases, with fresh binders, of a match type or of an alias for one.
    pub(crate) fn open_match(&mut self, mut ty: Ty) -> Option<(Ty, Vec<TypeCase>)> {
        while let TyKind::Alias(alias, arguments) = self.kind(ty).clone() {
            ty = self.unfold(alias, &arguments).ok()?;
        }
        let TyKind::Match(id, arguments) = self.kind(ty) else { return None };
        let definition = self.matches[*id].clone();
        let outer = Substitution::new(&definition.params, arguments);
        let scrutinee = self.substitute(definition.scrutinee, &outer);
        let cases = definition.cases.iter().map(|StoredCase { written, .. }| {
            let mut inner = outer.clone();
            let binders = self.fresh_params(&written.binders, &mut inner);
            let pattern = self.substitute(written.pattern, &inner);
            let body = self.substitute(written.body, &inner);
            TypeCase { binders, pattern, body }
        });
        Some((scrutinee, cases.collect()))
    }

    /// As [`open_match`](Self::open_match), with the type that each branch of a `match` on a value
    /// must have.
    ///
    /// That one value matches a pattern does not put the scrutinee below it. So a case that may owe
    /// its place below a stated bound to that fact must meet the bound too.
    pub fn open_match_for_values(&mut self, ty: Ty) -> Option<(Ty, Vec<TypeCase>)> {
        let (scrutinee, mut cases) = self.open_match(ty)?;
        let bound = self.normal(ty).bound;
        for case in cases.iter_mut().filter(|_| bound != Ty::OBJ) {
            if !self.is_plainly_below(case.body, bound) {
                case.body = self.intersection([case.body, bound]);
            }
        }
        Some((scrutinee, cases))
    }

    /// Whether every result is below the bound, with nothing assumed of any scrutinee.
    pub(crate) fn is_plainly_below(&mut self, body: Ty, bound: Ty) -> bool {
        match matches!(self.kind(body), TyKind::Match(..)).then(|| self.open_match(body)).flatten()
        {
            Some((_, cases)) => cases
                .iter()
                .all(|case| crate::with_stack(|| self.is_plainly_below(case.body, bound))),
            None => self.is_subtype(body, bound),
        }
    }

    /// Whether every result that an alias's body can give is below its stated bound.
    pub fn fits_bound(&mut self, body: Ty, bound: Ty) -> bool {
        let opened =
            matches!(self.kind(body), TyKind::Match(..)).then(|| self.open_match(body)).flatten();
        let Some((scrutinee, cases)) = opened else {
            return self.is_promised_below(body, bound) || self.is_subtype(body, bound);
        };
        cases.iter().all(|case| {
            self.in_context(self.context(), |types| {
                types.assume_subtype(scrutinee, case.pattern);
                crate::with_stack(|| types.fits_bound(case.body, bound))
            })
        })
    }
}
