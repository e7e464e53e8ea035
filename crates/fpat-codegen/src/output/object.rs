//! An image as an ELF object file.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataId, FuncId, Linkage, Module};
use cranelift_object::object::write::Symbol;
use cranelift_object::object::{SymbolKind, SymbolScope};
use cranelift_object::{ObjectBuilder, ObjectModule, ObjectProduct};
use rustc_hash::FxHashMap;

use crate::builder::{Emit, Glue, signature};
use crate::{Error, Image};

impl Image {
    /// An object file with a `main`, to link with the target's [runtime](crate::Target::runtime).
    pub fn executable_object(&self) -> Result<Vec<u8>, Error> {
        let builder = ObjectBuilder::new(
            self.options.target.isa(true),
            "fpat",
            cranelift_module::default_libcall_names(),
        );
        let mut module = ObjectModule::new(builder?);
        let (code, tables) = self.define(&mut module)?;
        define_main(&mut module, code, tables)?;
        self.finish_object(module.finish(), code)
    }

    pub(super) fn finish_object(
        &self,
        mut product: ObjectProduct,
        code: FuncId,
    ) -> Result<Vec<u8>, Error> {
        let whole = product.function_symbol(code);
        let object = &mut product.object;
        // Tools must name an address by its own function, not by the code as a whole.
        let &mut Symbol { value: start, section, flags, ref mut size, ref mut kind, .. } =
            object.symbol_mut(whole);
        *size = 0;
        *kind = SymbolKind::Label;
        let mut uses = FxHashMap::<&str, u32>::default();
        for symbol in &self.symbols {
            let count = *uses.entry(&symbol.name).and_modify(|count| *count += 1).or_insert(1);
            let name =
                if count == 1 { symbol.name.clone() } else { format!("{}.{count}", symbol.name) };
            object.add_symbol(Symbol {
                name: name.into(),
                value: start + u64::from(symbol.offset),
                size: symbol.size.into(),
                kind: SymbolKind::Text,
                scope: SymbolScope::Compilation,
                weak: false,
                section,
                flags,
            });
        }
        if let Some(lines) = &self.lines {
            lines.write(object, whole, &self.symbols)?;
        }
        product.emit().map_err(|error| Error::Internal(error.to_string()))
    }
}

/// `main` hands its arguments and the image to the runtime.
fn define_main(module: &mut ObjectModule, code: FuncId, tables: DataId) -> Result<(), Error> {
    let c_function = |params: &[_]| signature(CallConv::SystemV, params.iter().copied(), [I32]);
    let start = module.declare_function(
        "fpat_main",
        Linkage::Import,
        &c_function(&[I32, I64, I64, I64]),
    )?;
    let main = module.declare_function("main", Linkage::Export, &c_function(&[I32, I64]))?;
    let mut context = module.make_context();
    let start = module.declare_func_in_func(start, &mut context.func);
    let code = module.declare_func_in_func(code, &mut context.func);
    let tables = module.declare_data_in_func(tables, &mut context.func);
    let mut scratch = FunctionBuilderContext::new();
    let (mut glue, mut args) = Glue::new(&mut context.func, &mut scratch, c_function(&[I32, I64]));
    args.push(glue.ins().func_addr(I64, code));
    args.push(glue.ins().symbol_value(I64, tables));
    let status = glue.call(start, &args);
    glue.ins().return_(&status);
    glue.finish(module.target_config());
    Ok(module.define_function(main, &mut context)?)
}
