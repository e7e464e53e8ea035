//! Replaces type parameters by types, and finds those that a type mentions.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ParamId, Ty, TyKind, Types, with_stack};

/// Parameters and their replacements, which are all made at once.
#[derive(Clone, Debug, Default)]
pub struct Substitution(FxHashMap<ParamId, Ty>);

impl Substitution {
    pub fn new(params: &[ParamId], arguments: &[Ty]) -> Self {
        Self(params.iter().copied().zip(arguments.iter().copied()).collect())
    }

    pub fn insert(&mut self, param: ParamId, ty: Ty) {
        self.0.insert(param, ty);
    }

    /// As `insert`, but an earlier replacement stays.
    pub fn propose(&mut self, param: ParamId, ty: Ty) {
        self.0.entry(param).or_insert(ty);
    }

    pub fn get(&self, param: ParamId) -> Option<Ty> {
        self.0.get(&param).copied()
    }
}

/// Below this size, walking a type again costs less than remembering it.
pub(crate) const WORTH_REMEMBERING: u32 = 16;

/// The parameters of one declaration are made in order, so a wide tuple needs no scan for each of
/// its parts.
pub(crate) fn position(params: &[ParamId], param: ParamId) -> Option<usize> {
    params.binary_search(&param).ok().or_else(|| params.iter().position(|&other| other == param))
}

impl Types {
    pub fn instantiate(&mut self, ty: Ty, params: &[ParamId], arguments: &[Ty]) -> Ty {
        if !self.has_params(ty) {
            return ty;
        }
        match *self.kind(ty) {
            TyKind::Param(param) => {
                position(params, param).and_then(|at| arguments.get(at)).copied().unwrap_or(ty)
            }
            _ => self.substitute(ty, &Substitution::new(params, arguments)),
        }
    }

    pub fn substitute(&mut self, ty: Ty, substitution: &Substitution) -> Ty {
        if substitution.0.is_empty() {
            return ty;
        }
        self.replace(ty, substitution, &mut FxHashMap::default())
    }

    fn replace(&mut self, ty: Ty, substitution: &Substitution, done: &mut FxHashMap<Ty, Ty>) -> Ty {
        if !self.has_params(ty) {
            return ty;
        }
        if let Some(&result) = done.get(&ty) {
            return result;
        }
        let result = match self.kind(ty).clone() {
            TyKind::Param(param) => return substitution.get(param).unwrap_or(ty),
            TyKind::Poly(..)
                if self.free_params(ty).iter().all(|param| !substitution.0.contains_key(param)) =>
            {
                ty
            }
            TyKind::Poly(params, function) => {
                // Renaming avoids capture, and gives the new bounds a place to live.
                let mut inner = substitution.clone();
                let params = self.fresh_params(&params, &mut inner);
                let function = self.substitute(function, &inner);
                self.poly(&params, function)
            }
            _ => with_stack(|| {
                self.map_children(ty, |types, child| types.replace(child, substitution, done))
            }),
        };
        if self.size(ty) >= WORTH_REMEMBERING {
            done.insert(ty, result);
        }
        result
    }

    /// Copies the parameters, adds the renaming to the substitution, and applies that to the
    /// copies' bounds.
    pub fn fresh_params(
        &mut self,
        params: &[ParamId],
        substitution: &mut Substitution,
    ) -> Vec<ParamId> {
        let copies: Vec<_> =
            params.iter().map(|&param| self.params.push(self.params[param].clone())).collect();
        for (&param, &copy) in params.iter().zip(&copies) {
            substitution.insert(param, self.param(copy));
        }
        for &copy in &copies {
            self.params[copy].lower = self.substitute(self.params[copy].lower, substitution);
            self.params[copy].upper = self.substitute(self.params[copy].upper, substitution);
        }
        copies
    }

    /// The parameters that the type mentions and does not bind, from left to right.
    pub fn free_params(&self, ty: Ty) -> Vec<ParamId> {
        if !self.has_params(ty) {
            return Vec::new();
        }
        let mut found = Vec::new();
        let mut pending = vec![ty];
        let mut seen = FxHashSet::default();
        let mut bound = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            if !self.has_params(ty) || !seen.insert(ty) {
                continue;
            }
            let start = pending.len();
            match self.kind(ty) {
                TyKind::Param(param) if !bound.contains(param) => found.push(*param),
                TyKind::Poly(params, _) => {
                    bound.extend(params.iter().copied());
                    pending.extend(
                        params.iter().flat_map(|&p| [self.params[p].lower, self.params[p].upper]),
                    );
                }
                _ => {}
            }
            pending.extend(self.kind(ty).children());
            pending[start..].reverse();
        }
        found
    }

    pub fn mentions(&self, ty: Ty, params: &[ParamId]) -> bool {
        !params.is_empty() && self.free_params(ty).iter().any(|param| params.contains(param))
    }
}
