//! Decides whether a set of values that the matcher describes has a member, given what each class
//! in it teaches about type parameters.
//!
//! It looks for a class for each place, such that the facts of all agree. On a `(Cell[T], Cell[T])`
//! a `Count` in the first place teaches `T =:= Int`, and then no `Tick` fits the second. A place
//! that the matcher has not tested needs a class too, since under the facts it may have no value.
//! The search is bounded, and where it gives up the values count as possible.

use fpat_match::{Literals, Set, Tag, Witness};
use fpat_patterns::annotate::tested_trait;
use fpat_patterns::{World, field_of};
use fpat_types::{ClassId, Contradiction, Erased, Literal, ParamId, Ty};

use super::open_world::OpenWorld;

/// The classes that may be tried for one match.
pub(super) const MOST_TRIES: u32 = 100_000;
/// The untested places that one question may look into.
const MOST_UNTESTED: u32 = 200;
/// More places than this are not followed, as each takes a level of recursion.
const MOST_PLACES: usize = 1_000;

/// A place that needs a value.
#[derive(Clone)]
struct Place<'w> {
    ty: Ty,
    /// What the matcher says of it, if it has tested it.
    tested: Option<&'w Witness>,
    /// The untested places that it lies in, each with its class and the size of its type.
    within: Vec<(ClassId, u32)>,
}

impl<'w> Place<'w> {
    fn new(ty: Ty, witness: Option<&'w Witness>, within: &[(ClassId, u32)]) -> Self {
        let is_tested = |witness: &&Witness| {
            witness.tags.is_some()
                || witness.literals.is_some()
                || !witness.fields.is_empty()
                || !witness.views.is_empty()
        };
        Self { ty, tested: witness.filter(is_tested), within: within.to_vec() }
    }
}

/// What is matched: one value, or the arguments of an open function.
#[derive(Clone)]
pub(super) enum Scrutinee {
    One(Ty),
    Columns(Vec<Ty>),
}

/// Whether some value of the scrutinee is among `values`.
pub(super) fn is_possible(world: &mut OpenWorld, scrutinee: &Scrutinee, values: &Witness) -> bool {
    let places = match scrutinee {
        Scrutinee::One(ty) => vec![Place::new(*ty, Some(values), &[])],
        Scrutinee::Columns(columns) => {
            let place = |(index, &ty)| Place::new(ty, values.arguments.get(index), &[]);
            columns.iter().enumerate().map(place).collect()
        }
    };
    Search { world, untested: 0, depth: 0 }.fill(places)
}

struct Search<'s, 'a> {
    world: &'s mut OpenWorld<'a>,
    untested: u32,
    depth: usize,
}

impl Search<'_, '_> {
    /// Whether the places can all have values at once. The assumptions are left as they were.
    fn fill(&mut self, mut places: Vec<Place>) -> bool {
        if self.world.tries_left == 0 || places.len().max(self.depth) > MOST_PLACES {
            return true;
        }
        let Some(next) = self.most_urgent(&places) else { return true };
        let place = places.remove(next);
        self.depth += 1;
        let is_possible = match self.candidates(&place) {
            Some(tags) => self.fill_with_some(&tags, &place, &places),
            None => !self.world.program.types.is_empty(place.ty) && self.fill(places),
        };
        self.depth -= 1;
        is_possible
    }

    /// The position of the place to fill next. Of the tested ones, one with one class is first.
    fn most_urgent(&mut self, places: &[Place]) -> Option<usize> {
        let has_one_class = |place: &Place| {
            place.tested.and_then(|it| it.tags.as_ref()).is_some_and(|it| it.single().is_some())
        };
        let certain = places.iter().position(|it| has_one_class(it) && self.urgency(it) == 0);
        certain.or_else(|| (0..places.len()).min_by_key(|&index| self.urgency(&places[index])))
    }

    /// The places that teach come before those whose types the facts may reveal.
    fn urgency(&mut self, place: &Place) -> u8 {
        let bound = self.world.program.types.concrete_bound(place.ty);
        match (place.tested, self.world.is_indexed(bound)) {
            (Some(_), true) => 0,
            (None, true) => 1,
            (Some(_), false) if bound != Ty::OBJ => 2,
            (Some(_), false) => 3,
            (None, false) => 4,
        }
    }

    /// The tags to try for a place; `None` if it is not to be looked into.
    fn candidates(&mut self, place: &Place) -> Option<Set> {
        if let Some(witness) = place.tested {
            return Some(witness.tags.clone().unwrap_or_else(|| self.world.tags(place.ty)));
        }
        // A type that holds itself is followed only while it shrinks, as a length does.
        let (class, size) = self.measure(place.ty);
        let is_endless = place.within.iter().any(|&(outer, bound)| outer == class && size >= bound);
        if is_endless || self.untested >= MOST_UNTESTED || !self.world.is_indexed(place.ty) {
            return None;
        }
        self.untested += 1;
        Some(self.world.tags(place.ty))
    }

    fn measure(&mut self, ty: Ty) -> (ClassId, u32) {
        let types = &mut self.world.program.types;
        let ty = types.concrete_bound(ty);
        (types.class_of(ty).unwrap_or(ClassId::OBJ), types.size(ty))
    }

    fn fill_with_some(&mut self, tags: &Set, place: &Place, rest: &[Place]) -> bool {
        let context = self.world.program.types.context();
        let bound = self.world.program.types.concrete_bound(place.ty);
        let mut is_rest_tried = false;
        for tag in tags.intersection(&self.world.tags.all()).values() {
            let Some(class) = self.class_within(tag, bound) else { continue };
            self.world.tries_left = self.world.tries_left.saturating_sub(1);
            let parts = self.assume_class(class, place);
            let is_consistent = parts.is_ok();
            let is_possible = parts.is_ok_and(|parts| self.fill([&parts, rest].concat()));
            self.world.program.types.set_context(context);
            if is_possible || self.world.tries_left == 0 {
                return true;
            }
            // No other class will help places that have no values even without this one's facts.
            if is_consistent
                && !std::mem::replace(&mut is_rest_tried, true)
                && self.groups(rest).into_iter().any(|group| !self.fill(group))
            {
                return false;
            }
        }
        false
    }

    /// Small parts of a problem, any of which may be why it fails: the groups of places whose types
    /// share parameters, or if all are one group, each place alone.
    fn groups<'w>(&self, places: &[Place<'w>]) -> Vec<Vec<Place<'w>>> {
        let mut groups: Vec<(Vec<ParamId>, Vec<Place>)> = Vec::new();
        for place in places {
            let own = self.world.program.types.free_params(place.ty);
            let mut joined = (own.clone(), vec![place.clone()]);
            for group in groups.extract_if(.., |group| own.iter().any(|it| group.0.contains(it))) {
                joined.0.extend(group.0);
                joined.1.extend(group.1);
            }
            groups.push(joined);
        }
        if groups.len() == 1 {
            return places.iter().map(|place| vec![place.clone()]).collect();
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }

    /// The class of a tag, unless no value of the type has that tag.
    fn class_within(&self, tag: Tag, ty: Ty) -> Option<ClassId> {
        let types = &self.world.program.types;
        let (class, is_spare, _) = self.world.tags.owner(tag)?;
        let admits = |part: &Erased| {
            let is_trait = types.classes[part.class].is_trait();
            types.is_subclass(class, part.class)
                || is_spare && is_trait && !types.classes_are_disjoint(class, part.class)
        };
        types.erasure(ty).iter().any(admits).then_some(class)
    }

    /// Assumes what follows if the value at the place has this class, and gives its fields.
    fn assume_class<'w>(
        &mut self,
        class: ClassId,
        place: &Place<'w>,
    ) -> Result<Vec<Place<'w>>, Contradiction> {
        let mut within = place.within.clone();
        match place.tested {
            Some(witness) => self.assume_tests(class, witness, place.ty)?,
            None => within.push(self.measure(place.ty)),
        }
        let types = &mut self.world.program.types;
        let instance = types.assume_instance(class, place.ty, self.world.indices)?;
        let fields = types.all_fields(class);
        let part = |(position, field)| {
            let witness = place.tested.and_then(|witness| {
                let named = witness.fields.iter().find(|(tested, _)| field_of(*tested) == field);
                named.map(|(_, part)| part).or(witness.arguments.get(position))
            });
            Place::new(types.field_type(field, instance), witness, &within)
        };
        Ok(fields.into_iter().enumerate().map(part).collect())
    }

    /// The same, for the traits and the literals that the value has been tested for.
    fn assume_tests(
        &mut self,
        class: ClassId,
        witness: &Witness,
        ty: Ty,
    ) -> Result<(), Contradiction> {
        for (label, answer) in &witness.views {
            if let Some(tested) = tested_trait(*label)
                && matches!(&answer.literals, Some(Literals::Within(_, keys)) if !keys.contains(0))
            {
                self.world.program.types.assume_instance(tested, ty, self.world.indices)?;
            }
        }
        let Some(Literals::Within(_, keys)) = &witness.literals else { return Ok(()) };
        let is_among = |literal: &Literal| match *literal {
            Literal::Int(value) => keys.contains(value),
            Literal::Bool(value) => keys.contains(value.into()),
            Literal::Char(value) => keys.contains(u32::from(value).into()),
            _ => true,
        };
        let admitted = self.world.literals(ty, class);
        admitted.is_none_or(|it| it.iter().any(is_among)).then_some(()).ok_or(Contradiction)
    }
}

/// The witness, with only such classes at its tested places as some value may have there. A printed
/// pattern names few of the classes at an inner place, so there the first stands for many.
pub(super) fn narrowed(world: &mut OpenWorld, mut witness: Witness, most: usize) -> Witness {
    let mut paths = vec![Vec::new()];
    while let Some(path) = paths.pop() {
        let place = part_at(&mut witness, &path);
        let parts = place.arguments.len() + place.fields.len();
        paths.extend((0..parts).rev().map(|part| [&path[..], &[part]].concat()));
        let Some(tags) = place.tags.clone().filter(|tags| tags.single().is_none()) else {
            continue;
        };
        let wanted = if path.is_empty() { usize::MAX } else { most + 1 };
        let candidates = tags.intersection(&world.tags.all());
        let fitting = candidates.values().filter(|&tag| {
            part_at(&mut witness, &path).tags = Some(Set::one(tag));
            world.is_possible(&witness)
        });
        let mut fitting: Vec<_> = fitting.take(wanted).map(|tag| (tag, tag)).collect();
        if fitting.len() == wanted {
            fitting.truncate(1);
        }
        let kept = if fitting.is_empty() { tags } else { fitting.into_iter().collect() };
        part_at(&mut witness, &path).tags = Some(kept);
    }
    witness
}

/// Each step of the path counts a witness's arguments and then its fields.
fn part_at<'w>(witness: &'w mut Witness, path: &[usize]) -> &'w mut Witness {
    path.iter().fold(witness, |witness, &step| match step.checked_sub(witness.arguments.len()) {
        Some(field) => &mut witness.fields[field].1,
        None => &mut witness.arguments[step],
    })
}
