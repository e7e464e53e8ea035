//! Numbers the classes and closures, and says which tags a type admits and how its values are held.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use fpat_match::Set;
use fpat_runtime::word::Format;
use fpat_tree::{Body, Expr, ExprKind, FunctionId, Program};
use fpat_types::{ClassId, ClassKind, FieldId, Ty};
use rustc_hash::FxHashMap;

use crate::ir::{Rep, Shape, Tag};

/// What a tag stands for.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Class(ClassId),
    Closure(FunctionId),
    Cell(Rep),
}

pub(super) struct Tags<'t> {
    tree: &'t Program,
    /// By tag.
    pub owners: Vec<Owner>,
    /// A class and its descendants have the tags from the first up to the second.
    spans: SecondaryMap<ClassId, (u32, u32)>,
    closures: FxHashMap<FunctionId, Tag>,
    by_arity: FxHashMap<usize, Set>,
    /// By arity: the tags that are left for the instances of closures in generic code.
    spare: FxHashMap<usize, Range<u32>>,
    of_traits: FxHashMap<ClassId, Set>,
    of_types: FxHashMap<Ty, Set>,
    lone_fields: FxHashMap<FieldId, bool>,
}

/// In the order of the constants of [`Tag`].
const PREDEFINED: [ClassId; 9] = [
    ClassId::NULL,
    ClassId::UNIT,
    ClassId::BOOL,
    ClassId::CHAR,
    ClassId::INT,
    ClassId::FLOAT,
    ClassId::STRING,
    ClassId::ARRAY,
    ClassId::REF,
];

pub(super) const RAW: [Rep; 4] = [Rep::Int, Rep::Float, Rep::Bool, Rep::Char];

/// How many tags each arity keeps for instances of closures.
const LEAST_SPARE_TAGS: usize = 24;
const MOST_SPARE_TAGS: usize = 512;

impl<'t> Tags<'t> {
    pub fn new(tree: &'t Program) -> Self {
        let mut tags = Self {
            tree,
            owners: Vec::new(),
            spans: SecondaryMap::new(),
            closures: FxHashMap::default(),
            by_arity: FxHashMap::default(),
            spare: FxHashMap::default(),
            of_traits: FxHashMap::default(),
            of_types: FxHashMap::default(),
            lone_fields: FxHashMap::default(),
        };
        let mut children = SecondaryMap::<ClassId, Vec<ClassId>>::new();
        for (id, class) in &tree.types.classes {
            if !matches!(class.kind, ClassKind::Trait | ClassKind::Builtin | ClassKind::Function) {
                tree.types
                    .parent_class(id)
                    .into_iter()
                    .for_each(|parent| children[parent].push(id));
            }
        }
        PREDEFINED.into_iter().for_each(|class| tags.number(class, &children));
        tags.owners.extend(RAW.map(Owner::Cell));
        tags.spans[ClassId::REF].1 = tags.next();
        children[ClassId::OBJ].iter().for_each(|&class| tags.number(class, &children));
        tags.number_closures();
        tags.spans[ClassId::OBJ] = (0, tags.next());
        tags
    }

    fn next(&self) -> u32 {
        self.owners.len() as u32
    }

    fn number(&mut self, class: ClassId, children: &SecondaryMap<ClassId, Vec<ClassId>>) {
        let first = self.next();
        if self.tree.types.classes[class].is_concrete() {
            self.owners.push(Owner::Class(class));
        }
        children[class].iter().for_each(|&child| self.number(child, children));
        self.spans[class] = (first, self.next());
    }

    /// Closures are the children of the function class of their arity.
    fn number_closures(&mut self) {
        fn collect(expr: &Expr, found: &mut Vec<FunctionId>) {
            if let ExprKind::Closure(function) = expr.kind {
                found.push(function);
            }
            expr.for_each_child(&mut |child| collect(child, found));
        }
        let tree = self.tree;
        let bodies = tree.functions.values().filter_map(|function| match &function.body {
            Body::Expr(body) => Some(body),
            _ => None,
        });
        let fields = tree.classes.values().flat_map(|class| class.initialisers());
        let mut found = Vec::new();
        bodies.chain(fields).for_each(|expr| collect(expr, &mut found));
        let arity = |function: &FunctionId| tree.functions[*function].params.len();
        found.sort_unstable_by_key(|function| (arity(function), *function));
        found.dedup();
        let groups = found.chunk_by(|a, b| arity(a) == arity(b));
        let needed = self.owners.len() + found.len();
        // Spare tags must not cost a program its narrow words.
        let has_room = |spare| Format::for_tags(needed + spare) == Format::for_tags(needed);
        let most_spare = [MOST_SPARE_TAGS, LEAST_SPARE_TAGS, 0]
            .into_iter()
            .find(|each| has_room(each * groups.clone().count()));
        for group in groups {
            let first = self.next();
            for &function in group {
                self.closures.insert(function, Tag(self.next()));
                self.owners.push(Owner::Closure(function));
            }
            let spare = (LEAST_SPARE_TAGS + group.len()).min(most_spare.unwrap_or(0));
            self.spare.insert(arity(&group[0]), self.next()..self.next() + spare as u32);
            self.owners.extend(std::iter::repeat_n(Owner::Closure(group[0]), spare));
            self.by_arity.insert(arity(&group[0]), span((first, self.next())));
        }
    }

    /// The tag of a concrete class's own instances.
    pub fn exact(&self, class: ClassId) -> Tag {
        Tag(self.spans[class].0)
    }

    pub fn closure(&self, function: FunctionId) -> Tag {
        self.closures[&function]
    }

    /// Another tag for a closure's code, while there are any.
    pub fn claim_spare(&mut self, function: FunctionId) -> Option<Tag> {
        let tag = self.spare.get_mut(&self.tree.functions[function].params.len())?.next()?;
        self.owners[tag as usize] = Owner::Closure(function);
        Some(Tag(tag))
    }

    pub fn of_functions(&self, arity: usize) -> Set {
        self.by_arity.get(&arity).cloned().unwrap_or_default()
    }

    /// The tags of a class or trait and its descendants.
    pub fn of_class(&mut self, class: ClassId) -> Set {
        let definition = &self.tree.types.classes[class];
        match definition.kind {
            ClassKind::Function => self.of_functions(definition.params.len() - 1),
            ClassKind::Trait => {
                if let Some(known) = self.of_traits.get(&class) {
                    return known.clone();
                }
                let parts: Vec<_> =
                    definition.children.iter().map(|&child| self.of_class(child)).collect();
                let tags: Set = parts.iter().flat_map(Set::intervals).copied().collect();
                self.of_traits.insert(class, tags.clone());
                tags
            }
            _ => span(self.spans[class]),
        }
    }

    /// The tags of a class's own instances: one, or none if it is abstract.
    pub fn of_exact(&mut self, class: ClassId) -> Set {
        match &self.tree.types.classes[class] {
            definition if definition.kind == ClassKind::Function => self.of_class(class),
            _ if class == ClassId::REF => self.of_class(class),
            definition if definition.is_concrete() => Set::one(self.exact(class).0.into()),
            _ => Set::default(),
        }
    }

    /// Every tag that a value of the type may have.
    pub fn of_type(&mut self, ty: Ty) -> Set {
        if let Some(known) = self.of_types.get(&ty) {
            return known.clone();
        }
        let erasure = self.tree.types.erasure(ty).into_iter();
        let parts = erasure.map(|part| {
            if part.is_exact { self.of_exact(part.class) } else { self.of_class(part.class) }
        });
        let tags: Set =
            parts.collect::<Vec<_>>().iter().flat_map(Set::intervals).copied().collect();
        self.of_types.insert(ty, tags.clone());
        tags
    }

    /// Whether the field is the only one of every object that has it, and small enough to stand in
    /// the word.
    pub fn is_packed(&mut self, id: FieldId) -> bool {
        let classes = &self.tree.types.classes;
        let field = &self.tree.types.fields[id];
        let rep = self.rep(field.ty);
        let is_alone = || {
            let mut pending = vec![field.owner];
            let mut fields = 0;
            while let Some(class) = pending.pop().map(|class| &classes[class]) {
                fields += class.case_fields.len() + class.computed_fields.len();
                pending.extend(&class.children);
            }
            fields == 1
        };
        field.index == 0
            && !field.is_mutable
            && Shape::can_pack(&[rep])
            && *self.lone_fields.entry(id).or_insert_with(is_alone)
    }

    /// Raw where the type admits one primitive alone.
    pub fn rep(&mut self, ty: Ty) -> Rep {
        let only = self.of_type(ty).single().map(|tag| Tag(tag as u32));
        RAW.into_iter().find(|&rep| Tag::of_boxed(rep) == only).unwrap_or(Rep::Word)
    }
}

fn span((first, end): (u32, u32)) -> Set {
    Set::between(first.into(), i64::from(end) - 1)
}
