//! A habit from another language that only the checker can see gets one error, which says what to
//! write.

use crate::support::Project;

const HABITS: &[(&str, &str)] = &[
    ("def f(): Int = { type N[X] = Int; val x: N[Int] = 1; x }", "top level"),
    ("println()", "`println(\"\")`"),
    ("println(\"a\", 1)", "in one string"),
    ("[1].foldLeft(0)((a, b) => a + b)", "in one list"),
    ("(1, 2).copy(_1 = 3)", "one class with a constructor"),
    ("enum Colour { case Red }\nColour::Red", "write `Colour.Red`"),
    ("enum Colour { case Red }\nRed match { case Colour::Red => 1 }", "write `Colour.Red`"),
    ("List.empty[Int]", "`Nil`"),
    ("val x = 1\nif (x = 1) println(x)", "compare with `==`"),
    ("var x = 1\nwhile (x = 1) println(x)", "compare with `==`"),
    ("val x = 1\nx = 2", "declare it with `var`"),
    ("def f(g: Int * Int): Int = g._1", "`(A, B)`"),
    ("\"a\" ^ \"b\"", "with `+`"),
    ("require(true)", "assert"),
    ("abs(-1)", "`x.abs()`"),
    ("class C { def toList(): List[Int] = [] }\nfor (x <- C()) println(x)", "`.toList()`"),
    ("@main def run() = println(1)", "`def main()`"),
    ("var log = []\nlog = 1 :: log", "this has the type `List[Nothing]`"),
    ("var last = None\nlast = Some(1)", "this has the type `Option[Nothing]`"),
    ("def f(b: Bool): Int = b match {\ncase _ => 1\n_ => 2 }", "`case _ => ...`"),
];

#[test]
fn each_habit_gets_one_error_with_advice() {
    for (program, advice) in HABITS {
        let outcome = Project::of(*program).fpat(&["check", "main.fpat"]);
        outcome.fails(1, advice);
        outcome.fails(1, "1 error.");
    }
}
