//! FPat's names in Rust's style.

use fpat_tree::c_names::spell;
use heck::{ToSnakeCase, ToUpperCamelCase};
use std::collections::BTreeSet;

const KEYWORDS: &str = "\
    Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref \
    return self static struct super trait true try type typeof unsafe unsized use virtual where \
    while yield";

/// The names of one scope. One that is taken gets a `_` after it.
pub struct Names(BTreeSet<String>);

impl Names {
    pub fn beside(taken: &[&str]) -> Self {
        Self(KEYWORDS.split_whitespace().chain(taken.iter().copied()).map(String::from).collect())
    }

    pub fn value(&mut self, name: &str) -> String {
        self.claim(spell(name).to_snake_case(), "arg")
    }

    /// `List[Int | String]` becomes `ListIntOrString`.
    pub fn ty(&mut self, written: &str) -> String {
        let words = [("=>", " to "), ("|", " or "), ("&", " and "), ("?", " or null ")];
        let words = words
            .into_iter()
            .fold(written.to_owned(), |text, (sign, word)| text.replace(sign, word));
        self.claim(spell(&words).to_upper_camel_case(), "Type")
    }

    fn claim(&mut self, mut name: String, start: &str) -> String {
        if !name.starts_with(char::is_alphabetic) {
            name.insert_str(0, start);
        }
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}
