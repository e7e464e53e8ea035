//! What a value may hold at any depth, which is what `==` and the default `toString` will meet.

use fpat_tree::Program;
use fpat_types::{ClassId, ClassKind, Erased, Extension, ParamId, Ty, TyKind, Types, Variance};
use rustc_hash::FxHashSet;

/// A question that is asked of many types assumes the worst of one that may hold more classes.
const MOST_CLASSES: usize = 256;

/// One kind of object that a value may be, or hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Content {
    pub class: ClassId,
    /// It may be of any descendant, those of modules to come included.
    pub is_open: bool,
    /// It stands in a field, and is not the value itself.
    pub is_nested: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// A type as an expression has it.
    Actual(Ty),
    /// A type as a class declares it: the class's parameters are accounted for by its arguments.
    Declared(Ty),
    Descendants(ClassId),
    Instance(ClassId),
    Fields(ClassId),
}

/// Visits what a value of the type may be, and what that holds wherever `enter` says so.
pub fn visit(types: &Types, ty: Ty, enter: impl FnMut(Content) -> bool) {
    visit_unless_open(types, ty, |class| types.classes[class].extension == Extension::Open, enter);
}

/// Whether a value of the type may be or hold one of the `wanted` classes, in a program to which no
/// module will be added. Only the objects of classes that it `enters` count as holding anything.
pub fn may_hold(
    types: &Types,
    ty: Ty,
    wanted: impl Fn(ClassId) -> bool,
    enters: impl Fn(ClassId) -> bool,
) -> bool {
    let mut found = false;
    let mut classes = 0;
    let enter = |content: Content| {
        classes += 1;
        found |= content.is_open || wanted(content.class) || classes > MOST_CLASSES;
        !found && enters(content.class)
    };
    visit_unless_open(types, ty, |class| class == ClassId::OBJ, enter);
    found
}

fn visit_unless_open(
    types: &Types,
    ty: Ty,
    is_open: impl Fn(ClassId) -> bool,
    mut enter: impl FnMut(Content) -> bool,
) {
    let mut walk = Walk {
        types,
        pending: vec![(Item::Actual(ty), false)],
        is_nested: false,
        waiting: Vec::new(),
        entered: Vec::new(),
    };
    let mut seen = FxHashSet::default();
    while let Some((item, is_nested)) = walk.pending.pop() {
        walk.is_nested = is_nested;
        match item {
            _ if !seen.insert((item, is_nested)) => {}
            Item::Actual(ty) => walk.ty(ty, Item::Actual),
            Item::Declared(ty) => walk.ty(ty, Item::Declared),
            Item::Descendants(class) if is_open(class) => {
                enter(Content { class, is_open: true, is_nested });
            }
            Item::Descendants(class) => walk.descendants(class),
            Item::Instance(class) => {
                if enter(Content { class, is_open: false, is_nested }) {
                    walk.entered.push(class);
                    walk.pending.push((Item::Fields(class), true));
                }
            }
            Item::Fields(class) => walk.fields(class),
        }
        if walk.pending.is_empty() {
            walk.release_arguments();
        }
    }
}

struct Walk<'t> {
    types: &'t Types,
    /// Each with whether it stands in a field.
    pending: Vec<(Item, bool)>,
    /// The same, of the item at hand.
    is_nested: bool,
    /// The arguments of a class count only once some instance of it, or of a descendant, has been
    /// entered.
    waiting: Vec<(ClassId, Item)>,
    entered: Vec<ClassId>,
}

impl Walk<'_> {
    fn add(&mut self, items: impl IntoIterator<Item = Item>) {
        self.pending.extend(items.into_iter().map(|item| (item, self.is_nested)));
    }

    /// `item` marks the type's parts as actual or declared, as the type itself is.
    fn ty(&mut self, ty: Ty, item: fn(Ty) -> Item) {
        let types = self.types;
        match types.kind(types.reduced_before(ty)) {
            TyKind::Error => {}
            TyKind::Param(_) if item(ty) == Item::Declared(ty) => {}
            TyKind::Param(param) => self.add([item(types.params[*param].upper)]),
            TyKind::Union(parts) => self.add(parts.iter().copied().map(item)),
            kind @ (TyKind::Class(class, arguments) | TyKind::Exact(class, arguments)) => {
                let is_exact = matches!(kind, TyKind::Exact(..));
                self.add([if is_exact {
                    Item::Instance(*class)
                } else {
                    Item::Descendants(*class)
                }]);
                for (&argument, variance) in arguments.iter().zip(types.variances(*class)) {
                    if variance != Variance::Contravariant {
                        self.waiting.push((*class, item(argument)));
                    }
                }
            }
            _ => {
                for Erased { class, .. } in types.erasure(ty) {
                    self.add([Item::Descendants(class)]);
                    let params = types.classes[class].params.iter();
                    self.waiting.extend(params.map(|&param| (class, bound(types, param))));
                }
            }
        }
    }

    fn descendants(&mut self, class: ClassId) {
        let types = self.types;
        self.add(types.classes[class].is_concrete().then_some(Item::Instance(class)));
        for &child in &types.classes[class].children {
            self.add([Item::Descendants(child)]);
            let params = types.classes[child].params.iter();
            let own = params.filter(|&&param| !is_passed(types, child, class, param));
            self.waiting.extend(own.map(|&param| (child, bound(types, param))));
        }
    }

    fn fields(&mut self, class: ClassId) {
        let types = self.types;
        let declared = &types.classes[class];
        self.add(declared.own_fields().map(|field| Item::Declared(types.fields[field].ty)));
        self.add(types.parent_class(class).map(Item::Fields));
        let parent_arguments = declared.parent.iter().flat_map(|&ty| types.kind(ty).children());
        self.add(parent_arguments.map(Item::Declared));
    }

    fn release_arguments(&mut self) {
        let is_due = |&mut (class, _): &mut (ClassId, Item)| {
            self.entered.iter().any(|&entered| self.types.is_subclass(entered, class))
        };
        self.pending.extend(self.waiting.extract_if(.., is_due).map(|(_, item)| (item, true)));
    }
}

fn bound(types: &Types, param: ParamId) -> Item {
    Item::Actual(types.params[param].upper)
}

/// Whether an argument of `parent` bounds this parameter of its child from above.
fn is_passed(types: &Types, child: ClassId, parent: ClassId, param: ParamId) -> bool {
    let named = types.classes[child].supertypes().filter(|&ty| types.class_of(ty) == Some(parent));
    let mut arguments = named.flat_map(|ty| types.kind(ty).children().zip(types.variances(parent)));
    arguments.any(|(ty, variance)| {
        *types.kind(ty) == TyKind::Param(param) && variance != Variance::Contravariant
    })
}

/// Whether a value of the type may be or hold an `Array`, a `Ref`, an object with a mutable field,
/// or a function, which may have captured a `var`.
pub fn may_hold_state(types: &Types, ty: Ty) -> bool {
    let mut found = false;
    visit(types, ty, |Content { class, is_open, .. }| {
        let is_function = types.classes[class].kind == ClassKind::Function;
        found |= is_open || is_function || matches!(class, ClassId::ARRAY | ClassId::REF);
        found |= types.has_identity(class);
        !found
    });
    found
}

/// Whether the mere existence of a value of the type may tell the checker something about other
/// types. The library's plain data, such as a `List[Int]`, does not.
pub fn may_hold_proof(program: &Program, ty: Ty) -> bool {
    let types = &program.types;
    let mut found = types.has_params(ty);
    let mut classes = 0;
    visit(types, ty, |Content { class, is_open, .. }| {
        classes += 1;
        found |= classes > MOST_CLASSES;
        let is_generic = |class: ClassId| !types.classes[class].params.is_empty();
        let is_library = program.modules[types.classes[class].module].is_builtin;
        found |= is_open
            || !is_library
                && (is_generic(class) || types.ancestors(class).into_iter().any(is_generic));
        !found
    });
    found
}

/// Whether `==` on values of these types may come to compare two functions.
pub fn functions_may_meet(types: &Types, left: Ty, right: Ty) -> bool {
    let may_hold_function = |ty| {
        let mut found = false;
        visit(types, ty, |content| {
            if types.has_identity(content.class) {
                return false;
            }
            let kind = types.classes[content.class].kind;
            found |= content.is_open || kind == ClassKind::Function;
            // An `Array` or a `Ref` is compared by identity.
            !found && kind != ClassKind::Builtin
        });
        found
    };
    // Any two functions meet, whatever their arities. Objects of two classes are never looked into,
    // and nor is an `Array` or a `Ref`.
    let kind = |class: ClassId| types.classes[class].kind;
    let may_meet = |a, b| match (kind(a), kind(b)) {
        (ClassKind::Function, ClassKind::Function) => true,
        (ClassKind::Builtin, _) | (_, ClassKind::Builtin) => false,
        _ => !types.classes_are_disjoint(a, b),
    };
    may_hold_function(left) && may_hold_function(right) && {
        let others = types.erasure(right);
        types.erasure(left).iter().any(|a| others.iter().any(|b| may_meet(a.class, b.class)))
    }
}
