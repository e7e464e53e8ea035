//! Switches on strings and floats. Each narrows the literals down by cheap tests, and confirms by
//! one comparison.

use std::collections::{BTreeMap, BTreeSet};

use fpat_match::Set;
use fpat_types::Literal;

use crate::ir::{BlockId, Comparison, Const, ExitKind, Intrinsic, Op, Rep, Value};
use crate::lower::body::Body;

/// Up to so many literals are simply compared in turn.
const COMPARED_STRINGS: usize = 1;
const COMPARED_FLOATS: usize = 3;

/// A string literal, and where it leads.
struct Text {
    chars: Vec<char>,
    literal: Literal,
    target: BlockId,
}

impl Body<'_, '_> {
    /// The literals are distinct, and all strings or all floats.
    pub(super) fn look_up(
        &mut self,
        value: Value,
        literals: Vec<(Literal, BlockId)>,
        otherwise: BlockId,
    ) {
        let mut texts = Vec::new();
        let mut floats = Vec::new();
        for (literal, target) in literals {
            match literal {
                Literal::String(ref text) => {
                    texts.push(Text { chars: text.chars().collect(), literal, target });
                }
                Literal::Float(bits) => floats.push((f64::from_bits(bits), target)),
                _ => unreachable!("other literals are switched on"),
            }
        }
        if texts.is_empty() {
            floats.sort_by(|left, right| left.0.total_cmp(&right.0));
            let value = self.convert(value, Rep::Float);
            self.search_floats(value, &floats, otherwise);
        } else {
            let value = self.convert(value, Rep::Word);
            self.search_strings(value, texts, false, otherwise);
        }
    }

    /// NaN is below nothing, so it goes right, and equals nothing there.
    fn search_floats(&mut self, value: Value, floats: &[(f64, BlockId)], otherwise: BlockId) {
        let literal = |number: f64| Literal::Float(number.to_bits());
        if floats.len() <= COMPARED_FLOATS {
            let literals = floats.iter().map(|&(number, target)| (literal(number), target));
            return self.compare_in_turn(Op::FloatEqual, value, literals, otherwise);
        }
        let (lower, upper) = floats.split_at(floats.len() / 2);
        let pivot = self.literal(&literal(upper[0].0));
        let below = self.new_block();
        let above = self.new_block();
        let is_lower = self.intrinsic(Intrinsic::FloatCompare(Comparison::Less), &[value, pivot]);
        self.exit(ExitKind::Branch(below, above), &[is_lower]);
        for (block, half) in [(below, lower), (above, upper)] {
            self.enter(block);
            self.search_floats(value, half, otherwise);
        }
    }

    /// Switches on the length, and then on the characters that tell the most literals apart.
    fn search_strings(
        &mut self,
        value: Value,
        texts: Vec<Text>,
        knows_length: bool,
        otherwise: BlockId,
    ) {
        if texts.len() <= COMPARED_STRINGS {
            let literals = texts.into_iter().map(|text| (text.literal, text.target));
            return self.compare_in_turn(Op::StringEqual, value, literals, otherwise);
        }
        let position = knows_length.then(|| most_telling_position(&texts)).flatten();
        let key = match position {
            Some(at) => {
                let at = self.constant(Const::int(at as i64));
                self.intrinsic(Intrinsic::StringAt, &[value, at])
            }
            None => self.intrinsic(Intrinsic::StringLength, &[value]),
        };
        let mut groups = BTreeMap::<i64, Vec<Text>>::new();
        for text in texts {
            let key = position.map_or(text.chars.len() as i64, |at| text.chars[at] as i64);
            groups.entry(key).or_default().push(text);
        }
        let arms: Vec<_> = groups.keys().map(|&key| (Set::one(key), self.new_block())).collect();
        let possible =
            Set::between(0, if knows_length { u32::from(char::MAX).into() } else { i64::MAX });
        let others = possible.difference(&groups.keys().map(|&key| (key, key)).collect());
        let edges = arms.iter().map(|(keys, block)| (keys, *block)).chain([(&others, otherwise)]);
        self.exit(ExitKind::switch(edges), &[key]);
        for ((_, block), texts) in arms.into_iter().zip(groups.into_values()) {
            self.enter(block);
            self.search_strings(value, texts, true, otherwise);
        }
    }

    fn compare_in_turn(
        &mut self,
        equal: Op,
        value: Value,
        literals: impl Iterator<Item = (Literal, BlockId)>,
        otherwise: BlockId,
    ) {
        for (literal, target) in literals {
            let constant = self.literal(&literal);
            let next = self.new_block();
            let holds = self.emit(equal, &[value, constant], Rep::Bool);
            self.exit(ExitKind::Branch(target, next), &[holds]);
            self.enter(next);
        }
        self.jump(otherwise, &[]);
    }
}

/// The first position at which strings of one length have the most different characters.
fn most_telling_position(texts: &[Text]) -> Option<usize> {
    let variety = |&at: &usize| BTreeSet::from_iter(texts.iter().map(|text| text.chars[at])).len();
    (0..texts[0].chars.len()).rev().max_by_key(variety)
}
