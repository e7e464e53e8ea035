//! Diagnostics for tools.

use crate::render::{MAX_PARTS, clip};
use crate::{Applicability, Diagnostic, Edit, Fix, Sources, Span};
use serde_json::{Value, json};

pub(crate) fn lines(sources: &Sources, shown: &[&Diagnostic], omitted: usize) -> String {
    let mut objects: Vec<_> = shown.iter().map(|diagnostic| object(sources, diagnostic)).collect();
    if let Some(last) = objects.last_mut().filter(|_| omitted > 0) {
        last["omitted"] = omitted.into();
    }
    objects.iter().map(|object| format!("{object}\n")).collect()
}

fn object(sources: &Sources, diagnostic: &Diagnostic) -> Value {
    let texts =
        |texts: &[String]| texts.iter().take(MAX_PARTS).map(|text| clip(text)).collect::<Value>();
    let severity = if diagnostic.is_error() { "error" } else { "warning" };
    let message = clip(&diagnostic.message);
    let head = json!({ "severity": severity, "code": diagnostic.code.0, "message": message });
    let mut object = with_place(head, sources, diagnostic.span);
    let labels = diagnostic.labels.iter().take(MAX_PARTS);
    object["labels"] = labels
        .map(|(span, text)| with_place(json!({ "message": clip(text) }), sources, *span))
        .collect();
    object["notes"] = texts(&diagnostic.notes);
    object["help"] = texts(&diagnostic.help);
    object["fixes"] =
        diagnostic.fixes.iter().take(MAX_PARTS).map(|each| fix(sources, each)).collect();
    object
}

/// Its edits are never clipped, as a part of them would spoil the program.
fn fix(sources: &Sources, fix: &Fix) -> Value {
    let edit = |edit: &Edit| with_place(json!({ "text": edit.text }), sources, edit.span);
    json!({
        "message": clip(&fix.message),
        "certain": fix.applicability == Applicability::Certain,
        "edits": fix.edits.iter().map(edit).collect::<Value>(),
    })
}

fn with_place(mut object: Value, sources: &Sources, span: Span) -> Value {
    let start = sources.place(span);
    let end = sources.position(Span { start: span.end, ..span });
    object["file"] = start.file.into();
    object["line"] = start.line.into();
    object["column"] = start.column.into();
    object["end_line"] = end.line.into();
    object["end_column"] = end.column.into();
    object
}
