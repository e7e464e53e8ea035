//! Matches, tried case after case.

use fpat_check::tree::{self, Case, FunctionId, Match, MatchKind, Pattern, PatternKind, ResultShape, TypeTest};
use fpat_types::{ClassId, Ty};

use super::body::{Body, Dest};
use crate::ir::{BlockId, Const, ExitKind, Intrinsic, Op, Ranges, Rep, Value};

impl<'t> Body<'_, 't> {
    pub fn match_into(&mut self, matched: &'t Match, dest: Dest) {
        let value = self.value(&matched.scrutinee);
        let mut cases: Vec<_> = matched.cases.iter().collect();
        if matched.kind == MatchKind::Typecase {
            cases.sort_by_key(|case| {
                let mut depth = 0;
                let mut measure = |pattern: &Pattern| {
                    if let PatternKind::Type(TypeTest::Class(class)) = pattern.kind {
                        depth = self.tree.types.lineage(class).count();
                    }
                };
                measure(&case.pattern);
                case.pattern.for_each_child(&mut measure);
                std::cmp::Reverse(depth)
            });
        }
        cases.into_iter().for_each(|case| self.case(value, case, dest));
        self.span = matched.keyword;
        self.raise("throwMatchError", &[]);
    }

    pub fn catch_into(&mut self, error: Value, cases: &'t [Case], dest: Dest) {
        cases.iter().for_each(|case| self.case(error, case, dest));
        self.exit(ExitKind::Rethrow, &[error]);
    }

    /// Binds the pattern's variables and goes on, or throws `MatchError`.
    pub fn destructure(&mut self, pattern: &'t Pattern, value: Value) {
        let rejected = self.new_block();
        self.test(pattern, value, rejected);
        let accepted = std::mem::replace(&mut self.block, rejected);
        self.raise("throwMatchError", &[]);
        self.enter(accepted);
    }

    pub fn open_function(&mut self, id: FunctionId) {
        let tree::Body::Open(open) = &self.tree.functions[id].body else { return };
        for case in &open.cases {
            let next = self.new_block();
            case.patterns.iter().zip(self.params()).for_each(|(pattern, param)| self.test(pattern, param, next));
            let args = self.tree.functions[case.body].params.iter().map(|&local| self.read(local)).collect();
            let (callee, args) = self.direct(case.body, args);
            self.call_into(callee, &args, Dest::Return);
            self.enter(next);
        }
    }

    fn case(&mut self, value: Value, case: &'t Case, dest: Dest) {
        let next = self.new_block();
        self.test(&case.pattern, value, next);
        if let Some(guard) = &case.guard {
            let passed = self.new_block();
            self.condition(guard, passed, next);
            self.enter(passed);
        }
        self.expr_into(&case.body, dest);
        self.enter(next);
    }

    fn test(&mut self, pattern: &'t Pattern, value: Value, fail: BlockId) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Error => {}
            PatternKind::Bind(local, inner) => {
                self.test(inner, value, fail);
                self.bind(*local, value);
            }
            PatternKind::Literal(literal) => {
                self.test_type(&TypeTest::Literal(literal.clone()), value, pattern.ty, fail)
            }
            PatternKind::Range { class, first, last } => {
                self.test_type(&TypeTest::Class(*class), value, pattern.ty, fail);
                let value = if *class == ClassId::CHAR {
                    self.intrinsic(Intrinsic::CharToInt, &[value])
                } else {
                    self.convert(value, Rep::Int)
                };
                self.test_set(value, &Ranges::between(*first, *last), &Ranges::all(), fail);
            }
            PatternKind::Equal(other) => {
                let other = (self.value(other), other.ty);
                let holds = self.equal((value, pattern.ty), other);
                self.require(holds, true, |body| body.jump(fail, &[]));
            }
            PatternKind::Type(test) => self.test_type(test, value, pattern.ty, fail),
            PatternKind::Class(class, fields) => {
                self.test_type(&TypeTest::Class(*class), value, pattern.ty, fail);
                self.test_fields(value, fields, fail);
            }
            PatternKind::Or(alternatives) => {
                fn bound(pattern: &Pattern, locals: &mut Vec<tree::LocalId>) {
                    if let PatternKind::Bind(local, _) = pattern.kind
                        && !locals.contains(&local)
                    {
                        locals.push(local);
                    }
                    pattern.for_each_child(&mut |child| bound(child, locals));
                }
                let (mut locals, join) = (Vec::new(), self.new_block());
                bound(pattern, &mut locals);
                for alternative in alternatives {
                    let next = self.new_block();
                    self.test(alternative, value, next);
                    let args: Vec<_> = locals.iter().map(|&local| self.read(local)).collect();
                    self.jump(join, &args);
                    self.enter(next);
                }
                self.jump(fail, &[]);
                self.enter(join);
                for local in locals {
                    let rep = self.lowerer.local_rep(local);
                    self.locals.insert(local, self.function.add_param(join, rep));
                }
            }
            PatternKind::Extractor(extractor) => {
                extractor.input_test.iter().for_each(|test| self.test_type(test, value, pattern.ty, fail));
                let (callee, args) = match &extractor.receiver {
                    Some(receiver) => (self.method(extractor.function, receiver.ty), vec![self.value(receiver), value]),
                    None => self.direct(extractor.function, vec![value]),
                };
                let result = self.call(callee, &args);
                self.test_type(&TypeTest::NotNull, result, extractor.result, fail);
                match &extractor.shape {
                    ResultShape::Bool => {
                        let holds = self.convert(result, Rep::Bool);
                        self.require(holds, true, |body| body.jump(fail, &[]));
                    }
                    ResultShape::Fields(_, fields) => self.test_fields(result, fields, fail),
                    ResultShape::Whole(inner) => self.test(inner, result, fail),
                }
            }
        }
    }

    fn test_fields(&mut self, object: Value, fields: &'t [(fpat_types::FieldId, Pattern)], fail: BlockId) {
        for (field, pattern) in fields {
            let value = self.field(object, *field);
            self.test(pattern, value, fail);
        }
    }

    fn test_type(&mut self, test: &TypeTest, value: Value, ty: Ty, fail: BlockId) {
        let tags = match test {
            TypeTest::Class(class) => self.lowerer.tags.of_class(*class),
            TypeTest::Exact(class) => self.lowerer.tags.of_exact(*class),
            TypeTest::NotNull => Ranges::one(self.lowerer.world.switch_key(Const::NULL)).complement(),
            TypeTest::Literal(literal) => {
                self.test_type(&TypeTest::Class(literal.class()), value, ty, fail);
                let constant = self.literal(literal);
                let rep = self.function.reps[constant];
                let op = match literal.class() {
                    ClassId::FLOAT => Op::FloatEqual,
                    ClassId::STRING => Op::StringEqual,
                    _ => Op::Identical,
                };
                let value = self.convert(value, rep);
                let holds = self.emit(op, &[value, constant], Rep::Bool);
                return self.require(holds, true, |body| body.jump(fail, &[]));
            }
            TypeTest::AllOf(parts) => return parts.iter().for_each(|part| self.test_type(part, value, ty, fail)),
            TypeTest::AnyOf(parts) => {
                let join = self.new_block();
                for part in parts {
                    let next = self.new_block();
                    self.test_type(part, value, ty, next);
                    self.jump(join, &[]);
                    self.enter(next);
                }
                self.jump(fail, &[]);
                return self.enter(join);
            }
        };
        let (word, possible) = (self.convert(value, Rep::Word), self.lowerer.tags.of_type(ty));
        self.test_set(word, &tags, &possible, fail);
    }

    fn test_set(&mut self, value: Value, accepted: &Ranges, possible: &Ranges, fail: BlockId) {
        let passed = self.new_block();
        let (yes, no) = (possible.intersection(accepted), possible.intersection(&accepted.complement()));
        self.exit(ExitKind::switch([(&yes, passed), (&no, fail)]), &[value]);
        self.enter(passed);
    }
}
