//! Matches a type against a pattern, and checks that a pattern's binders stand where they can be
//! solved.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::Blocker;
use crate::substitute::WORTH_REMEMBERING;
use crate::{ClassId, Name, ParamId, Substitution, Ty, TyKind, Types, Variance, with_stack};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BinderError {
    Repeated(Name),
    /// It is nested below a parameter that is not covariant.
    TooDeep(Name),
    /// It stands in a union, an intersection, a polymorphic function or a computation.
    Misplaced(Name),
}

impl BinderError {
    pub fn message(&self) -> String {
        match self {
            Self::Repeated(name) => format!("the type `{name}` is bound twice in this pattern"),
            Self::TooDeep(name) => {
                format!("`{name}` is nested under a type parameter that is not covariant")
            }
            Self::Misplaced(name) => {
                format!("`{name}` cannot be bound here: it must be an argument of a class")
            }
        }
    }
}

/// Why a scrutinee does not match a pattern.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mismatch {
    NotBelow,
    /// It is below the pattern, but has no tightest argument for this binder.
    Unbound(ParamId),
}

/// One attempt to match.
struct Binding<'a> {
    binders: &'a [ParamId],
    found: Substitution,
    unbound: Option<ParamId>,
    /// The type, the pattern and `is_loose` of each step so far, with its outcome.
    tried: FxHashMap<(Ty, Ty, bool), bool>,
}

impl Types {
    /// Gives each binder the bound of the class parameter that it stands for.
    pub fn bound_binders(&mut self, pattern: Ty, binders: &[ParamId]) -> Result<(), BinderError> {
        self.place_binders(pattern, binders, &mut FxHashSet::default())
    }

    fn is_wildcard(&self, binder: ParamId) -> bool {
        self.params[binder].name == "_"
    }

    fn place_binders(
        &mut self,
        ty: Ty,
        binders: &[ParamId],
        seen: &mut FxHashSet<Ty>,
    ) -> Result<(), BinderError> {
        let inside: Vec<_> =
            self.free_params(ty).into_iter().filter(|param| binders.contains(param)).collect();
        let Some(&first) =
            inside.iter().find(|&&binder| !self.is_wildcard(binder)).or(inside.first())
        else {
            return Ok(());
        };
        let name = self.params[first].name.clone();
        // An alias can repeat a part of a pattern any number of times.
        if !seen.insert(ty) {
            return if name == "_" { Ok(()) } else { Err(BinderError::Repeated(name)) };
        }
        match self.kind(ty).clone() {
            TyKind::Param(_) => Ok(()),
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                let params = self.classes[class].params.clone();
                for (&param, &argument) in params.iter().zip(&arguments) {
                    match *self.kind(argument) {
                        TyKind::Param(binder) if binders.contains(&binder) => {
                            let upper =
                                self.instantiate(self.params[param].upper, &params, &arguments);
                            self.set_bounds(binder, Ty::NOTHING, upper);
                        }
                        _ if self.params[param].variance != Variance::Covariant => {
                            if let Some(&deep) =
                                self.free_params(argument).iter().find(|p| binders.contains(p))
                            {
                                return Err(BinderError::TooDeep(self.params[deep].name.clone()));
                            }
                        }
                        _ => {}
                    }
                    self.place_binders(argument, binders, seen)?;
                }
                Ok(())
            }
            TyKind::Union(parts) | TyKind::Intersection(parts) if name == "_" => {
                parts.iter().try_for_each(|&part| self.place_binders(part, binders, seen))
            }
            _ => Err(BinderError::Misplaced(name)),
        }
    }

    /// The tightest types for the binders that put the scrutinee below the pattern.
    pub(crate) fn bind(
        &mut self,
        scrutinee: Ty,
        pattern: Ty,
        binders: &[ParamId],
    ) -> Result<Substitution, Mismatch> {
        let mut binding = Binding {
            binders,
            found: Substitution::default(),
            unbound: None,
            tried: FxHashMap::default(),
        };
        match (self.bind_below(scrutinee, pattern, false, &mut binding), binding.unbound) {
            (false, _) => Err(Mismatch::NotBelow),
            (true, Some(binder)) => Err(Mismatch::Unbound(binder)),
            (true, None) => Ok(binding.found),
        }
    }

    /// A case's body was checked with its binders within their bounds, so what has been found for
    /// them must be too.
    pub(crate) fn check_binders(
        &mut self,
        binders: &[ParamId],
        found: &Substitution,
    ) -> Result<(), Blocker> {
        let mut relied_on: Vec<_> =
            binders.iter().copied().filter(|&binder| !self.is_wildcard(binder)).collect();
        let mut next = 0;
        while let Some(&binder) = relied_on.get(next) {
            self.check_bounds(binder, found)?;
            for param in self.free_params(self.params[binder].upper) {
                if binders.contains(&param) && !relied_on.contains(&param) {
                    relied_on.push(param);
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// `is_loose` says that `ty` is only a bound of the real type, which may have tighter
    /// arguments.
    fn bind_below(&mut self, ty: Ty, pattern: Ty, is_loose: bool, binding: &mut Binding) -> bool {
        if !self.mentions(pattern, binding.binders) {
            return self.is_subtype(ty, pattern);
        }
        if self.size(pattern) < WORTH_REMEMBERING {
            return self.bind_parts(ty, pattern, is_loose, binding);
        }
        if let Some(&fits) = binding.tried.get(&(ty, pattern, is_loose)) {
            return fits;
        }
        let fits = with_stack(|| self.bind_parts(ty, pattern, is_loose, binding));
        binding.tried.insert((ty, pattern, is_loose), fits);
        fits
    }

    fn bind_parts(&mut self, ty: Ty, pattern: Ty, is_loose: bool, binding: &mut Binding) -> bool {
        match self.kind(pattern).clone() {
            TyKind::Param(binder) => {
                self.solve(binder, (!is_loose).then_some(ty), binding);
                true
            }
            TyKind::Union(choices) => {
                let ty = self.reduce(ty);
                let parts = self.union_parts(&ty).to_vec();
                parts.into_iter().all(|part| {
                    choices.iter().any(|&choice| self.bind_below(part, choice, true, binding))
                })
            }
            TyKind::Intersection(parts) => {
                parts.iter().all(|&part| self.bind_below(ty, part, is_loose, binding))
            }
            TyKind::Class(class, patterns) => {
                self.bind_arguments(ty, class, &patterns, is_loose, binding)
            }
            TyKind::Exact(class, patterns) => {
                let arguments = self.ancestor_arguments(ty, class).unwrap_or_default();
                let exact = self.exact(class, &arguments);
                self.is_subtype(ty, exact)
                    && self.bind_arguments(ty, class, &patterns, is_loose, binding)
            }
            _ => false,
        }
    }

    fn bind_arguments(
        &mut self,
        ty: Ty,
        class: ClassId,
        patterns: &[Ty],
        is_loose: bool,
        binding: &mut Binding,
    ) -> bool {
        let params = self.classes[class].params.clone();
        if self.is_subtype(ty, Ty::NOTHING) {
            return params.iter().zip(patterns).all(|(&param, &pattern)| {
                match self.params[param].variance {
                    Variance::Covariant => self.bind_below(Ty::NOTHING, pattern, is_loose, binding),
                    _ => self.bind_below(Ty::NOTHING, pattern, true, binding),
                }
            });
        }
        let Some(arguments) = self.ancestor_arguments(ty, class) else { return false };
        // An empty type is below every instance, so only one that has values fixes an invariant
        // argument.
        let is_fixed = !is_loose && self.stays_inhabited(ty);
        let is_loose = is_loose || self.is_partly_abstract(ty);
        params.iter().zip(patterns).zip(&arguments).all(|((&param, &pattern), &argument)| {
            let variance = self.params[param].variance;
            match *self.kind(pattern) {
                TyKind::Param(binder) if binding.binders.contains(&binder) => {
                    let bound = self.params[param].upper;
                    let value = match variance {
                        Variance::Invariant => is_fixed.then_some(argument),
                        _ if is_loose => None,
                        // A bound over the class's parameters is not the same type for each value.
                        _ if self.has_params(bound) || self.is_subtype(argument, bound) => {
                            Some(argument)
                        }
                        _ => Some(self.intersection([argument, bound])),
                    };
                    self.solve(binder, value, binding);
                    true
                }
                _ if variance == Variance::Covariant => {
                    self.bind_below(argument, pattern, is_loose, binding)
                }
                _ => self.fits(variance, argument, pattern),
            }
        })
    }

    fn solve(&self, binder: ParamId, value: Option<Ty>, binding: &mut Binding) {
        match value {
            Some(value) => binding.found.insert(binder, value),
            None if self.is_wildcard(binder) => {}
            None => binding.unbound = Some(binder),
        }
    }
}
