//! Checked programs: each kind of check stops a program that breaks what the compiler has proved.
//!
//! No source can do that, so these tests swap the bodies of some functions in the typed tree for
//! the library's unguarded operations, and damage the core that comes of it.

use crate::support::{Outcome, Project};
use fpat_core::ir::{ExitKind, Op, Program};
use fpat_driver::codegen::{self, CHECK_FAILED, Target};
use fpat_driver::{Linker, Lowering, Session, with_large_stack};
use fpat_tree::{Body, Intrinsic};
use std::path::PathBuf;
use std::process::Command;

/// A function named `unguardedX` becomes the intrinsic `X`.
const DECLARATIONS: &str = r#"def unguardedCast[A, B](a: A): B = throw Error("")
def unguardedArrayGet[A](a: Array[A], at: Int): A = throw Error("")
def unguardedArrayCopy[A](a: Array[A], start: Int, b: Array[A], at: Int, count: Int): Unit = ()
def unguardedStringAt(s: String, at: Int): Char = 'x'
def unguardedStringSlice(s: String, from: Int, to: Int): String = s
def unguardedStringJoin(parts: Array[Obj], count: Int): String = ""
def unguardedStringFromChars(chars: Array[Obj], count: Int): String = ""
class Pair(left: Obj, right: Int)
class Id(number: Int)
enum Shape { case Dot(); case Line(n: Int); case Box(w: Int, h: Int) }
val slot = [Dot(), Line(1), Box(1, 2)].toArray[Obj]()
def lie[B](value: Obj): B = { slot(0) = value; unguardedCast[Obj, B](slot(args().length() - 1)) }
val two = args().length() + 1
"#;

/// What to evaluate, and why it fails.
const FAULTS: &[(&str, &str)] = &[
    ("lie[Pair](null).left", "a field read met a value of class `Null`"),
    ("lie[Pair](7).left", "a field read met a value of class `Int`"),
    ("lie[Pair](2.5).left", "a field read met a value of class `Float`"),
    ("lie[Pair]((1, 2)).right", "a field read met a value of class `Tuple2`"),
    ("lie[Pair](Id(1)).left", "a field read met a value of class `Id`"),
    ("lie[Pair](() => 1).left", "a field read met a function"),
    ("lie[Id](Pair(1, 2)).number", "a field read met a value of class `Pair`"),
    ("lie[Ref[Obj]](Pair(1, 2)).get()", "a read of a cell met a value of class `Pair`"),
    ("lie[Ref[Obj]](1).set(2)", "a write to a field or cell met a value of class `Int`"),
    ("lie[Int](1.5) + 1", "a use of an `Int` met a value of class `Float`"),
    ("lie[Float](1) + 1.0", "a use of a `Float` met a value of class `Int`"),
    ("if (lie[Bool]('x')) 1 else 2", "a use of a `Bool` met a value of class `Char`"),
    ("lie[Char](true).toInt()", "a use of a `Char` met a value of class `Bool`"),
    ("lie[String](1).length()", "a use of a `String` met a value of class `Int`"),
    ("lie[String](1) + \"s\"", "a use of a `String` met a value of class `Int`"),
    (
        "if (lie[String](()) == args().head()) 1 else 2",
        "a use of a `String` met a value of class `Unit`",
    ),
    ("lie[Array[Int]](\"s\").length()", "a use of an `Array` met a value of class `String`"),
    ("throw lie[Error](1)", "a `throw` met a value of class `Int`"),
    (
        "lie[Shape](1) match { case Dot() => print(0); case Line(n) => n; case Box(_, _) => 'b' }",
        "a switch has no case for a value of class `Int`",
    ),
    (
        "lie[Shape](null) match { case Dot() => 5; case Line(_) => 9; case Box(_, _) => 2 }",
        "a switch has no case for a value of class `Null`",
    ),
    ("unguardedArrayGet(Array(2, 0), two)", "an unguarded index or count, 2, is out of bounds"),
    ("unguardedArrayCopy(slot, 2, Array[Obj](5, 0), 0, two)", "an unguarded index or count, 2,"),
    ("unguardedStringAt(\"ab\", -two)", "an unguarded index or count, -2, is out of bounds"),
    ("unguardedStringSlice(\"abc\", two, 1)", "an unguarded index or count, 2, is out of bounds"),
    ("unguardedStringJoin([1, \"a\"].toArray[Obj](), 2)", "a use of a `String` met a value of"),
    (
        "unguardedStringFromChars(['a', 1].toArray[Obj](), 2)",
        "a use of an `Array` met items that are held in another way",
    ),
    (
        "(two + 775) match { case 1 => print(1); case 777 => 'x'; case 3 => 3; case _ => 4 }",
        "a switch has no case for 777",
    ),
    ("(2 - two) ^ (two - 2)", "an unguarded divisor is zero"),
    ("lie[Nothing](1)", "the program reached code that was proved unreachable"),
];

/// A program that commits the fault that its argument numbers, inside a `try`.
fn faulty_program() -> String {
    let mut text = String::from(DECLARATIONS);
    for (number, (fault, _)) in FAULTS.iter().enumerate() {
        text += &format!("def fault{number}(): Unit = {{ slot(0) = {fault}; print(slot(0)) }}\n");
    }
    text += "print(\"before\")\ntry args().head() match {\n";
    for number in 0..FAULTS.len() {
        text += &format!("  case \"{number}\" => fault{number}()\n");
    }
    text + "  case _ => ()\n} catch { case _: Error => print(\"caught\") }\n"
}

/// Does what a faulty pass might: drops each case for 777, and turns `^` into a bare division.
fn damage(core: &mut Program) {
    for block in core.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        if let ExitKind::Switch(cases) = &mut block.exit.kind {
            // No block may be left without an edge, so 778 takes this one.
            for case in cases.iter_mut().filter(|case| matches!(case.first, 777 | 778)) {
                case.first += 1;
                case.last = case.last.max(case.first);
            }
        }
        for inst in &mut block.insts {
            if inst.op == Op::Intrinsic(Intrinsic::IntXor) {
                inst.op = Op::Intrinsic(Intrinsic::IntDivide);
            }
        }
    }
}

fn build(project: &Project, target: Target, optimise: bool) -> PathBuf {
    let output = project.path("main");
    let work = || {
        let mut session = Session::default();
        let checked = session.check(&project.path("main.fpat"));
        let mut tree = checked.unwrap_or_else(|_| panic!("{:#?}", session.diagnostics));
        for function in tree.functions.values_mut() {
            if let Some(name) = function.name.strip_prefix("unguarded") {
                function.body = Body::Intrinsic(Intrinsic::from_name(name).unwrap());
            }
        }
        let mut core = session.lower(&tree, Lowering { optimise, ..Lowering::default() });
        damage(&mut core);
        let options = codegen::Options { target, ..Default::default() };
        let image = session.compile_checked(&core, options).unwrap();
        session.link_executable(&image, &Linker::new(target, None).unwrap(), &output).unwrap();
    };
    with_large_stack(work).unwrap();
    output
}

fn each_fault_stops(target: Target, optimise: bool) {
    let project = Project::of(faulty_program());
    let executable = build(&project, target, optimise);
    for (number, (fault, reason)) in FAULTS.iter().enumerate() {
        let mut command = Command::new(&executable);
        if target != Target::default() {
            command = Command::new("qemu-aarch64");
            command.args(["-L", "/usr/aarch64-linux-gnu"]).arg(&executable);
        }
        command.env("FPAT_MAX_HEAP", "16M").env("FPAT_MAX_STACK", "1M");
        let outcome = Outcome::of(command.arg(number.to_string()));
        outcome.fails(CHECK_FAILED, &format!("error: type check failed: {reason}"));
        assert_eq!(outcome.stdout, "before", "{fault}");
        // The library's code has no position of its own once it is inlined.
        let line = (!optimise).then(|| format!("{}:", DECLARATIONS.lines().count() + number + 1));
        outcome.fails(CHECK_FAILED, &format!("main.fpat:{}", line.unwrap_or_default()));
    }
}

#[test]
fn each_check_fires_with_its_position() {
    each_fault_stops(Target::default(), false);
}

#[test]
fn each_check_fires_in_optimised_code() {
    each_fault_stops(Target::default(), true);
}

#[test]
fn each_check_fires_on_aarch64() {
    if crate::tools::runs_aarch64() {
        each_fault_stops(Target::Aarch64, true);
    }
}

#[test]
fn the_variable_adds_checks_to_programs_and_libraries() {
    let project = Project::of("@export def first(xs: List[Int]): Int = xs.head()\nfirst([1])");
    for (flags, output) in [(&[][..], "main"), (&["--lib"], "libmain.a")] {
        for (setting, is_checked) in [("1", true), ("0", false)] {
            let mut command = project.command(&[&["build", "-O0", "main.fpat"], flags].concat());
            Outcome::of(command.env("FPAT_CHECKED", setting)).printed();
            let bytes = std::fs::read(project.path(output)).unwrap();
            let stub = b"fpat_stub_check_failed";
            assert_eq!(bytes.windows(stub.len()).any(|name| name == stub), is_checked, "{output}");
        }
    }
}
