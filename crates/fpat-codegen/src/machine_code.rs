//! Runs Cranelift on each function and stub, on every core.

use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Block, ExternalName, Function, SourceLoc};
use cranelift_codegen::{
    CodegenError, CompileError, CompiledCode, FinalizedMachExceptionHandler, FinalizedRelocTarget,
};
use fpat_core::ir::{FuncId, Program};
use fpat_diagnostics::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::{CallTarget, Import};
use crate::stubs::Stub;
use crate::translate::{self, Location, Mark, Safepoint};
use crate::{Context, Error, Target, epilogues};

/// Below this many instructions a thread costs more than it saves.
const PARALLEL_SIZE: usize = 200;

/// What becomes one function of machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    Function(FuncId),
    Stub(Stub),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

/// Offsets count from the start of `bytes`.
pub struct MachineCode {
    pub unit: Unit,
    pub bytes: Vec<u8>,
    pub alignment: u32,
    pub references: Vec<Reference>,
    pub calls: Vec<Call>,
    /// From the frame pointer down to the stack pointer, and down to the first slot.
    pub frame_size: u32,
    pub slots_distance: u32,
    pub lines: Vec<(u32, Span)>,
    pub listing: String,
}

#[derive(Clone, Copy)]
pub struct Reference<T = CallTarget> {
    pub offset: u32,
    pub kind: Reloc,
    pub addend: i64,
    pub target: T,
}

pub struct Call {
    pub return_offset: u32,
    pub handler: Option<u32>,
    pub span: Span,
    pub safepoint: Safepoint,
}

impl Unit {
    pub fn name(self, program: &Program) -> String {
        match self {
            Self::Function(id) => program.functions[id].name.clone(),
            Self::Stub(stub) => stub.name(),
        }
    }
}

impl Import {
    pub fn symbol(self, program: &Program) -> &str {
        match self {
            Self::Routine(routine) => routine.symbol(),
            Self::Math(name) => name,
            Self::Extern(id) => &program.externs[id].name,
        }
    }
}

/// Every function in order, then the stubs that they use.
pub fn compile_all(context: &Context, listing: Option<Listing>) -> Result<Vec<MachineCode>, Error> {
    let mut compiled = compile_functions(context, listing)?;
    add_stubs(context, &mut compiled)?;
    Ok(compiled)
}

fn compile_functions(
    context: &Context,
    listing: Option<Listing>,
) -> Result<Vec<MachineCode>, Error> {
    let functions = &context.program.functions;
    let size = |id: FuncId| {
        functions[id].blocks.values().map(|block| 1 + block.insts.len()).sum::<usize>()
    };
    let mut queue: Vec<_> = functions.keys().map(|id| (size(id), id)).collect();
    // The largest go first, so that the threads end together.
    queue.sort_unstable_by(|a, b| b.cmp(a));
    let next = AtomicUsize::new(0);
    let work = || {
        let mut cranelift = cranelift_codegen::Context::new();
        let ids = std::iter::from_fn(|| queue.get(next.fetch_add(1, Ordering::Relaxed)));
        ids.map(|&(_, id)| (id, compile(context, &mut cranelift, Unit::Function(id), listing)))
            .collect::<Vec<_>>()
    };
    let most = queue.iter().map(|&(size, _)| size).sum::<usize>() / PARALLEL_SIZE;
    let threads = if most > 1 {
        std::thread::available_parallelism().map_or(1, usize::from).min(most)
    } else {
        1
    };
    let mut results = std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = work();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(id, _)| id);
    results.into_iter().map(|(_, code)| code).collect()
}

/// Appends each stub that the code calls, and those that the stubs call.
fn add_stubs(context: &Context, compiled: &mut Vec<MachineCode>) -> Result<(), Error> {
    let mut cranelift = cranelift_codegen::Context::new();
    let mut known = FxHashSet::default();
    let mut searched = 0;
    while let Some(code) = compiled.get(searched) {
        let new = code.references.iter().filter_map(|reference| match reference.target {
            CallTarget::Unit(unit @ Unit::Stub(_)) if known.insert(unit) => Some(unit),
            _ => None,
        });
        for stub in new.collect::<Vec<_>>() {
            compiled.push(compile(context, &mut cranelift, stub, None)?);
        }
        searched += 1;
    }
    Ok(())
}

fn compile(
    context: &Context,
    cranelift: &mut cranelift_codegen::Context,
    unit: Unit,
    listing: Option<Listing>,
) -> Result<MachineCode, Error> {
    cranelift.clear();
    let (callees, mut locations) = match unit {
        Unit::Function(id) => translate::function(context, id, &mut cranelift.func),
        Unit::Stub(stub) => {
            (stub.build(&mut cranelift.func, context), mark_returns(&mut cranelift.func))
        }
    };
    let clif = (listing == Some(Listing::Clif)).then(|| cranelift.func.display().to_string());
    cranelift.set_disasm(listing == Some(Listing::Assembly));
    let name = || unit.name(context.program);
    let code = cranelift
        .compile(&*context.isa, &mut ControlPlane::default())
        .map_err(|error| refusal(&name(), &error))?;

    let references = code.buffer.relocs().iter().map(|reloc| match reloc.target {
        FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
            let target = callees[name.as_u32() as usize];
            Ok(Reference { offset: reloc.offset, kind: reloc.kind, addend: reloc.addend, target })
        }
        ref other => Err(Error::Internal(format!("`{}` refers to {other:?}", name()))),
    });
    let frame = code.buffer.frame_layout().expect("every function has a frame");
    let has_lines = context.options.debug_info && matches!(unit, Unit::Function(_));
    let lines = code.buffer.get_srclocs_sorted().iter().filter(|_| has_lines);
    let text = clif.as_ref().or(code.vcode.as_ref());
    Ok(MachineCode {
        unit,
        bytes: patched(code, &locations, context.options.target),
        alignment: code.buffer.alignment.max(context.isa.function_alignment().preferred),
        references: references.collect::<Result<_, _>>()?,
        frame_size: frame.frame_to_fp_offset,
        slots_distance: frame.frame_to_fp_offset
            - frame.stackslots.values().next().map_or(0, |slot| slot.offset),
        lines: lines
            .filter_map(|range| Some((range.start, locations.get(range.loc.bits() as usize)?.span)))
            .collect(),
        calls: calls(code, &mut locations),
        listing: text
            .map_or_else(String::new, |text| with_names(context.program, unit, text, &callees)),
    })
}

/// The locations of a stub, which has only its returns to find again.
fn mark_returns(stub: &mut Function) -> Vec<Location> {
    let exits = stub.layout.blocks().filter_map(|block| stub.layout.last_inst(block));
    let returns: Vec<_> = exits.filter(|&exit| stub.dfg.insts[exit].opcode().is_return()).collect();
    returns.into_iter().for_each(|exit| stub.set_srcloc(exit, SourceLoc::new(0)));
    vec![Location { span: Span::default(), mark: Some(Mark::Epilogue) }]
}

fn refusal(name: &str, error: &CompileError) -> Error {
    match error.inner {
        CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge => Error::Limit(format!(
            "`{name}` is too large to compile; split it into smaller functions"
        )),
        _ => Error::Internal(format!("in `{name}`: {error:?}")),
    }
}

/// The code's bytes, with its jump tables and epilogues improved.
fn patched(code: &CompiledCode, locations: &[Location], target: Target) -> Vec<u8> {
    let mut bytes = code.code_buffer().to_vec();
    for range in code.buffer.get_srclocs_sorted() {
        let instruction = &mut bytes[range.start as usize..range.end as usize];
        match locations.get(range.loc.bits() as usize).and_then(|it| it.mark.as_ref()) {
            Some(Mark::JumpTable(targets)) => share_edges(instruction, targets, target),
            Some(Mark::Epilogue) if target == Target::X86_64 => epilogues::shorten(instruction),
            _ => {}
        }
    }
    bytes
}

/// Points the entries of a jump table that have one target at one address.
///
/// Cranelift gives every entry an edge of its own, and any moves on it make the edges distinct
/// copies of the same code. The processor would have to predict which copy is next.
fn share_edges(instruction: &mut [u8], targets: &[Block], target: Target) {
    let Some(start) = instruction.len().checked_sub(4 * targets.len()) else { return };
    let (jump, table) = instruction.split_at_mut(start);
    if target.ends_with_indirect_jump(jump) {
        let mut firsts = FxHashMap::default();
        for (entry, block) in table.as_chunks_mut::<4>().0.iter_mut().zip(targets) {
            *entry = *firsts.entry(block).or_insert(*entry);
        }
    }
}

fn calls(code: &CompiledCode, locations: &mut [Location]) -> Vec<Call> {
    let ranges = code.buffer.get_srclocs_sorted();
    let calls = code.buffer.call_sites().filter_map(|site| {
        let range = ranges.get(ranges.partition_point(|range| range.end < site.ret_addr))?;
        let location =
            locations.get_mut(range.loc.bits() as usize).filter(|_| range.start < site.ret_addr)?;
        let handler = site.exception_handlers.iter().find_map(|handler| match handler {
            FinalizedMachExceptionHandler::Default(offset) => Some(*offset),
            _ => None,
        });
        let Mark::Call(safepoint) = location.mark.take()? else { return None };
        Some(Call { return_offset: site.ret_addr, handler, span: location.span, safepoint })
    });
    calls.collect()
}

/// Heads a listing with its function's name, and puts callees' names where Cranelift has numbers.
fn with_names(program: &Program, unit: Unit, text: &str, callees: &[CallTarget]) -> String {
    let name = |number: &str| match *callees.get(number.parse::<usize>().ok()?)? {
        CallTarget::Unit(unit) => Some(unit.name(program)),
        CallTarget::Import(import) => Some(import.symbol(program).into()),
    };
    let mut listing = format!("{}:\n", unit.name(program));
    for line in text.lines() {
        let named = ["User(userextname", "u0:"].into_iter().find_map(|mark| {
            let (before, rest) = line.split_once(mark).filter(|_| !line.starts_with("function"))?;
            let (number, after) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
            Some(format!("{before}{}{}", name(number)?, after.strip_prefix(')').unwrap_or(after)))
        });
        listing.extend([named.as_deref().unwrap_or(line), "\n"]);
    }
    listing
}
