//! Sees a type as an instance of one of its ancestors, or without `Null`.

use crate::query::Relation;
use crate::{
    ClassId, ClassKind, FieldId, ParamId, Ty, TyKind, Types, Variance, Walk, reachable, with_stack,
};

/// Beyond this size, a type without `null` names none of the abstract types in its bound.
const LARGEST_NARROWED_BOUND: u32 = 64;

impl Types {
    /// The tightest arguments for which `ty` is below `ancestor`, if there are any. `Nothing` has
    /// none.
    pub fn ancestor_arguments(&mut self, ty: Ty, ancestor: ClassId) -> Option<Vec<Ty>> {
        self.ancestor_arguments_in(ty, ancestor, &mut Walk::default())
    }

    fn ancestor_arguments_in(
        &mut self,
        ty: Ty,
        ancestor: ClassId,
        walk: &mut Walk<Ty, Option<Vec<Ty>>>,
    ) -> Option<Vec<Ty>> {
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            TyKind::Error => Some(vec![Ty::ERROR; self.classes[ancestor].params.len()]),
            _ if ancestor == ClassId::OBJ => Some(Vec::new()),
            TyKind::Nothing | TyKind::Poly(..) => None,
            TyKind::Literal(literal) => (literal.class() == ancestor).then(Vec::new),
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => self
                .is_subclass(class, ancestor)
                .then(|| self.inherited_arguments(class, &arguments, ancestor)),
            TyKind::Union(parts) => self.visit(walk, ty, None, |types, walk| {
                let views: Option<Vec<_>> =
                    parts.iter().map(|&p| types.ancestor_arguments_in(p, ancestor, walk)).collect();
                types.merge_arguments(ancestor, &views?, Variance::Covariant)
            }),
            TyKind::Intersection(parts) => self.visit(walk, ty, None, |types, walk| {
                let views: Vec<_> = parts
                    .iter()
                    .filter_map(|&p| types.ancestor_arguments_in(p, ancestor, walk))
                    .collect();
                types
                    .merge_arguments(ancestor, &views, Variance::Contravariant)
                    .or(views.into_iter().next())
            }),
            _ => self.visit_bound(walk, ty, None, |types, bound, walk| {
                types.ancestor_arguments_in(bound, ancestor, walk)
            }),
        }
    }

    /// The arguments that `class[arguments]` gives to a class that it inherits.
    pub(crate) fn inherited_arguments(
        &mut self,
        class: ClassId,
        arguments: &[Ty],
        ancestor: ClassId,
    ) -> Vec<Ty> {
        if class == ancestor {
            return arguments.to_vec();
        }
        if self.classes[ancestor].params.is_empty() {
            return Vec::new();
        }
        let inherited = match self.queries.inherited.get(&(class, ancestor)) {
            Some(&inherited) => inherited,
            None => {
                let leads_there = |&above: &Ty| {
                    self.class_of(above).is_some_and(|c| self.is_subclass(c, ancestor))
                };
                let above = self.classes[class].supertypes().find(leads_there).unwrap_or(Ty::ERROR);
                let arguments =
                    with_stack(|| self.ancestor_arguments(above, ancestor)).unwrap_or_default();
                let inherited = self.class_type(ancestor, &arguments);
                self.queries.inherited.insert((class, ancestor), inherited);
                inherited
            }
        };
        let view = self.instantiate(inherited, &self.classes[class].params.clone(), arguments);
        self.kind(view).children().collect()
    }

    /// The arguments of the union of some instances of a class; with `Contravariant`, of their
    /// intersection.
    fn merge_arguments(
        &mut self,
        class: ClassId,
        views: &[Vec<Ty>],
        direction: Variance,
    ) -> Option<Vec<Ty>> {
        views.first()?;
        let variances = self.variances(class).into_iter().enumerate();
        let merged = variances.map(|(index, variance)| {
            let column: Vec<_> =
                views.iter().map(|view| view.get(index).copied().unwrap_or(Ty::ERROR)).collect();
            self.merge(&column, variance.compose(direction))
        });
        merged.collect()
    }

    /// The tightest argument that each of these may stand for, at a parameter with this variance.
    fn merge(&mut self, arguments: &[Ty], variance: Variance) -> Option<Ty> {
        match variance {
            Variance::Covariant => Some(self.join(arguments.iter().copied())),
            Variance::Contravariant => Some(self.intersection(arguments.iter().copied())),
            Variance::Invariant => {
                let (&first, rest) = arguments.split_first()?;
                rest.iter().all(|&other| self.is_equivalent(first, other)).then_some(first)
            }
        }
    }

    /// Walks `general` beside `actual`, and visits each of `params` with the type that stands in
    /// its place. It only proposes: nothing says that the two types are related once the parameters
    /// are replaced.
    pub fn read_off(
        &mut self,
        general: Ty,
        actual: Ty,
        params: &[ParamId],
        visit: &mut dyn FnMut(ParamId, Ty),
    ) {
        let pairs = reachable([(general, actual)], |(general, actual), next| {
            if !self.mentions(general, params) {
                return;
            }
            match self.kind(general).clone() {
                TyKind::Param(param) => visit(param, actual),
                TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                    let given = self.ancestor_arguments(actual, class).unwrap_or_default();
                    next.extend(arguments.into_iter().zip(given));
                }
                TyKind::Union(parts) => {
                    let actual =
                        if parts.contains(&Ty::NULL) { self.without_null(actual) } else { actual };
                    next.extend(parts.iter().map(|&part| (part, actual)));
                }
                _ => {}
            }
        });
        pairs.for_each(drop);
    }

    /// The type of a field of a value of type `receiver`.
    pub fn field_type(&mut self, field: FieldId, receiver: Ty) -> Ty {
        let owner = self.fields[field].owner;
        let ty = self.fields[field].ty;
        if !self.has_params(ty) {
            return ty;
        }
        let arguments = match self.ancestor_arguments(receiver, owner) {
            Some(arguments) => arguments,
            None => self.pattern_arguments(owner, receiver),
        };
        self.instantiate(ty, &self.classes[owner].params.clone(), &arguments)
    }

    /// The class types whose members a value of this type has. There are none for `Nothing` or an
    /// error.
    pub fn member_bases(&mut self, ty: Ty) -> Vec<Ty> {
        self.member_bases_in(ty, &mut Walk::default())
    }

    fn member_bases_in(&mut self, ty: Ty, walk: &mut Walk<Ty, Vec<Ty>>) -> Vec<Ty> {
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            TyKind::Error | TyKind::Nothing => Vec::new(),
            TyKind::Class(..) => vec![ty],
            TyKind::Exact(class, arguments) => vec![self.class_type(class, &arguments)],
            TyKind::Literal(literal) => vec![Self::base_type(&literal)],
            TyKind::Poly(..) => vec![Ty::OBJ],
            TyKind::Union(parts) | TyKind::Intersection(parts) => {
                self.visit(walk, ty, vec![Ty::OBJ], |types, walk| {
                    let is_union = matches!(types.kind(ty), TyKind::Union(_));
                    let starts = if is_union { &parts[..1] } else { &parts[..] };
                    let bases: Vec<_> =
                        starts.iter().flat_map(|&part| types.member_bases_in(part, walk)).collect();
                    types.closest_ancestors(ty, &bases)
                })
            }
            _ => self.visit_bound(walk, ty, vec![Ty::OBJ], Self::member_bases_in),
        }
    }

    /// The lowest ancestors of `ty` at or above `starts`.
    fn closest_ancestors(&mut self, ty: Ty, starts: &[Ty]) -> Vec<Ty> {
        let starts: Vec<_> =
            starts.iter().filter_map(|&start| self.class_of(start)).chain([ClassId::OBJ]).collect();
        let mut found = Vec::new();
        let classes = reachable(starts, |class, next| match self.ancestor_arguments(ty, class) {
            Some(arguments) => found.push((class, self.class_type(class, &arguments))),
            None => next.extend(self.supertypes(class)),
        });
        classes.for_each(drop);
        let is_closest = |class| {
            !found.iter().any(|&(other, _)| other != class && self.is_subclass(other, class))
        };
        found.iter().filter(|&&(class, _)| is_closest(class)).map(|&(_, view)| view).collect()
    }

    fn arguments_of_kind(&mut self, ty: Ty, wanted: ClassKind) -> Option<Vec<Ty>> {
        self.member_bases(ty).into_iter().find_map(|base| match self.kind(base) {
            TyKind::Class(class, arguments) if self.classes[*class].kind == wanted => {
                Some(arguments.to_vec())
            }
            _ => None,
        })
    }

    /// The parameters and result with which a value of this type can be called. A polymorphic
    /// function has none.
    pub fn as_function(&mut self, ty: Ty) -> Option<(Vec<Ty>, Ty)> {
        let mut params = self.arguments_of_kind(ty, ClassKind::Function)?;
        let result = params.pop()?;
        Some((params, result))
    }

    pub fn as_tuple(&mut self, ty: Ty) -> Option<Vec<Ty>> {
        self.arguments_of_kind(ty, ClassKind::Tuple)
    }

    /// Whether a value of this type may be `null`, as one of an unbounded parameter may.
    pub fn admits_null(&mut self, ty: Ty) -> bool {
        if let Some(class) = self.class_of(ty) {
            return matches!(class, ClassId::OBJ | ClassId::NULL);
        }
        !self.excludes_null(ty)
    }

    fn excludes_null(&mut self, ty: Ty) -> bool {
        self.decide(Relation::ExcludesNull, ty, ty, |types| {
            let ty = types.reduce(ty);
            match types.kind(ty).clone() {
                TyKind::Union(parts) => parts.iter().all(|&part| !types.admits_null(part)),
                TyKind::Intersection(parts) => parts.iter().any(|&part| !types.admits_null(part)),
                kind if kind.is_abstract() => {
                    let bound = types.upper_bound(ty);
                    !types.admits_null(bound)
                }
                _ => !matches!(ty, Ty::OBJ | Ty::NULL),
            }
        })
    }

    /// The type of the values other than `null`, as nearly as it can be written: `Obj` stays `Obj`.
    pub fn without_null(&mut self, ty: Ty) -> Ty {
        self.without_null_in(ty, &mut Walk::default())
    }

    fn without_null_in(&mut self, ty: Ty, walk: &mut Walk<Ty, Ty>) -> Ty {
        if !self.admits_null(ty) {
            return ty;
        }
        let ty = self.reduce(ty);
        match self.kind(ty) {
            TyKind::Union(_) | TyKind::Intersection(_) => {
                self.visit(walk, ty, ty, |types, walk| {
                    types.map_children(ty, |types, part| types.without_null_in(part, walk))
                })
            }
            kind if kind.is_abstract() => self.visit_bound(walk, ty, ty, |types, bound, walk| {
                let mut narrower = types.without_null_in(bound, walk);
                if narrower == bound {
                    return ty;
                }
                // With `A <: B | C`, it holds the results for both `B` and `C`, and so may double
                // at each level.
                if types.size(narrower) > LARGEST_NARROWED_BOUND {
                    narrower = types.concrete_bound(narrower);
                }
                types.intersection([ty, narrower])
            }),
            _ if ty == Ty::NULL => Ty::NOTHING,
            _ => ty,
        }
    }
}
