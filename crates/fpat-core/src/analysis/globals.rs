//! Where each global is sure to have been set.
//!
//! The program never reads a global that is not set, but a pass that moves a read up might. This is
//! a forward analysis of what has been set on every path, which follows calls.

use cranelift_entity::SecondaryMap;
use fpat_match::Set;

use super::components;
use crate::ir::{BlockId, ExitKind, FuncId, Function, GlobalId, Op};
use crate::world::World;

/// Sets of globals, by their numbers.
pub(crate) struct SetGlobals {
    /// What is set whenever a function is called; `None` if it never is.
    on_entry: SecondaryMap<FuncId, Option<Set>>,
    /// What a function has set by the time that it returns.
    by_return: SecondaryMap<FuncId, Set>,
}

/// What is set at the start of each block of one function.
pub(crate) struct SetInBlocks(SecondaryMap<BlockId, Option<Set>>);

impl SetInBlocks {
    pub fn contains(&self, block: BlockId, global: GlobalId) -> bool {
        self.0[block].as_ref().is_some_and(|set| set.contains(global.as_u32().into()))
    }
}

impl SetGlobals {
    pub fn new(world: &World) -> Self {
        let functions = &world.program.functions;
        let mut globals = Self { on_entry: SecondaryMap::new(), by_return: SecondaryMap::new() };
        let groups = components(&world.program, Function::callees);
        // Only initialisers set anything that was not set before, and none of those recurses.
        let initialisers = groups.iter().flatten().filter(|&&id| world.is_initialiser(id));
        for &id in initialisers {
            let mut returned = None;
            globals.follow(&functions[id], Set::default(), |callee, set| {
                if callee.is_none() {
                    meet(&mut returned, set);
                }
            });
            globals.by_return[id] = returned.unwrap_or_default();
        }
        let mut on_entry = SecondaryMap::<FuncId, Option<Set>>::new();
        world.roots().for_each(|root| on_entry[root] = Some(Set::default()));
        for group in groups.iter().rev() {
            // The functions of a cycle are entered with no less than the first of them was.
            let mut entered = None;
            group.iter().flat_map(|&id| &on_entry[id]).for_each(|set| meet(&mut entered, set));
            let Some(entered) = entered else { continue };
            for &id in group {
                on_entry[id] = Some(entered.clone());
                let mut note = |callee: Option<FuncId>, set: &Set| {
                    callee.into_iter().for_each(|callee| meet(&mut on_entry[callee], set))
                };
                if world.is_initialiser(id) {
                    globals.follow(&functions[id], entered.clone(), note);
                } else {
                    functions[id].callees().for_each(|callee| note(Some(callee), &entered));
                }
            }
        }
        Self { on_entry, ..globals }
    }

    pub fn in_blocks(&self, id: FuncId, function: &Function) -> SetInBlocks {
        self.follow(function, self.on_entry[id].clone().unwrap_or_default(), |_, _| {})
    }

    /// Tells `note` what is set at each call, with the callee, and at each return.
    fn follow(
        &self,
        function: &Function,
        on_entry: Set,
        mut note: impl FnMut(Option<FuncId>, &Set),
    ) -> SetInBlocks {
        let mut starts = SecondaryMap::<BlockId, Option<Set>>::new();
        starts[BlockId::ENTRY] = Some(on_entry);
        for (id, block) in &function.blocks {
            let mut set = starts[id].clone().unwrap_or_default();
            for inst in &block.insts {
                match inst.op {
                    Op::SetGlobal(global) => set = set.union(&Set::one(global.as_u32().into())),
                    Op::Call(callee) => {
                        note(Some(callee), &set);
                        set = set.union(&self.by_return[callee]);
                    }
                    _ => {}
                }
            }
            if let Some(callee) = block.exit.kind.tail_callee() {
                note(Some(callee), &set);
                note(None, &set.union(&self.by_return[callee]));
            } else if block.exit.kind == ExitKind::Return {
                note(None, &set);
            }
            // A back edge brings no less than the loop was entered with.
            let onward = block.exit.kind.successors().filter(|&next| next > id);
            onward.for_each(|next| meet(&mut starts[next], &set));
        }
        SetInBlocks(starts)
    }
}

fn meet(known: &mut Option<Set>, more: &Set) {
    *known = Some(known.as_ref().map_or_else(|| more.clone(), |set| set.intersection(more)));
}
