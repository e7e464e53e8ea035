//! Parses a program's declarations and constants.

use fpat_diagnostics::Span;
use fpat_match::Set;
use rustc_hash::FxHashMap;

use super::line::{Line, Parsed, Token, lines};
use super::names::{GivenNames, function_names, without_suffix};
use super::ops::{PREDEFINED_SHAPES, REPS, ROLES, SHAPE_KINDS};
use super::{ParseError, Snapshot, body};
use crate::ir::{
    Const, Crossing, ExternId, Foreign, FuncId, Function, GlobalId, Program, Rep, Shape, ShapeKind,
    Static, Table, TableId, Tag,
};
use crate::verify;
use crate::world::World;

/// Skipped tags take memory, so a text may not skip further than this.
const GREATEST_TAG: usize = 1 << 20;

/// The things of one kind, by name.
pub(super) struct Scope<T> {
    kind: &'static str,
    entries: FxHashMap<String, T>,
}

impl<T: Copy> Scope<T> {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, entries: FxHashMap::default() }
    }

    pub fn define(&mut self, name: &str, entry: T, line: &Line) -> Parsed<()> {
        match self.entries.insert(name.into(), entry) {
            Some(_) => Err(line.error(format!("the {} `{name}` is defined twice", self.kind))),
            None => Ok(()),
        }
    }

    /// Takes the next word if it names an entry.
    pub fn take(&self, line: &mut Line) -> Option<T> {
        line.take_word(|word| self.entries.get(word).copied())
    }

    pub fn expect(&self, line: &mut Line) -> Parsed<T> {
        self.take(line).ok_or_else(|| line.expected(&format!("a known {}", self.kind)))
    }
}

pub(super) struct Parser {
    pub world: World,
    pub shapes: Scope<Tag>,
    pub globals: Scope<GlobalId>,
    pub tables: Scope<TableId>,
    pub externs: Scope<ExternId>,
    pub functions: Scope<FuncId>,
    statics: Scope<Const>,
    live_tags: Vec<(i64, i64)>,
    names: GivenNames,
}

pub(super) fn parse(text: &str) -> Parsed<Snapshot> {
    let mut parser = Parser::new();
    let lines = lines(text)?;
    // Bodies wait until every function is declared.
    let mut bodies = Vec::new();
    for item in lines.chunk_by(|_, next| next.is_indented) {
        match (parser.declaration(&mut item[0].clone())?, &item[1..]) {
            (Some(_), []) => return Err(item[0].error("this function has no blocks")),
            (Some(id), body) => bodies.push((id, body)),
            (None, []) => {}
            (None, [stray, ..]) => return Err(stray.error("this line is in no function")),
        }
    }
    if bodies.is_empty() {
        let line = text.lines().count().max(1);
        return Err(ParseError { line, message: "expected a function".into() });
    }
    let mut positions = Vec::new();
    for ((id, lines), name) in bodies.into_iter().zip(function_names(&parser.world.program)) {
        let body = body::parse(&mut parser, id, lines)?;
        parser.world.program.functions[id] = body.function;
        parser.names.values.insert(name, body.names);
        positions.push(body.positions);
    }
    let program = &parser.world.program;
    for (function, positions) in program.functions.values().zip(positions) {
        verify::check(program, function).map_err(|fault| ParseError {
            line: positions[fault.block][fault.step],
            message: fault.problem.into(),
        })?;
    }
    parser.world.live_tags = Set::from_iter(parser.live_tags);
    Ok(Snapshot { world: parser.world, names: parser.names })
}

fn plain_shape(name: String, fields: Vec<Rep>) -> Shape {
    let kind = ShapeKind::Object {
        printed: Vec::new(),
        has_parentheses: true,
        overrides_to_string: false,
    };
    Shape { name, kind, fields, is_packed: false, mutable_fields: Vec::new() }
}

fn foreign(name: &str, params: Vec<Crossing>, result: Crossing) -> Foreign {
    let params = params.into_iter().map(|crossing| (String::new(), crossing)).collect();
    Foreign { name: without_suffix(name), declaration: String::new(), doc: None, params, result }
}

impl Parser {
    fn new() -> Self {
        let mut scope = Scope::new("shape");
        let mut shapes = Vec::new();
        for (tag, name) in (0..).map(Tag).zip(PREDEFINED_SHAPES) {
            let fields = REPS.into_iter().filter(|&rep| Tag::of_cell(rep) == tag).collect();
            let kind = if tag.is_cell() { ShapeKind::Cell } else { ShapeKind::Builtin };
            shapes.push(Shape { kind, ..plain_shape(name.into(), fields) });
            scope.entries.insert(name.into(), tag);
        }
        Self {
            world: World::new(Program::new(shapes)),
            shapes: scope,
            globals: Scope::new("global"),
            tables: Scope::new("table"),
            externs: Scope::new("extern"),
            functions: Scope::new("function"),
            statics: Scope::new("static"),
            live_tags: vec![(0, Tag::LAST_CELL.0.into())],
            names: GivenNames::default(),
        }
    }

    /// Gives the function, if it declares one.
    fn declaration(&mut self, line: &mut Line) -> Parsed<Option<FuncId>> {
        let mut function = None;
        if line.eat("shape") {
            self.shape(line)?;
        } else if line.eat("global") {
            self.global(line)?;
        } else if line.eat("static") {
            self.static_value(line)?;
        } else if line.eat("table") {
            self.table(line)?;
        } else if line.eat("extern") {
            self.extern_function(line)?;
        } else {
            function = Some(self.function(line)?);
        }
        line.end()?;
        Ok(function)
    }

    fn shape(&mut self, line: &mut Line) -> Parsed<()> {
        let name = line.name()?;
        let mut shape = plain_shape(without_suffix(&name), line.tuple(Line::rep)?);
        if line.eat("mutable") {
            shape.mutable_fields = line.tuple(Line::number)?;
        }
        if let Some((_, kind)) = SHAPE_KINDS.into_iter().find(|(word, _)| line.eat(word)) {
            shape.kind = kind;
        }
        shape.is_packed = line.eat("packed");
        if shape.is_packed && !Shape::can_pack(&shape.fields) {
            return Err(line.error("only one `Int`, `Bool` or `Char` can be packed"));
        }
        let is_live = !line.eat("dead");
        let shapes = &mut self.world.program.shapes;
        let tag = if line.eat("at") { line.number()? } else { shapes.len() };
        if !(shapes.len()..=GREATEST_TAG).contains(&tag) {
            return Err(
                line.error(format!("expected a tag from {} to {GREATEST_TAG}", shapes.len()))
            );
        }
        shapes.resize(tag, plain_shape("Skipped".into(), Vec::new()));
        shapes.push(shape);
        self.live_tags.extend(is_live.then_some((tag as i64, tag as i64)));
        self.shapes.define(&name, Tag(tag as u32), line)
    }

    fn global(&mut self, line: &mut Line) -> Parsed<()> {
        let name = line.name()?;
        line.expect(":")?;
        let id = self.world.program.globals.push(line.rep()?);
        self.names.globals[id] = Some(name.clone());
        self.globals.define(&name, id, line)
    }

    fn static_value(&mut self, line: &mut Line) -> Parsed<()> {
        let name = line.name()?;
        line.expect("=")?;
        let constant = match self.string(line) {
            Some(string) => string,
            None => {
                let tag = self.shapes.expect(line)?;
                let fields = line.tuple(|line| self.constant(line))?;
                let reps: Vec<_> = fields.iter().map(|field| field.rep()).collect();
                if reps.is_empty() || reps != self.world.program.shape(tag).fields {
                    return Err(line.error("these fields do not fit the shape"));
                }
                self.world.intern(Static::Object(tag, fields.into()))
            }
        };
        self.statics.define(&name, constant, line)
    }

    fn table(&mut self, line: &mut Line) -> Parsed<()> {
        let name = line.name()?;
        line.expect("=")?;
        line.expect("from")?;
        let first = self.key(line)?;
        line.expect(":")?;
        let entries = line.list(|line| self.constant(line))?;
        let id = self.world.program.tables.push(Table { first, entries });
        self.tables.define(&name, id, line)
    }

    fn extern_function(&mut self, line: &mut Line) -> Parsed<()> {
        let name = line.name()?;
        let params = line.tuple(Line::crossing)?;
        line.expect(":")?;
        let id = self.world.program.externs.push(foreign(&name, params, line.crossing()?));
        self.externs.define(&name, id, line)
    }

    fn function(&mut self, line: &mut Line) -> Parsed<FuncId> {
        let is_exported = line.eat("export");
        let is_builtin = line.eat("library");
        let role = ROLES.into_iter().find(|(word, _)| line.eat(word));
        let proves_nothing = line.eat("proves_nothing");
        if !line.eat("def") {
            return Err(line.expected("`def`, `shape`, `global`, `static`, `table` or `extern`"));
        }
        let name = line.name()?;
        line.expect(":")?;
        let results = line.list(Line::rep)?;
        let function =
            Function::declare(without_suffix(&name), Span::default(), is_builtin, &[], &results);
        let id = self.world.program.functions.push(function);
        self.world.roles[id] = role.map(|(_, role)| role).unwrap_or_default();
        self.world.proves_nothing[id] = proves_nothing;
        if is_exported {
            self.world.program.exports.push((foreign(&name, Vec::new(), Crossing::Unit), id));
        }
        self.functions.define(&name, id, line)?;
        Ok(id)
    }

    pub fn constant(&mut self, line: &mut Line) -> Parsed<Const> {
        self.take_constant(line)?.ok_or_else(|| line.expected("a constant"))
    }

    /// Takes a constant if one is next.
    pub fn take_constant(&mut self, line: &mut Line) -> Parsed<Option<Const>> {
        if line.eat("boxed") {
            let (rep, bits) = line.take(raw).ok_or_else(|| line.expected("a raw constant"))?;
            return Ok(Some(Const::Boxed(rep, bits)));
        }
        if let Some(tag) = self.shapes.take(line) {
            if !self.world.program.is_atom(tag) {
                return Err(line.error("only a shape without fields is a constant"));
            }
            return Ok(Some(Const::Atom(tag)));
        }
        let constant = self.statics.take(line).or_else(|| self.string(line));
        Ok(constant.or_else(|| line.take(raw).map(|(rep, bits)| Const::Raw(rep, bits))))
    }

    fn string(&mut self, line: &mut Line) -> Option<Const> {
        line.take(|token| match token {
            Token::String(text) => Some(self.world.intern(Static::String(text.as_str().into()))),
            _ => None,
        })
    }

    /// What a test compares with: a shape's tag, a number or a character.
    pub fn key(&self, line: &mut Line) -> Parsed<i64> {
        let number = |token: &Token| match raw(token)? {
            (Rep::Int | Rep::Char, bits) => Some(bits),
            _ => None,
        };
        let key = self.shapes.take(line).map(|tag| tag.0.into()).or_else(|| line.take(number));
        key.ok_or_else(|| line.expected("a known shape, a number or a character"))
    }
}

fn raw(token: &Token) -> Option<(Rep, i64)> {
    let word = match token {
        Token::Char(c) => return Some((Rep::Char, *c as i64)),
        Token::Word(word) => word,
        _ => return None,
    };
    // Digits alone are an `Int` or nothing, however many there are.
    if word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) {
        return word.parse().ok().map(|number| (Rep::Int, number));
    }
    let float = || word.parse().ok().map(|number: f64| (Rep::Float, number.to_bits() as i64));
    word.parse().ok().map(|truth: bool| (Rep::Bool, truth.into())).or_else(float)
}
