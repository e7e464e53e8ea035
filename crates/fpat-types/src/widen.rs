//! Widens the precise type of an expression to the one that inference gives a variable or a type
//! argument.

use crate::{ClassKind, Ty, TyKind, Types};

impl Types {
    /// Takes a literal to its base type, `exact C` to `C`, and an enum case to its enum. Type
    /// arguments are kept.
    pub fn widen(&mut self, ty: Ty) -> Ty {
        self.widen_within(ty, Ty::OBJ)
    }

    /// Widens each part as far as it stays below `expected`.
    pub fn widen_within(&mut self, ty: Ty, expected: Ty) -> Ty {
        self.widen_parts(ty, &mut |types, wider| types.is_subtype(wider, expected))
    }

    /// Widens an argument for a parameter with this bound. A bound that names the base type or the
    /// enum asks for the literal or the case.
    pub fn widen_for_bound(&mut self, ty: Ty, bound: Ty) -> Ty {
        let bound = self.reduce(bound);
        let named: Vec<_> =
            self.union_parts(&bound).iter().filter_map(|&part| self.class_of(part)).collect();
        self.widen_parts(ty, &mut |types, wider| {
            let is_asked_for = types.class_of(wider).is_some_and(|class| {
                named.contains(&class)
                    && matches!(types.classes[class].kind, ClassKind::Builtin | ClassKind::Enum)
            });
            !is_asked_for && types.is_subtype(wider, bound)
        })
    }

    fn widen_parts(&mut self, ty: Ty, allows: &mut dyn FnMut(&mut Self, Ty) -> bool) -> Ty {
        let wider = match self.kind(ty).clone() {
            TyKind::Union(parts) => {
                let wider: Vec<_> =
                    parts.iter().map(|&part| self.widen_parts(part, allows)).collect();
                return self.join(wider);
            }
            TyKind::Literal(literal) => Self::base_type(&literal),
            TyKind::Exact(class, arguments) => self.class_type(class, &arguments),
            TyKind::Class(class, arguments) if self.classes[class].kind == ClassKind::EnumCase => {
                let declared = &self.classes[class];
                self.instantiate(
                    declared.parent.unwrap_or(ty),
                    &declared.params.clone(),
                    &arguments,
                )
            }
            _ => return ty,
        };
        if allows(self, wider) { wider } else { ty }
    }
}
