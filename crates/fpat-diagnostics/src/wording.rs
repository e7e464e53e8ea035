//! Pieces of messages that several stages need.

use std::io;

/// The candidate most like `name`, if one is close enough to be a slip.
pub fn nearest<'n>(name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let lowered = name.to_lowercase();
    let length = name.chars().count();
    let tolerance = if length < 3 { 0 } else { (length / 3).min(4) };
    candidates
        .filter(|candidate| {
            *candidate != name && candidate.chars().count().abs_diff(length) <= tolerance
        })
        .map(|candidate| (strsim::osa_distance(&lowered, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// A question that offers the [`nearest`] candidate.
pub fn did_you_mean<'n>(name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<String> {
    nearest(name, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// The system's own words for an error, without its number.
pub fn io_reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(&*text, |(words, _)| words).to_owned()
}
