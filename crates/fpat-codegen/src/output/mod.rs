//! Where an image goes: into an object file, or into this process.

pub mod dwarf;
mod jit;
mod library;
mod object;

use cranelift_module::{
    DataDescription, DataId, FuncId, Linkage, Module, ModuleError, ModuleReloc,
};

use crate::{Error, Image};
pub use jit::is_in_c_library;

impl From<ModuleError> for Error {
    fn from(error: ModuleError) -> Self {
        Self::Internal(error.to_string())
    }
}

impl Image {
    /// Defines the code as one function, and the tables. Their names are none that C can spell.
    fn define(&self, module: &mut impl Module) -> Result<(FuncId, DataId), Error> {
        // Only the addresses of functions matter here; each call has the true signature.
        let signature = module.make_signature();
        let imports = self
            .imports
            .values()
            .map(|name| Ok(module.declare_function(name, Linkage::Import, &signature)?));
        let imports = imports.collect::<Result<Vec<_>, Error>>()?;
        let relocations = self.references.iter().map(|reference| ModuleReloc {
            offset: reference.offset,
            kind: reference.kind,
            name: imports[reference.target].into(),
            addend: reference.addend,
        });
        let code = module.declare_function("fpat.code", Linkage::Local, &signature)?;
        module.define_function_bytes(code, 64, &self.code, &relocations.collect::<Vec<_>>())?;

        let tables = module.declare_data("fpat.tables", Linkage::Local, false, false)?;
        let mut description = DataDescription::new();
        description.define(self.tables.clone().into());
        description.set_align(8);
        module.define_data(tables, &description)?;
        Ok((code, tables))
    }
}
