//! Decision graphs in Graphviz's language.

use super::{Graph, caption, colours, shorten, wrap};
use std::fmt::{self, Write};

/// Graphviz refuses a very long string, and cannot place a very wide box.
const LONGEST_LABEL: usize = 200;
/// A node's text is broken into lines of this width, and cut after so many.
const NODE_WIDTH: usize = 40;
const NODE_LINES: usize = 8;

pub fn write(out: &mut String, graphs: &[Graph]) -> fmt::Result {
    writeln!(out, "digraph matches {{\n  graph [fontname=monospace, labeljust=l]")?;
    writeln!(out, "  node [fontname=monospace, shape=box]\n  edge [fontname=monospace]")?;
    for (number, graph) in graphs.iter().enumerate() {
        let heading = [graph.title()].into_iter().chain(graph.remarks()).chain(graph.legend());
        let heading: Vec<_> = heading.map(|line| format!("\"{}\\l\"", escape(&line))).collect();
        writeln!(out, "  subgraph cluster_{number} {{\n    label={}", heading.join(" + "))?;
        for (index, node) in graph.nodes.iter().enumerate() {
            let (fill, stroke) = colours(node);
            let style = if node.edges.is_empty() { "filled,rounded" } else { "filled" };
            let look = format!(r#"style="{style}", fillcolor="{fill}", color="{stroke}""#);
            writeln!(
                out,
                r#"    m{number}_{index} [label="{}", {look}]"#,
                node_label(&caption(node), index)
            )?;
            for (label, target) in &node.edges {
                // The spaces keep the label off its own line and its neighbours.
                writeln!(
                    out,
                    r#"    m{number}_{index} -> m{number}_{target} [label=" {} "]"#,
                    escape(label)
                )?;
            }
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

/// A text that has to be cut ends in the node's number, so that no two look alike.
fn node_label(text: &str, index: usize) -> String {
    let lines = wrap(text, NODE_WIDTH);
    let cut = (lines.len() > NODE_LINES).then(|| format!("… (node {index})"));
    let shown: Vec<_> = lines.into_iter().take(NODE_LINES).map(escape).chain(cut).collect();
    shown.join("\\n")
}

/// Graphviz reads entities such as `&lt;` even in plain labels.
fn escape(text: &str) -> String {
    let text = shorten(text, LONGEST_LABEL);
    text.replace('\\', r"\\")
        .replace('"', r#"\""#)
        .replace('&', "&amp;")
        .replace(char::is_control, "\u{FFFD}")
}
