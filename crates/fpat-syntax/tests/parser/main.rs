//! Tests of the parser through its public functions.

mod decoding;
mod errors;
mod fixes;
mod grammar;
mod lexemes;
mod saved;

use fpat_diagnostics::{Diagnostic, Sources};
use fpat_syntax::ast::Module;

fn parse(bytes: impl AsRef<[u8]>) -> (Module, Vec<Diagnostic>, Sources) {
    let mut sources = Sources::default();
    let (module, diagnostics) =
        match fpat_syntax::decode(&mut sources, "test.fpat".into(), bytes.as_ref()) {
            Ok(file) => fpat_syntax::parse(file, &sources.get(file).text),
            Err(diagnostic) => (Module::default(), vec![*diagnostic]),
        };
    (module, diagnostics, sources)
}

/// The tree of a correct program, without its spans.
#[track_caller]
fn shape(bytes: impl AsRef<[u8]>) -> String {
    let (module, diagnostics, _) = parse(&bytes);
    assert_eq!(diagnostics, [], "in {}", String::from_utf8_lossy(bytes.as_ref()));
    let tree = format!("{:?}", Module { comments: Vec::new(), ..module });
    tree.split("Span { file")
        .map(|part| {
            part.split_once('}').filter(|_| part.starts_with(':')).map_or(part, |cut| cut.1)
        })
        .collect()
}
