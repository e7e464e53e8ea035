//! Code that builds or walks a list, which is any chain of objects linked through one field.

use cranelift_entity::SecondaryMap;

use super::holes::{Hole, holes};
use super::{Definitions, use_counts};
use crate::ir::{Const, ExitKind, FuncId, Function, Op, Tag, Value};
use crate::world::World;

/// A function that returns either the end of a list, or one cell linked to a call of itself.
pub(crate) struct Builder {
    pub holes: Vec<Hole>,
    pub cell: Tag,
    /// The field of a cell that holds the rest of the list.
    pub link: u32,
    pub end: Tag,
}

impl Builder {
    pub fn new(function: &Function, id: FuncId, world: &World) -> Option<Self> {
        let holes = holes(function, id, world)?;
        let definitions = Definitions::new(function);
        let mut cell = None;
        let mut end = None;
        for (block, code) in &function.blocks {
            let returned = match code.exit.kind {
                ExitKind::Return => definitions.inst(code.exit.args[0])?,
                ExitKind::TailCall(_) => return None,
                _ => continue,
            };
            let (seen, tag) = match (returned.op, holes.iter().find(|hole| hole.block == block)) {
                (Op::New(tag), Some(hole)) if hole.object == returned.result() => (&mut cell, tag),
                (Op::Const(Const::Atom(tag)), None) => (&mut end, tag),
                _ => return None,
            };
            let differs_from_another = seen.replace(tag).is_some_and(|other| other != tag);
            if differs_from_another {
                return None;
            }
        }
        Some(Self { link: holes[0].field, holes, cell: cell?, end: end? })
    }
}

/// The field by which a walk gets each of `links` from the `cell` in hand. `None` unless that cell
/// is only tested and read, and the field goes nowhere else.
pub(crate) fn followed_link(function: &Function, cell: Value, links: &[Value]) -> Option<u32> {
    let uses = use_counts(function);
    // For each value that is read from the cell, the field that it comes from.
    let mut fields = SecondaryMap::<Value, Option<u32>>::new();
    let mut tests_and_reads = 0;
    for block in function.blocks.values() {
        let is_tested =
            matches!(block.exit.kind, ExitKind::Switch(_)) && block.exit.args[0] == cell;
        tests_and_reads += u32::from(is_tested);
        for inst in block.insts.iter().filter(|inst| inst.args.first() == Some(&cell)) {
            let Op::Field(index) = inst.op else { return None };
            fields[inst.result()] = Some(index);
            tests_and_reads += 1;
        }
    }
    let link = fields[*links.first()?]?;
    let reads_of_link = fields.iter().filter(|&(_, &field)| field == Some(link));
    let uses_of_link: u32 = reads_of_link.map(|(value, _)| uses[value]).sum();

    let is_only_looked_at = tests_and_reads == uses[cell];
    let always_follows_link = links.iter().all(|&next| fields[next] == Some(link));
    let link_goes_nowhere_else = uses_of_link as usize == links.len();
    (is_only_looked_at && always_follows_link && link_goes_nowhere_else).then_some(link)
}
