//! Numbers in messages.

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// "`f` takes 2 arguments, but 1 is given".
pub fn wrong_count(what: &str, wanted: usize, noun: &str, given: usize) -> String {
    let given = match given {
        0 => "none is".to_owned(),
        1 => "1 is".to_owned(),
        _ => format!("{given} are"),
    };
    format!("{what} takes {}, but {given} given", count(wanted, noun))
}
