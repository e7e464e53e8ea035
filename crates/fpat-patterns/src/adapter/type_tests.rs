//! Type tests, and types as the patterns that accept their values.

use fpat_match::{self as matcher, Pattern as Out};
use fpat_tree::TypeTest;
use fpat_types::{ClassId, ClassKind, Extension, ParamId, Ty, TyKind};
use rustc_hash::FxHashSet;

use super::patterns::{UNLABELLED, holds, tags_pattern};
use super::{Callee, Converter, type_id};

impl Converter<'_> {
    pub(super) fn type_test(&mut self, test: &TypeTest, ty: Ty) -> Out {
        match test {
            TypeTest::Class(class) => match self.class_test(*class, ty) {
                test @ Out::Or(..) => self.knowing(ty, test),
                test => test,
            },
            TypeTest::Exact(class) => tags_pattern(self.numbering.of_exact(*class), ty),
            TypeTest::Literal(literal) => self.literal_pattern(literal, ty),
            TypeTest::NotNull => tags_pattern(self.not_null(), ty),
            TypeTest::AnyOf(parts) => {
                Out::Or(None, parts.iter().map(|part| self.type_test(part, ty)).collect())
            }
            TypeTest::AllOf(parts) => {
                Out::All(parts.iter().map(|part| self.type_test(part, ty)).collect())
            }
        }
    }

    /// A class yet to come may have any set of traits, so there a trait is a question of its own
    /// and not a tag.
    fn class_test(&mut self, class: ClassId, ty: Ty) -> Out {
        let types = &self.program.types;
        let known = tags_pattern(self.numbering.of_class(class), ty);
        let is_trait = |class: ClassId| types.classes[class].is_trait();
        let is_open_trait = |class: &ClassId| {
            is_trait(*class) && types.classes[*class].extension == Extension::Open
        };
        let Some(unknown) = self.numbering.unknown().filter(|_| is_trait(class)).cloned() else {
            return known;
        };
        let mut ways = vec![known];
        let mut pending = vec![class];
        let mut seen = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if is_open_trait(&class) {
                let questions =
                    types.ancestors(class).into_iter().filter(is_open_trait).map(|ancestor| {
                        let has_trait = self.callees.id(Callee::HasTrait(ancestor));
                        holds(
                            UNLABELLED,
                            matcher::Expr::Call(has_trait, vec![matcher::Expr::Viewed]),
                        )
                    });
                ways.push(Out::All(
                    std::iter::once(tags_pattern(unknown.clone(), ty)).chain(questions).collect(),
                ));
            } else {
                pending.extend(
                    types.classes[class]
                        .children
                        .iter()
                        .filter(|&&child| is_trait(child) && seen.insert(child)),
                );
            }
        }
        if ways.len() == 1 { ways.remove(0) } else { Out::Or(None, ways) }
    }

    /// Tells coverage what a set of tags cannot say of a type: its traits, and how the parts of its
    /// tuples go together.
    pub(super) fn knowing(&mut self, ty: Ty, pattern: Out) -> Out {
        if self.notes.is_none() {
            return pattern;
        }
        Out::All(vec![
            Out::Assume { fact: Box::new(self.values_of(ty, ty, false)), hides: true },
            pattern,
        ])
    }

    /// The values of `ty`, as a pattern on the static type `on`. Type arguments are left out. What
    /// else no pattern can say makes it accept too much, or with `at_most` too little.
    pub(super) fn values_of(&mut self, ty: Ty, on: Ty, at_most: bool) -> Out {
        self.values_in(ty, on, at_most, &[])
    }

    /// The same, inside the bounds of the `open` parameters, which may name them again.
    fn values_in(&mut self, ty: Ty, on: Ty, at_most: bool, open: &[ParamId]) -> Out {
        let types = &self.program.types;
        match types.kind(ty) {
            TyKind::Union(parts) => Out::Or(
                None,
                parts.iter().map(|&part| self.values_in(part, on, at_most, open)).collect(),
            ),
            TyKind::Intersection(parts) => Out::All(
                parts.iter().map(|&part| self.values_in(part, on, at_most, open)).collect(),
            ),
            TyKind::Literal(literal) => self.literal_pattern(literal, on),
            TyKind::Class(class, parts) if types.classes[*class].kind == ClassKind::Tuple => {
                let fields =
                    types.classes[*class].case_fields.iter().zip(parts).map(|(field, &part)| {
                        (
                            matcher::Field(field.as_u32()),
                            self.values_in(part, Ty::OBJ, at_most, open),
                        )
                    });
                Out::Class {
                    of: type_id(on),
                    fields: fields.collect(),
                    tags: self.numbering.of_class(*class),
                }
            }
            TyKind::Class(class, _) => self.class_test(*class, on),
            TyKind::Exact(class, _) => tags_pattern(self.numbering.of_exact(*class), on),
            TyKind::Param(param) if !open.contains(param) => {
                self.values_in(types.params[*param].upper, on, at_most, &[open, &[*param]].concat())
            }
            TyKind::Nothing => Out::Or(None, Vec::new()),
            _ if at_most => Out::Or(None, Vec::new()),
            _ => Out::Any,
        }
    }
}
