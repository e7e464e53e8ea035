//! Diagnostics for people, with source snippets.

use crate::render::{MAX_PARTS, clip};
use crate::{Diagnostic, Source, Sources, Span};
use annotate_snippets::{
    Annotation, AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet,
};
use std::ops::Range;

/// Of a longer line, only the text around each mark is shown.
const LONG_LINE: usize = 400;
const MARGIN: usize = 40;

pub(crate) fn report(
    sources: &Sources,
    shown: &[&Diagnostic],
    omitted: usize,
    coloured: bool,
) -> String {
    let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
    let mut groups: Vec<_> = shown.iter().map(|diagnostic| group(sources, diagnostic)).collect();
    if omitted > 0 {
        groups.push(Group::with_title(
            Level::NOTE.primary_title(format!("{omitted} more diagnostics are not shown")),
        ));
    }
    groups.into_iter().map(|group| renderer.render(&[group]) + "\n\n").collect()
}

/// An underlined piece of one line.
struct Mark<'a> {
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
    line: u32,
    line_range: Range<usize>,
}

impl<'a> Mark<'a> {
    fn new(sources: &Sources, span: Span, kind: AnnotationKind, label: Option<&'a str>) -> Self {
        let line = sources.position(span).line;
        let line_range = sources.get(span.file).line_range(line);
        let span = Span { end: span.end.clamp(span.start, line_range.end as u32), ..span };
        Self { span, kind, label, line, line_range }
    }

    fn annotation(&self, shown: &Range<usize>) -> Annotation<'a> {
        let end = shown.end.min(self.span.end as usize);
        self.kind
            .span(self.span.start as usize - shown.start..end - shown.start)
            .label(self.label.map(clip))
    }
}

fn group<'a>(sources: &'a Sources, diagnostic: &'a Diagnostic) -> Group<'a> {
    let own_label = diagnostic.labels.iter().position(|(span, _)| *span == diagnostic.span);
    let label = own_label.map(|index| diagnostic.labels[index].1.as_str());
    let mut marks = vec![Mark::new(sources, diagnostic.span, AnnotationKind::Primary, label)];
    let others = diagnostic
        .labels
        .iter()
        .enumerate()
        .filter(|&(index, _)| Some(index) != own_label)
        .take(MAX_PARTS);
    marks.extend(
        others.map(|(_, (span, text))| {
            Mark::new(sources, *span, AnnotationKind::Context, Some(text))
        }),
    );
    marks.sort_by_key(|mark| (mark.span.file != diagnostic.span.file, mark.span.file));

    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let remarks = |level: Level<'a>, texts: &'a [String]| {
        texts.iter().take(MAX_PARTS).map(move |text| level.clone().message(clip(text)))
    };
    Group::with_title(level.primary_title(clip(&diagnostic.message)).id(diagnostic.code.0))
        .elements(
            marks
                .chunk_by(|a, b| a.span.file == b.span.file)
                .flat_map(|marks| snippets(sources, marks)),
        )
        .elements(remarks(Level::NOTE, &diagnostic.notes))
        .elements(remarks(Level::HELP, &diagnostic.help))
}

/// Shows marks that are all in one file.
fn snippets<'a>(sources: &'a Sources, marks: &[Mark<'a>]) -> Vec<Element<'a>> {
    let first = &marks[0];
    let source = sources.get(first.span.file);
    if marks.iter().any(|mark| mark.line_range.len() > LONG_LINE) {
        let column = sources.position(first.span).column;
        let origin =
            Origin::path(&source.name).line(first.line as usize).char_column(column as usize);
        return std::iter::once(origin.into())
            .chain(marks.iter().map(|mark| window(source, mark)))
            .collect();
    }
    let top = marks.iter().min_by_key(|mark| mark.line).unwrap_or(first);
    let shown = top.line_range.start
        ..marks.iter().map(|mark| mark.line_range.end).max().unwrap_or_default();
    let snippet = Snippet::source(&source.text[shown.clone()])
        .path(&source.name)
        .line_start(top.line as usize);
    vec![snippet.annotations(marks.iter().map(|mark| mark.annotation(&shown))).into()]
}

fn window<'a>(source: &'a Source, mark: &Mark<'a>) -> Element<'a> {
    let at = mark.span.start as usize;
    let start =
        source.text.ceil_char_boundary(at.saturating_sub(MARGIN).max(mark.line_range.start));
    let end = source.text.floor_char_boundary((at + 2 * MARGIN).min(mark.line_range.end));
    let snippet = Snippet::source(&source.text[start..end]).line_start(mark.line as usize);
    snippet.annotation(mark.annotation(&(start..end))).into()
}
