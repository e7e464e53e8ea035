//! Checks that each type parameter stands only where its variance allows.

use rustc_hash::FxHashSet;

use crate::{ClassId, ParamId, Ty, TyKind, Types, Variance};

impl Variance {
    pub fn flip(self) -> Self {
        Self::Contravariant.compose(self)
    }

    /// The variance of a position that is `inner` within a type that stands at this one.
    pub fn compose(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Invariant, _) | (_, Self::Invariant) => Self::Invariant,
            _ if self == inner => Self::Covariant,
            _ => Self::Contravariant,
        }
    }
}

impl Types {
    pub fn variances(&self, class: ClassId) -> Vec<Variance> {
        self.classes[class].params.iter().map(|&param| self.params[param].variance).collect()
    }

    /// A parameter that is misplaced when the type stands at `position`, and the position that it
    /// is found in.
    pub fn variance_error(&self, ty: Ty, position: Variance) -> Option<(ParamId, Variance)> {
        let mut pending = vec![(ty, position)];
        let mut seen = FxHashSet::default();
        while let Some((ty, position)) = pending.pop() {
            if !self.has_params(ty) || !seen.insert((ty, position)) {
                continue;
            }
            match self.kind(ty) {
                TyKind::Param(param) => {
                    if ![Variance::Invariant, position].contains(&self.params[*param].variance) {
                        return Some((*param, position));
                    }
                }
                TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                    let positions =
                        self.variances(*class).into_iter().map(|inner| position.compose(inner));
                    pending.extend(arguments.iter().copied().zip(positions));
                }
                TyKind::Poly(params, function) => {
                    // Bounds must agree in subtyping.
                    let bounds = params
                        .iter()
                        .flat_map(|&param| [self.params[param].lower, self.params[param].upper]);
                    pending.extend(
                        bounds
                            .map(|bound| (bound, Variance::Invariant))
                            .chain([(*function, position)]),
                    );
                }
                kind => {
                    let position = if kind.is_computed() { Variance::Invariant } else { position };
                    pending.extend(kind.children().map(|child| (child, position)));
                }
            }
        }
        None
    }
}
