//! Method calls and calls of function values, as switches on a tag.

use fpat_match::Set;
use fpat_tree::FunctionId;
use fpat_types::{ClassId, Name};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Lowerer;
use super::body::{Body, Dest};
use super::instances::Instance;
use super::tags::Owner;
use crate::ir::{ExitKind, FuncId, Rep, Tag, Value};
use crate::world::Role;

/// What call sites must agree on to share a dispatcher.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Selector {
    /// `None` calls a closure.
    pub method: Option<Name>,
    /// The method as it is declared, and its instance, unless that is the generic one.
    pub instance: Option<(FunctionId, Instance)>,
    /// The tags that the first argument may have.
    pub receivers: Set,
    pub params: Vec<Rep>,
    pub result: Rep,
    /// For a call of a closure, where it has a dispatcher for just these types.
    pub types: Option<CallTypes>,
}

/// The tags that the arguments and the result of a call may have.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CallTypes {
    pub args: Vec<Set>,
    pub result: Set,
}

/// Beyond so many, calls of closures share dispatchers by their representations alone. Each has a
/// case for every generic closure, so without a limit lowering could take quadratic time.
const MOST_TYPED_DISPATCHERS: usize = 64;
/// Those dispatchers may have so many cases together, beyond two for each closure.
const SPARE_CASES: usize = 200;

struct Dispatcher {
    id: FuncId,
    targets: IndexMap<(FuncId, Instance), Vec<Tag>, FxBuildHasher>,
}

#[derive(Default)]
pub(super) struct Dispatchers {
    all: IndexMap<Selector, Dispatcher, FxBuildHasher>,
    /// The dispatchers that gain a case if this tag is ever built.
    waiting: FxHashMap<Tag, Vec<usize>>,
    typed_count: usize,
}

impl Dispatchers {
    /// Keeps the code of closures from being copied into many dispatchers. The smallest stay, and
    /// the others give their cases to one for each signature. Says which has taken whose.
    fn merge_largest(&mut self) -> FxHashMap<FuncId, FuncId> {
        let all = &mut self.all;
        let mut indices: Vec<_> =
            (0..).zip(all.keys()).filter(|(_, it)| it.method.is_none()).map(|(at, _)| at).collect();
        indices.sort_by_key(|&at: &usize| all[at].targets.len());
        let closures: FxHashSet<_> =
            indices.iter().flat_map(|&at| all[at].targets.keys()).collect();
        let mut room = 2 * closures.len() + SPARE_CASES;
        let mut takers = FxHashMap::default();
        let mut merged = FxHashMap::default();
        for at in indices {
            if let Some(left) = room.checked_sub(all[at].targets.len()) {
                room = left;
                continue;
            }
            let (selector, _) = all.get_index(at).expect("dispatchers are never removed");
            let taker = *takers.entry((selector.params.clone(), selector.result)).or_insert(at);
            if taker != at {
                // Every dispatcher that has a closure has all of its tags.
                let targets = std::mem::take(&mut all[at].targets);
                all[taker].targets.extend(targets);
                merged.insert(all[at].id, all[taker].id);
            }
        }
        merged
    }
}

impl Lowerer<'_> {
    pub(super) fn dispatcher(&mut self, selector: Selector) -> FuncId {
        if let Some(dispatcher) = self.dispatchers.all.get(&selector) {
            return dispatcher.id;
        }
        if selector.types.is_some() {
            if self.dispatchers.typed_count == MOST_TYPED_DISPATCHERS {
                return self.dispatcher(Selector { types: None, ..selector });
            }
            self.dispatchers.typed_count += 1;
        }
        let (name, role) = match &selector.method {
            Some(method) => (format!("dispatch.{method}"), Role::MethodDispatcher),
            None => ("dispatch.closure".into(), Role::ClosureDispatcher),
        };
        let id = self.declare_synthetic(name, &selector.params, selector.result);
        self.world.roles[id] = role;
        let receivers = selector.receivers.clone();
        let (index, _) = self
            .dispatchers
            .all
            .insert_full(selector, Dispatcher { id, targets: IndexMap::default() });
        for tag in receivers.values().map(|tag| Tag(tag as u32)) {
            if self.is_built[tag.0 as usize] {
                self.add_case(index, tag);
            } else {
                self.dispatchers.waiting.entry(tag).or_default().push(index);
            }
        }
        id
    }

    pub(super) fn extend_dispatchers(&mut self, tag: Tag) {
        for index in self.dispatchers.waiting.remove(&tag).unwrap_or_default() {
            self.add_case(index, tag);
        }
    }

    fn add_case(&mut self, index: usize, tag: Tag) {
        let (selector, _) =
            self.dispatchers.all.get_index(index).expect("dispatchers are never removed");
        let selector = selector.clone();
        let target = match (&selector.method, self.tags.owners[tag.0 as usize]) {
            (Some(method), _) => self.method_of(tag, method).map(|body| {
                let inherit = |(declared, it)| self.overriding_instance(declared, it, body);
                (body, selector.instance.map(inherit).unwrap_or_default())
            }),
            (None, Owner::Closure(code)) => {
                let instance = self.instance_of_closure(tag);
                let fits = self.may_reach(&selector, code, instance)
                    && selector.types.iter().all(|types| self.fits_call(types, code, instance));
                fits.then_some((code, instance))
            }
            (None, _) => None,
        };
        if let Some((target, instance)) = target {
            // The closures of one arm must hold their captures alike.
            let key = (self.function_in(target, instance), instance);
            self.dispatchers.all[index].targets.entry(key).or_default().push(tag);
        }
    }

    /// The body that values of a tag have for a method.
    pub(super) fn method_of(&self, tag: Tag, name: &str) -> Option<FunctionId> {
        let class = match self.tags.owners[tag.0 as usize] {
            Owner::Class(class) => class,
            Owner::Closure(_) => ClassId::OBJ,
            Owner::Cell(_) => ClassId::REF,
        };
        self.tree.method(class, name)
    }

    pub(super) fn define_dispatchers(&mut self) {
        let merged = self.dispatchers.merge_largest();
        for (selector, dispatcher) in std::mem::take(&mut self.dispatchers.all) {
            self.define(dispatcher.id, |body| body.dispatch(&selector, &dispatcher));
        }
        for block in self.world.program.functions.values_mut().flat_map(|it| it.blocks.values_mut())
        {
            block.redirect_calls(|callee| merged.get(&callee).copied().unwrap_or(callee));
        }
    }

    /// Whether a call of a function value may find this closure. It may, unless the closure and the
    /// call hold one value in two different raw representations, which no value has.
    fn may_reach(&mut self, selector: &Selector, closure: FunctionId, instance: Instance) -> bool {
        let tree = self.tree;
        let function = &tree.functions[closure];
        let mut agrees = |ty, offered| {
            let held = self.rep_in(ty, instance);
            held == offered || held == Rep::Word || offered == Rep::Word
        };
        // The arguments exist by the time of the call, but a result need not: `T <: Int` is held as an
        // `Int`, and with `Nothing` for `T` the closure fits a call that wants a `Float`.
        let is_result_inhabited = (tree.types.union_parts(&function.result).iter())
            .any(|&part| tree.types.class_of(part).is_some_and(is_raw));
        let mut params = function.params.iter().zip(&selector.params[1..]);
        params.all(|(&param, &offered)| agrees(tree.locals[param].ty, offered))
            && (!is_result_inhabited || agrees(function.result, selector.result))
    }

    /// Whether the closure could take a call's arguments, and its result type fit the call's.
    fn fits_call(&mut self, call: &CallTypes, closure: FunctionId, instance: Instance) -> bool {
        let tree = self.tree;
        let function = &tree.functions[closure];
        let mut tags_of = |ty| self.tags.of_type(self.known(ty, instance));
        let meet = |left: &Set, right: &Set| !left.intersection(right).is_empty();
        let mut params = function.params.iter().zip(&call.args);
        let takes = params.all(|(&param, arg)| meet(&tags_of(tree.locals[param].ty), arg));
        // A type parameter may stand for `Nothing`, which fits any call; a class is only below its
        // ancestors.
        let parts = tree.types.union_parts(&function.result).iter();
        let classes = parts.filter(|&&part| tree.types.class_of(part).is_some());
        let mut results = classes.map(|&class| tags_of(class));
        takes && results.all(|given| given.is_empty() || meet(&given, &call.result))
    }
}

fn is_raw(class: ClassId) -> bool {
    matches!(class, ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::CHAR)
}

impl Body<'_, '_> {
    fn dispatch(&mut self, selector: &Selector, dispatcher: &Dispatcher) {
        let params = self.params();
        let sets = dispatcher
            .targets
            .values()
            .map(|tags| tags.iter().map(|tag| (tag.0.into(), tag.0.into())).collect());
        let arms: Vec<(Set, _)> = sets.map(|set| (set, self.new_block())).collect();
        self.exit(ExitKind::switch(arms.iter().map(|(set, block)| (set, *block))), &params[..1]);
        for ((&(target, _), tags), (_, block)) in dispatcher.targets.iter().zip(arms) {
            self.enter(block);
            let args = match selector.method {
                Some(_) => params.clone(),
                None => params[1..]
                    .iter()
                    .copied()
                    .chain(self.captures_of(params[0], tags[0]))
                    .collect(),
            };
            self.call_into(target, &args, Dest::Return);
        }
    }

    fn captures_of(&mut self, closure: Value, tag: Tag) -> Vec<Value> {
        let readers: Vec<_> = self.lowerer.world.program.shape(tag).readers().collect();
        readers.into_iter().map(|(op, rep)| self.emit(op, &[closure], rep)).collect()
    }
}
