//! Decision graphs as trees. A node that is shared, or too deep to indent, has a number and a tree
//! of its own.

use super::{Graph, caption};
use std::fmt::{self, Write};

const MAX_DEPTH: usize = 12;

pub fn write(out: &mut String, graphs: &[Graph]) -> fmt::Result {
    if graphs.is_empty() {
        writeln!(out, "There are no matches.")?;
    }
    for (index, graph) in graphs.iter().enumerate() {
        writeln!(out, "{}{}", if index > 0 { "\n" } else { "" }, graph.title())?;
        graph.remarks().chain(graph.legend()).try_for_each(|line| writeln!(out, "  {line}"))?;
        let mut uses = vec![0; graph.nodes.len()];
        graph.nodes.iter().flat_map(|node| &node.edges).for_each(|&(_, target)| uses[target] += 1);
        let mut trees =
            Trees { out, graph, uses, numbers: vec![None; graph.nodes.len()], roots: vec![0] };
        let mut number = 0;
        while let Some(&root) = trees.roots.get(number) {
            let name = if number == 0 { String::new() } else { format!("#{number}: ") };
            writeln!(trees.out, "\n  {name}{}", caption(&graph.nodes[root]))?;
            trees.branches(root, "  ", 1)?;
            number += 1;
        }
    }
    Ok(())
}

struct Trees<'a> {
    out: &'a mut String,
    graph: &'a Graph<'a>,
    uses: Vec<usize>,
    numbers: Vec<Option<usize>>,
    roots: Vec<usize>,
}

impl Trees<'_> {
    fn branches(&mut self, node: usize, indent: &str, depth: usize) -> fmt::Result {
        let edges = &self.graph.nodes[node].edges;
        for (index, (label, target)) in edges.iter().enumerate() {
            let (branch, trunk) =
                if index + 1 == edges.len() { ("└─", "   ") } else { ("├─", "│  ") };
            write!(self.out, "{indent}{branch} {label} → ")?;
            let next = &self.graph.nodes[*target];
            if next.edges.is_empty() || (self.uses[*target] == 1 && depth < MAX_DEPTH) {
                writeln!(self.out, "{}", caption(next))?;
                self.branches(*target, &format!("{indent}{trunk}"), depth + 1)?;
            } else {
                let number = self.numbers[*target].get_or_insert_with(|| {
                    self.roots.push(*target);
                    self.roots.len() - 1
                });
                writeln!(self.out, "#{number}")?;
            }
        }
        Ok(())
    }
}
