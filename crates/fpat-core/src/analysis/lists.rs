//! Code that builds or walks a list, which is any chain of objects linked through one field.

use cranelift_entity::SecondaryMap;

use super::holes::{Hole, holes};
use super::{Definitions, use_counts};
use crate::ir::{Const, ExitKind, FuncId, Function, Op, Tag, Value};

/// A function that returns either the end of a list, or one cell linked to a call of itself.
pub(crate) struct Builder {
    pub holes: Vec<Hole>,
    pub cell: Tag,
    pub link: u32,
    pub end: Tag,
}

impl Builder {
    pub fn new(function: &Function, id: FuncId) -> Option<Self> {
        let (holes, definitions) = (holes(function, id)?, Definitions::new(function));
        let (mut cell, mut end) = (None, None);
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
            seen.replace(tag).is_none_or(|other| other == tag).then_some(())?;
        }
        Some(Self { link: holes[0].field, holes, cell: cell?, end: end? })
    }
}

/// The field by which a walk gets each of `links` from the `cell` in hand. `None` unless that cell
/// is only tested and read, and the field goes nowhere else.
pub(crate) fn followed_link(function: &Function, cell: Value, links: &[Value]) -> Option<u32> {
    let (uses, mut fields, mut looks) =
        (use_counts(function), SecondaryMap::<Value, Option<u32>>::new(), 0);
    for code in function.blocks.values() {
        looks +=
            u32::from(matches!(code.exit.kind, ExitKind::Switch(_)) && code.exit.args[0] == cell);
        for inst in code.insts.iter().filter(|inst| inst.args.first() == Some(&cell)) {
            let Op::Field(index) = inst.op else { return None };
            fields[inst.result()] = Some(index);
            looks += 1;
        }
    }
    let link = fields[*links.first()?]?;
    let link_uses: u32 = fields
        .iter()
        .filter(|(_, field)| **field == Some(link))
        .map(|(value, _)| uses[value])
        .sum();
    let is_linear =
        links.iter().all(|&next| fields[next] == Some(link)) && link_uses as usize == links.len();
    (is_linear && looks == uses[cell]).then_some(link)
}
