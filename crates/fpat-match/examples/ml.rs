//! `fpat-match` in another compiler: a toy ML with one data type and two active patterns.
//!
//! ```text
//! type seq = Empty | One of int | Link of int * seq
//!
//! let (|Done|_|) = function Empty -> Some () | _ -> None
//! let (|Next|_|) =
//!   function Link (x, rest) -> Some (x, rest) | One x -> Some (x, Empty) | _ -> None
//!
//! match s with Next (0, _) -> ... | Next (_, Done) -> ... | Done -> ...
//! ```
//!
//! Run it with `cargo run -p fpat-match --example ml`.

use std::rc::Rc;

use fpat_match::{
    Arm, Body, Case, Constant, Exit, Expr, Field, Function, Graph, Host, Initialiser, Label, Match,
    Pattern, Scalar, Set, Strategy, Subject, Tag, Term, TermId, Type, Var, compile, coverage,
    prove_cover,
};

const INT: Type = Type(0);
const SEQ: Type = Type(1);
/// For brevity `Some` takes the parts of a result directly, and `Unit` stands for `Some ()`.
const OPTION: Type = Type(2);

/// A constructor's tag is its place here: its name, its type, and the types of its arguments.
const CONSTRUCTORS: [(&str, Type, &[Type]); 7] = [
    ("int", INT, &[]),
    ("Empty", SEQ, &[]),
    ("One", SEQ, &[INT]),
    ("Link", SEQ, &[INT, SEQ]),
    ("None", OPTION, &[]),
    ("Unit", OPTION, &[]),
    ("Some", OPTION, &[INT, SEQ]),
];
const VIEWS: [&str; 2] = ["Done", "Next"];

fn tag(name: &str) -> Tag {
    CONSTRUCTORS
        .iter()
        .position(|constructor| constructor.0 == name)
        .expect("a declared constructor") as Tag
}

/// A field is named by its constructor and its position.
fn field(tag: Tag, position: usize) -> Field {
    Field(2 * tag as u32 + position as u32)
}

fn pattern(name: &str, arguments: Vec<Pattern>) -> Pattern {
    let fields = arguments
        .into_iter()
        .enumerate()
        .map(|(position, part)| (field(tag(name), position), part));
    Pattern::Class {
        of: CONSTRUCTORS[tag(name) as usize].1,
        tags: Set::one(tag(name)),
        fields: fields.collect(),
    }
}

fn view(index: u32, result: Pattern) -> Pattern {
    Pattern::View {
        label: Label(index),
        view: Expr::Call(Function(index), vec![Expr::Viewed]),
        result: Box::new(result),
    }
}

fn done() -> Pattern {
    view(0, pattern("Unit", vec![]))
}

fn next(first: Pattern, rest: Pattern) -> Pattern {
    view(1, pattern("Some", vec![first, rest]))
}

struct Ml;

impl Host for Ml {
    fn tags(&mut self, ty: Type) -> Set {
        (0..)
            .zip(CONSTRUCTORS)
            .filter(|(_, constructor)| constructor.1 == ty)
            .map(|(tag, _)| (tag, tag))
            .collect()
    }

    fn scalar_tag(&self, _scalar: Scalar) -> Tag {
        tag("int")
    }

    fn body(&mut self, function: Function) -> Option<Rc<Body>> {
        let [input, x, rest] = [Var(0), Var(1), Var(2)];
        let build = |name, arguments| Expr::Construct(tag(name), arguments);
        let arm = |pattern, value| Arm { pattern, guard: None, value };
        let mut arms = match VIEWS[function.0 as usize] {
            "Done" => vec![arm(pattern("Empty", vec![]), build("Unit", vec![]))],
            _ => vec![
                arm(
                    pattern("Link", vec![Pattern::Bind(x), Pattern::Bind(rest)]),
                    build("Some", vec![Expr::Local(x), Expr::Local(rest)]),
                ),
                arm(
                    pattern("One", vec![Pattern::Bind(x)]),
                    build("Some", vec![Expr::Local(x), build("Empty", vec![])]),
                ),
            ],
        };
        arms.push(arm(Pattern::Any, build("None", vec![])));
        Some(Rc::new(Body {
            params: vec![input],
            value: Expr::Match(Box::new(Expr::Local(input)), arms),
        }))
    }

    fn initialiser(&mut self, _class: Tag, field: Field) -> Initialiser {
        Initialiser::Argument(field.0 as usize % 2)
    }
}

fn on_a_seq(patterns: Vec<Pattern>) -> Match {
    Match {
        scrutinee: Expr::Input(0, SEQ),
        cases: patterns.into_iter().map(|pattern| Case { pattern, guard: None }).collect(),
    }
}

fn show(graph: &Graph, term: TermId) -> String {
    match graph.term(term) {
        Term::Field(object, field) => format!("{}.{}", show(graph, *object), field.0 % 2),
        Term::Call { function, arguments, .. } => {
            format!("{}({})", VIEWS[function.0 as usize], show(graph, arguments[0]))
        }
        _ => "s".into(),
    }
}

fn print(graph: &Graph) {
    for (id, block) in graph.blocks.iter().enumerate() {
        match &block.exit {
            Exit::Switch { subject, edges } => {
                let name = |key: i64| match subject {
                    Subject::Tag(_) => CONSTRUCTORS[key as usize].0.to_string(),
                    _ if key == i64::MIN || key == i64::MAX => String::new(),
                    _ => key.to_string(),
                };
                let edges = edges.iter().map(|edge| match edge.first == edge.last {
                    true => format!("{} -> {}", name(edge.first), edge.target),
                    false => {
                        format!("{}..{} -> {}", name(edge.first), name(edge.last), edge.target)
                    }
                });
                let tested: String = subject.terms().map(|term| show(graph, term)).collect();
                println!("  {id}: switch {tested}: {}", edges.collect::<Vec<_>>().join(", "));
            }
            other => println!("  {id}: {other:?}"),
        }
    }
}

fn main() {
    let zero = Pattern::Literal { of: INT, value: Constant::Int(0) };
    let input = on_a_seq(vec![next(zero, Pattern::Any), next(Pattern::Any, done()), done()]);
    for strategy in [Strategy::Pettersson, Strategy::Fused] {
        println!("{strategy}:");
        print(&compile(&mut Ml, &input, strategy));
    }

    let cover = on_a_seq(vec![done(), next(Pattern::Any, Pattern::Any)]);
    println!(
        "Done and Next cover seq: {}",
        prove_cover(&mut Ml, &cover).is_ok_and(|escapes| escapes.is_empty())
    );

    let found = coverage(
        &mut Ml,
        &on_a_seq(["Empty", "One", "Empty"].map(|name| pattern(name, vec![])).into()),
    );
    for tag in
        found.missing.iter().flatten().flat_map(|witness| &witness.tags).flat_map(Set::values)
    {
        println!("Empty | One _ | Empty misses {}", CONSTRUCTORS[tag as usize].0);
    }
    for dead in found.unreachable {
        println!("its case {} is hidden by {:?}", dead.case, dead.hidden_by);
    }
}
