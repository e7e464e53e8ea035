//! The trace of an error that has left some of its frames by returning.

use crate::support::Project;

const PROGRAM: &str = "class Mine(n: Int) extends Error
def start(n: Int): Int = if (n == 3) throw Mine(\"mine\", n) else 6 / (n - 4)
def middle(n: Int): Int = [n].map(k => start(k) + 1).length()
def choosy(n: Int): Int = try middle(n) catch { case e: Mine if e.n < 3 => 0 }
def even(n: Int, depth: Int): Int = if (depth == 0) choosy(n) + 1 else odd(n, depth - 1) + 1
def odd(n: Int, depth: Int): Int = even(n, depth) + 1
def outer(n: Int, depth: Int): Int = try even(n, depth) catch { case e: Mine if e.n < 3 => 0 }
val last = args().head().toInt()!
for (n <- [0, 1, last]) outer(n, args().tail().head().toInt()!)";

/// The line of each place in the trace, and 0 for the mark that it is cut.
fn lines(last: &str, depth: &str) -> Vec<u32> {
    let outcome = Project::of(PROGRAM).fpat(&["run", "-O0", "main.fpat", last, depth]);
    outcome.fails(70, "uncaught");
    let line = |place: &str| place.split(':').nth(1).map_or(0, |line| line.parse().unwrap());
    outcome.stderr.lines().skip(1).map(line).collect()
}

#[test]
fn an_error_that_returns_has_the_trace_of_one_that_is_unwound() {
    // Only `Mine` is caught, so the `DivideByZero` of 4 goes through the runtime.
    for last in ["3", "4"] {
        assert_eq!(lines(last, "1"), [2, 3, 3, 4, 5, 6, 5, 7, 9]);
        assert_eq!(lines(last, "20"), [2, 3, 3, 4, 5, 6, 5, 6, 5, 6, 5, 6, 0]);
    }
}

#[test]
fn only_errors_that_are_often_caught_are_returned() {
    let is_returned = |top: &str| {
        let program = format!(
            "class Mine() extends Error
            def f(n: Int): Int = if (n < 0) throw Mine(\"\") else 1 / f(n - 1)\n{top}"
        );
        let code = Project::of(&program).fpat(&["emit", "clif", "-O0", "main.fpat"]).printed();
        let (_, rest) = code.split_once("main.f:\n").expect(&code);
        let (f, _) = rest.split_once("\n}").expect(&code);
        !f.contains("fpat_stub_throw")
    };
    assert!(is_returned("for (n <- 0..9) try f(n) catch { case _: Mine => 0 }"));
    assert!(!is_returned("try f(9) catch { case _: Mine => 0 }"));
    assert!(!is_returned("for (n <- 0..9) try f(n) catch { case _: IoError => 0 }"));
}
