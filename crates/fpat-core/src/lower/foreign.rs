//! Functions that C calls or supplies. Their values are converted here, one [`Transfer`] at a time,
//! so that each is an ordinary root while the next is made.

use fpat_tree::FunctionId;

use super::Lowerer;
use super::body::{Body, Dest};
use crate::ir::{Const, Crossing, Foreign, FuncId, Op, Rep, Static, Transfer, Value};

impl Lowerer<'_> {
    pub(super) fn declare_exports(&mut self) {
        for (&id, signature) in &self.tree.boundary.exports {
            let callee = self.function(id);
            // An error in the code that is inlined here is reported under this name.
            let name = self.world.program.functions[callee].name.clone();
            let entry = self.declare_synthetic(name, &[Rep::Int], Rep::Word);
            self.define(entry, |body| body.export_body(id, callee, signature));
            self.world.program.exports.push((signature.clone(), entry));
        }
    }
}

impl Body<'_, '_> {
    /// Takes the arguments from the host's slots, calls `callee`, and leaves its result there.
    fn export_body(&mut self, id: FunctionId, callee: FuncId, signature: &Foreign) {
        let slots = self.params()[0];
        let mut slot = 0;
        let mut args = Vec::new();
        for &(ref name, crossing) in &signature.params {
            let raw = self.argument(slots, slot, crossing);
            let what = format!("the argument `{name}` of `{}`", self.tree.functions[id].name);
            args.push(self.take(raw, crossing, what));
            slot += Transfer::slots(crossing);
        }
        let result = self.call(callee, &args);
        if let Some(raw) = self.give(result, signature.result, 0) {
            self.transfer(Transfer::Result, &[slots, raw]);
        }
        let unit = self.constant(Const::UNIT);
        self.deliver(unit, Dest::Return);
    }

    /// An argument as C gave it.
    fn argument(&mut self, slots: Value, slot: u32, crossing: Crossing) -> Value {
        match crossing {
            Crossing::Unit => self.constant(Const::UNIT),
            Crossing::String => self.transfer(Transfer::SlotAddress(slot), &[slots]),
            _ => self.emit(Op::Transfer(Transfer::Argument(slot)), &[slots], Rep::in_c(crossing)),
        }
    }

    pub fn call_extern(&mut self, id: FunctionId, args: &[Value]) -> Value {
        let signature: &Foreign = &self.tree.boundary.externs[&id];
        if !signature.is_math() {
            self.transfer(Transfer::Flush, &[]);
        }
        // The first buffer holds what an export gave, which the host may still be reading.
        let params = signature.params.iter().zip(args).zip(1..);
        let raw: Vec<_> =
            params.filter_map(|((param, &arg), buffer)| self.give(arg, param.1, buffer)).collect();
        let callee = self.lowerer.world.program.externs.push(signature.clone());
        let result = self.emit(Op::CallExtern(callee), &raw, Rep::in_c(signature.result));
        self.take(result, signature.result, format!("the result of `{}`", signature.name))
    }

    fn transfer(&mut self, transfer: Transfer, args: &[Value]) -> Value {
        self.emit(Op::Transfer(transfer), args, transfer.result())
    }

    /// A value from what C gave. A refusal calls it `what`.
    fn take(&mut self, raw: Value, crossing: Crossing, what: String) -> Value {
        let transfer = match crossing {
            Crossing::Unit | Crossing::Int | Crossing::Float | Crossing::Bool => return raw,
            Crossing::Char => Transfer::TakeChar,
            Crossing::String => Transfer::TakeString,
            Crossing::Handle { ty, is_nullable } => Transfer::TakeHandle { ty, is_nullable },
        };
        let what = self.lowerer.world.intern(Static::String(what.into()));
        let what = self.constant(what);
        self.transfer(transfer, &[raw, what])
    }

    fn give(&mut self, value: Value, crossing: Crossing, buffer: u32) -> Option<Value> {
        let transfer = match crossing {
            Crossing::Unit => return None,
            Crossing::Int | Crossing::Float | Crossing::Bool => {
                return Some(self.convert(value, Rep::in_c(crossing)));
            }
            Crossing::Char => return Some(self.convert(value, Rep::Char)),
            Crossing::String => Transfer::GiveString { buffer },
            Crossing::Handle { ty, .. } => Transfer::GiveHandle { ty },
        };
        let word = self.convert(value, Rep::Word);
        Some(self.transfer(transfer, &[word]))
    }
}
