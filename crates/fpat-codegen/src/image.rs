//! A whole program as one piece of machine code and its tables.

use cranelift_codegen::control::ControlPlane;
use fpat_diagnostics::Sources;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::builder::{CallTarget, Import};
use crate::machine_code::{MachineCode, Reference, Unit};
use crate::output::dwarf::LineTable;
use crate::{Context, Error, Options, tables};

pub struct Image {
    pub options: Options,
    /// Calls within it are resolved.
    pub(crate) code: Vec<u8>,
    pub(crate) tables: Vec<u8>,
    pub(crate) imports: IndexMap<Import, String, FxBuildHasher>,
    /// To `imports`, by index.
    pub(crate) references: Vec<Reference<usize>>,
    pub(crate) symbols: Vec<Symbol>,
    /// Where the entry of each export starts.
    pub(crate) exports: Vec<u32>,
    pub(crate) lines: Option<LineTable>,
}

pub(crate) struct Symbol {
    pub name: String,
    pub offset: u32,
    pub size: u32,
}

impl Image {
    pub(crate) fn new(
        context: &Context,
        sources: &Sources,
        units: Vec<MachineCode>,
    ) -> Result<Self, Error> {
        if units.iter().map(|code| code.bytes.len()).sum::<usize>() > 1 << 30 {
            return Err(Error::Limit("the program's machine code takes more than 1 GB".into()));
        }
        let labels: FxHashMap<Unit, usize> = units.iter().map(|code| code.unit).zip(0..).collect();
        let mut text = context.isa.text_section_builder(units.len());
        let mut imports = IndexMap::default();
        let mut references = Vec::new();
        let mut symbols = Vec::new();
        for code in &units {
            let start =
                text.append(true, &code.bytes, code.alignment, &mut ControlPlane::default()) as u32;
            symbols.push(Symbol {
                name: code.unit.name(context.program),
                offset: start,
                size: code.bytes.len() as u32,
            });
            for &Reference { offset, kind, addend, target } in &code.references {
                match target {
                    CallTarget::Unit(unit)
                        if text.resolve_reloc(
                            (start + offset).into(),
                            kind,
                            addend,
                            labels[&unit],
                        ) => {}
                    CallTarget::Unit(_) => {
                        return Err(Error::Internal(format!("a call needs the relocation {kind}")));
                    }
                    CallTarget::Import(import) => {
                        let entry = imports.entry(import);
                        references.push(Reference {
                            offset: start + offset,
                            kind,
                            addend,
                            target: entry.index(),
                        });
                        entry.or_insert_with(|| import.symbol(context.program).to_owned());
                    }
                }
            }
        }
        let placed = || units.iter().zip(symbols.iter().map(|symbol| symbol.offset));
        let start_of = |function| symbols[labels[&Unit::Function(function)]].offset;
        Ok(Self {
            options: context.options,
            code: text.finish(&mut ControlPlane::default()),
            tables: tables::build(context, sources, start_of, placed()),
            lines: context
                .options
                .debug_info
                .then(|| LineTable::new(context.program, sources, &units)),
            exports: context.program.exports.iter().map(|&(_, entry)| start_of(entry)).collect(),
            imports,
            references,
            symbols,
        })
    }

    /// The bytes of machine code.
    pub fn code_size(&self) -> usize {
        self.code.len()
    }
}
