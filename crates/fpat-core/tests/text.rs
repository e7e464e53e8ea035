//! Core as text: what is printed parses again, and what is broken gets an error.

use fpat_core::Snapshot;

/// Uses every kind of declaration, operation and exit, as the printer writes them.
const SAMPLE: &str = r#"shape Nil list
shape Cons(Word, Word) list
shape `<+:>`(Int) closure packed at 20
shape Box#1
shape Nil#2 dead
global total: Int
extern sin(Float, Handle { ty: 1, is_nullable: true }): Float
static static0 = "a\"\n\u{301}é"
static static1 = Cons(boxed -1.5e300, static0)
table table0 = from -1: 'a', '\''

library initialiser def main: Word
  b0(x: Word):
    try b1 catch b5
  b1() under b5:
    switch x { Null..=Unit => b2, Cons => b3, Nil#2 => b4 }
  b2() under b5 cold:
    throw Box#1
  b3() under b5:
    n: Char = Unbox x
    c = Within(Nil, Cons) x
    d = CharCompare(Less) n, 'z'
    e = Select c, d, true
    f = Lookup table0 x
    g = CallExtern(sin) NaN, 0
    SetGlobal(total) 1
    Count(Tests)
    h = Transfer(TakeHandle { ty: 0, is_nullable: false }) 1, static1
    Call main#2
    branch e b3 b4
  b4() under b5:
    return x
  b5(error: Word):
    rethrow error

export def main#2:
  b0():
    jump b1(Nil)
  b1(v0: Word):
    tail call main#2
"#;

#[test]
fn printed_text_parses_to_itself() {
    assert_eq!(Snapshot::parse(SAMPLE).unwrap().to_string(), SAMPLE);
}

#[test]
fn an_error_names_its_line() {
    let faults = [
        ("Unbox x", "Unbox y", 20, "expected an earlier value or a constant, found `y`"),
        ("Unbox x", "Unwrap x", 20, "expected an operation or a constant, found `Unwrap`"),
        ("n: Char", "n: Word", 20, "the operands or results do not fit the operation"),
        ("n: Char", "x: Char", 20, "the value `x` is defined twice"),
        ("'z'", "'z", 22, "the closing ' is missing"),
        ("return x", "return h", 32, "an operand is not defined on every path to here"),
        ("return x", "return", 32, "the operands or targets do not fit the exit"),
        ("return x", "jump b9", 32, "expected a known block, found `b9`"),
        ("return x", "", 31, "this block has no exit"),
        ("Null..=Unit => b2, ", "", 17, "no earlier block leads to this one"),
        ("b3 b4", "b2 b4", 30, "an edge back must go to a loop's header"),
        ("at 20", "at 2", 3, "expected a tag from 15 to 1048576"),
    ];
    for (right, wrong, line, message) in faults {
        let error = Snapshot::parse(&SAMPLE.replace(right, wrong)).err().expect(wrong);
        assert_eq!((error.line, error.message.as_str()), (line, message));
    }
}

#[test]
fn text_with_a_word_or_line_missing_is_refused_or_prints_again() {
    for separator in [' ', '\n'] {
        let parts: Vec<_> = SAMPLE.split_inclusive(separator).collect();
        for missing in (0..parts.len()).filter(|&at| parts[at] != " ") {
            let text = parts[..missing].concat() + &parts[missing + 1..].concat();
            match Snapshot::parse(&text) {
                Ok(core) => assert!(Snapshot::parse(&core.to_string()).is_ok(), "{text}"),
                Err(error) => assert!((1..=text.lines().count()).contains(&error.line), "{text}"),
            }
        }
    }
}
