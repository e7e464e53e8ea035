//! Functions that C calls or supplies.

use fpat_check::tree::FunctionId;
use fpat_types::Ty;

use super::Lowerer;
use super::body::Body;
use crate::ir::{Crossing, Export, Foreign, Op, Rep, Tag, Value};

impl Lowerer<'_> {
    pub(super) fn declare_exports(&mut self) {
        for (id, function) in self.tree.functions.iter().filter(|(_, function)| function.is_exported) {
            let export = Export { signature: self.foreign(id), doc: function.doc.clone(), function: self.function(id) };
            self.world.program.exports.push(export);
        }
    }

    fn foreign(&mut self, id: FunctionId) -> Foreign {
        let function = &self.tree.functions[id];
        let params = function.params.iter().map(|&param| &self.tree.locals[param]);
        let params = params.map(|param| (param.name.to_string(), self.crossing(param.ty))).collect();
        Foreign { name: function.name.to_string(), params, result: self.crossing(function.result) }
    }

    fn crossing(&mut self, ty: Ty) -> Crossing {
        match self.tags.of_type(ty).single().map(|tag| Tag(tag as u32)) {
            Some(Tag::UNIT) => Crossing::Unit,
            Some(Tag::INT) => Crossing::Int,
            Some(Tag::FLOAT) => Crossing::Float,
            Some(Tag::BOOL) => Crossing::Bool,
            Some(Tag::CHAR) => Crossing::Char,
            Some(Tag::STRING) => Crossing::String,
            _ => Crossing::Handle,
        }
    }
}

impl Body<'_, '_> {
    pub fn call_extern(&mut self, id: FunctionId, args: &[Value]) -> Value {
        let signature = self.lowerer.foreign(id);
        let callee = self.lowerer.world.program.externs.push(signature);
        let result: Rep = self.function.results[0];
        self.emit(Op::CallExtern(callee), args, result)
    }
}
