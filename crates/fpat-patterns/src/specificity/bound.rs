//! What declarations alone say of a place in the arguments: in a
//! `class Pair extends Box[(Int, Int)]`, the parts of the box's content are `Int`s.

use fpat_types::{
    ClassId, Erased, FieldId, Literal, ParamId, Ty, TyKind, Types, Variance, reachable,
};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Fields can give a class ever new arguments. Past this many sets of them in one comparison, a
/// type parameter is known only by its own bound.
const MAX_SCOPES: usize = 2_000;

/// What some type parameters stand for, if anything: an index into [`Bounds::scopes`]. Cases are
/// compared where no type can be made, so nothing is substituted.
type Scope = Option<usize>;

/// A type that every value at the place has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bound {
    ty: Ty,
    scope: Scope,
}

/// One of the kinds of value that a bound admits. Its class is no trait.
pub(super) struct Member {
    pub class: Erased,
    /// The only value, if there is just one.
    pub literal: Option<Literal>,
    arguments: Scope,
}

/// Interns scopes, so that a bound which is met along many paths is seen to be the same.
pub(super) struct Bounds<'t> {
    pub types: &'t Types,
    scopes: IndexSet<Vec<(ParamId, Bound)>, FxBuildHasher>,
}

impl Bound {
    pub fn of(ty: Ty) -> Self {
        Self { ty, scope: None }
    }
}

impl<'t> Bounds<'t> {
    pub fn new(types: &'t Types) -> Self {
        Self { types, scopes: IndexSet::default() }
    }

    pub fn members(&mut self, bound: Bound) -> Vec<Member> {
        let types = self.types;
        if types.class_of(bound.ty).is_some() {
            return self.erased_members(bound);
        }
        let kind = |bound: Bound| types.kind(types.reduced_before(bound.ty));
        let all = reachable([bound], |bound, next| match kind(bound) {
            TyKind::Union(parts) => {
                next.extend(parts.iter().map(|&part| self.bound(part, bound.scope)))
            }
            TyKind::Param(param) => next.push(self.bound(types.params[*param].upper, bound.scope)),
            _ => {}
        });
        let leaves: Vec<_> = all
            .filter(|&bound| !matches!(kind(bound), TyKind::Union(_) | TyKind::Param(_)))
            .collect();
        leaves.into_iter().flat_map(|leaf| self.erased_members(leaf)).collect()
    }

    /// The bound of a field in those of the member's values that belong to `class`, which is its
    /// class or a descendant.
    pub fn field(&mut self, member: &Member, class: ClassId, field: FieldId) -> Bound {
        let field = &self.types.fields[field];
        if !self.types.has_params(field.ty) {
            return Bound::of(field.ty);
        }
        let own = self.descendant_scope(member, class);
        let scope = self.ancestor_scope(class, own, field.owner);
        self.bound(field.ty, scope)
    }

    fn erased_members(&mut self, bound: Bound) -> Vec<Member> {
        let types = self.types;
        let ty = types.reduced_before(bound.ty);
        let arguments = self.arguments(ty, bound.scope);
        let literal =
            if let TyKind::Literal(literal) = types.kind(ty) { Some(literal) } else { None };
        let member = |class: Erased| {
            if types.classes[class.class].is_trait() {
                let class = Erased { class: ClassId::OBJ, is_exact: false };
                return Member { class, literal: None, arguments: None };
            }
            Member { class, literal: literal.cloned(), arguments }
        };
        types.erasure(ty).into_iter().map(member).collect()
    }

    /// A parameter in scope is replaced by what it stands for.
    fn bound(&self, ty: Ty, scope: Scope) -> Bound {
        let named = match *self.types.kind(ty) {
            TyKind::Param(param) => self.argument(scope, param),
            _ => None,
        };
        named.unwrap_or(Bound { ty, scope: scope.filter(|_| self.types.has_params(ty)) })
    }

    fn argument(&self, scope: Scope, wanted: ParamId) -> Option<Bound> {
        self.scopes[scope?].iter().find(|(param, _)| *param == wanted).map(|&(_, bound)| bound)
    }

    fn intern(&mut self, arguments: Vec<(ParamId, Bound)>) -> Scope {
        let has_room = self.scopes.len() < MAX_SCOPES;
        (has_room && !arguments.is_empty()).then(|| self.scopes.insert_full(arguments).0)
    }

    /// The arguments of a class type that bound their parameters from above.
    fn arguments(&mut self, ty: Ty, scope: Scope) -> Scope {
        let types = self.types;
        let pairs = types.classes[types.class_of(ty)?].params.iter().zip(types.kind(ty).children());
        let upper =
            pairs.filter(|(param, _)| types.params[**param].variance != Variance::Contravariant);
        self.intern(upper.map(|(&param, ty)| (param, self.bound(ty, scope))).collect())
    }

    /// The arguments of `ancestor`, given those of `class`.
    fn ancestor_scope(&mut self, class: ClassId, own: Scope, ancestor: ClassId) -> Scope {
        let types = self.types;
        let below = types.lineage(class).take_while(|&class| class != ancestor);
        let parents = below.flat_map(|class| types.classes[class].parent);
        parents.fold(own, |scope, parent| self.arguments(parent, scope))
    }

    /// The arguments of a descendant of the member's class. A parameter that it passes on has that
    /// argument, but one with a bound of its own keeps that.
    fn descendant_scope(&mut self, member: &Member, class: ClassId) -> Scope {
        if class == member.class.class {
            return member.arguments;
        }
        let given = member.arguments?;
        let passed = self.ancestor_scope(class, None, member.class.class);
        let inferred = self.scopes[given].iter().filter_map(|&(param, argument)| {
            let TyKind::Param(own) = *self.types.kind(self.argument(passed, param)?.ty) else {
                return None;
            };
            (self.types.params[own].upper == Ty::OBJ).then_some((own, argument))
        });
        self.intern(inferred.collect())
    }
}
