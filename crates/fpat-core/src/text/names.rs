//! What the printed text calls each thing.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::line::quoted;
use super::ops::{PREDEFINED_SHAPES, plain_op};
use crate::ir::{Function, GlobalId, Program, Value};

pub(super) type ValueNames = SecondaryMap<Value, Option<String>>;

/// The names in a parsed text that core itself does not keep.
#[derive(Default)]
pub(super) struct GivenNames {
    pub globals: SecondaryMap<GlobalId, Option<String>>,
    /// By the function's name as it prints, since passes may renumber functions.
    pub values: FxHashMap<String, ValueNames>,
}

/// The names of a program's parts, each by its number.
pub(super) struct Names {
    pub shapes: Vec<String>,
    pub functions: Vec<String>,
    pub globals: Vec<String>,
    pub externs: Vec<String>,
}

impl Names {
    /// Shapes may share a name, and each function has its number.
    pub fn brief(program: &Program) -> Self {
        let functions = program.functions.iter();
        Self {
            shapes: program.shapes.iter().map(|shape| shape.name.clone()).collect(),
            functions: functions.map(|(id, it)| format!("{}#{}", it.name, id.as_u32())).collect(),
            globals: program.globals.keys().map(|id| id.to_string()).collect(),
            externs: program.externs.keys().map(|id| id.to_string()).collect(),
        }
    }

    /// Names that the parser can tell apart. Shapes that are not `declared` get none.
    pub fn distinct(program: &Program, given: &GivenNames, declared: &[bool]) -> Self {
        let mut seen = Suffixes::default();
        let shapes = program.shapes.iter().enumerate().map(|(tag, shape)| match PREDEFINED_SHAPES
            .get(tag)
        {
            Some(name) => seen.distinct(name, false),
            None if declared[tag] => seen.distinct(&shape.name, is_ambiguous(&shape.name)),
            None => String::new(),
        });
        let global = |id| given.globals[id].as_deref().map_or_else(|| id.to_string(), quoted);
        Self {
            shapes: shapes.collect(),
            functions: function_names(program),
            globals: program.globals.keys().map(global).collect(),
            externs: all_distinct(program.externs.values().map(|foreign| &foreign.name)),
        }
    }
}

pub(super) fn function_names(program: &Program) -> Vec<String> {
    all_distinct(program.functions.values().map(|function| &function.name))
}

fn all_distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut seen = Suffixes::default();
    names.map(|name| seen.distinct(name, false)).collect()
}

/// Whether a constant of a shape with this name could be read as a value, a number or an operation.
fn is_ambiguous(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_uppercase() || c == '<')
        || name.parse::<f64>().is_ok()
        || plain_op(name).is_some()
}

/// How often each name has been used.
#[derive(Default)]
struct Suffixes<'a>(FxHashMap<&'a str, usize>);

impl<'a> Suffixes<'a> {
    fn distinct(&mut self, name: &'a str, needs_suffix: bool) -> String {
        let count = self.0.entry(name).or_default();
        *count += 1;
        if *count > 1 || needs_suffix { quoted(&format!("{name}#{count}")) } else { quoted(name) }
    }
}

/// A name as core keeps it.
pub(super) fn without_suffix(name: &str) -> String {
    let suffixed = name.rsplit_once('#').filter(|(_, suffix)| suffix.parse::<usize>().is_ok());
    suffixed.map_or(name, |(stem, _)| stem).into()
}

/// Keeps the `given` names, and numbers the other values that are `shown`, in order.
pub(super) fn value_names(
    function: &Function,
    given: &ValueNames,
    is_shown: impl Fn(Value) -> bool,
) -> ValueNames {
    let taken: FxHashSet<_> = given.values().flatten().collect();
    let mut fresh = (0..).map(|number| format!("v{number}")).filter(|name| !taken.contains(name));
    let mut names = ValueNames::new();
    for value in function.blocks.values().flat_map(|block| block.definitions()) {
        if is_shown(value) {
            names[value] = given[value].as_deref().map(quoted).or_else(|| fresh.next());
        }
    }
    names
}
