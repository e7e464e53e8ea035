//! Each fix is applied, and the result is checked again.

use fpat_check::Role;
use fpat_diagnostics::Applicability::{self, Certain, Suggested};
use fpat_diagnostics::{Fix, Patch};

use crate::Project;

/// The code of a program's one error, the kind of its first fix, the program, and what the fix
/// changes in it.
type Row = (&'static str, Applicability, &'static str, [&'static str; 2]);

const ROWS: &[Row] = &[
    ("unknown-name", Suggested, "val total = 1\nprintln(totla)", ["totla", "total"]),
    ("unknown-name", Suggested, "val s: Strnig = \"\"", ["Strnig", "String"]),
    ("unknown-name", Certain, "val b: Boolean = true", ["Boolean", "Bool"]),
    ("unknown-name", Suggested, "val n: i32 = 1", ["i32", "Int"]),
    ("unknown-name", Certain, "val b = True", ["True", "true"]),
    ("unknown-name", Certain, "class A() { def me(): A = self }", ["self", "this"]),
    ("unknown-name", Suggested, "val n = [1].len()", ["len", "length"]),
    ("unknown-name", Suggested, "val n = [1].lenght()", ["lenght", "length"]),
    ("unknown-name", Suggested, "val n = [1].length", ["length", "length()"]),
    (
        "unknown-name",
        Certain,
        "class E(); class Red(n: Int) extends E\ndef f(e: E.Red) = ()",
        ["E.Red", "Red"],
    ),
    ("unknown-name", Suggested, "enum E { case Green }\nval e = E.Gren", ["Gren", "Green"]),
    ("unknown-name", Suggested, "def f(width: Int) = ()\nf(widht = 1)", ["widht", "width"]),
    ("unknown-name", Certain, "enum E { case Red }\nval e = E::Red", ["E::Red", "E.Red"]),
    ("unknown-name", Suggested, "val xs: List[Int] = List.empty", ["List.empty", "Nil"]),
    ("unknown-name", Suggested, "import shapes\nval a = shapes.aera()", ["aera", "area"]),
    ("unknown-name", Suggested, "import shapes.{aera}", ["aera", "area"]),
    ("unknown-name", Suggested, "import shapes\nval b: shapse.Box? = null", ["shapse", "shapes"]),
    ("unknown-name", Suggested, "import shapes.{Box}\nval a = area()", ["area", "shapes.area"]),
    ("duplicate-name", Suggested, "import shapes\nimport maps\narea()", ["area", "shapes.area"]),
    ("immutable", Suggested, "def f() = { val n = 1; n = 2 }", ["val", "var"]),
    ("immutable", Suggested, "val n = 1\nprintln(n)\nn += 2", ["val", "var"]),
    ("type-mismatch", Suggested, "val x: Float = -0x10", ["-0x10", "-16.0"]),
    ("type-mismatch", Suggested, "def f(k: Int): Float = 2.0 * k", ["* k", "* k.toFloat()"]),
    ("type-mismatch", Suggested, "def f(k: Int): String = \"\" + k", ["+ k", "+ k.toString()"]),
    ("bad-override", Suggested, "class A() { override def f() = () }", ["override", ""]),
    (
        "bad-override",
        Suggested,
        "class A() { override def toSring(): String = \"\" }",
        ["toSring", "toString"],
    ),
    ("annotation", Suggested, "@sfae def f(): Int = 1", ["sfae", "safe"]),
    ("annotation", Suggested, "@main def f() = ()", ["@main", ""]),
    ("annotation", Suggested, "@safe(\"x\") def f(): Int = 1", ["(\"x\")", ""]),
    ("misplaced", Suggested, "def f(#n: Int): Int = n", ["#", ""]),
    ("misplaced", Suggested, "def f(x: 1.5) = ()", ["1.5", "Float"]),
];

fn apply(fix: &Fix, text: &str) -> String {
    let mut patch = Patch::default();
    patch.add(fix).unwrap();
    patch.apply(fix.edits[0].span.file, text).unwrap()
}

#[test]
fn each_fix_mends_its_error() {
    let mut project = Project::new();
    project.add("shapes", Role::Imported, "class Box()\ndef area(): Int = 1");
    project.add("maps", Role::Imported, "def area(): Int = 2");
    for &(code, applicability, text, [old, new]) in ROWS {
        let faulty = project.add("faulty", Role::Entry, text);
        assert!(faulty.is_parsed, "{text}");
        assert_eq!(faulty.errors(), [code], "{text}");
        let fixes = &faulty.diagnostics[0].fixes;
        let first = fixes.first().map(|fix| (fix.applicability, apply(fix, text)));
        assert_eq!(first, Some((applicability, text.replace(old, new))));
        for fix in fixes {
            let text = apply(fix, text);
            let mended = project.add("mended", Role::Entry, &text);
            assert!(mended.is_parsed, "{text}");
            assert_eq!(mended.diagnostics, [], "{text}");
        }
    }
}

#[test]
fn no_fix_is_offered_where_it_would_not_mend() {
    let mut project = Project::new();
    for (code, text) in [
        ("unknown-name", "def f(): Obj = self"),
        ("unknown-name", "enum E { case Red }\nval e = E.Blue"),
        ("unknown-name", "abstract class E; class Red extends E\ndef f(Red: Int): E = E.Red"),
        ("immutable", "def f(n: Int) = { n = 2 }"),
        ("immutable", "def f() = { val (a, b) = (1, 2); a = b }"),
        ("immutable", "val n = 1\ndef f() = { n = 2 }"),
        ("immutable", "private val n = 1\nn = 2"),
        ("type-mismatch", "def f(k: Int): Float = k + 1"),
    ] {
        let checked = project.add("faulty", Role::Entry, text);
        assert_eq!(checked.errors(), [code], "{text}");
        assert_eq!(checked.diagnostics[0].fixes, [], "{text}");
    }
}
