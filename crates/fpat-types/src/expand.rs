//! Ends the questions that go into the fields or the children of a generic class.
//!
//! The types that they meet are made on the way, so no table of answers sees one twice. In `class
//! Nest[T](inner: Nest[List[T]])` they grow, and a child with a parameter of its own brings a new
//! unknown type each time.

use rustc_hash::FxHashMap;

use crate::query::Relation;
use crate::{ClassId, FieldId, Ty, Types};

/// What the current question is inside.
#[derive(Debug, Default)]
pub(crate) struct Expansions {
    /// Each field, with the depth of its type.
    fields: FxHashMap<FieldId, u32>,
    /// How many fields it has entered since it was last inside none. They may double at each level.
    entered: u32,
    sealed: FxHashMap<(Relation, ClassId), Depths>,
}

/// The depths of the types for which one class's children are being looked at.
#[derive(Clone, Copy, Debug)]
struct Depths {
    outermost: u32,
    innermost: u32,
}

const MAX_FIELDS_ENTERED: u32 = 500;
/// How much deeper than the outermost an inner type of the same sealed class may be.
const MAX_GROWTH: u32 = 8;

impl Types {
    /// Asks about a field whose type has come out as `ty`, unless that may go on for ever.
    pub(crate) fn expand_field(
        &mut self,
        field: FieldId,
        ty: Ty,
        ask: impl FnOnce(&mut Self) -> bool,
    ) -> Option<bool> {
        let depth = self.depth(ty);
        let expansions = &mut self.queries.expansions;
        expansions.entered = if expansions.fields.is_empty() { 0 } else { expansions.entered + 1 };
        let outer = expansions.fields.get(&field).copied();
        if outer.is_some_and(|outer| outer <= depth) || expansions.entered > MAX_FIELDS_ENTERED {
            return None;
        }
        expansions.fields.insert(field, depth);
        let answer = ask(self);
        let fields = &mut self.queries.expansions.fields;
        match outer {
            Some(outer) => fields.insert(field, outer),
            None => fields.remove(&field),
        };
        Some(answer)
    }

    /// Proves a relation between two types by the children of `class`, or answers no if that may
    /// go on for ever.
    pub(crate) fn expand_children(
        &mut self,
        relation: Relation,
        class: ClassId,
        subjects: [Ty; 2],
        prove: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let key = (relation, class);
        let depth = self.depth(subjects[0]).max(self.depth(subjects[1]));
        let outer = self.queries.expansions.sealed.get(&key).copied();
        let is_endless = |outer: Depths| {
            depth > outer.outermost + MAX_GROWTH
                || depth >= outer.innermost && subjects.iter().any(|&ty| self.mentions_unknown(ty))
        };
        if outer.is_some_and(is_endless) {
            return false;
        }
        let outermost = outer.map_or(depth, |outer| outer.outermost);
        self.queries.expansions.sealed.insert(key, Depths { outermost, innermost: depth });
        let holds = prove(self);
        let sealed = &mut self.queries.expansions.sealed;
        match outer {
            Some(outer) => sealed.insert(key, outer),
            None => sealed.remove(&key),
        };
        holds
    }

    fn mentions_unknown(&self, ty: Ty) -> bool {
        self.free_params(ty).iter().any(|param| self.unknowns.contains(param))
    }
}
