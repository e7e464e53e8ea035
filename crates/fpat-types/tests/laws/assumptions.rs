//! The laws of bounds and `where` clauses, cyclic ones included: what is proved under them is true
//! of all type arguments that meet them.

use fpat_types::{Context, ParamId, Substitution, Ty, Variance};

use crate::properties::for_each_world;
use crate::world::World;

const PARAMS: usize = 3;

fn add_params(world: &mut World) -> (Vec<ParamId>, Vec<Ty>) {
    let params: Vec<_> = (0..PARAMS)
        .map(|index| world.types.add_param(format!("X{index}"), Variance::Invariant))
        .collect();
    let types = world.types.param_types(&params);
    (params, types)
}

/// Often a parameter alone, so that bounds form chains and cycles.
fn bound(world: &mut World, params: &[Ty]) -> Ty {
    match world.rng.u32(..4) {
        0 | 1 => world.pick(params),
        depth => world.ty(depth - 2, params),
    }
}

/// Some parameters, with arguments for them, and a context of facts that those arguments meet.
struct Scope {
    params: Vec<Ty>,
    arguments: Substitution,
    facts: Vec<Ty>,
    context: Context,
}

impl Scope {
    fn new(world: &mut World) -> Self {
        let (ids, params) = add_params(world);
        // There are fewer choices than parameters, so that some are equal.
        // They have values, as subtyping does not put every empty type below all others.
        let values = world.values();
        let choices = [0, 1].map(|depth| {
            let ty = world.ty(depth, &[]);
            if world.shared_value(&values, &[ty]).is_some() { ty } else { Ty::INT }
        });
        let chosen: Vec<_> = (0..PARAMS).map(|_| world.pick(&choices)).collect();
        let arguments = Substitution::new(&ids, &chosen);
        let leaves = [&params[..], &choices].concat();
        let mut facts = Vec::new();
        for _ in 0..30 {
            let pair = [bound(world, &leaves), bound(world, &leaves)];
            let [sub, sup] = pair.map(|ty| world.types.substitute(ty, &arguments));
            if world.types.is_equivalent(sub, sup) && world.rng.bool() {
                world.types.assume_equal(pair[0], pair[1]);
                facts.extend([pair[0], pair[1], pair[1], pair[0]]);
            } else if world.types.is_subtype(sub, sup) {
                world.types.assume_subtype(pair[0], pair[1]);
                facts.extend(pair);
            }
        }
        let context = world.types.context();
        world.types.set_context(Context::EMPTY);
        Self { params, arguments, facts, context }
    }

    fn describe(&self, world: &mut World, seed: u64, types: &[Ty]) -> String {
        let show = |ty| world.types.display(ty);
        let facts: Vec<_> =
            self.facts.chunks(2).map(|fact| [show(fact[0]), show(fact[1])].join(" <: ")).collect();
        format!("where {facts:?}, {}", world.describe(seed, types))
    }
}

#[test]
fn what_follows_from_assumptions_is_true_of_arguments_that_meet_them() {
    for_each_world(|world, seed| {
        let values = world.values();
        let scope = Scope::new(world);
        let mut instances = 0;
        for _ in 0..60 {
            let [a, b] = [(); 2].map(|()| bound(world, &scope.params));
            world.types.set_context(scope.context);
            let is_below = world.types.is_subtype(a, b);
            let is_disjoint = world.types.is_disjoint(a, b);
            let concrete = world.types.concrete_bound(a);
            world.types.set_context(Context::EMPTY);
            let [first, second, concrete] =
                [a, b, concrete].map(|ty| world.types.substitute(ty, &scope.arguments));
            let Some(value) = world.shared_value(&values, &[first]) else { continue };
            let is_shared = world.types.is_subtype(value, second);
            let is_true = if is_shared { !is_disjoint } else { !is_below }
                && world.types.is_subtype(value, concrete);
            assert!(is_true, "{}", scope.describe(world, seed, &[value, a, b, first, second]));
            instances += usize::from(is_below || is_disjoint);
        }
        instances
    });
}

#[test]
fn subtyping_is_transitive_under_assumptions() {
    for_each_world(|world, seed| {
        let scope = Scope::new(world);
        let mut types = scope.params.clone();
        types.extend((0..9).map(|_| world.ty(0, &scope.params)));
        types.extend(&scope.facts);
        types.sort_unstable();
        types.dedup();
        world.types.set_context(scope.context);
        let mut instances = 0;
        for &middle in &types {
            let [mut below, mut above] = [types.clone(), types.clone()];
            below.retain(|&ty| ty != middle && world.types.is_subtype(ty, middle));
            above.retain(|&ty| ty != middle && world.types.is_subtype(middle, ty));
            for (a, b) in below.iter().flat_map(|&a| above.iter().map(move |&b| (a, b))) {
                // A proof may drop a part that has no values, and need not.
                let holds = (world.types.union_parts(&a).to_vec().into_iter())
                    .all(|part| world.types.is_subtype(part, b) || world.types.is_empty(part));
                assert!(holds, "{}", scope.describe(world, seed, &[a, middle, b]));
                instances += 1;
            }
        }
        instances
    });
}

/// A type test can call a generic function without giving it type arguments, so its bounds alone
/// must prove nothing false.
#[test]
fn bounds_that_are_accepted_carry_no_value_into_another_type() {
    for_each_world(|world, seed| {
        let values = world.values();
        let mut instances = 0;
        for _ in 0..60 {
            let (ids, params) = add_params(world);
            let ends = [world.ty(0, &[]), world.ty(0, &[]), Ty::NOTHING, Ty::OBJ];
            let choices = [&params[..], &ends].concat();
            let mut bounds = Vec::new();
            for &id in &ids {
                let [lower, upper] = [(); 2].map(|()| world.pick(&choices));
                if world.types.set_bounds(id, lower, upper) {
                    bounds.extend([lower, world.types.param(id), upper]);
                }
            }
            let Some(value) = world.shared_value(&values, &ends[..1]) else { continue };
            if world.types.unsatisfiable_param(&ids).is_some() {
                continue;
            }
            for &param in &params {
                let is_carried =
                    world.types.is_subtype(value, param) && world.types.is_subtype(param, ends[1]);
                let is_true = !is_carried || world.types.is_subtype(value, ends[1]);
                assert!(is_true, "{}", world.describe(seed, &bounds));
            }
            instances += 1;
        }
        instances
    });
}
