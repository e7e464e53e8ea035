//! Random class hierarchies that the checker would accept, and random types over them.

use fastrand::Rng;
use fpat_types::{Class, ClassId, ClassKind, Extension, Literal, ModuleId, Ty, Types, Variance};

pub struct World {
    pub types: Types,
    pub rng: Rng,
    classes: Vec<ClassId>,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let mut world =
            Self { types: Types::new(), rng: Rng::with_seed(seed), classes: Vec::new() };
        world.add_module(1, 9);
        world
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn add_module(&mut self, number: u32, size: usize) {
        (0..size).for_each(|_| self.add_class(ModuleId::from_u32(number)));
    }

    fn add_class(&mut self, module: ModuleId) {
        let kind = self.pick(&[
            ClassKind::Concrete,
            ClassKind::Concrete,
            ClassKind::Abstract,
            ClassKind::Trait,
        ]);
        let may_be_final =
            if kind == ClassKind::Concrete { Extension::Final } else { Extension::Sealed };
        let extension = self.pick(&[Extension::Open, Extension::Sealed, may_be_final]);
        let class = self.types.add_class(Class::new(
            format!("C{}", self.classes.len()),
            module,
            kind,
            extension,
        ));
        let mut own = None;
        if self.rng.u8(..3) == 0 {
            let variance =
                self.pick(&[Variance::Invariant, Variance::Covariant, Variance::Contravariant]);
            let param = self.types.add_param("T", variance);
            self.types.classes[class].params.push(param);
            own = Some((self.types.param(param), variance));
        }
        let mut supertypes: Vec<Ty> = Vec::new();
        for above in self.classes.clone() {
            let declared = &self.types.classes[above];
            let is_class = |ty: &Ty| {
                self.types
                    .class_of(*ty)
                    .is_some_and(|c| self.types.classes[c].kind != ClassKind::Trait)
            };
            let has_room = declared.kind == ClassKind::Trait
                || kind != ClassKind::Trait && !supertypes.iter().any(is_class);
            let is_open = declared.extension == Extension::Open;
            if has_room
                && (is_open || declared.extension == Extension::Sealed && declared.module == module)
                && self.rng.u8(..3) == 0
            {
                let arguments = self.types.variances(above).into_iter().map(|theirs| match own {
                    Some((param, mine))
                        if [Variance::Invariant, theirs].contains(&mine)
                            && self.rng.u8(..4) > 0 =>
                    {
                        param
                    }
                    _ => self.pick(&[Ty::INT, Ty::STRING, Ty::OBJ]),
                });
                let arguments: Vec<_> = arguments.collect();
                let supertype = self.types.class_type(above, &arguments);
                if supertypes.iter().all(|&other| self.agree(supertype, other)) {
                    supertypes.push(supertype);
                }
            }
        }
        let is_trait = |ty: &Ty| {
            self.types.class_of(*ty).is_some_and(|c| self.types.classes[c].kind == ClassKind::Trait)
        };
        let (traits, parent): (Vec<_>, Vec<_>) = supertypes.into_iter().partition(is_trait);
        self.types.set_supertypes(class, parent.first().copied().unwrap_or(Ty::OBJ), traits);
        if let Some((param, Variance::Invariant | Variance::Covariant)) =
            own.filter(|_| kind != ClassKind::Trait && self.rng.bool())
        {
            self.types.add_field(class, "item", param, false);
        }
        self.classes.push(class);
        // This may name the class itself, and may leave it without values.
        if kind != ClassKind::Trait && self.rng.u8(..6) == 0 {
            let ty = self.ty(1, &[]);
            self.types.add_field(class, "other", ty, false);
        }
    }

    /// Whether a class may inherit both: they give each shared ancestor the same arguments.
    fn agree(&mut self, a: Ty, b: Ty) -> bool {
        self.classes.iter().all(|&class| {
            let views = self
                .types
                .ancestor_arguments(a, class)
                .zip(self.types.ancestor_arguments(b, class));
            views.is_none_or(|(a, b)| a == b)
        })
    }

    /// A type whose leaves may be among `extra`.
    pub fn ty(&mut self, depth: u32, extra: &[Ty]) -> Ty {
        let choice = self.rng.u8(..if depth == 0 { 8 } else { 13 });
        let inner = |world: &mut Self| {
            if depth == 0 { world.leaf(extra) } else { world.ty(depth - 1, extra) }
        };
        if choice < 2 {
            return self.leaf(extra);
        }
        let parts = [inner(self), inner(self)];
        match choice {
            8 | 9 => self.types.union(parts),
            10 => self.types.intersection(parts),
            11 => self.types.tuple(&parts),
            12 => self.types.function(&parts[..1], parts[1]),
            _ => {
                let class = self.classes[self.rng.usize(..self.classes.len())];
                let arguments = &parts[..self.types.classes[class].params.len()];
                match choice == 2 {
                    true => self.types.exact(class, arguments),
                    false => self.types.class_type(class, arguments),
                }
            }
        }
    }

    fn leaf(&mut self, extra: &[Ty]) -> Ty {
        if !extra.is_empty() && self.rng.bool() {
            return self.pick(extra);
        }
        let leaves = self.leaves();
        self.pick(&leaves)
    }

    fn leaves(&mut self) -> Vec<Ty> {
        let literals = [Literal::Int(1), Literal::Int(2), Literal::Bool(true)]
            .map(|it| self.types.literal(it));
        [Ty::INT, Ty::STRING, Ty::BOOL, Ty::NULL, Ty::OBJ, Ty::NOTHING]
            .into_iter()
            .chain(literals)
            .collect()
    }

    /// The most precise types of some values that a program could build. Of what is under test,
    /// this uses only subtyping, to choose a value for each field.
    pub fn values(&mut self) -> Vec<Ty> {
        let literals = [
            Literal::Int(1),
            Literal::Int(2),
            Literal::Bool(true),
            Literal::Bool(false),
            Literal::String("s".into()),
        ];
        let mut values: Vec<_> =
            literals.map(|it| self.types.literal(it)).into_iter().chain([Ty::NULL]).collect();
        values.push(self.types.function(&[Ty::OBJ], Ty::NOTHING));
        let mut arguments = self.leaves();
        arguments.extend((0..3).map(|_| self.ty(0, &[])));
        for class in self.classes.clone() {
            let declared = self.types.classes[class].clone();
            let count = if declared.params.is_empty() { 1 } else { arguments.len() };
            for &argument in arguments[..count].iter().filter(|_| declared.is_concrete()) {
                let value = self.types.exact(class, &[argument][..declared.params.len()]);
                let can_be_built = self.types.all_fields(class).into_iter().all(|field| {
                    let ty = self.types.field_type(field, value);
                    self.shared_value(&values, &[ty]).is_some()
                });
                values.extend(can_be_built.then_some(value));
            }
        }
        for _ in 0..8 {
            let parts = [self.pick(&values), self.pick(&values)];
            values.push(self.types.tuple(&parts));
        }
        values
    }

    /// A value of all these types, if one of `values` is.
    pub fn shared_value(&mut self, values: &[Ty], types: &[Ty]) -> Option<Ty> {
        values
            .iter()
            .copied()
            .find(|&value| types.iter().all(|&ty| self.types.is_subtype(value, ty)))
    }

    pub fn describe(&mut self, seed: u64, types: &[Ty]) -> String {
        let mut text = format!(
            "seed {seed}: {:?}\n",
            types.iter().map(|&ty| self.types.display(ty)).collect::<Vec<_>>()
        );
        for &class in &self.classes {
            let variances = self.types.variances(class);
            let class = &self.types.classes[class];
            let above: Vec<_> = class
                .parent
                .iter()
                .chain(&class.traits)
                .map(|&ty| self.types.display(ty))
                .collect();
            let extension = class.extension;
            let kind = class.kind;
            let fields: Vec<_> = class
                .own_fields()
                .map(|field| self.types.display(self.types.fields[field].ty))
                .collect();
            text += &format!(
                "{extension:?} {kind:?} {}{variances:?}, fields {fields:?}, extends {above:?}\n",
                class.name
            );
        }
        text
    }
}
