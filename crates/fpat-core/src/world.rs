//! A program under construction, with what the passes know of it as a whole.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_match::Set;
use rustc_hash::FxHashMap;

use crate::ir::{Const, FuncId, GlobalId, Program, Static, StaticId, Tag};

pub(crate) struct World {
    pub program: Program,
    pub roles: SecondaryMap<FuncId, Role>,
    /// Whether a function's result type is such that its return tells nothing about other values.
    pub proves_nothing: SecondaryMap<FuncId, bool>,
    /// The globals that stand for a `var`. Every other is set once.
    pub is_variable: SecondaryMap<GlobalId, bool>,
    /// The tags that some value may have.
    pub live_tags: Set,
    static_ids: FxHashMap<Static, StaticId>,
}

/// What a function is for, where that guides the optimiser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Ordinary,
    /// A module's initialiser.
    RunsOnce,
    /// Switches on a receiver, and tail-calls its method.
    MethodDispatcher,
    /// Switches on a closure, and tail-calls its code.
    ClosureDispatcher,
}

impl World {
    pub fn new(program: Program) -> Self {
        Self {
            program,
            roles: SecondaryMap::new(),
            proves_nothing: SecondaryMap::new(),
            is_variable: SecondaryMap::new(),
            live_tags: Set::all(),
            static_ids: FxHashMap::default(),
        }
    }

    pub fn intern(&mut self, value: Static) -> Const {
        let statics = &mut self.program.statics;
        Const::Static(
            *self.static_ids.entry(value).or_insert_with_key(|value| statics.push(value.clone())),
        )
    }

    /// Empties the table of statics, to be filled again by `intern`.
    pub fn take_statics(&mut self) -> PrimaryMap<StaticId, Static> {
        self.static_ids.clear();
        std::mem::take(&mut self.program.statics)
    }

    /// The functions that are called from outside, whose signatures are fixed.
    pub fn roots(&self) -> impl Iterator<Item = FuncId> {
        std::iter::once(self.program.entry)
            .chain(self.program.exports.iter().map(|&(_, entry)| entry))
    }

    /// Whether it is the entry or a module's initialiser, which alone give globals their first
    /// values.
    pub fn is_initialiser(&self, id: FuncId) -> bool {
        id == self.program.entry || self.roles[id] == Role::RunsOnce
    }

    /// The tag and fields of a constant object.
    pub fn object(&self, constant: Const) -> Option<(Tag, &[Const])> {
        match constant {
            Const::Static(id) => match &self.program.statics[id] {
                Static::Object(tag, fields) => Some((*tag, fields)),
                Static::String(_) => None,
            },
            _ => None,
        }
    }

    pub fn string(&self, constant: Const) -> Option<&str> {
        match constant {
            Const::Static(id) => match &self.program.statics[id] {
                Static::String(text) => Some(text),
                Static::Object(..) => None,
            },
            _ => None,
        }
    }
}
