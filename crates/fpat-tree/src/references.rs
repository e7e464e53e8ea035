//! What each name in the source refers to.

use fpat_diagnostics::{FileId, Span};
use fpat_types::{AliasId, ClassId, FieldId, ModuleId, Ty};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeMap;

use crate::{FunctionId, GlobalId, LocalId};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// A parameter, a `val` or `var` in a block, a pattern's variable, or a top-level `var`.
    Local(LocalId),
    Global(GlobalId),
    /// A function or a method. A call refers to the method that the receiver's static type has.
    Function(FunctionId),
    /// A class, a trait, an enum or one of its cases, as a type, a constructor or a pattern.
    Class(ClassId),
    Field(FieldId),
    /// A type parameter, or a type that a pattern binds, by the name in its declaration. An id
    /// would not do: the cases of an enum have copies of its parameters, and an `extend` has names
    /// of its own for those of its function.
    TypeParam(Span),
    Alias(AliasId),
    /// The whole path of an import, or a qualifier. No name defines it.
    Module(ModuleId),
    /// A type such as `Nothing`, which no source declares.
    Predefined(Ty),
}

/// One name in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The name alone, without any backticks.
    pub span: Span,
    pub referent: Referent,
    /// The name declares its referent. A variable that alternatives bind has a definition in each.
    pub is_definition: bool,
}

/// The names of a program, by position and by referent. A name that could not be resolved has no
/// record, and neither have `_`, `this` and annotations.
#[derive(Clone, Debug, Default)]
pub struct References {
    /// By where they start. Only a name in an import's braces can refer to two things, a type and a
    /// value.
    by_position: BTreeMap<(FileId, u32), Vec<Reference>>,
    by_referent: FxHashMap<Referent, Vec<Reference>>,
    /// For each method, those that it overrides or is overridden by.
    overrides: FxHashMap<FunctionId, Vec<FunctionId>>,
}

impl References {
    /// The name that holds the byte at `offset`, or else the one that ends there, as a cursor may
    /// stand just after a name. It is given once for each thing that it refers to.
    pub fn at(&self, file: FileId, offset: u32) -> &[Reference] {
        match self.by_position.range((file, 0)..=(file, offset)).next_back() {
            Some((_, references)) if offset <= references[0].span.end => references,
            _ => &[],
        }
    }

    /// The names in a file, in order.
    pub fn in_file(&self, file: FileId) -> impl Iterator<Item = &Reference> {
        self.by_position.range((file, 0)..=(file, u32::MAX)).flat_map(|(_, references)| references)
    }

    /// The definitions and uses of `referent`, by file and then by position.
    pub fn to(&self, referent: Referent) -> Vec<Reference> {
        let mut references = self.by_referent.get(&referent).cloned().unwrap_or_default();
        references.sort_by_key(|reference| reference.span);
        references
    }

    /// The name in the first definition of `referent`, if the source has one.
    pub fn definition(&self, referent: Referent) -> Option<Span> {
        let references = self.by_referent.get(&referent)?.iter();
        references.filter(|reference| reference.is_definition).map(|reference| reference.span).min()
    }

    /// The methods that must keep the same name as `method`, itself first: those that overriding
    /// links to it, in either direction and in any number of steps.
    pub fn override_family(&self, method: FunctionId) -> Vec<FunctionId> {
        let mut family = IndexSet::<_, FxBuildHasher>::from_iter([method]);
        let mut visited = 0;
        while let Some(&member) = family.get_index(visited) {
            family.extend(self.overrides.get(&member).into_iter().flatten());
            visited += 1;
        }
        family.into_iter().collect()
    }

    /// Notes that a call of `overridden` may run `method`.
    pub fn add_override(&mut self, method: FunctionId, overridden: FunctionId) {
        self.overrides.entry(method).or_default().push(overridden);
        self.overrides.entry(overridden).or_default().push(method);
    }
}

/// A reference that is there already is not added again.
impl Extend<Reference> for References {
    fn extend<I: IntoIterator<Item = Reference>>(&mut self, references: I) {
        for reference in references {
            let Span { file, start, .. } = reference.span;
            let here = self.by_position.entry((file, start)).or_default();
            if !here.contains(&reference) {
                here.push(reference);
                self.by_referent.entry(reference.referent).or_default().push(reference);
            }
        }
    }
}
