//! Functions that C calls or supplies. Their values are converted here, one [`Transfer`] at a time,
//! so that each is an ordinary root while the next is made.

use fpat_diagnostics::Span;
use fpat_tree::FunctionId;

use super::Lowerer;
use super::body::{Body, Dest};
use crate::ir::{Const, Crossing, Foreign, Function, Op, Rep, Static, Transfer, Value};

impl Lowerer<'_> {
    pub(super) fn declare_exports(&mut self) {
        for (&id, signature) in &self.tree.boundary.exports {
            let callee = self.function(id);
            let functions = &mut self.world.program.functions;
            // An error in the code that is inlined here is reported under this name.
            let name = functions[callee].name.clone();
            let entry = functions.push(Function::declare(
                name,
                Span::default(),
                true,
                &[Rep::Int],
                &[Rep::Word],
            ));
            self.define(entry, |body| {
                let passed = signature.params.iter().scan(0, |next, (name, crossing)| {
                    let slot = std::mem::replace(next, *next + Transfer::slots(*crossing));
                    Some((name, *crossing, slot))
                });
                let (slots, mut args) = (body.params()[0], Vec::new());
                for (name, crossing, slot) in passed {
                    let what =
                        format!("the argument `{name}` of `{}`", body.tree.functions[id].name);
                    let raw = match crossing {
                        Crossing::Unit => body.constant(Const::UNIT),
                        Crossing::String => body.transfer(Transfer::SlotAddress(slot), &[slots]),
                        _ => body.emit(
                            Op::Transfer(Transfer::Argument(slot)),
                            &[slots],
                            Rep::in_c(crossing),
                        ),
                    };
                    args.push(body.take(raw, crossing, what));
                }
                let result = body.call(callee, &args);
                let raw = body.give(result, signature.result, 0);
                raw.into_iter().for_each(|raw| _ = body.transfer(Transfer::Result, &[slots, raw]));
                let unit = body.constant(Const::UNIT);
                body.deliver(unit, Dest::Return);
            });
            self.world.program.exports.push((signature.clone(), entry));
        }
    }
}

impl Body<'_, '_> {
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
