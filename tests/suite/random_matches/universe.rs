//! A random hierarchy with traits, the types over it, and their values.

use std::fmt::{self, Write};

use fastrand::Rng;

pub const INTS: [&str; 7] =
    ["-9223372036854775808", "-1", "0", "1", "2", "7", "9223372036854775807"];
const TRAITS: usize = 3;
const MOST_VALUES: usize = 300;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// A primitive type, by its name.
    Scalar(&'static str),
    Obj,
    Class(usize),
    Trait(usize),
    Null,
    Union(Box<[Type; 2]>),
    Tuple(Box<[Type; 2]>),
    List(Box<Type>),
    Option(Box<Type>),
}

pub const INT: Type = Type::Scalar("Int");
pub const BOOL: Type = Type::Scalar("Bool");

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Scalar(name) => f.write_str(name),
            Self::Obj => f.write_str("Obj"),
            Self::Null => f.write_str("Null"),
            Self::Class(class) => write!(f, "C{class}"),
            Self::Trait(index) => write!(f, "T{index}"),
            Self::Union(parts) => write!(f, "({} | {})", parts[0], parts[1]),
            Self::Tuple(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Self::List(item) => write!(f, "List[{item}]"),
            Self::Option(item) => write!(f, "Option[{item}]"),
        }
    }
}

/// The literals of a primitive type that patterns name, and other values: one between each two of
/// those.
pub fn literals(scalar: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match scalar {
        "Int" => (&INTS, &["-5", "3", "4611686018427387904"]),
        "Bool" => (&["true", "false"], &[]),
        "Char" => (&["'a'", "'b'", "'é'"], &["'0'", "'z'"]),
        "Float" => (&["0.0", "-0.0", "1.5", "-2.0", "3.0", "1e9"], &["(0.0 / 0.0)", "2.0"]),
        _ => (&["\"\"", "\"a\"", "\"ab\"", "\"ac\"", "\"éb\""], &["\"b\"", "\"éc\"", "\"abc\""]),
    }
}

pub struct Class {
    pub parent: Option<usize>,
    modifiers: &'static str,
    /// With those that it inherits.
    pub traits: Vec<usize>,
    /// The constructor's parameters; the last `own` are the case fields.
    pub fields: Vec<(String, Type)>,
    pub own: usize,
}

pub struct Universe {
    pub rng: Rng,
    pub classes: Vec<Class>,
    /// `T0` may be sealed. `T2` extends it, and is open like `T1`.
    has_sealed_trait: bool,
    /// Whether each type has few enough values to list.
    pub is_finite: bool,
}

impl Universe {
    pub fn new(seed: u64, is_finite: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut universe =
            Self { has_sealed_trait: rng.bool(), rng, classes: Vec::new(), is_finite };
        for index in 0..universe.rng.usize(5..10) {
            let parents: Vec<_> = (0..index)
                .filter(|&parent| universe.classes[parent].modifiers != "final")
                .collect();
            let parent = (index > 0).then(|| if index == 1 { 0 } else { universe.pick(&parents) });
            let modifiers = match index {
                0 => "sealed abstract",
                1 => "final",
                _ => universe.pick(&[
                    "final",
                    "final",
                    "final",
                    "sealed",
                    "",
                    "sealed abstract",
                    "abstract",
                ]),
            };
            let inherited = parent.map(|parent| &universe.classes[parent]);
            let (mut traits, mut fields) = inherited
                .map(|parent| (parent.traits.clone(), parent.fields.clone()))
                .unwrap_or_default();
            traits.extend((0..TRAITS).filter(|_| index > 0 && universe.rng.u32(0..4) == 0));
            traits.extend(traits.contains(&2).then_some(0));
            traits.sort_unstable();
            traits.dedup();
            let own = universe.rng.usize(0..if is_finite || index == 0 { 2 } else { 3 });
            for field in 0..own {
                let ty = match universe.rng.u32(0..4) {
                    _ if is_finite => BOOL,
                    _ if index < 2 => INT,
                    0 | 1 => Type::Class(0),
                    _ => universe.type_over(1, false),
                };
                fields.push((format!("f{index}_{field}"), ty));
            }
            universe.classes.push(Class { parent, modifiers, traits, fields, own });
        }
        universe
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(0..choices.len())].clone()
    }

    pub fn declarations(&self) -> String {
        let sealed = if self.has_sealed_trait { "sealed " } else { "" };
        let mut text = format!("{sealed}trait T0\ntrait T1\ntrait T2 extends T0\n");
        for (index, class) in self.classes.iter().enumerate() {
            let own = &class.fields[class.fields.len() - class.own..];
            let params: Vec<_> = own.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
            let supertypes = supertypes(class.parent, class.traits.iter().copied());
            let computed = own
                .iter()
                .find(|(_, ty)| *ty == INT)
                .map(|(name, _)| format!(" {{ val big{index}: Bool = {name} > 1 }}"));
            writeln!(
                text,
                "{} class C{index}({}){supertypes}{}",
                class.modifiers,
                params.join(", "),
                computed.unwrap_or_default()
            )
            .unwrap();
        }
        text
    }

    /// For each open class, and for `Obj`, a child with each set of open traits: its name, parent
    /// and traits.
    fn future(&self) -> Vec<(String, Option<usize>, Vec<usize>)> {
        let open = (0..self.classes.len())
            .filter(|&class| ["", "abstract"].contains(&self.classes[class].modifiers));
        let sets = (0..1 << TRAITS).filter(|set| set & 1 == 0 || !self.has_sealed_trait);
        let children = open
            .map(Some)
            .chain([None])
            .flat_map(|parent| sets.clone().map(move |set| (parent, set)));
        let child = |(index, (parent, set)): (usize, (_, u32))| {
            (
                format!("Future{index}"),
                parent,
                (0..TRAITS).filter(|bit| set >> bit & 1 == 1).collect(),
            )
        };
        children.enumerate().map(child).collect()
    }

    pub fn future_classes(&self) -> String {
        let declare = |(name, parent, traits): (_, _, Vec<_>)| {
            format!("class {name}(){}\n", supertypes(parent, traits.into_iter()))
        };
        self.future().into_iter().map(declare).collect()
    }

    /// The class and its ancestors.
    pub fn lineage(&self, class: usize) -> Vec<usize> {
        std::iter::successors(Some(class), |&class| self.classes[class].parent).collect()
    }

    fn belongs(&self, class: usize, ty: &Type) -> bool {
        match ty {
            Type::Class(ancestor) => self.lineage(class).contains(ancestor),
            Type::Trait(index) => self.classes[class].traits.contains(index),
            _ => *ty == Type::Obj,
        }
    }

    /// The concrete classes of a class or trait type.
    pub fn instances(&self, ty: &Type) -> Vec<usize> {
        let is_concrete = |&class: &usize| !self.classes[class].modifiers.contains("abstract");
        (0..self.classes.len())
            .filter(is_concrete)
            .filter(|&class| self.belongs(class, ty))
            .collect()
    }

    pub fn any_type(&mut self, depth: u32) -> Type {
        self.type_over(depth, true)
    }

    /// A type with values. Until the hierarchy is complete, it names no class but the root.
    fn type_over(&mut self, depth: u32, all_classes: bool) -> Type {
        let mut part = || self.type_over(depth.saturating_sub(1), all_classes);
        let parts = (depth > 0).then(|| Box::new([part(), part()]));
        match (self.rng.u32(0..16), parts) {
            (0 | 1, Some(parts)) => Type::Tuple(parts),
            (2 | 3, Some(parts)) => Type::Union(Box::new([parts[0].clone(), Type::Null])),
            (4, Some(parts))
                if parts.iter().all(|part| {
                    matches!(part, Type::Scalar(_) | Type::Class(_) | Type::Trait(_))
                }) =>
            {
                Type::Union(parts)
            }
            (5, Some(parts)) => Type::Option(Box::new(parts[0].clone())),
            (6, Some(parts)) if !self.is_finite => Type::List(Box::new(parts[0].clone())),
            (7, _) if !self.is_finite => Type::Obj,
            (8 | 9, _) if all_classes => {
                let choices = [
                    Type::Trait(self.rng.usize(0..TRAITS)),
                    Type::Class(self.rng.usize(0..self.classes.len())),
                ];
                Some(self.pick(&choices))
                    .filter(|ty| !self.instances(ty).is_empty())
                    .unwrap_or(Type::Class(0))
            }
            (0..12, _) => Type::Class(0),
            _ => Type::Scalar(
                self.pick(&["Int", "Int", "Int", "Bool", "Bool", "Char", "Float", "String"]),
            ),
        }
    }

    /// A part of the type that is no union and not `Obj`.
    pub fn narrow(&mut self, ty: &Type) -> Type {
        match ty {
            Type::Union(parts) => {
                let part = self.rng.usize(0..if parts[1] == Type::Null { 4 } else { 2 }) == 1;
                self.narrow(&parts[usize::from(part)])
            }
            Type::Obj => self.pick(&[
                INT,
                BOOL,
                Type::Scalar("String"),
                Type::Scalar("Float"),
                Type::Scalar("Char"),
                Type::Null,
                Type::Class(0),
                Type::Class(0),
            ]),
            _ => ty.clone(),
        }
    }

    pub fn value(&mut self, ty: &Type, depth: u32) -> String {
        self.build(ty, depth, &mut |universe, ty| universe.value(ty, depth.saturating_sub(1)))
    }

    /// A literal, or a constructor on what `part` gives.
    pub fn build(
        &mut self,
        ty: &Type,
        depth: u32,
        part: &mut dyn FnMut(&mut Self, &Type) -> String,
    ) -> String {
        let ty = self.narrow(ty);
        match &ty {
            Type::Scalar(name) => self.pick(&[literals(name).0, literals(name).1].concat()).into(),
            Type::Tuple(parts) => format!("({}, {})", part(self, &parts[0]), part(self, &parts[1])),
            Type::List(item) if depth > 0 && self.rng.u32(0..4) > 0 => {
                format!("Cons[{item}]({}, {})", part(self, item), part(self, &ty))
            }
            Type::List(_) => "Nil".into(),
            Type::Option(item) if self.rng.u32(0..4) > 0 => {
                format!("Some[{item}]({})", part(self, item))
            }
            Type::Option(_) => "None".into(),
            Type::Class(_) | Type::Trait(_) => {
                let instances = self.instances(&ty);
                let class = if depth == 0 { instances[0] } else { self.pick(&instances) };
                let fields: Vec<_> = self.classes[class]
                    .fields
                    .clone()
                    .iter()
                    .map(|(_, ty)| part(self, ty))
                    .collect();
                format!("C{class}({})", fields.join(", "))
            }
            _ => "null".into(),
        }
    }

    /// One value for each that patterns can tell apart; `None` if there are too many.
    pub fn all_values(&self, ty: &Type) -> Option<Vec<String>> {
        let built = |name: &str, parts: &mut dyn Iterator<Item = &Type>| {
            let mut rows = vec![Vec::new()];
            for values in parts.map(|part| self.all_values(part)) {
                let values = values?;
                rows = rows
                    .iter()
                    .flat_map(|row| {
                        values
                            .iter()
                            .map(move |value| [&row[..], std::slice::from_ref(value)].concat())
                    })
                    .collect();
            }
            Some(rows.iter().map(|row| format!("{name}({})", row.join(", "))).collect::<Vec<_>>())
        };
        let values = match ty {
            Type::Scalar(name) => [literals(name).0, literals(name).1]
                .concat()
                .into_iter()
                .map(String::from)
                .collect(),
            Type::Union(parts) => {
                [self.all_values(&parts[0])?, self.all_values(&parts[1])?].concat()
            }
            Type::Tuple(parts) => built("", &mut parts.iter())?,
            Type::Option(item) => [
                built(&format!("Some[{item}]"), &mut std::iter::once(&**item))?,
                vec!["None".into()],
            ]
            .concat(),
            Type::Class(_) | Type::Trait(_) => {
                let has_trait = |traits: &[usize]| {
                    traits
                        .iter()
                        .any(|&own| *ty == Type::Trait(own) || own == 2 && *ty == Type::Trait(0))
                };
                let future = self.future().into_iter().filter(|(_, parent, traits)| {
                    has_trait(traits) || parent.is_some_and(|parent| self.belongs(parent, ty))
                });
                let present =
                    self.instances(ty).into_iter().map(|class| (format!("C{class}"), Some(class)));
                let each = present.chain(future.map(|(name, parent, _)| (name, parent))).map(
                    |(name, class)| {
                        built(
                            &name,
                            &mut class
                                .into_iter()
                                .flat_map(|class| &self.classes[class].fields)
                                .map(|(_, ty)| ty),
                        )
                    },
                );
                each.collect::<Option<Vec<_>>>()?.concat()
            }
            _ => vec!["null".into()],
        };
        (values.len() <= MOST_VALUES).then_some(values)
    }
}

fn supertypes(parent: Option<usize>, traits: impl Iterator<Item = usize>) -> String {
    let names = parent.map(Type::Class).into_iter().chain(traits.map(Type::Trait));
    names
        .enumerate()
        .map(|(index, name)| format!(" {} {name}", if index == 0 { "extends" } else { "with" }))
        .collect()
}
