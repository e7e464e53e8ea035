//! Core: the whole program as first-order functions in SSA form.
//!
//! There are no indirect calls. A method call or a call of a function value goes to a dispatcher,
//! an ordinary function that switches on a tag; a closure is an object whose tag names its code.

mod edit;
mod function;
mod op;
mod shape;
mod transfer;

use cranelift_entity::{PrimaryMap, entity_impl};
use fpat_diagnostics::{FileId, Span};

pub use fpat_tree::{Comparison, Crossing, Foreign, HandleType, Intrinsic};
pub use function::{Block, BlockId, Case, Exit, ExitKind, Function, Inst, Value, Values};
pub(crate) use op::Effect;
pub use op::{Const, Counter, Op, Slot};
pub use shape::{Shape, ShapeKind, Tag};
pub use transfer::Transfer;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FuncId(u32);
entity_impl!(FuncId, "fn");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExternId(u32);
entity_impl!(ExternId, "extern");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TableId(u32);
entity_impl!(TableId, "table");

/// How a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rep {
    /// Any value, with its tag. The only kind that the collector follows.
    Word,
    Int,
    Float,
    Bool,
    Char,
}

#[derive(Debug)]
pub struct Program {
    /// By tag.
    pub shapes: Vec<Shape>,
    pub functions: PrimaryMap<FuncId, Function>,
    /// Each starts as zero, `false` or `null`.
    pub globals: PrimaryMap<GlobalId, Rep>,
    /// Each refers only to earlier ones.
    pub statics: PrimaryMap<StaticId, Static>,
    pub tables: PrimaryMap<TableId, Table>,
    pub externs: PrimaryMap<ExternId, Foreign>,
    /// Takes nothing, initialises every module and returns `()`.
    pub entry: FuncId,
    /// The files that are not the library's, sorted.
    pub own_files: Vec<FileId>,
    /// The extent and name of each function in those files, inlined or not, for traces and
    /// debuggers.
    pub origins: Vec<(Span, String)>,
    /// Each with a function that nothing calls, which takes the address of the slots of
    /// [`Transfer`] and returns `()`.
    pub exports: Vec<(Foreign, FuncId)>,
    pub handle_types: Vec<HandleType>,
}

/// A word that exists before the program starts, and is never written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Static {
    String(Box<str>),
    /// An object with fields, each a constant of the field's representation.
    Object(Tag, Box<[Const]>),
}

/// Constants of one representation, for the tags or numbers from `first` on.
#[derive(Debug)]
pub struct Table {
    pub first: i64,
    pub entries: Vec<Const>,
}

impl Program {
    /// A program that has only its shapes yet. The first function to be added is its entry.
    pub(crate) fn new(shapes: Vec<Shape>) -> Self {
        Self {
            shapes,
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            statics: PrimaryMap::new(),
            tables: PrimaryMap::new(),
            externs: PrimaryMap::new(),
            entry: FuncId(0),
            own_files: Vec::new(),
            origins: Vec::new(),
            exports: Vec::new(),
            handle_types: Vec::new(),
        }
    }

    /// Whether a span is in the program's own source. Inlining mixes such code with the library's
    /// in one function.
    pub fn is_own(&self, span: Span) -> bool {
        span != Span::default() && self.own_files.binary_search(&span.file).is_ok()
    }

    pub fn reads_input(&self) -> bool {
        self.insts()
            .any(|inst| matches!(inst.op, Op::Intrinsic(Intrinsic::ReadLine | Intrinsic::ReadAll)))
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.functions.values().flat_map(Function::insts)
    }

    /// Whether just one value has this tag, which is then its whole word.
    pub fn is_atom(&self, tag: Tag) -> bool {
        tag <= Tag::UNIT || tag > Tag::ARRAY && self.shape(tag).fields.is_empty()
    }

    /// The number that a switch sees in a constant: a word's tag, or a raw value's bits.
    pub(crate) fn switch_key(&self, constant: Const) -> i64 {
        let tag = match constant {
            Const::Raw(_, bits) => return bits,
            Const::Boxed(rep, _) => Tag::of_boxed(rep).expect("only raw values are boxed"),
            Const::Atom(tag) => tag,
            Const::Static(id) => match self.statics[id] {
                Static::String(_) => Tag::STRING,
                Static::Object(tag, _) => tag,
            },
        };
        tag.0.into()
    }

    /// The same for the result of an instruction, where that alone decides it.
    pub fn key_of(&self, inst: &Inst, function: &Function) -> Option<i64> {
        let tag = match inst.op {
            Op::Const(constant) => return Some(self.switch_key(constant)),
            Op::New(tag) | Op::NewMutable(tag) => tag,
            Op::Box => Tag::of_boxed(function.reps[inst.args[0]])?,
            op => op.gives_string().then_some(Tag::STRING)?,
        };
        Some(tag.0.into())
    }

    pub fn shape(&self, tag: Tag) -> &Shape {
        &self.shapes[tag.0 as usize]
    }
}
