//! Parses the blocks of one function.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;

use super::declarations::{Parser, Scope};
use super::line::{Line, Parsed};
use super::names::ValueNames;
use super::ops::{named, plain_op, usual_results};
use crate::ir::{
    BlockId, Case, Counter, Exit, ExitKind, FuncId, Function, Intrinsic, Op, Rep, Value,
};

pub(super) struct ParsedBody {
    pub function: Function,
    pub names: ValueNames,
    /// For each block, the line of its label, of each instruction, and of its exit.
    pub positions: SecondaryMap<BlockId, Vec<usize>>,
}

struct BodyParser<'p> {
    parser: &'p mut Parser,
    body: ParsedBody,
    blocks: Scope<BlockId>,
    values: Scope<Value>,
    current: BlockId,
}

pub(super) fn parse(parser: &mut Parser, id: FuncId, lines: &[Line]) -> Parsed<ParsedBody> {
    let mut function = parser.world.program.functions[id].clone();
    function.blocks.clear();
    let texts: Vec<_> = lines.chunk_by(|_, next| !next.is_label()).collect();
    let mut blocks = Scope::new("block");
    for text in &texts {
        let mut label = text[0].clone();
        if !label.is_label() {
            return Err(label.error("expected a block's label, such as `start(x: Int):`"));
        }
        blocks.define(&label.name()?, function.add_block(None), &label)?;
    }
    let body = ParsedBody { function, names: ValueNames::new(), positions: SecondaryMap::new() };
    let values = Scope::new("value");
    let mut this = BodyParser { parser, body, blocks, values, current: BlockId::ENTRY };
    texts.into_iter().try_for_each(|text| this.block(text))?;
    Ok(this.body)
}

impl BodyParser<'_> {
    fn block(&mut self, lines: &[Line]) -> Parsed<()> {
        let [label, insts @ .., exit] = lines else {
            return Err(lines[0].error("this block has no exit"));
        };
        self.whole_line(label, Self::label)?;
        insts.iter().try_for_each(|line| self.whole_line(line, Self::inst))?;
        self.whole_line(exit, Self::exit)?;
        self.body.positions[self.current].push(exit.number);
        Ok(())
    }

    /// Reads a line to its end, and notes it as the position of all that it adds to the block.
    fn whole_line(
        &mut self,
        line: &Line,
        read: fn(&mut Self, &mut Line) -> Parsed<()>,
    ) -> Parsed<()> {
        let mut line = line.clone();
        read(self, &mut line)?;
        let steps = 1 + self.body.function.blocks[self.current].insts.len();
        self.body.positions[self.current].resize(steps, line.number);
        line.end()
    }

    fn label(&mut self, line: &mut Line) -> Parsed<()> {
        self.current = self.blocks.expect(line)?;
        line.tuple(|line| {
            let name = line.name()?;
            line.expect(":")?;
            let param = self.body.function.add_param(self.current, line.rep()?);
            self.define(name, param, line)
        })?;
        let block = &mut self.body.function.blocks[self.current];
        if line.eat("under") {
            block.handler = Some(self.blocks.expect(line)?);
        }
        block.is_cold = line.eat("cold");
        line.expect(":")
    }

    fn define(&mut self, name: String, value: Value, line: &Line) -> Parsed<()> {
        self.values.define(&name, value, line)?;
        self.body.names[value] = Some(name);
        Ok(())
    }

    fn inst(&mut self, line: &mut Line) -> Parsed<()> {
        let mut results: Vec<(String, Option<Rep>)> = Vec::new();
        if line.has_mark("=") {
            results = line
                .list(|line| Ok((line.name()?, line.eat(":").then(|| line.rep()).transpose()?)))?;
            line.expect("=")?;
        }
        let op = self.op(line)?;
        let args = self.operands(line)?;
        let function = &mut self.body.function;
        let mut reps = usual_results(op, &function.reps_of(&args), &self.parser.world.program);
        if !results.is_empty() && results.len() != reps.len() {
            return Err(line.error(format!("the number of results should be {}", reps.len())));
        }
        for (rep, (_, stated)) in reps.iter_mut().zip(&results) {
            *rep = stated.unwrap_or(*rep);
        }
        let values = function.push_call(self.current, op, &args, &reps, Span::default());
        results.into_iter().zip(values).try_for_each(|((name, _), it)| self.define(name, it, line))
    }

    fn op(&mut self, line: &mut Line) -> Parsed<Op> {
        if let Some(op) = line.take_word(plain_op) {
            return Ok(op);
        }
        // A shape may have the name of an operation, which then has more after it.
        let mut alone = line.clone();
        if let Ok(Some(constant)) = self.parser.take_constant(&mut alone)
            && alone.end().is_ok()
        {
            *line = alone;
            return Ok(Op::Const(constant));
        }
        let parser = &*self.parser;
        let unknown = line.expected("an operation or a constant");
        Ok(match line.name().map_err(|_| unknown.clone())?.as_str() {
            "New" => Op::New(parser.shapes.expect(line)?),
            "NewMutable" => Op::NewMutable(parser.shapes.expect(line)?),
            "Get" => Op::Get(line.slot()?),
            "Set" => Op::Set(line.slot()?),
            "Call" => Op::Call(parser.functions.expect(line)?),
            "Vectorised" => Op::Vectorised(parser.functions.expect(line)?),
            "Lookup" => Op::Lookup(parser.tables.expect(line)?),
            "Field" => Op::Field(line.in_parentheses(Line::number)?),
            "Store" => Op::Store(line.in_parentheses(Line::number)?),
            "Within" => line.in_parentheses(|line| {
                let first = parser.key(line)?;
                line.expect(",")?;
                Ok(Op::Within(first, parser.key(line)?))
            })?,
            "GetGlobal" => Op::GetGlobal(line.in_parentheses(|it| parser.globals.expect(it))?),
            "SetGlobal" => Op::SetGlobal(line.in_parentheses(|it| parser.globals.expect(it))?),
            "CallExtern" => Op::CallExtern(line.in_parentheses(|it| parser.externs.expect(it))?),
            "Transfer" => Op::Transfer(line.in_parentheses(Line::transfer)?),
            "Count" => Op::Count(line.in_parentheses(|line| {
                let all = [Counter::Tests, Counter::ExtractorCalls, Counter::Allocations];
                line.word("a counter", |word| named(&all, word))
            })?),
            "IntCompare" => Op::Intrinsic(Intrinsic::IntCompare(line.comparison()?)),
            "FloatCompare" => Op::Intrinsic(Intrinsic::FloatCompare(line.comparison()?)),
            "CharCompare" => Op::Intrinsic(Intrinsic::CharCompare(line.comparison()?)),
            "StringCompare" => Op::Intrinsic(Intrinsic::StringCompare(line.comparison()?)),
            _ => return Err(unknown),
        })
    }

    fn operands(&mut self, line: &mut Line) -> Parsed<Vec<Value>> {
        line.list(|line| self.operand(line))
    }

    fn operand(&mut self, line: &mut Line) -> Parsed<Value> {
        if let Some(value) = self.values.take(line) {
            return Ok(value);
        }
        let constant = self.parser.take_constant(line)?;
        let constant = constant.ok_or_else(|| line.expected("an earlier value or a constant"))?;
        Ok(self.body.function.push_const(self.current, constant, Span::default()))
    }

    fn exit(&mut self, line: &mut Line) -> Parsed<()> {
        let unknown = line.expected("an exit, such as `jump` or `return`, to end the block");
        let mut args = Vec::new();
        let kind = match line.name().map_err(|_| unknown.clone())?.as_str() {
            "jump" => {
                let target = self.blocks.expect(line)?;
                args = line.tuple(|line| self.operand(line))?;
                ExitKind::Jump(target)
            }
            "branch" => {
                args.push(self.operand(line)?);
                ExitKind::Branch(self.blocks.expect(line)?, self.blocks.expect(line)?)
            }
            "switch" => {
                args.push(self.operand(line)?);
                line.expect("{")?;
                let mut cases = line.list(|line| self.case(line))?;
                line.expect("}")?;
                cases.sort_by_key(|case| case.first);
                ExitKind::Switch(cases)
            }
            "try" => {
                let body = self.blocks.expect(line)?;
                line.expect("catch")?;
                ExitKind::Try { body, handler: self.blocks.expect(line)? }
            }
            "tail" => {
                line.expect("call")?;
                ExitKind::TailCall(self.parser.functions.expect(line)?)
            }
            "return" => ExitKind::Return,
            "throw" => ExitKind::Throw,
            "rethrow" => ExitKind::Rethrow,
            "unreachable" => ExitKind::Unreachable,
            _ => return Err(unknown),
        };
        if let ExitKind::TailCall(_) | ExitKind::Return | ExitKind::Throw | ExitKind::Rethrow = kind
        {
            args = self.operands(line)?;
        }
        self.body.function.blocks[self.current].exit = Exit::new(kind, &args, Span::default());
        Ok(())
    }

    fn case(&self, line: &mut Line) -> Parsed<Case> {
        let first = self.parser.key(line)?;
        let last = if line.eat("..=") { self.parser.key(line)? } else { first };
        line.expect("=>")?;
        Ok(Case { first, last, target: self.blocks.expect(line)? })
    }
}
