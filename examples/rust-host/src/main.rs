//! Optimises a filter by the rules in `filters.fpat`. Its words are the arguments, as in
//! `not age '<' 18 and score = 7`.

mod filters {
    include!(concat!(env!("OUT_DIR"), "/filters.rs"));
}

use filters::{Handle, Vm, types::Filter};
use std::iter::Peekable;
use std::process::ExitCode;
use std::{env, error};

type Result<T> = std::result::Result<T, Box<dyn error::Error>>;

/// Columns and their values.
struct Table(Vec<(&'static str, Vec<i64>)>);

impl filters::Host for Table {
    fn rows_between(&mut self, column: &str, low: i64, high: i64) -> i64 {
        let values =
            self.0.iter().filter(|(name, _)| *name == column).flat_map(|(_, values)| values);
        values.filter(|value| (low..=high).contains(value)).count() as i64
    }
}

struct Parser<'a> {
    vm: &'a mut Vm<Table>,
    words: Peekable<env::Args>,
}

impl Parser<'_> {
    fn alternatives(&mut self) -> Result<Handle<Filter>> {
        let left = self.conjunction()?;
        if self.words.next_if_eq("or").is_none() {
            return Ok(left);
        }
        let right = self.alternatives()?;
        Ok(self.vm.or(&left, &right)?)
    }

    fn conjunction(&mut self) -> Result<Handle<Filter>> {
        let mut filter = self.test()?;
        while self.words.next_if_eq("and").is_some() {
            let next = self.test()?;
            filter = self.vm.and(&filter, &next)?;
        }
        Ok(filter)
    }

    fn test(&mut self) -> Result<Handle<Filter>> {
        match self.word()?.as_str() {
            "not" => self.test().and_then(|inner| Ok(self.vm.not(&inner)?)),
            "(" => self.alternatives().and_then(|inner| {
                Ok(self.words.next_if_eq(")").map(|_| inner).ok_or("a `)` is missing")?)
            }),
            column => {
                let operator = self.word()?;
                let number = self.word()?.parse()?;
                Ok(self.vm.compare(column, &operator, number)?)
            }
        }
    }

    fn word(&mut self) -> Result<String> {
        Ok(self.words.next().ok_or("the filter ends too soon")?)
    }
}

fn optimise() -> Result<String> {
    let table =
        Table(vec![("age", (0..100).collect()), ("score", (0..100).map(|row| row % 10).collect())]);
    let mut vm = Vm::new(table)?;
    let mut words = env::args().peekable();
    words.next();
    let mut parser = Parser { vm: &mut vm, words };
    let filter = parser.alternatives()?;
    if let Some(word) = parser.words.next() {
        return Err(format!("`{word}` stands after the filter").into());
    }
    let optimised = vm.optimise(&filter)?;
    Ok(vm.sql(&optimised)?)
}

fn main() -> ExitCode {
    let outcome = optimise().map(|sql| println!("{sql}"));
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
