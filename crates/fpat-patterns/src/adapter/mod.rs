//! FPat as a host of the matcher.

pub mod annotate;
mod bodies;
mod conditions;
mod control;
mod fold;
mod names;
mod normal_form;
mod patterns;
mod reach;
mod sites;
mod type_tests;

use std::rc::Rc;

use cranelift_entity::EntityRef;
use fpat_match::{self as matcher, Constant, Folded, Host, Initialiser, Scalar, Set, Tag};
use fpat_tree::{Extractor, FunctionId, FunctionKind, GlobalId, Intrinsic, LocalId, Program};
use fpat_types::{ClassId, FieldId, Literal, Name, Ty};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use names::range_text;

pub use sites::Problem;

use crate::Site;
use annotate::Notes;

/// The tag of the tuple that stands for several columns. It is never built.
const COLUMNS: Tag = -1;

/// Which tags the classes have.
pub trait Numbering {
    /// The class and its descendants. For a trait, the classes that are known to have it.
    fn of_class(&mut self, class: ClassId) -> Set;
    /// The class's own instances.
    fn of_exact(&mut self, class: ClassId) -> Set;
    /// The tag of a concrete class.
    fn tag(&self, class: ClassId) -> Tag;
    /// The class whose own instances have this tag.
    fn class(&self, tag: Tag) -> Option<ClassId>;
    /// The tags that stand for classes yet to come, unless the whole program is known.
    fn unknown(&self) -> Option<&Set>;
    /// Whether the global is sure to be set when the code being compiled runs.
    fn is_set(&self, global: GlobalId) -> bool;

    /// Whether all that the class's constructor runs is proved safe. Only a proof asks.
    fn is_built_safely(&mut self, _program: &Program, _class: ClassId) -> bool {
        false
    }

    /// Whether the function's own body is proved safe, though unmarked. Only a proof asks.
    fn has_safe_body(&mut self, _program: &Program, _function: FunctionId) -> bool {
        false
    }
}

/// What is known of the program: by one module, or as a whole.
pub trait World {
    fn program(&self) -> &Program;
    fn numbering(&self) -> &dyn Numbering;
    fn parts(&mut self) -> (&Program, &mut dyn Numbering);
    fn tags(&mut self, ty: Ty) -> Set;

    fn literals(&mut self, _ty: Ty, _class: ClassId) -> Option<Vec<Literal>> {
        None
    }

    /// A supertype with no parameter or computation at its top.
    fn concrete_bound(&mut self, ty: Ty) -> Ty {
        ty
    }

    fn field_type(&mut self, field: FieldId, _object: Ty) -> Ty {
        self.program().types.fields[field].ty
    }

    /// See [`Host::has_dependent_places`].
    fn has_dependent_places(&self) -> bool {
        false
    }

    /// See [`Host::is_possible`].
    fn is_possible(&mut self, _values: &matcher::Witness) -> bool {
        true
    }
}

/// What the matcher's functions stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// Just this function, on its arguments and then its captures.
    Direct(FunctionId),
    /// The method of this one's name that the first argument has.
    Method(FunctionId),
    /// The same, where the body cannot be known.
    Override(FunctionId),
    Intrinsic(Intrinsic),
    /// `==` on values of these static types.
    Equal(Ty, Ty),
    Concat,
    Global(GlobalId),
    NotNull,
    /// A constructor that makes mutable state. In a proof it has no arguments, and is only the
    /// object's identity.
    New(ClassId),
    /// True, once its argument has been computed. A test of it keeps a computation that may throw.
    Evaluated,
    /// A field's value, from the arguments of the class's constructor. In code it is opened or
    /// unused.
    Initialiser(ClassId, FieldId),
    /// Whether a class yet to come has the trait. Only coverage asks.
    HasTrait(ClassId),
}

impl Callee {
    fn of_extractor(extractor: &Extractor) -> Self {
        if extractor.receiver.is_some() {
            Self::Method(extractor.function)
        } else {
            Self::Direct(extractor.function)
        }
    }
}

/// The functions met so far, and their bodies. It is kept from match to match.
#[derive(Default)]
pub struct Callees {
    all: IndexSet<Callee, FxBuildHasher>,
    bodies: FxHashMap<Callee, Option<Rc<matcher::Body>>>,
    extractors: FxHashSet<FunctionId>,
    extractor_methods: FxHashSet<Name>,
    reach: reach::Reach,
}

impl Callees {
    pub fn get(&self, function: matcher::Function) -> Callee {
        self.all[function.0 as usize]
    }

    /// Whether some pattern has named it.
    pub fn is_extractor(&self, program: &Program, callee: Callee) -> bool {
        let (Callee::Direct(id) | Callee::Method(id) | Callee::Override(id)) = callee else {
            return false;
        };
        match program.functions[id].kind {
            FunctionKind::Method(_) => self.extractor_methods.contains(&program.functions[id].name),
            _ => self.extractors.contains(&id),
        }
    }

    fn id(&mut self, callee: Callee) -> matcher::Function {
        matcher::Function(self.all.insert_full(callee).0 as u32)
    }
}

/// What the matcher's inputs stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// One of the values that are matched, counted from the left.
    Operand(usize),
    /// A variable from outside the patterns.
    Local(LocalId),
}

impl Input {
    pub fn of(number: u32) -> Self {
        let index = number as usize / 2;
        if number.is_multiple_of(2) {
            Self::Operand(index)
        } else {
            Self::Local(LocalId::new(index))
        }
    }

    fn expr(self, ty: Ty) -> matcher::Expr {
        let number = match self {
            Self::Operand(index) => 2 * index as u32,
            Self::Local(local) => 2 * local.as_u32() + 1,
        };
        matcher::Expr::Input(number, type_id(ty))
    }
}

pub struct Adapter<'a, W> {
    pub world: W,
    pub callees: &'a mut Callees,
}

/// Turns trees into the matcher's patterns and expressions. A method gives `None` for a tree that
/// has an error, and for a body that is too large or steps outside the matcher's language.
struct Converter<'a> {
    program: &'a Program,
    numbering: &'a mut dyn Numbering,
    callees: &'a mut Callees,
    /// Only for coverage.
    notes: Option<&'a mut Notes>,
    /// Inside a body: how many more nodes it may have.
    room: Option<usize>,
    /// What the body calls may be unsafe: it is the library's and only trusted, or a field of a
    /// class that is not safe.
    is_unproved: bool,
    /// Inside the value of a constant, each of whose constructors has run just once.
    is_constant: bool,
    /// The body is in the calculus, where a match may miss a value.
    is_calculus: bool,
    jumps: control::Jumps,
    /// Inside a guard that joins its match: the variables that the matcher itself binds.
    case_variables: FxHashSet<LocalId>,
    /// How many variables it has made up.
    temporaries: u32,
}

impl<W: World> Adapter<'_, W> {
    /// The site as the matcher's input; `None` if it has an error.
    pub fn problem<'t>(&mut self, site: Site<'t>) -> Option<Problem<'t>> {
        self.converter().site(site)
    }

    fn converter(&mut self) -> Converter<'_> {
        let (program, numbering) = self.world.parts();
        Converter::new(program, numbering, self.callees, None)
    }
}

impl<'a> Converter<'a> {
    fn new(
        program: &'a Program,
        numbering: &'a mut dyn Numbering,
        callees: &'a mut Callees,
        notes: Option<&'a mut Notes>,
    ) -> Self {
        Self {
            program,
            numbering,
            callees,
            notes,
            room: None,
            is_unproved: false,
            is_constant: false,
            is_calculus: false,
            jumps: control::Jumps::default(),
            case_variables: FxHashSet::default(),
            temporaries: 0,
        }
    }

    fn spend(&mut self) -> Option<()> {
        if let Some(room) = &mut self.room {
            *room = room.checked_sub(1)?;
        }
        Some(())
    }

    /// Whether the result serves a proof, which must hold for unseen classes too, and makes no
    /// code.
    fn is_proof(&self) -> bool {
        self.numbering.unknown().is_some()
    }
}

impl<W: World> Host for Adapter<'_, W> {
    fn tags(&mut self, ty: matcher::Type) -> Set {
        self.world.tags(type_of(ty))
    }

    fn scalar_tag(&self, scalar: Scalar) -> Tag {
        self.world.numbering().tag(scalar_class(scalar))
    }

    fn literals(&mut self, ty: matcher::Type, scalar: Scalar) -> Option<Vec<Constant>> {
        Some(
            self.world
                .literals(type_of(ty), scalar_class(scalar))?
                .iter()
                .filter_map(constant)
                .collect(),
        )
    }

    fn body(&mut self, function: matcher::Function) -> Option<Rc<matcher::Body>> {
        let callee = self.callees.get(function);
        // Opened, it would skip the reads and calls that its result does not need.
        if self.converter().reads_early(callee) || self.converter().proves_on_trust(callee) {
            return None;
        }
        if let Some(known) = self.callees.bodies.get(&callee) {
            return known.clone();
        }
        let body = self.converter().body(callee).map(Rc::new);
        self.callees.bodies.insert(callee, body.clone());
        body
    }

    fn is_primitive(&self, function: matcher::Function) -> bool {
        use Callee::*;
        matches!(
            self.callees.get(function),
            Intrinsic(_) | Concat | Global(_) | NotNull | Evaluated | HasTrait(_)
        )
    }

    fn is_fresh(&mut self, function: matcher::Function) -> bool {
        let callee = self.callees.get(function);
        self.converter().is_fresh(callee)
    }

    fn fold(&self, function: matcher::Function, arguments: &[Option<&Constant>]) -> Folded {
        match self.callees.get(function) {
            Callee::Intrinsic(intrinsic) => fold::fold(intrinsic, arguments),
            _ => Folded::Unknown,
        }
    }

    fn premise(
        &mut self,
        function: matcher::Function,
        argument: matcher::Type,
    ) -> Option<matcher::Pattern> {
        let Callee::HasTrait(_) = self.callees.get(function) else { return None };
        let ty = self.world.concrete_bound(type_of(argument));
        self.converter().traits_of(ty)
    }

    fn result_type(&mut self, function: matcher::Function) -> Option<matcher::Type> {
        let program = self.world.program();
        Some(type_id(match self.callees.get(function) {
            Callee::Direct(id) | Callee::Method(id) | Callee::Override(id) => {
                program.functions[id].result
            }
            Callee::Intrinsic(intrinsic) => fold::result_type(intrinsic)?,
            Callee::Global(global) => program.globals[global].ty,
            Callee::Equal(..) | Callee::Evaluated | Callee::HasTrait(_) => Ty::BOOL,
            Callee::Concat => Ty::STRING,
            Callee::Initialiser(_, field) => program.types.fields[field].ty,
            Callee::NotNull | Callee::New(_) => return None,
        }))
    }

    fn field_type(
        &mut self,
        object: Option<matcher::Type>,
        field: matcher::Field,
    ) -> Option<matcher::Type> {
        let field = field_of(field);
        Some(type_id(match object {
            Some(object) => self.world.field_type(field, type_of(object)),
            None => self.world.program().types.fields[field].ty,
        }))
    }

    fn has_dependent_places(&self) -> bool {
        self.world.has_dependent_places()
    }

    fn is_possible(&mut self, values: &matcher::Witness) -> bool {
        self.world.is_possible(values)
    }

    fn initialiser(&mut self, tag: Tag, field: matcher::Field) -> Initialiser {
        if tag == COLUMNS {
            return Initialiser::Argument(field.0 as usize);
        }
        let Some(class) = self.world.numbering().class(tag) else { return Initialiser::Unknown };
        let types = &self.world.program().types;
        let field = field_of(field);
        let index = types.fields[field].index as usize;
        if types.classes[class].case_fields.get(index) == Some(&field) {
            return Initialiser::Argument(index);
        }
        match types.constructor_fields(class).iter().position(|&taken| taken == field) {
            Some(position) => Initialiser::Argument(position),
            None => Initialiser::Computed(self.callees.id(Callee::Initialiser(class, field))),
        }
    }
}

pub fn field_of(field: matcher::Field) -> FieldId {
    FieldId::from_u32(field.0)
}

pub fn local_of(var: matcher::Var) -> LocalId {
    LocalId::from_u32(var.0)
}

fn var(local: LocalId) -> matcher::Var {
    matcher::Var(local.as_u32())
}

fn type_id(ty: Ty) -> matcher::Type {
    matcher::Type(ty.as_u32())
}

fn type_of(ty: matcher::Type) -> Ty {
    Ty::from_u32(ty.0)
}

fn scalar_class(scalar: Scalar) -> ClassId {
    match scalar {
        Scalar::Int => ClassId::INT,
        Scalar::Char => ClassId::CHAR,
        Scalar::Bool => ClassId::BOOL,
        Scalar::Float => ClassId::FLOAT,
        Scalar::String => ClassId::STRING,
    }
}

/// `null` and `()` are no constants to the matcher, but classes without fields.
fn constant(literal: &Literal) -> Option<Constant> {
    Some(match *literal {
        Literal::Int(value) => Constant::Int(value),
        Literal::Float(bits) => Constant::Float(bits),
        Literal::Bool(value) => Constant::Bool(value),
        Literal::Char(value) => Constant::Char(value),
        Literal::String(ref text) => Constant::String(text.as_str().into()),
        Literal::Unit | Literal::Null => return None,
    })
}

pub fn literal_of(constant: &Constant) -> Literal {
    match *constant {
        Constant::Int(value) => Literal::Int(value),
        Constant::Float(bits) => Literal::Float(bits),
        Constant::Bool(value) => Literal::Bool(value),
        Constant::Char(value) => Literal::Char(value),
        Constant::String(ref text) => Literal::String(Name::new(text)),
    }
}
