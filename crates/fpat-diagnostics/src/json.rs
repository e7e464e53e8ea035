//! Diagnostics for tools.

use crate::render::{MAX_PARTS, clip};
use crate::{Diagnostic, Sources, Span};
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
    let head = json!({ "severity": severity, "code": diagnostic.code.0, "message": clip(&diagnostic.message) });
    let mut object = with_place(head, sources, diagnostic.span);
    let labels = diagnostic.labels.iter().take(MAX_PARTS);
    object["labels"] = labels
        .map(|(span, text)| with_place(json!({ "message": clip(text) }), sources, *span))
        .collect();
    object["notes"] = texts(&diagnostic.notes);
    object["help"] = texts(&diagnostic.help);
    object
}

fn with_place(mut object: Value, sources: &Sources, span: Span) -> Value {
    let (start, end) = (sources.place(span), sources.position(Span { start: span.end, ..span }));
    object["file"] = start.file.into();
    object["line"] = start.line.into();
    object["column"] = start.column.into();
    object["end_line"] = end.line.into();
    object["end_column"] = end.column.into();
    object
}
