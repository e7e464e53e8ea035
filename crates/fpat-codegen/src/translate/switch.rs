//! Emits the tests of a `Switch`, and what stands in for one. A class test reads no memory, as the
//! tag is in the word.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self, BlockCall, InstBuilder, JumpTableData};
use fpat_core::ir::{BlockId, Case, Rep, TableId, Tag, Value};
use fpat_runtime::word::{Format, Word};
use rustc_hash::FxHashMap;

use super::switch_plan::{Plan, Test, merged};
use super::{Mark, Translator, type_of};
use crate::builder::Emit;

/// The most entries that a table gets in order to start at zero.
const LONGEST_PADDING: i64 = 48;

/// The switch that is being emitted.
struct OpenSwitch {
    subject: ir::Value,
    rep: Rep,
    /// The least and greatest value or tag that may occur.
    bounds: (i64, i64),
    /// The subject may be an immediate `Int` or `Float`, which must count as outside every range.
    has_immediates: bool,
    edges: FxHashMap<BlockId, ir::Block>,
    /// The block that the switch started in, whose heat its edges have.
    start: ir::Block,
}

impl Translator<'_> {
    pub(super) fn switch(&mut self, subject: Value, cases: &[Case]) {
        if cases.is_empty() {
            return self.builder.unreachable();
        }
        self.switch_with_edges(subject, cases, FxHashMap::default());
    }

    /// `edges` has the blocks for those targets that are none of the function's.
    pub(super) fn switch_with_edges(
        &mut self,
        subject: Value,
        cases: &[Case],
        edges: FxHashMap<BlockId, ir::Block>,
    ) {
        let bounds = (cases[0].first, cases[cases.len() - 1].last);
        let mut switch = OpenSwitch { edges, ..self.start_switch(subject, bounds) };
        let plan = if switch.rep == Rep::Word {
            self.plan_tags(&mut switch, cases)
        } else {
            Plan::new(&merged(cases))
        };
        self.emit(&mut switch, &plan);
    }

    /// Whether a value, or a word's tag, is from `first` to `last`.
    pub(super) fn within(&mut self, subject: Value, first: i64, last: i64) -> ir::Value {
        let greatest = self.context.program.shapes.len() as i64 - 1;
        let switch =
            OpenSwitch { has_immediates: true, ..self.start_switch(subject, (0, greatest)) };
        let mut holds = self.test(&switch, Test::Within(first, last));
        for (tag, mask, bits) in [(Tag::INT, 1, 1), (Tag::FLOAT, 3, 2)] {
            if switch.rep == Rep::Word && (first..=last).contains(&tag.0.into()) {
                let low = self.builder.ins().band_imm_s(switch.subject, mask);
                let is_immediate = self.builder.ins().icmp_imm_s(IntCC::Equal, low, bits);
                holds = self.builder.ins().bor(holds, is_immediate);
            }
        }
        self.builder.ins().uextend(I64, holds)
    }

    pub(super) fn look_up(&mut self, table: TableId, subject: Value, result: Rep) -> ir::Value {
        let first = self.context.program.tables[table].first;
        let key = self.operand(subject);
        let mut offset = self.context.data.table_offset(table);
        let entry = if self.function.reps[subject] == Rep::Word {
            offset -= 8 * first as i32;
            self.entry_for_tag(key)
        } else {
            let index = if first == 0 {
                key
            } else {
                self.builder.ins().iadd_imm_s(key, first.wrapping_neg())
            };
            let bytes = self.builder.ins().ishl_imm_s(index, 3);
            let vm = self.builder.vm();
            self.builder.ins().iadd(vm, bytes)
        };
        self.builder.load(type_of(result), entry, offset)
    }

    /// The address of a word's entry, in a table by tag that would start with the vm.
    pub(super) fn entry_for_tag(&mut self, word: ir::Value) -> ir::Value {
        let bits = match self.context.data.format {
            Format::Narrow => self.builder.ins().ireduce(I16, word),
            _ => self.tag_bits(word),
        };
        let bits = self.builder.ins().uextend(I64, bits);
        let bytes = self.builder.ins().ishl_imm_s(bits, 1);
        let vm = self.builder.vm();
        self.builder.ins().iadd(vm, bytes)
    }

    fn start_switch(&mut self, subject: Value, bounds: (i64, i64)) -> OpenSwitch {
        let rep = self.function.reps[subject];
        let subject = self.operand(subject);
        let start = self.builder.current();
        OpenSwitch {
            subject,
            rep,
            bounds,
            has_immediates: false,
            edges: FxHashMap::default(),
            start,
        }
    }

    /// Sends immediates on their way first, unless the test of the tag can do that too.
    fn plan_tags(&mut self, switch: &mut OpenSwitch, cases: &[Case]) -> Plan {
        let holds = |case: &Case, tag: Tag| (case.first..=case.last).contains(&tag.0.into());
        let [int, float] = [Tag::INT, Tag::FLOAT]
            .map(|tag| cases.iter().find(|case| holds(case, tag)).map(|case| case.target));
        let cases = merged(cases);
        let Some(either) = int.or(float) else { return Plan::new(&cases) };
        // Whether immediate `Int`s and `Float`s go the same way.
        let is_agreed = [int, float].into_iter().flatten().all(|target| target == either);
        let plan = match cases[..] {
            [one, other] | [other, one] if other.target == either => {
                Plan::within(one, Plan::Go(either))
            }
            _ => Plan::new(&cases),
        };
        let outside = match &plan {
            Plan::Go(_) => Some(&plan),
            Plan::Test(Test::Within(..), next) => Some(&next[1]),
            Plan::Table { outside, .. } => outside.as_deref(),
            Plan::Test(..) => None,
        };
        switch.has_immediates =
            is_agreed && matches!(outside, Some(&Plan::Go(target)) if target == either);
        let tests = if is_agreed { [(3, Some(either)), (0, None)] } else { [(1, int), (2, float)] };
        for (bits, target) in tests {
            if let Some(target) = target.filter(|_| !switch.has_immediates) {
                let is_immediate = self.builder.ins().band_imm_s(switch.subject, bits);
                let yes = self.switch_edge(switch, target);
                let no = self.builder.block(false);
                self.builder.branch(is_immediate, yes, no);
                self.builder.go_to(no);
            }
        }
        plan
    }

    fn switch_edge(&mut self, switch: &mut OpenSwitch, target: BlockId) -> ir::Block {
        *switch.edges.entry(target).or_insert_with(|| {
            let here = self.builder.current();
            self.builder.go_to(switch.start);
            let edge = self.edge_to(target);
            self.builder.go_to(here);
            edge
        })
    }

    /// A block that carries out `plan`.
    fn block_for(&mut self, switch: &mut OpenSwitch, plan: &Plan) -> ir::Block {
        if let Plan::Go(target) = *plan {
            return self.switch_edge(switch, target);
        }
        let here = self.builder.current();
        let block = self.builder.block(false);
        self.builder.go_to(block);
        self.emit(switch, plan);
        self.builder.go_to(here);
        block
    }

    fn emit(&mut self, switch: &mut OpenSwitch, plan: &Plan) {
        match plan {
            Plan::Go(target) => {
                let edge = self.switch_edge(switch, *target);
                self.builder.jump(edge, &[]);
            }
            Plan::Test(test, next) => {
                let condition = self.test(switch, *test);
                let prefers_yes = match **next {
                    [Plan::Go(yes), Plan::Go(no)] => self.heat(yes) > self.heat(no),
                    [_, Plan::Go(_)] => true,
                    _ => false,
                };
                let yes = self.block_for(switch, &next[0]);
                let no = self.block_for(switch, &next[1]);
                self.branch(condition, yes, no, prefers_yes);
            }
            Plan::Table { first, targets, outside } => {
                self.jump_table(switch, *first, targets, outside.as_deref())
            }
        }
    }

    fn jump_table(
        &mut self,
        switch: &mut OpenSwitch,
        first: i64,
        targets: &[BlockId],
        outside: Option<&Plan>,
    ) {
        let last = targets[targets.len() - 1];
        let listed = targets.len() - usize::from(outside.is_none());
        let default = self.block_for(switch, outside.unwrap_or(&Plan::Go(last)));
        // A mispredicted jump waits for every instruction before it, so a few more entries are
        // worth a subtraction.
        let start = if (0..=LONGEST_PADDING).contains(&first) { 0 } else { first };
        let edges = targets[..listed].iter().map(|&target| self.switch_edge(switch, target));
        let edges: Vec<_> = (start..first).map(|_| default).chain(edges).collect();
        let mut index = self.index(switch, start);
        // The table's own check sees only 32 bits.
        if outside.is_some() && switch.rep == Rep::Int {
            let is_outside = self.builder.ins().icmp_imm_s(
                IntCC::UnsignedGreaterThanOrEqual,
                index,
                edges.len() as i64,
            );
            let inside = self.builder.block(false);
            self.builder.branch(is_outside, default, inside);
            self.builder.go_to(inside);
        }
        if self.builder.type_of(index) == I64 {
            index = self.builder.ins().ireduce(I32, index);
        }
        let function = &mut *self.builder.cursor.func;
        let mut call =
            |&block: &ir::Block| BlockCall::new(block, [], &mut function.dfg.value_lists);
        let table = JumpTableData::new(call(&default), &edges.iter().map(call).collect::<Vec<_>>());
        let table = function.create_jump_table(table);
        self.marked(Mark::JumpTable([edges, vec![default]].concat()), |builder| {
            builder.ins().br_table(index, table)
        });
    }

    fn test(&mut self, switch: &OpenSwitch, test: Test) -> ir::Value {
        let subject = switch.subject;
        match test {
            Test::Bit { first, width, mask } => {
                let index = self.index(switch, first);
                let one = self.builder.int(1);
                // A shift's count is taken modulo 64, so it serves either half.
                let bit = self.builder.ins().ishl(one, index);
                let mut half = self.builder.int(mask as i64);
                if width > 64 {
                    let is_high =
                        self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, index, 64);
                    let high = self.builder.int((mask >> 64) as i64);
                    half = self.builder.ins().select(is_high, high, half);
                }
                self.builder.ins().band(half, bit)
            }
            _ if switch.rep == Rep::Word => self.test_tag(switch, test),
            Test::Below(bound) => {
                self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, subject, bound)
            }
            Test::Within(first, last) if first == last => {
                self.builder.ins().icmp_imm_s(IntCC::Equal, subject, first)
            }
            Test::Within(first, last) => {
                let index = self.index(switch, first);
                self.builder.ins().icmp_imm_s(
                    IntCC::UnsignedLessThanOrEqual,
                    index,
                    last.wrapping_sub(first),
                )
            }
        }
    }

    fn test_tag(&mut self, switch: &OpenSwitch, test: Test) -> ir::Value {
        let (least, greatest) = switch.bounds;
        // One byte tells 64 neighbouring tags apart, and orders those that agree above it.
        let is_byte = match test {
            Test::Below(_) => least >> 6 == greatest >> 6,
            _ => greatest - least < 64,
        };
        let key = if is_byte {
            self.builder.ins().ireduce(I8, switch.subject)
        } else {
            self.tag_bits(switch.subject)
        };
        let bits = |tag: i64| if is_byte { (tag << 2) & 0xFF } else { tag << 2 };
        let (condition, key, bound) = match test {
            Test::Below(bound) => (IntCC::UnsignedLessThan, key, bits(bound)),
            Test::Within(first, last)
                if first == last && self.context.program.is_atom(Tag(first as u32)) =>
            {
                (IntCC::Equal, switch.subject, Word::atom(first as u32).0 as i64)
            }
            Test::Within(first, last) if first == last => (IntCC::Equal, key, bits(first)),
            Test::Within(first, last) if switch.has_immediates => {
                (IntCC::UnsignedLessThanOrEqual, self.index(switch, first), last - first)
            }
            Test::Within(first, last) => {
                let lowered = self.builder.ins().iadd_imm_s(key, -(first << 2));
                (IntCC::UnsignedLessThanOrEqual, lowered, bits(last - first))
            }
            Test::Bit { .. } => unreachable!("a bit test is the same for tags and numbers"),
        };
        self.builder.ins().icmp_imm_u(condition, key, bound)
    }

    pub(super) fn tag_bits(&mut self, word: ir::Value) -> ir::Value {
        let format = self.context.data.format;
        if format == Format::Narrow {
            let low = self.builder.ins().ireduce(I16, word);
            return self.builder.ins().uextend(I32, low);
        }
        let low = self.builder.ins().ireduce(I32, word);
        self.builder.ins().band_imm_s(low, format.tag_mask() as i64)
    }

    /// How far the subject or its tag lies above `first`. The rotation makes that huge for an
    /// immediate.
    fn index(&mut self, switch: &OpenSwitch, first: i64) -> ir::Value {
        if switch.rep != Rep::Word {
            return if first == 0 {
                switch.subject
            } else {
                self.builder.ins().iadd_imm_s(switch.subject, first.wrapping_neg())
            };
        }
        let bits = self.tag_bits(switch.subject);
        let lowered =
            if first == 0 { bits } else { self.builder.ins().iadd_imm_s(bits, -(first << 2)) };
        if switch.has_immediates {
            self.builder.ins().rotr_imm_s(lowered, 2)
        } else {
            self.builder.ins().ushr_imm_s(lowered, 2)
        }
    }
}
