//! A term is its index in the pool, so a node is its own key.

mod support;

use std::collections::HashMap;
use support::{draw, mix};

type Term = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Num(i64),
    Var(i64),
    Add(Term, Term),
    Mul(Term, Term),
}
use Node::*;

#[derive(Default)]
struct Pool {
    nodes: Vec<Node>,
    terms: HashMap<Node, Term>,
    derivatives: HashMap<(Term, i64), Term>,
}

impl Pool {
    fn intern(&mut self, node: Node) -> Term {
        *self.terms.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    fn add(&mut self, a: Term, b: Term) -> Term {
        match (self.nodes[a], self.nodes[b]) {
            (Num(m), Num(n)) => self.intern(Num((m + n) % 1009)),
            (Num(0), _) => b,
            (_, Num(0)) => a,
            _ => self.intern(Add(a, b)),
        }
    }

    fn multiply(&mut self, a: Term, b: Term) -> Term {
        match (self.nodes[a], self.nodes[b]) {
            (Num(m), Num(n)) => self.intern(Num(m * n % 1009)),
            (Num(0), _) | (_, Num(1)) => a,
            (_, Num(0)) | (Num(1), _) => b,
            _ => self.intern(Mul(a, b)),
        }
    }

    fn derive(&mut self, term: Term, x: i64) -> Term {
        if let Some(&known) = self.derivatives.get(&(term, x)) {
            return known;
        }
        let result = match self.nodes[term] {
            Num(_) => self.intern(Num(0)),
            Var(index) => self.intern(Num((index == x).into())),
            Add(a, b) => {
                let left = self.derive(a, x);
                let right = self.derive(b, x);
                self.add(left, right)
            }
            Mul(a, b) => {
                let da = self.derive(a, x);
                let left = self.multiply(da, b);
                let db = self.derive(b, x);
                let right = self.multiply(a, db);
                self.add(left, right)
            }
        };
        self.derivatives.insert((term, x), result);
        result
    }

    fn generate(&mut self, seed: &mut i64, depth: i64) -> Term {
        if depth == 0 {
            let leaf = if draw(seed, 4) == 0 { Num(draw(seed, 9)) } else { Var(draw(seed, 4)) };
            return self.intern(leaf);
        }
        let a = self.generate(seed, depth - 1);
        let b = self.generate(seed, depth - 1);
        if draw(seed, 2) == 0 { self.add(a, b) } else { self.multiply(a, b) }
    }

    fn evaluate(&self, term: Term, values: &mut HashMap<Term, i64>) -> i64 {
        if let Some(&known) = values.get(&term) {
            return known;
        }
        let value = match self.nodes[term] {
            Num(n) => n,
            Var(index) => index + 2,
            Add(a, b) => (self.evaluate(a, values) + self.evaluate(b, values)) % 1000003,
            Mul(a, b) => self.evaluate(a, values) * self.evaluate(b, values) % 1000003,
        };
        values.insert(term, value);
        value
    }
}

fn main() {
    let mut seed = 1;
    support::rounds(|sum, _| {
        let mut pool = Pool::default();
        let start = pool.generate(&mut seed, 11);
        let term = (0..5).fold(start, |term, step| pool.derive(term, step % 4));
        mix(mix(sum, pool.terms.len() as i64), pool.evaluate(term, &mut HashMap::new()))
    });
}
