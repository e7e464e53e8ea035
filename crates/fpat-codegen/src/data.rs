//! Lays out a program's objects, and the globals and statics that each vm gets a copy of.

use cranelift_entity::SecondaryMap;
use fpat_core::ir::{Const, GlobalId, Op, Program, Rep, Static, StaticId, TableId, Tag};
use fpat_runtime::abi::{DATA_LIMIT, DATA_OFFSET};
use fpat_runtime::tables::{Field, Layout};
use fpat_runtime::word::{Format, Word, string_header};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::access::Access;

pub struct Data {
    pub format: Format,
    /// By tag.
    pub layouts: Vec<Layout>,
    /// The globals that are words, the other globals, room for the parts of a `Concat`, statics and
    /// tables.
    pub words: Vec<u64>,
    pub relocations: Vec<u32>,
    pub global_words: usize,
    globals: SecondaryMap<GlobalId, usize>,
    parts: usize,
    /// The word of each static, and whether its payload is an offset in the region.
    statics: SecondaryMap<StaticId, (u64, bool)>,
    tables: SecondaryMap<TableId, usize>,
    /// Where code finds the word of each constant that is an object.
    pool: FxHashMap<Const, usize>,
    /// In a checked program: where each access has its table.
    accesses: FxHashMap<Access, usize>,
}

/// How code gets a constant.
pub enum Source {
    Bits(u64),
    /// The word at this offset in the vm.
    Vm(i32),
}

pub fn field(rep: Rep) -> Field {
    match rep {
        Rep::Word => Field::Word,
        Rep::Int => Field::Int,
        Rep::Float => Field::Float,
        Rep::Bool => Field::Bool,
        Rep::Char => Field::Char,
    }
}

/// A string as the runtime holds it.
pub fn string_words(text: &str) -> Vec<u64> {
    let is_wide = text.chars().any(|c| u8::try_from(c).is_err());
    let mut bytes: Vec<u8> = if is_wide {
        text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()
    } else {
        text.chars().map(|c| c as u8).collect()
    };
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    let characters = bytes.as_chunks().0.iter().map(|&chunk| u64::from_le_bytes(chunk));
    std::iter::once(string_header(text.chars().count(), is_wide)).chain(characters).collect()
}

impl Data {
    pub fn new(program: &Program, is_checked: bool) -> Result<Self, Error> {
        let format = Format::for_tags(program.shapes.len()).ok_or_else(|| {
            Error::Limit("the program has more than 4 million classes and lambdas".into())
        })?;
        let layouts = program.shapes.iter().enumerate().map(|(tag, shape)| match Tag(tag as u32) {
            // The box of a number that fits no immediate.
            Tag::INT | Tag::FLOAT => Layout::new(&[Field::Int], false),
            _ => Layout::new(
                &shape.fields.iter().map(|&rep| field(rep)).collect::<Vec<_>>(),
                shape.has_identity(),
            ),
        });
        let (traced, raw): (Vec<_>, Vec<_>) =
            program.globals.keys().partition(|&id| program.globals[id] == Rep::Word);
        let most_parts = program
            .insts()
            .filter(|inst| inst.op == Op::Concat)
            .map(|inst| inst.args.len())
            .max()
            .unwrap_or(0);
        let mut data = Self {
            format,
            layouts: layouts.collect(),
            words: vec![0; program.globals.len() + most_parts],
            relocations: Vec::new(),
            global_words: traced.len(),
            globals: traced.into_iter().chain(raw).zip(0..).collect(),
            parts: program.globals.len(),
            statics: SecondaryMap::new(),
            tables: SecondaryMap::new(),
            pool: FxHashMap::default(),
            accesses: FxHashMap::default(),
        };
        data.add_constants(program);
        if is_checked {
            data.add_accesses(program);
        }
        if 8 * data.words.len() > DATA_LIMIT {
            let limit = DATA_LIMIT >> 20;
            return Err(Error::Limit(format!("the program's constants take more than {limit} MB")));
        }
        Ok(data)
    }

    /// Lays out the statics, the tables, and a word for each constant that is an object.
    fn add_constants(&mut self, program: &Program) {
        for (id, value) in &program.statics {
            self.statics[id] = self.add_static(program, value);
        }
        for (id, table) in &program.tables {
            let entries: Vec<_> = table.entries.iter().map(|&entry| self.object(entry)).collect();
            self.tables[id] = self.words.len();
            entries.into_iter().for_each(|word| self.push(word));
        }
        for inst in program.insts() {
            if let Op::Const(constant) = inst.op
                && self.bits(constant).is_none()
                && !self.pool.contains_key(&constant)
            {
                let word = self.object(constant);
                self.pool.insert(constant, self.words.len());
                self.push(word);
            }
        }
    }

    /// Gives each kind of access a byte for each tag, which is 1 if the tag's objects allow it.
    /// A last byte, which is 0, stands for all words that have no tag.
    fn add_accesses(&mut self, program: &Program) {
        let accesses = program.functions.values().flat_map(|function| {
            function.insts().filter_map(move |inst| Access::of(function, inst))
        });
        for access in accesses.chain([Access::ERROR]) {
            self.accesses.entry(access).or_insert_with(|| {
                let start = self.words.len();
                let mut bytes: Vec<u8> =
                    program.shapes.iter().map(|shape| access.fits(shape).into()).collect();
                bytes.resize((bytes.len() + 1).next_multiple_of(8), 0);
                self.words
                    .extend(bytes.as_chunks().0.iter().map(|&chunk| u64::from_le_bytes(chunk)));
                start
            });
        }
    }

    pub fn access_offset(&self, access: Access) -> i32 {
        offset(self.accesses[&access])
    }

    pub fn global_offset(&self, global: GlobalId) -> i32 {
        offset(self.globals[global])
    }

    pub fn table_offset(&self, table: TableId) -> i32 {
        offset(self.tables[table])
    }

    pub fn parts_offset(&self) -> i32 {
        offset(self.parts)
    }

    pub fn source(&self, constant: Const) -> Source {
        self.bits(constant).map_or_else(|| Source::Vm(offset(self.pool[&constant])), Source::Bits)
    }

    /// `None` for an object.
    fn bits(&self, constant: Const) -> Option<u64> {
        let word = match constant {
            Const::Raw(_, bits) | Const::Boxed(Rep::Word, bits) => Word(bits as u64),
            Const::Boxed(Rep::Int, bits) => Word::int(bits)?,
            Const::Boxed(Rep::Float, bits) => Word::float(f64::from_bits(bits as u64))?,
            Const::Boxed(rep, bits) => self.format.pack(Tag::of_boxed(rep)?.0, bits as u64),
            Const::Atom(tag) => Word::atom(tag.0),
            Const::Static(id) => {
                return Some(self.statics[id])
                    .filter(|&(_, is_object)| !is_object)
                    .map(|(bits, _)| bits);
            }
        };
        Some(word.0)
    }

    /// The word of a constant, and whether it must be relocated. A number's box is laid out first.
    fn object(&mut self, constant: Const) -> (u64, bool) {
        match (self.bits(constant), constant) {
            (Some(bits), _) => (bits, false),
            (_, Const::Static(id)) => self.statics[id],
            (_, Const::Boxed(Rep::Float, bits)) => self.place(Tag::FLOAT, [(bits as u64, false)]),
            (_, Const::Boxed(_, bits)) => self.place(Tag::INT, [(bits as u64, false)]),
            _ => unreachable!("every other constant has bits"),
        }
    }

    fn add_static(&mut self, program: &Program, value: &Static) -> (u64, bool) {
        match value {
            Static::String(text) => {
                self.place(Tag::STRING, string_words(text).into_iter().map(|word| (word, false)))
            }
            Static::Object(tag, fields) => {
                let fields: Vec<_> = fields.iter().map(|&field| self.object(field)).collect();
                let packed = program
                    .shape(*tag)
                    .is_packed
                    .then(|| self.format.pack_field(tag.0, fields[0].0 as i64));
                packed.flatten().map_or_else(|| self.place(*tag, fields), |word| (word.0, false))
            }
        }
    }

    fn place(&mut self, tag: Tag, words: impl IntoIterator<Item = (u64, bool)>) -> (u64, bool) {
        let word = self.format.pack(tag.0, offset(self.words.len()) as u64);
        words.into_iter().for_each(|word| self.push(word));
        (word.0, true)
    }

    fn push(&mut self, (word, is_relocated): (u64, bool)) {
        self.relocations.extend(is_relocated.then_some(self.words.len() as u32));
        self.words.push(word);
    }
}

pub fn offset(index: usize) -> i32 {
    (DATA_OFFSET + 8 * index) as i32
}
