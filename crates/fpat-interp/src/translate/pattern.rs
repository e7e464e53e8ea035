//! Matches and patterns. Nothing is shared or reordered: each case tests all that it names, from
//! left to right.

use fpat_tree::{
    Case, Expr, ExprKind, Extractor, Match, MatchKind, Pattern, PatternKind, ResultShape,
};
use fpat_types::FieldId;

use super::Translator;
use crate::code::{CallTarget, Label, Op, Test};
use crate::value::Value;

impl<'p> Translator<'p> {
    pub(super) fn match_expr(&mut self, matched: &'p Match, is_tail: bool) {
        let value = match matched.scrutinee.kind {
            ExprKind::Local(local) if !self.program.locals[local].is_mutable => self.locals[&local],
            _ => self.evaluate_to_slot(&matched.scrutinee),
        };
        let missed = self.label();
        let end = self.label();
        if matched.kind == MatchKind::Typecase {
            let classes = matched.branch_classes();
            let branches: Vec<_> = matched.cases.iter().map(|_| self.label()).collect();
            self.emit_all([
                Op::Load(value),
                Op::JumpToClosest(classes, branches.clone()),
                Op::Jump(missed),
            ]);
            for (case, branch) in matched.cases.iter().zip(branches) {
                self.place(branch);
                self.case(case, value, end, is_tail);
                self.emit(Op::Jump(missed));
            }
        } else {
            matched.cases.iter().for_each(|case| self.case(case, value, end, is_tail));
        }
        self.place(missed);
        self.span = matched.keyword;
        self.fail("throwMatchError");
        self.place(end);
    }

    /// Jumps to `end` with the body's result if the case accepts the value in the slot, and
    /// otherwise goes on.
    pub(super) fn case(&mut self, case: &'p Case, value: usize, end: Label, is_tail: bool) {
        let rejected = self.label();
        self.scoped(|this| {
            this.pattern(&case.pattern, value, rejected);
            if let Some(guard) = &case.guard {
                this.condition(guard, rejected);
            }
            this.expr(&case.body, is_tail);
        });
        self.emit(Op::Jump(end));
        self.place(rejected);
    }

    /// Jumps to `rejected` unless the condition holds. The variables of its `is` tests keep their
    /// slots, for the code that it guards.
    pub(super) fn condition(&mut self, condition: &'p Expr, rejected: Label) {
        for conjunct in condition.conjuncts() {
            match conjunct.as_is() {
                Some((test, pattern)) => {
                    let value = self.evaluate_to_slot(&test.scrutinee);
                    let outer = std::mem::replace(&mut self.span, conjunct.span);
                    self.pattern(pattern, value, rejected);
                    self.span = outer;
                }
                None => self.apply([conjunct], Op::JumpUnless(rejected)),
            }
        }
    }

    /// Binds the pattern's variables if it accepts the value in the slot, and otherwise jumps to
    /// `rejected`.
    pub(super) fn pattern(&mut self, pattern: &'p Pattern, value: usize, rejected: Label) {
        let require = |test| Op::Require(value, test, rejected);
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(..) => {
                self.emit(Op::Load(value));
                self.operand_pattern(pattern, rejected);
            }
            PatternKind::Literal(literal) => self.emit(require(Test::Is(literal.into()))),
            PatternKind::Range { class, first, last } => {
                self.emit_all([
                    require(Test::Class(*class)),
                    require(Test::Within(*first..=*last)),
                ]);
            }
            PatternKind::Equal(constant) => {
                self.emit(Op::Load(value));
                self.apply([&**constant], Op::Equal);
                self.emit(Op::JumpUnless(rejected));
            }
            PatternKind::Type(test) => self.emit(require(Test::Type(test))),
            PatternKind::Class(class, fields) => {
                self.emit(require(Test::Class(*class)));
                self.field_patterns(fields, value, rejected);
            }
            PatternKind::Or(alternatives) => {
                let accepted = self.label();
                for alternative in alternatives {
                    let next = self.label();
                    self.pattern(alternative, value, next);
                    self.emit(Op::Jump(accepted));
                    self.place(next);
                }
                self.emit(Op::Jump(rejected));
                self.place(accepted);
            }
            PatternKind::Extractor(extractor) => self.extractor(extractor, value, rejected),
            PatternKind::Error => unreachable!("a program with errors is not run"),
        }
    }

    /// As [`Self::pattern`], on the top operand.
    pub(super) fn operand_pattern(&mut self, pattern: &'p Pattern, rejected: Label) {
        let (slot, rest) = match &pattern.kind {
            PatternKind::Bind(local, inner) => (self.slot_of(*local), &**inner),
            _ => (self.new_slot(), pattern),
        };
        self.emit(Op::Store(slot));
        self.pattern(rest, slot, rejected);
    }

    fn field_patterns(&mut self, fields: &'p [(FieldId, Pattern)], object: usize, rejected: Label) {
        for (field, pattern) in
            fields.iter().filter(|(_, pattern)| !matches!(pattern.kind, PatternKind::Wildcard))
        {
            self.emit_all([
                Op::Load(object),
                Op::Field(self.program.types.fields[*field].index as usize),
            ]);
            self.operand_pattern(pattern, rejected);
        }
    }

    fn extractor(&mut self, extractor: &'p Extractor, value: usize, rejected: Label) {
        self.emit_all(
            extractor.input_test.iter().map(|test| Op::Require(value, Test::Type(test), rejected)),
        );
        self.apply(&extractor.receiver, Op::Load(value));
        match extractor.receiver {
            Some(_) => self.emit(Op::Call {
                callee: CallTarget::Method(extractor.function),
                count: 2,
                is_tail: false,
            }),
            None => self.call(extractor.function, 1, false),
        }
        let result = self.store_in_new_slot();
        self.emit(Op::Require(result, Test::NotNull, rejected));
        match &extractor.shape {
            ResultShape::Bool => {
                self.emit(Op::Require(result, Test::Is(Value::Bool(true)), rejected))
            }
            ResultShape::Fields(_, fields) => self.field_patterns(fields, result, rejected),
            ResultShape::Whole(pattern) => self.pattern(pattern, result, rejected),
        }
    }
}
