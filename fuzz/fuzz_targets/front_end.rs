//! Any bytes, through decoding, the lexer, the parser, the checker and the rendering of
//! diagnostics.

#![no_main]

use fpat_check::{Checker, ModuleInput, Options, Role};
use fpat_diagnostics::{Diagnostic, FileId, Format, Sources, render};
use fpat_syntax::ast::Module;
use std::sync::LazyLock;

const PRELUDE_TEXT: &str = include_str!("../../crates/fpat-driver/std/prelude.fpat");
static PRELUDE: LazyLock<Module> =
    LazyLock::new(|| fpat_syntax::parse(FileId::default(), PRELUDE_TEXT).0);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::default();
    let prelude = sources.add("prelude.fpat".into(), PRELUDE_TEXT.into());
    let diagnostics = match fpat_syntax::decode(&mut sources, "main.fpat".into(), bytes) {
        Ok(file) => check(&sources, prelude, file),
        Err(diagnostic) => vec![*diagnostic],
    };
    render(&sources, &diagnostics, Format::Plain);
    render(&sources, &diagnostics, Format::Json);
});

fn check(sources: &Sources, prelude: FileId, file: FileId) -> Vec<Diagnostic> {
    let (syntax, mut diagnostics) = fpat_syntax::parse(file, &sources.get(file).text);
    let mut checker = Checker::new(Options::default());
    let name = "prelude".into();
    checker.check_module(ModuleInput {
        syntax: &PRELUDE,
        name,
        file: prelude,
        role: Role::Builtin,
        imports: &[],
    });
    let imports = &vec![None; syntax.imports.len()];
    let input =
        ModuleInput { syntax: &syntax, name: "main".into(), file, role: Role::Entry, imports };
    diagnostics.extend(checker.check_module(input).1);
    diagnostics
}
