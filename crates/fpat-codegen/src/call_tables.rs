//! Tables of code addresses, which stand in for the functions that only choose another by a tag.
//!
//! A call of such a function reads its table and calls the entry. That saves a frame and a jump,
//! and the processor predicts each call site on its own. The tables follow the vm's other data.

use fpat_core::ir::{BlockId, ExitKind, FuncId, Function, Program, Rep, Tag};
use fpat_runtime::abi::DATA_LIMIT;
use rustc_hash::FxHashMap;

use crate::data::{self, Data};

/// Among fewer targets, the function's own branches are faster.
const FEWEST_TARGETS: usize = 6;
/// For all the tables together, as each vm fills them in when it starts.
const MOST_ENTRIES: usize = 1 << 16;

#[derive(Default)]
pub struct CallTables {
    tables: FxHashMap<FuncId, CallTable>,
    pub entries: Vec<FuncId>,
}

#[derive(Clone, Copy)]
pub struct CallTable {
    /// The argument whose tag chooses.
    pub subject: usize,
    /// Where in the vm the entry for tag 0 would stand.
    pub offset: i32,
}

impl CallTables {
    pub fn new(program: &Program, data: &Data) -> Self {
        let mut all = Self::default();
        let room = MOST_ENTRIES.min(DATA_LIMIT / 8 - data.words.len());
        for (id, function) in &program.functions {
            let Some((subject, cases)) = choices(function) else { continue };
            let first = cases[0].0;
            let start = all.entries.len();
            let end_of = |last: i64| start + (last - first) as usize + 1;
            if end_of(cases[cases.len() - 1].1) > room {
                continue;
            }
            // A tag between the cases never occurs, so it may have any entry.
            cases.iter().for_each(|&(_, last, target)| all.entries.resize(end_of(last), target));
            let offset = data::offset(data.words.len() + start) - 8 * first as i32;
            all.tables.insert(id, CallTable { subject, offset });
        }
        all
    }

    pub fn of(&self, function: FuncId) -> Option<CallTable> {
        self.tables.get(&function).copied()
    }
}

/// The first tag, the last, and the function that gets the arguments.
type Choice = (i64, i64, FuncId);

/// If a function does nothing but pass its arguments on: the one that it switches on, and its
/// cases.
fn choices(function: &Function) -> Option<(usize, Vec<Choice>)> {
    let entry = &function.blocks[BlockId::ENTRY];
    let ExitKind::Switch(cases) = &entry.exit.kind else { return None };
    let subject = entry.params.iter().position(|&param| param == entry.exit.args[0])?;
    let has_tag_bits = function.reps[entry.params[subject]] == Rep::Word
        && cases.iter().all(|it| it.last < Tag::INT.0.into() || it.first > Tag::FLOAT.0.into());
    let has_many_targets = function.blocks.len() > FEWEST_TARGETS;
    if !entry.insts.is_empty() || !has_tag_bits || !has_many_targets {
        return None;
    }
    let cases = cases.iter().map(|case| {
        let arm = &function.blocks[case.target];
        let ExitKind::TailCall(target) = arm.exit.kind else { return None };
        let only_passes_on = arm.insts.is_empty() && arm.exit.args == entry.params;
        only_passes_on.then_some((case.first, case.last, target))
    });
    Some((subject, cases.collect::<Option<_>>()?))
}
