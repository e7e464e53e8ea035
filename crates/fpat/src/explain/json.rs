//! Decision graphs for tools.

use super::Graph;
use fpat_diagnostics::Place;
use fpat_driver::{Node, NodeKind, Strategy};
use serde_json::{Value, json};
use std::fmt::{self, Write};

pub fn write(out: &mut String, strategy: Strategy, graphs: &[Graph]) -> fmt::Result {
    let matches: Value = graphs.iter().map(graph).collect();
    writeln!(out, "{:#}", json!({ "strategy": strategy.name(), "matches": matches }))
}

fn graph(graph: &Graph) -> Value {
    json!({
        "function": graph.function,
        "file": graph.place.file,
        "line": graph.place.line,
        "column": graph.place.column,
        "fused": graph.fused,
        "called": graph.called,
        "cases": graph.cases.iter().map(case).collect::<Value>(),
        "nodes": graph.nodes.iter().map(node).collect::<Value>(),
    })
}

fn case((pattern, Place { file, line, column }): &(String, Place)) -> Value {
    json!({ "pattern": pattern, "file": file, "line": line, "column": column })
}

fn node(node: &Node) -> Value {
    let (kind, case) = match node.kind {
        NodeKind::Test => ("test", None),
        NodeKind::Call => ("call", None),
        NodeKind::Guard(case) => ("guard", Some(case)),
        NodeKind::Case(case) => ("case", Some(case)),
        NodeKind::Fail => ("fail", None),
    };
    let edges: Value =
        node.edges.iter().map(|(label, target)| json!({ "label": label, "to": target })).collect();
    json!({ "kind": kind, "label": node.label, "case": case, "edges": edges })
}
