//! What a library offers its host and asks of it, and under which names.

use crate::{Cause, Checked, SymbolOwner};
use fpat_codegen::is_in_c_library;
use fpat_tree::c_names;
use fpat_tree::{Foreign, HandleType};
use std::collections::BTreeSet;
use std::path::Path;

/// Every library defines these, and any one's will serve every vm.
pub const COMMON_SYMBOLS: [&str; 4] = ["fpat_error", "fpat_exit_code", "fpat_free", "fpat_release"];

pub struct Api<'a> {
    /// The stem of its files.
    pub name: String,
    /// With `_`, it starts each of its own symbols.
    pub prefix: String,
    pub exports: Vec<&'a Foreign>,
    /// The `extern` functions that the C library lacks, and so the host must define.
    pub imports: Vec<&'a Foreign>,
    pub handle_types: &'a [HandleType],
}

impl<'a> Api<'a> {
    /// `program` has been checked as a library, from the file `entry`.
    pub fn try_new(entry: &Path, program: &'a Checked) -> Result<Self, Cause> {
        let name = entry.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let spelt = c_names::spell(&name);
        let prefix = if spelt.starts_with(|c: char| c.is_ascii_alphabetic()) {
            spelt
        } else {
            format!("lib{spelt}")
        };
        let mut externs = BTreeSet::new();
        let imports = program.boundary.externs.values();
        let imports = imports
            .filter(|foreign| externs.insert(&foreign.name) && !is_in_c_library(&foreign.name))
            .collect();
        let exports = program.boundary.exports.values().collect();
        let api =
            Self { name, prefix, exports, imports, handle_types: &program.boundary.handle_types };

        for symbol in api.own_symbols() {
            if let Some(owner) = api.owner_of(&symbol, &externs) {
                return Err(Cause::SymbolTaken { symbol, owner });
            }
        }
        Ok(api)
    }

    /// What else has the name of one of the library's symbols.
    fn owner_of(&self, symbol: &String, externs: &BTreeSet<&String>) -> Option<SymbolOwner> {
        if self.prefix.eq_ignore_ascii_case("fpat") {
            Some(SymbolOwner::CommonApi)
        } else if externs.contains(symbol) {
            Some(SymbolOwner::Extern)
        } else if is_in_c_library(symbol) || c_names::is_keyword(symbol) {
            Some(SymbolOwner::C)
        } else {
            None
        }
    }

    pub fn symbol(&self, export: &Foreign) -> String {
        format!("{}_{}", self.prefix, export.name)
    }

    pub(super) fn own_symbols(&self) -> impl Iterator<Item = String> {
        let constructors = ["new", "new_with"].map(|name| format!("{}_{name}", self.prefix));
        constructors.into_iter().chain(self.exports.iter().map(|export| self.symbol(export)))
    }
}
