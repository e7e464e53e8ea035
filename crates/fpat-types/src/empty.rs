//! Proves that a type has no values, or that it surely has some. For a type with parameters,
//! neither may hold.

use crate::query::Relation;
use crate::{ClassId, Extension, Ty, TyKind, Types};

impl Types {
    /// Whether the type has no values, whatever its parameters become and whatever classes are
    /// added.
    pub fn is_empty(&mut self, ty: Ty) -> bool {
        match self.kind(ty) {
            TyKind::Nothing => true,
            _ if ty.is_predefined() => false,
            TyKind::Literal(_) | TyKind::Poly(..) => false,
            _ => self.decide(Relation::Empty, ty, ty, |types| types.derive_empty(ty)),
        }
    }

    fn derive_empty(&mut self, ty: Ty) -> bool {
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            TyKind::Union(parts) => parts.iter().all(|&part| self.is_empty(part)),
            TyKind::Intersection(parts) => parts.iter().enumerate().any(|(index, &part)| {
                self.is_empty(part)
                    || parts[..index].iter().any(|&other| self.is_disjoint(part, other))
            }),
            TyKind::Exact(class, _) if !self.classes[class].is_concrete() => true,
            TyKind::Class(class, _) | TyKind::Exact(class, _) => {
                self.has_empty_field(ty)
                    || self.is_sealed_and_abstract(class) && self.has_only_empty_children(class, ty)
            }
            kind if kind.is_abstract() => {
                let bound = self.upper_bound(ty);
                self.is_empty(bound)
            }
            _ => ty == Ty::NOTHING,
        }
    }

    /// Whether a class type declares or inherits a field that has no values.
    fn has_empty_field(&mut self, ty: Ty) -> bool {
        let (TyKind::Class(class, arguments) | TyKind::Exact(class, arguments)) =
            self.kind(ty).clone()
        else {
            return false;
        };
        let inherits_one = |types: &mut Self, parent: Ty| {
            parent != Ty::OBJ
                && types.decide(Relation::EmptyField, parent, parent, |types| {
                    types.has_empty_field(parent)
                })
        };
        self.has_field(class, &arguments, false, Self::is_empty)
            || self.parent_type(class, &arguments).is_some_and(|parent| inherits_one(self, parent))
    }

    /// Whether each child of `class` has no values, or none that fits its type `ty`.
    fn has_only_empty_children(&mut self, class: ClassId, ty: Ty) -> bool {
        self.expand_children(Relation::Empty, class, [ty; 2], |types| {
            (0..types.classes[class].children.len()).all(|index| {
                let child = types.instance(types.classes[class].children[index], ty);
                types.is_empty(child)
                    || !types.is_subtype(child, ty) && types.is_disjoint(child, ty)
            })
        })
    }

    /// Whether the type has a value, whatever its parameters become. An open class has those of
    /// classes to come.
    pub(crate) fn is_inhabited(&mut self, ty: Ty) -> bool {
        // The search takes some types to have a value because it cannot show that they have none.
        // It may have asked that while the proof was still under way, so it is asked again.
        self.seems_inhabited(ty) && (!self.is_disjoint(ty, ty) || self.has_variable(ty))
    }

    fn seems_inhabited(&mut self, ty: Ty) -> bool {
        self.decide(Relation::Inhabited, ty, ty, |types| {
            types.derive_inhabited(ty) || types.has_variable(ty)
        })
    }

    fn derive_inhabited(&mut self, ty: Ty) -> bool {
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            TyKind::Union(parts) => parts.iter().any(|&part| self.seems_inhabited(part)),
            TyKind::Intersection(_) => {
                !self.has_params(ty)
                    && !self.has_computation(ty)
                    && !self.is_empty(ty)
                    && !self.is_disjoint(ty, ty)
            }
            TyKind::Exact(class, _) if !self.classes[class].is_concrete() => false,
            TyKind::Class(class, _) if self.is_sealed_and_abstract(class) => {
                self.classes[class].children.clone().into_iter().any(|child| {
                    let child = self.instance(child, ty);
                    // A child that extends `E[Int]` may be an `E[A]`, but is not one for every `A`.
                    let fits = if self.has_params(ty) {
                        self.is_subtype(child, ty)
                    } else {
                        !self.is_disjoint(child, ty)
                    };
                    fits && self.seems_inhabited(child)
                })
            }
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                let mut current = Some((class, arguments.to_vec()));
                while let Some((class, arguments)) = current {
                    if self.has_field(class, &arguments, true, |types, field| {
                        !types.seems_inhabited(field)
                    }) {
                        return false;
                    }
                    let parent = self.parent_class(class);
                    current = parent.map(|parent| {
                        (parent, self.inherited_arguments(class, &arguments, parent))
                    });
                }
                true
            }
            kind if kind.is_abstract() => {
                let bound = self.lower_bound(ty);
                self.seems_inhabited(bound)
            }
            _ => ty != Ty::NOTHING,
        }
    }

    fn is_sealed_and_abstract(&self, class: ClassId) -> bool {
        self.classes[class].extension == Extension::Sealed && !self.classes[class].is_concrete()
    }

    fn parent_type(&mut self, class: ClassId, arguments: &[Ty]) -> Option<Ty> {
        Some(self.instantiate(
            self.classes[class].parent?,
            &self.classes[class].params.clone(),
            arguments,
        ))
    }

    /// Whether one of the class's own fields has a type that passes the test. A field that holds
    /// ever larger instances of its own class is not followed, and counts as `endless`.
    fn has_field(
        &mut self,
        class: ClassId,
        arguments: &[Ty],
        endless: bool,
        test: fn(&mut Self, Ty) -> bool,
    ) -> bool {
        let declared = &self.classes[class];
        let params = declared.params.clone();
        let fields: Vec<_> = declared.own_fields().collect();
        fields.into_iter().any(|field| {
            let written = self.fields[field].ty;
            let ty = self.instantiate(written, &params, arguments);
            if ty == written || matches!(self.kind(written), TyKind::Param(_)) {
                return test(self, ty);
            }
            self.expand_field(field, ty, |types| test(types, ty)).unwrap_or(endless)
        })
    }
}
