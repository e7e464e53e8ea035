//! An analysis has trees beside its errors, from any root.

use crate::{codes, session};
use fpat_driver::{Cause, MemoryFiles, Options, Root, Session};
use std::path::Path;

#[test]
fn a_broken_program_keeps_its_trees() {
    let mut session = session(&[
        ("main.fpat", "import gone\nimport names\ndef bad(): Int = true\nval greeting = hello()"),
        ("names.fpat", "def broken(x Int) = 1\r\ndef hello(): String = \"hello\""),
    ]);
    let analysis = session.analyse(Root::Entry(Path::new("main.fpat"))).unwrap();
    assert_eq!(codes(&session), ["syntax", "import", "type-mismatch"]);
    let greeting = analysis.program.globals.values().find(|global| global.name == "greeting");
    assert_eq!(analysis.program.types.display(greeting.unwrap().ty), "String");

    let main = analysis.root();
    let used = main.saved.text().find("hello").unwrap() as u32;
    let referent = analysis.references.at(main.file, used)[0].referent;
    let definition = analysis.references.definition(referent).unwrap();
    assert_eq!(session.sources.place(definition).to_string(), "names.fpat:2:5");

    let names = analysis.module_in(session.diagnostics[0].span.file).unwrap();
    assert_eq!(names.path.as_deref(), Some(Path::new("names.fpat")));
    assert_eq!(names.syntax.items.len(), 2);
    assert_eq!(analysis.root().imports, [None, Some(names.id)]);
    for module in &analysis.modules {
        assert_eq!(module.saved.text(), session.sources.get(module.file).text);
        assert_eq!(analysis.program.modules[module.id].file, module.file);
    }
}

#[test]
fn a_module_is_checked_as_its_importers_see_it() {
    let path = Path::new("src/geo/shapes.fpat");
    for (root, name, expected) in
        [(Root::Entry(path), "shapes", &[][..]), (Root::Module(path), "geo.shapes", &["misplaced"])]
    {
        let mut session = session(&[("src/geo/shapes.fpat", "println(1)")]);
        session.options.include.push("src".into());
        let analysis = session.analyse(root).unwrap();
        assert_eq!(analysis.program.modules[analysis.root().id].name, name);
        assert_eq!(codes(&session), expected);
    }
}

#[test]
fn only_a_root_that_is_not_text_leaves_no_tree() {
    let files = [("main.fpat", &b"import old"[..]), ("old.fpat", b"val caf\xE9 = 1")];
    for (root, has_tree) in [("main.fpat", true), ("old.fpat", false)] {
        let mut session =
            Session::with_file_system(Options::default(), MemoryFiles::from_iter(files));
        let outcome = session.analyse(Root::Entry(Path::new(root)));
        assert_eq!(codes(&session), ["encoding"]);
        match outcome {
            Ok(analysis) => assert!(has_tree && analysis.root().imports == [None]),
            Err(cause) => assert!(!has_tree && matches!(cause, Cause::Rejected)),
        }
    }
}
