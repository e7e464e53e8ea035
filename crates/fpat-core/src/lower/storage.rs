//! Arrays and `Ref`s, which hold an `Int`, `Float`, `Bool` or `Char` raw.
//!
//! An array takes its representation from its first value (`fpat_runtime::array`), so a type that
//! admits one primitive, or none, says how it is held. Code that knows less asks the array.
//!
//! A `Ref` is a raw cell if the code that makes it knows its type, and its tag tells. So reading a
//! `Ref[Int]` needs a test only if the program also makes a `Ref` of a type that it does not know.

use fpat_match::Set;
use fpat_tree::{self as tree, Expr, ExprKind, FunctionId};
use fpat_types::{ClassId, Ty, TyKind};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Lowerer;
use super::body::{Body, Dest};
use super::instances::Bound;
use super::tags::RAW;
use super::type_arguments::class_uppers;
use crate::ir::{Const, ExitKind, FuncId, Intrinsic, Op, Rep, Tag, Value};

/// How the values of a type are held in an array or a `Ref`; `None` if that varies.
type Held = Option<Rep>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Accessor {
    RawItem,
    SetRawItem,
    RefGet(Held),
    RefSet(Held),
}

#[derive(Default)]
pub(super) struct Storage {
    accessors: IndexMap<Accessor, FuncId, FxBuildHasher>,
    /// The representations of the raw `Ref`s that the program makes.
    raw_refs: Vec<Rep>,
    /// Whether a `Ref` that holds a word may be seen as a `Ref[Int]`, say.
    has_generic_refs: bool,
}

impl Lowerer<'_> {
    fn accessor(&mut self, accessor: Accessor) -> FuncId {
        use Rep::*;
        if let Some(&id) = self.storage.accessors.get(&accessor) {
            return id;
        }
        let (name, params, result) = match accessor {
            Accessor::RawItem => ("fpat.rawItem", vec![Word, Int], Word),
            Accessor::SetRawItem => ("fpat.setRawItem", vec![Word, Int, Word], Word),
            Accessor::RefGet(held) => ("fpat.refGet", vec![Word], held.unwrap_or(Word)),
            Accessor::RefSet(held) => ("fpat.refSet", vec![Word, held.unwrap_or(Word)], Word),
        };
        let id = self.declare_synthetic(name.into(), &params, result);
        self.world.proves_nothing[id] = result != Word;
        self.storage.accessors.insert(accessor, id);
        id
    }

    /// Must wait until it is known which `Ref`s are made.
    pub(super) fn define_accessors(&mut self) {
        for (accessor, id) in std::mem::take(&mut self.storage.accessors) {
            self.define(id, |body| match accessor {
                Accessor::RawItem => body.raw_item(),
                Accessor::SetRawItem => body.set_raw_item(),
                Accessor::RefGet(held) | Accessor::RefSet(held) => body.access_ref(held),
            });
        }
    }
}

impl Body<'_, '_> {
    /// The body of one of the library's intrinsic functions.
    pub fn intrinsic_body(&mut self, id: FunctionId, intrinsic: Intrinsic) -> Value {
        use Intrinsic::*;
        let params = self.params();
        let function = &self.tree.functions[id];
        // What an array or a `Ref` holds is the result's type, or else the last parameter's.
        let ty = match (intrinsic, function.params.last()) {
            (ArrayNew | ArraySet | RefNew | RefSet, Some(&last)) => self.tree.locals[last].ty,
            _ => function.result,
        };
        self.storage(intrinsic, &params, Some(ty))
            .unwrap_or_else(|| self.intrinsic(intrinsic, &params))
    }

    /// The intrinsics that depend on what an array or a `Ref` holds, whose type may be known.
    pub fn storage(
        &mut self,
        intrinsic: Intrinsic,
        operands: &[Value],
        content: Option<Ty>,
    ) -> Option<Value> {
        use Intrinsic::*;
        let held = content.and_then(|ty| self.held(ty));
        Some(match intrinsic {
            ArrayNew => {
                let args = self.convert_all(operands, &[Rep::Int, held.unwrap_or(Rep::Word)]);
                self.emit(Op::Intrinsic(ArrayNew), &args, Rep::Word)
            }
            ArrayGet => {
                let args = self.convert_all(operands, &[Rep::Word, Rep::Int]);
                self.item(args[0], args[1], held)
            }
            ArraySet => self.set_item(operands, held),
            RefNew => self.new_ref(operands[0], content),
            RefGet | RefSet => {
                let accessor =
                    if intrinsic == RefGet { Accessor::RefGet } else { Accessor::RefSet };
                let accessor = self.lowerer.accessor(accessor(held));
                self.call(accessor, operands)
            }
            _ => return None,
        })
    }

    fn held(&mut self, ty: Ty) -> Held {
        self.bound_of(ty).map(|bound| match bound {
            Bound::Only(ty) => self.rep(ty),
            Bound::Object => Rep::Word,
        })
    }

    /// The type of what an array or a `Ref` of this type holds, if the type shows it.
    fn content_type(&self, ty: Ty, class: ClassId) -> Option<Ty> {
        class_uppers(&self.tree.types, ty, class).first().map(|(_, content)| content[0])
    }

    /// An item of an array of this type, at an index that it has.
    pub fn item_of(&mut self, array: Value, ty: Ty, index: Value) -> Value {
        let held = self.content_type(ty, ClassId::ARRAY).and_then(|item| self.held(item));
        self.item(array, index, held)
    }

    fn item(&mut self, array: Value, index: Value, held: Held) -> Value {
        let get = Op::Intrinsic(Intrinsic::ArrayGet);
        match held {
            Some(rep) => self.emit(get, &[array, index], rep),
            None => self.access_any(get, Accessor::RawItem, &[array, index]),
        }
    }

    fn set_item(&mut self, operands: &[Value], held: Held) -> Value {
        let set = Op::Intrinsic(Intrinsic::ArraySet);
        let args = self.convert_all(operands, &[Rep::Word, Rep::Int, held.unwrap_or(Rep::Word)]);
        match held {
            Some(_) => self.emit(set, &args, Rep::Word),
            None => self.access_any(set, Accessor::SetRawItem, &args),
        };
        self.constant(Const::UNIT)
    }

    /// Does `op` if the array holds words, and else calls `accessor`.
    fn access_any(&mut self, op: Op, accessor: Accessor, args: &[Value]) -> Value {
        let accessor = self.lowerer.accessor(accessor);
        self.joined(Rep::Word, |body, dest| {
            let rep = body.emit(Op::ItemRep, &args[..1], Rep::Int);
            let holds_words = body.is_int(rep, Rep::Word as i64);
            body.require(holds_words, true, |body| body.call_into(accessor, args, dest));
            let result = body.emit(op, args, Rep::Word);
            body.deliver(result, dest);
        })
    }

    /// Switches on `subject`, and runs `arm` for each of `reps`, whose case is `key`.
    fn for_each_rep(
        &mut self,
        subject: Value,
        reps: &[Rep],
        key: impl Fn(Rep) -> i64,
        arm: impl Fn(&mut Self, Rep),
    ) {
        let arms: Vec<_> = reps.iter().map(|&rep| (Set::one(key(rep)), self.new_block())).collect();
        self.exit(ExitKind::switch(arms.iter().map(|(key, block)| (key, *block))), &[subject]);
        for (&rep, (_, block)) in reps.iter().zip(arms) {
            self.enter(block);
            arm(self, rep);
        }
    }

    fn for_each_raw_array(&mut self, array: Value, arm: impl Fn(&mut Self, Rep)) {
        let rep = self.emit(Op::ItemRep, &[array], Rep::Int);
        self.for_each_rep(rep, &RAW, |rep| rep as i64, arm);
    }

    fn raw_item(&mut self) {
        let params = self.params();
        self.for_each_raw_array(params[0], |body, rep| {
            let item = body.item(params[0], params[1], Some(rep));
            body.deliver(item, Dest::Return);
        });
    }

    fn set_raw_item(&mut self) {
        let params = self.params();
        let widen = self.new_block();
        self.for_each_raw_array(params[0], |body, rep| {
            let tag = Tag::of_boxed(rep).map_or(0, |tag| tag.0.into());
            let fits = body.emit(Op::Within(tag, tag), &params[2..], Rep::Bool);
            body.require(fits, true, |body| body.jump(widen, &[]));
            let unit = body.set_item(&params, Some(rep));
            body.deliver(unit, Dest::Return);
        });
        self.enter(widen);
        self.emit(Op::Widen, &params[..1], Rep::Word);
        let unit = self.set_item(&params, Some(Rep::Word));
        self.deliver(unit, Dest::Return);
    }

    /// The `T` of a call that makes a `Ref[T]`. It says more here than an instance's bound can.
    pub fn new_ref_content(&self, call: &Expr) -> Option<Ty> {
        let ExprKind::Call(callee, _) = call.kind else { return None };
        let body = &self.tree.functions[callee].body;
        matches!(body, tree::Body::Intrinsic(Intrinsic::RefNew))
            .then(|| self.content_type(call.ty, ClassId::REF))?
    }

    /// A `Ref[T]`, given `T` if it is known.
    pub fn new_ref(&mut self, value: Value, content: Option<Ty>) -> Value {
        let held = content.and_then(|ty| self.held(ty));
        let types = &self.tree.types;
        let is_surely_mixed = (content.iter().flat_map(|ty| types.union_parts(ty))).any(|&part| {
            matches!(types.kind(part), TyKind::Class(ClassId::NULL | ClassId::OBJ, _))
        });
        let storage = &mut self.lowerer.storage;
        match held {
            None => storage.has_generic_refs |= !is_surely_mixed,
            Some(Rep::Word) => {}
            Some(rep) if storage.raw_refs.contains(&rep) => {}
            Some(rep) => storage.raw_refs.push(rep),
        }
        let rep = held.unwrap_or(Rep::Word);
        let value = self.convert(value, rep);
        self.emit(Op::New(Tag::of_cell(rep)), &[value], Rep::Word)
    }

    /// The body of a function that reads a `Ref`, or writes it if there is a second parameter.
    fn access_ref(&mut self, held: Held) {
        let storage = &self.lowerer.storage;
        let reps = match held {
            None => storage.raw_refs.iter().copied().chain([Rep::Word]).collect(),
            Some(rep) if rep != Rep::Word && storage.has_generic_refs => vec![rep, Rep::Word],
            Some(rep) => vec![rep],
        };
        let params = self.params();
        let access = |body: &mut Self, rep| {
            let result = match params[..] {
                [cell, value] => {
                    let value = body.convert(value, rep);
                    body.emit(Op::Store(0), &[cell, value], Rep::Word);
                    body.constant(Const::UNIT)
                }
                _ => body.emit(Op::Load, &params, rep),
            };
            body.deliver(result, Dest::Return);
        };
        match reps[..] {
            [only] => access(self, only),
            _ => self.for_each_rep(params[0], &reps, |rep| Tag::of_cell(rep).0.into(), access),
        }
    }
}
