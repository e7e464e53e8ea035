//! Which words may be the same object, and what kind of object that is, over the whole program.
//!
//! This is Steensgaard's points-to analysis. Two words are in one *class* if a value can flow from
//! one to the other: as an argument, as a result, or through memory. A class has one further class
//! for each of its fields, and one for its items. So two words of different classes are never the
//! same mutable object, and a word can only have been made by an instruction of its own class.
//!
//! ```text
//! v1 = New IntCell v0                   `v1` and `v4` are in one class, and `v2` in another,
//! v2 = New IntCell v0                   so the store cannot change what `v1` holds
//! v3 = New Machine v1, v2
//! v4 = Field(0) v3
//! Store(0) v2, v0
//! ```
//!
//! Neither types nor the order of instructions play a part, so what it says of a word holds
//! wherever that word is defined. All that an unknown operation takes or gives is in one class,
//! about which nothing is known.

use cranelift_entity::SecondaryMap;
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::Definitions;
use crate::ir::{
    Block, Const, Effect, ExitKind, FuncId, Function, Inst, Intrinsic, Op, Program, Rep, Static,
    Tag, Value,
};
use crate::world::World;

type Node = u32;

const UNKNOWN: Node = 0;
/// Stands for an array's items among the indices of fields.
const ITEMS: u32 = u32::MAX;

/// What the words of a class may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Nothing makes such a word.
    #[default]
    Absent,
    /// Each has a tag from the first to the second, and none is an array.
    Tagged(Tag, Tag),
    /// Each is an array, which was filled with a value of this representation if all agree.
    Array(Option<Rep>),
    Any,
}

/// The classes of one function's words. A value that was made after the analysis has none, and so
/// may be any object.
#[derive(Clone, Default)]
pub(crate) struct Aliases(SecondaryMap<Value, Option<(Node, Kind)>>);

impl Aliases {
    pub fn of_program(world: &World) -> SecondaryMap<FuncId, Self> {
        let program = &world.program;
        let mut solver = Solver::new(program);
        program.functions.keys().for_each(|id| solver.function(id));
        for root in world.roots() {
            let function = &program.functions[root];
            function.params().iter().for_each(|&it| solver.unify(solver.value(root, it), UNKNOWN));
            (0..function.results.len())
                .for_each(|at| solver.unify(solver.result(root, at), UNKNOWN));
        }
        solver.admit_boxed_items();
        solver.spread_constants();
        let classes = |(id, function): (FuncId, &Function)| {
            let words = function.reps.keys().filter(|&value| function.reps[value] == Rep::Word);
            let classes = words.map(|word| {
                let class = solver.sets.find_mut(solver.value(id, word));
                (word, Some((class, solver.classes[class as usize].kind)))
            });
            (id, Self(classes.collect()))
        };
        program.functions.iter().map(classes).collect()
    }

    pub fn may_be_same(&self, a: Value, b: Value) -> bool {
        self.0[a].zip(self.0[b]).is_none_or(|(a, b)| a.0 == b.0)
    }

    pub fn kind(&self, word: Value) -> Kind {
        self.0[word].map_or(Kind::Any, |(_, kind)| kind)
    }

    /// Notes that a new value comes from the same operation as an old one.
    pub fn copy(&mut self, original: Value, copy: Value) {
        self.0[copy] = self.0[original];
    }
}

impl Kind {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Absent, kind) | (kind, Self::Absent) => kind,
            (Self::Tagged(a, b), Self::Tagged(c, d)) => Self::Tagged(a.min(c), b.max(d)),
            (Self::Array(a), Self::Array(b)) => Self::Array(a.filter(|_| a == b)),
            _ => Self::Any,
        }
    }
}

#[derive(Clone, Default)]
struct Class {
    kind: Kind,
    /// A constant object is among its words. The fields of those are not followed, as they can hold
    /// nothing mutable.
    has_constant: bool,
    /// The class of each field that is read or written, and of the items.
    parts: SmallVec<[(u32, Node); 2]>,
}

struct Solver<'p> {
    program: &'p Program,
    sets: UnionFind<Node>,
    /// By the representative of each set.
    classes: Vec<Class>,
    /// The globals follow `UNKNOWN`. Then each function has a node for each value and result.
    starts: SecondaryMap<FuncId, Node>,
}

/// The function whose code is being read.
struct Scope<'p> {
    id: FuncId,
    function: &'p Function,
    definitions: Definitions<'p>,
}

impl<'p> Solver<'p> {
    fn new(program: &'p Program) -> Self {
        let mut count = 1 + program.globals.len();
        let mut starts = SecondaryMap::new();
        for (id, function) in &program.functions {
            starts[id] = count as Node;
            count += function.reps.len() + function.results.len();
        }
        let mut classes = vec![Class::default(); count];
        classes[UNKNOWN as usize].kind = Kind::Any;
        Self { program, sets: UnionFind::new(count), classes, starts }
    }

    fn value(&self, id: FuncId, value: Value) -> Node {
        self.starts[id] + value.as_u32()
    }

    fn result(&self, id: FuncId, place: usize) -> Node {
        self.starts[id] + (self.program.functions[id].reps.len() + place) as Node
    }

    fn function(&mut self, id: FuncId) {
        let function = &self.program.functions[id];
        let scope = Scope { id, function, definitions: Definitions::new(function) };
        for block in function.blocks.values() {
            block.insts.iter().for_each(|inst| self.instruction(&scope, inst));
            self.exit(&scope, block);
        }
    }

    fn instruction(&mut self, scope: &Scope, inst: &Inst) {
        use Intrinsic::*;
        let gives_word = inst.results.iter().any(|&it| scope.function.reps[it] == Rep::Word);
        match (inst.op, &inst.args[..]) {
            (Op::Call(callee), args) => {
                self.pass(scope, args, callee);
                for (place, &result) in inst.results.iter().enumerate() {
                    self.link(scope, result, self.result(callee, place));
                }
            }
            (Op::Const(constant), _) => self.admit(self.value(scope.id, inst.result()), constant),
            (Op::New(tag) | Op::NewMutable(tag), fields) => {
                self.makes(scope, inst, Kind::Tagged(tag, tag));
                (0..)
                    .zip(fields)
                    .for_each(|(at, &it)| self.link_part(scope, it, inst.result(), at));
            }
            (Op::Intrinsic(ArrayNew), &[_, fill]) => {
                self.makes(scope, inst, Kind::Array(Some(scope.function.reps[fill])));
                self.link_part(scope, fill, inst.result(), ITEMS);
            }
            (Op::Field(at), &[object]) => self.link_part(scope, inst.result(), object, at),
            (Op::Get(slot), &[object]) => self.link_part(scope, inst.result(), object, slot.index),
            (Op::Set(slot), &[object, stored]) => self.link_part(scope, stored, object, slot.index),
            (Op::Load, &[cell]) => self.link_part(scope, inst.result(), cell, 0),
            (Op::Store(at), &[object, stored]) => self.link_part(scope, stored, object, at),
            (Op::Intrinsic(ArrayGet), &[array, _]) => {
                self.link_part(scope, inst.result(), array, ITEMS)
            }
            (Op::Intrinsic(ArraySet), &[array, _, stored]) => {
                self.link_part(scope, stored, array, ITEMS)
            }
            (Op::Intrinsic(ArrayCopy), &[from, _, to, ..]) => {
                self.link(scope, from, self.value(scope.id, to))
            }
            (Op::GetGlobal(global), _) => self.link(scope, inst.result(), 1 + global.as_u32()),
            (Op::SetGlobal(global), &[stored]) => self.link(scope, stored, 1 + global.as_u32()),
            (Op::Select, &[_, yes, no]) => {
                let chosen = self.value(scope.id, inst.result());
                [yes, no].into_iter().for_each(|it| self.link(scope, it, chosen));
            }
            _ if let Some(key) = self.program.key_of(inst, scope.function) => {
                self.makes(scope, inst, Kind::Tagged(Tag(key as u32), Tag(key as u32)))
            }
            (Op::Widen | Op::Intrinsic(WriteOut | WriteError), _) => {}
            (op, _) if op.writes_only_text() => {}
            // It can neither store a word nor give one back.
            (op, _) if op.effect() != Effect::Writes && !gives_word => {}
            (_, args) => {
                args.iter().chain(&inst.results).for_each(|&it| self.link(scope, it, UNKNOWN))
            }
        }
        // What a write gives is `()`, or a string in the making.
        if inst.op.effect() == Effect::Writes && inst.callee().is_none() && gives_word {
            self.makes(scope, inst, Kind::Any);
        }
    }

    fn exit(&mut self, scope: &Scope, block: &Block) {
        let args = &block.exit.args;
        match block.exit.kind {
            ExitKind::Jump(target) => {
                for (&arg, &param) in args.iter().zip(&scope.function.blocks[target].params) {
                    self.link(scope, arg, self.value(scope.id, param));
                }
            }
            ExitKind::Return => {
                for (place, &arg) in args.iter().enumerate() {
                    self.link(scope, arg, self.result(scope.id, place));
                }
            }
            ExitKind::TailCall(callee) => {
                self.pass(scope, args, callee);
                for (place, &rep) in self.program.functions[callee].results.iter().enumerate() {
                    // A raw result may be boxed on its way back.
                    let given = if rep == Rep::Word { self.result(callee, place) } else { UNKNOWN };
                    self.unify(self.result(scope.id, place), given);
                }
            }
            ExitKind::Branch(..) | ExitKind::Switch(_) => {}
            // Errors are thrown to, and caught from, anywhere.
            ref kind => {
                let caught = kind.successors().flat_map(|next| &scope.function.blocks[next].params);
                args.iter().chain(caught).for_each(|&it| self.link(scope, it, UNKNOWN));
            }
        }
    }

    fn pass(&mut self, scope: &Scope, args: &[Value], callee: FuncId) {
        for (&arg, &param) in args.iter().zip(self.program.functions[callee].params()) {
            self.link(scope, arg, self.value(callee, param));
        }
    }

    fn makes(&mut self, scope: &Scope, inst: &Inst, kind: Kind) {
        let class = self.class(self.value(scope.id, inst.result()));
        class.kind = class.kind.or(kind);
    }

    /// Notes that `value` flows to or from `node`.
    fn link(&mut self, scope: &Scope, value: Value, node: Node) {
        match scope.definitions.constant(value) {
            _ if scope.function.reps[value] != Rep::Word => {}
            // One `null` serves a whole function, and would join all the places that it goes to.
            Some(constant) => self.admit(node, constant),
            None => self.unify(self.value(scope.id, value), node),
        }
    }

    fn link_part(&mut self, scope: &Scope, value: Value, whole: Value, index: u32) {
        if scope.function.reps[value] == Rep::Word {
            let part = self.part(self.value(scope.id, whole), index);
            self.link(scope, value, part);
        }
    }

    fn admit(&mut self, node: Node, constant: Const) {
        if constant.rep() == Rep::Word {
            let tag = Tag(self.program.switch_key(constant) as u32);
            let statics = &self.program.statics;
            let is_object =
                matches!(constant, Const::Static(id) if matches!(statics[id], Static::Object(..)));
            let class = self.class(node);
            class.kind = class.kind.or(Kind::Tagged(tag, tag));
            class.has_constant |= is_object;
        }
    }

    fn class(&mut self, node: Node) -> &mut Class {
        &mut self.classes[self.sets.find_mut(node) as usize]
    }

    fn part(&mut self, whole: Node, index: u32) -> Node {
        if self.sets.equiv(whole, UNKNOWN) {
            return UNKNOWN;
        }
        if let Some(&(_, part)) = self.class(whole).parts.iter().find(|part| part.0 == index) {
            return part;
        }
        let part = self.sets.new_set();
        self.classes.push(Class::default());
        self.class(whole).parts.push((index, part));
        part
    }

    fn unify(&mut self, a: Node, b: Node) {
        let mut pending: SmallVec<[_; 4]> = [(a, b)].into_iter().collect();
        while let Some((a, b)) = pending.pop() {
            if self.sets.equiv(a, b) {
                continue;
            }
            let mut joint = std::mem::take(self.class(a));
            let other = std::mem::take(self.class(b));
            self.sets.union(a, b);
            joint.kind = joint.kind.or(other.kind);
            joint.has_constant |= other.has_constant;
            for (index, part) in other.parts {
                match joint.parts.iter().find(|own| own.0 == index) {
                    Some(&(_, own)) => pending.push((own, part)),
                    None => joint.parts.push((index, part)),
                }
            }
            if self.sets.equiv(a, UNKNOWN) {
                pending.extend(joint.parts.drain(..).map(|(_, part)| (part, UNKNOWN)));
            }
            *self.class(a) = joint;
        }
    }

    /// A raw item may be copied to an array of words, and is then read as a word.
    fn admit_boxed_items(&mut self) {
        for node in 0..self.classes.len() {
            let class = &self.classes[node];
            if class.kind != Kind::Array(Some(Rep::Word))
                && let Some(&(_, items)) = class.parts.iter().find(|part| part.0 == ITEMS)
            {
                self.class(items).kind = Kind::Any;
            }
        }
    }

    /// What is read from a constant object may be any constant.
    fn spread_constants(&mut self) {
        let nodes = 0..self.classes.len() as Node;
        let mut pending: Vec<_> =
            nodes.filter(|&it| self.classes[it as usize].has_constant).collect();
        while let Some(node) = pending.pop() {
            for (_, part) in self.class(node).parts.clone() {
                let class = self.class(part);
                class.kind = Kind::Any;
                if !std::mem::replace(&mut class.has_constant, true) {
                    pending.push(part);
                }
            }
        }
    }
}
