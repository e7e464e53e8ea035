//! The prelude and `std.*`, which the compiler carries inside itself.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId, Sources};
use fpat_syntax::ast::{self, Item, PatternKind, SmolStr};
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// The stem and text of each file of `std/`.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/std_modules.rs"));

pub const PRELUDE: &str = "prelude";

/// The stem and text of one file.
pub fn file(stem: &str) -> Option<(&'static str, &'static str)> {
    FILES.iter().copied().find(|(candidate, _)| *candidate == stem)
}

/// The stems of the modules that `import std.NAME` loads.
pub fn importable() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(stem, _)| *stem).filter(|stem| *stem != PRELUDE)
}

/// The public top-level names of each importable module.
static NAMES: LazyLock<Vec<(&str, Vec<SmolStr>)>> = LazyLock::new(|| {
    let names = |text| {
        fpat_syntax::parse(FileId::default(), text)
            .0
            .items
            .into_iter()
            .filter_map(public_name)
            .collect()
    };
    importable().filter_map(file).map(|(stem, text)| (stem, names(text))).collect()
});

fn public_name(item: Item) -> Option<SmolStr> {
    let (modifiers, name) = match item {
        Item::Class(class) => (class.modifiers, class.name),
        Item::Def(def) => (def.modifiers, def.name),
        Item::Val(val) => match val.pattern.kind {
            PatternKind::Variable(name) => (val.modifiers, name),
            _ => return None,
        },
        _ => return None,
    };
    modifiers.private.is_none().then_some(name.text)
}

/// Where a module lacks a name for want of an import, says which. The checker cannot: it sees only
/// what is imported.
pub fn advise_imports(diagnostics: &mut [Diagnostic], module: &ast::Module, sources: &Sources) {
    let imports = module
        .imports
        .iter()
        .filter(|import| import.path.len() == 2 && import.path[0].text == "std");
    let imported: BTreeSet<_> = imports.map(|import| import.path[1].text.as_str()).collect();
    for diagnostic in
        diagnostics.iter_mut().filter(|diagnostic| diagnostic.code == DiagnosticCode::UnknownName)
    {
        let name = sources.text(diagnostic.span);
        // A name after a dot is a member, which no import supplies.
        let is_member =
            sources.get(diagnostic.span.file).text[..diagnostic.span.start as usize].ends_with('.');
        let home = NAMES
            .iter()
            .find(|(stem, names)| *stem == name || names.iter().any(|other| other == name));
        if let Some((stem, _)) = home.filter(|(stem, _)| !is_member && !imported.contains(stem)) {
            diagnostic
                .help
                .insert(0, format!("the standard library has a `{name}`: add `import std.{stem}`"));
        }
    }
}
