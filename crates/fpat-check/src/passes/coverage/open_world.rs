//! Tags as one module sees them: one for each visible concrete class, and for each open class a
//! spare one that stands for all its children yet to come.

use cranelift_entity::SecondaryMap;
use fpat_match::{Set, Tag, Witness};
use fpat_patterns::{Numbering, World};
use fpat_tree::{FunctionId, GlobalId, Program};
use fpat_types::{
    ClassId, Context, Extension, FieldId, Indices, Literal, ModuleId, Ty, TyKind, Types, Walk,
    reachable,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::indexed::Families;
use super::possible::{self, Scrutinee};
use crate::passes::safety;

pub(super) struct OpenTags {
    /// By tag: its class, and whether it is the spare one.
    owners: Vec<(ClassId, bool)>,
    /// A class and its descendants have the tags from the first up to the second.
    ranges: SecondaryMap<ClassId, (Tag, Tag)>,
    /// The visible classes and traits that name each one directly.
    children: SecondaryMap<ClassId, Vec<ClassId>>,
    traits: FxHashMap<ClassId, Option<Set>>,
    spare: Set,
    /// The classes that have no values whatever their arguments.
    empty: Set,
    of_types: FxHashMap<(Ty, Context), Set>,
    built_safely: FxHashMap<ClassId, bool>,
    safe_bodies: FxHashMap<FunctionId, bool>,
    /// A proof may use the value of a constant. Coverage may not: a pattern that names one is
    /// opaque.
    pub reads_constants: bool,
}

impl OpenTags {
    pub fn new(types: &mut Types, visible: &FxHashSet<ModuleId>) -> Self {
        let mut tags = Self {
            owners: Vec::new(),
            ranges: SecondaryMap::new(),
            children: SecondaryMap::new(),
            traits: FxHashMap::default(),
            spare: Set::default(),
            empty: Set::default(),
            of_types: FxHashMap::default(),
            built_safely: FxHashMap::default(),
            safe_bodies: FxHashMap::default(),
            reads_constants: false,
        };
        let classes: Vec<_> = types
            .classes
            .keys()
            .filter(|&id| visible.contains(&types.classes[id].module))
            .collect();
        for &id in &classes {
            let is_trait = types.classes[id].is_trait();
            tags.traits.extend(is_trait.then_some((id, None)));
            let traits =
                types.classes[id].traits.iter().filter_map(|&parent| types.class_of(parent));
            let parent = (!is_trait && id != ClassId::OBJ)
                .then(|| types.parent_class(id).unwrap_or(ClassId::OBJ));
            traits.chain(parent).for_each(|parent| tags.children[parent].push(id));
        }
        tags.number(types, ClassId::OBJ);
        tags.spare = (0..)
            .zip(&tags.owners)
            .filter(|(_, owner)| owner.1)
            .map(|(tag, _)| (tag, tag))
            .collect();
        let mut empty = Vec::new();
        for id in classes {
            if types.classes[id].own_fields().next().is_some() {
                let own = types.own_type(id);
                empty.extend(
                    types.is_empty(own).then(|| tags.range(id)).iter().flat_map(Set::intervals),
                );
            }
        }
        tags.empty = empty.into_iter().collect();
        tags
    }

    fn number(&mut self, types: &Types, id: ClassId) {
        let class = &types.classes[id];
        let first = self.owners.len() as Tag;
        self.owners.extend(
            (class.extension == Extension::Open || id == ClassId::OBJ).then_some((id, true)),
        );
        self.owners.extend(class.is_concrete().then_some((id, false)));
        for position in 0..self.children[id].len() {
            self.number(types, self.children[id][position]);
        }
        self.ranges[id] = (first, self.owners.len() as Tag);
    }

    fn range(&self, class: ClassId) -> Set {
        Set::between(self.ranges[class].0, self.ranges[class].1 - 1)
    }

    pub fn all(&self) -> Set {
        self.range(ClassId::OBJ)
    }

    pub fn children(&self, class: ClassId) -> &[ClassId] {
        &self.children[class]
    }

    /// The class of a tag, whether the tag is its spare one, and the first tag after the class's
    /// descendants.
    pub fn owner(&self, tag: Tag) -> Option<(ClassId, bool, Tag)> {
        let &(class, is_spare) = self.owners.get(usize::try_from(tag).ok()?)?;
        Some((class, is_spare, self.ranges[class].1))
    }

    fn of_type(&mut self, types: &mut Types, ty: Ty) -> Set {
        let key = (ty, if types.has_params(ty) { types.context() } else { Context::EMPTY });
        if let Some(known) = self.of_types.get(&key) {
            return known.clone();
        }
        let head = types.concrete_bound(ty);
        let tags = match types.kind(head).clone() {
            _ if types.is_empty(ty) || types.is_empty(head) => Set::default(),
            TyKind::Union(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.of_type(types, part)).collect();
                parts.iter().flat_map(Set::intervals).copied().collect()
            }
            TyKind::Intersection(parts) => parts
                .iter()
                .fold(Set::all(), |common, &part| common.intersection(&self.of_type(types, part))),
            TyKind::Literal(literal) => self.range(literal.class()),
            TyKind::Exact(class, _) => self.of_exact(class),
            TyKind::Class(class, arguments) => {
                let mut excluded = self.empty.intervals().to_vec();
                if !arguments.is_empty() {
                    excluded.extend(self.excluded(types, class, head));
                }
                let unknown = if self.is_open_trait(types, class) {
                    self.spare.clone()
                } else {
                    Set::default()
                };
                self.of_class(class).union(&unknown).difference(&excluded.into_iter().collect())
            }
            TyKind::Poly(_, function) => self.of_type(types, function),
            _ => self.range(ClassId::OBJ),
        };
        self.of_types.insert(key, tags.clone());
        tags
    }

    /// The tags of the descendants of `class` that no value of the generic type `ty` can belong to.
    fn excluded(&mut self, types: &mut Types, class: ClassId, ty: Ty) -> Vec<(Tag, Tag)> {
        let mut impossible = Vec::new();
        let children = &self.children;
        reachable(children[class].iter().copied(), |child, next| {
            let instance = types.instance(child, ty);
            if types.is_empty(instance) || types.is_disjoint(instance, ty) {
                impossible.push(child);
            } else {
                next.extend(&children[child]);
            }
        })
        .for_each(drop);
        impossible.into_iter().flat_map(|child| self.of_class(child).intervals().to_vec()).collect()
    }

    /// Whether a class yet to come may have it.
    fn is_open_trait(&self, types: &Types, class: ClassId) -> bool {
        let is_trait = |class: &ClassId| self.traits.contains_key(class);
        let below = |class, next: &mut Vec<_>| {
            next.extend(self.children[class].iter().copied().filter(is_trait))
        };
        is_trait(&class)
            && reachable([class], below)
                .any(|class| types.classes[class].extension == Extension::Open)
    }
}

impl Numbering for OpenTags {
    fn of_class(&mut self, class: ClassId) -> Set {
        match self.traits.get(&class) {
            None => self.range(class),
            Some(Some(known)) => known.clone(),
            Some(None) => {
                let parts: Vec<_> = self.children[class]
                    .clone()
                    .into_iter()
                    .map(|child| self.of_class(child))
                    .collect();
                let tags: Set = parts.iter().flat_map(Set::intervals).copied().collect();
                self.traits.insert(class, Some(tags.clone()));
                tags
            }
        }
    }

    fn of_exact(&mut self, class: ClassId) -> Set {
        let tag = self.tag(class);
        if self.class(tag) == Some(class) { Set::one(tag) } else { Set::default() }
    }

    fn tag(&self, class: ClassId) -> Tag {
        let first = self.ranges[class].0;
        first + Tag::from(self.owners.get(first as usize) == Some(&(class, true)))
    }

    fn class(&self, tag: Tag) -> Option<ClassId> {
        self.owner(tag).filter(|&(_, is_spare, _)| !is_spare).map(|(class, ..)| class)
    }

    fn unknown(&self) -> Option<&Set> {
        Some(&self.spare)
    }

    fn is_set(&self, _global: GlobalId) -> bool {
        self.reads_constants
    }

    fn is_built_safely(&mut self, program: &Program, class: ClassId) -> bool {
        *self.built_safely.entry(class).or_insert_with(|| safety::is_built_safely(program, class))
    }

    fn has_safe_body(&mut self, program: &Program, function: FunctionId) -> bool {
        *self
            .safe_bodies
            .entry(function)
            .or_insert_with(|| safety::has_safe_body(program, function))
    }
}

pub(super) struct OpenWorld<'a> {
    pub program: &'a mut Program,
    pub tags: &'a mut OpenTags,
    pub families: &'a mut Families,
    /// What is being matched, if the facts from its parts are to be followed.
    pub scrutinee: Option<Scrutinee>,
    pub indices: Indices,
    /// What is left of the budget for that.
    pub tries_left: u32,
}

impl OpenWorld<'_> {
    pub fn is_indexed(&mut self, ty: Ty) -> bool {
        self.families.is_indexed(&mut self.program.types, self.tags, ty)
    }
}

impl World for OpenWorld<'_> {
    fn program(&self) -> &Program {
        self.program
    }

    fn numbering(&self) -> &dyn Numbering {
        self.tags
    }

    fn parts(&mut self) -> (&Program, &mut dyn Numbering) {
        (self.program, self.tags)
    }

    fn tags(&mut self, ty: Ty) -> Set {
        self.tags.of_type(&mut self.program.types, ty)
    }

    fn literals(&mut self, ty: Ty, class: ClassId) -> Option<Vec<Literal>> {
        let types = &mut self.program.types;
        let bound = types.concrete_bound(ty);
        literals(types, bound, class, &mut Walk::default()).map(Vec::from_iter)
    }

    fn concrete_bound(&mut self, ty: Ty) -> Ty {
        self.program.types.concrete_bound(ty)
    }

    fn has_dependent_places(&self) -> bool {
        self.scrutinee.is_some()
    }

    fn is_possible(&mut self, values: &Witness) -> bool {
        self.scrutinee.clone().is_none_or(|it| possible::is_possible(self, &it, values))
    }

    fn field_type(&mut self, field: FieldId, object: Ty) -> Ty {
        let types = &mut self.program.types;
        let declared = &types.fields[field];
        if !types.has_params(declared.ty) {
            return declared.ty;
        }
        let instance = types.instance(declared.owner, object);
        types.field_type(field, instance)
    }
}

type Literals = IndexSet<Literal, FxBuildHasher>;

/// The values of this class that a concrete type admits, or `None` if it admits them all.
fn literals(
    types: &Types,
    ty: Ty,
    class: ClassId,
    walk: &mut Walk<Ty, Option<Literals>>,
) -> Option<Literals> {
    match types.kind(ty) {
        TyKind::Literal(literal) => {
            Some(Literals::from_iter((literal.class() == class).then(|| literal.clone())))
        }
        TyKind::Union(parts) => walk.visit(ty, None, |walk| {
            let mut all = Literals::default();
            for &part in parts {
                all.extend(literals(types, part, class, walk)?);
            }
            Some(all)
        }),
        TyKind::Intersection(parts) => walk.visit(ty, None, |walk| {
            let each = parts.iter().filter_map(|&part| literals(types, part, class, walk));
            each.reduce(|common, more| &common & &more)
        }),
        TyKind::Class(other, _) | TyKind::Exact(other, _) => {
            (*other != class && *other != ClassId::OBJ).then(Literals::default)
        }
        TyKind::Nothing | TyKind::Poly(..) => Some(Literals::default()),
        _ => None,
    }
}
