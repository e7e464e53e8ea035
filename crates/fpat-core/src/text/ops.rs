//! What the parser and the printer must agree on: the words for operations, and which
//! representations go without saying.

use std::fmt::Debug;

use smallvec::{SmallVec, smallvec};

use super::line::{Line, Parsed};
use crate::ir::{Comparison, Crossing, Intrinsic, Op, Program, Rep, ShapeKind, Slot, Transfer};
use crate::world::Role;

/// By tag.
pub(super) const PREDEFINED_SHAPES: [&str; 13] = [
    "Null",
    "Unit",
    "Bool",
    "Char",
    "Int",
    "Float",
    "String",
    "Array",
    "Ref",
    "IntCell",
    "FloatCell",
    "BoolCell",
    "CharCell",
];

pub(super) const SHAPE_KINDS: [(&str, ShapeKind); 3] =
    [("tuple", ShapeKind::Tuple), ("list", ShapeKind::List), ("closure", ShapeKind::Closure)];

pub(super) const ROLES: [(&str, Role); 3] = [
    ("initialiser", Role::RunsOnce),
    ("method_dispatcher", Role::MethodDispatcher),
    ("closure_dispatcher", Role::ClosureDispatcher),
];

pub(super) const REPS: [Rep; 5] = [Rep::Word, Rep::Int, Rep::Float, Rep::Bool, Rep::Char];

/// The one of `choices` that prints as `word`.
pub(super) fn named<T: Copy + Debug>(choices: &[T], word: &str) -> Option<T> {
    choices.iter().copied().find(|choice| format!("{choice:?}") == word)
}

/// An operation that is one word.
pub(super) fn plain_op(word: &str) -> Option<Op> {
    let others = [
        Op::Box,
        Op::Unbox,
        Op::Unpack,
        Op::Load,
        Op::Identical,
        Op::FloatEqual,
        Op::StringEqual,
        Op::Equal,
        Op::Concat,
        Op::Select,
        Op::ItemRep,
        Op::Widen,
        Op::HeapLimit,
        Op::OutOfMemory,
    ];
    let intrinsic = || Intrinsic::from_name(word).or_else(|| named(Intrinsic::OPERATORS, word));
    named(&others, word).or_else(|| intrinsic().map(Op::Intrinsic))
}

/// The representations of an operation's results, unless the text gives others.
pub(super) fn usual_results(op: Op, args: &[Rep], program: &Program) -> SmallVec<[Rep; 4]> {
    smallvec![match op {
        Op::Call(callee) | Op::Vectorised(callee) => {
            return program.functions[callee].results.clone();
        }
        Op::Const(constant) => constant.rep(),
        Op::Unbox | Op::Unpack | Op::Equal | Op::ItemRep | Op::HeapLimit => Rep::Int,
        Op::Within(..) | Op::Identical | Op::FloatEqual | Op::StringEqual => Rep::Bool,
        Op::Lookup(table) => program.tables[table].entries.first().map_or(Rep::Word, |it| it.rep()),
        Op::GetGlobal(global) => program.globals[global],
        Op::Select => args.last().copied().unwrap_or(Rep::Word),
        Op::Intrinsic(intrinsic) => Rep::signature(intrinsic).1,
        Op::CallExtern(callee) => Rep::in_c(program.externs[callee].result),
        Op::Transfer(transfer) => transfer.result(),
        _ => Rep::Word,
    }]
}

impl Line {
    pub fn rep(&mut self) -> Parsed<Rep> {
        self.word("a representation", |word| named(&REPS, word))
    }

    /// As in `(1, 40)`: the index, then the identity.
    pub fn slot(&mut self) -> Parsed<Slot> {
        self.in_parentheses(|line| {
            let index = line.number()?;
            line.expect(",")?;
            Ok(Slot { index, id: line.number()? })
        })
    }

    /// As in `(Less)`.
    pub fn comparison(&mut self) -> Parsed<Comparison> {
        use Comparison::*;
        let all = [Less, LessOrEqual, Greater, GreaterOrEqual];
        self.in_parentheses(|line| line.word("a comparison", |word| named(&all, word)))
    }

    pub fn crossing(&mut self) -> Parsed<Crossing> {
        use Crossing::*;
        if self.eat("Handle") {
            return self.handle_type().map(|(ty, is_nullable)| Handle { ty, is_nullable });
        }
        self.word("a type of C's", |word| named(&[Unit, Int, Float, Bool, Char, String], word))
    }

    pub fn transfer(&mut self) -> Parsed<Transfer> {
        use Transfer::*;
        let name = self.name()?;
        Ok(match name.as_str() {
            "Argument" => Argument(self.in_parentheses(Self::number)?),
            "SlotAddress" => SlotAddress(self.in_parentheses(Self::number)?),
            "GiveString" => GiveString { buffer: self.only_field("buffer")? },
            "GiveHandle" => GiveHandle { ty: self.only_field("ty")? },
            "TakeHandle" => {
                let (ty, is_nullable) = self.handle_type()?;
                TakeHandle { ty, is_nullable }
            }
            _ => named(&[Result, Flush, TakeChar, TakeString], &name)
                .ok_or_else(|| self.error(format!("`{name}` is not a transfer")))?,
        })
    }

    /// As in `{ ty: 0, is_nullable: true }`.
    fn handle_type(&mut self) -> Parsed<(u32, bool)> {
        ["{", "ty", ":"].into_iter().try_for_each(|text| self.expect(text))?;
        let ty = self.number()?;
        [",", "is_nullable", ":"].into_iter().try_for_each(|text| self.expect(text))?;
        let is_nullable = self.word("`true` or `false`", |word| word.parse().ok())?;
        self.expect("}")?;
        Ok((ty, is_nullable))
    }

    /// As in `{ name: 0 }`.
    fn only_field(&mut self, name: &str) -> Parsed<u32> {
        ["{", name, ":"].into_iter().try_for_each(|text| self.expect(text))?;
        let value = self.number()?;
        self.expect("}")?;
        Ok(value)
    }
}
