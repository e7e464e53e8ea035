//! Describes a program's classes and calls to the runtime.

use fpat_core::ir::{self, FuncId, ShapeKind};
use fpat_diagnostics::{Sources, Span};
use fpat_runtime::tables::{
    Field, HandleType, Header, IN_CODE, Kind, Place, Run, Shape, Site, Tables,
};
use fpat_runtime::text::hash;
use rustc_hash::FxHashMap;

use crate::machine_code::{MachineCode, Unit};
use crate::origins::{Origins, traced_span};
use crate::{Context, data};

/// `units` come with their places in the code.
pub fn build<'a>(
    context: &Context<'a>,
    sources: &'a Sources,
    start_of: impl Fn(FuncId) -> u32,
    units: impl Iterator<Item = (&'a MachineCode, u32)>,
) -> Vec<u8> {
    let program = context.program;
    let mut writer = Writer::default();
    let origins = Origins::new(program);
    let shapes: Vec<_> = program.shapes.iter().map(|shape| writer.shape(shape)).collect();
    let mut sites = Vec::new();
    let place = |writer: &mut Writer<'a>, id: FuncId, span: Span| {
        let name = origins.function_at(span).unwrap_or(&program.functions[id].name);
        let position = sources.position(span);
        let function = writer.text(name);
        let file = writer.text(&sources.get(span.file).name);
        Place { function, file, line: position.line, column: position.column }
    };
    // The code has the numbers of these, so they come first.
    let on_trails = context.returned_errors.places();
    let mut places: Vec<_> = on_trails.map(|(id, span)| place(&mut writer, id, span)).collect();
    let mut largest_frame = 0;
    for (code, start) in units {
        largest_frame = largest_frame.max(code.frame_size);
        let Unit::Function(id) = code.unit else { continue };
        for call in &code.calls {
            let span = traced_span(program, id, call.span);
            places.extend(span.map(|span| place(&mut writer, id, span)));
            let roots = call
                .safepoint
                .roots
                .iter()
                .flat_map(|run| [code.slots_distance / 8 - run.start, run.length]);
            sites.push(Site {
                offset: start + call.return_offset,
                roots: writer.numbers(roots.collect()),
                handler: call.handler.map_or(0, |handler| start + handler),
                frame_size: code.frame_size,
                request: call.safepoint.request,
                spills: call.safepoint.spills,
                place: span.map_or(0, |_| places.len() as u32),
            });
        }
    }
    let handle_types = program.handle_types.iter();
    let handle_types: Vec<_> = handle_types
        .map(|ty| HandleType {
            name: writer.text(&ty.name),
            subtypes: writer.numbers(ty.subtypes.clone()),
        })
        .collect();
    let data = &context.data;
    let mut words = data.words.clone();
    let mut relocations = data.relocations.clone();
    for &target in &context.call_tables.entries {
        relocations.push(words.len() as u32 | IN_CODE);
        words.push(start_of(target).into());
    }
    let tables = Tables {
        header: Header {
            format: data.format,
            entry: start_of(program.entry),
            global_words: data.global_words as u32,
            largest_frame,
        },
        layouts: &data.layouts,
        shapes: &shapes,
        fields: &writer.fields,
        numbers: &writer.numbers,
        text: &writer.text,
        sites: &sites,
        site_index: &index(&sites),
        places: &places,
        handle_types: &handle_types,
        data: &words,
        relocations: &relocations,
    };
    tables.to_bytes()
}

fn index(sites: &[Site]) -> Vec<u32> {
    let mut index = vec![0; 2 * sites.len() + 1];
    for (site, number) in sites.iter().zip(1..) {
        let first = Site::bucket(site.offset, index.len());
        let free = (first..index.len()).chain(0..first).find(|&bucket| index[bucket] == 0);
        index[free.expect("the index is at most half full")] = number;
    }
    index
}

/// The tables that others refer into.
#[derive(Default)]
struct Writer<'a> {
    fields: Vec<Field>,
    numbers: Vec<u32>,
    text: Vec<u8>,
    known_numbers: FxHashMap<Vec<u32>, Run>,
    known_text: FxHashMap<&'a str, Run>,
}

impl<'a> Writer<'a> {
    fn shape(&mut self, shape: &'a ir::Shape) -> Shape {
        let (kind, hash, printed, prints_itself) = match shape.kind {
            ShapeKind::Builtin => (Kind::Builtin, 0, &[][..], false),
            ShapeKind::Cell => (Kind::Cell, hash::REF, &[][..], false),
            ShapeKind::Tuple => (Kind::Tuple, hash::TUPLE, &[][..], false),
            ShapeKind::List => (Kind::List, hash::name(&shape.name), &[][..], false),
            ShapeKind::Closure => (Kind::Closure, hash::FUNCTION, &[][..], false),
            ShapeKind::Object { ref printed, has_parentheses, overrides_to_string } => {
                let kind = if has_parentheses || !printed.is_empty() {
                    Kind::Constructed
                } else {
                    Kind::Bare
                };
                (kind, hash::name(&shape.name), &printed[..], overrides_to_string)
            }
        };
        Shape {
            hash,
            name: self.text(&shape.name),
            fields: append(&mut self.fields, shape.fields.iter().map(|&rep| data::field(rep))),
            printed: self.numbers(printed.to_vec()),
            mutable: self.numbers(shape.mutable_fields.clone()),
            kind,
            prints_itself: prints_itself.into(),
        }
    }

    fn text(&mut self, text: &'a str) -> Run {
        *self.known_text.entry(text).or_insert_with(|| append(&mut self.text, text.bytes()))
    }

    fn numbers(&mut self, numbers: Vec<u32>) -> Run {
        *self
            .known_numbers
            .entry(numbers)
            .or_insert_with_key(|numbers| append(&mut self.numbers, numbers.iter().copied()))
    }
}

fn append<T>(table: &mut Vec<T>, items: impl Iterator<Item = T>) -> Run {
    let start = table.len();
    table.extend(items);
    Run { start: start as u32, length: (table.len() - start) as u32 }
}
