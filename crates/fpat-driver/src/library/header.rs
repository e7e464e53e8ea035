//! A library's header, for C99 and C++.

use super::Api;
use fpat_tree::c_names;
use fpat_tree::{Crossing, Foreign};
use std::collections::BTreeSet;

const NEW_WITH_COMMENT: &str = "/* The same, within `limits`, which may be NULL. Even after a \
    failure, fpat_error(*vm) has the reason, and *vm must be\n * freed. */";

pub fn header(api: &Api) -> String {
    let prefix = &api.prefix;
    let exports = String::from_iter(api.exports.iter().map(|export| {
        let result =
            (export.result != Crossing::Unit).then(|| format!("{}*result", c_type(export.result)));
        let params: Vec<_> =
            ["fpat_vm *vm".into()].into_iter().chain(params(export)).chain(result).collect();
        format!("\n{}fpat_status {}({});\n", comment(export), api.symbol(export), params.join(", "))
    }));
    let imports = String::from_iter(api.imports.iter().map(|import| {
        let params = params(import)
            .reduce(|all, param| format!("{all}, {param}"))
            .unwrap_or_else(|| "void".into());
        format!("\n{}{}{}({params});\n", comment(import), c_type(import.result), import.name)
    }));
    let heading =
        if imports.is_empty() { "" } else { "\n/* The host defines the functions below. */\n" };
    let common = include_str!("common.h");
    format!(
        r#"/* The API of the FPat library `{prefix}`, written by `fpat build`. */
#ifndef FPAT_LIBRARY_{prefix}
#define FPAT_LIBRARY_{prefix}

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

{common}
/* Makes a vm and sets its globals. Gives NULL on failure. */
fpat_vm *{prefix}_new(void);

{NEW_WITH_COMMENT}
fpat_status {prefix}_new_with(const fpat_limits *limits, fpat_vm **vm);
{exports}{heading}{imports}
#ifdef __cplusplus
}}
#endif

#endif
"#
    )
}

/// With the space that parts it from a name.
fn c_type(crossing: Crossing) -> &'static str {
    match crossing {
        Crossing::Unit => "void ",
        Crossing::Int => "int64_t ",
        Crossing::Float => "double ",
        Crossing::Bool => "bool ",
        Crossing::Char => "uint32_t ",
        Crossing::String => "fpat_str ",
        Crossing::Handle { .. } => "fpat_ref ",
    }
}

fn params(foreign: &Foreign) -> impl Iterator<Item = String> {
    let mut taken = BTreeSet::from(["vm", "result"].map(String::from));
    foreign.params.iter().filter(|(_, crossing)| *crossing != Crossing::Unit).map(
        move |(name, crossing)| {
            let mut name = c_names::spell(name);
            // Any other start may be that of a macro.
            if !name.starts_with(|c: char| c.is_ascii_lowercase()) {
                name.insert_str(0, "arg_");
            } else if c_names::is_reserved(&name) {
                name.push('_');
            }
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            format!("{}{name}", c_type(*crossing))
        },
    )
}

/// The doc comment, and the declaration in FPat, which has the types of the handles.
fn comment(foreign: &Foreign) -> String {
    let doc = foreign.doc.iter().flat_map(|doc| doc.lines().chain([""]));
    let lines =
        doc.chain([foreign.declaration.as_str()]).map(|line| format!(" * {}", harmless(line)));
    format!("/**\n{} */\n", String::from_iter(lines.map(|line| line.trim_end().to_owned() + "\n")))
}

/// The line without what would end a comment or draw a warning inside one.
fn harmless(line: &str) -> String {
    let mut text = String::new();
    for c in line.chars() {
        let turns_direction = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if matches!(
            (text.chars().next_back(), c),
            (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')
        ) {
            text.push(' ');
        }
        text.push(if c.is_control() || turns_direction { ' ' } else { c });
    }
    text
}
