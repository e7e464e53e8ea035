//! `fpat explain`: each match's decision graph, and what was fused into it.

mod dot;
mod json;
mod layout;
mod svg;
mod text;

use crate::cli::{Explain, GraphFormat};
use crate::session::{check, in_session};
use crate::terminal;
use fpat_diagnostics::{Place, Sources};
use fpat_driver::{Error, MatchGraph, Node, NodeKind, Strategy};

pub fn explain(Explain { input, strategy, function, format }: &Explain) -> Result<(), Error> {
    in_session(input, |session| {
        let program = check(session, input)?;
        let found = session.explain(&program, *strategy, function.as_deref())?;
        let graphs: Vec<_> = found
            .into_iter()
            .map(|(function, graph)| Graph::new(&session.sources, function, *strategy, graph))
            .collect();
        terminal::print_with(|out| match format {
            GraphFormat::Text => text::write(out, &graphs),
            GraphFormat::Dot => dot::write(out, &graphs),
            GraphFormat::Svg => svg::write(out, &graphs),
            GraphFormat::Json => json::write(out, *strategy, &graphs),
        })
    })
}

/// A decision graph with all its text looked up.
struct Graph<'s> {
    function: String,
    place: Place<'s>,
    strategy: Strategy,
    /// The patterns of each case, and where they stand.
    cases: Vec<(String, Place<'s>)>,
    fused: Vec<String>,
    called: Vec<String>,
    /// The first is the root.
    nodes: Vec<Node>,
}

impl<'s> Graph<'s> {
    fn new(sources: &'s Sources, function: String, strategy: Strategy, graph: MatchGraph) -> Self {
        let MatchGraph { span, cases, fused, called, nodes, .. } = graph;
        let cases = cases
            .into_iter()
            .map(|case| (one_line(sources.text(case)), sources.place(case)))
            .collect();
        Self { function, place: sources.place(span), strategy, cases, fused, called, nodes }
    }

    fn title(&self) -> String {
        let nodes = if self.nodes.len() == 1 {
            "1 node".into()
        } else {
            format!("{} nodes", self.nodes.len())
        };
        format!("{} at {} ({}, {nodes})", self.function, self.place, self.strategy)
    }

    /// What became of the extractors.
    fn remarks(&self) -> impl Iterator<Item = String> {
        let lists = [("fused", &self.fused), ("called", &self.called)];
        lists
            .into_iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(fate, names)| format!("{fate}: {}", names.join(", ")))
    }

    /// A line for each case. That of an open function says which module added it, if another did.
    fn legend(&self) -> impl Iterator<Item = String> {
        self.cases.iter().zip(1..).map(|((patterns, place), number)| match place {
            Place { file, line, .. } if *file != self.place.file => {
                format!("case {number}: {patterns}  ({file}:{line})")
            }
            _ => format!("case {number}: {patterns}"),
        })
    }
}

/// What a node says in a drawing or a tree.
fn caption(node: &Node) -> String {
    match node.kind {
        NodeKind::Test | NodeKind::Fail => one_line(&node.label),
        NodeKind::Call => format!("call {}", one_line(&node.label)),
        NodeKind::Guard(_) => format!("if {}", one_line(&node.label)),
        NodeKind::Case(case) => format!("case {}", case + 1),
    }
}

/// Those of the inside and the border of a node.
fn colours(node: &Node) -> (&'static str, &'static str) {
    match node.kind {
        NodeKind::Test => ("#e8f0fd", "#4a78c9"),
        NodeKind::Call => ("#fdf0dc", "#c98a2b"),
        NodeKind::Guard(_) => ("#f1e9fb", "#8a62c4"),
        NodeKind::Case(_) => ("#e3f5e6", "#3f9a55"),
        NodeKind::Fail => ("#fde7e7", "#cc4b4b"),
    }
}

/// Cuts the text after `most` characters.
fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// Breaks the text into lines of at most `width` characters, best before a `.` or after a space.
fn wrap(mut text: &str, width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some((end, _)) = text.char_indices().nth(width) {
        let breaks = [text[..end].rfind('.'), text[..end].rfind(' ').map(|space| space + 1)];
        let end = breaks.into_iter().flatten().max().filter(|&at| at > 0).unwrap_or(end);
        lines.push(&text[..end]);
        text = &text[end..];
    }
    lines.push(text);
    lines
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
