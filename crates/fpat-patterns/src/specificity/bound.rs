//! What declarations alone say of a place in the arguments: in a
//! `class Pair extends Box[(Int, Int)]`, the parts of the box's content are `Int`s.

use std::rc::Rc;

use fpat_types::{ClassId, Erased, FieldId, Literal, ParamId, Ty, TyKind, Types, Variance};

/// What some type parameters stand for. Cases are compared where no type can be made, so nothing is
/// substituted.
type Scope = Rc<Vec<(ParamId, Bound)>>;

/// A type that every value at the place has.
#[derive(Clone)]
pub(super) struct Bound {
    ty: Ty,
    scope: Scope,
}

/// One of the kinds of value that a bound admits. Its class is no trait.
pub(super) struct Part {
    pub class: Erased,
    /// The only value, if there is just one.
    pub literal: Option<Literal>,
    arguments: Scope,
}

impl Bound {
    /// A parameter in scope is replaced by what it stands for.
    fn new(types: &Types, ty: Ty, scope: &Scope) -> Self {
        let named = scope.iter().find(|(param, _)| *types.kind(ty) == TyKind::Param(*param));
        named.map_or_else(|| Self { ty, scope: scope.clone() }, |(_, bound)| bound.clone())
    }

    pub fn any() -> Self {
        Self { ty: Ty::OBJ, scope: Scope::default() }
    }

    pub fn parts(&self, types: &Types) -> Vec<Part> {
        let Self { ty, scope } = self;
        let inner = |ty| Self::new(types, ty, scope);
        let kind = types.kind(types.reduced_before(*ty));
        match kind {
            TyKind::Union(parts) => {
                return parts.iter().flat_map(|&part| inner(part).parts(types)).collect();
            }
            TyKind::Param(param) => return inner(types.params[*param].upper).parts(types),
            _ => {}
        }
        let part = |class: Erased| match kind {
            _ if types.classes[class.class].is_trait() => {
                Part::of(Erased { class: ClassId::OBJ, is_exact: false })
            }
            TyKind::Literal(literal) => Part { literal: Some(literal.clone()), ..Part::of(class) },
            TyKind::Class(..) | TyKind::Exact(..) => {
                Part { arguments: arguments(types, kind, scope), ..Part::of(class) }
            }
            _ => Part::of(class),
        };
        types.erasure(*ty).into_iter().map(part).collect()
    }
}

impl Part {
    fn of(class: Erased) -> Self {
        Self { class, literal: None, arguments: Scope::default() }
    }

    /// The bound of a field in those of its values that belong to `class`, which is its class or a
    /// descendant.
    pub fn field(&self, types: &Types, class: ClassId, field: FieldId) -> Bound {
        let mut own = self.arguments.clone();
        if class != self.class.class && !own.is_empty() {
            // A parameter that the descendant passes on has that argument. One with a bound of its
            // own keeps that.
            let passed = ancestor_scope(types, class, Scope::default(), self.class.class);
            let inferred = own.iter().filter_map(|(param, argument)| {
                let (_, passed) = passed.iter().find(|(named, _)| named == param)?;
                let TyKind::Param(own) = *types.kind(passed.ty) else { return None };
                (types.params[own].upper == Ty::OBJ).then(|| (own, argument.clone()))
            });
            own = Rc::new(inferred.collect());
        }
        Bound::new(
            types,
            types.fields[field].ty,
            &ancestor_scope(types, class, own, types.fields[field].owner),
        )
    }
}

/// The arguments of `ancestor`, given those of `class`.
fn ancestor_scope(types: &Types, class: ClassId, own: Scope, ancestor: ClassId) -> Scope {
    let parents = types
        .lineage(class)
        .take_while(|&class| class != ancestor)
        .flat_map(|c| types.classes[c].parent);
    parents.fold(own, |scope, parent| arguments(types, types.kind(parent), &scope))
}

/// The arguments of a class type that bound their parameters from above.
fn arguments(types: &Types, kind: &TyKind, scope: &Scope) -> Scope {
    let (TyKind::Class(class, arguments) | TyKind::Exact(class, arguments)) = kind else {
        return Scope::default();
    };
    let pairs = types.classes[*class].params.iter().zip(arguments);
    let upper =
        pairs.filter(|(param, _)| types.params[**param].variance != Variance::Contravariant);
    Rc::new(upper.map(|(&param, &ty)| (param, Bound::new(types, ty, scope))).collect())
}
