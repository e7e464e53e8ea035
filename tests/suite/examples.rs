//! The programs in `examples/`, built natively and checked against other implementations.

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::support::{Outcome, Project, repository};
use crate::tools::has_tool;

/// A built example, in a scratch folder.
struct Example(Project);

impl Example {
    fn build(name: &str) -> Self {
        let project = Project::of("");
        let source = repository(&format!("examples/{name}/main.fpat"));
        let built = project.fpat(&["build", source.to_str().unwrap(), "-o", "example"]);
        assert_eq!((built.status, &*built.stderr), (Some(0), ""));
        Self(project)
    }

    /// The input is both the file `input` and standard input.
    fn run_other(&self, program: &Path, args: &[&str], input: &[u8]) -> Outcome {
        fs::write(self.0.path("input"), input).unwrap();
        let stdin = fs::File::open(self.0.path("input")).unwrap();
        Outcome::of(
            Command::new(program)
                .args(args)
                .current_dir(self.0.path(""))
                .env("LC_ALL", "C")
                .stdin(stdin),
        )
    }

    fn run(&self, args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        self.run_other(&self.0.path("example"), args, input.as_ref())
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn random_json(rng: &mut Rng, depth: u32) -> String {
    const PIECES: &[&str] =
        &["word ", "é", "世😀", r#"\"\\\/"#, r"\b\f\n\r\t", r"\u0000\u001f\u00E9", r"\ud83d\uDE00"];
    let string = |rng: &mut Rng| {
        format!("\"{}\"", String::from_iter((0..rng.u32(..4)).map(|_| pick(rng, PIECES))))
    };
    let space = pick(rng, &["", " ", "\r\n\t"]);
    match rng.u32(..if depth == 0 { 4 } else { 7 }) {
        0 => pick(
            rng,
            &["null", "true", "false", "-0", "1E+2", "0.5e-3", "123456789012345678901234567890"],
        )
        .into(),
        1 => rng.i64(..).to_string(),
        2 | 3 => string(rng),
        4 => format!(
            "[{}{space}]",
            Vec::from_iter((0..rng.u32(..6)).map(|_| random_json(rng, depth - 1))).join(",")
        ),
        _ => {
            let members = (0..rng.u32(..6))
                .map(|_| format!("{}{space}:{}", string(rng), random_json(rng, depth - 1)));
            format!("{{{space}{}}}", Vec::from_iter(members).join(", "))
        }
    }
}

#[test]
fn json_reformats_and_says_where_input_is_wrong() {
    let json = Example::build("json");
    let expected = "{\n  \"a\": [\n    1.0E2,\n    {}\n  ],\n  \"é\\u0001/\": []\n}\n";
    assert_eq!(
        json.run(&[], "\u{feff}{\"a\":[1.0E2,{ }],\"\\u00e9\\u0001\\/\":[]}").printed(),
        expected
    );
    for (input, message) in [
        ("", "1:1: expected a value, found the end of the input"),
        ("[1,\r\n ]", "2:2: expected a value, found `]`"),
        ("[01]", "1:3: expected `,` or `]`, found `1`"),
        ("1.e3", "1:3: expected a digit"),
        ("{a: 1}", "1:2: expected a name in double quotes"),
        ("\"é\tb\"", "1:3: expected a closing `\"`, found U+0009"),
        ("\"\\x\"", "1:3: expected an escape"),
        ("\"\\ud83dx\"", "1:2: half of a surrogate pair"),
        ("nul", "1:4: expected `null`"),
        ("1\0", "1:2: expected the end of the input, found U+0000"),
    ] {
        json.run(&["input"], input).fails(1, &format!("input:{message}"));
    }
    json.run(&[], b"[\n\"\xE9\"]").fails(2, "invalid UTF-8 at line 2, column 2");
    json.run(&["missing"], "").fails(2, "cannot read `missing`");

    if !has_tool("python3") {
        return;
    }
    let mut rng = Rng::with_seed(1);
    let mut large = String::from("[null");
    while large.len() < 20 << 20 {
        large += &format!(",{}", random_json(&mut rng, 5));
    }
    large.push(']');
    fs::write(json.0.path("output"), json.run(&["input"], &large).printed()).unwrap();
    let compare = "import json; a, b = (json.load(open(name, 'rb')) for name in ('input', 'output')); print(a == b)";
    assert_eq!(
        json.run_other(Path::new("python3"), &["-c", compare], large.as_bytes()).printed(),
        "True\n"
    );
}

#[test]
fn simplify_collects_like_terms() {
    let simplify = Example::build("simplify");
    let cases = [
        ("(x + 1)^2 - d(x^3, x)", "-2*x^2 + 2*x + 1"),
        ("(b - a) * (a + b)", "-a^2 + b^2"),
        ("(x - y)^3", "x^3 - 3*x^2*y + 3*x*y^2 - y^3"),
        ("d(3 * y * x^2 * z + y, x)", "6*x*y*z"),
        ("x * 0 + y^0 - 2 - -1", "0"),
    ];
    let (inputs, results): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    assert_eq!(simplify.run(&inputs, "").printed(), results.join("\n") + "\n");
    assert_eq!(simplify.run(&[], results.join("\r\n")).printed(), results.join("\n") + "\n");
    simplify.run(&["(x + "], "").fails(1, "expected a number, a variable or `(` at the end");
    simplify.run(&["2^63"], "").fails(1, "a number is too large");
}

fn random_regex(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: &[&str] =
        &["a", "b", "A", ".", "[ab]", "[^a]", "[]a-c]", "[[:digit:] ]", r"\w", r"\.", "()"];
    const REPEATS: &[&str] = &["*", "+", "?", "{2}", "{1,}", "{,2}", "{2,3}"];
    let below = |rng: &mut Rng| random_regex(rng, depth - 1);
    match rng.u32(..if depth == 0 { 1 } else { 9 }) {
        0 => pick(rng, ATOMS).into(),
        1..5 => below(rng) + &below(rng),
        5 => format!("({}|{})", below(rng), below(rng)),
        6 => format!(
            "({})",
            [format!("^{}", below(rng)), format!("{}$", below(rng))][rng.usize(..2)]
        ),
        _ => format!("({}){}", below(rng), pick(rng, REPEATS)),
    }
}

#[test]
fn grep_agrees_with_the_system() {
    let grep = Example::build("grep");
    let mut rng = Rng::with_seed(1);
    let mut line = || {
        String::from_iter(
            (0..rng.u32(..8)).map(|_| pick(&mut rng, &["a", "a", "b", "b", "A", "1", " ", "."])),
        )
    };
    let text = String::from_iter((0..200).map(|_| line() + "\n"));
    let fixed = [
        "",
        "a|",
        "(a",
        "a)",
        "[b-a]",
        "[[:nope:]]",
        "a{2,1}",
        "a{",
        "a{x}",
        "\\",
        "a\nb1",
        "(^|a){2}b",
    ];
    let random = Vec::from_iter((0..300).map(|_| random_regex(&mut rng, 3)));
    for pattern in fixed.into_iter().chain(random.iter().map(String::as_str)) {
        let options = pick(&mut rng, &["-E", "-En", "-Ex", "-Ei", "-Evc"]);
        let args = [&[options, "--", pattern], &["input", "-"][..rng.usize(..3)]].concat();
        let ours = grep.run(&args, &text);
        let theirs = grep.run_other(Path::new("grep"), &args, text.as_bytes());
        assert_eq!((ours.status, ours.stdout), (theirs.status, theirs.stdout), "{args:?}");
    }
    assert_eq!(grep.run(&["-i", "^É.$"], "é世\néab\n").printed(), "é世\n");
    grep.run(&["a", "missing"], "").fails(2, "cannot read `missing`");
}

#[test]
fn infer_finds_the_types_that_ocaml_does() {
    let infer = Example::build("infer");
    let read = |name: &str| fs::read_to_string(repository("examples/infer").join(name)).unwrap();
    // `sample.types` is the output of `ocamlopt -i sample.ml`.
    assert_eq!(infer.run(&["input"], read("sample.ml")).printed(), read("sample.types"));
    for (program, message) in [
        ("let x = 1 +\n  true", "2:3: this has type bool, but its place needs int"),
        (
            "let f x = x x",
            "1:13: this has type 'a -> 'b, but its place needs 'a: a type cannot contain itself",
        ),
        ("let f g = (g 1, g true)", "1:19: this has type bool, but its place needs int"),
        ("let f x = let y = x in (y 1, y true)", "1:32: this has type bool"),
        ("let f = function Some -> 1", "1:18: `Some` needs an argument"),
        ("let f (x, x) = x", "1:8: `x` is bound twice"),
        ("let f = f", "1:9: `f` is not defined"),
        ("let x = (1", "1:11: expected `)`, found the end of the file"),
        ("(* (* *)", "1:1: this comment is never closed"),
    ] {
        infer.run(&[], program).fails(1, &format!("<stdin>:{message}"));
    }
}

#[test]
fn typed_checks_optimises_and_runs_its_programs() {
    let source = repository("examples/typed.fpat");
    let printed = Project::of("").fpat(&["run", source.to_str().unwrap()]).printed();
    let expected = [
        "(#0 + 6) : int = 11",
        "(#0, true) : (int, bool) = (5, true)",
        "let (#0 * #0) in (#1 < #0) : bool = true",
        "error: expected bool, found int",
        "error: expected (int, int), found (int, bool)",
        "error: `z` is not defined",
    ];
    assert_eq!(Vec::from_iter(printed.lines()), expected);
}

#[test]
fn wasm_writes_a_module_and_says_where_a_program_is_wrong() {
    let wasm = Example::build("wasm");
    wasm.run(&["input", "out.wasm"], "(def f (n) (+ n -65))").printed();
    let expected = b"\0asm\x01\0\0\0\x01\x06\x01\x60\x01\x7E\x01\x7E\x03\x02\x01\0\
        \x07\x05\x01\x01f\0\0\x0A\x0A\x01\x08\0\x20\0\x42\xBF\x7F\x7C\x0B";
    assert_eq!(fs::read(wasm.0.path("out.wasm")).unwrap(), expected);
    wasm.run(&[repository("examples/wasm/sample.lisp").to_str().unwrap(), "out.wasm"], "")
        .printed();
    for (input, message) in [
        ("\n(def f (n)", "input:2: this `(` is never closed"),
        ("(def f (n)\n m)", "input:2: `m` is no parameter"),
        ("(def f (n) (f))", "input:1: `f` takes 1, but is given 0"),
    ] {
        wasm.run(&["input", "out.wasm"], input).fails(1, message);
    }
}

#[test]
fn orders_prices_a_folder_and_names_the_file_that_is_wrong() {
    let orders = Example::build("orders");
    let paths = ["rules.json", "sample"].map(|name| repository(&format!("examples/orders/{name}")));
    let [rules, sample] = paths.each_ref().map(|path| path.to_str().unwrap());
    assert_eq!(
        orders.run(&[rules, sample], "").printed(),
        "order,gross,discount,tax,total\r\nboston.csv,71.25,13.70,4.32,61.87\r\n\
         zurich.csv,105.99,15.30,6.80,97.49\r\n"
    );
    orders
        .run(&["input", sample], "{\n\"tax\" 1}")
        .fails(1, "input: line 2, column 7: expected `:`");
    fs::write(orders.0.path("a.csv"), "item;quantity;price\ntea;1;1.250").unwrap();
    orders.run(&[rules, "."], "").fails(1, "./a.csv: `1.250` is ambiguous");
}
