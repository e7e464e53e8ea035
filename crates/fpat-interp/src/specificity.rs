//! Which of the cases of an open function that accept some arguments is the most specific.

use fpat_check::tree::{OpenCase, Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, FieldId, Literal, Ty, TyKind, Types};

use crate::classes::Classes;
use crate::value::Value;

/// The checker's rules ensure that one of `accepting` is at least as specific as all the others.
pub fn most_specific(
    classes: &mut Classes,
    cases: &[OpenCase],
    accepting: impl Iterator<Item = usize>,
) -> Option<usize> {
    accepting.reduce(|best, next| {
        let mut pairs = cases[next].patterns.iter().zip(&cases[best].patterns);
        if pairs.all(|(narrow, wide)| is_within(classes, Some(narrow), wide)) { next } else { best }
    })
}

/// Whether `wide` accepts all that `narrow` does. `None` is a field that a pattern leaves out.
fn is_within(classes: &mut Classes, narrow: Option<&Pattern>, wide: &Pattern) -> bool {
    let (narrow_test, narrow_fields) = narrow.map_or((TypeTest::Class(ClassId::OBJ), &[][..]), parts);
    let (wide_test, wide_fields) = parts(wide);
    let known = TypeTest::AllOf(vec![narrow_test, erase(&classes.program.types, narrow.unwrap_or(wide).ty)]);
    implies(classes, &known, &wide_test)
        && wide_fields.iter().all(|(field, wide)| {
            let narrow = narrow_fields.iter().find(|(other, _)| other == field);
            is_within(classes, narrow.map(|(_, pattern)| pattern), wide)
        })
}

/// What a pattern asks of the value itself, and of its fields.
fn parts(pattern: &Pattern) -> (TypeTest, &[(FieldId, Pattern)]) {
    match &pattern.kind {
        PatternKind::Bind(_, inner) => parts(inner),
        PatternKind::Literal(literal) => (TypeTest::Literal(literal.clone()), &[]),
        PatternKind::Type(test) => (test.clone(), &[]),
        PatternKind::Class(class, fields) => (TypeTest::Class(*class), fields),
        _ => (TypeTest::Class(ClassId::OBJ), &[]),
    }
}

/// A test that every value of the type passes.
fn erase(types: &Types, ty: Ty) -> TypeTest {
    let erase_all = |parts: &[Ty]| parts.iter().map(|&part| erase(types, part)).collect();
    match types.kind(ty) {
        TyKind::Class(class, _) => TypeTest::Class(*class),
        TyKind::Exact(class, _) => TypeTest::Exact(*class),
        TyKind::Literal(literal) => TypeTest::Literal(literal.clone()),
        TyKind::Param(param) => erase(types, types.params[*param].upper),
        TyKind::Union(parts) => TypeTest::AnyOf(erase_all(parts)),
        TyKind::Intersection(parts) => TypeTest::AllOf(erase_all(parts)),
        _ => TypeTest::Class(ClassId::OBJ),
    }
}

/// Whether every value that passes `narrow` passes `wide`, whatever classes are added.
fn implies(classes: &mut Classes, narrow: &TypeTest, wide: &TypeTest) -> bool {
    use TypeTest::{AllOf, AnyOf, Class, Exact, NotNull};
    match (narrow, wide) {
        (_, Class(ClassId::OBJ)) => true,
        (AnyOf(parts), _) => parts.iter().all(|part| implies(classes, part, wide)),
        (_, AllOf(parts)) => parts.iter().all(|part| implies(classes, narrow, part)),
        (AllOf(parts), _) => parts.iter().any(|part| implies(classes, part, wide)),
        (_, AnyOf(parts)) => parts.iter().any(|part| implies(classes, narrow, part)),
        (TypeTest::Literal(a), TypeTest::Literal(b)) => Value::from(a).equals_primitive(&b.into()),
        (TypeTest::Literal(literal), _) => implies(classes, &Exact(literal.class()), wide),
        (Class(class) | Exact(class), TypeTest::Literal(only @ (Literal::Null | Literal::Unit))) => {
            *class == only.class()
        }
        (Class(class) | Exact(class), Class(ancestor)) => classes.descends(*class, *ancestor),
        (Class(class) | Exact(class), NotNull) => !matches!(*class, ClassId::OBJ | ClassId::NULL),
        _ => narrow == wide,
    }
}
