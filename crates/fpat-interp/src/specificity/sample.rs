//! Stand-ins for the values of a type: one for each member of a union.
//!
//! Every class counts as open to new children. So the sample of a class is an object of a child
//! that no pattern names, and it passes just the tests that all the class's objects pass.

use std::rc::Rc;

use fpat_types::{ClassId, FieldId, Literal, ParamId, Ty, TyKind, Types, Variance};
use rustc_hash::FxHashSet;

use crate::value::Value;

#[derive(Clone, PartialEq)]
pub enum Test {
    /// The class or a descendant. It is never a trait.
    Class(ClassId),
    Exact(ClassId),
    Literal(Literal),
}

#[derive(Clone, PartialEq)]
pub struct Sample {
    /// The narrowest test that it passes.
    pub test: Test,
    /// The type arguments of its class, where they are known.
    arguments: Arguments,
}

/// Each type parameter's argument, with the arguments of the parameters that it names in turn.
#[derive(Clone, Default, PartialEq, Eq)]
struct Arguments(Rc<Vec<(ParamId, Ty, Arguments)>>);

impl Test {
    fn class(&self) -> ClassId {
        match self {
            Self::Class(class) | Self::Exact(class) => *class,
            Self::Literal(literal) => literal.class(),
        }
    }

    fn implies(&self, types: &Types, other: &Self) -> bool {
        match (self, other) {
            (_, Self::Class(class)) => types.is_subclass(self.class(), *class),
            (Self::Literal(own), Self::Literal(other)) => {
                Value::from(own).equals_primitive(&other.into())
            }
            (Self::Class(_), Self::Exact(_)) => false,
            (_, Self::Exact(class)) => self.class() == *class,
            // These two classes have one value each.
            (_, Self::Literal(literal)) => {
                matches!(literal, Literal::Null | Literal::Unit) && self.class() == literal.class()
            }
        }
    }
}

impl Arguments {
    fn get(&self, wanted: ParamId) -> Option<(Ty, Self)> {
        let (_, ty, arguments) = self.0.iter().find(|(param, ..)| *param == wanted)?;
        Some((*ty, arguments.clone()))
    }

    /// Those that a class type gives to its class. A contravariant one bounds no field.
    fn given_by(&self, types: &Types, ty: Ty) -> Self {
        let params = types.class_of(ty).into_iter().flat_map(|class| &types.classes[class].params);
        let given = params
            .zip(types.kind(ty).children())
            .filter(|(param, _)| types.params[**param].variance != Variance::Contravariant)
            .map(|(&param, argument)| {
                let passed_on = as_param(types, argument).and_then(|param| self.get(param));
                let needed =
                    if types.has_params(argument) { self.clone() } else { Self::default() };
                let (argument, arguments) = passed_on.unwrap_or((argument, needed));
                (param, argument, arguments)
            });
        Self(Rc::new(given.collect()))
    }

    /// Those of `ancestor`, if these are the arguments of `class`.
    fn inherited(&self, types: &Types, class: ClassId, ancestor: ClassId) -> Self {
        match types.classes[class].parent.zip(types.parent_class(class)) {
            Some((ty, parent)) if class != ancestor => {
                self.given_by(types, ty).inherited(types, parent, ancestor)
            }
            _ => self.clone(),
        }
    }

    /// Those of `class`, if these are the arguments of `ancestor`: the ones that it passes up as
    /// they are. A parameter with a bound is known by that instead.
    fn passed_by(&self, types: &Types, class: ClassId, ancestor: ClassId) -> Self {
        if class == ancestor {
            return self.clone();
        }
        let passed = Self::default().inherited(types, class, ancestor);
        let known = passed.0.iter().filter_map(|(theirs, ty, _)| {
            let own = as_param(types, *ty).filter(|&own| types.params[own].upper == Ty::OBJ)?;
            let (argument, arguments) = self.get(*theirs)?;
            Some((own, argument, arguments))
        });
        Self(Rc::new(known.collect()))
    }
}

impl Sample {
    pub fn of_type(types: &Types, ty: Ty) -> Vec<Self> {
        Self::of_types(types, vec![(ty, Arguments::default())])
    }

    /// What the samples may hold in a field that they all have.
    pub fn of_field(types: &Types, samples: &[Self], field: FieldId) -> Vec<Self> {
        let field = &types.fields[field];
        let held = samples.iter().map(|sample| {
            (field.ty, sample.arguments.inherited(types, sample.test.class(), field.owner))
        });
        Self::of_types(types, held.collect())
    }

    fn of_types(types: &Types, mut pending: Vec<(Ty, Arguments)>) -> Vec<Self> {
        let mut samples = Vec::new();
        let mut seen = FxHashSet::default();
        // Arguments are told apart by their address, so each must outlive the walk.
        let kept = pending.clone();
        while let Some((ty, arguments)) = pending.pop() {
            let ty = types.reduced_before(ty);
            if !seen.insert((ty, Rc::as_ptr(&arguments.0))) {
                continue;
            }
            match types.kind(ty) {
                TyKind::Union(members) => {
                    pending.extend(members.iter().map(|&member| (member, arguments.clone())));
                }
                TyKind::Param(param) => pending
                    .push(arguments.get(*param).unwrap_or((types.params[*param].upper, arguments))),
                TyKind::Literal(literal) => samples.push(Self {
                    test: Test::Literal(literal.clone()),
                    arguments: Arguments::default(),
                }),
                _ => {
                    samples.extend(types.erasure(ty).into_iter().map(|erased| match erased.class {
                        class if types.classes[class].is_trait() => Self {
                            test: Test::Class(ClassId::OBJ),
                            arguments: Arguments::default(),
                        },
                        class => Self {
                            test: if erased.is_exact {
                                Test::Exact(class)
                            } else {
                                Test::Class(class)
                            },
                            arguments: arguments.given_by(types, ty),
                        },
                    }))
                }
            }
        }
        drop(kept);
        distinct(samples)
    }

    pub fn passes(&self, types: &Types, test: &Test) -> bool {
        self.test.implies(types, test)
    }

    /// Samples of those of their values that pass one of the tests.
    pub fn passing(types: &Types, samples: &[Self], tests: &[Test]) -> Vec<Self> {
        let pairs = samples.iter().flat_map(|sample| tests.iter().map(move |test| (sample, test)));
        distinct(pairs.filter_map(|(sample, test)| sample.narrowed(types, test)))
    }

    /// A class has one parent, so two tests share no value unless one implies the other.
    fn narrowed(&self, types: &Types, test: &Test) -> Option<Self> {
        if self.passes(types, test) {
            return Some(self.clone());
        }
        test.implies(types, &self.test).then(|| Self {
            test: test.clone(),
            arguments: self.arguments.passed_by(types, test.class(), self.test.class()),
        })
    }
}

fn as_param(types: &Types, ty: Ty) -> Option<ParamId> {
    if let TyKind::Param(param) = *types.kind(ty) { Some(param) } else { None }
}

fn distinct(samples: impl IntoIterator<Item = Sample>) -> Vec<Sample> {
    let mut kept = Vec::new();
    for sample in samples {
        if !kept.contains(&sample) {
            kept.push(sample);
        }
    }
    kept
}
