//! `==`, by the cheapest test that the static types allow. A type of few classes gets a function
//! that compares their fields directly; the runtime, which reads tables, takes the rest.

use fpat_match::Set;
use fpat_types::{ClassId, Ty};

use super::Lowerer;
use super::body::{Body, Dest};
use super::tags::Owner;
use crate::ir::{Const, ExitKind, FuncId, Intrinsic, Op, Rep, Tag, Value};

const MOST_CLASSES: usize = 64;
/// Below this depth the runtime takes over, as it needs no stack.
const DEEPEST: i64 = 1000;
const THROWER: &str = "throwFunctionComparison";

/// How two values are compared.
enum Comparer {
    Op(Op, Rep),
    /// Takes the two, the one whose type chose it first, and the depth that is left.
    Function {
        id: FuncId,
        is_swapped: bool,
    },
    Runtime,
}

impl Lowerer<'_> {
    fn comparer(&mut self, left: Ty, right: Ty) -> Comparer {
        let rep = self.tags.rep(left);
        if rep != Rep::Word && rep == self.tags.rep(right) {
            return Comparer::Op(
                if rep == Rep::Float { Op::FloatEqual } else { Op::Identical },
                rep,
            );
        }
        let sides = [left, right].map(|ty| self.tags.of_type(ty));
        if sides.iter().all(|tags| tags.single() == Some(Tag::STRING.0.into())) {
            return Comparer::Op(Op::StringEqual, Rep::Word);
        } else if sides.iter().any(|tags| tags.values().all(|tag| self.is_compared_by_bits(tag))) {
            return Comparer::Op(Op::Identical, Rep::Word);
        }
        let is_known = |tag| self.is_compared_by_bits(tag) || self.declared_class(tag).is_some();
        let is_plain =
            |tags: &Set| tags.values().nth(MOST_CLASSES).is_none() && tags.values().all(is_known);
        let Some(side) = sides.iter().position(is_plain) else { return Comparer::Runtime };
        // These functions are defined last, when no other can be added.
        self.function(self.tree.prelude_functions[THROWER]);
        Comparer::Function { id: self.comparer_for(&sides[side]), is_swapped: side == 1 }
    }

    fn comparer_for(&mut self, tags: &Set) -> FuncId {
        if let Some(&id) = self.comparers.get(tags) {
            return id;
        }
        let params = [Rep::Word, Rep::Word, Rep::Int];
        let id = self.declare_synthetic("fpat.equal".into(), &params, Rep::Bool);
        self.comparers.insert(tags.clone(), id);
        id
    }

    /// The class of a tag that is neither predefined nor a closure's.
    fn declared_class(&self, tag: i64) -> Option<ClassId> {
        match self.tags.owners[tag as usize] {
            Owner::Class(class) if tag > Tag::LAST_CELL.0.into() => Some(class),
            _ => None,
        }
    }

    fn is_compared_by_bits(&self, tag: i64) -> bool {
        let types = &self.tree.types;
        let is_bare_or_mutable = self
            .declared_class(tag)
            .is_some_and(|class| types.all_fields(class).is_empty() || types.has_identity(class));
        Tag(tag as u32).is_compared_by_bits(is_bare_or_mutable)
    }

    /// Must wait until it is known which classes are built.
    pub(super) fn define_comparers(&mut self) {
        let mut next = 0;
        while let Some((tags, id)) =
            self.comparers.get_index(next).map(|(tags, &id)| (tags.clone(), id))
        {
            self.define(id, |body| body.compare_classes(&tags));
            next += 1;
        }
    }
}

impl Body<'_, '_> {
    /// `==` on two values with their static types.
    pub fn equal(&mut self, left: (Value, Ty), right: (Value, Ty)) -> Value {
        let comparer = self.lowerer.comparer(left.1, right.1);
        let depth = self.constant(Const::int(DEEPEST));
        self.compare(comparer, [left.0, right.0], depth)
    }

    fn compare(&mut self, comparer: Comparer, [left, right]: [Value; 2], depth: Value) -> Value {
        match comparer {
            Comparer::Op(op, rep) => {
                let args = self.convert_all(&[left, right], &[rep, rep]);
                self.emit(op, &args, Rep::Bool)
            }
            Comparer::Function { id, is_swapped: false } => self.call(id, &[left, right, depth]),
            Comparer::Function { id, is_swapped: true } => self.call(id, &[right, left, depth]),
            Comparer::Runtime => {
                let args = self.convert_all(&[left, right], &[Rep::Word; 2]);
                let verdict = self.emit(Op::Equal, &args, Rep::Int);
                let met_functions = self.is_int(verdict, 2);
                self.require(met_functions, false, |body| body.raise(THROWER, &[]));
                self.is_int(verdict, 1)
            }
        }
    }

    /// The body of a comparer, whose first argument has one of `tags`.
    fn compare_classes(&mut self, tags: &Set) {
        let [left, right, depth] = self.params()[..] else {
            unreachable!("a comparer has three parameters")
        };
        let is_too_deep = self.is_int(depth, 0);
        self.require(is_too_deep, false, |body| {
            let verdict = body.compare(Comparer::Runtime, [left, right], depth);
            body.deliver(verdict, Dest::Return);
        });
        let (bare, others): (Vec<_>, Vec<_>) =
            tags.values().partition(|&tag| self.lowerer.is_compared_by_bits(tag));
        let built: Vec<_> =
            others.into_iter().filter(|&tag| self.lowerer.is_built[tag as usize]).collect();
        let arms: Vec<_> = built.iter().map(|&tag| (Set::one(tag), self.new_block())).collect();
        let bare = bare.into_iter().map(|tag| (tag, tag)).collect();
        let by_bits = self.new_block();
        let edges = arms.iter().map(|(tag, block)| (tag, *block)).chain([(&bare, by_bits)]);
        self.exit(ExitKind::switch(edges), &[left]);
        self.enter(by_bits);
        let is_same = self.emit(Op::Identical, &[left, right], Rep::Bool);
        self.deliver(is_same, Dest::Return);

        let all = Set::between(0, self.lowerer.is_built.len() as i64 - 1);
        for (tag, (own, block)) in built.into_iter().zip(arms) {
            self.enter(block);
            let same = self.new_block();
            let other = self.new_block();
            self.exit(
                ExitKind::switch([(&own, same), (&own.complement().intersection(&all), other)]),
                &[right],
            );
            self.enter(other);
            self.return_false();
            self.enter(same);
            let class =
                self.lowerer.declared_class(tag).expect("any other tag is compared by its bits");
            self.compare_fields(class, [left, right], depth);
        }
    }

    fn compare_fields(&mut self, class: ClassId, objects: [Value; 2], depth: Value) {
        let step = self.constant(Const::int(-1));
        let deeper = self.intrinsic(Intrinsic::IntAdd, &[depth, step]);
        let fields = self.tree.types.all_fields(class);
        for &field in &fields {
            let ty = self.tree.types.fields[field].ty;
            let [left, right] = objects.map(|object| self.field(object, field));
            let comparer = self.lowerer.comparer(ty, ty);
            let is_last = Some(&field) == fields.last();
            // A tail call takes no stack, so a long list does not count as deep.
            if is_last && let Comparer::Function { id, .. } = comparer {
                return self.call_into(id, &[left, right, depth], Dest::Return);
            }
            let holds = self.compare(comparer, [left, right], deeper);
            if is_last {
                self.deliver(holds, Dest::Return)
            } else {
                self.require(holds, true, Self::return_false)
            }
        }
    }

    fn return_false(&mut self) {
        let no = self.constant(Const::bool(false));
        self.deliver(no, Dest::Return);
    }
}
