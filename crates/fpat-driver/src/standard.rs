//! The prelude and `std.*`, which the compiler carries inside itself.

use crate::load::Module;
use crate::search::replace_path;
use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, FileId, Fix, Sources, Span, nearest};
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

/// Whether a module is only for the library's own imports.
pub fn is_internal(stem: &str) -> bool {
    stem.starts_with('_')
}

/// The stems of the modules that `import std.NAME` loads.
pub fn importable() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(stem, _)| *stem).filter(|stem| *stem != PRELUDE && !is_internal(stem))
}

/// The public top-level names of each importable module.
static NAMES: LazyLock<Vec<(&str, Vec<SmolStr>)>> = LazyLock::new(|| {
    let names = |text| {
        let (module, _) = fpat_syntax::parse(FileId::default(), text);
        module.items.into_iter().filter_map(public_name).collect()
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

/// Adds which modules there are, to the error of an `import std.NAME` that names none.
pub fn explain_missing(mut diagnostic: Diagnostic, import: &ast::Import) -> Diagnostic {
    if let [_, written] = &import.path[..]
        && let Some(stem) = nearest(&written.text, importable().map(|stem| stem as &str))
    {
        diagnostic.fixes.extend(replace_path(import, format!("std.{stem}")));
    }
    let stems = Vec::from_iter(importable());
    diagnostic.with_help(format!("its modules are std.{}", stems.join(", std.")))
}

/// Where a module lacks a name for want of an import, says which. The checker cannot: it sees only
/// what is imported.
pub fn advise_imports(diagnostics: &mut [Diagnostic], module: &Module, sources: &Sources) {
    let imported: BTreeSet<_> = module.syntax.imports.iter().filter_map(standard_stem).collect();
    let mut slot = None;
    for diagnostic in diagnostics {
        if diagnostic.code != DiagnosticCode::UnknownName {
            continue;
        }
        let Span { file, start, end } = diagnostic.span;
        let text = &sources.get(file).text;
        let name = sources.text(diagnostic.span);
        // A name after a dot is a member, which no import supplies.
        let is_member = text[..start as usize].ends_with('.');
        // Nor does one supply the name of an argument.
        let rest = text[end as usize..].trim_start_matches(' ');
        let is_argument = text[..start as usize].trim_end().ends_with(['(', ','])
            && rest.strip_prefix('=').is_some_and(|after| !after.starts_with(['=', '>', ':']));
        let is_value = !is_member && !is_argument;
        let Some(stem) = home_of(name).filter(|stem| is_value && !imported.contains(stem)) else {
            continue;
        };
        let advice = format!("add `import std.{stem}`");
        diagnostic.help.insert(0, format!("the standard library has a `{name}`: {advice}"));

        let slot = slot.get_or_insert_with(|| ImportSlot::of(module, sources));
        let edits = [slot.insert(&format!("import std.{stem}"))];
        // A bare name may be a slip, or one that the author is yet to declare.
        let qualifies = name == stem && selects_from(stem, &text[end as usize..]);
        let is_certain = qualifies && diagnostic.help.len() == 1;
        let fix =
            if is_certain { Fix::certain(advice, edits) } else { Fix::suggested(advice, edits) };
        diagnostic.fixes.insert(0, fix);
    }
}

/// Whether `text` starts with a dot and a name that this module declares.
fn selects_from(stem: &str, text: &str) -> bool {
    let Some(rest) = text.strip_prefix('.') else { return false };
    let member = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    NAMES.iter().any(|(other, names)| *other == stem && names.iter().any(|name| name == member))
}

/// The `NAME` of an `import std.NAME`.
fn standard_stem(import: &ast::Import) -> Option<&str> {
    match &import.path[..] {
        [root, stem] if root.text == "std" => Some(&stem.text),
        _ => None,
    }
}

/// The stem of the first module that has this name, or declares it.
fn home_of(name: &str) -> Option<&'static str> {
    let declares = |names: &[SmolStr]| names.iter().any(|other| other == name);
    NAMES.iter().find(|(stem, names)| *stem == name || declares(names)).map(|(stem, _)| *stem)
}

/// Where a new import goes in a file.
enum ImportSlot {
    LineBefore(Span),
    LineAfter(Span),
}

impl ImportSlot {
    fn of(module: &Module, sources: &Sources) -> Self {
        let ast::Module { imports, calculus, comments, .. } = &module.syntax;
        if let Some(first) = imports.first() {
            return Self::LineBefore(first.span);
        }
        if let Some(language) = *calculus {
            return Self::LineAfter(language);
        }
        let text = &sources.get(module.file).text;
        let shebang = text.split_inclusive('\n').next().filter(|line| line.starts_with("#!"));
        let mut start = shebang.map_or(0, str::len) as u32;
        // A comment that a blank line follows is about the file, and stays above its imports.
        let mut passed = start as usize;
        for comment in comments {
            if !text[passed..comment.start as usize].trim().is_empty() {
                break;
            }
            passed = comment.end as usize;
            if text[passed..].starts_with("\n\n") {
                start = comment.end + 2;
            }
        }
        Self::LineBefore(Span { file: module.file, start, end: start })
    }

    fn insert(&self, line: &str) -> Edit {
        match *self {
            Self::LineBefore(span) => Edit::insert_before(span, format!("{line}\n")),
            Self::LineAfter(span) => Edit::insert_after(span, format!("\n{line}")),
        }
    }
}
