//! An image as the object file of a library: a C function for each export, which hands its entry to
//! the runtime.

use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{
    Block, InstBuilder, Signature, StackSlot, StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilderContext, Switch};
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use cranelift_object::{ObjectBuilder, ObjectModule};
use fpat_core::ir::{Crossing, Foreign, Program, Transfer};

use crate::builder::{Emit, Glue, Import, Values, signature};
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
struct Wrapper<'a> {
    glue: Glue<'a>,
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
        fill: impl FnOnce(&mut Wrapper, Values) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let id = self.module.declare_function(name, linkage, &self.module.make_signature())?;
        let mut context = self.module.make_context();
        let mut scratch = FunctionBuilderContext::new();
        let (glue, params) = Glue::new(&mut context.func, &mut scratch, signature);
        let mut wrapper = Wrapper { glue, module: &mut self.module };
        fill(&mut wrapper, params)?;
        wrapper.glue.finish(wrapper.module.target_config());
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
            self.define(name, Linkage::Local, any.clone(), |wrapper, args| {
                let slots = wrapper.data(math.slots);
                let glue = &mut wrapper.glue;
                let callee = glue.load(I64, slots, offset);
                let any = glue.frontend.import_signature(any.clone());
                let call = glue.ins().call_indirect(any, callee, &args);
                let results = Values::from(glue.frontend.inst_results(call));
                glue.ins().return_(&results);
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
        let code = self.code;
        let tables = self.tables;
        self.define(name, Linkage::Export, c_function(params, result), |wrapper, mut args| {
            let mut fields = vec![wrapper.function(code), wrapper.data(tables)];
            fields.extend(match math {
                None => [wrapper.glue.int(0); 3],
                Some(Math { names, slots }) => {
                    let open = wrapper.import("fpat_lib_open_math")?;
                    [wrapper.function(open), wrapper.data(names), wrapper.data(slots)]
                }
            });
            let library = wrapper.room(fields.len() as u32);
            let library = wrapper.address_of(library);
            for (field, at) in fields.into_iter().zip(0..) {
                wrapper.glue.store(field, library, 8 * at);
            }
            args.insert(0, library);
            let result = wrapper.call(callee, &args, result)?;
            wrapper.glue.ins().return_(&[result]);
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
        let code = self.code;
        let tables = self.tables;
        self.define(name, Linkage::Export, c_function(&types, I32), |wrapper, params| {
            let mut words: Vec<_> =
                parts.iter().zip(params).filter_map(|(part, it)| Some((part.slot?, it))).collect();
            words.sort_unstable();
            let vm = words[0].1;
            let count = own().map(Transfer::slots).sum::<u32>();
            let room = wrapper.room(count.max(1));
            let slots = wrapper.address_of(room);
            for (&(_, word), at) in words[1..].iter().zip(0..count as i32) {
                let word = wrapper.glue.widen(word);
                wrapper.glue.store(word, slots, 8 * at);
            }
            let tables = wrapper.data(tables);
            let code = wrapper.function(code);
            let entry = wrapper.glue.ins().iadd_imm_s(code, i64::from(entry));
            let status = wrapper.call("fpat_lib_call", &[vm, tables, entry, slots], I32)?;
            if has_result {
                return wrapper.deliver(foreign.result, status, vm, room, words[words.len() - 1].1);
            }
            wrapper.glue.ins().return_(&[status]);
            Ok(())
        })
    }
}

impl Wrapper<'_> {
    /// Returns the status of a call. If it succeeded, its result is first copied to `out`, or dropped if that is null.
    fn deliver(
        &mut self,
        crossing: Crossing,
        status: Value,
        vm: Value,
        room: StackSlot,
        out: Value,
    ) -> Result<(), Error> {
        let succeeded = self.glue.block(false);
        let failed = self.glue.block(true);
        self.switch_on_zero(status, succeeded, failed);
        self.glue.go_to(failed);
        self.glue.ins().return_(&[status]);

        self.glue.go_to(succeeded);
        let dropped = self.glue.block(true);
        let wanted = self.glue.block(false);
        self.switch_on_zero(out, dropped, wanted);
        self.glue.go_to(dropped);
        if let Crossing::Handle { .. } = crossing {
            let slots = self.address_of(room);
            let handle = self.glue.load(I64, slots, 0);
            self.call("fpat_release", &[vm, handle], I32)?;
        }
        self.succeed();

        self.glue.go_to(wanted);
        let slots = self.address_of(room);
        // A string's slot holds the address of its `fpat_str`.
        let from = if crossing == Crossing::String { self.glue.load(I64, slots, 0) } else { slots };
        for (&ty, offset) in c_abi::types(crossing).iter().zip([0, 8]) {
            let word = self.glue.load(ty, from, offset);
            self.glue.store(word, out, offset);
        }
        self.succeed();
        Ok(())
    }

    /// Returns `FPAT_OK` as a constant, so that no register has to keep the status.
    fn succeed(&mut self) {
        let ok = self.glue.ins().iconst(I32, 0);
        self.glue.ins().return_(&[ok]);
    }

    fn switch_on_zero(&mut self, value: Value, zero: Block, otherwise: Block) {
        let mut switch = Switch::new();
        switch.set_entry(0, zero);
        switch.emit(&mut self.glue.frontend, value, otherwise);
    }

    /// Makes room for this many words in the frame.
    fn room(&mut self, words: u32) -> StackSlot {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * words, 3);
        self.glue.frontend.create_sized_stack_slot(data)
    }

    fn address_of(&mut self, room: StackSlot) -> Value {
        self.glue.ins().stack_addr(I64, room, 0)
    }

    fn data(&mut self, id: DataId) -> Value {
        let data = self.module.declare_data_in_func(id, self.glue.frontend.func);
        self.glue.ins().symbol_value(I64, data)
    }

    fn function(&mut self, id: FuncId) -> Value {
        let function = self.module.declare_func_in_func(id, self.glue.frontend.func);
        self.glue.ins().func_addr(I64, function)
    }

    fn import(&mut self, name: &str) -> Result<FuncId, Error> {
        Ok(self.module.declare_function(name, Linkage::Import, &self.module.make_signature())?)
    }

    /// Calls the runtime, which is near, as it is linked into the same file.
    fn call(&mut self, name: &str, args: &[Value], result: Type) -> Result<Value, Error> {
        let types: Vec<_> = args.iter().map(|&arg| self.glue.type_of(arg)).collect();
        let id = self.import(name)?;
        let function = &mut *self.glue.frontend.func;
        let callee = self.module.declare_func_in_func(id, function);
        let signature = function.import_signature(c_function(&types, result));
        let declared = &mut function.dfg.ext_funcs[callee];
        declared.signature = signature;
        declared.colocated = true;
        Ok(self.glue.call(callee, args)[0])
    }
}

fn c_function(params: &[Type], result: Type) -> Signature {
    signature(CallConv::SystemV, params.iter().copied(), [result])
}
