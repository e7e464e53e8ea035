//! Random hierarchies, extractors, matches and values.

use std::rc::Rc;

use fastrand::Rng;

use super::toy::{ADD, BOOL, Definition, EQUAL, INT, NULL, SCALARS, Toy, Value};
use crate::{
    Arm, Body, Case, Constant, Expr, Function, Guard, Label, Match, Pattern, Relation, Scalar, Set,
    Tag, Type, Var,
};

/// The bounds of the ranges in patterns.
const INTS: [i64; 5] = [i64::MIN, 0, 1, 3, i64::MAX];

/// Values of a kind: one in each set that patterns can tell apart. Patterns name only the first
/// few.
pub fn samples(scalar: Scalar) -> (Vec<Constant>, usize) {
    match scalar {
        Scalar::Int => {
            (INTS.into_iter().chain([-1, 2, 4]).map(Constant::Int).collect(), INTS.len())
        }
        Scalar::Bool => ([false, true].map(Constant::Bool).into(), 2),
        Scalar::Char => (['a', 'b', 'c'].map(Constant::Char).into(), 2),
        Scalar::String => (["", "a", "other"].map(|text| Constant::String(text.into())).into(), 2),
        Scalar::Float => (
            [0.0, -0.0, 1.5, f64::NAN].map(|value: f64| Constant::Float(value.to_bits())).into(),
            3,
        ),
    }
}

type Scope = Vec<(Var, Type)>;

pub struct Generator {
    pub rng: Rng,
    pub toy: Toy,
    /// Each class with its descendants.
    families: Vec<Set>,
    names: u32,
    /// Whether a class's fields may lead back to it.
    is_recursive: bool,
}

impl Generator {
    pub fn new(seed: u64, is_recursive: bool) -> Self {
        let mut generator = Self {
            rng: Rng::with_seed(seed),
            toy: Toy::new(),
            families: Vec::new(),
            names: 0,
            is_recursive,
        };
        for _ in 0..3 {
            generator.hierarchy();
        }
        generator
    }

    /// A root, children that inherit its fields, and some types over them.
    fn hierarchy(&mut self) {
        let root = self.toy.classes.len() as Tag;
        let count = self.rng.i64(1..5);
        let whole = Set::between(root, root + count - 1);
        let earlier = self.toy.types.len() as u32;
        let own = self.toy.add_type(whole.clone());
        let mut inherited = Vec::new();
        for index in 0..count {
            let field_type = |_| match self.rng.u32(0..4) {
                0 | 1 if self.is_recursive && index > 0 => own,
                0 => BOOL,
                _ => Type(self.rng.u32(0..earlier)),
            };
            let types: Vec<_> =
                (0..[index % 2, 1, 2, index % 3][index as usize]).map(field_type).collect();
            let types = if index == 0 && self.rng.u32(0..3) == 0 { vec![INT] } else { types };
            let tag = self.toy.add_class(inherited.clone(), &types);
            if index == 0 {
                inherited = self.toy.fields_of(tag).to_vec();
            }
            self.families.push(if index == 0 { whole.clone() } else { Set::one(tag) });
        }
        self.toy.add_type(whole.union(&Set::one(NULL)));
        let scattered = (0..root + count)
            .filter(|&tag| tag == root || self.rng.u32(0..3) == 0)
            .map(|tag| (tag, tag))
            .collect();
        self.toy.add_type(scattered);
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(0..choices.len())].clone()
    }

    pub fn any_type(&mut self) -> Type {
        Type(self.rng.u32(0..self.toy.types.len() as u32))
    }

    /// Past the depth, the first tag of each type leads to no more of its own hierarchy.
    fn tag(&mut self, ty: Type, depth: u32) -> Tag {
        let tags: Vec<_> = self.toy.tags_of(ty).values().collect();
        if depth == 0 { tags[0] } else { self.pick(&tags) }
    }

    fn name(&mut self) -> u32 {
        self.names += 1;
        self.names
    }

    fn constant(&mut self, scalar: Scalar) -> Constant {
        let (samples, named) = samples(scalar);
        self.pick(&samples[..named])
    }

    pub fn value(&mut self, ty: Type, depth: u32) -> Value {
        let tag = self.tag(ty, depth);
        if let Some(scalar) = scalar_of(tag) {
            return Value::Scalar(self.pick(&samples(scalar).0));
        }
        let fields = self.toy.fields_of(tag).to_vec().into_iter();
        Value::Object(
            tag,
            fields
                .map(|field| self.value(self.toy.type_of(field), depth.saturating_sub(1)))
                .collect(),
        )
    }

    /// Adds extractors, each of which may use those before it.
    pub fn extractors(&mut self, count: usize, may_be_opaque: bool) {
        for _ in 0..count {
            let input = self.any_type();
            let result = if self.rng.u32(0..3) == 0 { BOOL } else { self.any_type() };
            let params = vec![Var(self.name()), Var(self.name())];
            let scope = vec![(params[0], INT), (params[1], input)];
            let value = self.matching(Expr::Local(params[1]), input, result, &scope, 3);
            let is_opaque = may_be_opaque && self.rng.u32(0..3) == 0;
            self.toy.add_function(Definition {
                input,
                result,
                body: Rc::new(Body { params, value }),
                is_opaque,
            });
        }
    }

    fn matching(&mut self, scrutinee: Expr, of: Type, ty: Type, scope: &Scope, depth: u32) -> Expr {
        let arms = (0..self.rng.u32(2..5)).rev().map(|left| {
            let mut scope = scope.clone();
            let pattern =
                if left == 0 { Pattern::Any } else { self.pattern(of, 2, Some(&mut scope)) };
            let guard = (left > 0 && self.rng.u32(0..4) == 0).then(|| self.expr(BOOL, &scope, 1));
            Arm { pattern, guard, value: self.expr(ty, &scope, depth - 1) }
        });
        Expr::Match(Box::new(scrutinee), arms.collect())
    }

    fn is_subtype(&self, sub: Type, ty: Type) -> bool {
        self.toy.tags_of(sub).difference(self.toy.tags_of(ty)).is_empty()
    }

    fn expr(&mut self, ty: Type, scope: &Scope, depth: u32) -> Expr {
        let less = depth.saturating_sub(1);
        let locals: Vec<_> = scope
            .iter()
            .filter(|(_, own)| self.is_subtype(*own, ty))
            .map(|(var, _)| *var)
            .collect();
        let callees: Vec<_> = (0..self.toy.functions.len())
            .filter(|&at| self.is_subtype(self.toy.functions[at].result, ty))
            .collect();
        match self.rng.u32(0..if depth == 0 { 5 } else { 12 }) {
            0..=3 if !locals.is_empty() => Expr::Local(self.pick(&locals)),
            5 => Expr::If(Box::new([BOOL, ty, ty].map(|ty| self.expr(ty, scope, less)))),
            6 => {
                let of = self.any_type();
                let scrutinee = self.expr(of, scope, less);
                self.matching(scrutinee, of, ty, scope, depth)
            }
            7 if !callees.is_empty() => {
                let callee = self.pick(&callees);
                let arguments =
                    [INT, self.toy.functions[callee].input].map(|ty| self.expr(ty, scope, less));
                Expr::Call(Function(callee as u32), arguments.into())
            }
            8 => {
                let var = Var(self.name());
                let own = self.any_type();
                let definition = self.expr(own, scope, less);
                Expr::Let(
                    vec![(var, definition)],
                    Box::new(self.expr(ty, &[&scope[..], &[(var, own)]].concat(), less)),
                )
            }
            _ => self.built(ty, scope, depth),
        }
    }

    fn built(&mut self, ty: Type, scope: &Scope, depth: u32) -> Expr {
        let tag = self.tag(ty, depth);
        let less = depth.saturating_sub(1);
        match (scalar_of(tag), self.rng.u32(0..4)) {
            (Some(Scalar::Int), 0) if depth > 0 => {
                Expr::Call(ADD, [INT, INT].map(|ty| self.expr(ty, scope, less)).into())
            }
            (Some(Scalar::Bool), 0 | 1) if depth > 0 => {
                use Relation::*;
                let relation = self.pick(&[Less, LessOrEqual, Equal, GreaterOrEqual, Greater]);
                Expr::Compare(
                    relation,
                    Scalar::Int,
                    Box::new([INT, INT].map(|ty| self.expr(ty, scope, less))),
                )
            }
            (Some(Scalar::Bool), 2) if depth > 0 => {
                let of = self.any_type();
                Expr::Equal(EQUAL, Box::new([of, of].map(|ty| (self.expr(ty, scope, less), ty))))
            }
            (Some(scalar), _) => Expr::Constant(self.constant(scalar)),
            (None, _) => {
                let fields = self.toy.fields_of(tag).to_vec().into_iter();
                Expr::Construct(
                    tag,
                    fields.map(|field| self.expr(self.toy.type_of(field), scope, less)).collect(),
                )
            }
        }
    }

    /// With a scope, it may bind variables, and adds them there.
    pub fn pattern(&mut self, of: Type, depth: u32, mut scope: Option<&mut Scope>) -> Pattern {
        let less = depth.saturating_sub(1);
        match (self.rng.u32(0..if depth == 0 { 5 } else { 14 }), &mut scope) {
            (0..3, Some(scope)) => {
                scope.push((Var(self.name()), of));
                Pattern::Bind(Var(self.names))
            }
            (0..=3, _) => Pattern::Any,
            (5 | 6, _) => self.alternatives(of, less, scope),
            (7..10, _) if !self.toy.functions.is_empty() => self.view(of, less, scope),
            _ => self.shape(of, less, scope),
        }
    }

    fn shape(&mut self, of: Type, depth: u32, mut scope: Option<&mut Scope>) -> Pattern {
        let tag = self.tag(of, 1);
        match scalar_of(tag) {
            Some(Scalar::Int) if self.rng.bool() => {
                let ends = [self.pick(&INTS), self.pick(&INTS)];
                Pattern::Range {
                    of,
                    scalar: Scalar::Int,
                    first: ends[0].min(ends[1]),
                    last: ends[0].max(ends[1]),
                }
            }
            Some(scalar) if self.rng.u32(0..5) > 0 => {
                Pattern::Literal { of, value: self.constant(scalar) }
            }
            _ if self.rng.u32(0..6) == 0 => {
                let other = self.any_type();
                Pattern::Class { of, tags: self.toy.tags_of(other).clone(), fields: Vec::new() }
            }
            _ => {
                let family =
                    self.families.iter().find(|family| family.intervals()[0].0 == tag).cloned();
                let fields = self.toy.fields_of(tag).to_vec().into_iter();
                let fields = fields.map(|field| {
                    (field, self.pattern(self.toy.type_of(field), depth, scope.as_deref_mut()))
                });
                let fields = fields.collect();
                Pattern::Class {
                    of,
                    tags: family.filter(|_| self.rng.bool()).unwrap_or(Set::one(tag)),
                    fields,
                }
            }
        }
    }

    /// Each alternative binds the same variable, if any, to the value or to one of its fields.
    fn alternatives(&mut self, of: Type, depth: u32, scope: Option<&mut Scope>) -> Pattern {
        let var = scope.is_some().then(|| Var(self.name()));
        let mut bound = Set::default();
        let alternatives = (0..self.rng.u32(2..4)).map(|_| {
            let mut pattern = if self.rng.bool() {
                self.shape(of, depth, None)
            } else {
                self.pattern(of, depth + 1, None)
            };
            let Some(var) = var else { return pattern };
            if let Pattern::Class { fields, .. } = &mut pattern
                && let Some((field, part)) = fields.last_mut()
            {
                bound = bound.union(self.toy.tags_of(self.toy.type_of(*field)));
                *part = Pattern::All(vec![part.clone(), Pattern::Bind(var)]);
                return pattern;
            }
            bound = bound.union(self.toy.tags_of(of));
            Pattern::All(vec![pattern, Pattern::Bind(var)])
        });
        let alternatives = alternatives.collect();
        if let Some((scope, var)) = scope.zip(var) {
            scope.push((var, self.toy.add_type(bound)));
        }
        Pattern::Or(Some(Label(self.name())), alternatives)
    }

    pub fn view(&mut self, of: Type, depth: u32, scope: Option<&mut Scope>) -> Pattern {
        let overlaps = |&at: &usize| {
            !self
                .toy
                .tags_of(self.toy.functions[at].input)
                .intersection(self.toy.tags_of(of))
                .is_empty()
        };
        let fitting: Vec<_> = (0..self.toy.functions.len()).filter(overlaps).collect();
        if fitting.is_empty() {
            return self.shape(of, depth, scope);
        }
        let function = self.pick(&fitting);
        let Definition { input, result, .. } = self.toy.functions[function];
        let receiver = Expr::Constant(Constant::Int(self.rng.i64(0..2)));
        let view = Expr::Call(Function(function as u32), vec![receiver, Expr::Viewed]);
        let result = Box::new(if self.rng.bool() {
            self.shape(result, depth, scope)
        } else {
            self.pattern(result, depth, scope)
        });
        let fits = Pattern::Class { of, tags: self.toy.tags_of(input).clone(), fields: Vec::new() };
        Pattern::All(vec![fits, Pattern::View { label: Label(self.name()), view, result }])
    }

    /// A match on several values, and their types.
    pub fn several(&mut self, columns: usize, cases: usize) -> (Match, Vec<Type>) {
        let types: Vec<_> = (0..columns).map(|_| self.any_type()).collect();
        let tuple = self.toy.add_class(Vec::new(), &types);
        let of = self.toy.add_type(Set::one(tuple));
        let fields = self.toy.fields_of(tuple).to_vec();
        let row = |this: &mut Self, mut scope: Option<&mut Scope>| {
            let parts =
                fields.iter().zip(&types).map(|(&field, &ty)| match this.rng.usize(0..columns) {
                    0..3 => (field, this.pattern(ty, 3, scope.as_deref_mut())),
                    _ => (field, Pattern::Any),
                });
            Pattern::Class { of, tags: Set::one(tuple), fields: parts.collect() }
        };
        let cases = (0..cases).map(|_| {
            let mut scope = Scope::new();
            let pattern = match self.rng.u32(0..6) {
                0 => Pattern::Or(Some(Label(self.name())), vec![row(self, None), row(self, None)]),
                _ => row(self, Some(&mut scope)),
            };
            let guard = match self.rng.u32(0..if columns > 4 { 3 } else { 9 }) {
                0 | 1 => Some(Guard::Small(
                    scope.iter().map(|(var, _)| *var).filter(|_| self.rng.bool()).collect(),
                )),
                3 => Some(Guard::Large),
                _ => None,
            };
            Case { pattern, guard }
        });
        let cases = cases.collect();
        let inputs = (0..).zip(&types).map(|(index, &ty)| Expr::Input(index, ty));
        (Match { scrutinee: Expr::Construct(tuple, inputs.collect()), cases }, types)
    }
}

pub fn scalar_of(tag: Tag) -> Option<Scalar> {
    SCALARS.get(usize::try_from(tag - 1).ok()?).copied()
}
