//! Words are slices of the text.

mod support;

use std::cmp::Reverse;
use std::collections::HashMap;
use support::{draw, mix};

const SYLLABLES: [&str; 16] = [
    "ka", "to", "mi", "ra", "sen", "lo", "vi", "du", "pel", "an", "or", "is", "tra", "be", "nu",
    "sho",
];
const ACCENTED: [&str; 4] = ["é", "ñu", "øy", "東"];
const ENDINGS: [&str; 10] = ["", "", "", "", "", "", "ing", "ed", ",", "."];

fn new_word(seed: &mut i64) -> String {
    (0..2 + draw(seed, 3))
        .map(|_| match draw(seed, 100) {
            0 => ACCENTED[draw(seed, 4) as usize],
            _ => SYLLABLES[draw(seed, 16) as usize],
        })
        .collect()
}

fn write(vocabulary: &[String], seed: &mut i64) -> String {
    let mut text = String::new();
    for _ in 0..2000 {
        for place in 0..4 + draw(seed, 12) {
            if place > 0 {
                text.push(' ');
            }
            let known = 1 + draw(seed, vocabulary.len() as i64);
            let common = 1 + draw(seed, known);
            text += &vocabulary[draw(seed, common) as usize];
            text += ENDINGS[draw(seed, 10) as usize];
        }
        text.push('\n');
    }
    text
}

fn without<'a>(word: &'a str, ending: &str) -> &'a str {
    word.strip_suffix(ending).unwrap_or(word)
}

fn stem(word: &str) -> &str {
    without(without(without(without(word, "."), ","), "ing"), "ed")
}

fn report(counts: &HashMap<impl AsRef<str>, i64>) -> String {
    let frequent = counts.iter().filter(|&(_, &count)| count >= 3);
    let mut ranked: Vec<_> = frequent.map(|(word, &count)| (word.as_ref(), count)).collect();
    ranked.sort_by_key(|&(word, count)| (Reverse(count), word));
    ranked.iter().map(|(word, count)| format!("{word}: {count}")).collect::<Vec<_>>().join("\n")
}

fn digest(sum: i64, report: &str) -> i64 {
    report.split('\n').fold(sum, |sum, line| mix(sum, line.chars().count() as i64))
}

fn main() {
    let mut seed = 1;
    let vocabulary: Vec<_> = (0..3000).map(|_| new_word(&mut seed)).collect();
    support::rounds(|sum, _| {
        let text = write(&vocabulary, &mut seed);
        let mut words = HashMap::new();
        let mut pairs = HashMap::new();
        for line in text.split('\n') {
            let mut previous = "";
            for word in line.split(' ').map(stem) {
                if !word.is_empty() {
                    *words.entry(word).or_insert(0) += 1;
                }
                if !previous.is_empty() {
                    *pairs.entry([previous, word].join(" ")).or_insert(0) += 1;
                }
                previous = word;
            }
        }
        let sum = mix(mix(sum, words.len() as i64), pairs.len() as i64);
        digest(digest(sum, &report(&words)), &report(&pairs))
    });
}
