//! The laws of types without values. Such a type is disjoint from every other, so one that also
//! counted as inhabited would prove any two instances of an invariant class disjoint.

use fpat_types::{Class, ClassId, ClassKind, Extension, ModuleId, Ty, Types, Variance};

use crate::properties::{for_each_world, pairs};

#[test]
fn a_subtype_of_an_empty_type_is_empty() {
    for_each_world(|world, seed| {
        let values = world.values();
        let below =
            pairs(world, |world, a, b| world.types.is_empty(b) && world.types.is_subtype(a, b));
        for &(a, b) in &below {
            assert!(world.shared_value(&values, &[b]).is_none(), "{}", world.describe(seed, &[b]));
            assert!(world.types.is_disjoint(a, a), "{}", world.describe(seed, &[a, b]));
        }
        below.len()
    });
}

#[test]
fn a_value_shares_itself_with_each_class_that_it_has() {
    for_each_world(|world, seed| {
        let mut instances = 0;
        for value in world.values() {
            let class = world.types.class_of(value).expect("a value has a class");
            for ancestor in world.types.ancestors(class) {
                let any = world.types.instance(ancestor, Ty::OBJ);
                let is_lost = world.types.is_disjoint(value, any) || world.types.is_empty(any);
                assert!(!is_lost, "{}", world.describe(seed, &[value, any]));
                instances += 1;
            }
        }
        instances
    });
}

/// `class Tag[T]`, which has a value whatever its argument is.
fn tag(types: &mut Types) -> ClassId {
    let params = vec![types.add_param("T", Variance::Invariant)];
    let class = Class::new("Tag", ModuleId::PRELUDE, ClassKind::Concrete, Extension::Open);
    types.add_class(Class { params, ..class })
}

fn is_empty_and_inhabited(types: &mut Types, tag: ClassId, ty: Ty) -> bool {
    let tagged = types.class_type(tag, &[ty]);
    let any = types.instance(tag, Ty::OBJ);
    types.is_disjoint(tagged, any) || types.is_disjoint(tagged, tagged)
}

#[test]
fn no_type_is_both_empty_and_inhabited() {
    for_each_world(|world, seed| {
        let tag = tag(&mut world.types);
        let mut empty = 0;
        for round in 0..150 {
            let ty = world.ty(round % 3, &[]);
            let is_both = is_empty_and_inhabited(&mut world.types, tag, ty);
            assert!(!is_both, "{}", world.describe(seed, &[ty]));
            empty += usize::from(world.types.is_empty(ty));
        }
        empty
    });
}

/// `class Liar(x: Tag[Liar] & Tag[Nothing])` has no values if it has some.
#[test]
fn a_class_cannot_owe_its_emptiness_to_having_values() {
    let types = &mut Types::new();
    let tag = tag(types);
    let class = Class::new("Liar", ModuleId::PRELUDE, ClassKind::Concrete, Extension::Final);
    let class = types.add_class(class);
    let liar = types.class_type(class, &[]);
    let parts = [liar, Ty::NOTHING].map(|argument| types.class_type(tag, &[argument]));
    let field = types.intersection(parts);
    types.add_field(class, "x", field, false);
    assert!(!is_empty_and_inhabited(types, tag, liar));
}
