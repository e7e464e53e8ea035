//! Builds types. These constructors look only at syntax, so they are safe to call before
//! declarations are complete.

use std::iter::repeat_n;

use crate::{ClassId, ClassKind, Extension, Literal, ParamId, Ty, TyKind, Types, Variance};

impl Types {
    pub fn class_type(&mut self, class: ClassId, arguments: &[Ty]) -> Ty {
        self.intern(TyKind::Class(class, arguments.into()))
    }

    pub fn exact(&mut self, class: ClassId, arguments: &[Ty]) -> Ty {
        match self.classes[class].extension {
            Extension::Final => self.class_type(class, arguments),
            _ => self.intern(TyKind::Exact(class, arguments.into())),
        }
    }

    /// The class applied to its own parameters: the type of `this`.
    pub fn own_type(&mut self, class: ClassId) -> Ty {
        let arguments = self.param_types(&self.classes[class].params.clone());
        self.class_type(class, &arguments)
    }

    pub fn param(&mut self, param: ParamId) -> Ty {
        self.intern(TyKind::Param(param))
    }

    pub fn param_types(&mut self, params: &[ParamId]) -> Vec<Ty> {
        params.iter().map(|&param| self.param(param)).collect()
    }

    /// The type of a literal. A `Float`, `()` and `null` have that of their class.
    pub fn literal(&mut self, literal: Literal) -> Ty {
        match literal {
            Literal::Float(_) => Ty::FLOAT,
            Literal::Unit => Ty::UNIT,
            Literal::Null => Ty::NULL,
            _ => self.intern(TyKind::Literal(literal)),
        }
    }

    pub fn tuple_class(&mut self, length: usize) -> ClassId {
        if let Some(&class) = self.tuple_classes.get(&length) {
            return class;
        }
        let class = self.add_final_class(
            format!("Tuple{length}"),
            ClassKind::Tuple,
            repeat_n(Variance::Covariant, length),
        );
        for index in 0..length {
            let component = self.param(self.classes[class].params[index]);
            self.add_field(class, format!("_{}", index + 1), component, false);
        }
        self.tuple_classes.insert(length, class);
        class
    }

    pub fn function_class(&mut self, arity: usize) -> ClassId {
        if let Some(&class) = self.function_classes.get(&arity) {
            return class;
        }
        let variances = repeat_n(Variance::Contravariant, arity).chain([Variance::Covariant]);
        let class =
            self.add_final_class(format!("Function{arity}"), ClassKind::Function, variances);
        self.function_classes.insert(arity, class);
        class
    }

    pub fn tuple(&mut self, components: &[Ty]) -> Ty {
        let class = self.tuple_class(components.len());
        self.class_type(class, components)
    }

    pub fn function(&mut self, params: &[Ty], result: Ty) -> Ty {
        let class = self.function_class(params.len());
        self.intern(TyKind::Class(class, params.iter().copied().chain([result]).collect()))
    }

    /// `[params] => function`, which is just `function` if there are none.
    pub fn poly(&mut self, params: &[ParamId], function: Ty) -> Ty {
        if params.is_empty() || function == Ty::ERROR {
            return function;
        }
        self.intern(TyKind::Poly(params.into(), function))
    }

    pub fn nullable(&mut self, ty: Ty) -> Ty {
        self.union([ty, Ty::NULL])
    }

    pub fn union(&mut self, parts: impl IntoIterator<Item = Ty>) -> Ty {
        let mut flat = Vec::new();
        for part in parts {
            flat.extend_from_slice(self.union_parts(&part));
        }
        let has = |wanted| {
            flat.iter().any(|&part| *self.kind(part) == TyKind::Literal(Literal::Bool(wanted)))
        };
        if has(true) && has(false) {
            flat.push(Ty::BOOL);
        }
        flat.sort_unstable();
        flat.dedup();
        // These two sort before every other part, as `Nothing` has none.
        if let Some(&absorbing @ (Ty::ERROR | Ty::OBJ)) = flat.first() {
            return absorbing;
        }
        let is_absorbed = |&part: &Ty| match self.kind(part) {
            TyKind::Literal(literal) => flat.binary_search(&Self::base_type(literal)).is_ok(),
            _ => false,
        };
        let kept: Vec<_> = flat.iter().copied().filter(|part| !is_absorbed(part)).collect();
        match kept[..] {
            [] => Ty::NOTHING,
            [only] => only,
            _ => self.intern(TyKind::Union(kept.into())),
        }
    }

    /// The parts of a union; none for `Nothing`, and the type itself for any other.
    pub fn union_parts<'a>(&'a self, ty: &'a Ty) -> &'a [Ty] {
        match self.kind(*ty) {
            TyKind::Nothing => &[],
            TyKind::Union(parts) => parts,
            _ => std::slice::from_ref(ty),
        }
    }

    pub fn intersection(&mut self, parts: impl IntoIterator<Item = Ty>) -> Ty {
        let mut flat = Vec::new();
        for part in parts.into_iter().filter(|&part| part != Ty::OBJ) {
            match self.kind(part) {
                TyKind::Intersection(inner) => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Ty::OBJ,
            [only] | [only @ (Ty::ERROR | Ty::NOTHING), ..] => only,
            _ => self.intern(TyKind::Intersection(flat.into())),
        }
    }

    pub(crate) fn base_type(literal: &Literal) -> Ty {
        // The predefined types are interned in the order of their classes.
        Ty(Ty::OBJ.0 + literal.class().as_u32())
    }

    /// The same shape of type with each child replaced. A polymorphic function keeps its
    /// parameters.
    pub(crate) fn map_children(&mut self, ty: Ty, mut map: impl FnMut(&mut Self, Ty) -> Ty) -> Ty {
        let kind = self.kind(ty).clone();
        let children: Box<[Ty]> = kind.children().map(|child| map(self, child)).collect();
        if kind.children().eq(children.iter().copied()) {
            return ty;
        }
        match kind {
            TyKind::Error | TyKind::Nothing | TyKind::Literal(_) | TyKind::Param(_) => ty,
            TyKind::Class(class, _) => self.intern(TyKind::Class(class, children)),
            TyKind::Exact(class, _) => self.intern(TyKind::Exact(class, children)),
            TyKind::Alias(alias, _) => self.intern(TyKind::Alias(alias, children)),
            TyKind::Match(id, _) => self.intern(TyKind::Match(id, children)),
            TyKind::Union(_) => self.union(children),
            TyKind::Intersection(_) => self.intersection(children),
            TyKind::Poly(params, _) => self.poly(&params, children[0]),
            TyKind::Operator(operator, ..) => self.operator(operator, children[0], children[1]),
        }
    }
}
