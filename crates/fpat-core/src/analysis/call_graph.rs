//! Cycles among functions.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::ir::{FuncId, Function, Program};

/// Groups the functions that reach each other along `edges`. A group comes after every other that
/// it reaches.
pub(crate) fn components<'p, I: Iterator<Item = FuncId>>(
    program: &'p Program,
    edges: impl Fn(&'p Function) -> I,
) -> Vec<Vec<FuncId>> {
    const UNSEEN: usize = 0;
    const FINISHED: usize = usize::MAX;
    // Tarjan's algorithm, with a function's place on the stack as its number.
    let mut lowest = SecondaryMap::<FuncId, usize>::new();
    let (mut groups, mut stack) = (Vec::new(), vec![FuncId::new(0)]);
    for root in program.functions.keys() {
        let mut path = Vec::new();
        let mut next = Some(root).filter(|&root| lowest[root] == UNSEEN);
        loop {
            if let Some(id) = next.take() {
                lowest[id] = stack.len();
                path.push((id, stack.len(), edges(&program.functions[id]).peekable()));
                stack.push(id);
            }
            let Some((id, place, callees)) = path.last_mut() else { break };
            match callees.peek().copied() {
                Some(callee) if lowest[callee] == UNSEEN => next = Some(callee),
                Some(callee) => {
                    lowest[*id] = lowest[*id].min(lowest[callee]);
                    callees.next();
                }
                None => {
                    if lowest[*id] == *place {
                        let group = stack.split_off(*place);
                        group.iter().for_each(|&member| lowest[member] = FINISHED);
                        groups.push(group);
                    }
                    path.pop();
                }
            }
        }
    }
    groups
}
