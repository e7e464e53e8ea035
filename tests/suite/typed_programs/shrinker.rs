//! Makes a failing program small, by edits that keep it sure to end.
//!
//! An edit may leave the program ill-typed. The compiler then refuses it, and the edit is undone.

use super::code::{Code, Role};

/// Each attempt compiles the program.
const MOST_ATTEMPTS: usize = 1000;
/// How many of the expressions inside another are tried in its place.
const MOST_HOISTED: usize = 4;

/// Tries the outermost edits first, and goes round until none is left that `still_fails`.
pub fn shrink(mut program: Code, mut still_fails: impl FnMut(&Code) -> bool) -> Code {
    let mut attempts = 0;
    loop {
        let size = program.text().len();
        let mut pending = vec![Vec::new()];
        while let Some(path) = pending.pop() {
            for smaller in replacements(node_at(&mut program, &path)) {
                attempts += 1;
                if attempts > MOST_ATTEMPTS {
                    return program;
                }
                let original = std::mem::replace(node_at(&mut program, &path), smaller);
                if still_fails(&program) {
                    break;
                }
                *node_at(&mut program, &path) = original;
            }
            // Later parts come first, as they use the earlier ones.
            if let Code::Node(_, children) = node_at(&mut program, &path) {
                pending.extend((0..children.len()).map(|index| [&path[..], &[index]].concat()));
            }
        }
        if program.text().len() == size {
            return program;
        }
    }
}

fn node_at<'a>(code: &'a mut Code, path: &[usize]) -> &'a mut Code {
    match (code, path) {
        (Code::Node(_, children), [index, rest @ ..]) => node_at(&mut children[*index], rest),
        (code, _) => code,
    }
}

/// What is shorter than a node, and might stand in its place.
fn replacements(node: &Code) -> Vec<Code> {
    let mut candidates = match node {
        Code::Node(Role::Optional, _) => vec![Code::EMPTY],
        Code::Node(Role::Expression(simplest), children) => {
            let inner = children.iter().flat_map(outermost_expressions).take(MOST_HOISTED);
            simplest.iter().cloned().map(Code::Text).chain(inner.cloned()).collect()
        }
        _ => return Vec::new(),
    };
    let size = node.text().len();
    candidates.retain(|candidate| candidate.text().len() < size);
    candidates
}

fn outermost_expressions(code: &Code) -> Vec<&Code> {
    match code {
        Code::Text(_) => Vec::new(),
        Code::Node(Role::Expression(_), _) => vec![code],
        Code::Node(_, children) => children.iter().rev().flat_map(outermost_expressions).collect(),
    }
}

#[test]
fn keeps_only_what_the_failure_needs() {
    use super::code::code;
    let expression = |code: Code| code.with_role(Role::Expression(Some("0".into())));
    let sum = expression(code!("($ + $)", expression(code!("f(1)")), expression(code!("bad()"))));
    let program = Code::lines([code!("first()"), code!("println($)", sum), code!("last()")]);
    let shrunk = shrink(program, |code| code.text().contains("bad"));
    assert_eq!(shrunk.text(), "println(bad())\n");
}
