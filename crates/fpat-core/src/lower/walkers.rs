//! What `==`, `hash` and `compare` have in common. Each is done by *walkers*: functions that switch
//! on the tag of a value, and handle its fields directly. A static type narrows a walker to a few
//! tags; generic code shares the one that knows them all.

use fpat_match::Set;
use fpat_patterns::contents;
use fpat_tree::{self as tree, Expr, ExprKind, FunctionId, Hook, Intrinsic};
use fpat_types::{ClassId, ClassKind, FieldId, Ty};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lowerer;
use super::body::{Body, Dest};
use super::tags::Owner;
use crate::ir::{BlockId, Const, ExitKind, FuncId, Rep, Tag, Value};

/// A type with more tags shares the walker for all of them.
const MOST_TAGS: usize = 64;
/// In a program that builds more classes, that walker leaves the program's own to the runtime,
/// which reads tables, so as not to slow the build.
const MOST_CLASSES: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Job {
    Equal,
    Hash,
    Order,
    /// The place of a value's class in the order of `compare`.
    Rank,
}

/// What is known of the values that a walk starts from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Walker {
    pub job: Job,
    pub tags: Set,
    /// Each such value is sure to be found equal to itself, so identical words need no walk.
    pub is_reflexive: bool,
}

/// How the walkers treat the values of one tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Treatment {
    /// `null`, `()`, or a class without fields.
    Atom,
    Raw(Rep),
    String,
    /// An array, a cell, or an object with a mutable field.
    Mutable,
    Function,
    Record(ClassId),
    /// A record that is left to the runtime.
    ByTables,
}

/// What a walker looks at in an object.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Field(FieldId),
    ResultOf(FunctionId),
}

#[derive(Default)]
pub(super) struct Walkers {
    all: IndexMap<Walker, FuncId, FxBuildHasher>,
    reflexive: FxHashMap<(Job, Ty), bool>,
    /// The built tags whose values have a stand-in, each with the method that gives it.
    stand_ins: Vec<(i64, FunctionId)>,
    has_many_classes: bool,
}

impl Walkers {
    /// Whether the runtime can take a walk over. It knows nothing of stand-ins.
    pub fn may_use_runtime(&self) -> bool {
        self.stand_ins.is_empty()
    }
}

impl Job {
    /// The prelude's functions that its walkers call.
    fn helpers(self) -> &'static [&'static str] {
        match self {
            Self::Equal => &["throwFunctionComparison"],
            Self::Order => &["throwUnordered", "compareMixed"],
            Self::Hash | Self::Rank => &[],
        }
    }

    fn hooks(self) -> &'static [Hook] {
        match self {
            Self::Equal | Self::Hash => &[Hook::StandIn],
            Self::Order => &[Hook::StandIn, Hook::OwnOrder, Hook::OrderedAs],
            Self::Rank => &[],
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn walker_for(&mut self, job: Job, ty: Ty) -> Walker {
        Walker { job, tags: self.tags.of_type(ty), is_reflexive: self.is_reflexive(job, ty) }
    }

    fn is_reflexive(&mut self, job: Job, ty: Ty) -> bool {
        let types = &self.tree.types;
        let is_function = |class: ClassId| types.classes[class].kind == ClassKind::Function;
        let is_mutable =
            |class| matches!(class, ClassId::ARRAY | ClassId::REF) || types.has_identity(class);
        let spoils = |class| match job {
            Job::Equal => is_function(class) || class == ClassId::FLOAT,
            _ => is_function(class) || is_mutable(class),
        };
        let decide = || !contents::may_hold(types, ty, spoils, |class| !is_mutable(class));
        job != Job::Hash && *self.walkers.reflexive.entry((job, ty)).or_insert_with(decide)
    }

    pub(super) fn all_tags(&self) -> Set {
        Set::between(0, self.is_built.len() as i64 - 1)
    }

    pub(super) fn walker_function(&mut self, walker: &Walker) -> FuncId {
        let mut walker = walker.clone();
        if walker.tags.values().nth(MOST_TAGS).is_some() {
            walker.tags = self.all_tags();
        }
        if let Some(&id) = self.walkers.all.get(&walker) {
            return id;
        }
        // Walkers are defined last, when no other function can be added.
        for &helper in walker.job.helpers() {
            self.function(self.tree.prelude_functions[helper]);
        }
        let (name, params): (_, &[Rep]) = match walker.job {
            Job::Equal => ("fpat.equal", &[Rep::Word, Rep::Word, Rep::Int]),
            Job::Hash => ("fpat.hash", &[Rep::Word, Rep::Int, Rep::Int]),
            Job::Order => ("fpat.order", &[Rep::Word, Rep::Word]),
            Job::Rank => ("fpat.rank", &[Rep::Word]),
        };
        let id = self.declare_synthetic(name.into(), params, Rep::Int);
        self.walkers.all.insert(walker, id);
        id
    }

    pub(super) fn treatment(&self, tag: i64) -> Treatment {
        let types = &self.tree.types;
        match self.tags.owners[tag as usize] {
            Owner::Closure(_) => Treatment::Function,
            Owner::Cell(_) | Owner::Class(ClassId::ARRAY | ClassId::REF) => Treatment::Mutable,
            Owner::Class(ClassId::INT) => Treatment::Raw(Rep::Int),
            Owner::Class(ClassId::FLOAT) => Treatment::Raw(Rep::Float),
            Owner::Class(ClassId::BOOL) => Treatment::Raw(Rep::Bool),
            Owner::Class(ClassId::CHAR) => Treatment::Raw(Rep::Char),
            Owner::Class(ClassId::STRING) => Treatment::String,
            Owner::Class(class) if types.has_identity(class) => Treatment::Mutable,
            Owner::Class(class) if types.all_fields(class).is_empty() => Treatment::Atom,
            Owner::Class(class) => Treatment::Record(class),
        }
    }

    /// The tags that a walker meets once it has put in stand-ins, each with its treatment.
    pub(super) fn treatments(&self, walker: &Walker) -> Vec<(i64, Treatment)> {
        let may_use_tables = matches!(walker.job, Job::Equal | Job::Hash)
            && self.walkers.has_many_classes
            && self.walkers.may_use_runtime()
            && walker.tags.values().nth(MOST_TAGS).is_some();
        let is_own =
            |class: ClassId| !self.tree.modules[self.tree.types.classes[class].module].is_builtin;
        let treat = |tag| match self.treatment(tag) {
            Treatment::Record(class) if may_use_tables && is_own(class) => Treatment::ByTables,
            treatment => treatment,
        };
        let is_replaced = |tag| self.walkers.stand_ins.iter().any(|&(own, _)| own == tag);
        let is_met = |&tag: &i64| self.is_built[tag as usize] && !is_replaced(tag);
        walker.tags.values().filter(is_met).map(|tag| (tag, treat(tag))).collect()
    }

    fn stand_ins_of(&self, walker: &Walker) -> Vec<(i64, FunctionId)> {
        let all = self.walkers.stand_ins.iter().copied();
        all.filter(|&(tag, _)| walker.tags.contains(tag)).collect()
    }

    /// The method that does a job in place of a class's fields.
    pub(super) fn hook_for(&self, job: Job, class: ClassId) -> Option<(Hook, FunctionId)> {
        job.hooks().iter().find_map(|&hook| Some((hook, self.tree.hook(class, hook)?)))
    }

    fn built_records(&self) -> Vec<ClassId> {
        let built = (0..self.is_built.len()).filter(|&tag| self.is_built[tag]);
        let record = |tag| match self.treatment(tag as i64) {
            Treatment::Record(class) => Some(class),
            _ => None,
        };
        built.filter_map(record).collect()
    }

    /// Lowers the hooks that walkers may call. Those may build classes that have more of them.
    fn lower_hooks(&mut self) {
        let jobs = [Job::Equal, Job::Hash, Job::Order];
        let mut known = 0;
        while known != self.world.program.functions.len() {
            known = self.world.program.functions.len();
            let records = self.built_records();
            for job in jobs {
                if self.walkers.all.keys().any(|walker| walker.job == job) {
                    let hooks = records.iter().filter_map(|&class| self.hook_for(job, class));
                    Vec::from_iter(hooks).into_iter().for_each(|(_, id)| _ = self.function(id));
                }
            }
            self.lower_pending();
        }
    }

    /// Must wait until it is known which classes are built.
    pub(super) fn define_walkers(&mut self) {
        if self.walkers.all.is_empty() {
            return;
        }
        self.lower_hooks();
        let records = self.built_records();
        self.walkers.has_many_classes = records.len() > MOST_CLASSES;
        for class in records {
            let tag = self.tags.exact(class).0.into();
            let stand_in = self.tree.hook(class, Hook::StandIn);
            self.walkers.stand_ins.extend(stand_in.map(|method| (tag, method)));
        }
        let mut next = 0;
        while let Some((walker, &id)) = self.walkers.all.get_index(next) {
            let mut walker = walker.clone();
            for (_, method) in self.stand_ins_of(&walker) {
                let result = self.tags.of_type(self.tree.functions[method].result);
                walker.tags = walker.tags.union(&result);
            }
            self.define(id, |body| match walker.job {
                Job::Equal => body.equal_walker(&walker, id),
                Job::Hash => body.hash_walker(&walker),
                Job::Order => body.order_walker(&walker),
                Job::Rank => body.rank_walker(&walker),
            });
            next += 1;
        }
    }
}

impl Walker {
    /// The tag of the one primitive type that it is for, if that has more than one value.
    pub fn only_primitive(&self) -> Option<Tag> {
        let tag = Tag(self.tags.single()? as u32);
        (Tag::BOOL..=Tag::STRING).contains(&tag).then_some(tag)
    }
}

/// How the values of a primitive tag are held at best.
pub(super) fn rep_of(tag: Tag) -> Rep {
    let raw = [Rep::Int, Rep::Float, Rep::Bool, Rep::Char];
    raw.into_iter().find(|&rep| Tag::of_boxed(rep) == Some(tag)).unwrap_or(Rep::Word)
}

pub(super) fn only(tag: Tag) -> Set {
    Set::one(tag.0.into())
}

impl<'t> Body<'_, 't> {
    /// Whether a call is one of `hash` or `compare`, which go by their operands' static types.
    pub fn is_walk(&self, call: &Expr) -> bool {
        let ExprKind::Call(function, _) = call.kind else { return false };
        let body = &self.tree.functions[function].body;
        matches!(body, tree::Body::Intrinsic(Intrinsic::Hash | Intrinsic::Compare))
    }

    pub fn walk(&mut self, operands: &'t [Expr]) -> Value {
        let typed = operands.iter().map(|operand| (self.value(operand), self.known(operand.ty)));
        match Vec::from_iter(typed)[..] {
            [value] => self.hash(value),
            [left, right] => self.order(left, right),
            _ => unreachable!("`hash` takes one value, and `compare` two"),
        }
    }

    /// The word, or its stand-in if it has one.
    pub(super) fn resolve(&mut self, word: Value, walker: &Walker) -> Value {
        self.joined(Rep::Word, |body, dest| {
            for (tag, method) in body.lowerer.stand_ins_of(walker) {
                let other = body.new_block();
                body.require_tags(word, &Set::one(tag), other);
                let stand_in = body.read_part(word, Part::ResultOf(method));
                body.deliver(stand_in, dest);
                body.enter(other);
            }
            body.deliver(word, dest);
        })
    }

    /// Goes on only if the word has one of `tags`.
    pub(super) fn require_tags(&mut self, word: Value, tags: &Set, otherwise: BlockId) {
        let passed = self.new_block();
        let others = tags.complement().intersection(&self.lowerer.all_tags());
        self.exit(ExitKind::switch([(tags, passed), (&others, otherwise)]), &[word]);
        self.enter(passed);
    }

    /// Settles an `Int` in line, where the walker may meet one among other values. Goes on with
    /// the others.
    pub(super) fn if_int(&mut self, word: Value, walker: &Walker, settle: impl FnOnce(&mut Self)) {
        if walker.tags.intersection(&only(Tag::INT)).is_empty() {
            return;
        }
        let other = self.new_block();
        self.require_tags(word, &only(Tag::INT), other);
        settle(self);
        self.enter(other);
    }

    /// Switches on a word's tag, with one block for each of the distinct keys.
    pub(super) fn switch_by<K: std::hash::Hash + Eq>(
        &mut self,
        word: Value,
        keys: impl IntoIterator<Item = (i64, K)>,
    ) -> Vec<(K, Set, BlockId)> {
        let mut groups = IndexMap::<K, Vec<_>, FxBuildHasher>::default();
        keys.into_iter().for_each(|(tag, key)| groups.entry(key).or_default().push((tag, tag)));
        let arms: Vec<(K, Set, _)> = (groups.into_iter())
            .map(|(key, tags)| (key, tags.into_iter().collect(), self.new_block()))
            .collect();
        self.exit(ExitKind::switch(arms.iter().map(|(_, tags, block)| (tags, *block))), &[word]);
        arms
    }

    /// The fields that cannot change, or else a hook's result; each with the walker that it needs.
    pub(super) fn parts_of(&mut self, class: ClassId, walker: &Walker) -> Vec<(Part, Walker)> {
        let tree = self.tree;
        let parts = match self.lowerer.hook_for(walker.job, class) {
            Some((_, method)) => vec![(Part::ResultOf(method), tree.functions[method].result)],
            None => (tree.types.all_fields(class).into_iter())
                .filter(|&field| !tree.types.fields[field].is_mutable)
                .map(|field| (Part::Field(field), tree.types.fields[field].ty))
                .collect(),
        };
        let with_walker = |(part, ty)| {
            let mut inner = self.lowerer.walker_for(walker.job, ty);
            inner.is_reflexive |= walker.is_reflexive;
            (part, inner)
        };
        parts.into_iter().map(with_walker).collect()
    }

    pub(super) fn read_part(&mut self, object: Value, part: Part) -> Value {
        match part {
            Part::Field(field) => self.field(object, field),
            Part::ResultOf(method) => {
                let method = self.lowerer.function(method);
                self.call(method, &[object])
            }
        }
    }

    pub(super) fn int(&mut self, number: i64) -> Value {
        self.constant(Const::int(number))
    }

    pub(super) fn deliver_int(&mut self, number: i64, dest: Dest) {
        let number = self.int(number);
        self.deliver(number, dest);
    }
}
