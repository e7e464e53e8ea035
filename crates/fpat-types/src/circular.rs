//! Finds bounds that hold only because they are assumed to.
//!
//! Subtyping trusts every declared bound, so a bound must be proved without its own help. In
//! `[X >: Int <: Y, Y >: X <: P]` each pair is in order by the other, and together they put `Int`
//! below `P`.

use crate::{AliasId, ParamId, Substitution, Ty, TyKind, Types, reachable};

/// The argument for a parameter that has at most one bound.
#[derive(Clone, Copy)]
enum OneBound {
    /// Any type within the bound.
    Abstract,
    /// `Obj` if it is a lower bound, and else `Nothing`.
    Extreme,
}

impl Types {
    /// One of these parameters, which are declared together, whose bounds no type arguments are
    /// known to meet.
    ///
    /// A parameter with one bound is met by `Nothing` or `Obj`. One with two is given its lower
    /// bound as its argument, which must then be below its upper one.
    pub fn unsatisfiable_param(&mut self, params: &[ParamId]) -> Option<ParamId> {
        if !params.iter().any(|&param| self.has_two_bounds(param)) {
            return None;
        }
        // Each choice proves bounds that the other does not. `[X <: Y, Y >: X <: Int]` needs
        // `Nothing` for `X`, but a match type does not reduce on that.
        self.unmet_param(params, OneBound::Abstract)?;
        self.unmet_param(params, OneBound::Extreme)
    }

    fn has_two_bounds(&self, param: ParamId) -> bool {
        self.params[param].lower != Ty::NOTHING && self.params[param].upper != Ty::OBJ
    }

    /// A parameter with two bounds whose lower one, as its argument, is not below the upper one.
    fn unmet_param(&mut self, params: &[ParamId], one_bound: OneBound) -> Option<ParamId> {
        // A lower bound may name its own parameter, so the arguments are copies and not the bounds
        // themselves.
        let copies = self.fresh_params(params, &mut Substitution::default());
        let mut demands = Vec::new();
        for (&param, copy) in params.iter().zip(copies) {
            let has_two_bounds = self.has_two_bounds(param);
            let copy = &mut self.params[copy];
            match one_bound {
                _ if has_two_bounds => {
                    let upper = std::mem::replace(&mut copy.upper, copy.lower);
                    demands.push((param, copy.lower, upper));
                }
                OneBound::Abstract => {}
                OneBound::Extreme if copy.lower == Ty::NOTHING => copy.upper = Ty::NOTHING,
                OneBound::Extreme => copy.lower = Ty::OBJ,
            }
        }
        let unmet = demands.into_iter().find(|&(_, lower, upper)| !self.is_subtype(lower, upper));
        unmet.map(|(param, ..)| param)
    }

    /// Whether the alias's stated bound may come to the alias itself, outside any class.
    ///
    /// A result of an alias may be proved to be within its bound by the bound of an alias that it
    /// goes on to, as that one has fewer steps left. Nothing shrinks on a path through a bound.
    pub fn bound_leads_back(&self, alias: AliasId) -> bool {
        // A class keeps its arguments from becoming the whole type, unless a match takes it apart.
        let mut outcomes =
            reachable([(self.aliases[alias].bound, false)], |(ty, is_matched), next| {
                let mut follow = |ty, is_matched| {
                    if self.has_computation(ty) {
                        next.push((ty, is_matched));
                    }
                };
                let kind = self.kind(ty);
                match kind {
                    TyKind::Alias(other, _) => {
                        follow(self.aliases[*other].bound, is_matched);
                        follow(self.aliases[*other].body.unwrap_or(Ty::OBJ), is_matched);
                    }
                    TyKind::Match(id, _) => {
                        follow(self.matches[*id].scrutinee, true);
                        self.matches[*id]
                            .cases
                            .iter()
                            .for_each(|case| follow(case.written.body, is_matched));
                    }
                    TyKind::Union(_) | TyKind::Intersection(_) => {}
                    _ if is_matched => {}
                    // Neither a class nor the literal that an operator gives is its argument.
                    _ => return,
                }
                kind.children().for_each(|child| follow(child, is_matched || kind.is_computed()));
            });
        outcomes.any(|(ty, _)| matches!(self.kind(ty), TyKind::Alias(other, _) if *other == alias))
    }
}
