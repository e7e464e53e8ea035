//! The layout of each tag's objects. Only tags that the program builds get fields.

use fpat_tree::{FunctionId, Program};
use fpat_types::{ClassId, ClassKind};

use super::Lowerer;
use super::instances::Instance;
use super::tags::{Owner, Tags};
use crate::ir::{Rep, Shape, ShapeKind, Tag};

pub(super) fn unbuilt(tree: &Program, tags: &Tags) -> Vec<Shape> {
    let is_list = |id| tree.types.parent_class(id).as_ref() == tree.prelude_classes.get("List");
    let shape = |owner: &Owner| {
        let (name, kind) = match *owner {
            Owner::Cell(rep) => (format!("Ref[{rep:?}]"), ShapeKind::Cell),
            Owner::Closure(function) => {
                (format!("<{}>", tree.functions[function].name), ShapeKind::Closure)
            }
            Owner::Class(id) => {
                let class = &tree.types.classes[id];
                let kind = match class.kind {
                    _ if id == ClassId::REF => ShapeKind::Cell,
                    ClassKind::Builtin => ShapeKind::Builtin,
                    ClassKind::Tuple => ShapeKind::Tuple,
                    _ if is_list(id) => ShapeKind::List,
                    _ => ShapeKind::Object {
                        printed: Vec::new(),
                        has_parentheses: class.has_parentheses,
                        overrides_to_string: false,
                    },
                };
                (class.name.to_string(), kind)
            }
        };
        Shape { name, kind, fields: Vec::new(), is_packed: false, mutable_fields: Vec::new() }
    };
    tags.owners.iter().map(shape).collect()
}

impl Lowerer<'_> {
    pub(super) fn build_predefined(&mut self) {
        (0..=Tag::LAST_CELL.0).for_each(|tag| self.build(Tag(tag)));
    }

    /// The tag of a closure whose code is this instance, or else the generic code.
    pub(super) fn closure_tag(&mut self, function: FunctionId, instance: Instance) -> Tag {
        let generic = self.tags.closure(function);
        if instance == Instance::default() {
            return generic;
        } else if let Some(&tag) = self.closure_tags.get(&(function, instance)) {
            return tag;
        }
        let Some(tag) = self.tags.claim_spare(function) else { return generic };
        let shapes = &mut self.world.program.shapes;
        shapes[tag.0 as usize].name = shapes[generic.0 as usize].name.clone();
        self.closure_tags.insert((function, instance), tag);
        self.closure_instances.insert(tag, instance);
        tag
    }

    pub(super) fn instance_of_closure(&self, tag: Tag) -> Instance {
        self.closure_instances.get(&tag).copied().unwrap_or_default()
    }

    /// Notes that the program makes values of this tag.
    pub(super) fn build(&mut self, tag: Tag) {
        let index = tag.0 as usize;
        if std::mem::replace(&mut self.is_built[index], true) {
            return;
        }
        let owner = self.tags.owners[index];
        let fields = self.fields_of(tag, owner);
        let is_packed = Shape::can_pack(&fields) && self.may_pack(owner);
        let shape = &mut self.world.program.shapes[index];
        shape.fields = fields;
        shape.is_packed = is_packed;
        if let Owner::Class(id) = owner
            && let ShapeKind::Object { printed, overrides_to_string, .. } = &mut shape.kind
        {
            let tree = self.tree;
            let all = tree.types.all_fields(id).into_iter().map(|field| &tree.types.fields[field]);
            shape.mutable_fields = all.filter(|it| it.is_mutable).map(|it| it.index).collect();
            let fields = tree.types.constructor_fields(id);
            *printed = fields.iter().map(|&field| tree.types.fields[field].index).collect();
            *overrides_to_string =
                tree.method(id, "toString") != tree.method(ClassId::OBJ, "toString");
        }
        self.extend_dispatchers(tag);
    }

    fn fields_of(&mut self, tag: Tag, owner: Owner) -> Vec<Rep> {
        let tree = self.tree;
        match owner {
            Owner::Cell(rep) => vec![rep],
            Owner::Class(ClassId::REF) => vec![Rep::Word],
            Owner::Class(id) => self.field_reps(&tree.types.all_fields(id)),
            Owner::Closure(id) => {
                let instance = self.instance_of_closure(tag);
                tree.functions[id].captures.iter().map(|&it| self.local_rep(it, instance)).collect()
            }
        }
    }

    /// Whether an object of one small field may hold it in its word. A cell needs an address.
    fn may_pack(&mut self, owner: Owner) -> bool {
        match owner {
            Owner::Class(id) => self.tags.is_packed(self.tree.types.all_fields(id)[0]),
            Owner::Closure(_) => true,
            Owner::Cell(_) => false,
        }
    }
}
