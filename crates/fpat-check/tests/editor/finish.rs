//! Only a tree without errors goes on to the later stages.

use fpat_check::{Checker, ModuleInput, Options, Role};
use fpat_diagnostics::FileId;

/// The parser's diagnostics are dropped, so that its `Error` nodes reach the end unreported.
fn refusal(text: &str) -> Option<&'static str> {
    let syntax = &fpat_syntax::parse(FileId::default(), text).0;
    let file = FileId::default();
    let mut checker = Checker::new(Options::default());
    let input =
        ModuleInput { syntax, name: "prelude".into(), file, role: Role::Builtin, imports: &[] };
    assert_eq!(checker.check_module(input).1, []);
    checker.finish().err().map(|diagnostic| diagnostic.code.0)
}

#[test]
fn a_tree_that_holds_an_error_is_refused() {
    assert_eq!(refusal("def f(n: Int): Int = n"), None);
    assert_eq!(refusal("def f(n: Int): Int = n + *"), Some("cannot-infer"));
    assert_eq!(refusal("def f(n: 99999999999999999999): Int = 1"), Some("cannot-infer"));
}
