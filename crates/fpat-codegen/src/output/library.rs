//! An image as the object file of a library: a C function for each export, which hands its entry to
//! the runtime.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Signature, StackSlotData, StackSlotKind, Type, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use cranelift_object::{ObjectBuilder, ObjectModule};
use fpat_core::ir::{Crossing, Foreign, Program, Transfer};

use crate::builder::{Builder, Import, Values, signature};
use crate::{Error, Image, Target, c_abi};

struct Writer {
    module: ObjectModule,
    target: Target,
    code: FuncId,
    tables: DataId,
}

/// The names of the functions of libm that the library calls, and where the runtime puts their
/// addresses.
#[derive(Clone, Copy)]
struct Math {
    names: DataId,
    slots: DataId,
}

/// A function under construction, which can name the module's symbols.
struct Body<'a> {
    builder: Builder<'a>,
    module: &'a mut ObjectModule,
}

impl Image {
    /// An object file to link with the target's [runtime](crate::Target::runtime). It defines
    /// `PREFIX_new`, `PREFIX_new_with` and `PREFIX_NAME` for each export. With `loads_libm` it
    /// needs no `-lm`: each vm loads libm.
    pub fn library_object(
        &self,
        program: &Program,
        prefix: &str,
        loads_libm: bool,
    ) -> Result<Vec<u8>, Error> {
        let target = self.options.target;
        let mut module = ObjectModule::new(ObjectBuilder::new(
            target.isa(true),
            prefix,
            cranelift_module::default_libcall_names(),
        )?);
        let math = self.imports.iter().filter(|(import, _)| match import {
            Import::Math(_) => loads_libm,
            Import::Extern(id) => loads_libm && program.externs[*id].is_math(),
            Import::Routine(_) => false,
        });
        let mut math: Vec<_> = math.map(|(_, name)| name.as_str()).collect();
        math.sort_unstable();
        math.dedup();
        let (code, tables) = self.define(&mut module)?;
        let mut writer = Writer { module, target, code, tables };
        let math = (!math.is_empty()).then(|| writer.define_math(&math)).transpose()?;
        writer.define_constructor(&format!("{prefix}_new"), "fpat_lib_new", &[], I64, math)?;
        writer.define_constructor(
            &format!("{prefix}_new_with"),
            "fpat_lib_new_with",
            &[I64, I64],
            I32,
            math,
        )?;
        for ((foreign, _), &entry) in program.exports.iter().zip(&self.exports) {
            writer.define_export(&format!("{prefix}_{}", foreign.name), foreign, entry)?;
        }
        self.finish_object(writer.module.finish(), code)
    }
}

impl Writer {
    fn define(
        &mut self,
        name: &str,
        linkage: Linkage,
        signature: Signature,
        fill: impl FnOnce(&mut Body, Values) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let id = self.module.declare_function(name, linkage, &self.module.make_signature())?;
        let mut context = self.module.make_context();
        let (builder, params) = Builder::new(&mut context.func, signature);
        fill(&mut Body { builder, module: &mut self.module }, params)?;
        Ok(self.module.define_function(id, &mut context)?)
    }

    fn define_data(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        is_writable: bool,
    ) -> Result<DataId, Error> {
        let id = self.module.declare_data(name, Linkage::Local, is_writable, false)?;
        let mut description = DataDescription::new();
        description.define(bytes.into());
        description.set_align(8);
        self.module.define_data(id, &description)?;
        Ok(id)
    }

    fn define_math(&mut self, names: &[&str]) -> Result<Math, Error> {
        let text = names.iter().flat_map(|name| name.bytes().chain([0])).chain([0]);
        let math = Math {
            names: self.define_data("fpat.math_names", text.collect(), false)?,
            slots: self.define_data("fpat.math_slots", vec![0; 8 * names.len()], true)?,
        };
        // It passes on every register that any of them takes or gives.
        let any = signature(CallConv::SystemV, [F64, F64, F64, I64], [F64, I64]);
        for (name, offset) in names.iter().zip((0..).step_by(8)) {
            self.define(name, Linkage::Local, any.clone(), |body, args| {
                let slots = body.data(math.slots);
                let builder = &mut body.builder;
                let (callee, any) = (
                    builder.load(I64, slots, offset),
                    builder.cursor.func.import_signature(any.clone()),
                );
                let call = builder.ins().call_indirect(any, callee, &args);
                let results = Values::from(builder.cursor.func.dfg.inst_results(call));
                builder.ins().return_(&results);
                Ok(())
            })?;
        }
        Ok(math)
    }

    /// It passes the runtime's `Library`, and then its own arguments.
    fn define_constructor(
        &mut self,
        name: &str,
        callee: &str,
        params: &[Type],
        result: Type,
        math: Option<Math>,
    ) -> Result<(), Error> {
        let (code, tables) = (self.code, self.tables);
        self.define(name, Linkage::Export, c_function(params, result), |body, mut args| {
            let mut fields = vec![body.function(code), body.data(tables)];
            fields.extend(match math {
                None => [body.builder.int(0); 3],
                Some(Math { names, slots }) => {
                    let open = body.import("fpat_lib_open_math")?;
                    [body.function(open), body.data(names), body.data(slots)]
                }
            });
            let library = body.slots(fields.len() as u32);
            fields
                .into_iter()
                .zip(0..)
                .for_each(|(field, at)| body.builder.store(field, library, 8 * at));
            args.insert(0, library);
            let result = body.call(callee, &args, result)?;
            body.builder.ins().return_(&[result]);
            Ok(())
        })
    }

    fn define_export(&mut self, name: &str, foreign: &Foreign, entry: u32) -> Result<(), Error> {
        // The vm comes first, and the place for the result last. Both pass as integers do.
        let has_result = foreign.result != Crossing::Unit;
        let own = || foreign.params.iter().map(|param| param.1);
        let parts = c_abi::parts(
            [Crossing::Int].into_iter().chain(own()).chain(has_result.then_some(Crossing::Int)),
            self.target,
        );
        let types: Vec<_> = parts.iter().map(|part| part.ty).collect();
        let (code, tables) = (self.code, self.tables);
        self.define(name, Linkage::Export, c_function(&types, I32), |body, params| {
            let mut words: Vec<_> =
                parts.iter().zip(params).filter_map(|(part, it)| Some((part.slot?, it))).collect();
            words.sort_unstable();
            let (vm, count) = (words[0].1, own().map(Transfer::slots).sum::<u32>());
            let slots = body.slots(count.max(1));
            for (&(_, word), at) in words[1..].iter().zip(0..count as i32) {
                let word = body.builder.widen(word);
                body.builder.store(word, slots, 8 * at);
            }
            let (tables, code) = (body.data(tables), body.function(code));
            let entry = body.builder.ins().iadd_imm_s(code, i64::from(entry));
            let status = body.call("fpat_lib_call", &[vm, tables, entry, slots], I32)?;
            if has_result {
                body.deliver(foreign.result, status, vm, words[words.len() - 1].1)?;
            }
            body.builder.ins().return_(&[status]);
            Ok(())
        })
    }
}

impl Body<'_> {
    /// After a call that succeeded, copies its result to `out`, or drops it if that is null.
    fn deliver(
        &mut self,
        crossing: Crossing,
        status: Value,
        vm: Value,
        out: Value,
    ) -> Result<(), Error> {
        let (failed, succeeded) = self.builder.fork(status, true, false);
        self.builder.go_to(failed);
        self.builder.ins().return_(&[status]);
        self.builder.go_to(succeeded);
        let is_dropped = self.builder.ins().icmp_imm_s(IntCC::Equal, out, 0);
        let (dropped, wanted) = self.builder.fork(is_dropped, true, false);
        self.builder.go_to(dropped);
        if let Crossing::Handle { .. } = crossing {
            let slots = self.first_slot();
            let handle = self.builder.load(I64, slots, 0);
            self.call("fpat_release", &[vm, handle], I32)?;
        }
        self.builder.ins().return_(&[status]);
        self.builder.go_to(wanted);
        let slots = self.first_slot();
        let from =
            if crossing == Crossing::String { self.builder.load(I64, slots, 0) } else { slots };
        for (&ty, offset) in c_abi::types(crossing).iter().zip([0, 8]) {
            let word = self.builder.load(ty, from, offset);
            self.builder.store(word, out, offset);
        }
        Ok(())
    }

    /// Makes room in the frame, once.
    fn slots(&mut self, count: u32) -> Value {
        self.builder.cursor.func.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            8 * count,
            3,
        ));
        self.first_slot()
    }

    fn first_slot(&mut self) -> Value {
        self.builder.ins().stack_addr(I64, cranelift_codegen::ir::StackSlot::from_u32(0), 0)
    }

    fn data(&mut self, id: DataId) -> Value {
        let data = self.module.declare_data_in_func(id, self.builder.cursor.func);
        self.builder.ins().symbol_value(I64, data)
    }

    fn function(&mut self, id: FuncId) -> Value {
        let function = self.module.declare_func_in_func(id, self.builder.cursor.func);
        self.builder.ins().func_addr(I64, function)
    }

    fn import(&mut self, name: &str) -> Result<FuncId, Error> {
        Ok(self.module.declare_function(name, Linkage::Import, &self.module.make_signature())?)
    }

    /// Calls the runtime, which is near, as it is linked into the same file.
    fn call(&mut self, name: &str, args: &[Value], result: Type) -> Result<Value, Error> {
        let types: Vec<_> = args.iter().map(|&arg| self.builder.type_of(arg)).collect();
        let id = self.import(name)?;
        let function = &mut *self.builder.cursor.func;
        let (callee, signature) = (
            self.module.declare_func_in_func(id, function),
            function.import_signature(c_function(&types, result)),
        );
        let declared = &mut function.dfg.ext_funcs[callee];
        (declared.signature, declared.colocated) = (signature, true);
        Ok(self.builder.call(callee, args)[0])
    }
}

fn c_function(params: &[Type], result: Type) -> Signature {
    signature(CallConv::SystemV, params.iter().copied(), [result])
}
