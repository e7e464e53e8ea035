//! Edges and visits are stored in their vectors by value.

mod support;

use support::{draw, mix};

#[derive(Clone, Copy)]
struct Edge {
    to: usize,
    length: i64,
}

#[derive(Clone, Copy)]
struct Visit {
    distance: i64,
    node: usize,
}

const SIDE: usize = 150;

struct Heap(Vec<Visit>);

impl Heap {
    fn push(&mut self, visit: Visit) {
        let items = &mut self.0;
        let mut hole = items.len();
        items.push(visit);
        while hole > 0 && items[(hole - 1) / 2].distance > visit.distance {
            items[hole] = items[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        items[hole] = visit;
    }

    fn pop(&mut self) -> Option<Visit> {
        let nearest = *self.0.first()?;
        let last = self.0.pop()?;
        if !self.0.is_empty() {
            self.sink(0, last);
        }
        Some(nearest)
    }

    fn sink(&mut self, hole: usize, visit: Visit) {
        let items = &mut self.0;
        let mut child = 2 * hole + 1;
        if child + 1 < items.len() && items[child + 1].distance < items[child].distance {
            child += 1;
        }
        if child < items.len() && items[child].distance < visit.distance {
            items[hole] = items[child];
            self.sink(child, visit);
        } else {
            items[hole] = visit;
        }
    }
}

fn roads(seed: &mut i64) -> Vec<Vec<Edge>> {
    let mut graph = vec![Vec::new(); SIDE * SIDE];
    let mut connect = |a: usize, b: usize, length| {
        graph[a].push(Edge { to: b, length });
        graph[b].push(Edge { to: a, length });
    };
    for node in 0..SIDE * SIDE {
        if node % SIDE > 0 {
            connect(node, node - 1, 1 + draw(seed, 100));
        }
        if node >= SIDE {
            connect(node, node - SIDE, 1 + draw(seed, 100));
        }
        if draw(seed, 50) == 0 {
            connect(node, draw(seed, (SIDE * SIDE) as i64) as usize, 500);
        }
    }
    graph
}

fn distances(graph: &[Vec<Edge>], source: usize) -> Vec<i64> {
    let mut best = vec![i64::MAX; graph.len()];
    let mut pending = Heap(Vec::new());
    best[source] = 0;
    pending.push(Visit { distance: 0, node: source });
    while let Some(Visit { distance, node }) = pending.pop() {
        if distance == best[node] {
            for &Edge { to, length } in &graph[node] {
                if distance + length < best[to] {
                    best[to] = distance + length;
                    pending.push(Visit { distance: distance + length, node: to });
                }
            }
        }
    }
    best
}

fn main() {
    let seed = &mut 1;
    let graph = roads(seed);
    support::rounds(|sum, _| {
        distances(&graph, draw(seed, graph.len() as i64) as usize).into_iter().fold(sum, mix)
    });
}
