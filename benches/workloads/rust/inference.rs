//! A type is an index into a vector, which is emptied for each term. A failure is an `Err`.

mod support;

use support::{draw, mix};

enum Expr {
    Lit,
    Name(String),
    Lambda(String, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    Let(String, Box<Expr>, Box<Expr>),
    Both(Box<Expr>, Box<Expr>),
}
use Expr::*;

type Type = usize;
type Outcome<T> = Result<T, &'static str>;

#[derive(Clone, Copy)]
enum Node {
    Number,
    Arrow(Type, Type),
    Pair(Type, Type),
    Free { level: i64 },
    Bound(Type),
    Generic(usize),
}
use Node::*;

const NUMBER: Type = 0;

#[derive(Default)]
struct Checker<'e> {
    nodes: Vec<Node>,
    env: Vec<(&'e str, Type)>,
    copies: Vec<(usize, Type)>,
}

impl<'e> Checker<'e> {
    fn make(&mut self, node: Node) -> Type {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn resolve(&mut self, t: Type) -> Type {
        let Bound(to) = self.nodes[t] else { return t };
        let root = self.resolve(to);
        self.nodes[t] = Bound(root);
        root
    }

    fn adjust(&mut self, variable: Type, level: i64, t: Type) -> Outcome<()> {
        match self.nodes[t] {
            Bound(to) => self.adjust(variable, level, to)?,
            Free { .. } if t == variable => return Err("infinite type"),
            Free { level: depth } => self.nodes[t] = Free { level: level.min(depth) },
            Arrow(a, b) | Pair(a, b) => {
                self.adjust(variable, level, a)?;
                self.adjust(variable, level, b)?;
            }
            Number | Generic(_) => {}
        }
        Ok(())
    }

    fn bind(&mut self, variable: Type, level: i64, t: Type) -> Outcome<()> {
        self.adjust(variable, level, t)?;
        self.nodes[variable] = Bound(t);
        Ok(())
    }

    fn unify(&mut self, s: Type, t: Type) -> Outcome<()> {
        let s = self.resolve(s);
        let t = self.resolve(t);
        match (self.nodes[s], self.nodes[t]) {
            (Number, Number) => Ok(()),
            (Free { .. }, _) if s == t => Ok(()),
            (Free { level }, _) => self.bind(s, level, t),
            (_, Free { level }) => self.bind(t, level, s),
            (Arrow(a, b), Arrow(c, d)) | (Pair(a, b), Pair(c, d)) => {
                self.unify(a, c)?;
                self.unify(b, d)
            }
            _ => Err("different types"),
        }
    }

    fn generalise(&mut self, level: i64, t: Type) -> Type {
        let node = match self.nodes[t] {
            Bound(to) => return self.generalise(level, to),
            Free { level: depth } if depth > level => Generic(t),
            Arrow(a, b) => Arrow(self.generalise(level, a), self.generalise(level, b)),
            Pair(a, b) => Pair(self.generalise(level, a), self.generalise(level, b)),
            _ => return t,
        };
        self.make(node)
    }

    fn copy(&mut self, level: i64, t: Type) -> Type {
        let node = match self.nodes[t] {
            Generic(id) => {
                if let Some(&(_, known)) = self.copies.iter().rfind(|entry| entry.0 == id) {
                    return known;
                }
                self.copies.push((id, self.nodes.len()));
                Free { level }
            }
            Arrow(a, b) => Arrow(self.copy(level, a), self.copy(level, b)),
            Pair(a, b) => Pair(self.copy(level, a), self.copy(level, b)),
            _ => return t,
        };
        self.make(node)
    }

    fn infer_with(&mut self, name: &'e str, t: Type, level: i64, body: &'e Expr) -> Outcome<Type> {
        self.env.push((name, t));
        let result = self.infer(level, body);
        self.env.pop();
        result
    }

    fn infer(&mut self, level: i64, e: &'e Expr) -> Outcome<Type> {
        match e {
            Lit => Ok(NUMBER),
            Name(name) => {
                let entry = self.env.iter().rfind(|entry| entry.0 == name).ok_or("unbound name")?;
                self.copies.clear();
                Ok(self.copy(level, entry.1))
            }
            Both(a, b) => {
                let pair = Pair(self.infer(level, a)?, self.infer(level, b)?);
                Ok(self.make(pair))
            }
            Lambda(name, body) => {
                let parameter = self.make(Free { level });
                let result = self.infer_with(name, parameter, level, body)?;
                Ok(self.make(Arrow(parameter, result)))
            }
            Apply(f, x) => {
                let result = self.make(Free { level });
                let f = self.infer(level, f)?;
                let x = self.infer(level, x)?;
                let wanted = self.make(Arrow(x, result));
                self.unify(f, wanted)?;
                Ok(result)
            }
            Let(name, value, body) => {
                let t = self.infer(level + 1, value)?;
                let scheme = self.generalise(level, t);
                self.infer_with(name, scheme, level, body)
            }
        }
    }

    fn digest(&mut self, sum: i64, t: Type) -> i64 {
        let root = self.resolve(t);
        let (tag, a, b) = match self.nodes[root] {
            Number => return mix(sum, 1),
            Arrow(a, b) => (2, a, b),
            Pair(a, b) => (3, a, b),
            _ => return mix(sum, 4),
        };
        let sum = self.digest(mix(sum, tag), a);
        self.digest(sum, b)
    }
}

fn generate(seed: &mut i64, depth: i64, scope: i64) -> Box<Expr> {
    let part = |seed: &mut i64, bound| generate(seed, depth - 1, scope + bound);
    let name = |seed: &mut i64, choices| Name(format!("x{}", draw(seed, choices)));
    let lambda = |body| Lambda(format!("x{scope}"), body);
    Box::new(match (depth, draw(seed, 8)) {
        (0, 0) => Lit,
        (0, _) => name(seed, scope),
        (_, 0 | 1) => Let(format!("x{scope}"), lambda(part(seed, 1)).into(), part(seed, 1)),
        (_, 2 | 3) => Apply(lambda(Both(Lit.into(), part(seed, 1)).into()).into(), part(seed, 0)),
        (_, 4) => {
            let choices = if draw(seed, 12) == 0 { scope } else { 2 };
            Apply(name(seed, choices).into(), part(seed, 0))
        }
        (_, 5) => lambda(part(seed, 1)),
        _ => Both(part(seed, 0), part(seed, 0)),
    })
}

fn main() {
    let seed = &mut 1;
    let terms: Vec<_> = (0..300).map(|_| generate(seed, 7, 2)).collect();
    let mut checker = Checker { nodes: vec![Number], ..Checker::default() };
    let a = checker.make(Generic(0));
    let b = checker.make(Generic(1));
    let identity = checker.make(Arrow(a, a));
    let pair = checker.make(Pair(b, a));
    let partial = checker.make(Arrow(b, pair));
    let flipped = checker.make(Arrow(a, partial));
    checker.env = vec![("x1", flipped), ("x0", identity)];
    let built_in = checker.nodes.len();
    support::rounds(|sum, _| {
        terms.iter().fold(sum, |sum, term| {
            checker.nodes.truncate(built_in);
            checker.infer(0, term).map_or(mix(sum, 5), |t| checker.digest(sum, t))
        })
    });
}
