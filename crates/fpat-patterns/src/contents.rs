//! What a value may hold at any depth, which is what `==` and the default `toString` will meet.

use fpat_types::{ClassId, ClassKind, Extension, ParamId, Ty, TyKind, Types, Variance};
use rustc_hash::FxHashSet;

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
pub fn visit(types: &Types, ty: Ty, mut enter: impl FnMut(Content) -> bool) {
    let (mut pending, mut seen) = (vec![(Item::Actual(ty), false)], FxHashSet::default());
    // The arguments of a class count only once some instance of it, or of a descendant, has been
    // entered.
    let (mut waiting, mut entered) = (Vec::new(), Vec::new());
    while let Some((item, is_nested)) = pending.pop() {
        let mut next = Vec::new();
        match item {
            _ if !seen.insert((item, is_nested)) => {}
            Item::Actual(ty) | Item::Declared(ty) => {
                let alike =
                    if matches!(item, Item::Actual(_)) { Item::Actual } else { Item::Declared };
                match types.kind(types.reduced_before(ty)) {
                    TyKind::Error => {}
                    TyKind::Param(_) if item == Item::Declared(ty) => {}
                    TyKind::Param(param) => next.push(alike(types.params[*param].upper)),
                    TyKind::Union(parts) => next.extend(parts.iter().copied().map(alike)),
                    kind @ (TyKind::Class(class, arguments) | TyKind::Exact(class, arguments)) => {
                        let is_exact = matches!(kind, TyKind::Exact(..));
                        next.push(if is_exact {
                            Item::Instance(*class)
                        } else {
                            Item::Descendants(*class)
                        });
                        let params = types.classes[*class].params.iter().zip(arguments);
                        let held = params.filter(|(param, _)| {
                            types.params[**param].variance != Variance::Contravariant
                        });
                        waiting.extend(held.map(|(_, &argument)| (*class, alike(argument))));
                    }
                    _ => {
                        for erased in types.erasure(ty) {
                            next.push(Item::Descendants(erased.class));
                            waiting.extend(
                                types.classes[erased.class]
                                    .params
                                    .iter()
                                    .map(|&p| (erased.class, bound(types, p))),
                            );
                        }
                    }
                }
            }
            Item::Descendants(class) if types.classes[class].extension == Extension::Open => {
                enter(Content { class, is_open: true, is_nested });
            }
            Item::Descendants(class) => {
                next.extend(types.classes[class].is_concrete().then_some(Item::Instance(class)));
                for &child in &types.classes[class].children {
                    next.push(Item::Descendants(child));
                    let own = types.classes[child]
                        .params
                        .iter()
                        .filter(|&&param| !is_passed(types, child, class, param));
                    waiting.extend(own.map(|&param| (child, bound(types, param))));
                }
            }
            Item::Instance(class) => {
                if enter(Content { class, is_open: false, is_nested }) {
                    entered.push(class);
                    pending.push((Item::Fields(class), true));
                }
            }
            Item::Fields(class) => {
                let declared = &types.classes[class];
                next.extend(
                    declared.own_fields().map(|field| Item::Declared(types.fields[field].ty)),
                );
                next.extend(types.parent_class(class).map(Item::Fields));
                next.extend(
                    declared
                        .parent
                        .iter()
                        .flat_map(|&parent| types.kind(parent).children())
                        .map(Item::Declared),
                );
            }
        }
        pending.extend(next.into_iter().map(|item| (item, is_nested)));
        if pending.is_empty() {
            let is_due = |&mut (class, _): &mut (ClassId, Item)| {
                entered.iter().any(|&e| types.is_subclass(e, class))
            };
            pending.extend(waiting.extract_if(.., is_due).map(|(_, item)| (item, true)));
        }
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

/// Whether a value of the type may be or hold an `Array`, a `Ref` or a function, which may have
/// captured a `var`.
pub(crate) fn may_hold_state(types: &Types, ty: Ty) -> bool {
    let mut found = false;
    visit(types, ty, |Content { class, is_open, .. }| {
        let is_function = types.classes[class].kind == ClassKind::Function;
        found |= is_open || is_function || matches!(class, ClassId::ARRAY | ClassId::REF);
        !found
    });
    found
}

/// Whether `==` on values of these types may come to compare two functions.
pub fn functions_may_meet(types: &Types, left: Ty, right: Ty) -> bool {
    let may_hold_function = |ty| {
        let mut found = false;
        visit(types, ty, |content| {
            let kind = types.classes[content.class].kind;
            found |= content.is_open || kind == ClassKind::Function;
            // An `Array` or a `Ref` is compared by identity.
            !found && kind != ClassKind::Builtin
        });
        found
    };
    let may_share_class = || {
        let (left, right) = (types.erasure(left), types.erasure(right));
        left.iter().any(|a| right.iter().any(|b| !types.classes_are_disjoint(a.class, b.class)))
    };
    may_hold_function(left) && may_hold_function(right) && may_share_class()
}
