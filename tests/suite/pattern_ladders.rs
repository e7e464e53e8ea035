//! Coverage, safety and the open-function rules on graphs whose paths double at each of forty
//! levels. A check that followed every path would never end.

use crate::support::{Project, joined, verdicts};

const LEVELS: usize = 40;

#[track_caller]
fn prints(program: String, output: &str) {
    let project = Project::of(program);
    for mode in ["-O0", "--interpret"] {
        assert_eq!(project.fpat(&["run", mode, "main.fpat"]).printed(), format!("{output}\n"));
    }
}

#[track_caller]
fn is_accepted(program: String) {
    assert_eq!(Vec::from_iter(verdicts(&program)), []);
}

/// One rung for each level, in which `#` is the level and `@` the next.
fn ladder(separator: &str, rung: &str) -> String {
    joined(LEVELS, separator, |level| {
        rung.replace('#', &level.to_string()).replace('@', &(level + 1).to_string())
    })
}

/// Type parameters from `A0` up to `top`, and as many arguments for them.
fn bounds(bound: &str, top: &str, argument: &str) -> (String, String) {
    let rungs = ladder(", ", &format!("A# <: {bound}, B# <: {bound}"));
    let params = format!("{rungs}, A{LEVELS} <: {top}, B{LEVELS} <: {top}");
    (params, joined(2 * LEVELS + 2, ", ", |_| argument.into()))
}

#[test]
fn bounds_in_coverage_and_covers() {
    for bound in ["A@ | B@", "A@ & B@", "(A@ | L) & (B@ | R)"] {
        let (params, _) = bounds(bound, "S", "");
        is_accepted(format!(
            "sealed trait S; trait L extends S; trait R extends S
            @safe def left(x: Obj): Bool = x match {{ case _: L => true; case _ => false }}
            @safe def right(x: Obj): Bool = x match {{ case _: R => true; case _ => false }}
            cover[{params}] A0 by left, right
            def f[{params}](x: A0): Int = x match {{ case _: L => 1; case _: R => 2 }}
            def g[{params}](x: A0): Int = x match {{ case left() => 1; case right() => 2 }}"
        ));
    }
    let (params, arguments) = bounds("A@ | B@", "1 | 2", "2");
    let program = format!(
        "def few[{params}](x: A0): Int = x match {{ case 1 => 3; case 2 => 4 }}
        println(few[{arguments}](2))"
    );
    prints(program, "4");
}

#[test]
fn tuples_of_tuples_in_coverage() {
    let (params, _) = bounds("(A@, B@) | (B@, Int)", "Int", "");
    let cases = "case (_, _: Int) => 1; case _ => 2";
    is_accepted(format!("def f[{params}](x: A0): Int = x match {{ {cases} }}"));
}

#[test]
fn bounds_in_open_functions() {
    let (params, arguments) = bounds("A@ | B@", "String | Int", "String");
    let program = format!(
        r#"class K[{params}](item: A0)
        open def g(a: Error, o: Obj): Int
        extend g(_, _) = 0; extend g(_, K(_: String)) = 1; extend g(_, K("a")) = 2
        println(["a", "b"].map(text => g(Error(""), K[{arguments}](text))))"#
    );
    prints(program, "[2, 1]");
}

#[test]
fn deep_cases_on_a_union_of_two_children() {
    let nest = |inner: &str| format!("{}{inner}{}", "Node(".repeat(LEVELS), ")".repeat(LEVELS));
    let program = format!(
        "class Node(next: Left | Right | Int); class Left() extends Node; class Right() extends Node
        open def f(node: Node): Int
        extend f(_) = 0; extend f({}) = 1; extend f({}) = 2
        println(f({}))",
        nest("_: Int"),
        nest("7"),
        nest("7").replace("Node", "Left"),
    );
    prints(program, "2");
}

#[test]
fn sealed_traits_in_safety_and_coverage() {
    let rungs =
        ladder("\n", "sealed trait A@ extends A# with B#; sealed trait B@ extends A# with B#");
    let program = format!(
        "sealed trait A0 {{ def m(): Int = 1 }}; sealed trait B0\n{rungs}
        final class Last() extends A{LEVELS} with B{LEVELS}
        @safe def call(x: A0): Int = x.m()
        @safe def branch(x: A0): Int = x typecase {{ case _: Last => 2 }}
        @safe def show(x: A0): String = x.toString()
        @safe def same(x: A0, y: B0): Bool = x == y
        @safe def one(x: A0): Bool = x.m() == 1
        cover A0 by one
        def last(x: B0): Int = x match {{ case _: A{LEVELS} => 3 }}
        val x = Last()
        println((call(x), branch(x), last(x), show(x), same(x, x)))"
    );
    prints(program, r#"(1, 2, 3, "Last()", true)"#);
}
