//! Line tables and function names, for debuggers and profilers.

use cranelift_object::object::write::{Object, Relocation, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use fpat_core::ir::Program;
use fpat_diagnostics::{FileId, Sources, Span};
use gimli::write::{
    self, Address, AttributeValue, DebuggingInformationEntry, DwarfUnit, EndianVec, LineProgram,
    LineString, RelocateWriter, RelocationTarget, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Error;
use crate::image::Symbol;
use crate::machine_code::{MachineCode, Unit};
use crate::origins::Origins;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

pub struct LineTable {
    files: IndexMap<FileId, String, FxBuildHasher>,
    /// For each unit in order; empty for a stub.
    functions: Vec<Vec<Row>>,
}

struct Row {
    offset: u32,
    file: usize,
    line: u32,
    /// The function that the line is in, if that was inlined here.
    inlined: Option<String>,
}

impl LineTable {
    pub fn new(program: &Program, sources: &Sources, units: &[MachineCode]) -> Self {
        let mut files = IndexMap::<_, _, FxBuildHasher>::default();
        let origins = Origins::new(program);
        let functions = units.iter().map(|code| {
            let Unit::Function(id) = code.unit else { return Vec::new() };
            let function = &program.functions[id];
            // Library code that was inlined counts towards the line before it.
            let shows =
                |span: Span| program.is_own(span) || function.is_builtin && span != Span::default();
            let spans = std::iter::once((0, function.span)).chain(code.lines.iter().copied());
            let rows = spans.filter(|&(_, span)| shows(span)).map(|(offset, span)| {
                let entry = files.entry(span.file);
                let file = entry.index();
                entry.or_insert_with(|| sources.get(span.file).name.clone());
                let inlined = origins
                    .function_at(span)
                    .filter(|&name| name != function.name)
                    .map(String::from);
                Row { offset, file, line: sources.position(span).line, inlined }
            });
            let mut rows: Vec<_> = rows.collect();
            // Debuggers take the second row for the end of the prologue, so that one stays.
            let mut seen = 0;
            rows.dedup_by(|next, kept| {
                seen += 1;
                seen > 1
                    && (next.file, next.line, &next.inlined)
                        == (kept.file, kept.line, &kept.inlined)
            });
            rows
        });
        Self { functions: functions.collect(), files }
    }

    /// Adds the sections to an object whose code starts at the symbol `code`.
    pub fn write(
        &self,
        object: &mut Object,
        code: SymbolId,
        symbols: &[Symbol],
    ) -> Result<(), Error> {
        let mut sections =
            Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
        self.describe(symbols)
            .write(&mut sections)
            .map_err(|error| Error::Internal(error.to_string()))?;
        let mut ids = FxHashMap::default();
        sections.for_each(|id, section| -> Result<(), Error> {
            if !section.bytes.slice().is_empty() {
                let added = *ids.entry(id).or_insert(object.add_section(
                    Vec::new(),
                    id.name().into(),
                    SectionKind::Debug,
                ));
                object.set_section_data(added, section.bytes.slice().to_vec(), 1);
            }
            Ok(())
        })?;
        sections.for_each(|id, section| {
            section.relocations.iter().try_for_each(
                |&write::Relocation { offset, size, target, addend, .. }| {
                    let symbol = match target {
                        RelocationTarget::Symbol(_) => code,
                        RelocationTarget::Section(id) => object.section_symbol(ids[&id]),
                    };
                    let kind = RelocationKind::Absolute;
                    let encoding = RelocationEncoding::Generic;
                    let flags = RelocationFlags::Generic { kind, encoding, size: 8 * size };
                    let relocation = Relocation { offset: offset as u64, symbol, addend, flags };
                    object
                        .add_relocation(ids[&id], relocation)
                        .map_err(|error| Error::Internal(error.to_string()))
                },
            )
        })
    }

    fn describe(&self, symbols: &[Symbol]) -> DwarfUnit {
        let address = |offset: u32| Address::Symbol { symbol: 0, addend: offset.into() };
        let string = |text: &str| LineString::String(text.into());
        // The folder is left to the debugger, so that the output does not depend on where it was
        // made.
        let name = self.files.values().last().map_or("program", String::as_str);
        let mut lines = LineProgram::new(
            ENCODING,
            LineEncoding::default(),
            string("."),
            None,
            string(name),
            None,
        );
        let folder = lines.default_directory();
        let files: Vec<_> =
            self.files.values().map(|name| lines.add_file(string(name), folder, None)).collect();

        let mut dwarf = DwarfUnit::new(ENCODING);
        let root = dwarf.unit.root();
        let describe =
            |entry: &mut DebuggingInformationEntry, name: &str, start: u32, size: u32| {
                entry.set(gimli::DW_AT_name, AttributeValue::String(name.into()));
                entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(address(start)));
                entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(size.into()));
            };
        describe(
            dwarf.unit.get_mut(root),
            name,
            0,
            symbols.last().map_or(0, |last| last.offset + last.size),
        );
        for (symbol, rows) in
            symbols.iter().zip(&self.functions).filter(|(_, rows)| !rows.is_empty())
        {
            let function = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
            describe(dwarf.unit.get_mut(function), &symbol.name, symbol.offset, symbol.size);
            // Core does not record where it inlined a call, so the caller is taken to be at its
            // last line before.
            let mut caller = &rows[0];
            let mut end = 0;
            for run in rows.chunk_by(|a, b| a.inlined == b.inlined) {
                end += run.len();
                let Some(name) = &run[0].inlined else {
                    caller = &rows[end - 1];
                    continue;
                };
                let size = rows.get(end).map_or(symbol.size, |next| next.offset) - run[0].offset;
                let inlined = dwarf.unit.add(function, gimli::DW_TAG_inlined_subroutine);
                let inlined = dwarf.unit.get_mut(inlined);
                describe(inlined, name, symbol.offset + run[0].offset, size);
                inlined.set(
                    gimli::DW_AT_call_file,
                    AttributeValue::FileIndex(Some(files[caller.file])),
                );
                inlined.set(gimli::DW_AT_call_line, AttributeValue::Udata(caller.line.into()));
            }
            lines.begin_sequence(Some(address(symbol.offset)));
            for &Row { offset, file, line, .. } in rows {
                let row = lines.row();
                row.address_offset = offset.into();
                row.file = files[file];
                row.line = line.into();
                lines.generate_row();
            }
            lines.end_sequence(symbol.size.into());
        }
        dwarf.unit.line_program = lines;
        let root = dwarf.unit.get_mut(root);
        root.set(
            gimli::DW_AT_producer,
            AttributeValue::String(concat!("FPat ", env!("CARGO_PKG_VERSION")).into()),
        );
        root.set(gimli::DW_AT_comp_dir, AttributeValue::String(".".into()));
        dwarf
    }
}

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<write::Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: write::Relocation) {
        self.relocations.push(relocation);
    }
}
