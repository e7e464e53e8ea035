//! Decision graphs in Graphviz's language.

use super::{Graph, caption, colours, shorten};
use std::fmt::{self, Write};

/// Graphviz refuses a very long string, and cannot place a very wide box.
const LONGEST_LABEL: usize = 200;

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
            writeln!(out, r#"    m{number}_{index} [label="{}", {look}]"#, escape(&caption(node)))?;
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

/// Graphviz reads entities such as `&lt;` even in plain labels.
fn escape(text: &str) -> String {
    let text = shorten(text, LONGEST_LABEL);
    text.replace('\\', r"\\")
        .replace('"', r#"\""#)
        .replace('&', "&amp;")
        .replace(char::is_control, "\u{FFFD}")
}
